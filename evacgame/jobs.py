"""Long work as a generator of its progress, so that a terminal or a window can drive it."""

import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from typing import TypeVar

Result = TypeVar("Result")
Job = Generator[float, None, Result]  # yields shares from 0 to 1


def finish(job: Job[Result], on_progress: Callable[[float], None] = lambda share: None) -> Result:
    try:
        while True:
            on_progress(next(job))
    except StopIteration as done:
        result: Result = done.value
        return result
    finally:
        job.close()


def part(job: Job[Result], number: int, of: int) -> Job[Result]:
    """A job as one of several equal parts, counted from 0."""
    try:
        while True:
            yield (number + next(job)) / of
    except StopIteration as done:
        result: Result = done.value
        return result
    finally:
        job.close()


def in_background(work: Callable[[], Result]) -> Job[Result]:
    """For work that cannot be done in slices. If the job is closed, its result is dropped."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:  # handed to whoever drives the job
            future.set_exception(error)

    began, thread = time.monotonic(), threading.Thread(target=run, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.02)
        yield 1 - 3 / (3 + time.monotonic() - began)  # only to show that it is alive
    return future.result()


def on_a_thread(job: Job[Result]) -> Job[Result]:
    """For a job whose slices are long. Closing it waits for the slice that is under way."""
    shares, dropped = [0.0], threading.Event()

    def note(share: float) -> None:
        shares[0] = share
        if dropped.is_set():
            raise CancelledError

    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(finish, job, note)
        try:
            while wait([future], 0.01).not_done:
                yield shares[0]
        finally:
            dropped.set()
        return future.result()
