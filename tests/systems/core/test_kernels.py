import weakref
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from systems.core.kernels import kernel, tables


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


class Inner(NamedTuple):
    count: int
    on: bool
    small: np.float32


class Outer(NamedTuple):
    grid: np.ndarray
    inner: Inner
    flags: np.ndarray


@kernel
def _inner_sum(inner):
    return inner.count + inner.on + inner.small


@kernel
def _mark_and_sum(outer, row):
    outer.flags[row] = True
    return outer.grid[row, 1] + outer.grid.size + _inner_sum(outer.inner)


def test_a_kernel_reads_and_writes_every_kind_of_field():
    grid = np.arange(12, dtype=np.int16).reshape(3, 4)
    for cells, cell in ((grid, 9), (grid.T, 6), (grid[::-1], 1)):
        outer = Outer(cells, Inner(-100, True, np.float32(0.5)), np.zeros(3, np.bool_))
        assert _mark_and_sum(outer, 2) == cell + 12 - 100 + 1 + 0.5
        assert outer.flags.tolist() == [False, False, True]


def test_tables_that_come_and_go_are_never_confused():
    for n in range(3 * tables.MAX_CACHED_TABLES):
        assert _cell(Table(np.full(2, n)), 1) == n


def test_the_arrays_of_a_table_that_is_no_longer_used_are_freed():
    cells = np.zeros(2, int)
    _cell(Table(cells), 1)
    watched = weakref.ref(cells)
    del cells
    for n in range(tables.SWEEP_INTERVAL):
        _cell(Table(np.full(2, n)), 1)
    assert watched() is None


def test_a_repeated_call_is_checked_as_closely_as_the_first():
    """Tables that are already packed take the shortcut, which must still tell them apart."""
    whole, halves = Table(np.arange(6)), Table(np.arange(6) / 2)
    found = [_cell(table, 3) for table in (whole, whole, halves, halves, whole, whole)]
    assert found == [3, 3, 1.5, 1.5, 3, 3]
    arrays = [np.arange(6), np.arange(6), np.arange(6) / 2, np.arange(6)[::-1], np.arange(6)]
    assert [_second(array) for array in arrays] == [1, 1, 0.5, 4, 1]


@kernel
def _second(values):
    return values[1]
