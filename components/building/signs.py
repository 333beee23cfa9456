"""Exit signs."""

from dataclasses import dataclass

from components.registry import Component, FloorIndex, Position


@dataclass(frozen=True)
class Sign(Component):
    """An exit sign. Turning a sign, or taking it down, creates a later one with the same id."""

    id: str
    floor: FloorIndex
    where: Position
    points: float | None  # rad: the arrow's direction. With no arrow, the way out is right here.
    faces: float | None  # rad: the side from which it can be read, or None for every side
    range: float  # m within which it can be read, or 0 if it has been taken down
    since: int = 0  # the tick on which it was put up
    lit: bool = True  # A lit sign is seen further through smoke.


def signs_up(signs: list[Sign], tick: float) -> list[int]:
    """Return the indices of the signs that are standing at a tick."""
    latest = {sign.id: n for n, sign in enumerate(signs) if sign.since <= tick}
    return [n for n in latest.values() if signs[n].range > 0]
