"""Copying people's positions and velocities into pymunk's bodies and back, through their memory."""

from components.arrays import Floats, Ints
from components.people.body import Bodies
from systems.core.kernels import kernel
from systems.physics.pymunk_space.access import AT_REST
from systems.physics.pymunk_space.memory_layout import (
    ANGLE,
    ANGULAR_VELOCITY,
    FORCE,
    POSITION,
    TORQUE,
    VELOCITY,
    Addresses,
    doubles_at,
)


@kernel
def write_motion(bodies: Bodies, shift: Floats, addresses: Addresses, rows: Ints) -> None:
    for i in rows:
        body = doubles_at(addresses[i])
        body[ANGLE], body[ANGULAR_VELOCITY] = bodies.angle[i], bodies.angular_velocity[i]
        for axis in range(2):
            body[POSITION + axis] = bodies.position[i, axis] + shift[bodies.layer[i], axis]
            body[VELOCITY + axis] = bodies.velocity[i, axis]


@kernel
def write_forces(forces: Floats, addresses: Addresses, rows: Ints) -> None:
    for i in rows:
        body = doubles_at(addresses[i])
        body[FORCE], body[FORCE + 1], body[TORQUE] = forces[i, 0], forces[i, 1], forces[i, 2]


@kernel
def read_motion(bodies: Bodies, shift: Floats, addresses: Addresses, rows: Ints) -> None:
    for i in rows:
        body = doubles_at(addresses[i])
        bodies.angle[i], bodies.angular_velocity[i] = (
            body[ANGLE],
            _zero_if_tiny(body[ANGULAR_VELOCITY]),
        )
        for axis in range(2):
            bodies.position[i, axis] = body[POSITION + axis] - shift[bodies.layer[i], axis]
            bodies.velocity[i, axis] = _zero_if_tiny(body[VELOCITY + axis])


@kernel
def _zero_if_tiny(rate: float) -> float:
    return rate if abs(rate) > AT_REST else 0.0
