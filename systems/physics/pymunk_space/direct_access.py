"""Copying bodies' state between people's numpy arrays and pymunk, straight through its memory."""

import numpy as np
import pymunk
from numpy.typing import NDArray

from components.arrays import Floats, Ints, NamedArrays
from components.clock import DT
from components.people.body import Bodies
from components.resources.layout import Walls
from systems.core.kernels import kernel
from systems.physics.pymunk_space import contacts, motion
from systems.physics.pymunk_space.access import SpaceAccess
from systems.physics.pymunk_space.broad_phase import BroadPhase, ShapeAddresses
from systems.physics.pymunk_space.memory_layout import Addresses, address_of


class DirectAccess(SpaceAccess):
    """A faster `SpaceAccess`, which can also save and restore pymunk's contacts."""

    is_direct = True

    def __init__(self, space: pymunk.Space, shift: Floats) -> None:
        super().__init__(space, shift)
        self._broad_phase = BroadPhase(space)
        self._addresses = ShapeAddresses._make(
            np.zeros(shape, np.int64) for shape in (0, (0, 3), 0)
        )
        self._warm_start: contacts.WarmStart | None = None
        contacts.arbiter_callback()  # Load it now, or that would stall the first checkpoint.

    def resize(self, walls: Walls, people: int) -> None:
        self._walls = walls
        self._addresses = ShapeAddresses._make(
            np.concatenate([known, np.zeros((count - len(known), *known.shape[1:]), np.int64)])
            for known, count in zip(
                self._addresses, (people, people, len(walls.owner)), strict=True
            )
        )

    def register_segments(self, pieces: NDArray[np.intp], segments: list[pymunk.Segment]) -> None:
        self._addresses.segment[pieces] = [address_of(segment._shape) for segment in segments] or 0

    def register_body(self, row: int, body: pymunk.Body, circles: list[pymunk.Circle]) -> None:
        super().register_body(row, body, circles)
        self._addresses.body[row] = address_of(body._body)
        self._addresses.circles[row] = [address_of(circle._shape) for circle in circles]

    def write_motion(self, bodies: Bodies, rows: Ints) -> None:
        motion.write_motion(bodies, self._shift, self._addresses.body, rows)

    def write_forces(self, forces: Floats, rows: Ints) -> None:
        motion.write_forces(forces, self._addresses.body, rows)

    def step(self, bodies: Bodies, rows: Ints, own_broad_phase: bool) -> None:
        if own_broad_phase:
            self._broad_phase.step(self._walls, bodies, self._shift, self._addresses, rows)
        else:
            self._space.step(DT)
        if self._warm_start is not None and not self._warm_start.count_step():
            self._warm_start = None

    def read_results(self, bodies: Bodies, rows: Ints, contact_sum: Floats) -> None:
        _read_results(bodies, self._shift, self._addresses.body, rows, contact_sum)

    def save_state(self, rows: Ints) -> NamedArrays:
        return {
            "corrections": contacts.corrections_of(self._addresses.body[rows]),
            "impulses": contacts.impulses_of(self._space),
        }

    def restore_state(self, rows: Ints, saved: NamedArrays) -> None:
        contacts.set_corrections(self._addresses.body[rows], saved["corrections"])
        self._warm_start = contacts.WarmStart(self._space, saved["impulses"])


@kernel
def _read_results(
    bodies: Bodies, shift: Floats, addresses: Addresses, rows: Ints, contact_sum: Floats
) -> None:
    motion.read_motion(bodies, shift, addresses, rows)
    contacts.sum_contacts(addresses, rows, contact_sum)
