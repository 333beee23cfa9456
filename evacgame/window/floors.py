"""The floor switcher: a stack of the floors, top floor on top, each with its head count."""

import numpy as np
import pygame

from components.building import Floor
from components.frame import Scene
from components.person import Outcome
from systems.rendering import theme
from systems.rendering.theme import ui

WIDTH, ROW = 132, 30  # pixels, at 1280×720


def from_the_top(floors: list[Floor]) -> list[int]:
    return sorted(range(len(floors)), key=lambda floor: (floors[floor].elevation, floor))[::-1]


def floor_rects(floors: list[Floor], view: pygame.Rect, unit: float) -> dict[int, pygame.Rect]:
    """Where each floor's button is. A single floor has none."""
    height = min(ROW * unit, (view.height - 60 * unit) / len(floors))
    left, top = view.left + 10 * unit, view.top + 10 * unit
    return {
        floor: pygame.Rect(left, top + n * height, WIDTH * unit, height - 2 * unit)
        for n, floor in enumerate(from_the_top(floors) if len(floors) > 1 else [])
    }


def draw_floors(
    surface: pygame.Surface, scene: Scene, view: pygame.Rect, shown: int, unit: float
) -> None:
    floors, frame = scene.building.floors, scene.frame
    counts = np.bincount(frame.floor[frame.outcome == int(Outcome.INSIDE)], minlength=len(floors))
    for floor, rect in floor_rects(floors, view, unit).items():
        fill = ui.accent if floor == shown else ui.raised
        pygame.draw.rect(surface, fill, rect, border_radius=round(5 * unit))
        ink = theme.WHITE if floor == shown else ui.text
        inner, size = rect.inflate(-16 * unit, 0), min(14 * unit, 0.8 * rect.height)
        count = theme.write(surface, f"{counts[floor]:,}", size, ink, midright=inner.midright)
        room = round(count.left - inner.left - 4 * unit)
        name = theme.shortened(floors[floor].id, round(size), room, bold=True)
        theme.write(surface, name, size, ink, bold=True, midleft=inner.midleft)
