"""The components of the fire alarm system: detectors and sounders."""

from dataclasses import dataclass
from typing import Annotated

from shapely import Geometry

from components.arrays import Point
from components.registry import NEAR_PLAN, Component, FloorIndex, StateComponent


@dataclass(frozen=True)
class Detector(Component):
    """A smoke or heat detector, and what it sets off."""

    id: str
    floor: FloorIndex
    covers: Geometry  # a point, or an area that has detectors all over
    senses: str  # "smoke" or "heat"
    trips: str  # "alarm", "voice" or "sprinklers"
    delay: float  # s


@dataclass(frozen=True)
class Triggered(StateComponent):
    """The detector has sensed a fire, and is waiting out its delay."""

    trips_at: float  # s


@dataclass(frozen=True)
class Tripped(StateComponent):
    """The detector has set off its alarm or sprinklers. It does so only once."""


@dataclass(frozen=True)
class Sounder(Component):
    """An alarm that is ringing. An all clear deletes it."""

    floor: FloorIndex
    where: Annotated[Point | None, NEAR_PLAN]  # With no place, it is heard everywhere.
    voice: bool  # whether it tells people to leave in words
