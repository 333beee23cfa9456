"""What walkers see of each other, copied before anyone's steering is updated.

Everyone reads this copy, so that row order favours nobody.
"""

import math

import numpy as np

from components.arrays import Bools, Floats
from components.people.body import Bodies, Gaits
from components.people.person import Outcome, Persons
from systems.core.kernels import kernel

# The columns of a table of poses: whether someone is on their feet, the direction of their chest,
# their rank for right of way, and their desired velocity.
POSE_COLUMNS = 6
UPRIGHT, FACING_X, FACING_Y, RANK, WANTED_X, WANTED_Y = range(POSE_COLUMNS)


@kernel
def take_poses(
    persons: Persons, bodies: Bodies, gaits: Gaits, fallen: Bools, poses: Floats
) -> None:
    for i in range(len(poses)):
        poses[i, UPRIGHT] = persons.outcome[i] == Outcome.INSIDE and not fallen[i]
        if poses[i, UPRIGHT]:
            poses[i, FACING_X] = math.cos(bodies.angle[i])
            poses[i, FACING_Y] = math.sin(bodies.angle[i])
            poses[i, RANK] = gaits.rank[i]
            poses[i, WANTED_X] = gaits.desired_velocity[i, 0]
            poses[i, WANTED_Y] = gaits.desired_velocity[i, 1]
        else:
            for column in range(POSE_COLUMNS):
                poses[i, column] = 0.0


@kernel
def has_right_of_way(rank: float, key: np.uint64, other_rank: float, other_key: np.uint64) -> bool:
    """Return whether one person has right of way over another.

    It goes by rank, which is mostly the distance still to go. That order is the same for everyone,
    so somebody can always move.
    """
    return bool((rank < other_rank) | ((rank == other_rank) & (key < other_key)))
