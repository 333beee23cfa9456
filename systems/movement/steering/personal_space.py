"""Personal space and giving way, as limits on how fast someone closes on each neighbour.

A walker keeps their personal space from everyone who has right of way over them, and moves off if
that person wants to come on. So room is made only where it is needed, and by a whole chain of
people at once. The chain of who yields to whom is what Bertrand Maury calls an influence graph.
"""

import math

from components.arrays import Floats
from components.parameters.movement import SteeringParameters
from components.people.body import Bodies, Gaits
from components.people.perception import MAX_NEIGHBOURS, Perceptions
from components.people.route import Routes
from systems.core.kernels import kernel
from systems.movement.steering.neighbour_table import (
    BORROWED_RANK,
    DX,
    DY,
    GAP,
    IS_UPRIGHT,
    MAX_SPEED,
    NORMAL_X,
    NORMAL_Y,
    RADIUS,
    RANK,
    VELOCITY_X,
    VELOCITY_Y,
    WALKER_GOES_FIRST,
    WANTED_X,
    WANTED_Y,
    neighbour_extents,
    neighbour_offset,
    own_extents,
)
from systems.spatial.geometry import length

SWEEPS = 4  # times that the limits are gone through, to find a velocity that meets them all
HEAD_ON = -0.7  # the cosine between two routes, below which they meet head-on


@kernel
def keep_apart(
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    routes: Routes,
    poses: Floats,
    table: Floats,
    i: int,
    speed: float,
    space: float,
    gives_way: bool,
    p: SteeringParameters,
) -> tuple[float, float, float]:
    """Return the velocity nearest to a speed along someone's heading that leaves others room.

    The third value is the rank that they borrow from someone whom they make room for, so that they
    can ask room of others in turn. It is infinite if they make room for nobody.
    """
    ex, ey = gaits.heading[i, 0], gaits.heading[i, 1]
    own_across, own_along = own_extents(bodies, poses, i, ex, ey)
    _measure_gaps(table, ex, ey, own_across, own_along)
    reach = bodies.radius[i] + space + max(speed, p.yielding_speed) * p.closing_time
    _set_limits(table, reach, space, gives_way, p)
    # When a step to the side has not made room, only a step back will. Nobody can back into a dense
    # crowd, so one person who comes the other way does not turn a whole stream back.
    if gaits.blocked_time[i] > p.backing_after and senses.density[i] < p.backing_density:
        _back_off(senses, routes, table, i, gives_way, p)
    rank = math.inf
    for at in range(MAX_NEIGHBOURS):
        rank = min(rank, table[BORROWED_RANK + at])
    vx, vy = _within_limits(speed * ex, speed * ey, table)
    share = min(max(speed, p.yielding_speed) / max(length(vx, vy), 1e-9), 1.0)
    return vx * share, vy * share, rank


@kernel
def _back_off(
    senses: Perceptions,
    routes: Routes,
    table: Floats,
    i: int,
    gives_way: bool,
    p: SteeringParameters,
) -> None:
    """Make room straight backwards for each neighbour who meets a walker head-on and goes first."""
    ex, ey = routes.direction[i, 0], routes.direction[i, 1]
    for at, j in enumerate(senses.neighbours[i]):
        if table[MAX_SPEED + at] == math.inf or table[WALKER_GOES_FIRST + at]:
            continue
        is_ahead = table[GAP + at] < p.blocking_gap and neighbour_offset(table, at, ex, ey)[0] > 0
        if is_ahead and ex * routes.direction[j, 0] + ey * routes.direction[j, 1] < HEAD_ON:
            table[NORMAL_X + at], table[NORMAL_Y + at] = ex, ey
            if gives_way and p.yielding_speed > 0:
                table[MAX_SPEED + at] = -p.yielding_speed
                table[BORROWED_RANK + at] = table[RANK + at] + p.rank_step


@kernel
def _measure_gaps(table: Floats, ex: float, ey: float, own_across: float, own_along: float) -> None:
    """Fill in the gap to each neighbour, and the unit vector along which a walker would close it.

    The places where a neighbour would touch them are taken to form an ellipse about (ex, ey).
    """
    for at in range(MAX_NEIGHBOURS):
        along, across = neighbour_offset(table, at, ex, ey)
        their_across, their_along = neighbour_extents(table, at, ex, ey)
        per_depth, per_breadth = 1 / (own_along + their_along), 1 / (own_across + their_across)
        scaled = length(along * per_depth, across * per_breadth)
        forward, sideways = along * per_depth**2, across * per_breadth**2
        per_slope = 1 / max(length(forward, sideways), 1e-9)
        forward, sideways = forward * per_slope, sideways * per_slope
        table[GAP + at] = (scaled - 1) * scaled * per_slope
        table[NORMAL_X + at] = forward * ex - sideways * ey
        table[NORMAL_Y + at] = forward * ey + sideways * ex


@kernel
def _set_limits(
    table: Floats, reach: float, space: float, gives_way: bool, p: SteeringParameters
) -> None:
    """Fill in the top speed at which a walker may close on each neighbour, and any borrowed rank.

    A negative speed means that the walker must move off.
    """
    # The loop vectorises only if it reads nothing but the table.
    closing_time, nudging_speed, rank_step = p.closing_time, p.nudging_speed, p.rank_step
    for at in range(MAX_NEIGHBOURS):
        gap, nx, ny = table[GAP + at], table[NORMAL_X + at], table[NORMAL_Y + at]
        in_reach = table[DX + at] ** 2 + table[DY + at] ** 2 <= (reach + table[RADIUS + at]) ** 2
        matters, goes_first = (
            in_reach & (table[IS_UPRIGHT + at] != 0),
            table[WALKER_GOES_FIRST + at] != 0,
        )
        receding = max(table[VELOCITY_X + at] * nx + table[VELOCITY_Y + at] * ny, 0.0)
        to_contact = max(gap, 0.0) / closing_time
        nudging = to_contact + receding + nudging_speed
        keeping_space = max((gap - space) / closing_time + receding, 0.0)
        making_room = to_contact + (table[WANTED_X + at] * nx + table[WANTED_Y + at] * ny)
        makes_room = matters & gives_way & ~goes_first & (making_room < 0)
        limit = nudging if goes_first else keeping_space
        limit = making_room if makes_room else limit
        table[MAX_SPEED + at] = limit if matters else math.inf
        table[BORROWED_RANK + at] = table[RANK + at] + (rank_step if makes_room else math.inf)


@kernel
def _within_limits(vx: float, vy: float, table: Floats) -> tuple[float, float]:
    """Return a velocity, cut back along each limit that it breaks. The first limit counts most."""
    for _ in range(SWEEPS):
        broken = False
        for at in range(MAX_NEIGHBOURS - 1, -1, -1):
            nx, ny = table[NORMAL_X + at], table[NORMAL_Y + at]
            excess = vx * nx + vy * ny - table[MAX_SPEED + at]
            if excess > 0:
                vx, vy, broken = vx - excess * nx, vy - excess * ny, broken | (excess > 1e-3)
        if not broken:
            break
    return vx, vy
