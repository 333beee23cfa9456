"""Who each person is, and how their run has gone."""

from enum import IntEnum
from math import nan
from typing import Annotated, NamedTuple

from components.columns import NONE, Column, Field, Floats, Ints, Keys, View


class Outcome(IntEnum):
    INSIDE = 0
    ESCAPED = 1
    DEAD = 2
    DUE = 3  # in a stream, and yet to arrive: no output counts them


class Persons(NamedTuple):
    key: Keys  # seeds this person's random draws
    crowd: Ints
    profile: Ints
    outcome: Ints
    exit: Annotated[Ints, Column(NONE)]  # the one they left by
    started: Annotated[Floats, Column(nan)]  # s
    left: Annotated[Floats, Column(nan)]  # s
    peak_fear: Floats
    peak_load: Floats  # N


class Person(View):
    """A person's record. Their id in every output is `row + 1`."""

    __slots__ = ()
    table = "persons"
    outcome = Field[int]()
    started = Field[float]()
    left = Field[float]()
    peak_fear = Field[float]()
    peak_load = Field[float]()
