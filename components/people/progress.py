"""Whether each person is getting anywhere."""

from math import inf
from typing import Annotated, NamedTuple

from components.arrays import Floats, Ints
from components.people.columns import Column


class ProgressRecords(NamedTuple):
    """When and where each person last got somewhere, or had a reason not to."""

    since: Floats  # s
    place: Annotated[Floats, Column(0, 3)]  # m: x, y and z
    least_remaining: Annotated[Floats, Column(inf)]  # m: the nearest they have been to their exit
    stalls: Ints  # how often they have given up a goal for lack of progress
    recent_stalls: Ints  # how many of those came since they last got somewhere
