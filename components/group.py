"""Companions. A group's members have neighbouring rows."""

from math import inf
from typing import Annotated, NamedTuple

from components.columns import NONE, Bools, Column, Field, Floats, Ints, View


class Groups(NamedTuple):
    first: Annotated[Ints, Column(NONE)]  # the row of the group's first member
    size: Ints
    intimacy: Floats  # 0 to 1: how long they wait and search, and whether they do when urgent
    influence: Floats  # 0 to 1: of those who are together, the most influential leads
    complies: Bools  # acts as one of the group; no longer, once given up on
    child: Bools
    leader: Annotated[Ints, Column(NONE)]  # of those whom they are with; it may be themselves
    missing: Annotated[Ints, Column(NONE)]  # the member whom a leader is going back for
    parted_at: Annotated[Floats, Column(0, 3)]  # x, y and layer, where the others last saw them
    looked: Bools  # someone has been to that place, and not found them
    waited: Floats  # s for which they have kept the others waiting or searching
    pace: Annotated[Floats, Column(inf)]  # m/s that lets the others keep up; 0 to wait for them


class Group(View):
    __slots__ = ()
    table = "groups"
    first = Field[int]()
    size = Field[int]()
    leader = Field[int]()
    intimacy = Field[float]()
    influence = Field[float]()
    complies = Field[bool]()
