"""The room that a walker has ahead, by which the headway rule sets their speed."""

import math

from components.arrays import NONE, Floats
from components.parameters.movement import SteeringParameters
from components.people.body import Bodies, Gaits
from components.people.perception import MAX_NEIGHBOURS, Perceptions
from components.people.person import Persons
from components.people.route import Routes
from systems.core.kernels import kernel
from systems.movement.steering.poses import (
    FACING_X,
    FACING_Y,
    UPRIGHT,
    has_right_of_way,
)
from systems.spatial.bitsets import lowest_bit
from systems.spatial.geometry import clamp, length


@kernel
def half_extents(
    bodies: Bodies, poses: Floats, i: int, ex: float, ey: float
) -> tuple[float, float]:
    """Return how far a body reaches across, and along, the direction (ex, ey)."""
    square_on = abs(poses[i, FACING_X] * ex + poses[i, FACING_Y] * ey)
    side_on = abs(poses[i, FACING_X] * ey - poses[i, FACING_Y] * ex)
    arm, torso = bodies.radius[i] - bodies.shoulder_radius[i], bodies.torso_radius[i]
    across, along = (
        bodies.shoulder_radius[i] + arm * square_on,
        bodies.shoulder_radius[i] + arm * side_on,
    )
    return max(torso, across), max(torso, along)


@kernel
def offset_to_person(
    bodies: Bodies, i: int, j: int, ex: float, ey: float
) -> tuple[float, float, float, float]:
    """Return where person j is from i: in x and y, then along and across the direction (ex, ey)."""
    dx = bodies.position[j, 0] - bodies.position[i, 0]
    dy = bodies.position[j, 1] - bodies.position[i, 1]
    return dx, dy, dx * ex + dy * ey, dy * ex - dx * ey


@kernel
def room_ahead(
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    routes: Routes,
    poses: Floats,
    i: int,
    standoff: float,
    p: SteeringParameters,
) -> tuple[float, float, bool, bool]:
    """Look along a walker's heading, and return four things about the people there.

    They are the predicted gap to the nearest, the weighted number close ahead, whether the walker
    has right of way over all who block them, and whether one of those is facing them.
    """
    ex, ey = gaits.heading[i, 0], gaits.heading[i, 1]
    own_across, own_along = half_extents(bodies, poses, i, ex, ey)
    gap, crowd, may_squeeze, opposed = math.inf, 0.0, True, False
    in_path = 0  # One bit for each neighbour. A branch for each would often be mispredicted.
    for at in range(MAX_NEIGHBOURS):
        j = senses.neighbours[i, at]
        if j <= NONE:
            break
        dx, dy, along, across = offset_to_person(bodies, i, j, ex, ey)
        ahead, distance = (along > 0) & (poses[j, UPRIGHT] != 0), max(length(dx, dy), 1e-9)
        crowd += ahead * along / distance * clamp(2 - 2 * distance / p.crowd_range, 0.0, 1.0)
        widest = (
            p.brushing_share * (own_across + max(bodies.radius[j], bodies.torso_radius[j])) + 1e-9
        )
        in_path |= (ahead & (abs(across) <= min(widest, p.max_path_offset))) << at
    while in_path != 0:
        j = max(senses.neighbours[i, lowest_bit(in_path)], 0)
        in_path &= in_path - 1
        _, _, along, across = offset_to_person(bodies, i, j, ex, ey)
        their_across, their_along = half_extents(bodies, poses, j, ex, ey)
        offset = abs(across) / (p.brushing_share * (own_across + their_across))
        if offset < 1:
            room = along - (own_along + their_along) * math.sqrt(1 - offset**2)
            receding = bodies.velocity[j, 0] * ex + bodies.velocity[j, 1] * ey
            gap = min(gap, room + receding * p.anticipation)
            if room < standoff + p.blocking_gap:
                first = has_right_of_way(persons, poses, i, j)
                facing_me = routes.direction[j, 0] * ex + routes.direction[j, 1] * ey < 0.01
                may_squeeze &= first and not (gaits.waits_turn[i] and gaits.waits_turn[j])
                opposed |= facing_me and (first or routes.remaining[j] < math.inf)
    return gap, crowd, may_squeeze, opposed
