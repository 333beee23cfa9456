"""Keeping every body on its own side of walls, doors and barriers.

pymunk has no swept collisions, so a fast body could otherwise pass through them.
"""

import math

import numpy as np
import shapely

from components.arrays import NONE, Bools, Floats, Ints
from components.building.gates import Gate, shut_gates
from components.clock import DT
from components.people.body import Bodies
from components.people.rare_states import EasedOutOfGate
from components.resources.layout import FIRST_GATE, Walls
from components.world import World
from systems.core.kernels import kernel
from systems.spatial.geometry import crossing, left_normal, length, towards
from systems.spatial.walls import (
    is_clear,
    nearest_wall,
    opposing_one_way,
    push_clear_of_walls,
    walls_near,
)

MIN_WALL_GAP = 0.06  # m: no force takes a body's centre closer than this to a wall
UNHOOK_TURN = 0.3  # rad a tick by which a caught body is turned, if it cannot be drawn back


@kernel
def keep_inside(
    walls: Walls, solid: Bools, bodies: Bodies, rows: Ints, speed_limit: float, hooked: Ints
) -> int:
    """Limit each body's speed, and undo any move through a wall or against a one-way door.

    Bodies whose shoulder had to be freed from a wall are listed in `hooked`. Return their number.
    """
    count = 0
    for i in rows:
        speed = length(bodies.velocity[i, 0], bodies.velocity[i, 1])
        if speed > speed_limit:
            bodies.velocity[i, 0] *= speed_limit / speed
            bodies.velocity[i, 1] *= speed_limit / speed
        layer, x, y = (
            bodies.layer[i],
            bodies.previous_position[i, 0],
            bodies.previous_position[i, 1],
        )
        dx, dy = bodies.position[i, 0] - x, bodies.position[i, 1] - y
        if opposing_one_way(walls, layer, x, y, dx, dy) != NONE:
            dx, dy = _block_wrong_way(walls, bodies, i, dx, dy)
        gap, away_x, away_y = nearest_wall(walls, solid, layer, x, y)
        if gap > length(dx, dy) + bodies.radius[i]:
            continue
        min_gap = min(MIN_WALL_GAP, 0.999 * gap)
        if not is_clear(walls, solid, layer, x, y, dx, dy, min_gap):
            inward = min(dx * away_x + dy * away_y, 0.0)
            dx, dy = dx - inward * away_x, dy - inward * away_y
            if not is_clear(walls, solid, layer, x, y, dx, dy, min_gap):
                dx = dy = 0.0
            bodies.position[i, 0], bodies.position[i, 1] = x + dx, y + dy
            inward = min(bodies.velocity[i, 0] * away_x + bodies.velocity[i, 1] * away_y, 0.0)
            bodies.velocity[i, 0] -= inward * away_x
            bodies.velocity[i, 1] -= inward * away_y
        if gap < bodies.radius[i] - bodies.shoulder_radius[i]:
            hooked[count] = i
            count += _unhook(walls, solid, bodies, i)
    return count


@kernel
def _block_wrong_way(
    walls: Walls, bodies: Bodies, i: int, dx: float, dy: float
) -> tuple[float, float]:
    """Remove the part of a move that goes backwards through a one-way door, and return the rest."""
    x, y = bodies.previous_position[i, 0], bodies.previous_position[i, 1]
    on_x, on_y = left_normal(walls.one_way, opposing_one_way(walls, bodies.layer[i], x, y, dx, dy))
    back = dx * on_x + dy * on_y - 1e-6
    dx, dy = dx - back * on_x, dy - back * on_y
    bodies.position[i, 0], bodies.position[i, 1] = x + dx, y + dy
    back = min(bodies.velocity[i, 0] * on_x + bodies.velocity[i, 1] * on_y, 0.0)
    bodies.velocity[i, 0] -= back * on_x
    bodies.velocity[i, 1] -= back * on_y
    return dx, dy


