"""Lanes: where others come the opposite way, people bear away from them, for choice to the right,
and fall in behind those who go their own way.

The scoring follows the idea of FDS+Evac's counterflow model (Heliövaara and others 2012).
"""

import math

from components.body import Bodies
from components.columns import NONE
from components.parameters import SteeringParameters
from components.perception import NEAR, SEEN, Perceptions
from components.person import Outcome, Persons
from components.route import Routes
from systems.kernels import kernel
from systems.news import in_sight
from systems.spatial.geometry import clamp

OPPOSED = -0.5  # the cosine between two routes, below which they count as meeting


@kernel
def meets(routes: Routes, i: int, j: int) -> bool:
    """Two who close on one door from either side face each other too, but share a plan."""
    ex, ey = routes.direction[i, 0], routes.direction[i, 1]
    alike = routes.direction[j, 0] * ex + routes.direction[j, 1] * ey
    return bool(alike < OPPOSED and (routes.plan[i] != routes.plan[j] or routes.plan[i] == NONE))


@kernel
def lane_bearing(
    persons: Persons,
    bodies: Bodies,
    senses: Perceptions,
    routes: Routes,
    i: int,
    p: SteeringParameters,
) -> float:
    """The angle off the route, positive to the left, that leads to a lane of one's own kind."""
    ex, ey = routes.direction[i, 0], routes.direction[i, 1]
    facing = 1.0
    for at in range(NEAR + SEEN):
        j = max(in_sight(senses, i, at), 0)
        facing = min(facing, routes.direction[j, 0] * ex + routes.direction[j, 1] * ey)
    if facing >= OPPOSED:  # as for most people, most of the time
        return 0.0
    oncoming = away = towards = 0.0
    for at in range(NEAR + SEEN):
        j = in_sight(senses, i, at)
        if j <= NONE or persons.outcome[j] != Outcome.INSIDE:
            continue
        dx = bodies.position[j, 0] - bodies.position[i, 0]
        dy = bodies.position[j, 1] - bodies.position[i, 1]
        along, across = dx * ex + dy * ey, dy * ex - dx * ey
        if (along <= 0) | (abs(across) >= p.lane_breadth):
            continue
        alike = routes.direction[j, 0] * ex + routes.direction[j, 1] * ey
        weight = (1 - abs(across) / p.lane_breadth) / (1 + along / p.lane_reach)
        if meets(routes, i, j):
            oncoming += weight
            away -= weight * clamp((across + p.keeping_right) / 0.3, -1.0, 1.0)
        elif alike > -OPPOSED:
            towards += weight * clamp(across / 0.3, -1.0, 1.0)
    pull = p.shunning * away + p.following * towards * min(oncoming, 1.0)
    return p.widest_bearing * math.tanh(pull / p.widest_bearing)
