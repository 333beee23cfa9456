"""Who will help a stranger, and who is helping whom."""

from enum import IntEnum
from math import inf
from typing import Annotated, NamedTuple

from components.columns import NONE, Bools, Column, Field, Floats, Ints, View


class Role(IntEnum):
    """Replays store these numbers."""

    UNSETTLED = 0  # has yet to recognise the emergency
    APART = 1  # shares no identity with the crowd
    WILLING = 2
    HOLDING_BACK = 3  # knows of a casualty, and waits for someone else to act
    SEEKING = 4
    HELPING = 5
    HELPED = 6
    DONE = 7  # has made their one rescue


class Aids(NamedTuple):
    kinship: Floats  # the chance that they come to share the crowd's identity
    shares: Bools  # that they have
    role: Ints
    partner: Annotated[Ints, Column(NONE)]  # whom they seek, help, or are helped by
    closest: Annotated[Floats, Column(inf)]  # m of walk: the nearest that a seeker has got
    gives_up_at: Floats  # s
    emboldened: Bools  # has seen someone help
    hold: Annotated[Floats, Column(0, 2)]  # m: where someone helped is, from their helper


class Aid(View):
    __slots__ = ()
    table = "aids"
    shares = Field[bool]()
    role = Field[int]()
    partner = Field[int]()
