"""Getting the engine ready: loading its kernels (numba functions) from the cache, or compiling.

Other processes do the compiling, one on each core, so this process stays free to draw a window.
"""

import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import closing
from importlib import import_module
from typing import TYPE_CHECKING, Any

from evacgame.compiling.parts import ALL_PARTS, FIRE
from evacgame.workers import MAX_DEFAULT_JOBS
from evacgame.workers.processes import ProcessPool
from systems.core.kernels import cache, uses_internals
from systems.core.threads import core_count
from systems.physics.pymunk_space.access_selection import select_access

if TYPE_CHECKING:  # This module can be imported only if numba's internals are as expected.
    from evacgame.compiling.signatures import Overload


class Compilation:
    """Loads or compiles named groups of numba functions, on a thread, in the order asked."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._pool: ProcessPool | None = None
        self._stopping = False
        self._requested: list[str] = []  # parts, the most urgent first
        self._urgent: set[str] = set()  # parts that something has waited for
        self._checked: set[str] = set()  # the parts that have been looked for in the cache
        self._missing: list[Overload] = []  # the checked parts' overloads that are not loaded yet
        self._ever_missing: list[Overload] = []  # every overload that was ever missing

    @property
    def compiling(self) -> bool:
        """Whether any numba functions are being compiled now."""
        return bool(self._missing) and self._thread is not None

    @property
    def may_stall(self) -> bool:
        """Whether a numba function may yet have to be compiled at the moment when it is called."""
        return self.compiling or not uses_internals()

    def ask_for(self, urgent: Collection[str] = (), later: Collection[str] = ()) -> None:
        """Queue groups of numba functions to load or compile, `urgent` first and `later` last.

        This does not wait for them.
        """
        with self._lock:
            self._urgent = {*self._urgent, *urgent}
            self._requested = [*dict.fromkeys((*urgent, *self._requested, *later))]
            if self._thread is None and not self.is_ready(self._requested):
                self._thread = threading.Thread(target=self._work, name="compiling", daemon=True)
                self._thread.start()

    def is_ready(self, parts: Collection[str]) -> bool:
        """Return whether these groups of numba functions are loaded.

        All the other requested groups must have been looked for in the cache too.
        """
        checked = self._checked.issuperset((*parts, *self._requested))
        return checked and not any(overload.part in parts for overload in self._missing)

    def share_done(self, parts: Collection[str]) -> float | None:
        """Return how much of these groups of numba functions is compiled, from 0 to 1.

        It is None if none of them is waiting to be compiled.
        """
        missing, missed = (
            sum(overload.part in parts for overload in overloads)
            for overloads in (self._missing, self._ever_missing)
        )
        return 1 - missing / missed if missing else None

    def wait(self, seconds: float | None = None) -> None:
        """Wait until all the requested numba functions are ready, or for at most `seconds`."""
        if (thread := self._thread) is not None:
            thread.join(seconds)

    def stop(self) -> None:
        """End the work. What has been compiled stays in the cache for the next start."""
        with self._lock:
            self._stopping = True
            if self._pool is not None:
                self._pool.close()
        self.wait()
        self._stopping, self._requested, self._urgent = False, [], set()

    def _work(self) -> None:
        try:
            select_access()  # Any warning then comes now, and from this process.
            while self._has_more_to_do():
                self._load_cached()
                if uncompiled := [o for o in self._missing if o.part in self._requested]:
                    self._compile(uncompiled)
                # The parts that were not looked for have not been marked as used.
                if uncompiled or self._checked.issuperset(ALL_PARTS):
                    cache.prune()
        except BaseException:
            # Release any waiting caller. Each kernel can still be compiled when it is called.
            self._checked.update(self._requested)
            self._missing, self._thread = [], None
            if not self._stopping:  # Stopping closes the pool under this thread.
                raise

    def _has_more_to_do(self) -> bool:
        """Return whether the thread should go on. If not, mark the thread as ended."""
        with self._lock:
            if self._stopping or self.is_ready(self._requested):
                self._thread = None
            return self._thread is not None

    def _load_cached(self) -> None:
        """Load the requested numba functions from the cache, and record which are missing."""
        parts = set(self._requested) - self._checked
        if FIRE in parts:  # Otherwise a run's first fire would stop to import these.
            import_module("scipy.sparse.csgraph")
            import_module("scipy.spatial")
        if uses_internals():
            from evacgame.compiling.signatures import listed_overloads

            missing = []
            for overload in listed_overloads():
                if self._stopping:
                    return
                if overload.part in parts and not _load(overload):
                    missing.append(overload)
            self._ever_missing, self._missing = (
                self._ever_missing + missing,
                self._missing + missing,
            )
        self._checked |= parts

    def _compile(self, overloads: list["Overload"]) -> None:
        """Compile missing numba functions in workers, the most urgent first, and load each one."""

        def tasks() -> Iterator[tuple["Overload", tuple[Any, ...]]]:
            while overloads and not self._stopping:
                first = min(overloads, key=lambda overload: self._requested.index(overload.part))
                overloads.remove(first)
                yield first, (first,)

        with self._lock:
            if self._stopping:
                return
            self._pool = pool = _CompilerPool(lambda: not self.is_ready(self._urgent))
        with closing(pool):
            for overload, entry in pool.results(_compiled_entry, tasks()):
                if self._stopping:
                    return
                # After a failure, the kernel's first call compiles it and shows what is wrong.
                if isinstance(entry, tuple):
                    if cache.read(entry[0]) is None:  # The cache folder is full or read-only.
                        cache.write(*entry)
                    _load(overload)
                self._missing = [other for other in self._missing if other is not overload]


class _CompilerPool(ProcessPool):
    """A pool with a process for each core. It leaves one core free unless a caller is waiting."""

    def __init__(self, is_awaited: Callable[[], bool]) -> None:
        super().__init__(min(core_count(), MAX_DEFAULT_JOBS // 2))
        self._is_awaited = is_awaited

    def max_pending(self) -> int:
        return self._jobs + 1 if self._is_awaited() else max(self._jobs - 1, 1)


def _load(overload: "Overload") -> bool:
    """Load a numba function for one set of argument types from the cache, or return False."""
    kernel = overload.kernel
    return kernel is None or kernel.compiled.load(overload.signature)


def _compiled_entry(overload: "Overload") -> tuple[str, bytes] | None:
    """Compile a numba function for one set of argument types, in a worker.

    Returns the name and contents of its cache entry.
    """
    assert overload.kernel is not None
    name = overload.kernel.compiled.compile(overload.signature)
    return None if (contents := cache.read(name)) is None else (name, contents)


COMPILATION = Compilation()  # A process has one set of kernels.
