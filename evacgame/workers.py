"""Processes to share long work between."""

import multiprocessing
import os
import signal
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

MOST_JOBS = 16  # unless more are asked for


@contextmanager
def pool_of(jobs: int) -> Iterator[ProcessPoolExecutor]:
    """With 0 jobs, one for each core. Work not begun is dropped on the way out."""
    jobs = jobs or min(os.cpu_count() or 1, MOST_JOBS)
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _ignore_interrupts)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent reports it, once
