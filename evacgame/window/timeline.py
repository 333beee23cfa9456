"""The timeline along the bottom, with a mark for each event."""

import pygame

from components.clock import TICKS_PER_SECOND
from components.frame import Scene
from evacgame.window.icons import icon
from evacgame.window.shows import Show
from evacgame.window.words import clock
from systems.rendering import theme

ICONS = {"close": "door", "open": "door", "add": "people", "announce": "speak"}
KINDS = ("alarm", "scream", "bang", "barrier", *ICONS, "sign", "blast", "rumour", "all-clear")
STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 14400)  # s between labels


def time_at(rect: pygame.Rect, show: Show, x: float) -> float:
    return min(max((x - rect.left) / rect.width, 0.0), 1.0) * show.span


def draw_timeline(
    surface: pygame.Surface,
    rect: pygame.Rect,
    show: Show,
    scene: Scene,
    pointer: tuple[int, int],
    unit: float,
) -> str:
    """Draw it, and return a description of the mark under the pointer, if any."""

    span = show.span

    def x_of(seconds: float) -> float:
        return rect.left + rect.width * min(seconds / span, 1.0)

    track = pygame.Rect(rect.left, rect.top + 25 * unit, rect.width, 6 * unit)
    pygame.draw.rect(surface, theme.LINE, track, border_radius=round(3 * unit))
    played = pygame.Rect(track.topleft, (x_of(scene.time) - rect.left, track.height))
    pygame.draw.rect(surface, theme.ACCENT, played, border_radius=round(3 * unit))
    step = next((step for step in STEPS if span / step <= 8), STEPS[-1])
    for second in range(0, int(span) + 1, step)[:12]:
        theme.write(
            surface,
            clock(second),
            12 * unit,
            theme.DIM,
            midtop=(x_of(second), track.bottom + 4 * unit),
        )

    upcoming, described = show.upcoming(), ""
    free_from = -1000.0
    for mark in [mark for mark in scene.marks if mark.kind in KINDS] + upcoming:
        seconds = mark.tick / TICKS_PER_SECOND
        if seconds > span:
            break
        x, colour = x_of(seconds), theme.DIM if mark in upcoming else theme.WARNING
        surface.fill(colour, (x - unit, track.top - 4 * unit, 2 * unit, track.height + 4 * unit))
        image = icon(ICONS.get(mark.kind, mark.kind), round(18 * unit), colour)
        # Icons of events that are close in time stand side by side, until they stray too far.
        box = image.get_rect(midtop=(max(x, free_from), rect.top + 2 * unit))
        if box.centerx - x < 40 * unit and box.centerx <= rect.right + 8 * unit:
            surface.blit(image, box)
            free_from = box.centerx + 19 * unit
            if box.collidepoint(pointer):
                described = (
                    f"{clock(seconds)}  {mark.caption}{' (scripted)' if mark in upcoming else ''}"
                )
    pygame.draw.aacircle(surface, theme.TEXT, (x_of(scene.time), track.centery), 6.5 * unit)
    return described
