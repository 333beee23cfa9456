"""A pool of worker processes on this machine.

The pool in `multiprocessing` is not used because it would lose every task when one worker dies,
outlive a parent that is killed, and run a user's script again in each worker.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from evacgame.common.folders import is_running
from evacgame.workers.pool import Failure, Function, Pool, call_safely

MAX_ATTEMPTS = 3  # a task fails after it has killed this many workers


class ProcessPool(Pool):
    """A pool of worker processes, each of which is managed by its own thread."""

    def __init__(self, jobs: int) -> None:
        self._jobs, self._threads, self._closed = jobs, ThreadPoolExecutor(jobs), False
        self._workers: dict[int, subprocess.Popen[bytes]] = {}  # keyed by thread id
        self._workers_lock = threading.Lock()

    def max_pending(self) -> int:
        return self._jobs + 1

    def submit(self, function: Function, arguments: tuple[Any, ...]) -> Future[Any]:
        return self._threads.submit(self._run_in_worker, pickle.dumps((function, arguments)))

    def _run_in_worker(self, task: bytes) -> Any:
        """Run a task in this thread's worker and return the result. Replace a worker that dies."""
        for _ in range(MAX_ATTEMPTS):
            with self._workers_lock:
                if self._closed:
                    return None
                worker = self._workers.get(own := threading.get_ident()) or _start_worker()
                self._workers[own] = worker
            assert worker.stdin is not None
            assert worker.stdout is not None
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                pickle.dump(task, worker.stdin)
                worker.stdin.flush()
                return pickle.load(worker.stdout)
            with self._workers_lock:
                _kill_worker(self._workers.pop(own))
        cause = (
            f"its process died {MAX_ATTEMPTS} times (status {worker.returncode}): is memory short?"
        )
        return Failure(cause, transient=True)

    def close(self) -> None:
        with self._workers_lock:
            self._closed = True
            for worker in self._workers.values():
                worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            _kill_worker(worker)


def _start_worker() -> subprocess.Popen[bytes]:
    settings = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "EVACGAME_THREADS"), "1")
    settings["PYTHONPATH"] = os.pathsep.join(path or os.curdir for path in sys.path)
    # Workers ignore Ctrl+C, so that only the parent reports it.
    call = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"
    command = [sys.executable, "-P", "-c", f"{call}; from {__name__} import serve; serve()"]
    command.append(str(os.getpid()))  # On Windows, a worker's own parent may be a launcher.
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, env=os.environ | settings)


def _kill_worker(worker: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), worker:
        worker.kill()
    worker.wait()


def serve() -> None:
    """Run the tasks that arrive on standard input, until the parent closes it or dies."""
    logging.getLogger("evacgame").disabled = True  # Only the parent prints warnings.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not be taken for an answer.
    threading.Thread(target=_exit_with_parent, args=(int(sys.argv[1]),), daemon=True).start()
    # Only this thread reads the pipe, and only between tasks. On Windows, a library such as SciPy
    # would hang as it loaded if another thread were waiting on it (numpy's issue 24290).
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            pickle.dump(call_safely(*pickle.loads(pickle.load(requests))), answers)
            answers.flush()
    os._exit(0)


def _exit_with_parent(parent: int) -> None:
    """Exit this process soon after the parent process ends, even in the middle of a task."""
    while is_running(parent):
        time.sleep(0.5)
    os._exit(0)
