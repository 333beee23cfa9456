"""Sets of small numbers, as rows of 64-bit words."""

from typing import Any

import numpy as np
from numba import boolean
from numba.extending import intrinsic

from components.arrays import Bits, Ints
from systems.core.kernels import kernel


def words_for(count: int) -> int:
    """Return the number of words in a set that can hold `count` members."""
    return (count + 63) // 64


@kernel
def has_bit(sets: Bits, row: int, member: int) -> bool:
    """Return whether the set in a row has a member."""
    return bool((sets[row, member >> 6] >> np.uint64(member & 63)) & np.uint64(1))


@kernel
def set_bit(sets: Bits, row: int, member: int, present: bool) -> None:
    """Add a member to the set in a row, or remove it if `present` is false."""
    bit = np.uint64(1) << np.uint64(member & 63)
    word = sets[row, member >> 6]
    sets[row, member >> 6] = word | bit if present else word & ~bit


def set_bits(sets: Bits, rows: Ints | int, members: Ints) -> None:
    """Add each of some members to the set in its row."""
    words = rows * sets.shape[1] + (members >> 6)
    np.bitwise_or.at(sets.reshape(-1), words, np.uint64(1) << (members & 63).astype(np.uint64))


def _count_trailing_zeros(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.cttz(values[0], context.get_constant(boolean, False))

    return word(word), emit


_trailing_zeros = intrinsic(_count_trailing_zeros)


@kernel
def lowest_bit(word: np.uint64 | int) -> int:
    """Return the index of the lowest set bit of a word, which must not be zero."""
    return int(np.int64(_trailing_zeros(word)))


@kernel
def count_difference(sets: Bits, row: int, others: Bits, other: int, enough: int) -> int:
    """Count the members that one set has and another lacks, stopping at `enough`."""
    count = 0
    for at in range(sets.shape[1]):
        word = sets[row, at] & ~others[other, at]
        while word:
            word &= word - np.uint64(1)
            count += 1
        if count >= enough:
            return enough
    return count
