"""The floor switcher: a stack of the floors, top floor on top, each with its head count."""

import numpy as np
import pygame

from components.building.floors import Floor
from components.people.person import Outcome
from components.resources.scene import Scene
from systems.rendering import theme
from systems.rendering.theme import ui

SWITCHER_WIDTH, SWITCHER_ROW_HEIGHT = 132, 30  # pixels, at 1280×720


def floors_from_top(floors: list[Floor]) -> list[int]:
    """Return the indices of the floors, with the highest floor first."""
    return sorted(range(len(floors)), key=lambda floor: (floors[floor].elevation, floor))[::-1]


def floor_rects(floors: list[Floor], view: pygame.Rect, unit: float) -> dict[int, pygame.Rect]:
    """Return each floor's button, by the floor's index. A building of one floor has none."""
    height = min(SWITCHER_ROW_HEIGHT * unit, (view.height - 60 * unit) / len(floors))
    left, top = view.left + 10 * unit, view.top + 10 * unit
    return {
        floor: pygame.Rect(left, top + n * height, SWITCHER_WIDTH * unit, height - 2 * unit)
        for n, floor in enumerate(floors_from_top(floors) if len(floors) > 1 else [])
    }


def draw_floor_switcher(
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
