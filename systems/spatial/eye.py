"""The view cone, and the floor that it takes in."""

import math
from typing import NamedTuple

from components.air import Haze
from components.body import Bodies
from components.columns import NONE, Bools
from components.layout import Patches, Walls
from components.parameters import VisionParameters
from components.perception import Perceptions
from systems.kernels import kernel
from systems.spatial.bits import has, put
from systems.spatial.geometry import length, row_of
from systems.spatial.haze import UNLIT, shows_through
from systems.spatial.neighbours import members_along
from systems.spatial.walls import in_the_way, is_clear

UNDERFOOT = 1.5  # m within which floor is taken in wherever one looks


class Eye(NamedTuple):
    floor: int
    x: float
    y: float
    ex: float  # unit vector of the gaze
    ey: float
    cos_half_angle: float


@kernel
def eye_of(bodies: Bodies, senses: Perceptions, i: int, p: VisionParameters) -> Eye:
    x, y, gaze = bodies.position[i, 0], bodies.position[i, 1], senses.gaze[i]
    return Eye(bodies.floor[i], x, y, math.cos(gaze), math.sin(gaze), math.cos(p.half_angle))


@kernel
def in_cone(eye: Eye, dx: float, dy: float, reach: float) -> bool:
    distance = length(dx, dy)
    return (distance <= reach) & (dx * eye.ex + dy * eye.ey >= distance * eye.cos_half_angle)


@kernel
def lit(haze: Haze, eye: Eye, dx: float, dy: float, depth: float) -> bool:
    plain = haze.thickest == 0 or length(dx, dy) < UNDERFOOT
    return plain or shows_through(haze, eye.floor, eye.x, eye.y, dx, dy, depth)


@kernel
def sees(
    walls: Walls, opaque: Bools, haze: Haze, eye: Eye, dx: float, dy: float, depth: float
) -> bool:
    """Past walls and shut doors, and through smoke up to an optical depth. Touch needs no light."""
    shows = lit(haze, eye, dx, dy, depth)
    return shows and is_clear(walls, opaque, eye.floor, eye.x, eye.y, dx, dy, 0.0)


@kernel
def take_in(
    patches: Patches,
    walls: Walls,
    opaque: Bools,
    haze: Haze,
    bodies: Bodies,
    senses: Perceptions,
    i: int,
    reach: float,
    p: VisionParameters,
) -> None:
    """Remember the patches in view."""
    eye, grid, wall = eye_of(bodies, senses, i, p), patches.grid, NONE
    bottom, top = (
        row_of(grid.raster, eye.floor, eye.y - reach),
        row_of(grid.raster, eye.floor, eye.y + reach),
    )
    for row in range(bottom, top + 1):
        for c in members_along(grid, row, eye.x - reach, eye.x + reach):
            if not has(senses.explored, i, c):
                dx, dy = patches.position[c, 0] - eye.x, patches.position[c, 1] - eye.y
                ahead = in_cone(eye, dx, dy, reach) or length(dx, dy) < UNDERFOOT
                if ahead and lit(haze, eye, dx, dy, UNLIT):
                    wall = in_the_way(walls, opaque, eye.floor, eye.x, eye.y, dx, dy, 0.0, wall)
                    if wall == NONE:
                        put(senses.explored, i, c, True)
