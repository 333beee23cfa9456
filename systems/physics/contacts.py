"""What pymunk carries from one step to the next, which the columns do not hold.

Its solver starts each contact from the impulse that it had last, and each body owes a correction
for its overlaps. pymunk has no public way to either, so its version is pinned.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pymunk
from pymunk._chipmunk_cffi import ffi, lib

from components.clock import DT
from components.columns import Floats

CORRECTION = slice(24, 27)  # of the doubles in a cpBody: v_bias and w_bias
ONGOING = 1  # CP_ARBITER_STATE_NORMAL


def corrections_of(bodies: Iterable[pymunk.Body]) -> Floats:
    owed = [[*ffi.cast("double *", body._body)[CORRECTION]] for body in bodies]
    return np.array(owed, float).reshape(-1, 3)


def set_corrections(bodies: Iterable[pymunk.Body], corrections: Floats) -> None:
    for body, owed in zip(bodies, corrections.reshape(-1, 3).tolist(), strict=True):
        ffi.cast("double *", body._body)[CORRECTION] = owed


def impulses_of(space: pymunk.Space) -> Floats:
    """A row for each contact: its two shapes, the steps since it touched, and its two impulses."""
    now, number = lib.cpSpaceGetTimestamp(space._space), lib.cpShapeGetHashID
    rows = [
        (*sorted((number(c.a), number(c.b))), now - c.stamp, c.contacts.jnAcc, c.contacts.jtAcc)
        for c in space._get_arbiters()
        if c.count  # which is at most one, between circles and segments
    ]
    return np.array(sorted(rows), float).reshape(-1, 5)


class WarmStart:
    """Hands saved impulses to their contacts as these come back, until all would be forgotten."""

    def __init__(self, space: pymunk.Space, impulses: Floats) -> None:
        self._space, self._steps = space, 0
        self._saved = {(int(a), int(b)): rest for a, b, *rest in impulses.reshape(-1, 5).tolist()}
        lib.cpSpaceSetCurrentTimeStep(space._space, DT)
        space.on_collision(pre_solve=self._warm)

    def stepped(self) -> bool:
        """Count a step, and say whether there is more to do."""
        self._steps += 1
        if self._steps < self._space.collision_persistence:
            return True
        self._space.on_collision(pre_solve=pymunk.empty_callback)
        return False

    def _warm(self, arbiter: pymunk.Arbiter, space: pymunk.Space, data: Any) -> None:
        contact = arbiter._arbiter
        a, b = sorted((lib.cpShapeGetHashID(contact.a), lib.cpShapeGetHashID(contact.b)))
        if saved := self._saved.pop((a, b), None):
            age, normal, tangential = saved
            if age + self._steps < space.collision_persistence:
                contact.contacts.jnAcc, contact.contacts.jtAcc = normal, tangential
            if age + self._steps == 0:
                contact.state = ONGOING