@kernel
def _unhook(walls: Walls, solid: Bools, bodies: Bodies, i: int) -> bool:
    """Free a shoulder whose centre is past a wall, and return whether there was one.

    Left there, the shoulder would be pushed on through by its contact with the wall.
    """
    layer, x, y = bodies.layer[i], bodies.position[i, 0], bodies.position[i, 1]
    ex, ey = -math.sin(bodies.angle[i]), math.cos(bodies.angle[i])
    arm = bodies.radius[i] - bodies.shoulder_radius[i]
    nearest, wall = arm, NONE
    for s in walls_near(walls, layer, x, y):
        hit = crossing(walls.segment, s, x, y, ex, ey)
        if solid[walls.owner[s]] and abs(hit) < abs(nearest):
            nearest, wall = hit, s
    if wall == NONE:
        return False
    back = -math.copysign(arm + 0.01 - abs(nearest), nearest)
    if (
        is_clear(walls, solid, layer, x, y, back * ex, back * ey, 0.0)
        and nearest_wall(walls, solid, layer, x + back * ex, y + back * ey)[0] > MIN_WALL_GAP
    ):
        bodies.position[i, 0], bodies.position[i, 1] = x + back * ex, y + back * ey
    else:
        dx, dy = towards(walls.segment, wall, x, y)
        bodies.angle[i] += math.copysign(UNHOOK_TURN, nearest * (dx * ey - dy * ex))
    return True


def start_easing(world: World, was_shut: Bools, rows: Ints) -> None:
    """Find the people on whom a door or barrier has just shut, and choose where to slide them."""
    bodies, newly = world.people.bodies, shut_gates(world.entities).copy()
    newly[: len(was_shut)] &= ~was_shut
    for index in np.flatnonzero(newly).tolist():
        gate = world.entities.all(Gate)[index]
        here = rows[bodies.layer[rows] == gate.floor]
        places = shapely.points(bodies.position[here])
        gaps = shapely.distance(places, shapely.LineString(gate.line))
        for row in here[gaps < bodies.radius[here]].tolist():
            x, y = bodies.position[row].tolist()
            to_x, to_y = _spot_clear_of(world, index, row).tolist()
            world.give(row, EasedOutOfGate((x, y), (to_x, to_y)))


def advance_easing(world: World, speed: float) -> None:
    """Slide each person on whom a door or barrier has shut a little further clear of it."""
    bodies = world.people.bodies
    for row, easing in world.people_with(EasedOutOfGate).items():
        way = np.subtract(easing.target, easing.position)
        left = float(np.linalg.norm(way))
        x, y = (easing.position + way * min(1.0, speed * DT / max(left, 1e-9))).tolist()
        bodies.position[row] = easing.position = x, y
        bodies.velocity[row] = 0.0
        if left <= speed * DT:
            world.take(row, EasedOutOfGate)


def _spot_clear_of(world: World, gate: int, row: int) -> Floats:
    """Return the nearest place clear of a door or barrier, on the person's own side if possible."""
    walls, solid, bodies = world.layout.walls, world.layout.solid, world.people.bodies
    others = solid.copy()
    others[FIRST_GATE + gate] = False
    layer, here, radius = int(bodies.layer[row]), bodies.position[row], float(bodies.radius[row])
    a, b = np.array(world.entities.all(Gate)[gate].line)
    normal = np.array([a[1] - b[1], b[0] - a[0]]) / np.linalg.norm(b - a)
    offset = float((here - a) @ normal)
    for side in (1, -1) if offset >= 0 else (-1, 1):
        for room in (radius, 0.2):
            x, y = (here + normal * max(room - side * offset, 0) * side).tolist()
            x, y, fits = push_clear_of_walls(walls, solid, layer, x, y, room - 0.01)
            if fits and is_clear(
                walls, others, layer, here[0], here[1], x - here[0], y - here[1], 0.0
            ):
                return np.array([x, y])
    return np.array(here)
