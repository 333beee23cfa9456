"""Who each person is, and how their run has gone."""

from enum import IntEnum
from math import nan
from typing import Annotated, NamedTuple

from components.arrays import Floats, Ints, Keys
from components.people.columns import Column, Field, OptionalExit, View
from components.registry import Index, StateComponent


class Outcome(IntEnum):
    INSIDE = 0
    ESCAPED = 1
    DEAD = 2
    DUE = 3  # They are in a stream, and yet to arrive. No output counts them.


class Persons(NamedTuple):
    """Who each person is, and the figures that the results give for them."""

    key: Keys  # seeds this person's random draws
    crowd: Annotated[Ints, Index("crowds")]
    profile: Annotated[Ints, Index("profiles")]
    outcome: Annotated[Ints, Index(Outcome)]
    exit: OptionalExit  # the exit that they left by
    started: Annotated[Floats, Column(nan)]  # s: when they first set off
    left: Annotated[Floats, Column(nan)]  # s: when they got out
    peak_fear: Floats
    peak_load: Floats  # N


class PersonComponent(StateComponent, is_base=True):
    """The base class of the components that only some people's entities have."""


class Person(View):
    """A person's record. Their id in every output is `row + 1`."""

    __slots__ = ()
    table = "persons"
    outcome = Field[int]()
    started = Field[float]()
    left = Field[float]()
    peak_fear = Field[float]()
    peak_load = Field[float]()
