"""Physics: legs drive three-circle bodies by force, and pymunk resolves their contacts."""

import math

import numpy as np

from components.body import Bodies, Gaits
from components.clock import DT
from components.columns import Floats, Ints
from components.parameters import MotorParameters
from components.person import Persons
from components.world import World
from systems.base import System
from systems.kernels import kernel
from systems.physics.containment import Easing, keep_inside
from systems.physics.space import Space
from systems.spatial.geometry import clamp, length, wrap


class Physics(System):
    def __init__(self, world: World) -> None:
        self._space = Space(world)
        self._easing = Easing(world)

    def process(self, world: World) -> None:
        people, p = world.people, world.parameters.motor
        bodies, rows = people.bodies, people.inside()
        self._space.follow(world, rows)
        self._easing.start(world, rows)
        self._space.let_through_gates(self._easing.rows)
        effort = np.empty((len(people), 3))
        _drive(bodies, people.gaits, rows, p, effort)
        bodies.previous[:] = bodies.position
        self._space.step(bodies, effort)
        hooked = np.zeros(len(people), np.bool_)
        keep_inside(world.layout.walls, world.layout.solid, bodies, rows, p.speed_limit, hooked)
        self._space.forget_overlaps(np.flatnonzero(hooked).tolist())
        self._easing.advance(bodies, p.easing)
        _smooth_loads(people.persons, bodies, rows, self._space.contact_forces(len(people)), p)


@kernel
def _drive(bodies: Bodies, gaits: Gaits, rows: Ints, p: MotorParameters, effort: Floats) -> None:
    """Force and torque from legs of limited strength, which brake harder than they drive."""
    for i in rows:
        vx, vy, mass = bodies.velocity[i, 0], bodies.velocity[i, 1], bodies.mass[i]
        ex, ey = gaits.heading[i, 0], gaits.heading[i, 1]
        ax, ay = (gaits.wanted[i, 0] - vx) / p.response, (gaits.wanted[i, 1] - vy) / p.response
        # Speeding up is limited first, so that it never crowds out the check on a sideways drift.
        forward = ax * ex + ay * ey
        excess = max(forward - (p.acceleration if vx * ex + vy * ey >= 0 else p.braking), 0.0)
        ax, ay = ax - excess * ex, ay - excess * ey
        scale = mass * min(1.0, p.braking / max(length(ax, ay), 1e-12))
        effort[i, 0], effort[i, 1] = (
            ax * scale + gaits.push[i] * ex,
            ay * scale + gaits.push[i] * ey,
        )
        grip = min(p.pinning * bodies.load[i] / max(length(vx, vy), 1e-9), mass / DT)
        effort[i, 0], effort[i, 1] = effort[i, 0] - grip * vx, effort[i, 1] - grip * vy
        off = wrap(gaits.stance[i] - bodies.angle[i])
        spin = clamp(off / (2 * p.turn_response), -p.turn_rate, p.turn_rate)
        turning = (spin - bodies.spin[i]) / (p.turn_response / 2)
        effort[i, 2] = mass * p.gyration * clamp(turning, -p.turn_acceleration, p.turn_acceleration)


@kernel
def _smooth_loads(
    persons: Persons, bodies: Bodies, rows: Ints, total: Floats, p: MotorParameters
) -> None:
    share = 1 - math.exp(-DT / p.load_smoothing)
    for i in rows:
        # Half the sum, so that a squeeze of F from front and back reads F.
        bodies.load[i] += (total[i] / 2 - bodies.load[i]) * share
        if bodies.load[i] < 1e-3:  # left to decay, it would reach the slow subnormal numbers
            bodies.load[i] = 0.0
        persons.peak_load[i] = max(persons.peak_load[i], bodies.load[i])
