"""Where each person is on their way."""

from math import inf
from typing import Annotated, NamedTuple

from components.columns import NONE, Bools, Column, Floats, Ints

ARRIVED = 0.4  # m from a spot
ALL_BUT_OUT = 5.0  # m from their exit, within which nobody turns to another
AT_GOAL = -1  # in place of a waypoint: the goal itself is in plain reach
LOST = -2  # in place of a waypoint: the way has to be found afresh


class Routes(NamedTuple):
    plan: Annotated[Ints, Column(NONE)]  # index into `Layout.plans`
    goal: Annotated[Ints, Column(NONE)]  # that plan's: an exit, or past the exits a spot
    patch: Annotated[Ints, Column(NONE)]  # that the spot is, for an explorer
    access: Ints  # which ways they take
    riding: Bools  # standing in a lift
    waypoint: Annotated[Ints, Column(LOST)]
    aim: Annotated[Floats, Column(0, 2)]  # m: the point they walk towards
    berth: Floats  # m to pass the aim by, positive to the left
    corner: Annotated[Ints, Column(NONE)]  # a waypoint of the corner being rounded
    bend: Floats  # rad that the route turns there, positive if the corner is passed on its left
    lane: Floats  # m to keep from that corner, with the same sign
    pace: Annotated[Floats, Column(inf)]  # m/s: the fastest that the coming bend can be taken at
    bearing: Floats  # rad off the route, towards a companion
    borrowed_rank: Annotated[Floats, Column(inf)]  # m: that of a companion whom they squeeze after
    direction: Annotated[Floats, Column(0, 2)]  # unit vector, or zero to stand
    remaining: Annotated[Floats, Column(inf)]  # m to the goal
