"""The building as kernels see it. `systems.spatial` builds and queries all of this."""

from dataclasses import dataclass, field
from typing import NamedTuple

from components.columns import Bools, Floats, Ints

# A segment's owner: one of these two, or FIRST_GATE plus the index of its gate.
WALL, FURNITURE, FIRST_GATE = 0, 1, 2


class Raster(NamedTuple):
    """Square cells over every floor, numbered along x, then y, then floor."""

    x: float
    y: float
    cell: float
    columns: int
    rows: int


class Walls(NamedTuple):
    """Every segment that can stop a body, listed under each cell that it comes near."""

    segment: Floats  # (n, 4): x1, y1, x2, y2
    floor: Ints
    owner: Ints
    raster: Raster
    start: Ints  # cell c lists members[start[c]:start[c + 1]]
    members: Ints


class Neighbours(NamedTuple):
    """People by cell."""

    raster: Raster
    start: Ints
    members: Ints


class Waypoints(NamedTuple):
    """Points just clear of each jutting corner, linked where a body can walk straight between."""

    position: Floats
    floor: Ints
    outward: Floats  # unit vector from the corner
    faces: Floats  # (n, 4): vectors from the corner to the far ends of its two walls
    slack: Floats  # a taut route passes with |direction · outward| below this
    width: Floats  # m of free floor beside the corner
    start: Ints  # waypoint k links to link[start[k]:start[k + 1]]
    link: Ints


class Outlines(NamedTuple):
    """One outline for each exit: exit e has segment[start[e]:start[e + 1]]."""

    segment: Floats
    start: Ints
    floor: Ints
    bounds: Floats


class Fields(NamedTuple):
    """Distance fields over the waypoints, one in each slot."""

    exit: Ints
    blocks: Bools  # (slot, owner)
    distance: Floats  # (slot, waypoint): m to the exit
    onward: Ints  # (slot, waypoint): the next waypoint, or AT_GOAL


class Plan(NamedTuple):
    """An exit, and the gates that the walker believes to be shut."""

    exit: int
    avoid: tuple[int, ...]


@dataclass
class Layout:
    walls: Walls
    waypoints: Waypoints
    goals: Outlines  # where routes end
    areas: Outlines  # where people are safe
    solid: Bools  # by owner: stops bodies now
    opaque: Bools  # by owner: stops sight now
    fields: Fields
    plans: list[Plan] = field(default_factory=list)
    plan_index: dict[Plan, int] = field(default_factory=dict)
    slots: dict[int, int] = field(default_factory=dict)  # by plan, for those worked out
