"""The stage's actions, and where their buttons go."""

from functools import partial
from typing import TYPE_CHECKING

import pygame

from evacgame.window.controls import Action, Controls
from evacgame.window.shows import LiveShow
from evacgame.window.tools import Tool
from systems.rendering.overlays import OVERLAYS, next_belief

if TYPE_CHECKING:
    from evacgame.window.stage import Stage

BAR = 64  # the height of each bar, at 1280×720
CHIPS = 30  # and of the row of colours
CHIP = 86
BUTTON = (58, 50)
GAP, GROUP_GAP, MARGIN = 2, 12, 8
COLOUR_KEYS = "123456789qk"


def lay_out(stage: "Stage", size: tuple[int, int], unit: float) -> tuple[Controls, pygame.Rect]:
    """The buttons of both bars, and the room that is left between them for the timeline."""
    controls = Controls(size, unit)
    width, height = (round(length * unit) for length in BUTTON)

    def row(groups: list[list[Action]], y: float, from_right: bool) -> float:
        steps = [(a, GAP if n else GROUP_GAP) for group in groups for n, a in enumerate(group)]
        total = sum(width + gap * unit for _, gap in steps) - GROUP_GAP * unit
        start = size[0] - MARGIN * unit - total if from_right else MARGIN * unit
        x = start - GROUP_GAP * unit
        for action, gap in steps:
            controls.add(action, pygame.Rect(x + gap * unit, y, width, height))
            x += gap * unit + width
        return start if from_right else x

    top, bottom = 7 * unit, size[1] - (BAR - 7) * unit
    menu = Action("Menu", "menu", ("escape",), "Choose a level or a replay", stage.host.show_menu)
    row([[menu], _events(stage)], top, from_right=False)
    for n, action in enumerate(_colours(stage)):
        corner = (MARGIN + n * (CHIP + GAP)) * unit, size[1] - (BAR + CHIPS - 6) * unit
        controls.add(action, pygame.Rect(corner, (CHIP * unit, (CHIPS - 4) * unit)))
    row([_run(stage), _window(stage)], top, from_right=True)
    left = row([_clock(stage)], bottom, from_right=False) + 104 * unit
    right = row([_camera(stage)], bottom, from_right=True) - 30 * unit
    return controls, pygame.Rect(left, bottom, right - left, height)


def _events(stage: "Stage") -> list[Action]:
    def tool(label: str, key: str, hint: str) -> Action:
        which = Tool[label.upper()]
        take = partial(setattr, stage, "tool", which)
        return Action(label, label.lower(), (key,), hint, take, lambda: stage.tool == which)

    inspect, show = tool("Inspect", "i", "Click a person to read their mind"), stage.show
    if not isinstance(show, LiveShow):
        return [inspect]
    return [
        inspect,
        Action("Alarm", "alarm", ("a",), "Sound the alarm everywhere", partial(show.send, "alarm")),
        Action(
            "Voice",
            "voice",
            ("y",),
            "Sound a voice alarm, which people heed sooner",
            partial(show.send, "alarm", voice=True),
        ),
        tool("Scream", "s", "Make someone scream"),
        tool("Bang", "b", "Set off a loud bang"),
        tool("Blast", "x", "Set off a blast that injures those near it"),
        tool("Rumour", "o", "Start a rumour of danger, or that an exit is blocked"),
        tool("Speak", "e", "Call for calm, or direct people, by loudspeaker"),
        Action(
            "All clear",
            "all-clear",
            ("c",),
            "Stop the alarm, and say that it is over",
            partial(show.send, "all-clear"),
        ),
        tool("Door", "d", "Shut or open a door or exit; remove a barrier or sign"),
        tool("Barrier", "w", "Draw a barrier across the floor"),
        tool("People", "p", "Add people"),
        tool("Sign", "g", "Put up an exit sign, or turn one"),
        tool("Staff", "v", "Post a member of staff, to direct people or to sweep"),
    ]


def _colours(stage: "Stage") -> list[Action]:
    def showing(number: int) -> bool:
        return stage.rendering.overlay.field == OVERLAYS[number].field

    def choose(number: int) -> None:
        overlay = OVERLAYS[number]
        if overlay.field == "belief":
            overlay = next_belief(stage.show.scene(), stage.rendering.overlay)
        stage.rendering.overlay = overlay

    return [
        Action(
            overlay.field.capitalize(),
            overlay.field,
            (COLOUR_KEYS[number],),
            "Colour people by a belief; again for the next"
            if overlay.field == "belief"
            else f"Colour people by {overlay.title.lower()}",
            partial(choose, number),
            partial(showing, number),
        )
        for number, overlay in enumerate(OVERLAYS)
    ]


def _run(stage: "Stage") -> list[Action]:
    host = stage.host
    if not isinstance(stage.show, LiveShow):
        again = Action("Restart", "restart", ("n",), "Go back to the start", partial(stage.seek, 0))
        live = Action("To game", "back", ("r",), "Return to the game", host.go_back)
        return [live, again] if host.can_go_back() else [again]
    return [
        Action("Replay", "replay", ("r",), "Watch this run so far", partial(stage.seek, 0)),
        Action("Restart", "restart", ("n",), "Start this level again", host.restart),
        Action(
            "Script",
            "script",
            ("t",),
            "Restart with the level's timed events off or on",
            host.toggle_script,
            lambda: host.scripted,
        ),
    ]


def _window(stage: "Stage") -> list[Action]:
    audio = stage.host.audio
    hint = "Turn the sound off or on" if audio.available else "There is no audio device"
    return [
        Action(
            "Sound",
            "sound",
            ("m",),
            hint,
            audio.toggle_mute,
            lambda: audio.muted,
            ("Muted", "muted"),
        ),
        Action(
            "Help",
            "help",
            ("h", "f1", "?"),
            "Show every key",
            partial(setattr, stage, "helping", True),
        ),
    ]


def _clock(stage: "Stage") -> list[Action]:
    show = stage.show
    return [
        Action(
            "Pause",
            "pause",
            ("space",),
            "Pause, or play on",
            stage.toggle_pause,
            lambda: show.paused,
            ("Play", "play"),
        ),
        Action("Step", "step", (".",), "Move on by a single step", show.single_step),
        Action(
            "Slower",
            "slower",
            ("[",),
            "Slow down, as far as quarter speed",
            partial(show.change_speed, -1),
        ),
        Action(
            "Faster",
            "faster",
            ("]",),
            "Speed up, to as fast as it goes",
            partial(show.change_speed, 1),
        ),
    ]


def _camera(stage: "Stage") -> list[Action]:
    actions = [
        Action("Out", "out", ("-",), "Zoom out", partial(stage.zoom, 1 / 1.4)),
        Action("In", "in", ("+", "="), "Zoom in", partial(stage.zoom, 1.4)),
        Action("Fit", "fit", ("0", "home"), "Show the whole plan", stage.fit),
        Action(
            "Screen",
            "full",
            ("f", "f11"),
            "Fill the screen, or return to a window",
            stage.host.toggle_full_screen,
        ),
    ]
    if len(stage.show.level.site.floors) > 1:
        up, down = partial(stage.change_floor, 1), partial(stage.change_floor, -1)
        actions += [
            Action("Up", "floor", ("u", "page up", "l"), "Show the floor above", up),
            Action("Down", "down", ("j", "page down"), "Show the floor below", down),
        ]
    return actions
