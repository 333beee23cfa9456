"""Sounds and blasts that have been made, and have yet to take effect."""

from dataclasses import dataclass, field
from typing import Annotated

from components.arrays import NONE, Point
from components.building.alarms import Sounder
from components.people.belief import Message
from components.people.perception import Cue
from components.registry import NEAR_PLAN, FloorIndex, Index, LayerIndex, Position, Resource


@dataclass(frozen=True)
class Sound:
    """An alarm, a scream, a bang or a spoken message."""

    cue: Cue
    layer: LayerIndex
    where: Annotated[Point | None, NEAR_PLAN]  # With no place, it is heard everywhere.
    source: Annotated[int, Index("people", NONE)] = NONE  # the row of the person who made it
    softer: float = 0.0  # dB below the usual level of its kind
    harmless: bool = False  # whether people close to it can see that it is no danger
    says: Message = Message.NOTHING
    about: Annotated[int, Index("exits", NONE)] = NONE  # the exit that the message names
    zones: Annotated[tuple[int, ...], Index("zones")] = ()  # as for a `Sounder`


@dataclass(frozen=True)
class Blast:
    """An explosion. It injures severely within its radius, and less out to twice that."""

    floor: FloorIndex
    where: Position
    radius: float  # m


@dataclass
class Sounds(Resource):
    """The sounds that nobody has heard yet, and the blasts that nobody has felt yet."""

    unheard: list[Sound] = field(default_factory=list)
    blasts: list[Blast] = field(default_factory=list)


def sound_of(sounder: Sounder) -> Sound:
    """Return the sound that a ringing alarm makes."""
    says = Message.LEAVE if sounder.voice else Message.NOTHING
    return Sound(Cue.ALARM, sounder.floor, sounder.where, says=says, zones=sounder.zones)
