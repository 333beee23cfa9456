"""Queries about the world that several systems share."""

import numpy as np

from components.arrays import Ints, as_ints
from components.building.zones import Zone, is_in_zone
from components.people.behaviour import Behaviour
from components.people.exposure import Exposures, Hazard
from components.people.mind import Minds
from components.people.person import Outcome
from components.people.rare_states import OnDuty
from components.world import World
from systems.core.kernels import kernel


def staff_inside(world: World) -> Ints:
    """Return the rows of the members of staff who are alive and in the building."""
    rows = np.array([*world.people_with(OnDuty)], np.int32)
    return np.asarray(rows[world.people.persons.outcome[rows] == int(Outcome.INSIDE)])


def deterring_hazard(world: World, rows: Ints) -> Ints:
    """Return the mildest hazard, smoke or flames, that turns each person back, in shape (n, 1)."""
    hazards = np.empty((len(rows), 1), np.int32)
    _fill_deterrents(world.people.minds, world.people.exposures, as_ints(rows), hazards)
    return hazards


@kernel
def deterrent_of(minds: Minds, exposures: Exposures, i: int) -> int:
    """Return the mildest `Hazard` that turns a person back."""
    is_bold = exposures.braves_smoke[i] or not minds.repertoire[i, Behaviour.AVOID_SMOKE.value]
    return Hazard.FLAMES.value if is_bold else Hazard.SMOKE.value


@kernel
def _fill_deterrents(minds: Minds, exposures: Exposures, rows: Ints, hazards: Ints) -> None:
    for n, i in enumerate(rows):
        hazards[n, 0] = deterrent_of(minds, exposures, i)


def is_burning(world: World, zone: Zone) -> bool:
    """Return whether there are flames in a zone."""
    if world.air is None:
        return False
    seats = world.air.seats
    alight = seats.heat_release > world.parameters.hazards.min_visible_flame
    return bool(is_in_zone(zone, seats.layer[alight], seats.position[alight]).any())
