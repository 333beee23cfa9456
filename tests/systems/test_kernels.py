import subprocess
import sys
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from systems.kernels import kernel


class Table(NamedTuple):
    values: np.ndarray


class Place(IntEnum):
    SECOND = 1


@kernel
def _cell(table, at):
    return table.values[at + 0]


def test_a_remembered_type_is_never_taken_for_another():
    whole = np.arange(6)
    for _ in range(2):
        assert _cell(Table(whole), 1) == 1
        assert _cell(Table(whole / 2), 1) == 0.5
        assert _cell(Table(whole[::3]), 1) == 3
        assert _cell(Table(whole), Place.SECOND) == 1


UNWARMED = """
from evacgame.warmup import warm_up
from systems import kernels

warm_up()
cold = {k.__name__ for k in kernels._KERNELS if not k.overloads}
print(*sorted(cold))
"""


def test_warming_up_reaches_the_kernels_that_runs_seldom_do():
    done = subprocess.run(
        [sys.executable, "-c", UNWARMED], capture_output=True, text=True, check=True
    )
    cold = set(done.stdout.split())
    assert "infect" in cold  # another model's
    rare = {"most_alike", "find_leaders", "_count_queues", "_holds_back", "_find_pairs", "uniform"}
    assert not cold & rare
