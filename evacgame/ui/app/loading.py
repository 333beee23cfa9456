"""The loading screen, which keeps the window alive while compiling or loading a large level."""

import gc
import threading
from collections.abc import Callable, Collection
from typing import Generic, TypeVar

import pygame

from evacgame.compiling import COMPILATION
from evacgame.compiling.parts import ALL_PARTS
from evacgame.console import COMPILING_MESSAGE
from evacgame.ui.widgets import icons
from evacgame.ui.widgets.controls import Action, Controls
from evacgame.ui.widgets.display import unit_for
from evacgame.ui.widgets.frame_priority import FRAME_PRIORITY
from evacgame.ui.widgets.screen import Application
from levels.errors import InputError
from systems.rendering import theme
from systems.rendering.theme import ui

Result = TypeVar("Result")
MEANWHILE = "Meanwhile, you can look through the menu or draw your own building."


def freeze_garbage() -> None:
    """Collect garbage, and exempt every object that is left from later collections.

    Otherwise a full collection would stall the window while it scanned numba's objects or a
    crowd's.
    """
    gc.unfreeze()
    gc.collect()
    gc.freeze()


def draw_background_progress(surface: pygame.Surface) -> None:
    """Draw a thin bar along the top of the window while the engine is still being compiled."""
    if COMPILATION.compiling and (share := COMPILATION.share_done(ALL_PARTS)) is not None:
        height = max(round(3 * unit_for(surface.get_size())), 1)
        surface.fill(ui.raised, (0, 0, surface.width, height))
        surface.fill(ui.accent, (0, 0, surface.width * share, height))


class LoadingScreen(Generic[Result]):
    """Waits for the parts of the engine that some work needs, and then does the work on a thread.

    The user may leave during the wait, but not during the work: esper has one active world for the
    whole process, so nothing else may simulate then.
    """

    def __init__(
        self,
        app: Application,
        needs: Collection[str],
        work: Callable[[], Result],
        done: Callable[[Result], None],
        failed: Callable[[str], None],
    ) -> None:
        self._app, self._needs, self._done, self._failed = app, needs, done, failed
        self.typed: list[pygame.event.Event] = []  # keys pressed meanwhile, for the next screen
        self._results: list[Result] = []
        self._errors: list[BaseException] = []
        self._thread = threading.Thread(target=self._work, args=(work,), daemon=True)
        self.controls: Controls | None = None  # set only while waiting for the compiler
        self._size = (0, 0)
        if needs:
            COMPILATION.ask_for(needs, later=ALL_PARTS)

    def _work(self, work: Callable[[], Result]) -> None:
        try:
            if self._needs and not gc.get_freeze_count():
                freeze_garbage()
            self._results.append(work())
        except BaseException as error:  # The main thread deals with it.
            self._errors.append(error)

    def handle(self, event: pygame.event.Event) -> None:
        if self.controls is not None:
            self.controls.handle(event)
        elif event.type == pygame.KEYDOWN:
            self.typed.append(event)

    def draw(self, surface: pygame.Surface, elapsed: float) -> None:
        FRAME_PRIORITY.release_ticks()
        if self._thread.ident is None:
            if self._needs and not COMPILATION.is_ready(self._needs):
                self._draw_progress(surface, COMPILATION.share_done(self._needs), elapsed)
                COMPILATION.wait(0.05)  # Few frames leave the cores to the compiling.
                return
            self.controls = None
            self._thread.start()
        self._thread.join(0.1)
        if self._thread.is_alive():
            self._draw_progress(surface, None, elapsed)
        elif self._results:
            self._done(self._results[0])
        elif isinstance(self._errors[0], InputError):
            self._failed(str(self._errors[0]))
        else:
            raise self._errors[0]

    def _draw_progress(self, surface: pygame.Surface, share: float | None, elapsed: float) -> None:
        unit, (x, y) = unit_for(surface.get_size()), surface.get_rect().center
        surface.fill(ui.panel)
        theme.write(
            surface, "evacgame", 44 * unit, ui.text, bold=True, midbottom=(x, y - 20 * unit)
        )
        words = "Loading…" if share is None else f"{COMPILING_MESSAGE}: {share:.0%}"
        theme.write(surface, words, 17 * unit, ui.dim, midtop=(x, y + 24 * unit))
        if share is None:
            return
        bar = pygame.Rect(x - 240 * unit, y, 480 * unit, 8 * unit)
        surface.fill(ui.raised, bar)
        surface.fill(ui.accent, (*bar.topleft, bar.width * share, bar.height))
        theme.write(surface, MEANWHILE, 15 * unit, ui.dim, midtop=(x, y + 84 * unit))
        if self.controls is None or self._size != surface.get_size():
            self._size, self.controls = surface.get_size(), Controls(surface.get_size(), unit)
            actions = (
                Action("Menu", icons.MENU, ("escape",), "", self._app.show_menu),
                Action("Editor", icons.EDIT, ("e",), "", self._app.edit),
                Action("Quit", icons.DOOR, ("q",), "", self._app.quit),
            )
            for n, action in enumerate(actions):
                corner = (x + (80 * n - 116) * unit, y + 120 * unit)
                self.controls.add(action, pygame.Rect(corner, (72 * unit, 50 * unit)))
        self.controls.draw(surface, elapsed)
