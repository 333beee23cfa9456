"""Measuring the window's frame rate and the simulation's pace, for the benchmark."""

import os
import time
from pathlib import Path
from typing import NamedTuple

import pygame
import shapely

from evacgame.api import Simulation
from evacgame.compiling.parts import ALL_PARTS
from evacgame.console import compile_engine
from evacgame.ui.app.loading import freeze_garbage
from evacgame.ui.app.window import App
from evacgame.ui.game.screen import GameScreen
from evacgame.ui.game.sources.live_run import LiveRun
from evacgame.ui.game.sources.session import Session
from evacgame.ui.game.viewer import PLAN
from levels.loading.level import Level


class FrameRateResult(NamedTuple):
    """How smoothly a level played in the window."""

    rate: float  # frames a second
    pace: float  # simulated seconds a second
    slowest: float  # s that the slowest frame took


def open_hidden_window(level: Level, size: tuple[int, int], replay: Path) -> tuple[App, GameScreen]:
    """Start a paused, recorded run in a window that is drawn off screen."""
    os.environ.update(SDL_VIDEODRIVER="dummy", SDL_AUDIODRIVER="dummy")
    app = App(size)
    compile_engine(ALL_PARTS)
    playback = LiveRun(Simulation(level), replay)
    playback.paused = True
    freeze_garbage()  # as the game does
    app.screen = app.game = GameScreen(app, Session(playback), size)
    return app, app.game


def measure_frame_rate(
    level: Level, size: tuple[int, int], replay: Path, view: str = PLAN, turn_rate: float = 0.0
) -> FrameRateResult:
    """Play a level in real time, in a hidden window with one person selected, and time it.

    The 3D camera goes round at `turn_rate` rad/s. The person is the one who has furthest to go.
    """
    app, game = open_hidden_window(level, size, replay)
    playback, viewer = game.playback, game.viewer
    assert isinstance(playback, LiveRun)
    scene = playback.scene()
    exits = shapely.union_all([way_out.area for way_out in scene.exits])
    viewer.rendering.selected = int(
        shapely.distance(shapely.points(scene.frame.position), exits).argmax()
    )
    viewer.set_view(view)
    playback.single_step()
    playback.flush()
    for _ in range(10):  # These frames paint the plan's cached background.
        app.frame(0.0)
    playback.paused, spans, clock = False, list[float](), pygame.Clock()
    began, start = time.perf_counter(), playback.time
    while (
        playback.time < level.duration - 0.5 and not playback.ended and sum(spans) < level.duration
    ):
        spans.append(clock.tick(app.frame_rate()) / 1000)
        viewer.orbit.yaw += turn_rate * spans[-1]
        app.frame(spans[-1])
    took, reached = time.perf_counter() - began, playback.time
    app.close()
    return FrameRateResult(len(spans) / took, (reached - start) / took, max(spans, default=0.0))
