"""The arrays that `Simulation.people` returns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from components.building.exits import Exit
from components.people.behaviour import Behaviour
from components.people.belief import DANGER
from components.people.helping import HelpingRole
from components.people.injury import INJURY_NAMES
from components.people.person import Outcome
from components.people.tables import reported_outcomes
from components.resources.names import Names
from components.world import World


def people_of(world: World) -> dict[str, NDArray[Any]]:
    """Return a copy of each public quantity, with a row for each person who has arrived."""
    persons, bodies, minds = world.people.persons, world.people.bodies, world.people.minds
    injuries, first, aids = world.people.injuries, world.people.groups.first, world.people.helping
    exposures = world.people.exposures
    doing = [b.name.lower().replace("_", "-") if b else "" for b in Behaviour]
    ways = np.array([*(way_out.id for way_out in world.entities.all(Exit)), ""])
    columns = {
        "id": np.arange(1, len(world.people) + 1),
        "crowd": np.array(world[Names].crowds, str)[persons.crowd],
        "profile": np.array(world[Names].profiles, str)[persons.profile],
        "group": np.where(first >= 0, np.cumsum(first == np.arange(len(first)))[first], 0),
        "outcome": np.array([outcome.name.lower() for outcome in Outcome])[
            reported_outcomes(world.people)
        ],
        "exit": ways[persons.exit],
        "making_for": ways[minds.exit],
        "behaviour": np.array([*doing, *world[Names].custom_behaviours])[minds.behaviour],
        "floor": np.array([floor.id for floor in world.building.floors])[bodies.floor],
        "position": bodies.position.copy(),
        "z": bodies.z.copy(),
        "velocity": bodies.velocity.copy(),
        "fear": minds.fear.copy(),
        "danger": world.people.beliefs.level[:, DANGER].copy(),
        "stress": minds.stress.copy(),
        "urge": minds.urge.copy(),
        "load_n": bodies.load.copy(),
        "started_s": persons.started.copy(),
        "left_s": persons.left.copy(),
        "peak_fear": np.maximum(persons.peak_fear, minds.fear),
        "peak_load_n": persons.peak_load.copy(),
        "injury": np.array(INJURY_NAMES)[injuries.harm],
        "fallen": injuries.fallen.copy(),
        "extinction": exposures.extinction.copy(),
        "toxic_dose": exposures.toxic.copy(),
        "heat_dose": exposures.heat.copy(),
        "dose": np.maximum(exposures.toxic, exposures.heat) / exposures.limit,
        "helped_by": np.where(
            np.isin(aids.role, (HelpingRole.HELPED, HelpingRole.MOVED)), aids.partner + 1, 0
        ),
    }
    arrived = persons.outcome != int(Outcome.DUE)
    return {name: column[arrived] for name, column in columns.items()}
