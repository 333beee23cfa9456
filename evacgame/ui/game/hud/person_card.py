"""The side panel's card for the selected person: an account of them, or else their figures."""

from itertools import groupby

import pygame

from components.clock import TICKS_PER_SECOND
from components.people.person import Outcome
from components.resources.scene import Scene
from evacgame.common.wording import format_clock
from evacgame.ui.game.hud.inspector import (
    choices_so_far,
    describe_beliefs,
    describe_choice,
    describe_exposure,
    give_account,
)
from systems.rendering import theme
from systems.rendering.colour_modes import RAMP
from systems.rendering.theme import shortened, ui, write

BUTTON_ROOM = 26  # pixels at 1280×720 that the Numbers button takes at the foot of the card


def draw_person(
    surface: pygame.Surface,
    rect: pygame.Rect,
    scene: Scene,
    row: int,
    unit: float,
    shows_numbers: bool,
    is_plan: bool,
) -> None:
    """Draw the card's contents. The account shrinks to fit, and other lines may be left out."""
    frame, y, bottom = scene.frame, float(rect.top), rect.bottom - BUTTON_ROOM * unit

    def line(
        words: str, size: int, colour: theme.Colour, bold: bool = False, least: int = 0
    ) -> None:
        nonlocal y
        for tried in range(size, (least or size) - 1, -1) if words else ():
            image = theme.lettering(words, round(tried * unit), colour, bold, rect.width)
            if y + image.height <= bottom + 4 * unit or tried == least:
                y = surface.blit(image, (rect.left, y), (0, 0, rect.width, rect.bottom - y)).bottom
                return

    who = f"Person {row + 1:,} ({scene.crowds[frame.crowd[row]]})" + ", a child" * bool(
        frame.child[row]
    )
    line(shortened(who, round(13 * unit), rect.width), 13, ui.dim)
    doing, account = give_account(scene, row)
    line(doing, 17, ui.text, bold=True, least=13)
    is_inside = frame.outcome[row] == Outcome.INSIDE
    if shows_numbers and is_inside:
        for name, share, has_threshold in (
            ("Fear", frame.fear[row], False),
            ("Stress", frame.stress[row] / 2, True),
            ("Urge", frame.urge[row], False),
        )[: max(int((bottom - y) / (17 * unit)), 0)]:
            _draw_gauge(
                surface,
                pygame.Rect(rect.left, y, rect.width, 17 * unit),
                name,
                share,
                has_threshold,
                unit,
            )
            y += 17 * unit
        speed, density, load = frame.speed[row], frame.density[row], frame.load[row]
        line(f"{speed:.1f} m/s · {density:.1f} per m² · load {load:,.0f} N", 13, ui.text)
        line(describe_exposure(frame, row), 13, ui.warning)
        line(describe_beliefs(scene, row), 13, ui.text)
        line(
            "Urge is hurry. Past 100% stress they compete. Orange lines are sight rays.",
            12,
            ui.dim,
        )
    else:
        line(account, 15, ui.text, least=11)
        y += 4 * unit
        route = ", and dashes are their route" * bool(frame.plan[row] >= 0)
        pink = " Pink marks their companions." * bool(frame.group[row] >= 0)
        line(
            f"Blue is what they see{route}.{pink}" * bool(is_inside and is_plan),
            12,
            ui.dim,
        )
    y += 4 * unit
    past = [(c.tick, describe_choice(scene, c)[0]) for c in choices_so_far(scene, row)[-20:]]
    for tick, doing in [next(same) for _, same in groupby(past, lambda pair: pair[1])][::-1]:
        words = f"{format_clock(tick / TICKS_PER_SECOND)}  {doing}"
        line(shortened(words, round(13 * unit), rect.width), 13, ui.dim)


def _draw_gauge(
    surface: pygame.Surface,
    rect: pygame.Rect,
    name: str,
    share: float,
    has_threshold: bool,
    unit: float,
) -> None:
    """Draw a labelled bar. With `has_threshold`, its middle is the person's own threshold."""
    write(surface, name, 13 * unit, ui.dim, midleft=rect.midleft)
    bar = pygame.Rect(
        rect.left + 46 * unit, rect.centery - 4 * unit, rect.width - 84 * unit, 8 * unit
    )
    surface.fill(ui.panel, bar)
    level = min(max(float(share), 0.0), 1.0)
    surface.fill(RAMP[int(level * 255)].tolist(), (*bar.topleft, bar.width * level, bar.height))
    figure = f"{share:.2f}"
    if has_threshold:
        surface.fill(ui.text, (bar.centerx, bar.top - 2 * unit, 2 * unit, bar.height + 4 * unit))
        figure = f"{2 * share:.0%}"
    write(surface, figure, 13 * unit, ui.text, midright=rect.midright)
