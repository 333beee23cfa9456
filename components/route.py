"""Where each person is on their way."""

from math import inf, nan
from typing import Annotated, NamedTuple

from components.columns import NONE, Column, Floats, Ints

REMEMBERED = 24  # places that a searcher remembers having tried
AT_GOAL = -1  # in place of a waypoint: the exit itself is in plain reach
LOST = -2  # in place of a waypoint: the way has to be found afresh


class Routes(NamedTuple):
    plan: Annotated[Ints, Column(NONE)]  # index into `Layout.plans`
    waypoint: Annotated[Ints, Column(LOST)]
    aim: Annotated[Floats, Column(0, 2)]  # m: the point they walk towards
    berth: Floats  # m to pass the aim by, positive to the left
    direction: Annotated[Floats, Column(0, 2)]  # unit vector, or zero to stand
    remaining: Annotated[Floats, Column(inf)]  # m to the exit; the nearer has right of way
    tried: Annotated[Floats, Column(nan, REMEMBERED, 2)]  # m, latest first
