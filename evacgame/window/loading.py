"""Slow work behind a live window: compiling on the first start, and loading a large level."""

import atexit
import gc
import subprocess
import sys
import threading
from collections.abc import Callable
from functools import cache
from typing import Generic, TypeVar

import pygame

from evacgame.console import COMPILING
from evacgame.simulation import Simulation
from evacgame.warmup import REHEARSAL, warm_up
from evacgame.window.display import unit_for
from evacgame.window.live import LiveShow
from evacgame.window.precedence import PRECEDENCE
from evacgame.window.viewer import VIEWS, Viewer
from levels.errors import InputError
from systems.kernels import share_compiled
from systems.rendering import theme
from systems.rendering.theme import ui

Result = TypeVar("Result")
_ASIDE: list[subprocess.Popen[bytes]] = []


@cache
def warm_up_window() -> None:
    _stop_compiling_aside()
    pygame.font.init()
    warm_up()
    with Simulation(REHEARSAL) as rehearsal:
        rehearsal.send("smoke", extinction=0.5)
        rehearsal.step(12)
        scene, canvas = LiveShow(rehearsal, None).scene(), pygame.Surface((64, 64), 0, 32)
        viewer = Viewer(scene)
        viewer.place(canvas.get_rect(), 0.1)
        viewer.rendering.selected = 0
        for viewer.view in VIEWS:
            viewer.draw(canvas, scene, 0.5)
    freeze_garbage()


def freeze_garbage() -> None:
    """Or a full collection would stall the window, going through numba's objects or a crowd's."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()


def compile_aside() -> None:
    """In another process, so that a first start's minutes of compiling pass while one draws."""
    if sys.executable and not warm_up_window.cache_info().currsize:
        call = f"from {__name__} import warm_up_window; warm_up_window()"
        quiet = subprocess.DEVNULL
        _ASIDE.append(
            subprocess.Popen([sys.executable, "-P", "-c", call], stdout=quiet, stderr=quiet)
        )


@atexit.register
def _stop_compiling_aside() -> None:
    """What it has compiled so far is in the cache."""
    while _ASIDE:
        (process := _ASIDE.pop()).kill()
        process.wait()


class Loading(Generic[Result]):
    """Nothing else simulates meanwhile: esper has one active world for the whole process."""

    def __init__(
        self,
        work: Callable[[], Result],
        done: Callable[[Result], None],
        failed: Callable[[str], None],
    ) -> None:
        self._done, self._failed = done, failed
        self._first = not warm_up_window.cache_info().currsize
        self.typed: list[pygame.event.Event] = []  # for a screen that wants keys typed ahead
        self._results: list[Result] = []
        self._errors: list[BaseException] = []
        self._thread = threading.Thread(target=self._work, args=(work,), daemon=True)
        self._thread.start()

    def _work(self, work: Callable[[], Result]) -> None:
        try:
            warm_up_window()
            self._results.append(work())
        except BaseException as error:  # handed to the main thread
            self._errors.append(error)

    def handle(self, event: pygame.event.Event) -> None:
        if event.type == pygame.KEYDOWN:
            self.typed.append(event)

    def draw(self, surface: pygame.Surface, elapsed: float) -> None:
        PRECEDENCE.waive()
        self._thread.join(0.1)
        if self._thread.is_alive():
            self._draw_progress(surface)
        elif self._results:
            self._done(self._results[0])
        elif isinstance(self._errors[0], InputError):
            self._failed(str(self._errors[0]))
        else:
            raise self._errors[0]

    def _draw_progress(self, surface: pygame.Surface) -> None:
        unit, (x, y) = unit_for(surface.get_size()), surface.get_rect().center
        share = share_compiled() if self._first else 0.0
        surface.fill(ui.panel)
        theme.write(
            surface, "evacgame", 44 * unit, ui.text, bold=True, midbottom=(x, y - 20 * unit)
        )
        words = f"{COMPILING}: {share:.0%}" if share else "Loading…"
        theme.write(surface, words, 17 * unit, ui.dim, midtop=(x, y + 24 * unit))
        if share:
            bar = pygame.Rect(x - 240 * unit, y, 480 * unit, 8 * unit)
            surface.fill(ui.raised, bar)
            surface.fill(ui.accent, (*bar.topleft, bar.width * share, bar.height))
