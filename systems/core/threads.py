"""Sharing a large crowd's rows among threads. Kernels release the interpreter's lock (GIL).

A kernel may run in parallel only if each row writes its own cells, and reads none that other rows
write. Then the result is the same for any number of threads.
"""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, partial
from queue import SimpleQueue
from threading import Thread
from typing import TypeVar

from components.arrays import Ints

Result = TypeVar("Result")
Task = Callable[[], object]
Completions = SimpleQueue[BaseException | None]  # an entry for each task that has ended

MAX_THREADS = 4  # More threads would only wait for the work that cannot be shared.
# With fewer rows, handing work to a thread costs more than it saves. The three figures are for work
# that takes about a microsecond for each row, a few tenths of one, and a few hundredths.
MIN_HEAVY_ROWS, MIN_ROWS_PER_THREAD, MIN_LIGHT_ROWS = 100, 400, 3000
SLICES_PER_SHARE = 4  # A thread's share is divided only if it is this many times the minimum.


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


@cache
def _worker_queue(purpose: str) -> SimpleQueue[tuple[deque[Task], Completions]]:
    """Start threads for short tasks, and return the queue that they watch.

    A thread pool's futures would double the time that it takes to hand a task over.
    """
    requests: SimpleQueue[tuple[deque[Task], Completions]] = SimpleQueue()

    def serve() -> None:
        while True:
            _work_through(*requests.get())

    for _ in range(max(thread_count() - 1, 1)):
        Thread(target=serve, name=f"evacgame-{purpose}", daemon=True).start()
    return requests


if hasattr(os, "register_at_fork"):  # a child has none of its parent's threads
    os.register_at_fork(after_in_child=_thread_pool.cache_clear)
    os.register_at_fork(after_in_child=_worker_queue.cache_clear)


def run_in_background(task: Callable[[], Result], purpose: str) -> Future[Result]:
    """Start a long task on the thread pool named `purpose`, and return its future."""
    return _thread_pool(purpose).submit(task)


def _work_through(tasks: deque[Task], completions: Completions) -> None:
    """Run tasks until none is left. Other threads may be taking tasks from the same queue."""
    while tasks:
        try:
            task = tasks.popleft()
        except IndexError:
            return
        try:
            task()
        except BaseException as error:
            completions.put(error)
        else:
            completions.put(None)


def wait_for(completions: Completions, count: int = 1) -> None:
    """Wait for some tasks to end, and then raise the first error that any of them raised."""
    for error in [completions.get() for _ in range(count)]:
        if error is not None:
            raise error


def start_task(task: Task, purpose: str) -> Completions:
    """Start a short task on a thread named `purpose`, and return what `wait_for` needs."""
    completions: Completions = SimpleQueue()
    _worker_queue(purpose).put((deque([task]), completions))
    return completions


def run_together(*tasks: Task) -> None:
    """Run tasks in parallel. Each thread, the caller's among them, takes the next once it is free.

    So nothing waits for a thread that is busy with something else, such as drawing.
    """
    waiting, completions = deque(tasks), Completions()
    for _ in range(min(thread_count(), len(tasks)) - 1):
        _worker_queue("rows").put((waiting, completions))
    _work_through(waiting, completions)
    wait_for(completions, len(tasks))


def parallel_slices(
    work: Callable[[slice], object], count: int, min_size: int = MIN_ROWS_PER_THREAD
) -> None:
    """Call `work` in parallel on slices of `range(count)`, of about `min_size` or more."""
    threads = thread_count()
    if count < 2 * min_size or threads == 1:
        work(slice(None))
        return
    # Slices get shorter towards the end, so that the threads finish at about the same time. Each
    # slice needs the interpreter's lock, so a little work is only shared out equally. The first
    # slice is a little longer, because the caller starts on it before any other thread has woken.
    head_start = min_size // 2
    shortest = min(SLICES_PER_SHARE * min_size, (count - head_start) // threads)
    shortest = max(shortest, min_size - head_start)
    slices, start = list[slice](), 0
    while start < count:
        size = max((count - start) // (threads + 1), shortest) + (0 if slices else head_start)
        end = count if start + size + shortest > count else start + size
        slices.append(slice(start, end))
        start = end
    run_together(*[partial(work, part) for part in slices])


def parallel_rows(
    work: Callable[[Ints], object], rows: Ints, min_size: int = MIN_ROWS_PER_THREAD
) -> None:
    """Split rows into parts of about `min_size` or more, and call `work` on them in parallel."""
    if len(rows) < 2 * min_size:
        work(rows)
    else:
        parallel_slices(lambda part: work(rows[part]), len(rows), min_size)
