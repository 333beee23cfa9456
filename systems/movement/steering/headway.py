"""The room that a walker has ahead, by which the headway rule sets their speed."""

import math

from components.arrays import Floats
from components.parameters.movement import SteeringParameters
from components.people.body import Bodies, Gaits
from components.people.perception import MAX_NEIGHBOURS, Perceptions
from components.people.route import Routes
from systems.core.kernels import kernel
from systems.movement.steering.neighbour_table import (
    CROWDING,
    DX,
    DY,
    IS_UPRIGHT,
    PREDICTED_ROOM,
    ROOM,
    VELOCITY_X,
    VELOCITY_Y,
    WALKER_GOES_FIRST,
    neighbour_extents,
    neighbour_offset,
    own_extents,
)
from systems.spatial.bitsets import lowest_bit
from systems.spatial.geometry import clamp, length


@kernel
def room_ahead(
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    routes: Routes,
    poses: Floats,
    table: Floats,
    i: int,
    standoff: float,
    p: SteeringParameters,
) -> tuple[float, float, bool, bool]:
    """Look along a walker's heading, and return four things about their neighbours there.

    They are the predicted gap to the nearest, the weighted number close ahead, whether the walker
    has right of way over all who block them, and whether one of those is facing them.
    """
    ex, ey = gaits.heading[i, 0], gaits.heading[i, 1]
    own_across, own_along = own_extents(bodies, poses, i, ex, ey)
    _measure_room(table, ex, ey, own_across, own_along, p)
    gap, crowd, may_squeeze, opposed = math.inf, 0.0, True, False
    blocking = 0  # One bit for each neighbour. A branch for each would often be mispredicted.
    for at in range(MAX_NEIGHBOURS):
        gap, crowd = min(gap, table[PREDICTED_ROOM + at]), crowd + table[CROWDING + at]
        blocking |= (table[ROOM + at] < standoff + p.blocking_gap) << at
    while blocking != 0:
        at = lowest_bit(blocking)
        blocking &= blocking - 1
        j, first = max(senses.neighbours[i, at], 0), table[WALKER_GOES_FIRST + at] != 0
        facing_me = routes.direction[j, 0] * ex + routes.direction[j, 1] * ey < 0.01
        may_squeeze &= first & ~(gaits.waits_turn[i] & gaits.waits_turn[j])
        opposed |= facing_me & (first | (routes.remaining[j] < math.inf))
    return gap, crowd, may_squeeze, opposed


@kernel
def _measure_room(
    table: Floats, ex: float, ey: float, own_across: float, own_along: float, p: SteeringParameters
) -> None:
    """Fill in how much each neighbour crowds a walker, and the room that they leave on the heading.

    That room is infinite if the neighbour is not in the walker's path.
    """
    for at in range(MAX_NEIGHBOURS):
        along, across = neighbour_offset(table, at, ex, ey)
        ahead = (along > 0) & (table[IS_UPRIGHT + at] != 0)
        distance = max(length(table[DX + at], table[DY + at]), 1e-9)
        crowding = along / distance * clamp(2 - 2 * distance / p.crowd_range, 0.0, 1.0)
        their_across, their_along = neighbour_extents(table, at, ex, ey)
        offset = abs(across) / (p.brushing_share * (own_across + their_across))
        in_path = ahead & (offset < 1) & (abs(across) <= p.max_path_offset)
        room = along - (own_along + their_along) * math.sqrt(abs(1 - offset**2))
        receding = table[VELOCITY_X + at] * ex + table[VELOCITY_Y + at] * ey
        table[CROWDING + at] = crowding if ahead else 0.0
        table[ROOM + at] = room = room if in_path else math.inf
        table[PREDICTED_ROOM + at] = room + receding * p.anticipation
