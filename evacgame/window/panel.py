"""The side panel: counts, the live curve, and the selected person's mind."""

import bisect
from itertools import groupby

import numpy as np
import pygame

from components.aid import Role
from components.belief import STAND
from components.clock import TICKS_PER_SECOND
from components.frame import Scene
from components.injury import Harm
from components.mind import Activity
from components.perception import Cue
from components.person import Outcome
from evacgame.window.legend import draw_colours, draw_key
from evacgame.window.shows import ReplayShow, Show
from evacgame.window.thoughts import beliefs_of, choices_of, in_words, knowledge_of, mind_of
from evacgame.window.words import clock
from systems.rendering import Rendering, theme
from systems.rendering.overlays import RAMP
from systems.rendering.theme import DIM, GOOD, TEXT, shortened, write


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
    more = max(_counts(surface, band(50, 82), scene, unit) - band(138, 0).top, 0) / unit
    row = rendering.selected
    row = row if row is not None and row < len(scene.frame.outcome) else None
    top = 142 + more
    if row is None:  # a mind needs the room of the curve and the key
        _curve(surface, band(146 + more, 100 - more), show, scene, unit)
        top = 254
    top += draw_colours(surface, band(top, 0), rendering.overlay, scene, unit)
    if row is None:
        top += draw_key(surface, band(top, 0), unit)
    card = band(top + 4, 0)
    card.height = rect.bottom - card.top - round(4 * unit)
    _person(surface, card.inflate(12 * unit, 0), scene, row, unit)


def _heading(surface: pygame.Surface, rect: pygame.Rect, show: Show, unit: float) -> None:
    name = shortened(show.level.name, round(20 * unit), rect.width, bold=True)
    below = write(surface, name, 20 * unit, TEXT, bold=True, topleft=rect.topleft).bottomleft
    replay = isinstance(show, ReplayShow)
    words = f"{'Replay' if replay else 'Live'}, seed {show.seed}"
    write(surface, words, 13 * unit, theme.WARNING if replay else DIM, topleft=below)


def _counts(surface: pygame.Surface, rect: pygame.Rect, scene: Scene, unit: float) -> int:
    """Returns where they end, since a busy run takes more lines."""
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
    helped = inside & (frame.role == int(Role.HELPED))
    able = inside & ~frame.fallen & (frame.harm < int(Harm.SEVERE))
    standing = able & (frame.option == len(scene.exits) + STAND)
    doing = np.bincount(frame.activity[able & ~standing], minlength=len(Activity)).tolist()
    hurt = (frame.harm >= int(Harm.MINOR)) & arrived & ~dead
    doing += [
        int(people.sum()) for people in (standing, inside & ~able & ~helped, helped, hurt, dead)
    ]
    names = (
        "staying put" if (frame.cue == int(Cue.ALL_CLEAR)).any() else "unaware",
        "getting ready",
        "leaving",
        "searching",
        "cut off",
        "busy",
        "fleeing",
        "standing",
        "down",
        "being helped",
        "injured",
        "dead",
    )
    words = ", ".join(
        f"{count:,} {name}".replace(" ", "\u00a0")
        for count, name in zip(doing, names, strict=True)
        if count
    )
    corner = (rect.left, rect.top + 54 * unit)
    return write(surface, words, 13 * unit, TEXT, wrap=rect.width, topleft=corner).bottom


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


def _person(
    surface: pygame.Surface, card: pygame.Rect, scene: Scene, row: int | None, unit: float
) -> None:
    pygame.draw.rect(surface, theme.RAISED, card, border_radius=round(8 * unit))
    rect, frame = card.inflate(-20 * unit, -14 * unit), scene.frame
    if row is None:
        words = "Click a person to read their mind."
        write(surface, words, 14 * unit, DIM, wrap=rect.width, topleft=rect.topleft)
        return
    surface.set_clip(rect)
    y = float(rect.top)

    def line(words: str, size: float, colour: theme.Colour, bold: bool = False) -> None:
        nonlocal y
        y = write(
            surface, words, size * unit, colour, bold=bold, wrap=rect.width, topleft=(rect.left, y)
        ).bottom

    who = f"Person {row + 1:,} ({scene.crowds[frame.crowd[row]]})" + ", a child" * bool(
        frame.child[row]
    )
    line(shortened(who, round(13 * unit), rect.width), 13, DIM)
    doing, why = mind_of(scene, row)
    line(doing, 16, TEXT, bold=True)
    line(why, 14, TEXT)
    if frame.outcome[row] == Outcome.INSIDE:
        line(knowledge_of(scene, row), 13, GOOD)
        line(beliefs_of(scene, row), 13, theme.WARNING)
        for name, value, top in (
            ("Fear", frame.fear, 1),
            ("Stress", frame.stress, 2),
            ("Urge", frame.urge, 1),
        ):
            _gauge(
                surface,
                pygame.Rect(rect.left, y, rect.width, 17 * unit),
                name,
                value[row] / top,
                unit,
            )
            y += 17 * unit
        speed, density, load = frame.speed[row], frame.density[row], frame.load[row]
        line(f"{speed:.1f} m/s · {density:.1f} per m² · load {load:,.0f} N", 13, DIM)
        key = "Tint: view. Orange: rays. Dashes: route."
        line(key + " Pink: companions." * bool(frame.group[row] >= 0), 12, DIM)
    y += 4 * unit
    past = [(choice.tick, in_words(scene, choice)[0]) for choice in choices_of(scene, row)[-20:]]
    for tick, doing in [next(same) for _, same in groupby(past, lambda pair: pair[1])][::-1]:
        if y + 17 * unit < rect.bottom:
            words = f"{clock(tick / TICKS_PER_SECOND)}  {doing}"
            line(shortened(words, round(13 * unit), rect.width), 13, TEXT)
    surface.set_clip(None)


def _gauge(
    surface: pygame.Surface, rect: pygame.Rect, name: str, share: float, unit: float
) -> None:
    write(surface, name, 13 * unit, DIM, midleft=rect.midleft)
    bar = pygame.Rect(
        rect.left + 46 * unit, rect.centery - 4 * unit, rect.width - 84 * unit, 8 * unit
    )
    surface.fill(theme.PANEL, bar)
    level = min(max(float(share), 0.0), 1.0)
    surface.fill(RAMP[int(level * 255)].tolist(), (*bar.topleft, bar.width * level, bar.height))
    figure = f"{share:.2f}"
    if name == "Stress":  # against their own threshold, which the tick marks
        surface.fill(TEXT, (bar.centerx, bar.top - 2 * unit, 2 * unit, bar.height + 4 * unit))
        figure = f"{2 * share:.0%}"
    write(surface, figure, 13 * unit, TEXT, midright=rect.midright)
