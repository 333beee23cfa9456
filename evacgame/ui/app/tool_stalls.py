"""Measuring how long each tool holds up the window, for the benchmark."""

import time
from pathlib import Path

import pygame

from evacgame.ui.app.frame_clock import FrameClock
from evacgame.ui.app.frame_rate import open_hidden_window
from evacgame.ui.app.window import App
from evacgame.ui.game.screen import GameScreen
from evacgame.ui.game.tools.catalogue import allowed_tools
from evacgame.ui.game.tools.general import BE_THERE, INSPECT, PEN
from evacgame.ui.game.tools.tool import PointerTool, Tool
from levels.loading.level import Level

WATCHED_SECONDS = 0.7  # after each use of a tool
DRAG = (0.0, 3.0)  # m


def measure_tool_stalls(level: Level, size: tuple[int, int], replay: Path) -> dict[str, float]:
    """Use each tool in turn while a level plays, and return its slowest frame in seconds."""
    app, game = open_hidden_window(level, size, replay)
    for _ in range(10):  # These frames paint the plan's cached background.
        app.frame(0.0)
    game.playback.paused = False
    stalls = {"No tool": _slowest_frame(app)}
    for tool in (*allowed_tools(level.table), INSPECT, PEN, BE_THERE):
        _use(game, tool)
        stalls[tool.label] = _slowest_frame(app)
        game.close_dialog()
        game.drop_down, game.playback.paused = None, False
    _press("escape")
    stalls[f"Leaving {BE_THERE.label}"] = _slowest_frame(app)
    app.close()
    return stalls


def _use(game: GameScreen, tool: Tool) -> None:
    """Queue the events that choose a tool, and use it on the person nearest the view's middle."""
    _press(tool.key)
    if not isinstance(tool, PointerTool):
        return
    frame, camera = game.playback.scene().frame, game.camera
    places = frame.position[frame.floor == camera.floor]
    place = places[((places - (camera.x, camera.y)) ** 2).sum(axis=1).argmin()]
    start, end = (
        [round(part) for part in camera.pixel(tuple(at))]
        for at in (place, place + DRAG if tool.takes_drags else place)
    )
    for kind, at, fields in (
        (pygame.MOUSEMOTION, start, {"rel": (0, 0), "buttons": (0, 0, 0)}),
        (pygame.MOUSEBUTTONDOWN, start, {"button": 1}),
        (pygame.MOUSEMOTION, end, {"rel": (0, 0), "buttons": (1, 0, 0)}),
        (pygame.MOUSEBUTTONUP, end, {"button": 1}),
    ):
        pygame.event.post(pygame.event.Event(kind, fields | {"pos": tuple(at)}))


def _press(shortcut: str) -> None:
    *modifiers, name = shortcut.split("+")
    mod = pygame.KMOD_SHIFT * ("shift" in modifiers) | pygame.KMOD_CTRL * ("ctrl" in modifiers)
    for kind in (pygame.KEYDOWN, pygame.KEYUP):
        event = pygame.event.Event(kind, key=pygame.key.key_code(name), mod=mod, unicode="")
        pygame.event.post(event)


def _slowest_frame(app: App) -> float:
    clock, slowest, last = FrameClock(), 0.0, time.perf_counter()
    until = last + WATCHED_SECONDS
    while last < until:
        app.frame(clock.wait(app.frame_rate()))
        slowest, last = max(slowest, time.perf_counter() - last), time.perf_counter()
    return slowest
