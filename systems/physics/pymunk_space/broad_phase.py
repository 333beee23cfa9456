"""Finding the shapes that touch in a large crowd, in place of pymunk's spatial hash.

The hash indexes three shapes for each body at every step, which takes most of that step. This
module indexes whole bodies, and hands pymunk only the circles that will touch. pymunk still makes
and solves every contact.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
import pymunk
from pymunk._chipmunk_cffi import ffi

from components.arrays import Floats, Ints
from components.clock import DT
from components.people.body import Bodies
from components.resources.layout import Raster, SpatialGrid, Walls
from systems.core.kernels import callback, kernel
from systems.physics.pymunk_space.memory_layout import (
    ANGLE,
    ANGULAR_VELOCITY,
    CORRECTION,
    MOVING_INDEX,
    POSITION,
    VELOCITY,
    WORD,
    Addresses,
    address_of,
    call,
    doubles_at,
    words_at,
)
from systems.spatial.bitsets import lowest_bit
from systems.spatial.geometry import row_of, towards
from systems.spatial.neighbour_grid import fill_grid, members_along, raster_for
from systems.spatial.walls import walls_near

MARGIN = 1e-6  # m, for rounding: pymunk itself drops a pair that only comes close
# A spatial index begins with the address of a table of its functions. These are positions in that
# table. The replacement table has three more entries.
EACH, QUERY, FUNCTIONS = 2, 8, 11
UPDATE, PAIRS, PAIR_COUNT = range(FUNCTIONS, FUNCTIONS + 3)


class ShapeAddresses(NamedTuple):
    """The memory addresses of pymunk's bodies and shapes."""

    body: Addresses  # by row
    circles: Addresses  # by row: the torso, the left shoulder and the right
    segment: Addresses  # by wall segment, or 0 if the segment is not in the space


class BroadPhase:
    """A stand-in for pymunk's spatial index, which is swapped in for the length of a step."""

    def __init__(self, space: pymunk.Space) -> None:
        self._space = space
        self._pairs, self._cells = np.empty((0, 2), np.int64), np.empty(0, np.int32)
        self._table = ffi.new("intptr_t[]", FUNCTIONS + 3)
        self._callbacks = _callbacks()

    def step(
        self, walls: Walls, bodies: Bodies, shift: Floats, shapes: ShapeAddresses, rows: Ints
    ) -> None:
        """Step the space, which must hold the bodies of exactly these rows."""
        poses, members = np.empty((2, len(bodies.layer), 2)), np.empty_like(rows)
        while True:
            cells, pairs = _list_pairs(
                walls, bodies, shift, shapes, rows, poses, self._cells, members, self._pairs
            )
            if cells > len(self._cells):
                self._cells = np.empty(2 * cells, np.int32)
            elif pairs > len(self._pairs):
                self._pairs = np.empty((2 * pairs, 2), np.int64)
            else:
                break
        # The index is given a copy of its table of functions, with two of them changed.
        index = ffi.cast("intptr_t **", self._space._space)[MOVING_INDEX]
        original, table = index[0], self._table
        ffi.memmove(table, ffi.cast("void *", original), FUNCTIONS * WORD)
        table[EACH], table[QUERY] = self._callbacks
        table[PAIRS], table[PAIR_COUNT] = address_of(ffi.from_buffer(self._pairs)), pairs
        index[0] = address_of(table)
        try:
            self._space.step(DT)
        finally:
            index[0] = original


@kernel
def _list_pairs(
    walls: Walls,
    bodies: Bodies,
    shift: Floats,
    shapes: ShapeAddresses,
    rows: Ints,
    poses: Floats,
    cells: Ints,
    members: Ints,
    pairs: Addresses,
) -> tuple[int, int]:
    """Fill `pairs` with the shapes that will touch. Return the cells and the pairs that it needs.

    The list is whole only if `cells` and `pairs` have room for that many.
    """
    if not len(rows):
        return 0, 0
    place, arm = poses[0], poses[1]
    widest = _predict_poses(bodies, shift, shapes.body, rows, place, arm)
    raster = Raster(*raster_for(place, rows, len(shift)))
    needed = raster.columns * raster.rows * len(shift) + 1
    if needed > len(cells):
        return needed, 0
    grid = SpatialGrid(raster, cells[:needed], members)
    fill_grid(grid, place, bodies.layer, rows)
    return needed, _find_pairs(grid, walls, bodies, shapes, place, arm, widest, pairs)


