"""The layout of the game's screen: where its buttons, view, side panel and timeline go."""

from dataclasses import dataclass, replace
from functools import partial

import pygame

from evacgame.ui.game.actions import bars
from evacgame.ui.game.actions.be_there import player_control_actions
from evacgame.ui.game.actions.catalogue import all_actions
from evacgame.ui.game.actions.lists import review_sections, view_sections
from evacgame.ui.game.actions.tools import command_actions, group_action, tool_action
from evacgame.ui.game.hosting.host import Host
from evacgame.ui.game.hud.video_overlay import between_bands
from evacgame.ui.game.state import GameState
from evacgame.ui.game.tools.general import BE_THERE, INSPECT
from evacgame.ui.widgets import icons
from evacgame.ui.widgets.button_row import (
    BUTTON_HEIGHT,
    BUTTON_WIDTH,
    GAP,
    GROUP_GAP,
    MARGIN,
    STRIP_HEIGHT,
    WIDE_BUTTON_WIDTH,
    add_row,
)
from evacgame.ui.widgets.controls import Action, Controls, Section
from evacgame.ui.widgets.display import BAR_HEIGHT

PANEL_WIDTH, NUMBERS_SIZE = 292, (84, 22)  # pixels, at 1280×720


@dataclass(frozen=True)
class ScreenLayout:
    """The buttons of the screen, and the rectangle of each of its other parts."""

    controls: Controls
    view: pygame.Rect
    panel: pygame.Rect
    hint: pygame.Rect
    timeline: pygame.Rect


def _fit_width(groups: list[list[Action]], room: float, usual: float) -> float:
    """Return the usual width of a button, or less if a row would not otherwise fit in `room`."""
    count = sum(map(len, groups))
    gaps = (count - len(groups)) * GAP + (len(groups) - 1) * GROUP_GAP
    return min(usual, (room - gaps) / count)


def lay_out(
    game: GameState,
    host: Host,
    size: tuple[int, int],
    docked_top: int | None,
    replaced: Controls | None,
) -> ScreenLayout:
    """Build the buttons and place every part of the screen. A dialog may cover it from a height."""
    unit, (width, height), off_screen = game.unit, size, pygame.Rect(-99, -99, 0, 0)
    controls = Controls(size, unit, replaced)
    row = partial(add_row, controls, unit=unit)
    left = MARGIN * unit
    right = width - MARGIN * unit
    top, upper = round((STRIP_HEIGHT + BAR_HEIGHT) * unit), 6 * unit
    hint = pygame.Rect(0, round(BAR_HEIGHT * unit), width, top - round(BAR_HEIGHT * unit))
    if game.controller is not None:
        size_of_button = BUTTON_WIDTH + 6 if game.app.large_type else WIDE_BUTTON_WIDTH
        end = row([player_control_actions(game)], left, upper, size_of_button)[1] + 20 * unit
        status = pygame.Rect(end, 0, right - end, hint.top)
        return ScreenLayout(
            controls, pygame.Rect(0, top, width, height - top), status, hint, off_screen
        )
    controls.hidden_actions = all_actions(game, host)
    if game.controls_hidden:
        controls.hidden_actions.insert(0, Action("", None, ("escape",), "", game.toggle_controls))
        view = between_bands(pygame.Rect((0, 0), size), unit)
        return ScreenLayout(controls, view, off_screen, off_screen, off_screen)

    group = partial(group_action, game)
    start = row([[bars.menu_action(game)]], left, upper, BUTTON_WIDTH)[1] + GROUP_GAP * unit
    tools = [[tool_action(game, INSPECT)], command_actions(game), [tool_action(game, BE_THERE)]]
    lists: list[Action] = [
        group("Review", icons.RESULT, "Look back over the run, and save it", review_sections(game)),
        group("View", icons.EYE, "3D, one person's view, and the projector", view_sections(game)),
        group(
            "More",
            icons.MORE,
            "Restart, edit, help, and hosting a class",
            [
                Section(
                    "",
                    bars.window_actions(game) + host.starting_actions() * (host.classroom is None),
                )
            ],
        ),
    ]
    if host.classroom is not None:
        lists.insert(
            0,
            group(
                "Class", icons.PHONE, "Votes, the class in the crowd, and records", host.sections()
            ),
        )
    tools = [some for some in tools if some]
    button = _fit_width([*tools, lists], (right - start) / unit, WIDE_BUTTON_WIDTH)
    row(tools, start, upper, button)
    row([lists], right, upper, -button)

    bottom, lower = height - round(BAR_HEIGHT * unit), height - (BAR_HEIGHT - 6) * unit
    rewind, pause, *stepping = bars.time_actions(game)
    speeds = [Section("", [rewind, *stepping]), Section("Speed", bars.speed_actions(game))]
    timing = [pause, group("Speed", icons.FASTER, "Faster, slower, back and on", speeds)]
    looks: list[Action] = [
        group("Colour", icons.FEAR, "Choose what people's colours show", bars.colour_sections(game))
    ]
    if game.drill is None:  # A drill's first screen has only what it needs.
        timing, looks = [rewind, *timing], [*looks, bars.orbit_action(game)]
    past = [[bars.take_over_action(game)]] * (game.playback is not game.session.live)
    start = row([timing], left, lower, BUTTON_WIDTH + 6)[1] + 88 * unit
    end = row([looks], right, lower, -BUTTON_WIDTH - 6)[0] - GROUP_GAP * unit
    # The room for Take over is always kept, so that the timeline holds still while it is dragged.
    row(past, end, lower, -WIDE_BUTTON_WIDTH)
    end -= (WIDE_BUTTON_WIDTH + 20) * unit
    view = pygame.Rect(0, top, width - round(PANEL_WIDTH * unit), bottom - top)
    panel = pygame.Rect(view.right, top, width - view.right, view.height)
    if game.shows_card:
        corner = pygame.Rect(0, 0, NUMBERS_SIZE[0] * unit, NUMBERS_SIZE[1] * unit)
        numbers = replace(bars.numbers_action(game), icon=None, keys=())
        controls.add(
            numbers,
            corner.move_to(
                bottomright=(right - 6 * unit, min(bottom, docked_top or bottom) - 8 * unit)
            ),
        )
    return ScreenLayout(
        controls, view, panel, hint, pygame.Rect(start, lower, end - start, BUTTON_HEIGHT * unit)
    )
