"""Keeping clear of walls, and turning the shoulders where there is no room to."""

import math

from components.arrays import NONE, Bools, Floats, Ints
from components.parameters.movement import SteeringParameters
from components.people.body import Bodies, Gaits
from components.people.route import Routes
from components.resources.layout import Walls
from systems.core.kernels import kernel
from systems.spatial.geometry import clamp, crossing, in_ray_frame, length, towards
from systems.spatial.walls import REACH, cast_ray, walls_near

DOORWAY_PROBES = (0.0, 0.5, 1.0)  # m ahead, at which the width of the way is measured
NEIGHBOURS_CHECKED = 4  # the nearest people, who may narrow the way beside a wall


@kernel
def keep_off_walls(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    i: int,
    ex: float,
    ey: float,
    margin: float,
    p: SteeringParameters,
) -> tuple[float, float]:
    """Return a direction bent away from the nearest wall on each side, but never turned back."""
    x, y, comfort = bodies.position[i, 0], bodies.position[i, 1], bodies.radius[i] + margin
    left = right = 0.0
    for s in walls_near(walls, bodies.layer[i], x, y):
        if solid[walls.owner[s]]:
            dx, dy = towards(walls.segment, s, x, y)
            distance = length(dx, dy)
            if 0 < distance < comfort and dx * ex + dy * ey > -p.behind_margin:
                bend = (1 - distance / comfort) * (dy * ex - dx * ey) / distance
                left, right = max(left, bend), max(right, -bend)
            along, side, _, _ = in_ray_frame(walls.segment, s, x, y, ex, ey)
            # A shoulder would clip this corner.
            if 0 < along < REACH and p.min_corner_offset < abs(side) < comfort:
                bend = math.copysign(comfort - abs(side), side) / (along + p.corner_turn_distance)
                left, right = max(left, bend), max(right, -bend)
    bend = p.wall_turn_gain * (right - left)
    norm = length(1.0, bend)
    return (ex - ey * bend) / norm, (ey + ex * bend) / norm


@kernel
def find_doorways(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    gaits: Gaits,
    routes: Routes,
    density: Floats,
    rows: Ints,
    p: SteeringParameters,
) -> None:
    """Mark the walkers who are in a doorway, or about to be: the way opens out just ahead.

    People bear closer company for a step or two than all along a corridor, so a short
    bottleneck passes more than a corridor of its width, as laboratory runs show.
    """
    for i in rows:
        gaits.in_doorway[i] = False
        layer, x, y = bodies.layer[i], bodies.position[i, 0], bodies.position[i, 1]
        ex, ey = routes.direction[i, 0], routes.direction[i, 1]
        if density[i] < p.doorway_density or (ex == 0 and ey == 0):
            continue
        least = p.max_doorway_width
        for ahead in DOORWAY_PROBES:
            least = min(
                least, _width_at(walls, solid, layer, x + ahead * ex, y + ahead * ey, ex, ey, p)
            )
        if least < p.max_doorway_width:
            beyond = _width_at(
                walls, solid, layer, x + p.doorway_depth * ex, y + p.doorway_depth * ey, ex, ey, p
            )
            gaits.in_doorway[i] = beyond > least + p.doorway_widening


@kernel
def _width_at(
    walls: Walls,
    solid: Bools,
    layer: int,
    x: float,
    y: float,
    ex: float,
    ey: float,
    p: SteeringParameters,
) -> float:
    """Return the distance between the walls on either side of a point, across a direction."""
    left = cast_ray(walls, solid, layer, x, y, -ey, ex, p.max_doorway_width)
    return left + cast_ray(walls, solid, layer, x, y, ey, -ex, p.max_doorway_width)


@kernel
def gap_to_wall(walls: Walls, solid: Bools, bodies: Bodies, i: int, ex: float, ey: float) -> float:
    """Return the room between the chest and a wall straight ahead, or infinity if none is near."""
    x, y, gap = bodies.position[i, 0], bodies.position[i, 1], math.inf
    for s in walls_near(walls, bodies.layer[i], x, y):
        if solid[walls.owner[s]]:
            hit = crossing(walls.segment, s, x, y, ex, ey)
            if 0 <= hit < REACH:
                gap = min(gap, max(hit - bodies.torso_radius[i], 0.0))
    return gap


@kernel
def shoulder_turn(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    near: Ints,
    i: int,
    ex: float,
    ey: float,
    p: SteeringParameters,
) -> float:
    """Return the least turn, in radians, that fits a walker's shoulders through the way ahead.

    That way lies between two walls, or between a wall and someone alongside.
    """
    x, y = bodies.position[i, 0], bodies.position[i, 1]
    left = right = REACH
    behind, ahead = -p.narrowing_behind, p.narrowing_ahead
    for s in walls_near(walls, bodies.layer[i], x, y):
        if solid[walls.owner[s]]:
            along1, side1, along2, side2 = in_ray_frame(walls.segment, s, x, y, ex, ey)
            if max(along1, along2) < behind or min(along1, along2) > ahead:
                continue
            if abs(along2 - along1) > 1e-9:  # Keep the part that lies beside the next step.
                slope = (side2 - side1) / (along2 - along1)
                side2 = side1 + slope * (clamp(along2, behind, ahead) - along1)
                side1 = side1 + slope * (clamp(along1, behind, ahead) - along1)
            if min(side1, side2) > 0:
                left = min(left, side1, side2)
            elif max(side1, side2) < 0:
                right = min(right, -side1, -side2)
    for j in near[: NEIGHBOURS_CHECKED if min(left, right) <= p.narrowing_wall_range else 0]:
        if j != NONE:
            dx, dy = bodies.position[j, 0] - x, bodies.position[j, 1] - y
            side = dy * ex - dx * ey
            if abs(dx * ex + dy * ey) < p.abreast_range:
                if side > 0:
                    left = min(left, side - p.neighbour_breadth_share * bodies.radius[j])
                else:
                    right = min(right, -side - p.neighbour_breadth_share * bodies.radius[j])
    arm = bodies.radius[i] - bodies.shoulder_radius[i]
    return math.acos(
        clamp(((left + right) / 2 - p.shoulder_margin - bodies.shoulder_radius[i]) / arm, 0.0, 1.0)
    )
