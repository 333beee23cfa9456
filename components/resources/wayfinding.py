"""What people find their way by when they know no exit: what is visible from where, and signs."""

from dataclasses import dataclass
from typing import NamedTuple

from components.arrays import Bits, Bools, Floats, Ints
from components.registry import Derived, Resource
from components.resources.layout import SpatialGrid


class Viewpoints(NamedTuple):
    """Fixed spots that cover the floors, by which searchers remember what they have seen.

    Each stands for the floor round it.
    """

    position: Floats
    layer: Ints
    on_grid: Bools  # Those off the grid are at corners, doors and stairs
    height: Floats  # m above or below the street; at a stair's mouth, that of where it leads
    linked: Ints  # the viewpoint just across a portal, or NONE
    landmark: Bools  # a door or a stair's mouth: always a navigation point
    spacing: float  # m
    reach: float  # m within which one counts as seen
    grid: SpatialGrid


class Visibility(NamedTuple):
    """Which of the spots that cover the floors can see each other, with the doors as they are."""

    visible: Bits  # (viewpoint, word): a bit for each other viewpoint
    navigation_point: Bools
    anchor: Ints  # a waypoint that each viewpoint can be walked to from, or NONE


class SignTable(NamedTuple):
    """Every `Sign` of the run, as arrays for kernels."""

    position: Floats
    layer: Ints
    points: Floats  # unit vector of its arrow, or zero for none
    faces: Floats  # unit vector, or zero for every side
    range: Floats  # 0 for one that has been taken down or turned
    leads_to: Ints  # the viewpoint that it sends people to
    lit: Bools


@dataclass
class VisibilityMap(Resource):
    """What can be seen from where. It is built while loading if anyone may have to search."""

    viewpoints: Derived[Viewpoints]
    visibility: Derived[Visibility]
    signs: Derived[SignTable]
    opaque: Derived[Bools]  # `Layout.opaque`, as it was when the visibility was worked out
