"""Queries about people that several systems share."""

import numpy as np

from components.arrays import Ints
from components.people.person import Outcome
from components.people.rare_states import OnDuty
from components.world import World


def staff_inside(world: World) -> Ints:
    """Return the rows of the members of staff who are alive and in the building."""
    rows = np.array([*world.people_with(OnDuty)], np.int32)
    return np.asarray(rows[world.people.persons.outcome[rows] == int(Outcome.INSIDE)])
