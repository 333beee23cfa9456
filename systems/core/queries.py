"""Queries about the world that several systems share."""

import numpy as np

from components.arrays import Ints
from components.building.zones import Zone, is_in_zone
from components.people.behaviour import Behaviour
from components.people.exposure import Hazard
from components.people.person import Outcome
from components.people.rare_states import OnDuty
from components.world import World


def staff_inside(world: World) -> Ints:
    """Return the rows of the members of staff who are alive and in the building."""
    rows = np.array([*world.people_with(OnDuty)], np.int32)
    return np.asarray(rows[world.people.persons.outcome[rows] == int(Outcome.INSIDE)])


def deterring_hazard(world: World, rows: Ints) -> Ints:
    """Return the mildest hazard, smoke or flames, that turns each person back, in shape (n, 1)."""
    bold = (
        world.people.exposures.braves_smoke[rows]
        | ~world.people.minds.repertoire[rows, Behaviour.AVOID_SMOKE]
    )
    return np.where(bold, int(Hazard.FLAMES), int(Hazard.SMOKE)).astype(np.int32)[:, None]


def is_burning(world: World, zone: Zone) -> bool:
    """Return whether there are flames in a zone."""
    if world.air is None:
        return False
    seats = world.air.seats
    alight = seats.heat_release > world.parameters.hazards.min_visible_flame
    return bool(is_in_zone(zone, seats.layer[alight], seats.position[alight]).any())
