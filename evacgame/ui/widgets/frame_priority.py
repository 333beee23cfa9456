"""Giving a slow frame priority over the simulation tick that runs on another thread.

The two threads take turns at the interpreter's lock, which doubles the length of a frame that has
much to paint. So between systems, a tick waits for a frame that is late.
"""

import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from threading import Event, get_ident

LATE_AFTER = 0.025  # s


class FramePriority:
    """Makes the simulation's thread wait while the window finishes a late frame."""

    def __init__(self) -> None:
        self._late_at, self._frame_done, self._drawing_thread = math.inf, Event(), 0

    @contextmanager
    def frame(self) -> Iterator[None]:
        """Mark the code inside the `with` block as the drawing of one frame."""
        self._frame_done.clear()
        self._late_at, self._drawing_thread = time.perf_counter() + LATE_AFTER, get_ident()
        try:
            yield
        finally:
            self.release_ticks()

    def mark_late(self) -> None:
        """Count the present frame as late already, because it has much to do."""
        if self._late_at < math.inf:
            self._late_at = -math.inf

    def release_ticks(self) -> None:
        """Let ticks run again, because the frame is finished or is itself waiting for a tick."""
        self._late_at = math.inf
        self._frame_done.set()

    def wait_for_late_frame(self, system: object) -> AbstractContextManager[None]:
        """Wait until a frame that is late has been drawn. This is a simulation's `system_hook`."""
        if time.perf_counter() > self._late_at and get_ident() != self._drawing_thread:
            self._frame_done.wait()
        return nullcontext()


FRAME_PRIORITY = FramePriority()  # a process has one window
