"""Finding the shapes that touch in a large crowd, in place of pymunk's spatial hash.

The hash files three shapes a body at every step, which is most of that step. This files bodies, and
hands pymunk only the circles that will touch. pymunk still makes and solves every contact.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
import pymunk
from pymunk._chipmunk_cffi import ffi

from components.body import Bodies
from components.clock import DT
from components.columns import Floats, Ints
from components.layout import Neighbours, Walls
from systems.kernels import callback, kernel
from systems.physics.memory import (
    ANGLE,
    CORRECTION,
    MOVING_INDEX,
    POSITION,
    SPIN,
    VELOCITY,
    Addresses,
    address_of,
    call,
    doubles_at,
    words_at,
)
from systems.spatial.geometry import row_of, towards
from systems.spatial.neighbours import index_points, members_along
from systems.spatial.walls import walls_near

MARGIN = 1e-6  # m, for rounding: pymunk itself drops a pair that only comes close
# An index begins with the address of a table of its functions. Ours has three more entries.
EACH, QUERY, FUNCTIONS = 2, 8, 11
UPDATE, PAIRS, PAIR_COUNT = range(FUNCTIONS, FUNCTIONS + 3)


class Parts(NamedTuple):
    """Where pymunk keeps things."""

    body: Addresses  # by row
    circles: Addresses  # by row: the torso, the left shoulder and the right
    segment: Addresses  # by piece of wall, or 0 if that is not in the space


class BroadPhase:
    def __init__(self, space: pymunk.Space) -> None:
        self._space = space
        self._pairs = np.empty((0, 2), np.int64)

    def step(self, walls: Walls, bodies: Bodies, shift: Floats, parts: Parts, rows: Ints) -> None:
        """Step the space, whose bodies are those of the rows."""
        count = self._find(walls, bodies, shift, parts, rows)
        index = ffi.cast("intptr_t **", self._space._space)[MOVING_INDEX]
        theirs = index[0]
        table = [*ffi.cast("intptr_t *", theirs)[0:FUNCTIONS], 0, self._pairs.ctypes.data, count]
        table[EACH], table[QUERY] = _callbacks()
        ours = ffi.new("intptr_t[]", table)
        try:
            index[0] = address_of(ours)
            self._space.step(DT)
        finally:
            index[0] = theirs

    def _find(self, walls: Walls, bodies: Bodies, shift: Floats, parts: Parts, rows: Ints) -> int:
        place, arm = np.empty((2, len(bodies.floor), 2))
        widest = _foresee(bodies, shift, parts.body, rows, place, arm)
        grid = index_points(place, bodies.floor, rows, len(shift))
        while True:
            count = _find_pairs(grid, walls, bodies, parts, place, arm, widest, self._pairs)
            if count <= len(self._pairs):
                return count
            self._pairs = np.empty((2 * count, 2), np.int64)


@kernel
def _foresee(
    bodies: Bodies, shift: Floats, addresses: Addresses, rows: Ints, place: Floats, arm: Floats
) -> float:
    """Where the step will put each body and its left shoulder. Gives the greatest half-breadth."""
    widest = 0.0
    for i in rows:
        body = doubles_at(addresses[i])
        for axis in range(2):
            moved = (body[VELOCITY + axis] + body[CORRECTION + axis]) * DT
            place[i, axis] = body[POSITION + axis] + moved - shift[bodies.floor[i], axis]
        angle = body[ANGLE] + (body[SPIN] + body[CORRECTION + 2]) * DT
        out = bodies.radius[i] - bodies.shoulder[i]
        arm[i, 0], arm[i, 1] = -out * math.sin(angle), out * math.cos(angle)
        widest = max(widest, _breadth(bodies, i))
    return widest


@kernel
def _breadth(bodies: Bodies, i: int) -> float:
    return float(max(bodies.radius[i], bodies.torso[i])) + MARGIN


@kernel
def _circle(
    bodies: Bodies, place: Floats, arm: Floats, i: int, part: int
) -> tuple[float, float, float]:
    side, radius = (0.0, 1.0, -1.0)[part], bodies.shoulder[i] if part else bodies.torso[i]
    return place[i, 0] + side * arm[i, 0], place[i, 1] + side * arm[i, 1], radius + MARGIN


@kernel
def _find_pairs(
    grid: Neighbours,
    walls: Walls,
    bodies: Bodies,
    parts: Parts,
    place: Floats,
    arm: Floats,
    widest: float,
    pairs: Addresses,
) -> int:
    """It counts them all, and lists as many as there is room for. The order is that of the grid."""
    count = 0
    for i in grid.members:
        floor, x, y, own = bodies.floor[i], place[i, 0], place[i, 1], _breadth(bodies, i)
        reach = own + widest
        for row in range(row_of(grid.raster, floor, y), row_of(grid.raster, floor, y + reach) + 1):
            for j in members_along(grid, row, x - reach, x + reach):
                dx, dy = place[j, 0] - x, place[j, 1] - y
                further_on = (dy > 0) | ((dy == 0) & (j > i))  # so that each pair is met once
                if further_on & (dx * dx + dy * dy < (own + _breadth(bodies, j)) ** 2):
                    count = _pair_circles(bodies, parts, place, arm, i, j, pairs, count)
        for s in walls_near(walls, floor, x, y):
            dx, dy = towards(walls.segment, s, x, y)
            for part in range(3 if parts.segment[s] and dx * dx + dy * dy < own**2 else 0):
                centre_x, centre_y, radius = _circle(bodies, place, arm, i, part)
                dx, dy = towards(walls.segment, s, centre_x, centre_y)
                touch = dx * dx + dy * dy < radius**2
                count = _add(pairs, count, parts.circles[i, part], parts.segment[s], touch)
    return count


@kernel
def _pair_circles(
    bodies: Bodies,
    parts: Parts,
    place: Floats,
    arm: Floats,
    i: int,
    j: int,
    pairs: Addresses,
    count: int,
) -> int:
    for own in range(3):
        x1, y1, r1 = _circle(bodies, place, arm, i, own)
        for theirs in range(3):
            x2, y2, r2 = _circle(bodies, place, arm, j, theirs)
            touch = (x2 - x1) ** 2 + (y2 - y1) ** 2 < (r1 + r2) ** 2
            count = _add(pairs, count, parts.circles[i, own], parts.circles[j, theirs], touch)
    return count


@kernel
def _add(pairs: Addresses, count: int, a: int, b: int, touch: bool) -> int:
    """To write each, and count only some, is quicker than a branch that is hard to foresee."""
    if count < len(pairs):
        pairs[count, 0], pairs[count, 1] = a, b
    return count + touch


@cache
def _callbacks() -> tuple[int, int]:
    return callback(_keep_update), callback(_hand_over)


def _keep_update(index: int, update: int, _: int) -> None:
    """pymunk asks for every shape to be brought up to its body. Only those that touch need be."""
    words_at(words_at(index)[0])[UPDATE] = update


def _hand_over(index: int, collide: int, space: int) -> None:
    table = words_at(words_at(index)[0])
    pairs = words_at(table[PAIRS])
    for n in range(table[PAIR_COUNT]):
        a, b = pairs[2 * n], pairs[2 * n + 1]
        call(table[UPDATE], (a, 0))
        call(table[UPDATE], (b, 0))
        call(collide, (a, b, 0, space))
