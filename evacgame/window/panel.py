"""The side panel: counts, the live curve, the legend, and the selected person's mind."""

import bisect

import numpy as np
import pygame

from components.frame import Scene
from components.injury import Harm
from components.mind import Activity
from components.person import Outcome
from evacgame.window.shows import ReplayShow, Show
from evacgame.window.words import clock, mind_of
from systems.rendering import Rendering, theme
from systems.rendering.casualties import injury_mark
from systems.rendering.overlays import RAMP, Overlay
from systems.rendering.plan import barrier
from systems.rendering.strokes import dashes, stroke
from systems.rendering.theme import DIM, GOOD, TEXT, shortened, write

KEY = ("exit", "door", "shut", "barrier", "furniture", "scream", "injured", "severe", "dead")


def draw_panel(
    surface: pygame.Surface,
    rect: pygame.Rect,
    show: Show,
    scene: Scene,
    rendering: Rendering,
    unit: float,
) -> None:
    surface.fill(theme.PANEL, rect)
    inner = rect.inflate(-32 * unit, 0)

    def band(top: float, height: float) -> pygame.Rect:
        return pygame.Rect(inner.left, rect.top + top * unit, inner.width, height * unit)

    _heading(surface, band(0, 50), show, unit)
    _counts(surface, band(50, 82), scene, unit)
    _curve(surface, band(146, 100), show, scene, unit)
    _legend(surface, band(254, 112), rendering.overlay, unit)
    card = band(372, 0)
    card.height = rect.bottom - card.top - round(4 * unit)
    _person(surface, card.inflate(12 * unit, 0), scene, rendering.selected, unit)


def _heading(surface: pygame.Surface, rect: pygame.Rect, show: Show, unit: float) -> None:
    name = shortened(show.level.name, round(20 * unit), rect.width, bold=True)
    below = write(surface, name, 20 * unit, TEXT, bold=True, topleft=rect.topleft).bottomleft
    replay = isinstance(show, ReplayShow)
    words = f"{'Replay' if replay else 'Live'}, seed {show.seed}"
    write(surface, words, 13 * unit, theme.WARNING if replay else DIM, topleft=below)


def _counts(surface: pygame.Surface, rect: pygame.Rect, scene: Scene, unit: float) -> None:
    frame = scene.frame
    inside = frame.outcome == int(Outcome.INSIDE)
    out = int(np.count_nonzero(frame.outcome == int(Outcome.ESCAPED)))
    figures = (
        (clock(scene.time), "time", TEXT),
        (f"{out:,}", "out", GOOD),
        (f"{inside.sum():,}", "inside", TEXT),
    )
    for n, (figure, name, colour) in enumerate(figures):
        x = rect.left + n * rect.width / 3
        size = (27 if len(figure) < 6 else 22) * unit
        write(surface, figure, size, colour, bold=True, bottomleft=(x, rect.top + 38 * unit))
        write(surface, name, 13 * unit, DIM, topleft=(x, rect.top + 34 * unit))
    dead, arrived = frame.outcome == int(Outcome.DEAD), frame.outcome != int(Outcome.DUE)
    able = inside & ~frame.fallen & (frame.harm < int(Harm.SEVERE))
    doing = np.bincount(frame.activity[able], minlength=len(Activity)).tolist()
    hurt = (frame.harm >= int(Harm.MINOR)) & arrived & ~dead
    doing += [int(people.sum()) for people in (inside & ~able, hurt, dead)]
    names = (
        "unaware",
        "getting ready",
        "leaving",
        "searching",
        "cut off",
        "down",
        "injured",
        "dead",
    )
    words = ", ".join(
        f"{count:,} {name}".replace(" ", "\u00a0")
        for count, name in zip(doing, names, strict=True)
        if count
    )
    write(
        surface, words, 13 * unit, TEXT, wrap=rect.width, topleft=(rect.left, rect.top + 54 * unit)
    )


def _curve(
    surface: pygame.Surface, rect: pygame.Rect, show: Show, scene: Scene, unit: float
) -> None:
    plot = pygame.Rect(rect.left, rect.top, rect.width, rect.height - 19 * unit)
    pygame.draw.rect(surface, theme.RAISED, plot, border_radius=round(4 * unit))
    span = show.span
    people = max(len(scene.frame.outcome), show.out[-1], 1)
    so_far = bisect.bisect_right(show.times, scene.time + 0.05)
    for count, colour in ((len(show.times), theme.LINE), (so_far, GOOD)):
        if count > 1:
            picks = np.linspace(0, count - 1, min(count, 120)).astype(int).tolist()
            points = [
                (
                    plot.left + (plot.width - 1) * show.times[n] / span,
                    plot.bottom - 2 - (plot.height - 4) * show.out[n] / people,
                )
                for n in picks
            ]
            if colour == GOOD:
                under = [(plot.left, plot.bottom - 1), *points, (points[-1][0], plot.bottom - 1)]
                pygame.draw.polygon(surface, (50, 92, 88), under)
            for lift in range(round(2 * unit)):
                pygame.draw.aalines(surface, colour, False, [(x, y - lift) for x, y in points])
    corner = (plot.left + 6 * unit, plot.top + 3 * unit)
    write(surface, f"People out, of {people:,}", 13 * unit, DIM, topleft=corner)
    write(surface, "0:00", 12 * unit, DIM, topleft=plot.bottomleft)
    write(surface, clock(span), 12 * unit, DIM, topright=plot.bottomright)


