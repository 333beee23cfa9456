"""The components of the fire alarm system: detectors, call points, the panel and sounders."""

from dataclasses import dataclass
from math import inf
from typing import Annotated

from shapely import Geometry

from components.arrays import Point
from components.registry import (
    NEAR_PLAN,
    Component,
    FloorIndex,
    Index,
    Place,
    Position,
    Resource,
    StateComponent,
)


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
    # The zones that are to leave, while everyone else stands by. With none, everyone is to leave.
    zones: Annotated[tuple[int, ...], Index("zones")] = ()


@dataclass(frozen=True)
class CallPoint(Component):
    """A manual call point, which someone presses to raise the alarm."""

    id: str
    floor: FloorIndex
    where: Position


@dataclass(frozen=True)
class AlarmDevice(Component):
    """A bell or loudspeaker. If a level has any, the building's alarm is heard only from them."""

    id: str
    floor: FloorIndex
    where: Position
    loudness: float  # dB(A) at 1 m


@dataclass(frozen=True)
class Panel(Component):
    """The control panel, which shows where the fire is and decides who is told to leave."""

    id: str
    floor: FloorIndex
    where: Position
    investigation: float  # s for which only staff know of the first detector's signal
    is_phased: bool
    next_phase: float  # s between phases, or infinity if the rest stay put
    voice: bool


@dataclass
class AlarmState(Resource):
    """What the fire alarm system knows, and what it is about to do."""

    origin: Place | None = None  # where the first detector or call point to signal is
    evacuates_at: float = inf  # s: when it will next tell more people to leave
    phase: int = 0  # how many times it has done so
    voice: bool = False  # whether a detector that signalled asks for a spoken alarm
