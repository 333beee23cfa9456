"""Sharing a large crowd's rows among threads. Kernels release the interpreter's lock (GIL).

A kernel may run in parallel only if each row writes its own cells, and reads none that other rows
write. Then the result is the same for any number of threads.
"""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, partial
from itertools import pairwise
from typing import TypeVar

from components.arrays import Ints

Result = TypeVar("Result")

MAX_THREADS = 4  # More threads would only wait for the work that cannot be shared.
MIN_ROWS_PER_THREAD = 300  # With fewer rows, handing work to a thread costs more than it saves.


def core_count() -> int:
    """Return the number of processor cores that this process may use."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return available or 1


@cache
def thread_count() -> int:
    """Return the number of threads to use, which `EVACGAME_THREADS` can set from 1 to 16."""
    asked = os.environ.get("EVACGAME_THREADS", "")
    return min(max(int(asked[:3]), 1), 16) if asked.isdecimal() else min(core_count(), MAX_THREADS)


@cache
def _thread_pool(purpose: str) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(thread_count() - 1, 1), f"evacgame-{purpose}")


if hasattr(os, "register_at_fork"):  # a child has none of its parent's threads
    os.register_at_fork(after_in_child=_thread_pool.cache_clear)


def run_in_background(task: Callable[[], Result], purpose: str) -> Future[Result]:
    """Start a long task on the thread pool named `purpose`, and return its future."""
    return _thread_pool(purpose).submit(task)


def run_together(first: Callable[[], Result], *others: Callable[[], Result]) -> list[Result]:
    """Run tasks in parallel, and return their results in order.

    Once the calling thread is free, it runs any task that no other thread has begun.
    """
    if thread_count() == 1:
        return [task() for task in (first, *others)]
    submitted = [(task, _thread_pool("rows").submit(task)) for task in others]
    return [
        first(),
        *(task() if future.cancel() else future.result() for task, future in submitted),
    ]


def parallel_slices(
    work: Callable[[slice], object], count: int, min_size: int = MIN_ROWS_PER_THREAD
) -> None:
    """Call `work` in parallel on slices of `range(count)`, each at least `min_size` long."""
    parts = min(thread_count(), count // min_size)
    if parts < 2:
        work(slice(None))
    else:
        cuts = pairwise(n * count // parts for n in range(parts + 1))
        run_together(*(partial(work, slice(*ends)) for ends in cuts))


def parallel_rows(
    work: Callable[[Ints], object], rows: Ints, min_size: int = MIN_ROWS_PER_THREAD
) -> None:
    """Split rows into parts of at least `min_size`, and call `work` on each part in parallel."""
    if len(rows) < 2 * min_size:
        work(rows)
    else:
        parallel_slices(lambda part: work(rows[part]), len(rows), min_size)
