"""Physics: legs drive three-circle bodies by force, and pymunk resolves their contacts."""

import math
from dataclasses import dataclass, field

import numpy as np

from components.arrays import Bools, Floats, Ints
from components.building.gates import Gate, Shut, shut_gates
from components.clock import DT
from components.parameters.physics import MotorParameters
from components.people.body import Bodies, Gaits
from components.people.helping import HelpingStates
from components.people.injury import Injuries
from components.people.perception import Perceptions
from components.people.person import Persons
from components.people.procedure import Transfer
from components.people.rare_states import Carried, EasedOutOfGate
from components.registry import AnyShape, Derived, Resource
from components.resources.layout import Layout, Walls
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.core.threads import MIN_LIGHT_ROWS, parallel_rows, thread_count
from systems.physics.containment import advance_easing, keep_inside, start_easing
from systems.physics.pymunk_space.space import Space
from systems.physics.stair_contacts import add_portal_contacts
from systems.spatial.geometry import clamp, length, wrap

MIN_PEOPLE_FOR_THREAD = 400  # the crowd size from which pymunk steps on its own thread


@dataclass
class PhysicsState(Resource):
    """The pymunk space, and what physics remembers from one tick to the next."""

    space: Space
    was_shut: AnyShape[Bools]  # by gate, at the last step
    # By row: whether a person is fallen, and so collides with nobody on this tick.
    ignores_people: Derived[Bools] = field(default_factory=lambda: np.zeros(0, np.bool_))
    held_together: Derived[list[tuple[int, int]]] = field(default_factory=list)  # pairs of rows
    may_begin_early: Derived[bool] = False  # whether every system declares what it writes


def _sync_space(world: World, state: PhysicsState, rows: Ints) -> None:
    """Bring the pymunk space up to date with the people, doors and barriers, ready for a step."""
    state.space.sync(world, rows)
    if (shut := shut_gates(world.entities)).tobytes() != state.was_shut.tobytes():
        start_easing(world, state.was_shut, rows)
        state.was_shut = shut.copy()
    fallen = state.ignores_people.nonzero()[0].tolist()
    state.space.set_collision_filter(
        {*world.people_with(EasedOutOfGate)}, fallen, state.held_together
    )


def _pairs_held_together(world: World) -> list[tuple[int, int]]:
    """Return each casualty with their helper, and each person in need with each who moves them."""
    partner = world.people.helping.partner
    pairs = [(row, partner.item(row)) for row in world.people_with(Carried)]
    for row, transfer in world.people_with(Transfer).items():
        pairs += [(row, handler) for handler in transfer.handlers if transfer.is_moving]
    return pairs


# pymunk's thread reads these from `CollisionDetection` until `Physics`, so none may change.
READ_BY_CONTACT_THREAD = (
    Persons.outcome, Bodies.layer, Bodies.position, Bodies.velocity, Bodies.angle,
    Bodies.angular_velocity, Bodies.radius, Bodies.torso_radius, Bodies.shoulder_radius, Gate, Shut,
    PhysicsState,
)  # fmt: skip


class CollisionDetection(System):
    """Starts pymunk's step early, on another thread, for a large crowd.

    pymunk finds contacts before it reads any force, so it can work while other systems run.
    """

    reads = (Bodies, Injuries, HelpingStates, Carried, Transfer, Gate, Shut, Layout)
    writes = (PhysicsState, EasedOutOfGate)

    def process(self, world: World) -> None:
        people, state = world.people, world[PhysicsState]
        # These are settled now, so that the result is the same whenever the step begins.
        state.ignores_people = people.injuries.fallen.copy()
        state.held_together = _pairs_held_together(world)
        allowed = state.may_begin_early and state.space.can_begin_early
        if allowed and len(people) >= MIN_PEOPLE_FOR_THREAD and thread_count() > 1:
            _sync_space(world, state, people.inside())
            state.space.begin(people.bodies)


class Physics(System):
    """Turns each person's wanted velocity into forces, steps pymunk, and measures the crushing."""

    reads = (Gaits, Perceptions, Injuries, HelpingStates, Carried, Transfer, Gate, Shut, Layout)
    writes = (
        PhysicsState, EasedOutOfGate, Persons.peak_load, Bodies.position, Bodies.previous_position,
        Bodies.velocity, Bodies.angle, Bodies.angular_velocity, Bodies.jolt, Bodies.load,
    )  # fmt: skip

    def process(self, world: World) -> None:
        people, state, p = world.people, world[PhysicsState], world.parameters.motor
        bodies, rows, fallen = people.bodies, people.inside(), state.ignores_people
        if not state.space.background_step.begun:
            _sync_space(world, state, rows)
        forces = np.empty((len(people), 3))
        parallel_rows(
            lambda some: _compute_leg_forces(bodies, people.gaits, some, p, forces),
            rows,
            MIN_LIGHT_ROWS,
        )
        portal_sum, layout = np.zeros(len(people)), world.layout
        if len(layout.portals.beyond):
            add_portal_contacts(
                bodies, people.perceptions, people.helping.partner, fallen, rows,
                p.portal_stiffness, forces, portal_sum,
            )  # fmt: skip
        bodies.previous_position[:], old_velocity = bodies.position, bodies.velocity.copy()
        pymunk_sum = state.space.step(bodies, forces)
        hooked = np.empty_like(rows)
        if count := _finish_step(
            layout.walls, layout.solid, people.persons, bodies, old_velocity, forces, portal_sum,
            pymunk_sum, people.injuries.trampling_load, rows, p, hooked,
        ):  # fmt: skip
            state.space.forget_overlaps(hooked[:count].tolist())
        advance_easing(world, p.easing_speed)


