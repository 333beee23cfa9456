"""Finding each person's nearest neighbours."""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.parameters.perception import VisionParameters
from components.people.body import Bodies
from components.people.perception import MAX_NEIGHBOURS, Perceptions
from components.resources.layout import Portals, SpatialGrid, Walls
from systems.core.kernels import kernel
from systems.spatial.geometry import crossing, leftwards, length, row_of, towards
from systems.spatial.neighbour_grid import members_along
from systems.spatial.walls import in_the_open, is_clear

SHORTLIST_SIZE = 48  # people gathered before the list is cut to the nearest
NEAREST = SHORTLIST_SIZE  # where the smallest squared distances begin, in a shortlist's `squares`


def empty_shortlist() -> tuple[Ints, Floats]:
    """Return scratch space for the people found so far, and for the squares of their distances."""
    return np.empty(SHORTLIST_SIZE, np.int32), np.empty(SHORTLIST_SIZE + MAX_NEIGHBOURS)


@kernel
def find_neighbours(
    grid: SpatialGrid,
    walls: Walls,
    portals: Portals,
    opaque: Bools,
    bodies: Bodies,
    senses: Perceptions,
    rows: Ints,
    found: Ints,
    squares: Floats,
    p: VisionParameters,
) -> None:
    """List each person's nearest neighbours, and estimate the density round them.

    A neighbour is on the same side of the walls, and may be just across the join of a floor and a
    stair.
    """
    for i in rows:
        layer, x, y = bodies.layer[i], bodies.position[i, 0], bodies.position[i, 1]
        near = senses.neighbours[i]
        # The last density says how far to look to fill the list.
        reach = min(
            p.near_range, math.sqrt(2 * MAX_NEIGHBOURS / (math.pi * max(senses.density[i], 0.1)))
        )
        count = _add_candidates(grid, portals, NONE, bodies, i, reach, near, found, squares, 0)
        for s in range(portals.start[layer], portals.start[layer + 1]):
            dx, dy = towards(portals.segment, s, x, y)
            if length(dx, dy) < reach and leftwards(portals.segment, s, dx, dy) >= 0:
                count = _add_candidates(
                    grid, portals, s, bodies, i, reach, near, found, squares, count
                )
        count = _sort_nearest(found, squares, count, near)
        furthest = squares[NEAREST + MAX_NEIGHBOURS - 1] if count == MAX_NEIGHBOURS else reach**2
        kept = 0
        radius = math.sqrt(furthest)
        unwalled = in_the_open(walls, layer, x, y, 0.0, 0.0, radius)
        for j in near[:count]:
            dx, dy = bodies.position[j, 0] - x, bodies.position[j, 1] - y
            beyond = bodies.layer[j] != layer
            if unwalled or beyond or is_clear(walls, opaque, layer, x, y, dx, dy, 0.0):
                near[kept] = j
                kept += 1
        for at in range(kept, MAX_NEIGHBOURS):
            near[at] = NONE
        senses.density[i] = (kept + 0.5) / (math.pi * max(furthest, 0.25))


@kernel
def _add_candidates(
    grid: SpatialGrid,
    portals: Portals,
    portal: int,
    bodies: Bodies,
    i: int,
    reach: float,
    near: Ints,
    found: Ints,
    squares: Floats,
    count: int,
) -> int:
    """Add to the shortlist the people near person i, and return its new length.

    They are taken from i's own floor or stair or, if a portal (a stair's end) is given, from beyond
    it.
    """
    layer = bodies.layer[i] if portal == NONE else portals.beyond[portal]
    x, y = bodies.position[i, 0], bodies.position[i, 1]
    furthest = reach**2
    for row in range(
        row_of(grid.raster, layer, y - reach), row_of(grid.raster, layer, y + reach) + 1
    ):
        for j in members_along(grid, row, x - reach, x + reach):
            dx, dy = bodies.position[j, 0] - x, bodies.position[j, 1] - y
            square = dx * dx + dy * dy
            wanted = (square < furthest) & (j != i)
            if portal != NONE and wanted:
                distance = math.sqrt(square)
                wanted = (
                    0
                    <= crossing(portals.segment, portal, x, y, dx / distance, dy / distance)
                    <= distance
                )
            found[count], squares[count] = j, square
            count += wanted
            if count == SHORTLIST_SIZE:
                count = _sort_nearest(found, squares, count, near)
                for at in range(count):
                    found[at], squares[at] = near[at], squares[NEAREST + at]
                furthest = squares[NEAREST + MAX_NEIGHBOURS - 1]
    return count


@kernel
def _sort_nearest(found: Ints, squares: Floats, count: int, near: Ints) -> int:
    """Write the nearest of the shortlist to `near` in order, and return how many there are.

    For so few people, counting who is nearer is quicker than a sort's branches.
    """
    taken = 0
    for a in range(count):
        square, place = squares[a], 0
        for b in range(count):
            place += squares[b] < square
        while taken >> place & 1:  # a tie
            place += 1
        taken |= 1 << place
        if place < MAX_NEIGHBOURS:
            near[place], squares[NEAREST + place] = found[a], square
    return min(count, MAX_NEIGHBOURS)
