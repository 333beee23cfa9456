"""Picking a way through others: the direction that gets furthest before a foreseen collision.

After the heuristic of Moussaïd, Helbing and Theraulaz (2011).
"""

import math

import numpy as np

from components.body import Bodies, Gaits
from components.building import CLEARANCE
from components.columns import NONE, Bools, Floats, Ints
from components.layout import Walls
from components.parameters import SteeringParameters
from components.perception import NEAR, Perceptions
from components.person import Outcome, Persons
from components.route import Routes
from systems.kernels import kernel
from systems.spatial.bits import lowest
from systems.spatial.geometry import length, obstructs, rotate, towards
from systems.spatial.walls import REACH, walls_near
from systems.steering.lanes import lane_bearing

# In rad. Rightward ones come first and so win ties, which lets two people meeting head-on agree.
SWERVES = np.array([0.0, -0.15, 0.15, -0.35, 0.35, -0.6, 0.6, -0.9, 0.9, -1.25, 1.25])
TURNS = np.array([(math.cos(swerve), math.sin(swerve)) for swerve in SWERVES])
# Where their directions and free distances begin in one array, in whole vectors of four.
SLOTS = 12
WAY_X, WAY_Y, CLEAR = 0, SLOTS, 2 * SLOTS
STRAYING = 0.08  # m of progress that a radian off the route must gain
DITHERING = 0.08  # m that a radian's change of mind must gain
LYING = 0.45  # m: the half-breadth that is allowed for someone fallen
PASSING = 0.92  # share of two half-breadths that people keep between their centres


@kernel
def time_to_collision(dx: float, dy: float, vx: float, vy: float, touching: float) -> float:
    """When a point moving at v comes within `touching` of the point d."""
    closing = dx * vx + dy * vy
    speed_squared = vx * vx + vy * vy
    spare = closing**2 - speed_squared * (dx * dx + dy * dy - touching**2)
    when = max(closing - math.sqrt(abs(spare)), 0.0) / speed_squared
    return when if (closing > 0) & (spare > 0) else math.inf  # with no branch, it vectorises


@kernel
def choose_swerves(
    walls: Walls,
    solid: Bools,
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    routes: Routes,
    fallen: Bools,
    rows: Ints,
    options: Floats,
    p: SteeringParameters,
) -> None:
    """`options` is room for each swerve's direction and free distance."""
    for i in rows:
        route_x, route_y = routes.direction[i, 0], routes.direction[i, 1]
        if route_x == 0 and route_y == 0:
            continue
        bearing = lane_bearing(persons, bodies, senses, routes, i, p)
        route_x, route_y = rotate(route_x, route_y, bearing)
        x, y, speed = bodies.position[i, 0], bodies.position[i, 1], gaits.free[i]
        to_aim = length(routes.aim[i, 0] - x, routes.aim[i, 1] - y)
        horizon = min(p.horizon, to_aim + 0.5)
        for n in range(len(SWERVES)):
            cos, sin, options[CLEAR + n] = TURNS[n, 0], TURNS[n, 1], horizon
            options[WAY_X + n], options[WAY_Y + n] = (
                route_x * cos - route_y * sin,
                route_x * sin + route_y * cos,
            )
        in_front = 0  # a bit for each neighbour
        for at in range(NEAR):
            k = senses.near[i, at]
            if k > NONE and persons.outcome[k] != Outcome.ESCAPED:
                dx, dy = bodies.position[k, 0] - x, bodies.position[k, 1] - y
                in_front |= (dx * route_x + dy * route_y >= -0.1) << at
        while in_front != 0:
            j = max(senses.near[i, lowest(in_front)], 0)
            in_front &= in_front - 1
            dx, dy = bodies.position[j, 0] - x, bodies.position[j, 1] - y
            # Someone who is already closer than is liked does not rule out every direction.
            breadth = bodies.radius[i] + (LYING if fallen[j] else bodies.radius[j])
            touching = min(PASSING * breadth, 0.92 * length(dx, dy))
            their_x, their_y = bodies.velocity[j, 0], bodies.velocity[j, 1]
            for n in range(SLOTS):
                vx, vy = options[WAY_X + n] * speed - their_x, options[WAY_Y + n] * speed - their_y
                options[CLEAR + n] = min(
                    options[CLEAR + n], speed * time_to_collision(dx, dy, vx, vy, touching)
                )
        _shorten_at_walls(walls, solid, bodies.floor[i], x, y, options)
        best, last = -math.inf, gaits.swerve[i] - bearing
        for n, swerve in enumerate(SWERVES):
            ahead = options[WAY_X + n] * route_x + options[WAY_Y + n] * route_y
            free = min(options[CLEAR + n], horizon * ahead)
            short_by = math.sqrt(max(horizon**2 + free**2 - 2 * horizon * free * ahead, 0.0))
            worth = -short_by - STRAYING * abs(swerve) - DITHERING * abs(swerve - last)
            if worth > best:
                best, gaits.swerve[i] = worth, bearing + swerve


@kernel
def _shorten_at_walls(
    walls: Walls, solid: Bools, floor: int, x: float, y: float, options: Floats
) -> None:
    for s in walls_near(walls, floor, x, y):
        dx, dy = towards(walls.segment, s, x, y)
        distance = length(dx, dy)
        if solid[walls.owner[s]] and distance < REACH:
            radius = min(CLEARANCE, distance) - 0.02
            for n in range(len(SWERVES)):
                ex, ey, far = (
                    options[WAY_X + n],
                    options[WAY_Y + n],
                    min(options[CLEAR + n], REACH - CLEARANCE),
                )
                if obstructs(walls.segment, s, x, y, ex, ey, far, radius):
                    approach = max((dx * ex + dy * ey) / distance, 0.1)
                    options[CLEAR + n] = min(far, (distance - radius) / approach)
