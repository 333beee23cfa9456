"""Helbing's social force (Helbing, Farkas and Vicsek 2000), as in ASCRIBE's section 9.1.

Its body force and sliding friction are left to the physics, which every model shares.
"""

import math

from components.body import Bodies, Gaits
from components.columns import NONE, Bools, Ints
from components.layout import Walls
from components.parameters import SocialForceParameters
from components.perception import Perceptions
from components.person import Outcome, Persons
from components.route import Routes
from components.world import World
from systems.kernels import kernel
from systems.spatial.geometry import length, towards
from systems.spatial.walls import walls_near
from systems.steering.stepping import set_gait


def feel_social_forces(world: World, rows: Ints) -> None:
    people, layout, p = world.people, world.layout, world.parameters
    _feel(
        layout.walls, layout.solid, people.persons, people.bodies, people.gaits, people.perceptions,
        people.routes, people.injuries.fallen, rows, p.social_force, p.motor.response,
    )  # fmt: skip


@kernel
def repulsion(distance: float, touching: float, p: SocialForceParameters) -> float:
    """In N. It grows no further once bodies touch, since contact then takes over."""
    return p.strength * math.exp(min(touching - distance, 0.0) / p.range)


@kernel
def _feel(
    walls: Walls,
    solid: Bools,
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    routes: Routes,
    fallen: Bools,
    rows: Ints,
    p: SocialForceParameters,
    response: float,
) -> None:
    for i in rows:
        x, y, size = bodies.position[i, 0], bodies.position[i, 1], bodies.torso[i]
        force_x, force_y = _from_walls(walls, solid, bodies.floor[i], x, y, size, p)
        for j in senses.near[i]:
            if j != NONE and persons.outcome[j] == Outcome.INSIDE and not fallen[j]:
                dx, dy = x - bodies.position[j, 0], y - bodies.position[j, 1]
                distance = max(length(dx, dy), 1e-9)
                force = repulsion(distance, bodies.radius[i] + bodies.radius[j], p)
                force_x, force_y = force_x + force * dx / distance, force_y + force * dy / distance
        ex, ey = routes.direction[i, 0], routes.direction[i, 1]
        if ex == 0 and ey == 0:  # or a waiting crowd would spread out as a gas does
            set_gait(gaits, routes, i, 0.0, 0.0)
            continue
        vx, vy = bodies.velocity[i, 0], bodies.velocity[i, 1]
        ax = (gaits.free[i] * ex - vx) / p.relaxation + force_x / bodies.mass[i]
        ay = (gaits.free[i] * ey - vy) / p.relaxation + force_y / bodies.mass[i]
        set_gait(gaits, routes, i, vx + ax * response, vy + ay * response)


@kernel
def _from_walls(
    walls: Walls,
    solid: Bools,
    floor: int,
    x: float,
    y: float,
    size: float,
    p: SocialForceParameters,
) -> tuple[float, float]:
    """The mean of the walls' pushes, weighted by strength: one wall may be many segments."""
    force_x = force_y = total = 0.0
    for s in walls_near(walls, floor, x, y):
        if solid[walls.owner[s]]:
            dx, dy = towards(walls.segment, s, x, y)
            distance = max(length(dx, dy), 1e-9)
            force = repulsion(distance, size, p)
            force_x, force_y = (
                force_x - force**2 * dx / distance,
                force_y - force**2 * dy / distance,
            )
            total += force
    return force_x / max(total, 1e-12), force_y / max(total, 1e-12)
