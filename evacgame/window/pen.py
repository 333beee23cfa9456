"""Drawing on the plan. The ink lies on the floor, so it moves with the view."""

from itertools import pairwise

import pygame

from components.columns import Point
from evacgame.window.viewer import Viewer
from systems.rendering import theme
from systems.rendering.strokes import stroke


class Pen:
    def __init__(self) -> None:
        self.lines: list[tuple[int, list[Point]]] = []  # each with its floor

    def put_down(self, floor: int, where: Point) -> None:
        self.lines.append((floor, [where]))

    def move(self, where: Point) -> None:
        if self.lines:
            self.lines[-1][1].append(where)

    def draw(self, surface: pygame.Surface, viewer: Viewer, unit: float) -> None:
        surface.set_clip(viewer.camera.view)
        for floor, points in self.lines:
            if floor == viewer.camera.floor and not viewer.personal:
                pixels = [viewer.pixel(point) for point in points]
                for a, b in pairwise(pixels):
                    stroke(surface, theme.INK, a, b, 5 * unit)
                for pixel in filter(viewer.camera.view.collidepoint, pixels):
                    pygame.draw.aacircle(surface, theme.INK, pixel, 2.5 * unit)
        surface.set_clip(None)
