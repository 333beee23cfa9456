"""Each person's nearest neighbours, and how dense and unruly the crowd is round them."""

import math
from typing import NamedTuple

import numpy as np

from components.body import Bodies
from components.clock import MIND_TICKS
from components.columns import NONE, Bools, Floats, Ints
from components.layout import Neighbours, Seams, Walls
from components.parameters import VisionParameters
from components.perception import NEAR, Perceptions
from systems.kernels import kernel
from systems.spatial.geometry import crossing, leftwards, length, row_of, towards
from systems.spatial.neighbours import members_along
from systems.spatial.walls import cast, in_the_open, is_clear

LOCAL = 1.5  # m: the radius within which occupancy is counted
RAYS = 8  # that measure the floor within it
GAUGE_TICKS = 4 * MIND_TICKS
KERNEL = 1.0  # m: the R of Helbing's Gaussian, for crowd pressure
SHORTLIST = 48


class Shortlist(NamedTuple):
    """Room for the people found so far, with the squares of their distances."""

    rows: Ints
    squares: Floats
    nearest: Floats  # those squares, in order


def shortlist() -> Shortlist:
    return Shortlist(np.empty(SHORTLIST, np.int32), np.empty(SHORTLIST), np.empty(NEAR))


@kernel
def find_nearest(
    grid: Neighbours,
    walls: Walls,
    seams: Seams,
    opaque: Bools,
    bodies: Bodies,
    senses: Perceptions,
    rows: Ints,
    found: Shortlist,
    p: VisionParameters,
) -> None:
    """Those on one's own side of the walls, even across a seam."""
    for i in rows:
        floor, x, y = bodies.floor[i], bodies.position[i, 0], bodies.position[i, 1]
        near = senses.near[i]
        # The last density says how far to look to fill the list.
        reach = min(p.near_range, math.sqrt(2 * NEAR / (math.pi * max(senses.density[i], 0.1))))
        count = _gather(grid, seams, NONE, bodies, i, reach, near, found, 0)
        for s in range(seams.start[floor], seams.start[floor + 1]):
            dx, dy = towards(seams.segment, s, x, y)
            if length(dx, dy) < reach and leftwards(seams.segment, s, dx, dy) >= 0:
                count = _gather(grid, seams, s, bodies, i, reach, near, found, count)
        count = _rank(found, count, near)
        furthest, kept = found.nearest[NEAR - 1] if count == NEAR else reach**2, 0
        around = math.sqrt(furthest)
        unwalled = in_the_open(walls, floor, x, y, 0.0, 0.0, around)
        for j in near[:count]:
            dx, dy = bodies.position[j, 0] - x, bodies.position[j, 1] - y
            beyond = bodies.floor[j] != floor
            if unwalled or beyond or is_clear(walls, opaque, floor, x, y, dx, dy, 0.0):
                near[kept] = j
                kept += 1
        for at in range(kept, NEAR):
            near[at] = NONE
        senses.density[i] = (kept + 0.5) / (math.pi * max(furthest, 0.25))


@kernel
def _gather(
    grid: Neighbours,
    seams: Seams,
    seam: int,
    bodies: Bodies,
    i: int,
    reach: float,
    near: Ints,
    found: Shortlist,
    count: int,
) -> int:
    """Add to the list those on one's own layer or, given a seam, those seen through it."""
    floor = bodies.floor[i] if seam == NONE else seams.beyond[seam]
    x, y = bodies.position[i, 0], bodies.position[i, 1]
    furthest = reach**2
    for row in range(
        row_of(grid.raster, floor, y - reach), row_of(grid.raster, floor, y + reach) + 1
    ):
        for j in members_along(grid, row, x - reach, x + reach):
            dx, dy = bodies.position[j, 0] - x, bodies.position[j, 1] - y
            square = dx * dx + dy * dy
            wanted = (square < furthest) & (j != i)
            if seam != NONE and wanted:
                far = math.sqrt(square)
                wanted = 0 <= crossing(seams.segment, seam, x, y, dx / far, dy / far) <= far
            found.rows[count], found.squares[count] = j, square
            count += wanted
            if count == SHORTLIST:
                count = _rank(found, count, near)
                for at in range(count):
                    found.rows[at], found.squares[at] = near[at], found.nearest[at]
                furthest = found.nearest[NEAR - 1]
    return count


@kernel
def _rank(found: Shortlist, count: int, near: Ints) -> int:
    """Put the nearest in order. For so few, counting who is nearer beats a sort's branches."""
    taken = 0
    for a in range(count):
        square, place = found.squares[a], 0
        for b in range(count):
            place += found.squares[b] < square
        while taken >> place & 1:  # a tie
            place += 1
        taken |= 1 << place
        if place < NEAR:
            near[place], found.nearest[place] = found.rows[a], square
    return min(count, NEAR)


@kernel
def gauge_crowd(
    walls: Walls, opaque: Bools, bodies: Bodies, senses: Perceptions, rows: Ints, tick: int
) -> None:
    """Occupancy and crowd pressure. Nothing but the overlays reads them, so they lag a little."""
    for i in rows:
        if i % GAUGE_TICKS != tick % GAUGE_TICKS and tick >= MIND_TICKS:
            continue
        floor, x, y = bodies.floor[i], bodies.position[i, 0], bodies.position[i, 1]
        mean_x, mean_y = bodies.velocity[i, 0], bodies.velocity[i, 1]
        weights, mean_square, count, radius = 1.0, mean_x**2 + mean_y**2, 1.0, LOCAL
        for at, j in enumerate(senses.near[i]):
            if j == NONE:
                break
            far = length(bodies.position[j, 0] - x, bodies.position[j, 1] - y)
            weight = math.exp(-((far / KERNEL) ** 2))
            vx, vy = bodies.velocity[j, 0], bodies.velocity[j, 1]
            weights, mean_x, mean_y = weights + weight, mean_x + weight * vx, mean_y + weight * vy
            mean_square += weight * (vx * vx + vy * vy)
            if far < LOCAL:
                count += 1.0
                if at == NEAR - 1:  # the list is full, so count only as far as it goes
                    count, radius = count - 0.5, far
        area = 0.0
        for ray in range(RAYS):
            bearing = math.tau * (ray + tick // GAUGE_TICKS % 2 / 2 + 0.25) / RAYS
            free = cast(walls, opaque, floor, x, y, math.cos(bearing), math.sin(bearing), radius)
            area += math.pi * free**2 / RAYS
        share = 1.0 if tick < MIND_TICKS else 0.5
        senses.occupancy[i] += share * (count / max(area, 0.3) - senses.occupancy[i])
        variance = max(mean_square / weights - (mean_x**2 + mean_y**2) / weights**2, 0.0)
        pressure = senses.occupancy[i] * variance
        senses.pressure[i] = max(senses.pressure[i] + share * (pressure - senses.pressure[i]), 1e-9)
