"""Personal space and giving way, as limits on how fast someone closes on each neighbour.

A walker keeps their personal space from everyone who has right of way over them, and moves off if
that person wants to come on. So room is made only where it is needed, and by a whole chain of
people at once. The chain of who yields to whom is what Bertrand Maury calls an influence graph.
"""

import math

import numpy as np

from components.arrays import NONE, Floats
from components.parameters.movement import SteeringParameters
from components.people.body import Bodies, Gaits
from components.people.perception import MAX_NEIGHBOURS, Perceptions
from components.people.person import Persons
from components.people.route import Routes
from systems.core.kernels import kernel
from systems.movement.steering.headway import half_extents, offset_to_person
from systems.movement.steering.poses import (
    RANK,
    UPRIGHT,
    WANTED_X,
    WANTED_Y,
    has_right_of_way,
)
from systems.spatial.geometry import length

SWEEPS = 4  # times that the limits are gone through, to find a velocity that meets them all
HEAD_ON = -0.7  # the cosine between two routes, below which they meet head-on
NORMAL_X, NORMAL_Y, MAX_SPEED = range(3)  # the columns of a table of limits


def empty_limits() -> Floats:
    """Return scratch space with a row for each neighbour: a direction, and a top speed along it."""
    return np.empty((MAX_NEIGHBOURS, 3))


@kernel
def keep_apart(
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    routes: Routes,
    poses: Floats,
    i: int,
    speed: float,
    space: float,
    gives_way: bool,
    limits: Floats,
    p: SteeringParameters,
) -> tuple[float, float, float]:
    """Return the velocity nearest to a speed along someone's heading that leaves others room.

    The third value is the rank that they borrow from someone whom they make room for, so that they
    can ask room of others in turn. It is infinite if they make room for nobody.
    """
    ex, ey = gaits.heading[i, 0], gaits.heading[i, 1]
    count, rank = 0, math.inf
    reach = bodies.radius[i] + space + max(speed, p.yielding_speed) * p.closing_time
    # When a step to the side has not made room, only a step back will. Nobody can back into a dense
    # crowd, so one person who comes the other way does not turn a whole stream back.
    may_back_off = gaits.blocked_time[i] > p.backing_after and senses.density[i] < p.backing_density
    for at in range(MAX_NEIGHBOURS):
        j = senses.neighbours[i, at]
        if j <= NONE:
            break
        dx, dy, along, across = offset_to_person(bodies, i, j, ex, ey)
        if dx * dx + dy * dy > (reach + bodies.radius[j]) ** 2 or not poses[j, UPRIGHT]:
            continue
        gap, nx, ny = _gap_between(bodies, poses, i, j, ex, ey, along, across)
        receding = max(bodies.velocity[j, 0] * nx + bodies.velocity[j, 1] * ny, 0.0)
        to_contact = max(gap, 0.0) / p.closing_time
        if has_right_of_way(persons, poses, i, j):
            limit = to_contact + receding + p.nudging_speed
        else:
            wanted = poses[j, WANTED_X] * nx + poses[j, WANTED_Y] * ny
            limit = max((gap - space) / p.closing_time + receding, 0.0)
            if may_back_off and gap < p.blocking_gap and _meets_head_on(routes, i, j, dx, dy):
                # Make room straight backwards, as if the other were walking into them.
                nx, ny = routes.direction[i, 0], routes.direction[i, 1]
                wanted, to_contact = -p.yielding_speed, 0.0
            if gives_way and to_contact + wanted < 0:
                limit, rank = to_contact + wanted, min(rank, poses[j, RANK] + p.rank_step)
        limits[count, NORMAL_X], limits[count, NORMAL_Y], limits[count, MAX_SPEED] = nx, ny, limit
        count += 1
    vx, vy = _within_limits(speed * ex, speed * ey, limits, count)
    share = min(max(speed, p.yielding_speed) / max(length(vx, vy), 1e-9), 1.0)
    return vx * share, vy * share, rank


@kernel
def _meets_head_on(routes: Routes, i: int, j: int, dx: float, dy: float) -> bool:
    """Return whether j, at an offset of (dx, dy), is ahead of i and is going the other way."""
    ex, ey = routes.direction[i, 0], routes.direction[i, 1]
    facing = ex * routes.direction[j, 0] + ey * routes.direction[j, 1]
    return bool(dx * ex + dy * ey > 0 and facing < HEAD_ON)


@kernel
def _gap_between(
    bodies: Bodies,
    poses: Floats,
    i: int,
    j: int,
    ex: float,
    ey: float,
    along: float,
    across: float,
) -> tuple[float, float, float]:
    """Return the gap between two bodies, and the unit vector along which person i would close it.

    The places where j would touch i are taken to form an ellipse about the direction (ex, ey).
    """
    own_across, own_along = half_extents(bodies, poses, i, ex, ey)
    their_across, their_along = half_extents(bodies, poses, j, ex, ey)
    per_depth, per_breadth = 1 / (own_along + their_along), 1 / (own_across + their_across)
    scaled = length(along * per_depth, across * per_breadth)
    forward, sideways = along * per_depth**2, across * per_breadth**2
    per_slope = 1 / max(length(forward, sideways), 1e-9)
    forward, sideways = forward * per_slope, sideways * per_slope
    gap = (scaled - 1) * scaled * per_slope
    return gap, forward * ex - sideways * ey, forward * ey + sideways * ex


@kernel
def _within_limits(vx: float, vy: float, limits: Floats, count: int) -> tuple[float, float]:
    """Return a velocity, cut back along each limit that it breaks. The first limit counts most."""
    for _ in range(SWEEPS):
        broken = False
        for n in range(count - 1, -1, -1):
            nx, ny = limits[n, NORMAL_X], limits[n, NORMAL_Y]
            excess = max(vx * nx + vy * ny - limits[n, MAX_SPEED], 0.0)
            vx, vy, broken = vx - excess * nx, vy - excess * ny, broken | (excess > 1e-3)
        if not broken:
            break
    return vx, vy
