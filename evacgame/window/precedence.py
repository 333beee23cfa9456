"""A slow frame goes before the tick that runs beside it.

The two take turns at the interpreter's lock, which doubles the length of a frame that has much to
paint. So between systems, a tick waits for a frame that is late.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, get_ident

from components.world import World

LATE = 0.025  # s


class Precedence:
    def __init__(self) -> None:
        self._late_at, self._over, self._drawer = math.inf, Event(), 0

    @contextmanager
    def frame(self) -> Iterator[None]:
        self._over.clear()
        self._late_at, self._drawer = time.perf_counter() + LATE, get_ident()
        try:
            yield
        finally:
            self.waive()

    def waive(self) -> None:
        """The frame is over, or itself needs the tick."""
        self._late_at = math.inf
        self._over.set()

    def after_late_frames(self, process: Callable[[World], None]) -> Callable[[World], None]:
        def wait_and_process(world: World) -> None:
            if time.perf_counter() > self._late_at and get_ident() != self._drawer:
                self._over.wait()
            process(world)

        return wait_and_process


PRECEDENCE = Precedence()  # a process has one window
