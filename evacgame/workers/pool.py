"""The base of all pools, which submits a few tasks at a time and survives tasks that fail."""

import itertools
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Any, TypeVar

from levels.errors import InputError

Key = TypeVar("Key")
Function = Callable[..., Any]

# Tasks take turns, because esper has one world for each process and a Dask worker has threads.
_WORLD_LOCK = threading.Lock()


@dataclass(frozen=True)
class Failure:
    """The result of a task that raised an exception or killed its worker."""

    cause: str
    bad_input: bool = False  # whether the cause was an InputError
    transient: bool = False  # whether the machine was at fault, so that another try may work

    def to_exception(self) -> Exception:
        return (InputError if self.bad_input or self.transient else RuntimeError)(self.cause)


def call_safely(function: Function, arguments: tuple[Any, ...]) -> Any:
    """Call a function, and return its result, or a `Failure` if it raises an exception."""
    with _WORLD_LOCK:
        try:
            return function(*arguments)
        except InputError as error:
            return Failure(str(error), bad_input=True)
        except Exception as error:
            transient = isinstance(error, MemoryError | OSError)
            return Failure(f"{type(error).__name__}: {error}", transient=transient)


class Pool:
    """A pool that runs each task in the calling process. Subclasses run tasks elsewhere."""

    def max_pending(self) -> int:
        """Return how many tasks may be submitted and unfinished at once."""
        return 1

    def submit(self, function: Function, arguments: tuple[Any, ...]) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(call_safely(function, arguments))
        return future

    def get_result(self, future: Future[Any]) -> Any:
        """Return a finished task's result or its `Failure`."""
        return future.result()

    def close(self) -> None:
        """Release the pool's workers, and drop unfinished tasks."""
        pass

    def results(
        self, function: Function, tasks: Iterable[tuple[Key, tuple[Any, ...]]]
    ) -> Iterator[tuple[Key, Any]]:
        """Run tasks, each a key and arguments, and yield each key with its result or `Failure`.

        Results come in the order in which the tasks finish.
        """
        waiting = iter(tasks)
        pending: dict[Future[Any], Key] = {}
        while True:
            for key, arguments in itertools.islice(
                waiting, max(self.max_pending() - len(pending), 0)
            ):
                pending[self.submit(function, arguments)] = key
            if not pending:
                return
            for future in wait(pending, 1, FIRST_COMPLETED).done:
                yield pending.pop(future), self.get_result(future)

    def map(self, function: Function, *columns: Iterable[Any]) -> Iterator[Any]:
        """Yield results in order, as the built-in `map` does, and raise the first failure."""
        finished, next_index = {}, 0
        for n, value in self.results(function, enumerate(zip(*columns, strict=False))):
            if isinstance(value, Failure):
                raise value.to_exception()
            finished[n] = value
            while next_index in finished:
                yield finished.pop(next_index)
                next_index += 1
