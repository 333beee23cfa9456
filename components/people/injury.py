"""What crushing and falls have done to each body."""

from enum import IntEnum
from math import inf
from typing import Annotated, NamedTuple

from components.arrays import Bools, Floats, Ints
from components.people.columns import Column, Field, View
from components.registry import Index


class Harm(IntEnum):
    """How badly someone is hurt. Only the winded recover. Replays store these numbers."""

    NONE = 0
    WINDED = 1
    MINOR = 2
    SEVERE = 3  # They cannot walk unaided.


INJURY_NAMES = ("none", "none", "minor", "severe")  # by `Harm`. Being winded is no injury.


class Injuries(NamedTuple):
    """Each person's injury from crushing, and whether they have fallen."""

    dose: Floats  # the share of the exposure to load that asphyxiates
    tolerance: Annotated[Floats, Column(1)]  # multiplies the time for which a load can be borne
    harm: Annotated[Ints, Index(Harm)]
    fallen: Bools
    rise_at: Floats  # s: the soonest that someone fallen can be up again
    standing_on_fallen: Floats  # 0 to 1: how squarely they stand over someone fallen
    trampling_load: Floats  # N of others' weight on someone fallen
    dropped: Floats  # m that they dropped from a high window, or 0
    # These three let a fall or a new injury frighten people, where an old one does not.
    felt_harm: Annotated[Ints, Index(Harm)]  # `harm` when they last attended to their body
    felt_fallen: Bools  # `fallen` at that time
    hurt_at: Annotated[Floats, Column(-inf)]  # s: when they last fell or were hurt


class Injury(View):
    __slots__ = ()
    table = "injuries"
    dose = Field[float]()
    harm = Field[int]()
    fallen = Field[bool]()
