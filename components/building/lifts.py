"""The components of lifts."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated

from shapely import Geometry

from components.arrays import NONE
from components.registry import Component, FloorIndex, Index, Position, StateComponent


@dataclass(frozen=True)
class Lift(Component):
    """A lift that fetches people from the floors that it serves, and takes them all to one."""

    id: str
    car: Geometry
    doors: dict[int, int]  # the index of its landing door's gate, by floor
    to: FloorIndex  # the floor that it takes everyone to
    back: Position  # where the first person in goes to stand
    landing: Position  # a point in front of its door, clear of those who step in and out
    capacity: int  # adults
    speed: float  # m/s


class LiftPhase(IntEnum):
    IDLE = 0
    MOVING = 1  # from when the doors start to close until they are open again
    LOADING = 2
    EMPTYING = 3


@dataclass
class LiftCar(StateComponent):
    """Where a lift's car is, and what it is doing."""

    floor: FloorIndex
    bound_for: Annotated[int, Index("floors", NONE)] = NONE
    phase: LiftPhase = LiftPhase.IDLE
    since: float = 0.0  # s: when the phase began, or the last person stepped in
    aboard: int = 0  # people