@kernel
def _compute_leg_forces(
    bodies: Bodies, gaits: Gaits, rows: Ints, p: MotorParameters, forces: Floats
) -> None:
    """Write each person's force and torque into a row of `forces`.

    Legs have limited strength, and brake harder than they accelerate.
    """
    for i in rows:
        vx, vy, mass = bodies.velocity[i, 0], bodies.velocity[i, 1], bodies.mass[i]
        ex, ey = gaits.heading[i, 0], gaits.heading[i, 1]
        ax, ay = (
            (gaits.desired_velocity[i, 0] - vx) / p.response_time,
            (gaits.desired_velocity[i, 1] - vy) / p.response_time,
        )
        # Speeding up is limited first, so that it never crowds out the check on a sideways drift.
        forward = ax * ex + ay * ey
        excess = max(forward - (p.acceleration if vx * ex + vy * ey >= 0 else p.braking), 0.0)
        ax, ay = ax - excess * ex, ay - excess * ey
        scale = mass * min(1.0, p.braking / max(length(ax, ay), 1e-12))
        forces[i, 0], forces[i, 1] = (
            ax * scale + gaits.push_force[i] * ex,
            ay * scale + gaits.push_force[i] * ey,
        )
        # Someone squeezed cannot stride: the load drags on them as dry friction would.
        grip = min(p.load_drag * bodies.load[i] / max(length(vx, vy), 1e-9), mass / DT)
        forces[i, 0], forces[i, 1] = forces[i, 0] - grip * vx, forces[i, 1] - grip * vy
        off = wrap(gaits.desired_angle[i] - bodies.angle[i])
        spin = clamp(off / (2 * p.turn_response_time), -p.turn_rate, p.turn_rate)
        turning = (spin - bodies.angular_velocity[i]) / (p.turn_response_time / 2)
        forces[i, 2] = (
            mass * p.inertia_per_kg * clamp(turning, -p.turn_acceleration, p.turn_acceleration)
        )


@kernel
def _finish_step(
    walls: Walls,
    solid: Bools,
    persons: Persons,
    bodies: Bodies,
    old_velocity: Floats,
    forces: Floats,
    portal_sum: Floats,
    pymunk_sum: Floats,
    trampling: Floats,
    rows: Ints,
    p: MotorParameters,
    hooked: Ints,
) -> int:
    """Update each person's jolt and load, and undo any move through a wall.

    The load is a moving average of contact forces. Bodies whose shoulder had to be freed from a
    wall are listed in `hooked`. Return their number.
    """
    kept, share = math.exp(-DT / p.jolt_time), 1 - math.exp(-DT / p.load_smoothing)
    for i in rows:
        _accumulate_jolt(bodies, old_velocity, forces, i, kept, p)
        total = portal_sum[i] + (pymunk_sum[i] + 2 * trampling[i])
        # Half the sum, so that a squeeze of F from front and back reads F.
        bodies.load[i] += (total / 2 - bodies.load[i]) * share
        if bodies.load[i] < 1e-3:  # left to decay, it would reach the slow subnormal numbers
            bodies.load[i] = 0.0
        persons.peak_load[i] = max(persons.peak_load[i], bodies.load[i])
    return keep_inside(walls, solid, bodies, rows, p.speed_limit, hooked)


@kernel
def _accumulate_jolt(
    bodies: Bodies, old_velocity: Floats, forces: Floats, i: int, kept: float, p: MotorParameters
) -> None:
    """Add up each change of velocity that contact causes faster than legs can brake."""
    dx, dy = bodies.velocity[i, 0] - old_velocity[i, 0], bodies.velocity[i, 1] - old_velocity[i, 1]
    own_x, own_y = forces[i, 0] * DT / bodies.mass[i], forces[i, 1] * DT / bodies.mass[i]
    struck = min(length(dx, dy), length(dx - own_x, dy - own_y)) > p.braking * DT
    x, y = bodies.jolt[i, 0] * kept + dx * struck, bodies.jolt[i, 1] * kept + dy * struck
    bodies.jolt[i, 0], bodies.jolt[i, 1] = (x, y) if length(x, y) > 1e-3 else (0.0, 0.0)
