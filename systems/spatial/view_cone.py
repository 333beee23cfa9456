"""A person's view cone, and what they can see within it."""

import math
from typing import NamedTuple

from components.arrays import NONE, Bools
from components.parameters.perception import VisionParameters
from components.people.body import Bodies
from components.people.perception import MAX_NEIGHBOURS, Perceptions
from components.resources.air import SmokeField
from components.resources.layout import Walls
from components.resources.wayfinding import Viewpoints
from systems.core.kernels import kernel
from systems.spatial.air.smoke_visibility import UNLIT_OPTICAL_DEPTH, shows_through
from systems.spatial.bitsets import has_bit, set_bit
from systems.spatial.geometry import length, row_of
from systems.spatial.neighbour_grid import members_along
from systems.spatial.walls import blocking_segment, is_clear

TOUCH_RANGE = 1.5  # m within which people know the floor, whatever their gaze or the smoke


class Eye(NamedTuple):
    """Where a person looks from, in which direction, and how widely."""

    layer: int
    x: float
    y: float
    ex: float  # with `ey`, the unit vector of the gaze
    ey: float
    cos_half_angle: float


@kernel
def eye_of(bodies: Bodies, perceptions: Perceptions, i: int, p: VisionParameters) -> Eye:
    x, y, gaze = bodies.position[i, 0], bodies.position[i, 1], perceptions.gaze[i]
    return Eye(bodies.layer[i], x, y, math.cos(gaze), math.sin(gaze), math.cos(p.half_angle))


@kernel
def in_cone(eye: Eye, dx: float, dy: float, reach: float) -> bool:
    """Return whether the offset (dx, dy) from an eye is in its view cone and within `reach`."""
    distance = length(dx, dy)
    return (distance <= reach) & (dx * eye.ex + dy * eye.ey >= distance * eye.cos_half_angle)


@kernel
def sees_through_smoke(smoke: SmokeField, eye: Eye, dx: float, dy: float, depth: float) -> bool:
    """Return whether smoke lets an eye make out what is at the offset (dx, dy).

    The smoke on the way must be within an optical depth, unless the place is near enough to touch.
    """
    plain = smoke.max_extinction == 0 or length(dx, dy) < TOUCH_RANGE
    return plain or shows_through(smoke, eye.layer, eye.x, eye.y, dx, dy, depth)


@kernel
def sees(
    walls: Walls, opaque: Bools, smoke: SmokeField, eye: Eye, dx: float, dy: float, depth: float
) -> bool:
    """Return whether no wall, shut door or smoke hides the offset (dx, dy) from an eye.

    `depth` is the optical depth at which the object is lost. The view cone is not tested.
    """
    shows = sees_through_smoke(smoke, eye, dx, dy, depth)
    return shows and is_clear(walls, opaque, eye.layer, eye.x, eye.y, dx, dy, 0.0)


@kernel
def mark_explored(
    viewpoints: Viewpoints,
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    bodies: Bodies,
    perceptions: Perceptions,
    i: int,
    reach: float,
    p: VisionParameters,
) -> None:
    """Record which of the fixed spots that cover the floor (viewpoints) a person can now see."""
    eye, grid, wall = eye_of(bodies, perceptions, i, p), viewpoints.grid, NONE
    bottom, top = (
        row_of(grid.raster, eye.layer, eye.y - reach),
        row_of(grid.raster, eye.layer, eye.y + reach),
    )
    for row in range(bottom, top + 1):
        for c in members_along(grid, row, eye.x - reach, eye.x + reach):
            if not has_bit(perceptions.explored, i, c):
                dx, dy = viewpoints.position[c, 0] - eye.x, viewpoints.position[c, 1] - eye.y
                ahead = in_cone(eye, dx, dy, reach) or length(dx, dy) < TOUCH_RANGE
                if ahead and sees_through_smoke(smoke, eye, dx, dy, UNLIT_OPTICAL_DEPTH):
                    wall = blocking_segment(
                        walls, opaque, eye.layer, eye.x, eye.y, dx, dy, 0.0, wall
                    )
                    if wall == NONE:
                        set_bit(perceptions.explored, i, c, True)


@kernel
def in_sight(perceptions: Perceptions, i: int, at: int) -> int:
    """Return the row of the `at`th person whom person i attends to, or NONE.

    Their nearest neighbours come first, and then the other people in view.
    """
    return int(
        perceptions.neighbours[i, at]
        if at < MAX_NEIGHBOURS
        else perceptions.people_in_view[i, at - MAX_NEIGHBOURS]
    )
