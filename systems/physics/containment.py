"""Keeping every body on its own side of walls and gates. pymunk has no swept collisions."""

import math

import numpy as np
import shapely

from components.body import Bodies
from components.clock import DT
from components.columns import NONE, Bools, Floats, Ints
from components.layout import FIRST_GATE, Walls
from components.world import World
from systems.base import Saved
from systems.kernels import kernel
from systems.spatial.geometry import crossing, left_normal, length, towards
from systems.spatial.walls import goes_against, is_clear, nearest_wall, walls_near, with_room

LEAST_GAP = 0.06  # m from a wall that no force takes a centre past
UNHOOKING = 0.3  # rad a tick by which a caught shoulder is turned, if it cannot be drawn back


@kernel
def keep_inside(
    walls: Walls, solid: Bools, bodies: Bodies, rows: Ints, speed_limit: float, hooked: Bools
) -> None:
    for i in rows:
        speed = length(bodies.velocity[i, 0], bodies.velocity[i, 1])
        if speed > speed_limit:
            bodies.velocity[i, 0] *= speed_limit / speed
            bodies.velocity[i, 1] *= speed_limit / speed
        floor, x, y = bodies.floor[i], bodies.previous[i, 0], bodies.previous[i, 1]
        dx, dy = bodies.position[i, 0] - x, bodies.position[i, 1] - y
        if goes_against(walls, floor, x, y, dx, dy) != NONE:
            dx, dy = _held_back(walls, bodies, i, dx, dy)
        gap, away_x, away_y = nearest_wall(walls, solid, floor, x, y)
        if gap > length(dx, dy) + bodies.radius[i]:
            continue
        least = min(LEAST_GAP, 0.999 * gap)
        if not is_clear(walls, solid, floor, x, y, dx, dy, least):
            inward = min(dx * away_x + dy * away_y, 0.0)
            dx, dy = dx - inward * away_x, dy - inward * away_y
            if not is_clear(walls, solid, floor, x, y, dx, dy, least):
                dx = dy = 0.0
            bodies.position[i, 0], bodies.position[i, 1] = x + dx, y + dy
            inward = min(bodies.velocity[i, 0] * away_x + bodies.velocity[i, 1] * away_y, 0.0)
            bodies.velocity[i, 0] -= inward * away_x
            bodies.velocity[i, 1] -= inward * away_y
        if gap < bodies.radius[i] - bodies.shoulder[i]:
            hooked[i] = _unhook(walls, solid, bodies, i)


@kernel
def _held_back(walls: Walls, bodies: Bodies, i: int, dx: float, dy: float) -> tuple[float, float]:
    """Take from a move the part that goes backwards through a one-way gate."""
    x, y = bodies.previous[i, 0], bodies.previous[i, 1]
    on_x, on_y = left_normal(walls.one_way, goes_against(walls, bodies.floor[i], x, y, dx, dy))
    back = dx * on_x + dy * on_y - 1e-6
    dx, dy = dx - back * on_x, dy - back * on_y
    bodies.position[i, 0], bodies.position[i, 1] = x + dx, y + dy
    back = min(bodies.velocity[i, 0] * on_x + bodies.velocity[i, 1] * on_y, 0.0)
    bodies.velocity[i, 0] -= back * on_x
    bodies.velocity[i, 1] -= back * on_y
    return dx, dy


@kernel
def _unhook(walls: Walls, solid: Bools, bodies: Bodies, i: int) -> bool:
    """Draw back a shoulder whose centre is past a wall: contact would push it on through."""
    floor, x, y = bodies.floor[i], bodies.position[i, 0], bodies.position[i, 1]
    ex, ey = -math.sin(bodies.angle[i]), math.cos(bodies.angle[i])
    arm = bodies.radius[i] - bodies.shoulder[i]
    nearest, wall = arm, NONE
    for s in walls_near(walls, floor, x, y):
        hit = crossing(walls.segment, s, x, y, ex, ey)
        if solid[walls.owner[s]] and abs(hit) < abs(nearest):
            nearest, wall = hit, s
    if wall == NONE:
        return False
    back = -math.copysign(arm + 0.01 - abs(nearest), nearest)
    if (
        is_clear(walls, solid, floor, x, y, back * ex, back * ey, 0.0)
        and nearest_wall(walls, solid, floor, x + back * ex, y + back * ey)[0] > LEAST_GAP
    ):
        bodies.position[i, 0], bodies.position[i, 1] = x + back * ex, y + back * ey
    else:
        dx, dy = towards(walls.segment, wall, x, y)
        bodies.angle[i] += math.copysign(UNHOOKING, nearest * (dx * ey - dy * ex))
    return True


class Easing:
    """Slides people out of the way of a gate that has shut on top of them.

    Until they are clear they do not collide with it, so it neither pins nor flings them.
    """

    def __init__(self, world: World) -> None:
        self._shut = world.layout.solid[FIRST_GATE:].copy()
        self._targets: dict[int, tuple[Floats, Floats]] = {}  # by row: from where, to where

    @property
    def rows(self) -> set[int]:
        return set(self._targets)

    def save_state(self) -> Saved:
        easing = [(row, *at, *target) for row, (at, target) in self._targets.items()]
        return {"shut": self._shut, "easing": np.array(easing, float).reshape(-1, 5)}

    def restore_state(self, saved: Saved) -> None:
        self._shut = saved["shut"].astype(np.bool_)
        self._targets = {int(row[0]): (row[1:3].copy(), row[3:].copy()) for row in saved["easing"]}

    def start(self, world: World, rows: Ints) -> None:
        shut, bodies = world.layout.solid[FIRST_GATE:], world.people.bodies
        newly = shut.copy()
        newly[: len(self._shut)] &= ~self._shut
        self._shut = shut.copy()
        for index in np.flatnonzero(newly).tolist():
            gate = world.gates[index]
            here = rows[bodies.floor[rows] == gate.floor]
            gaps = shapely.distance(
                shapely.points(bodies.position[here]), shapely.LineString(gate.line)
            )
            for row in here[gaps < bodies.radius[here]].tolist():
                target = _spot_clear_of(world, index, row)
                self._targets[row] = (bodies.position[row].copy(), target)

    def advance(self, bodies: Bodies, speed: float) -> None:
        for row, (position, target) in list(self._targets.items()):
            left = float(np.linalg.norm(target - position))
            position += (target - position) * min(1.0, speed * DT / max(left, 1e-9))
            bodies.position[row], bodies.velocity[row] = position, 0.0
            if left <= speed * DT:
                del self._targets[row]


def _spot_clear_of(world: World, gate: int, row: int) -> Floats:
    """The nearest place with room to stand: on their own side of the gate, if there is any."""
    walls, solid, bodies = world.layout.walls, world.layout.solid, world.people.bodies
    others = solid.copy()
    others[FIRST_GATE + gate] = False
    floor, here, radius = int(bodies.floor[row]), bodies.position[row], float(bodies.radius[row])
    a, b = np.array(world.gates[gate].line)
    normal = np.array([a[1] - b[1], b[0] - a[0]]) / np.linalg.norm(b - a)
    offset = float((here - a) @ normal)
    for side in (1, -1) if offset >= 0 else (-1, 1):
        for room in (radius, 0.2):
            x, y = (here + normal * max(room - side * offset, 0) * side).tolist()
            x, y, fits = with_room(walls, solid, floor, x, y, room - 0.01)
            if fits and is_clear(
                walls, others, floor, here[0], here[1], x - here[0], y - here[1], 0.0
            ):
                return np.array([x, y])
    return np.array(here)
