"""Whose turn it is to perceive and decide. `World.thinking` lists those people."""

from components.arrays import Bools, Ints
from components.clock import MIND_TICKS, TURN_ROWS
from systems.core.kernels import kernel


@kernel
def has_turn(i: int, tick: int) -> bool:
    """Return whether a person perceives and decides on a tick."""
    return i // TURN_ROWS % MIND_TICKS == tick % MIND_TICKS


@kernel
def has_nth_turn(i: int, tick: int, period: int) -> bool:
    """Return True on one of a person's turns in every `period` ticks, which differs by row."""
    return has_turn(i, tick) and (i + tick // MIND_TICKS) % (period // MIND_TICKS) == 0


@kernel
def flag_nth_turns(rows: Ints, tick: int, period: int, flags: Bools) -> None:
    for n, i in enumerate(rows):
        flags[n] = has_nth_turn(i, tick, period)
