"""A world's state for those outside it: as named columns, and as a hash."""

from typing import Any

import numpy as np
import xxhash
from numpy.typing import NDArray

from components.aid import Role
from components.behaviour import Behaviour
from components.belief import DANGER
from components.clock import TICKS_PER_SECOND
from components.person import Outcome
from components.world import World

HASHED_WHOLE = 2000  # people


def people_of(world: World) -> dict[str, NDArray[Any]]:
    persons, bodies, minds = world.people.persons, world.people.bodies, world.people.minds
    injuries, first, aids = world.people.injuries, world.people.groups.first, world.people.aids
    exposures = world.people.exposures
    doing = [b.name.lower().replace("_", "-") if b else "" for b in Behaviour]
    ways = np.array([*(way_out.id for way_out in world.exits), ""])
    columns = {
        "id": np.arange(1, len(world.people) + 1),
        "crowd": np.array(world.crowds, str)[persons.crowd],
        "profile": np.array(world.profiles, str)[persons.profile],
        "group": np.where(first >= 0, np.cumsum(first == np.arange(len(first)))[first], 0),
        "outcome": np.array([outcome.name.lower() for outcome in Outcome])[persons.outcome],
        "exit": ways[persons.exit],
        "making_for": ways[minds.exit],
        "behaviour": np.array([*doing, *world.own_behaviours])[minds.behaviour],
        "floor": np.array([floor.id for floor in world.building.floors])[bodies.storey],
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
        "injury": np.array(["none", "none", "minor", "severe"])[injuries.harm],
        "fallen": injuries.fallen.copy(),
        "extinction": exposures.extinction.copy(),
        "toxic_dose": exposures.toxic.copy(),
        "heat_dose": exposures.heat.copy(),
        "dose": np.maximum(exposures.toxic, exposures.heat) / exposures.limit,
        "helped_by": np.where(aids.role == int(Role.HELPED), aids.partner + 1, 0),
    }
    arrived = persons.outcome != int(Outcome.DUE)
    return {name: column[arrived] for name, column in columns.items()}


def hash_of(world: World) -> str:
    arrays = [world.layout.solid, world.closed(), *world.people.columns()]
    # The air is large, and slow to change.
    if world.air is not None and world.tick % TICKS_PER_SECOND == 0:
        arrays.append(world.air.readings)
    digests = b"".join(_digest(arrays[half::2]) for half in (0, 1))
    return xxhash.xxh3_64(digests, seed=world.tick).hexdigest()


def brief_hash_of(world: World) -> str:
    """For every tick of a replay. Reading all of a large crowd would empty the CPU's cache."""
    people = world.people
    if len(people) <= HASHED_WHOLE:
        return hash_of(world)
    digest = _digest([people.persons.outcome, people.bodies.position, people.minds.fear])
    return xxhash.xxh3_64(digest, seed=world.tick).hexdigest()


def agrees(world: World, recorded: str) -> bool:
    return brief_hash_of(world) == recorded or hash_of(world) == recorded


def _digest(arrays: list[NDArray[Any]]) -> bytes:
    digest = xxhash.xxh3_64()
    for array in arrays:
        digest.update(array.data if array.size else b"")
    return digest.digest()
