"""The help that each person needs, and their part in the building's emergency procedure."""

from dataclasses import dataclass, field
from enum import IntEnum
from math import inf, nan
from typing import Annotated, NamedTuple

from components.arrays import NONE, Bools, Floats, Ints
from components.people.columns import Column, OptionalExit, OptionalPerson
from components.people.person import PersonComponent
from components.registry import Index, Place


class Aid(IntEnum):
    """How staff move someone who cannot leave unaided. Replays store these numbers."""

    NONE = 0
    ESCORT = 1  # They walk, with one member of staff.
    CHAIR = 2
    BED = 3
    SHEET = 4  # They are dragged on their mattress, where a bed cannot go.


class AidSize(NamedTuple):
    """The body of a chair, a bed or a sheet with someone in it."""

    half_length: float  # m
    half_width: float  # m
    mass: float  # kg


# A sheet bends round corners, so only its width counts.
AID_SIZES = {
    Aid.CHAIR: AidSize(0.3, 0.3, 90.0),
    Aid.BED: AidSize(1.0, 0.45, 200.0),
    Aid.SHEET: AidSize(0.3, 0.3, 90.0),
}
BED_GAP = 0.99  # m: a door drawn 1 m wide is sure to pass a bed


class Posture(IntEnum):
    """How someone is drawn. Replays store these numbers."""

    STANDING = 0
    SEATED = 1
    LYING = 2


class Procedures(NamedTuple):
    """Each person's needs, and how far they have got with what the procedure asks of them."""

    need: Annotated[Ints, Index(Aid)]
    aid: Annotated[Ints, Index(Aid)]  # the chair, bed or sheet that they are in now
    # The fixed bed that they started asleep in, if any. It is only drawn.
    bed: Annotated[Floats, Column(0, 2)]  # m
    bed_angle: Floats  # rad from its foot to its head
    bed_floor: Annotated[Ints, Column(NONE), Index("floors", NONE)]
    seated: Bools  # whether they sit until they set off
    waking_level: Floats  # dB(A) at the pillow that is sure to wake them
    busy: Bools  # whether a task, or their need of help, takes the place of their own decisions
    pace: Floats  # m/s at which they head a party that is moving someone, or else 0
    led_by: OptionalPerson  # whom their body follows in such a party
    trail: Annotated[Floats, Column(0, 2)]  # m: where they last had a straight way to that person
    handed_over_at: OptionalExit  # the exit that staff have just brought them to
    sheltered_at: Annotated[Floats, Column(nan)]  # s: when they entered the refuge that they are in
    # The assembly point that they are at or are walking to. They count as out of the building.
    assembly: Annotated[Ints, Column(NONE), Index("zones", NONE)]


@dataclass
class GoesBack(PersonComponent):
    """This person will try to go back in from the assembly point, for something that they left."""

    to: Place
    at: float = inf  # s: when they will set off, once they have reached the assembly point


@dataclass
class Transfer(PersonComponent):
    """Staff are preparing or moving this person."""

    aid: Aid
    handlers: Annotated[list[int], Index("people")] = field(default_factory=list)  # who has arrived
    ready_at: float = inf  # s: when the person will be ready to move
    is_moving: bool = False
    set_down_at: float = inf  # s: when the handlers will be free again, once they have arrived
