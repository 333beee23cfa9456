"""Groups of companions, such as families. A group's members have neighbouring rows."""

from math import inf
from typing import Annotated, NamedTuple

import numpy as np

from components.arrays import Bools, Floats, Ints
from components.people.columns import Column, Field, OptionalPerson, View
from components.registry import Between


class Groups(NamedTuple):
    """Each person's place in their group of companions, if they have one."""

    first: OptionalPerson  # the group's first member
    size: Annotated[Ints, Between(0, 1e6)]
    intimacy: Floats  # 0 to 1: how long they wait and search, and whether they do when urgent
    influence: Floats  # 0 to 1: of the members who are together, the most influential leads
    complies: Bools  # whether they act as one of the group. It ends if the others give up on them.
    child: Bools
    leader: OptionalPerson  # the leader of the members whom they are with, perhaps themselves
    missing: OptionalPerson  # the member whom a leader is going back for
    last_seen_place: Annotated[Floats, Column(0, 3)]  # x, y and layer, where the others saw them
    searched_for: Bools  # whether someone has been to that place, and not found them
    waited_time: Floats  # s for which they have kept the others waiting or searching
    speed_limit: Annotated[Floats, Column(inf)]  # m/s that lets the others keep up, or 0 to wait


def companions_of(groups: Groups, leader: int) -> Ints:
    """Return the other members of a group who are with its leader."""
    members = np.arange(groups.size[leader], dtype=np.int32) + groups.first[leader]
    return np.asarray(members[(groups.leader[members] == leader) & (members != leader)])


class Group(View):
    __slots__ = ()
    table = "groups"
    first = Field[int]()
    size = Field[int]()
    leader = Field[int]()
    intimacy = Field[float]()
    influence = Field[float]()
    complies = Field[bool]()
