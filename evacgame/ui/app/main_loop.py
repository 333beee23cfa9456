"""The window's main loop, which passes events to one screen and draws it."""

import signal
from abc import ABC, abstractmethod
from collections.abc import Callable

import pygame

from evacgame.compiling import COMPILATION, parts
from evacgame.ui.app.frame_clock import FrameClock
from evacgame.ui.app.loading import LoadingScreen, draw_background_progress
from evacgame.ui.game.screen import GameScreen
from evacgame.ui.game.sources.live_run import LARGE_CROWD, LiveRun
from evacgame.ui.widgets.audio import Audio
from evacgame.ui.widgets.display import MOUSE_EVENTS, POINTER, open_window
from evacgame.ui.widgets.frame_priority import FRAME_PRIORITY
from evacgame.ui.widgets.keyboard import current_layout, with_shortcut_key
from evacgame.ui.widgets.screen import Screen

FRAME_RATE, MIN_FRAME_RATE = 62, 32  # just over 60 and 30, as pygame waits in whole ms
HUGE_CROWD = 5000  # people, above which the window drops to `MIN_FRAME_RATE`


class MainLoop(ABC):
    """A window, and the loop that keeps the present `screen` going in it."""

    screen: Screen

    def __init__(self, size: tuple[int, int] | None) -> None:
        self.window = open_window(size)
        self.window.get_surface()  # pygame_gui needs a pixel format from the start
        current_layout.cache_clear()
        self.audio = Audio()
        self.pointer = (-1, -1)
        self.running = True
        self.full_screen = self.may_skip_hud = False
        self._last_drawn: object = None  # the screen of the last frame, and its surface

    @property
    def size(self) -> tuple[int, int]:
        """The window's size in pixels, of which a dense screen has several to a point."""
        return self.window.get_surface().get_size()

    def run(self, before_frame: Callable[[], None] = lambda: None) -> None:
        """Run the main loop until the user quits."""
        clock = FrameClock()
        COMPILATION.ask_for(later=parts.ALL_PARTS)
        # SDL would treat SIGTERM as a click on the close box, which may stop to ask a question.
        signal.signal(signal.SIGTERM, lambda *_: self._stop())
        try:
            while self.running:
                before_frame()
                self.frame(clock.wait(self.frame_rate()))
        finally:
            self.close()

    def frame_rate(self) -> int:
        """Return the frames a second to aim for: fewer while a huge crowd is being simulated."""
        return MIN_FRAME_RATE if self._people_simulated() > HUGE_CROWD else FRAME_RATE

    def _people_simulated(self) -> int:
        """Return how many people the run on screen is simulating, or 0 if it is not running."""
        playback = self.screen.playback if isinstance(self.screen, GameScreen) else None
        return playback.people if isinstance(playback, LiveRun) and not playback.paused else 0

    def frame(self, elapsed: float) -> None:
        """Handle the waiting events, move on by `elapsed` seconds and draw one frame."""
        with FRAME_PRIORITY.frame():
            self._handle_and_draw(elapsed)
        self.window.flip()

    def _handle_and_draw(self, elapsed: float) -> None:
        events = pygame.event.get()
        POINTER.pixels_per_point = self.size[0] / self.window.size[0]
        for event in map(with_shortcut_key, map(POINTER.with_pixels, events)):
            if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
                self.quit()
            if event.type in MOUSE_EVENTS:
                self.pointer = event.pos
            self._handle(event)
        if not isinstance(self.screen, GameScreen):
            self.audio.ring(False)
        surface = self.window.get_surface()
        # People are painted into 32-bit pixels, which an old display may not have.
        canvas = surface if surface.get_bytesize() == 4 else pygame.Surface(surface.size, 0, 32)
        last, self._last_drawn = self._last_drawn, (self.screen, canvas, canvas.size)
        self.may_skip_hud = (
            last == self._last_drawn and not events and self._people_simulated() >= LARGE_CROWD
        )
        self.screen.draw(canvas, elapsed)
        if not isinstance(self.screen, LoadingScreen):
            draw_background_progress(canvas)
        if canvas is not surface:
            surface.blit(canvas, (0, 0))

    @abstractmethod
    def _handle(self, event: pygame.Event) -> None:
        """Pass an event to whatever should act on it."""

    @abstractmethod
    def quit(self) -> None:
        """Act on the user's wish to close the window."""

    def toggle_full_screen(self) -> None:
        self.full_screen = not self.full_screen
        if self.full_screen:
            self.window.set_fullscreen(desktop=True)
        else:
            self.window.set_windowed()

    def _stop(self) -> None:
        self.running = False

    def close(self) -> None:
        COMPILATION.stop()
        self.audio.ring(False)
        self.window.destroy()
