"""Long work as a generator of its progress, so that a terminal or a window can drive it."""

from collections.abc import Callable, Generator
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
