"""Fear, urge, and what each person has decided."""

from enum import IntEnum
from math import inf, nan
from typing import Annotated, NamedTuple

from components.columns import NONE, Bools, Column, Field, Floats, Ints, View


class Activity(IntEnum):
    """From LEAVING on, a person is on the move. Replays store these numbers."""

    UNAWARE = 0
    PREPARING = 1
    LEAVING = 2
    SEARCHING = 3
    TRAPPED = 4


class Reason(IntEnum):
    """Why someone who is leaving chose their way. Replays store these numbers."""

    NOTHING = 0
    NEAREST = 1
    TOLD = 2
    SAW_EXIT = 3
    ASKED = 4
    GATE_SHUT = 5
    GATE_OPEN = 6
    EXIT_CLOSED = 7
    TRYING_AGAIN = 8
    STEPS = 9  # every way has steps, or is too narrow for their wheelchair


class Minds(NamedTuple):
    fear: Floats  # 0 to 1
    threat: Floats  # 0 to 1: belief that there is danger, from their own senses
    expressiveness: Floats  # ASCRIBE's epsilon
    openness: Floats  # ASCRIBE's delta
    amplification: Floats  # ASCRIBE's eta
    bias: Floats  # ASCRIBE's beta
    screamed: Bools  # since they were last calm
    urge: Floats  # 0 to 1
    fixed_urge: Annotated[Floats, Column(nan)]
    premovement: Floats  # s
    told: Annotated[Ints, Column(NONE)]  # the exit they were told to use
    activity: Ints
    exit: Annotated[Ints, Column(NONE)]  # the one they are making for
    reason: Ints
    about: Annotated[Ints, Column(NONE)]  # the exit or gate that the reason names
    review: Annotated[Floats, Column(inf)]  # s: when they will doubt what they found shut


class MentalState(View):
    __slots__ = ()
    table = "minds"
    fear = Field[float]()
    threat = Field[float]()
    urge = Field[float]()
    premovement = Field[float]()
