"""A walker's neighbours, copied into a small table so that the loops over them vectorise.

The table is one scratch array. Each name below is the offset of a column, which has a cell for each
place in the walker's list of neighbours. Loops over the table must have no branches.
"""

import numpy as np

from components.arrays import NONE, Floats
from components.people.body import Bodies
from components.people.perception import MAX_NEIGHBOURS, Perceptions
from components.people.person import Persons
from systems.core.kernels import kernel
from systems.movement.steering import poses as pose

COLUMN_COUNT = 22
(
    # These are copied from the neighbour. DX and DY are their offset from the walker.
    IS_UPRIGHT, DX, DY, FACING_X, FACING_Y, RADIUS, SHOULDER_RADIUS, TORSO_RADIUS, VELOCITY_X,
    VELOCITY_Y, WANTED_X, WANTED_Y, RANK,
    # This is 1 if the walker has right of way over the neighbour.
    WALKER_GOES_FIRST,
    # These are the gap between the two bodies, and the direction in which the walker closes it.
    GAP, NORMAL_X, NORMAL_Y,
    # The headway rule works these out.
    CROWDING, ROOM, PREDICTED_ROOM,
    # The rule of personal space works these out.
    MAX_SPEED, BORROWED_RANK,
) = range(0, COLUMN_COUNT * MAX_NEIGHBOURS, MAX_NEIGHBOURS)  # fmt: skip


def empty_neighbour_table() -> Floats:
    return np.zeros(COLUMN_COUNT * MAX_NEIGHBOURS)


@kernel
def copy_neighbours(
    persons: Persons, bodies: Bodies, senses: Perceptions, poses: Floats, i: int, table: Floats
) -> None:
    """Copy what walker i sees of their neighbours into `table`.

    An empty place in their list is filled as if by someone who is not upright.
    """
    x, y = bodies.position[i, 0], bodies.position[i, 1]
    rank, key = poses[i, pose.RANK], persons.key[i]
    for at in range(MAX_NEIGHBOURS):
        listed = senses.neighbours[i, at]
        j = max(listed, 0)
        table[IS_UPRIGHT + at] = poses[j, pose.UPRIGHT] * (listed > NONE)
        table[DX + at], table[DY + at] = bodies.position[j, 0] - x, bodies.position[j, 1] - y
        table[FACING_X + at], table[FACING_Y + at] = (
            poses[j, pose.FACING_X],
            poses[j, pose.FACING_Y],
        )
        table[RADIUS + at], table[TORSO_RADIUS + at] = bodies.radius[j], bodies.torso_radius[j]
        table[SHOULDER_RADIUS + at] = bodies.shoulder_radius[j]
        table[VELOCITY_X + at], table[VELOCITY_Y + at] = (
            bodies.velocity[j, 0],
            bodies.velocity[j, 1],
        )
        table[WANTED_X + at], table[WANTED_Y + at] = (
            poses[j, pose.WANTED_X],
            poses[j, pose.WANTED_Y],
        )
        table[RANK + at] = their_rank = poses[j, pose.RANK]
        table[WALKER_GOES_FIRST + at] = pose.has_right_of_way(rank, key, their_rank, persons.key[j])


@kernel
def _half_extents(
    facing_x: float,
    facing_y: float,
    radius: float,
    shoulder: float,
    torso: float,
    ex: float,
    ey: float,
) -> tuple[float, float]:
    """Return how far a body reaches across, and along, the direction (ex, ey)."""
    square_on, side_on = abs(facing_x * ex + facing_y * ey), abs(facing_x * ey - facing_y * ex)
    arm = radius - shoulder
    return max(torso, shoulder + arm * square_on), max(torso, shoulder + arm * side_on)


@kernel
def own_extents(bodies: Bodies, poses: Floats, i: int, ex: float, ey: float) -> tuple[float, float]:
    """Return how far person i reaches across, and along, the direction (ex, ey)."""
    facing_x, facing_y = poses[i, pose.FACING_X], poses[i, pose.FACING_Y]
    shoulder, torso = bodies.shoulder_radius[i], bodies.torso_radius[i]
    return _half_extents(facing_x, facing_y, bodies.radius[i], shoulder, torso, ex, ey)


@kernel
def neighbour_extents(table: Floats, at: int, ex: float, ey: float) -> tuple[float, float]:
    """Return how far a neighbour reaches across, and along, the direction (ex, ey)."""
    facing_x, facing_y = table[FACING_X + at], table[FACING_Y + at]
    shoulder, torso = table[SHOULDER_RADIUS + at], table[TORSO_RADIUS + at]
    return _half_extents(facing_x, facing_y, table[RADIUS + at], shoulder, torso, ex, ey)


@kernel
def neighbour_offset(table: Floats, at: int, ex: float, ey: float) -> tuple[float, float]:
    """Return how far off a neighbour is along, and across, the direction (ex, ey)."""
    dx, dy = table[DX + at], table[DY + at]
    return dx * ex + dy * ey, dy * ex - dx * ey
