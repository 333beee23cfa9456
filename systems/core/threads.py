"""Sharing a large crowd's rows among threads. Kernels release the interpreter's lock (GIL).

A kernel may run in parallel only if each row writes its own cells, and reads none that other rows
write. Then the result is the same for any number of threads.
"""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, partial
from typing import TypeVar

from components.arrays import Ints

Result = TypeVar("Result")

MAX_THREADS = 4  # More threads would only wait for the work that cannot be shared.
# With fewer rows, handing work to a thread costs more than it saves. The second figure is for work
# that takes only a few hundredths of a microsecond for each row.
MIN_ROWS_PER_THREAD, MIN_LIGHT_ROWS = 500, 3000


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


def run_together(*tasks: Callable[[], object]) -> None:
    """Run tasks in parallel. Each thread, the caller's among them, takes the next once it is free.

    So nothing waits for a thread that is busy with something else, such as pymunk's step.
    """
    waiting = deque(tasks)

    def work() -> None:
        while True:
            try:
                task = waiting.popleft()
            except IndexError:
                return
            task()

    helpers = [
        _thread_pool("rows").submit(work) for _ in range(min(thread_count(), len(tasks)) - 1)
    ]
    try:
        work()
    finally:
        waiting.clear()
        for helper in helpers:
            if not helper.cancel():
                helper.result()


def parallel_slices(
    work: Callable[[slice], object], count: int, min_size: int = MIN_ROWS_PER_THREAD
) -> None:
    """Call `work` in parallel on slices of `range(count)`, each at least `min_size` long."""
    threads = thread_count()
    if count < 2 * min_size or threads == 1:
        work(slice(None))
        return
    # Slices get shorter towards the end, so that the threads finish at about the same time.
    slices, start = [], 0
    while start < count:
        size = max((count - start) // (threads + 1), min_size)
        end = count if start + size + min_size > count else start + size
        slices.append(slice(start, end))
        start = end
    run_together(*(partial(work, part) for part in slices))


def parallel_rows(
    work: Callable[[Ints], object], rows: Ints, min_size: int = MIN_ROWS_PER_THREAD
) -> None:
    """Split rows into parts of at least `min_size`, and call `work` on each part in parallel."""
    if len(rows) < 2 * min_size:
        work(rows)
    else:
        parallel_slices(lambda part: work(rows[part]), len(rows), min_size)
