"""The building's walls and routes as arrays for kernels. `systems.spatial` builds them."""

from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from components.arrays import Bools, Floats, Ints
from components.people.route import Access
from components.registry import AppendOnly, Derived, Index, LayerIndex, Resource

# A segment's owner: one of these three, or FIRST_GATE plus the index of its gate. NO_WHEELS
# lines lie across steps and narrow gaps, and stop nothing but a wheelchair's route.
WALL, FURNITURE, NO_WHEELS, FIRST_GATE = 0, 1, 2, 3


class Raster(NamedTuple):
    """Square cells over every layer (floor or stair), numbered along x, then y, then layer."""

    x: float
    y: float
    cell: float
    columns: int
    rows: int


class Walls(NamedTuple):
    """Every segment that can stop a body, listed under each cell that it comes near.

    A segment's `owner` says what it is part of: a wall, furniture, a line that stops only
    wheelchairs, or one particular gate (door, barrier or passage).
    """

    segment: Floats  # (n, 4): x1, y1, x2, y2
    layer: Ints
    owner: Ints
    raster: Raster
    start: Ints  # cell c lists members[start[c]:start[c + 1]]
    members: Ints
    clear_radius: Floats  # by cell: m from any point of it, within which no cell lists anything
    tiles: Raster  # finer than the cells, where there is room for that
    tile_counts: Ints  # [row, column]: how many tiles before both have a segment in them
    one_way: Floats  # (n, 5): a segment that is crossed only from its right, and its layer


class Portals(NamedTuple):
    """Lines across each end of a stair, at which a body passes between the stair and a floor.

    Each is listed twice, once for either layer (floor or stair), with that layer on its right.
    """

    segment: Floats
    beyond: Ints  # the layer on its left
    start: Ints  # layer f has segment[start[f]:start[f + 1]]


class Flights(NamedTuple):
    """The sloping rectangles of stairs and ramps. Floor or stair f has those from start[f] on."""

    segment: Floats  # the centre line
    half_width: Floats
    z: Floats  # (n, 2): m at its two ends
    gradient: Floats  # rise over run, along the centre line
    steps: Bools
    belt: Floats  # m/s along the slope, for an escalator
    storeys: Ints  # (n, 2): of its stair's two ends
    halfway: Floats  # m along the centre line, at which the stair's second half begins
    start: Ints


class SpatialGrid(NamedTuple):
    """Points sorted into cells, for finding those near a place. Cell c lists from start[c]."""

    raster: Raster
    start: Ints
    members: Ints


class Waypoints(NamedTuple):
    """Points just clear of each jutting corner, linked where a body can walk straight between.

    Those at the ends of a barrier that was put up during the run come last, and have no links
    stored. Only the routes that avoid that barrier use them.
    """

    position: Floats
    layer: Ints
    outward: Floats  # unit vector from the corner
    faces: Floats  # (n, 4): vectors from the corner to the far ends of its two walls
    slack: Floats  # a taut route passes with |direction · outward| below this
    width: Floats  # m of free floor beside the corner
    linked: Ints  # the waypoint on another layer that a portal or a lift leads to, or NONE
    portal: Ints  # the portal that it lies on, or NONE
    gate: Ints  # the barrier, put up during the run, whose end it goes round, or NONE
    crossing_cost: Floats  # (access, waypoint): m that crossing to the linked one counts as, or inf
    start: Ints  # waypoint k links to link[start[k]:start[k + 1]]
    link: Ints


class Outlines(NamedTuple):
    """The outlines of the goals: each exit, each place, and then each point that is walked to.

    Goal g has the segments from start[g] on.
    """

    segment: Floats
    start: Ints
    layer: Ints
    bounds: Floats


class DistanceFields(NamedTuple):
    """The distance to a goal from every corner at which routes bend (waypoint).

    Each array has a row, called a slot, for each `RoutePlan` that has been worked out. There
    are spare columns, so that a new barrier leaves the fields as they are.
    """

    goal: Ints
    blocks: Bools  # (slot, owner)
    distance: Floats  # (slot, waypoint): m to the goal
    next_waypoint: Ints  # (slot, waypoint): the next waypoint, or AT_GOAL


@dataclass
class FieldCache:
    """The distance fields that have been worked out. Copies of a `Layout` may share one cache."""

    fields: DistanceFields
    slots: Ints  # by plan: its row in `fields`, or NONE. The latest plans may have no entry yet.


class RoutePlan(NamedTuple):
    """A route's goal, and the doors, barriers and passages that the walker avoids.

    The walker believes those to be shut, or to lead to fire.
    """

    goal: Annotated[int, Index("goals")]
    avoid: Annotated[tuple[int, ...], Index("gates")]
    access: Annotated[int, Index(Access)] = Access.STAIRS.value


class PointGoal(NamedTuple):
    """A goal that is neither an exit nor a place."""

    layer: LayerIndex
    x: float
    y: float


@dataclass
class Layout(Resource):
    """The building's walls and routes, as the arrays that kernels use."""

    walls: Derived[Walls]
    waypoints: Derived[Waypoints]
    goals: Derived[Outlines]  # where routes end
    areas: Derived[Outlines]  # where people are safe
    solid: Derived[Bools]  # by a segment's owner: whether it stops bodies now
    opaque: Derived[Bools]  # by a segment's owner: whether it stops sight now
    field_cache: Derived[FieldCache]
    portals: Derived[Portals]
    flights: Derived[Flights]
    connected_part: Derived[
        Ints
    ]  # by layer. Layers that stairs or lifts join have the same number.
    leaves: Derived[dict[int, int]]  # the gate of each open leaf's door, by the leaf's gate
    new_barriers: Derived[tuple[int, ...]] = ()  # the gates put up in the run that can be shut
    # People's routes refer to these two lists by index, and both only grow.
    point_goals: AppendOnly[list[PointGoal]] = field(default_factory=list)
    plans: AppendOnly[list[RoutePlan]] = field(default_factory=list)
    point_goal_index: Derived[dict[tuple[int, float, float], int]] = field(default_factory=dict)
    plan_index: Derived[dict[RoutePlan, int]] = field(default_factory=dict)

    @property
    def fields(self) -> DistanceFields:
        return self.field_cache.fields
