"""Physics: legs drive three-circle bodies by force, and pymunk resolves their contacts."""

import math

import numpy as np

from components.aid import Role
from components.body import Bodies, Gaits
from components.clock import DT
from components.columns import Floats, Ints
from components.parameters import MotorParameters
from components.person import Persons
from components.world import World
from systems.base import Saved, System
from systems.kernels import kernel
from systems.physics.containment import Easing, keep_inside
from systems.physics.seams import press_across_seams
from systems.physics.space import Space
from systems.spatial.geometry import clamp, length, wrap
from systems.threads import threads

WORTH_A_THREAD = 1500  # people


class Physics(System):
    def __init__(self, world: World) -> None:
        self.space = Space(world)
        self._easing = Easing(world)
        self._lying = np.zeros(0, np.bool_)
        self.may_begin_early = True  # not if users' code might move someone in between

    def begin(self, world: World) -> None:
        people = world.people
        self._lying = people.injuries.fallen | (people.aids.role == int(Role.HELPED))  # or held up
        if self.may_begin_early and len(people) >= WORTH_A_THREAD and threads() > 1:
            self._prepare(world, people.inside())
            self.space.begin(people.bodies)

    def abandon(self) -> None:
        """For a tick that is cut short, which would leave a thread waiting."""
        self.space.ahead.finish()

    def _prepare(self, world: World, rows: Ints) -> None:
        self.space.follow(world, rows)
        self._easing.start(world, rows)
        self.space.excuse(self._easing.rows, np.flatnonzero(self._lying).tolist())

    def process(self, world: World) -> None:
        people, p = world.people, world.parameters.motor
        bodies, rows, fallen = people.bodies, people.inside(), self._lying
        if not self.space.ahead.begun:
            self._prepare(world, rows)
        effort = np.empty((len(people), 3))
        _drive(bodies, people.gaits, rows, p, effort)
        pressed = np.zeros(len(people))
        if len(world.layout.seams.beyond):
            senses, stiffness = people.perceptions, p.seam_stiffness
            press_across_seams(bodies, senses, fallen, rows, stiffness, effort, pressed)
        bodies.previous[:], before = bodies.position, bodies.velocity.copy()
        touched = self.space.step(bodies, effort)
        _feel_jolts(bodies, before, effort, rows, p)
        hooked = np.zeros(len(people), np.bool_)
        keep_inside(world.layout.walls, world.layout.solid, bodies, rows, p.speed_limit, hooked)
        self.space.forget_overlaps(np.flatnonzero(hooked).tolist())
        self._easing.advance(bodies, p.easing)
        pressed += touched + 2 * people.injuries.trodden
        _smooth_loads(people.persons, bodies, rows, pressed, p)

    def save_state(self) -> Saved:
        return self.space.save_state() | self._easing.save_state()

    def restore_state(self, world: World, saved: Saved) -> None:
        self.space.restore_state(world, saved)
        self._easing.restore_state(saved)


class Touching(System):
    """The first half of physics, which runs beside the systems that come between."""

    def __init__(self, physics: Physics) -> None:
        self._physics = physics

    def process(self, world: World) -> None:
        self._physics.begin(world)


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
        # Someone squeezed cannot stride: the load drags on them as dry friction would.
        grip = min(p.pinning * bodies.load[i] / max(length(vx, vy), 1e-9), mass / DT)
        effort[i, 0], effort[i, 1] = effort[i, 0] - grip * vx, effort[i, 1] - grip * vy
        off = wrap(gaits.stance[i] - bodies.angle[i])
        spin = clamp(off / (2 * p.turn_response), -p.turn_rate, p.turn_rate)
        turning = (spin - bodies.spin[i]) / (p.turn_response / 2)
        effort[i, 2] = mass * p.gyration * clamp(turning, -p.turn_acceleration, p.turn_acceleration)


@kernel
def _feel_jolts(
    bodies: Bodies, before: Floats, effort: Floats, rows: Ints, p: MotorParameters
) -> None:
    """Add up the changes of velocity that contact forces on a body faster than legs can brake."""
    kept = math.exp(-DT / p.jolt_time)
    for i in rows:
        dx, dy = bodies.velocity[i, 0] - before[i, 0], bodies.velocity[i, 1] - before[i, 1]
        own_x, own_y = effort[i, 0] * DT / bodies.mass[i], effort[i, 1] * DT / bodies.mass[i]
        struck = min(length(dx, dy), length(dx - own_x, dy - own_y)) > p.braking * DT
        x, y = bodies.jolt[i, 0] * kept + dx * struck, bodies.jolt[i, 1] * kept + dy * struck
        bodies.jolt[i, 0], bodies.jolt[i, 1] = (x, y) if length(x, y) > 1e-3 else (0.0, 0.0)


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
