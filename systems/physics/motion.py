"""Moving the columns into pymunk's bodies and back, straight through their memory."""

from components.body import Bodies
from components.columns import Floats, Ints
from systems.kernels import kernel
from systems.physics.memory import (
    ANGLE,
    FORCE,
    POSITION,
    SPIN,
    TORQUE,
    VELOCITY,
    Addresses,
    doubles_at,
)


@kernel
def write_motion(bodies: Bodies, shift: Floats, addresses: Addresses, rows: Ints) -> None:
    for i in rows:
        body = doubles_at(addresses[i])
        body[ANGLE], body[SPIN] = bodies.angle[i], bodies.spin[i]
        for axis in range(2):
            body[POSITION + axis] = bodies.position[i, axis] + shift[bodies.floor[i], axis]
            body[VELOCITY + axis] = bodies.velocity[i, axis]


@kernel
def write_effort(effort: Floats, addresses: Addresses, rows: Ints) -> None:
    for i in rows:
        body = doubles_at(addresses[i])
        body[FORCE], body[FORCE + 1], body[TORQUE] = effort[i, 0], effort[i, 1], effort[i, 2]


@kernel
def read_motion(bodies: Bodies, shift: Floats, addresses: Addresses, rows: Ints) -> None:
    for i in rows:
        body = doubles_at(addresses[i])
        bodies.angle[i], bodies.spin[i] = body[ANGLE], _or_rest(body[SPIN])
        for axis in range(2):
            bodies.position[i, axis] = body[POSITION + axis] - shift[bodies.floor[i], axis]
            bodies.velocity[i, axis] = _or_rest(body[VELOCITY + axis])


@kernel
def _or_rest(rate: float) -> float:
    return rate if abs(rate) > 1e-9 else 0.0  # or it would decay into the slow subnormal numbers
