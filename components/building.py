"""Floors, doors, barriers and exits."""

from dataclasses import dataclass, field

from shapely import Geometry

from components.columns import Point

# Routes keep a body's centre this far from walls: half the depth of the deepest body, sideways on.
CLEARANCE = 0.175  # m
# Waypoints stand a little further out than that, so only a gap this wide is sure to be used.
PASSABLE_GAP = 0.39  # m


@dataclass(frozen=True)
class Floor:
    id: str
    elevation: float  # m
    background: float  # dB(A)
    room: Geometry  # the open air: it ends at walls and obstacles
    walkable: Geometry  # the room less its furniture
    furniture: Geometry  # too low to hide anything
    walls: list[list[Point]] = field(default_factory=list)  # thin ones, as the level drew them
    labels: list[tuple[str, Point]] = field(default_factory=list)


@dataclass
class Gate:
    """A line that cannot be passed while it is shut."""

    id: str
    floor: int
    line: tuple[Point, Point]
    shut: bool


class Door(Gate):
    """A gate that also stops sight and muffles sound."""


class Barrier(Gate):
    """A waist-high gate. Opening it takes it away."""


@dataclass
class Exit:
    id: str
    floor: int
    drawn: Geometry  # as the level gave it
    area: Geometry  # whoever's centre enters is safe
    goal: Geometry  # the part of the area where a body has room to stand
    mouth: Geometry | None = None  # if too shallow to stand in: the part that is touched
    closed: bool = False
    covered: bool = False  # a shut gate lies between the floor and all of its mouth
