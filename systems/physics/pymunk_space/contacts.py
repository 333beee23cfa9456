"""pymunk's contacts: the loads that they bear, and the state that lasts between steps.

pymunk's solver starts each contact from its last impulse, and each body has a pending correction
for its overlaps. People's numpy arrays hold neither.
"""

from functools import cache
from typing import Any

import numpy as np
import pymunk
from pymunk._chipmunk_cffi import ffi, lib

from components.arrays import Floats, Ints
from components.clock import DT
from systems.core.kernels import callback, kernel
from systems.physics.pymunk_space.memory_layout import (
    BODY_A,
    CONTACT,
    CORRECTION,
    COUNT,
    FIRST_ARBITER,
    NEXT_OF_A,
    NEXT_OF_B,
    NORMAL,
    NORMAL_IMPULSE,
    SHAPE_A,
    SHAPE_B,
    SHAPE_NUMBER,
    STAMP,
    TANGENT_IMPULSE,
    WORD,
    Addresses,
    counts_at,
    doubles_at,
    words_at,
)

ONGOING = 1  # CP_ARBITER_STATE_NORMAL


@kernel
def sum_contacts(addresses: Addresses, rows: Ints, contact_sum: Floats) -> None:
    """Write the sum, in N, of the magnitudes of the normal forces on each body.

    Circles touch at one point, so each arbiter (pymunk's record of two touching shapes) has one
    contact.
    """
    for i in rows:
        arbiter, millinewtons = words_at(addresses[i])[FIRST_ARBITER], 0
        while arbiter:
            words, doubles = words_at(arbiter), doubles_at(arbiter)
            contact, x, y = doubles_at(words[CONTACT]), doubles[NORMAL], doubles[NORMAL + 1]
            jn, jt = contact[NORMAL_IMPULSE], contact[TANGENT_IMPULSE]
            impulse = abs((x * jn - y * jt) * x + (x * jt + y * jn) * y)
            millinewtons += int(1000 * impulse / DT)  # whole numbers sum the same in any order
            arbiter = words[NEXT_OF_A if words[BODY_A] == addresses[i] else NEXT_OF_B]
        contact_sum[i] = millinewtons / 1000


def corrections_of(addresses: Addresses) -> Floats:
    """Return each body's pending correction for overlaps: x, y and angle."""
    _copy_corrections(addresses, corrections := np.empty((len(addresses), 3)), False)
    return corrections


def set_corrections(addresses: Addresses, corrections: Floats) -> None:
    _copy_corrections(addresses, np.array(corrections, float).reshape(len(addresses), 3), True)


@kernel
def _copy_corrections(addresses: Addresses, corrections: Floats, into_bodies: bool) -> None:
    for n, address in enumerate(addresses):
        for k in range(3):
            if into_bodies:
                doubles_at(address)[CORRECTION + k] = corrections[n, k]
            else:
                corrections[n, k] = doubles_at(address)[CORRECTION + k]


def impulses_of(space: pymunk.Space) -> Floats:
    """Return a row for each contact: its two shapes, its age in steps, and its two impulses."""
    arbiters = _arbiters_of(space, _arbiters_of(space, 0)[1])[2:]
    rows = np.empty((len(arbiters), 5))
    _read_impulses(arbiters, lib.cpSpaceGetTimestamp(space._space), rows)
    return rows[np.lexsort((rows[:, 1], rows[:, 0]))]


def _arbiters_of(space: pymunk.Space, capacity: int) -> Addresses:
    """List a space's arbiters, which are pymunk's records of two touching shapes.

    The array holds `capacity`, the number of arbiters, and then as many addresses as fit.
    """
    listed = np.zeros(2 + capacity, np.int64)
    listed[0] = capacity
    lib.cpSpaceEachCachedArbiter(space._space, arbiter_callback(), ffi.from_buffer(listed))
    return listed


@cache
def arbiter_callback() -> Any:
    """Return the machine code by which pymunk lists its arbiters for a checkpoint."""
    return ffi.cast("cpArbiterIteratorFunc", callback(_list_arbiter))


def _list_arbiter(arbiter: int, listed: int) -> None:
    """Append a pair of shapes (a pymunk arbiter) to the array for `_arbiters_of`, if they touch."""
    cells = words_at(listed)
    if counts_at(arbiter + COUNT * WORD)[0]:
        if cells[1] < cells[0]:
            cells[2 + cells[1]] = arbiter
        cells[1] += 1


@kernel
def _read_impulses(arbiters: Addresses, now: int, rows: Floats) -> None:
    for n, arbiter in enumerate(arbiters):
        words = words_at(arbiter)
        a, b = words_at(words[SHAPE_A])[SHAPE_NUMBER], words_at(words[SHAPE_B])[SHAPE_NUMBER]
        contact = doubles_at(words[CONTACT])
        rows[n, 0], rows[n, 1], rows[n, 2] = (
            min(a, b),
            max(a, b),
            now - counts_at(arbiter + STAMP)[0],
        )
        rows[n, 3], rows[n, 4] = contact[NORMAL_IMPULSE], contact[TANGENT_IMPULSE]


class WarmStart:
    """A restorer of saved impulses, which gives each to its contact when that reappears.

    It stops after the number of steps in which pymunk would have forgotten them all.
    """

    def __init__(self, space: pymunk.Space, impulses: Floats) -> None:
        self._space, self._steps = space, 0
        self._saved = {(int(a), int(b)): rest for a, b, *rest in impulses.reshape(-1, 5).tolist()}
        lib.cpSpaceSetCurrentTimeStep(space._space, DT)
        space.on_collision(pre_solve=self._restore_impulse)

    def count_step(self) -> bool:
        """Count a step, and return whether any saved impulse may still be needed."""
        self._steps += 1
        if self._steps < self._space.collision_persistence:
            return True
        self._space.on_collision(pre_solve=pymunk.empty_callback)
        return False

    def _restore_impulse(self, arbiter: pymunk.Arbiter, space: pymunk.Space, data: Any) -> None:
        contact = arbiter._arbiter
        a, b = sorted((lib.cpShapeGetHashID(contact.a), lib.cpShapeGetHashID(contact.b)))
        if saved := self._saved.pop((a, b), None):
            age, normal, tangential = saved
            if age + self._steps < space.collision_persistence:
                contact.contacts.jnAcc, contact.contacts.jtAcc = normal, tangential
            if age + self._steps == 0:
                contact.state = ONGOING
