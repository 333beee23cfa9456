"""The building as kernels see it. `systems.spatial` builds and queries all of this."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from components.columns import Bits, Bools, Floats, Ints

# A segment's owner: one of these three, or FIRST_GATE plus the index of its gate. NO_WHEELS
# lines lie across steps and narrow gaps, and stop nothing but a wheelchair's route.
WALL, FURNITURE, NO_WHEELS, FIRST_GATE = 0, 1, 2, 3


class Access(IntEnum):
    """Which ways between floors someone takes. Replays store these numbers."""

    STAIRS = 0
    STAIRS_AND_LIFTS = 1
    STEP_FREE = 2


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
    bare: Floats  # by cell: m from any point of it, within which no cell lists anything
    tiles: Raster  # finer than the cells, where there is room for that
    touched: Ints  # [row, column]: how many tiles before both have a segment in them
    one_way: Floats  # (n, 5): a segment that is crossed only from its right, and its floor


class Seams(NamedTuple):
    """Lines across each end of a stair, where a body passes from one layer to the next.

    Each is listed twice, once for either layer, with that layer on its right.
    """

    segment: Floats
    beyond: Ints  # the layer on its left
    start: Ints  # layer f has segment[start[f]:start[f + 1]]


class Flights(NamedTuple):
    """Sloping rectangles. Layer f has those from start[f] to start[f + 1]."""

    segment: Floats  # the centre line
    half_width: Floats
    z: Floats  # (n, 2): m at its two ends
    gradient: Floats  # rise over run, along the centre line
    steps: Bools
    belt: Floats  # m/s along the slope, for an escalator
    storeys: Ints  # (n, 2): of its stair's two ends
    halfway: Floats  # m along the centre line, at which the stair's second half begins
    start: Ints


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
    twin: Ints  # the waypoint on another layer that a seam or a lift leads to, or NONE
    seam: Ints  # the seam that it lies on, or NONE
    toll: Floats  # (access, waypoint): m that going on to the twin counts as; infinite if barred
    start: Ints  # waypoint k links to link[start[k]:start[k + 1]]
    link: Ints


class Outlines(NamedTuple):
    """An outline for each exit, and then each spot: goal g has segment[start[g]:start[g + 1]]."""

    segment: Floats
    start: Ints
    floor: Ints
    bounds: Floats


class Fields(NamedTuple):
    """Distance fields over the waypoints, one in each slot."""

    goal: Ints
    blocks: Bools  # (slot, owner)
    distance: Floats  # (slot, waypoint): m to the goal
    onward: Ints  # (slot, waypoint): the next waypoint, or AT_GOAL


class Patches(NamedTuple):
    """Points that stand for the floor round them, in sight and in memory."""

    position: Floats
    floor: Ints
    on_grid: Bools  # the rest are added at corners, doors and stairs
    height: Floats  # m above or below the street; at a stair's mouth, that of where it leads
    twin: Ints  # the patch just across a seam, or NONE
    landmark: Bools  # a door or a stair's mouth: always a navigation point
    spacing: float  # m
    reach: float  # m within which one counts as seen
    grid: Neighbours


class Sights(NamedTuple):
    """What can be seen from each patch, with the gates as they are."""

    visible: Bits  # (patch, word)
    navigation_point: Bools
    anchor: Ints  # a waypoint that each patch can be walked to from, or NONE


class Signposts(NamedTuple):
    """Every sign of the run, as kernels see it."""

    position: Floats
    floor: Ints
    points: Floats  # unit vector, or zero
    faces: Floats  # likewise
    range: Floats  # 0 for one that has been taken down or turned
    leads_to: Ints  # a patch
    lit: Bools


@dataclass
class Atlas:
    """What people find their way by, with no map."""

    patches: Patches
    sights: Sights
    signposts: Signposts
    opaque: Bools  # as it was when they were worked out


class Plan(NamedTuple):
    """A goal, and the gates that the walker believes to be shut."""

    goal: int
    avoid: tuple[int, ...]
    access: int = Access.STAIRS


@dataclass
class Layout:
    walls: Walls
    waypoints: Waypoints
    goals: Outlines  # where routes end
    areas: Outlines  # where people are safe
    solid: Bools  # by owner: stops bodies now
    opaque: Bools  # by owner: stops sight now
    fields: Fields
    seams: Seams
    flights: Flights
    part: Ints  # by layer: those that stairs or lifts join share a number
    leaves: dict[int, int]  # the gate that is a door's leaf, by door
    lift_doors: list[int]  # gates
    passages: list[int] = field(default_factory=list)  # gates
    spots: dict[tuple[int, float, float], int] = field(default_factory=dict)  # goals, by place
    atlas: Atlas | None = None  # made when it is first needed
    plans: list[Plan] = field(default_factory=list)
    plan_index: dict[Plan, int] = field(default_factory=dict)
    slots: dict[int, int] = field(default_factory=dict)  # by plan, for those worked out
