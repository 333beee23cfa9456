"""The window's frame rate and pace, for the benchmark."""

import os
import time
from pathlib import Path
from typing import NamedTuple

import pygame

from evacgame.simulation import Simulation
from evacgame.window.app import App
from evacgame.window.live import LiveShow
from evacgame.window.loading import freeze_garbage, warm_up_window
from evacgame.window.session import Session
from evacgame.window.stage import Stage
from levels.level import Level


class Played(NamedTuple):
    rate: float  # frames a second
    pace: float  # simulated seconds a second
    slowest: float  # s, of a frame


def play(level: Level, size: tuple[int, int], replay: Path) -> Played:
    """In real time, by the window's own loop, off screen, and with someone selected."""
    os.environ.update(SDL_VIDEODRIVER="dummy", SDL_AUDIODRIVER="dummy")
    app = App(size)
    warm_up_window()
    show = LiveShow(Simulation(level), replay)
    freeze_garbage()  # as the game does
    app.screen = app.game = Stage(app, Session(show), size)
    app.game.rendering.selected = 0
    show.single_step()
    show.flush()
    for _ in range(10):  # in which the plan is painted once and for all
        app.frame(0.0)
    show.paused, spans, clock = False, list[float](), pygame.Clock()
    began, start = time.perf_counter(), show.time
    while show.time < level.duration - 0.5 and not show.ended and sum(spans) < level.duration:
        spans.append(clock.tick(app.frame_rate()) / 1000)
        app.frame(spans[-1])
    took, reached = time.perf_counter() - began, show.time
    app.close()
    return Played(len(spans) / took, (reached - start) / took, max(spans, default=0.0))