@kernel
def _predict_poses(
    bodies: Bodies, shift: Floats, addresses: Addresses, rows: Ints, place: Floats, arm: Floats
) -> float:
    """Predict each body's position after the step, and the offset `arm` to its left shoulder.

    Return the greatest bounding radius of any body.
    """
    widest = 0.0
    for i in rows:
        body = doubles_at(addresses[i])
        for axis in range(2):
            moved = (body[VELOCITY + axis] + body[CORRECTION + axis]) * DT
            place[i, axis] = body[POSITION + axis] + moved - shift[bodies.layer[i], axis]
        angle = body[ANGLE] + (body[ANGULAR_VELOCITY] + body[CORRECTION + 2]) * DT
        out = bodies.radius[i] - bodies.shoulder_radius[i]
        arm[i, 0], arm[i, 1] = -out * math.sin(angle), out * math.cos(angle)
        widest = max(widest, _bounding_radius(bodies, i))
    return widest


@kernel
def _bounding_radius(bodies: Bodies, i: int) -> float:
    return float(max(bodies.radius[i], bodies.torso_radius[i])) + MARGIN


@kernel
def _circle(
    bodies: Bodies, place: Floats, arm: Floats, i: int, part: int
) -> tuple[float, float, float]:
    """Return the centre and radius of a body's torso (part 0) or of a shoulder (1 or 2)."""
    side = -1.0 if part == 2 else float(part)
    radius = bodies.shoulder_radius[i] if part else bodies.torso_radius[i]
    return place[i, 0] + side * arm[i, 0], place[i, 1] + side * arm[i, 1], radius + MARGIN


@kernel
def _find_pairs(
    grid: SpatialGrid,
    walls: Walls,
    bodies: Bodies,
    shapes: ShapeAddresses,
    place: Floats,
    arm: Floats,
    widest: float,
    pairs: Addresses,
) -> int:
    """List as many touching pairs as `pairs` has room for, in grid order, and count them all."""
    count = 0
    for i in grid.members:
        layer, x, y, own = bodies.layer[i], place[i, 0], place[i, 1], _bounding_radius(bodies, i)
        reach = own + widest
        for row in range(row_of(grid.raster, layer, y), row_of(grid.raster, layer, y + reach) + 1):
            for j in members_along(grid, row, x - reach, x + reach):
                dx, dy = place[j, 0] - x, place[j, 1] - y
                further_on = (dy > 0) | ((dy == 0) & (j > i))  # so that each pair is met once
                if further_on & (dx * dx + dy * dy < (own + _bounding_radius(bodies, j)) ** 2):
                    count = _pair_circles(bodies, shapes, place, arm, i, j, pairs, count)
        for s in walls_near(walls, layer, x, y):
            dx, dy = towards(walls.segment, s, x, y)
            for part in range(3 if shapes.segment[s] and dx * dx + dy * dy < own**2 else 0):
                centre_x, centre_y, radius = _circle(bodies, place, arm, i, part)
                dx, dy = towards(walls.segment, s, centre_x, centre_y)
                touch = dx * dx + dy * dy < radius**2
                count = _add_pair(pairs, count, shapes.circles[i, part], shapes.segment[s], touch)
    return count


@kernel
def _pair_circles(
    bodies: Bodies,
    shapes: ShapeAddresses,
    place: Floats,
    arm: Floats,
    i: int,
    j: int,
    pairs: Addresses,
    count: int,
) -> int:
    """Add each pair of circles by which two bodies touch, and return the new count."""
    touching = 0  # a bit for each of the nine pairs, of which one or two at most are usually set
    for own in range(3):
        x1, y1, r1 = _circle(bodies, place, arm, i, own)
        for theirs in range(3):
            x2, y2, r2 = _circle(bodies, place, arm, j, theirs)
            touching |= ((x2 - x1) ** 2 + (y2 - y1) ** 2 < (r1 + r2) ** 2) << (4 * own + theirs)
    while touching != 0:
        bit, touching = lowest_bit(touching), touching & (touching - 1)
        a, b = shapes.circles[i, bit >> 2], shapes.circles[j, bit & 3]
        count = _add_pair(pairs, count, a, b, True)
    return count


@kernel
def _add_pair(pairs: Addresses, count: int, a: int, b: int, touch: bool) -> int:
    """Write a pair, and count it only if it touches.

    That is quicker than a hard-to-predict branch.
    """
    if count < len(pairs):
        pairs[count, 0], pairs[count, 1] = a, b
    return count + touch


@cache
def _callbacks() -> tuple[int, int]:
    return callback(_save_update_function), callback(_collide_pairs)


def _save_update_function(index: int, update: int, _: int) -> None:
    """Stand in for the index's loop over all shapes, and only save pymunk's update function.

    pymunk asks for every shape to be moved to its body, but only the shapes that touch need be.
    """
    words_at(words_at(index)[0])[UPDATE] = update


def _collide_pairs(index: int, collide: int, space: int) -> None:
    """Stand in for the index's query: update each listed pair of shapes, and collide them."""
    table = words_at(words_at(index)[0])
    pairs = words_at(table[PAIRS])
    for n in range(table[PAIR_COUNT]):
        a, b = pairs[2 * n], pairs[2 * n + 1]
        call(table[UPDATE], (a, 0))
        call(table[UPDATE], (b, 0))
        call(collide, (a, b, 0, space))
