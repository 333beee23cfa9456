"""Sounds on their way to people's ears."""

from dataclasses import dataclass

from components.columns import NONE, Point
from components.perception import Cue


@dataclass(frozen=True)
class Sound:
    cue: Cue
    floor: int
    where: Point | None  # None: heard everywhere
    source: int = NONE  # the row of the person who made it
    softer: float = 0.0  # dB below the usual level of its kind
