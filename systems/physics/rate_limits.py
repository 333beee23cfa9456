"""Holding people at a door that has a rate until their turn, however hard they are pushed."""

import numpy as np

from components.arrays import NONE, Bools, Ints
from components.building.gates import Gate, RateLimit
from components.people.body import Bodies
from components.people.route import Routes
from components.resources.layout import FIRST_GATE, Layout, Walls
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.spatial.geometry import crossing, length
from systems.spatial.walls import walls_near
from systems.state_changes.turns import TAKING_TURNS, take_turn


class RateLimits(System):
    """Undoes each step through a turnstile that is out of turn."""

    runs_only_with = (RateLimit,)
    reads = (Gate, RateLimit, Routes.direction, Layout)
    writes = (*TAKING_TURNS, Bodies.position, Bodies.velocity)

    def process(self, world: World) -> None:
        entities, people = world.entities, world.people
        bodies, crossed = people.bodies, np.full(len(people), NONE, np.int32)
        limited = entities.flags(Gate, RateLimit)
        _find_crossings(world.layout.walls, limited, bodies, people.inside(), crossed)
        for i in np.flatnonzero(crossed != NONE).tolist():
            a, b = np.array(entities.all(Gate)[crossed[i]].line)
            step = bodies.position[i] - bodies.previous_position[i]
            normal = (b - a)[::-1] * (-1, 1) / np.linalg.norm(b - a)
            normal *= np.sign(step @ normal)
            is_jostled = people.routes.direction[i] @ normal < 0
            if is_jostled or not take_turn(world, int(crossed[i]), i):
                bodies.position[i] -= (step @ normal + 1e-6) * normal
                bodies.velocity[i] -= max(bodies.velocity[i] @ normal, 0.0) * normal


@kernel
def _find_crossings(
    walls: Walls, watched: Bools, bodies: Bodies, rows: Ints, crossed: Ints
) -> None:
    """Write in `crossed` the watched gate that each person has just stepped over, if any."""
    for i in rows:
        x, y = bodies.previous_position[i, 0], bodies.previous_position[i, 1]
        dx, dy = bodies.position[i, 0] - x, bodies.position[i, 1] - y
        step = length(dx, dy)
        for s in walls_near(walls, bodies.layer[i], x, y):
            gate = walls.owner[s] - FIRST_GATE
            if step > 0 and gate >= 0 and watched[gate]:
                is_over = 0 <= crossing(walls.segment, s, x, y, dx / step, dy / step) <= step
                crossed[i] = gate if is_over else crossed[i]
