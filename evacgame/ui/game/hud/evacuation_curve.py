"""The chart of people out against time."""

import bisect
from collections.abc import Sequence

import numpy as np
import pygame

from evacgame.common.wording import format_clock
from evacgame.ui.game.sources.playback_source import PlaybackSource
from systems.rendering.theme import Colour, ui, write


def draw_curves(
    surface: pygame.Surface,
    rect: pygame.Rect,
    curves: Sequence[tuple[PlaybackSource, Colour]],
    now: float,
    span: float,
    unit: float,
) -> None:
    """Draw each run's curve, faint beyond the time `now`. A single curve is also filled."""
    plot = pygame.Rect(rect.left, rect.top, rect.width, rect.height - 19 * unit)
    pygame.draw.rect(surface, ui.raised, plot, border_radius=round(4 * unit))
    people = max(1, *(playback.people for playback, _ in curves))
    for playback, colour in curves:
        faint = pygame.Color(colour).lerp(ui.raised, 0.65 if len(curves) == 1 else 0.45)
        so_far = bisect.bisect_right(playback.times, now + 0.05)
        for count, ink in ((len(playback.times), faint), (so_far, pygame.Color(colour))):
            if count > 1:
                picks = np.linspace(0, count - 1, min(count, 120)).astype(int).tolist()
                points = [
                    (
                        plot.left + (plot.width - 1) * min(playback.times[n] / span, 1),
                        plot.bottom - 2 - (plot.height - 4) * playback.out[n] / people,
                    )
                    for n in picks
                ]
                if ink is not faint and len(curves) == 1:
                    floor = plot.bottom - 1
                    pygame.draw.polygon(
                        surface, faint, [(plot.left, floor), *points, (points[-1][0], floor)]
                    )
                for lift in range(round(2 * unit)):
                    pygame.draw.aalines(surface, ink, False, [(x, y - lift) for x, y in points])
    corner = (plot.left + 6 * unit, plot.top + 3 * unit)
    write(surface, f"People out, of {people:,}", 13 * unit, ui.dim, topleft=corner)
    write(surface, "0:00", 12 * unit, ui.dim, topleft=plot.bottomleft)
    write(surface, format_clock(span), 12 * unit, ui.dim, topright=plot.bottomright)
