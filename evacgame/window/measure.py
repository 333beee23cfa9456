"""The window's frame rate, for the benchmark."""

import os
import time
from pathlib import Path

from evacgame.simulation import Simulation
from evacgame.window.app import App
from evacgame.window.loading import warm_up_window
from evacgame.window.session import Session
from evacgame.window.shows import LiveShow
from evacgame.window.stage import Stage
from levels.level import Level


def frame_rate(level: Level, size: tuple[int, int], replay: Path) -> tuple[float, float]:
    """The frames a second that still leave time to simulate in real time, and the slowest frame.

    The whole run is played at 30 frames a simulated second, with simulating and drawing timed.
    """
    os.environ.update(SDL_VIDEODRIVER="dummy", SDL_AUDIODRIVER="dummy")
    app = App(size)
    warm_up_window()
    show = LiveShow(Simulation(level), replay)
    app.screen = app.game = Stage(app, Session(show), size)
    app.game.rendering.selected = 0
    app.frame(0.0)
    simulating = drawing = slowest = 0.0
    frames = 0
    while True:
        start = time.perf_counter()
        show.advance(1 / 30)
        if show.ended:
            break
        advanced = time.perf_counter()
        app.frame(0.0)
        end = time.perf_counter()
        simulating, drawing = simulating + advanced - start, drawing + end - advanced
        slowest, frames = max(slowest, end - start), frames + 1
    app.close()
    spare = max(1 - simulating / show.simulation.time, 0.0)
    return spare / (drawing / max(frames, 1) or 1e-9), slowest
