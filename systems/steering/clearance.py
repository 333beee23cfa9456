"""Keeping clear of walls, and turning the shoulders where there is no room to."""

import math

from components.body import Bodies, Gaits
from components.columns import NONE, Bools, Floats, Ints
from components.layout import Walls
from components.route import Routes
from systems.kernels import kernel
from systems.spatial.geometry import clamp, crossing, in_ray_frame, length, towards
from systems.spatial.walls import REACH, cast, walls_near

OPENING = 2.5  # m ahead, at which a doorway has opened out
WIDEST_DOORWAY = 5.0  # m
BUSY = 0.8  # persons/m², below which a doorway changes nothing
LOOK_AHEAD = 0.5  # m of the path within which a narrowing is prepared for
BESIDE = 0.5  # m from a wall, within which a neighbour can make a narrowing too
ABREAST = 0.3  # m ahead or behind
THEIR_SHARE = 0.8  # of a neighbour's half-breadth: they are counted on to turn a little too


@kernel
def keep_off_walls(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    i: int,
    ex: float,
    ey: float,
    margin: float,
) -> tuple[float, float]:
    """Bend a direction away from the nearest wall on each side. Walls never turn anyone back."""
    x, y, comfort = bodies.position[i, 0], bodies.position[i, 1], bodies.radius[i] + margin
    left = right = 0.0
    for s in walls_near(walls, bodies.floor[i], x, y):
        if solid[walls.owner[s]]:
            dx, dy = towards(walls.segment, s, x, y)
            distance = length(dx, dy)
            if 0 < distance < comfort and dx * ex + dy * ey > -0.1:
                bend = (1 - distance / comfort) * (dy * ex - dx * ey) / distance
                left, right = max(left, bend), max(right, -bend)
            along, side, _, _ = in_ray_frame(walls.segment, s, x, y, ex, ey)
            if 0 < along < REACH and 0.1 < abs(side) < comfort:  # a shoulder would clip this corner
                bend = math.copysign(comfort - abs(side), side) / (along + 0.4)
                left, right = max(left, bend), max(right, -bend)
    bend = 1.2 * (right - left)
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
) -> None:
    """People bear closer company for a step or two than all along a corridor, so a short
    bottleneck passes more than a corridor of its width, as laboratory runs show.
    """
    for i in rows:
        gaits.in_doorway[i] = False
        floor, x, y = bodies.floor[i], bodies.position[i, 0], bodies.position[i, 1]
        ex, ey = routes.direction[i, 0], routes.direction[i, 1]
        if density[i] < BUSY or (ex == 0 and ey == 0):
            continue
        least = WIDEST_DOORWAY
        for ahead in (0.0, 0.5, 1.0):
            least = min(
                least, _width_at(walls, solid, floor, x + ahead * ex, y + ahead * ey, ex, ey)
            )
        if least < WIDEST_DOORWAY:
            beyond = _width_at(walls, solid, floor, x + OPENING * ex, y + OPENING * ey, ex, ey)
            gaits.in_doorway[i] = beyond > least + 1


@kernel
def _width_at(
    walls: Walls, solid: Bools, floor: int, x: float, y: float, ex: float, ey: float
) -> float:
    left = cast(walls, solid, floor, x, y, -ey, ex, WIDEST_DOORWAY)
    return left + cast(walls, solid, floor, x, y, ey, -ex, WIDEST_DOORWAY)


@kernel
def gap_to_wall(walls: Walls, solid: Bools, bodies: Bodies, i: int, ex: float, ey: float) -> float:
    """The room between the chest and a wall straight ahead, if one is within reach."""
    x, y, gap = bodies.position[i, 0], bodies.position[i, 1], math.inf
    for s in walls_near(walls, bodies.floor[i], x, y):
        if solid[walls.owner[s]]:
            hit = crossing(walls.segment, s, x, y, ex, ey)
            if 0 <= hit < REACH:
                gap = min(gap, max(hit - bodies.torso[i], 0.0))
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
) -> float:
    """The least turn, in rad, that fits the shoulders between the walls just ahead, or between
    a wall and someone alongside.
    """
    x, y = bodies.position[i, 0], bodies.position[i, 1]
    left = right = REACH
    for s in walls_near(walls, bodies.floor[i], x, y):
        if solid[walls.owner[s]]:
            along1, side1, along2, side2 = in_ray_frame(walls.segment, s, x, y, ex, ey)
            if max(along1, along2) < -0.15 or min(along1, along2) > LOOK_AHEAD:
                continue
            if abs(along2 - along1) > 1e-9:  # keep the part that lies beside the next step
                slope = (side2 - side1) / (along2 - along1)
                side2 = side1 + slope * (clamp(along2, -0.15, LOOK_AHEAD) - along1)
                side1 = side1 + slope * (clamp(along1, -0.15, LOOK_AHEAD) - along1)
            if min(side1, side2) > 0:
                left = min(left, side1, side2)
            elif max(side1, side2) < 0:
                right = min(right, -side1, -side2)
    for j in near[: 4 if min(left, right) <= BESIDE else 0]:
        if j != NONE:
            dx, dy = bodies.position[j, 0] - x, bodies.position[j, 1] - y
            side = dy * ex - dx * ey
            if abs(dx * ex + dy * ey) < ABREAST:
                if side > 0:
                    left = min(left, side - THEIR_SHARE * bodies.radius[j])
                else:
                    right = min(right, -side - THEIR_SHARE * bodies.radius[j])
    arm = bodies.radius[i] - bodies.shoulder[i]
    return math.acos(clamp(((left + right) / 2 - 0.025 - bodies.shoulder[i]) / arm, 0.0, 1.0))
