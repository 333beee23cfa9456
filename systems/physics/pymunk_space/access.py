"""Copying bodies' state between people's numpy arrays and pymunk, by its public interface.

`direct_access` does the same several times faster, through pymunk's memory. It is used unless that
memory is not laid out as expected.
"""

import numpy as np
import pymunk
from numpy.typing import NDArray

from components.arrays import Floats, Ints, NamedArrays
from components.clock import DT
from components.people.body import Bodies
from components.resources.layout import Walls

AT_REST = 1e-9  # A smaller rate is cut to zero, or it would decay into the slow subnormal numbers.


class SpaceAccess:
    """A copier of state between people's numpy arrays and pymunk, by its public interface."""

    is_direct = False

    def __init__(self, space: pymunk.Space, shift: Floats) -> None:
        """Wrap a pymunk space. `shift` is the offset at which each floor or stair lies in it."""
        self._space, self._shift = space, shift
        self.bodies: dict[int, tuple[pymunk.Body, list[pymunk.Circle]]] = {}  # by row

    def resize(self, walls: Walls, people: int) -> None:
        """Prepare for new walls, or for more people."""

    def register_segments(self, pieces: NDArray[np.intp], segments: list[pymunk.Segment]) -> None:
        """Record the shapes of some wall segments.

        No shapes means that they have left the space.
        """

    def register_body(self, row: int, body: pymunk.Body, circles: list[pymunk.Circle]) -> None:
        self.bodies[row] = body, circles

    def write_motion(self, bodies: Bodies, rows: Ints) -> None:
        """Copy positions, angles and velocities from people's numpy arrays into pymunk."""
        places = bodies.position + self._shift[bodies.layer]
        for row in rows.tolist():
            body = self.bodies[row][0]
            body.angle, body.angular_velocity = bodies.angle[row], bodies.angular_velocity[row]
            body.position, body.velocity = places[row].tolist(), bodies.velocity[row].tolist()

    def write_forces(self, forces: Floats, rows: Ints) -> None:
        """Set each body's force and torque from its row of `forces`."""
        for row, (x, y, torque) in zip(rows.tolist(), forces[rows].tolist(), strict=True):
            body = self.bodies[row][0]
            body.force, body.torque = (x, y), torque

    def step(self, bodies: Bodies, rows: Ints, own_broad_phase: bool) -> None:
        """Step the space by one tick. Only `DirectAccess` can use evacgame's own broad phase."""
        self._space.step(DT)

    def read_results(self, bodies: Bodies, rows: Ints, contact_sum: Floats) -> None:
        """Copy the step's motion into people's arrays, and sum the normal forces on each body."""
        self._read_motion(bodies, rows)
        self._sum_contacts(rows, contact_sum)

    def _read_motion(self, bodies: Bodies, rows: Ints) -> None:
        """Copy positions, angles and velocities from pymunk into people's numpy arrays."""
        moved = (self.bodies[row][0] for row in rows.tolist())
        state = [(*b.position, b.angle, *b.velocity, b.angular_velocity) for b in moved]
        places, rates = np.hsplit(np.reshape(state, (-1, 6)), 2)
        rates = np.where(abs(rates) > AT_REST, rates, 0.0)
        bodies.position[rows] = places[:, :2] - self._shift[bodies.layer[rows]]
        bodies.angle[rows] = places[:, 2]
        bodies.velocity[rows], bodies.angular_velocity[rows] = rates[:, :2], rates[:, 2]

    def _sum_contacts(self, rows: Ints, contact_sum: Floats) -> None:
        """Write the sum, in N, of the magnitudes of the normal forces on each body."""

        def add(arbiter: pymunk.Arbiter, millinewtons: list[int]) -> None:
            millinewtons.append(int(1000 * abs(arbiter.total_impulse.dot(arbiter.normal)) / DT))

        for row in rows.tolist():
            forces: list[int] = []
            self.bodies[row][0].each_arbiter(add, forces)
            contact_sum[row] = sum(forces) / 1000

    def save_state(self, rows: Ints) -> NamedArrays:
        """Return nothing, since pymunk does not make public what it carries between steps."""
        return {}

    def restore_state(self, rows: Ints, saved: NamedArrays) -> None:
        raise ValueError("pymunk's contacts cannot be restored, so a run is rewound from its start")
