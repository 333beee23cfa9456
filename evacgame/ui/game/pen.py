"""Drawing on the plan. The lines are kept in metres, so they move with the view."""

from itertools import pairwise

import pygame

from components.arrays import Point
from evacgame.ui.game.viewer import Viewer
from systems.rendering import theme
from systems.rendering.strokes import stroke


class Pen:
    """The lines that the presenter has drawn."""

    def __init__(self) -> None:
        self.lines: list[tuple[int, list[Point]]] = []  # each line's floor, and its points

    def start_line(self, floor: int, where: Point) -> None:
        self.lines.append((floor, [where]))

    def extend_line(self, where: Point) -> None:
        if self.lines:
            self.lines[-1][1].append(where)

    def draw(self, surface: pygame.Surface, viewer: Viewer, unit: float) -> None:
        surface.set_clip(viewer.camera.view)
        for floor, points in self.lines:
            if floor == viewer.camera.floor and not viewer.is_personal:
                pixels = [viewer.pixel(point) for point in points]
                for a, b in pairwise(pixels):
                    stroke(surface, theme.INK, a, b, 5 * unit)
                for pixel in filter(viewer.camera.view.collidepoint, pixels):
                    pygame.draw.aacircle(surface, theme.INK, pixel, 2.5 * unit)
        surface.set_clip(None)
