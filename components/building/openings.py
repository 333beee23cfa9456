"""Openings: the doors, gaps, stairs, lifts and exits at which a queue can form.

Arrays with an entry for each opening list the exits first and then the gates, so gate g is opening
number g plus the number of exits. A gate that is no opening, such as a barrier, has an unused
entry.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from components.arrays import Bools, Floats
from components.building.exits import Exit
from components.building.gates import Gate
from components.entities import Entities, cached_query
from components.registry import Component, StateComponent


@dataclass(frozen=True)
class Opening(Component):
    """An exit or gate that only so many people can pass in a given time."""

    width: float  # m
    capacity: float  # persons/s that people expect of it, before they have watched it
    batch: int = 1  # people who pass together, as in a lift's car
    only_way: bool = False  # whether it is a room's one way out, which no route can avoid
    has_rate: bool = False  # whether people pass it by turns, as they do a turnstile


@dataclass(frozen=True)
class LastOpened(StateComponent):
    """When a door, barrier or exit last opened, which catches the eye of people near it."""

    time: float  # s


class Openings(NamedTuple):
    """Every `Opening` as arrays for kernels, by the opening's number."""

    width: Floats  # m
    capacity: Floats  # persons/s, or 0 for a gate that is no opening
    batch: Floats
    only_way: Bools
    has_rate: Bools
    first_gate: int  # the number of gate 0, which is the count of exits


OPENING_PARTS = (Exit, Gate, Opening)  # what `openings_of` reads


@cached_query(*OPENING_PARTS)
def openings_of(entities: Entities) -> Openings:
    """Return the openings' capacities as arrays."""
    listed = [*entities.beside(Exit, Opening), *entities.beside(Gate, Opening)]
    return Openings(
        width=np.array([opening.width if opening else 0.0 for opening in listed]),
        capacity=np.array([opening.capacity if opening else 0.0 for opening in listed]),
        batch=np.array([opening.batch if opening else 1 for opening in listed], float),
        only_way=np.array([bool(opening and opening.only_way) for opening in listed], np.bool_),
        has_rate=np.array([bool(opening and opening.has_rate) for opening in listed], np.bool_),
        first_gate=entities.count(Exit),
    )
