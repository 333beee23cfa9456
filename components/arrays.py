"""The array types that the engine uses."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Keys = NDArray[np.uint64]  # seeds of random draws
Bits = NDArray[np.uint64]  # bit sets, with 64 members to a word
NamedArrays = dict[str, NDArray[Any]]
Point = tuple[float, float]

# The index that stands for no exit, no gate or nobody. After the test `j > NONE`, unlike
# `j != NONE`, numba knows that j is not a negative index, which makes a hot loop quicker.
NONE = -1


def as_ints(values: ArrayLike) -> Ints:
    """Return whole numbers as the one type of array that kernels are compiled for."""
    return np.ascontiguousarray(values, np.int32)


def is_one_of(values: Ints, choices: Iterable[int]) -> Bools:
    """Return whether each value is one of a few choices. `np.isin` is slower for so few."""
    found = np.zeros(values.shape, np.bool_)
    for choice in choices:
        found |= values == int(choice)
    return found
