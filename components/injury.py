"""What load and falls have done to each body."""

from enum import IntEnum
from typing import Annotated, NamedTuple

from components.columns import Bools, Column, Field, Floats, Ints, View


class Harm(IntEnum):
    """Being winded passes; the rest stays. Replays store these numbers."""

    NONE = 0
    WINDED = 1
    MINOR = 2
    SEVERE = 3  # cannot walk unaided


class Injuries(NamedTuple):
    dose: Floats  # share of the exposure to load that asphyxiates
    tolerance: Annotated[Floats, Column(1)]  # multiplies the time for which a load can be borne
    harm: Ints
    fallen: Bools
    rise_at: Floats  # s: the soonest that someone fallen can be up again
    underfoot: Floats  # 0 to 1: how squarely they stand over someone fallen
    trodden: Floats  # N of others' weight on someone fallen


class Injury(View):
    __slots__ = ()
    table = "injuries"
    dose = Field[float]()
    harm = Field[int]()
    fallen = Field[bool]()
