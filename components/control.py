"""A person in a player's hands."""

from dataclasses import dataclass

from components.columns import Point


@dataclass(frozen=True)
class Control:
    heading: float | None  # rad: the way to walk
    towards: Point | None  # or a place to walk straight to; with neither, they stand
    facing: float | None  # rad: where to look; by default, where they go
    run: bool
    exit: int  # that a member of staff sends people to, or NONE to leave it as it is
    own_urge: float  # their `fixed_urge`, which comes back when they are let go
