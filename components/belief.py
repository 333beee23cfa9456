"""ASCRIBE's states besides fear: beliefs, and an emotion and an intention for each option."""

from enum import IntEnum
from math import nan
from typing import Annotated, NamedTuple

from components.columns import NONE, Bools, Column, Field, Floats, Ints, View

# The claims: that there is danger, and then for each of `World.disputed` that it is blocked and
# that it is open.
DANGER = 0
# The options: each exit, and then, if any floor is in the open, standing and eight directions.
COMPASS = (
    *("stand", "east", "north-east", "north", "north-west"),
    *("west", "south-west", "south", "south-east"),
)
STAND = 0
UNDECIDED = 0.5  # the support for an exit of which nothing is believed
DOSES = 10  # that the epidemic model adds up


def blocked_claim(dispute: int) -> int:
    """The claim that it is open comes next."""
    return 1 + 2 * dispute


class Says(IntEnum):
    """What a rumour or a loudspeaker says."""

    NOTHING = 0
    DANGER = 1
    BLOCKED = 2
    OPEN = 3
    CALM = 4
    LEAVE = 5
    ALL_CLEAR = 6


class Beliefs(NamedTuple):
    level: Annotated[Floats, Column(0, "claims")]  # 0 to 1
    sure_until: Annotated[Floats, Column(0, "claims")]  # s: they have it at first hand
    acted_on: Annotated[Bools, Column(False, "claims")]
    # Fear changes these three, claim by claim.
    openness: Annotated[Floats, Column(0, "claims")]
    amplification: Annotated[Floats, Column(0, "claims")]
    bias: Annotated[Floats, Column(0.5, "claims")]
    optimism: Floats  # ASCRIBE's zeta
    jaded: Floats  # 0 to 1: they have long been afraid, and nothing has come of it
    device: Bools  # carries one that shares their state with others who do
    source: Annotated[Floats, Column(nan, 2)]  # m: where they take the danger to be
    emotion: Annotated[Floats, Column(0, "options")]  # 0 to 1: how good each feels
    intention: Annotated[Floats, Column(0, "options")]
    direction: Annotated[Ints, Column(NONE)]  # of the COMPASS, for someone who goes by intention
    resolve: Floats  # their intention for it
    # The epidemic model's.
    doses: Annotated[Floats, Column(0, "doses")]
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