def _legend(surface: pygame.Surface, rect: pygame.Rect, overlay: Overlay, unit: float) -> None:
    write(
        surface,
        f"Colour shows: {overlay.title.lower()}",
        14 * unit,
        TEXT,
        bold=True,
        topleft=rect.topleft,
    )
    bar = pygame.Rect(rect.left, rect.top + 23 * unit, rect.width, 11 * unit)
    ramp = pygame.image.frombuffer(overlay.ramp.tobytes(), (len(overlay.ramp), 1), "RGB")
    surface.blit(pygame.transform.scale(ramp, bar.size), bar)
    low, *between, high = overlay.labels
    write(surface, low, 13 * unit, DIM, topleft=bar.bottomleft)
    for n, label in enumerate(between, 1):
        x = bar.left + bar.width * (n + 0.5) / len(overlay.labels)
        write(surface, label, 13 * unit, DIM, midtop=(x, bar.bottom))
    write(surface, high, 13 * unit, DIM, topright=bar.bottomright)
    fills = {"exit": theme.EXIT_FILL, "furniture": theme.FURNITURE, "dead": theme.DEAD}
    for n, name in enumerate(KEY):
        x = rect.left + (0, 0.32, 0.68)[n % 3] * rect.width
        swatch = pygame.Rect(x, rect.top + (57 + 19 * (n // 3)) * unit, 22 * unit, 16 * unit)
        fill = fills.get(name, theme.FLOOR)
        pygame.draw.rect(surface, fill, swatch, border_radius=round(3 * unit))
        a, b = (swatch.left + 2 * unit, swatch.centery), (swatch.right - 3 * unit, swatch.centery)
        if name == "door":
            dashes(surface, theme.OPEN_DOOR, a, b, 3 * unit, 4 * unit)
        elif name == "shut":
            stroke(surface, theme.SHUT, a, b, 4 * unit)
        elif name == "barrier":
            barrier(surface, a, b, 3 * unit)
        elif name == "scream":
            pygame.draw.aacircle(
                surface, theme.SOUNDS[name], swatch.center, 6 * unit, round(2 * unit)
            )
        elif name in ("injured", "severe"):
            injury_mark(surface, swatch.center, 7 * unit, name == "severe")
        write(surface, name, 13 * unit, DIM, midleft=(swatch.right + 5 * unit, swatch.centery))


def _person(
    surface: pygame.Surface, card: pygame.Rect, scene: Scene, row: int | None, unit: float
) -> None:
    pygame.draw.rect(surface, theme.RAISED, card, border_radius=round(8 * unit))
    rect, frame = card.inflate(-20 * unit, -14 * unit), scene.frame
    if row is None or row >= len(frame.outcome):
        words = "Click a person to see what they see, where they are going, and why."
        write(surface, words, 14 * unit, DIM, wrap=rect.width, topleft=rect.topleft)
        return
    surface.set_clip(rect)
    who = shortened(
        f"Person {row + 1:,} ({scene.crowds[frame.crowd[row]]})", round(13 * unit), rect.width
    )
    at = write(surface, who, 13 * unit, DIM, topleft=rect.topleft)
    doing, why = mind_of(scene, row)
    at = write(surface, doing, 16 * unit, TEXT, bold=True, wrap=rect.width, topleft=at.bottomleft)
    at = write(surface, why, 14 * unit, TEXT, wrap=rect.width, topleft=at.bottomleft)
    if frame.outcome[row] == Outcome.INSIDE:
        y = at.bottom + 14 * unit
        for name, value in (("Fear", frame.fear[row]), ("Urge", frame.urge[row])):
            write(surface, name, 13 * unit, DIM, midleft=(rect.left, y))
            write(surface, f"{value:.2f}", 13 * unit, TEXT, midright=(rect.right, y))
            bar = pygame.Rect(rect.left + 40 * unit, y - 4 * unit, rect.width - 78 * unit, 8 * unit)
            surface.fill(theme.PANEL, bar)
            level = min(max(float(value), 0.0), 1.0)
            surface.fill(
                RAMP[int(level * 255)].tolist(), (*bar.topleft, bar.width * level, bar.height)
            )
            y += 19 * unit
        speed, density, load = frame.speed[row], frame.density[row], frame.load[row]
        body = f"{speed:.1f} m/s · {density:.1f} per m² · load {load:,.0f} N"
        write(surface, body, 13 * unit, DIM, midleft=(rect.left, y))
        key = "Tint: their view. Dashes: their route."
        write(surface, key, 12 * unit, DIM, midleft=(rect.left, y + 19 * unit))
    surface.set_clip(None)
