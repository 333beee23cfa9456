"""Sounds on their way to people's ears, and blasts on their way to their bodies."""

from dataclasses import dataclass

from components.belief import Says
from components.columns import NONE, Point
from components.perception import Cue


@dataclass(frozen=True)
class Sound:
    cue: Cue
    floor: int
    where: Point | None  # None: heard everywhere
    source: int = NONE  # the row of the person who made it
    softer: float = 0.0  # dB below the usual level of its kind
    harmless: bool = False  # as those who are close enough can see
    says: Says = Says.NOTHING
    about: int = NONE  # the exit that it names


@dataclass(frozen=True)
class Blast:
    floor: int
    where: Point
    radius: float  # m within which it injures severely; to twice that, less
