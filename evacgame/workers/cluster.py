"""A pool of Dask workers. Each task carries all its data, so workers need no shared disk."""

import logging
import pickle
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from distributed import Client, KilledWorker
from distributed.comm import resolve_address

from evacgame.common.code_digest import digest_of_packages
from evacgame.workers.pool import Failure, Function, Pool, call_safely
from levels.errors import InputError, quote

CONNECT_TIMEOUT = 10  # s to wait for the scheduler to answer
POLL_INTERVAL = 2.0  # s between two counts of the workers
INSTALL_HINT = "install the same evacgame on every worker and on the scheduler"


class ClusterPool(Pool):
    """A pool that sends tasks to the Dask scheduler at an address."""

    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        self._address, self._notify = quote(address), notify
        self._workers: dict[str, int] | None = None
        self._polled_at = -POLL_INTERVAL
        _silence_dask()
        try:
            if not address.strip():  # Dask would start a cluster of its own
                raise ValueError("the address is empty")
            resolve_address(address)
            self._client = Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
        except Exception as error:
            cause = "nothing answers there" if isinstance(error, OSError) else error
            raise InputError(
                f"--cluster {self._address}: {cause}. Give the address that `dask scheduler` "
                "prints, such as tcp://127.0.0.1:8786"
            ) from None
        self._executor = self._client.get_executor(pure=False)

    def max_pending(self) -> int:
        if time.monotonic() - self._polled_at > POLL_INTERVAL:
            self._poll_workers()
        return 2 * max(len(self._workers or {}), 1)

    def _poll_workers(self) -> None:
        """Count the workers, say so if there are none, and raise if the scheduler is gone."""
        try:
            if self._client.status != "running":
                raise OSError
            workers = self._client.nthreads()
        except Exception:
            raise self._connection_lost_error() from None
        if not workers and self._workers != {}:
            self._notify(f"Waiting for a worker to join {self._address}.")
        self._workers, self._polled_at = workers, time.monotonic()

    def _connection_lost_error(self) -> InputError:
        return InputError(
            f"the cluster at {self._address} has gone; a study resumes when run again"
        )

    def submit(self, function: Function, arguments: tuple[Any, ...]) -> Future[Any]:
        # Pickle the task first, or Dask would search its arguments for tasks of its own.
        task = pickle.dumps((function, arguments))
        try:
            future: Future[Any] = self._executor.submit(run_task, digest_of_packages(), task)
        except Exception:
            raise self._connection_lost_error() from None
        return future

    def get_result(self, future: Future[Any]) -> Any:
        try:
            return future.result()
        except KilledWorker:
            return Failure("each worker that took it died: is memory short?", transient=True)
        except Exception as error:
            self._poll_workers()
            raise InputError(f"the cluster cannot run it ({error}): {INSTALL_HINT}") from None

    def close(self) -> None:
        self._client.close()


def _silence_dask() -> None:
    """Turn off Dask's log in this process, because our own messages report its failures.

    Dask gives some of its loggers a level of their own, so each must be set.
    """
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in ("distributed", "tornado"):
            logging.getLogger(name).setLevel(logging.CRITICAL)


def run_task(engine: str, task: bytes) -> Any:
    """Run a pickled task on a worker, if the hash of the worker's evacgame code equals `engine`."""
    if engine != digest_of_packages():
        raise RuntimeError("a worker has another version")
    return call_safely(*pickle.loads(task))
