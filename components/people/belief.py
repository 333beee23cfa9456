"""What people believe, and how they feel about and intend each exit or direction.

These are the states of ASCRIBE, the contagion model, besides fear.
"""

from enum import IntEnum
from math import nan
from typing import Annotated, NamedTuple

from components.arrays import NONE, Bools, Floats, Ints
from components.people.columns import Column, Field, View
from components.registry import Index

# A claim is something that can be believed. The first is that there is danger. Each of the
# `DisputedExits` then has two: that it is blocked, and that it is open.
DANGER = 0
# An option is something that can be intended. Each exit is one. If any floor is outdoors, these
# follow: standing still, and eight directions.
COMPASS = (
    *("stand", "east", "north-east", "north", "north-west"),
    *("west", "south-west", "south", "south-east"),
)
STAND = 0
UNDECIDED = 0.5  # the support for an exit of which nothing is believed
DOSES = 10  # the number of recent doses that the epidemic model adds up


def blocked_claim(dispute: int) -> int:
    """Return the index of the belief that an exit is blocked. The belief that it is open is next.

    `dispute` is the exit's index in `DisputedExits`, which lists those that there are rumours
    about.
    """
    return 1 + 2 * dispute


class Message(IntEnum):
    """What a rumour or a loudspeaker says."""

    NOTHING = 0
    DANGER = 1
    BLOCKED = 2
    OPEN = 3
    CALM = 4
    LEAVE = 5
    ALL_CLEAR = 6
    STAY = 7


class Beliefs(NamedTuple):
    """What each person believes, and how they feel about each thing that they could do.

    A claim is a thing to believe: that there is danger, or that an exit is blocked or open. An
    option is a thing to do: take an exit or, outdoors, stand or run in some direction.
    """

    level: Annotated[Floats, Column(0, "claims")]  # 0 to 1: how strongly they believe it
    sure_until: Annotated[Floats, Column(0, "claims")]  # s: until when others cannot sway them
    acted_on: Annotated[Bools, Column(False, "claims")]
    # ASCRIBE's traits for taking in information. Fear changes them, claim by claim.
    openness: Annotated[Floats, Column(0, "claims")]
    amplification: Annotated[Floats, Column(0, "claims")]
    bias: Annotated[Floats, Column(0.5, "claims")]
    optimism: Floats  # ASCRIBE's zeta
    habituation: Floats  # 0 to 1: they have long been afraid, and nothing has come of it
    has_device: Bools  # whether they carry a device that shares their state with other devices
    danger_place: Annotated[Floats, Column(nan, 2)]  # m: where they take the danger to be
    emotion: Annotated[Floats, Column(0, "options")]  # 0 to 1: how good each option feels
    intention: Annotated[Floats, Column(0, "options")]  # 0 to 1: how much they mean to take it
    # For someone who flees in the open: an index into COMPASS, and their intention for it.
    flight_direction: Annotated[Ints, Column(NONE), Index("directions", NONE)]
    flight_intention: Floats
    # The state of the epidemic contagion model.
    infection_doses: Annotated[Floats, Column(0, "doses")]
    infected: Bools
    resistance: Annotated[Floats, Column(1)]  # multiplies the dose that infects them


class Belief(View):
    __slots__ = ()
    table = "beliefs"
    emotion = Field[tuple[float, ...]]()
    intention = Field[tuple[float, ...]]()
    optimism = Field[float]()

    @property
    def danger(self) -> float:
        return float(self.column("level")[self.row, DANGER])

    @danger.setter
    def danger(self, value: float) -> None:
        self.column("level")[self.row, DANGER] = value
