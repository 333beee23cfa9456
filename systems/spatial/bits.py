"""Sets of small numbers, as rows of 64-bit words."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from components.columns import Bits, Ints
from systems.kernels import kernel


def words_for(count: int) -> int:
    return (count + 63) // 64


@kernel
def has(sets: Bits, row: int, member: int) -> bool:
    return bool((sets[row, member >> 6] >> np.uint64(member & 63)) & np.uint64(1))


@kernel
def put(sets: Bits, row: int, member: int, present: bool) -> None:
    bit = np.uint64(1) << np.uint64(member & 63)
    word = sets[row, member >> 6]
    sets[row, member >> 6] = word | bit if present else word & ~bit


def put_all(sets: Bits, rows: Ints | int, members: Ints) -> None:
    words = rows * sets.shape[1] + (members >> 6)
    np.bitwise_or.at(sets.reshape(-1), words, np.uint64(1) << (members & 63).astype(np.uint64))


@kernel
def lowest(word: np.uint64 | int) -> int:
    """The least member of a word that has any."""
    return int(np.int64(trailing_zeros(word)))


@kernel
def count_beyond(sets: Bits, row: int, others: Bits, other: int, enough: int) -> int:
    """How many members one set has that another lacks, counting no further than `enough`."""
    count = 0
    for at in range(sets.shape[1]):
        word = sets[row, at] & ~others[other, at]
        while word:
            word &= word - np.uint64(1)
            count += 1
        if count >= enough:
            return enough
    return count
