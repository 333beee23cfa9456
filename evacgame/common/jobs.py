"""Jobs: long work written as a generator of its progress, which a terminal or a window drives."""

import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from typing import TypeVar

Result = TypeVar("Result")
Job = Generator[float, None, Result]  # A job yields the share that is done, from 0 to 1.


def run_job(job: Job[Result], on_progress: Callable[[float], None] = lambda share: None) -> Result:
    """Run a job to its end, and return its result."""
    try:
        while True:
            on_progress(next(job))
    except StopIteration as done:
        result: Result = done.value
        return result
    finally:
        job.close()


def job_step(job: Job[Result], number: int, total: int) -> Job[Result]:
    """Run a job as step `number`, from 0, of `total` equal steps, scaling its progress to match."""
    try:
        while True:
            yield (number + next(job)) / total
    except StopIteration as done:
        result: Result = done.value
        return result
    finally:
        job.close()


def call_in_background(work: Callable[[], Result]) -> Job[Result]:
    """Return a job that calls a function on a thread, for work that cannot report its progress.

    If the job is closed, the function's result is dropped.
    """
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:  # The job's caller receives the error.
            future.set_exception(error)

    began, thread = time.monotonic(), threading.Thread(target=run, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.02)
        yield 1 - 3 / (3 + time.monotonic() - began)  # This only shows that work goes on.
    return future.result()


def run_job_on_thread(job: Job[Result]) -> Job[Result]:
    """Return a job that drives another on a thread, for a job that is slow between yields.

    Closing it waits for the other job's next yield.
    """
    shares, cancelled = [0.0], threading.Event()

    def note(share: float) -> None:
        shares[0] = share
        if cancelled.is_set():
            raise CancelledError

    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(run_job, job, note)
        try:
            while wait([future], 0.01).not_done:
                yield shares[0]
        finally:
            cancelled.set()
        return future.result()
