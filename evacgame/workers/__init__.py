"""Worker pools, which run tasks in this process, in several processes or on a Dask cluster."""

from collections.abc import Callable
from contextlib import closing

from evacgame.workers.pool import Pool
from evacgame.workers.processes import ProcessPool
from levels.errors import InputError
from systems.core.threads import core_count

MAX_DEFAULT_JOBS = 16  # worker processes, unless the user asks for more


def open_pool(
    jobs: int, cluster: str | None = None, notify: Callable[[str], None] = lambda words: None
) -> closing[Pool]:
    """Open a pool, for use in a `with` statement that drops unfinished tasks when it ends.

    The pool is the Dask cluster at the address `cluster` if that is given, and otherwise has `jobs`
    processes. With 0 jobs, it has one for each core.
    """
    if cluster is not None:
        try:
            from evacgame.workers.cluster import ClusterPool
        except ImportError:
            raise InputError('a cluster needs Dask: pip install ".[cluster]"') from None
        return closing(ClusterPool(cluster, notify))
    jobs = jobs or min(core_count(), MAX_DEFAULT_JOBS)
    return closing(Pool() if jobs == 1 else ProcessPool(jobs))
