"""The pymunk space. People's numpy arrays hold the true state, which a step copies in and out."""

import time
from enum import IntEnum

import numpy as np
import pymunk
from numpy.typing import NDArray

from components.arrays import Floats, Ints, NamedArrays
from components.building.gates import Gate
from components.people.body import Bodies
from components.people.procedure import Transfer
from components.registry import ExternalState
from components.resources.layout import FIRST_GATE, NO_WHEELS
from components.world import World
from systems.core.threads import MIN_LIGHT_ROWS, parallel_rows, run_in_background
from systems.physics.pymunk_space.access_selection import select_access
from systems.physics.pymunk_space.background_step import BackgroundStep

SLOP = 0.005  # m of overlap left uncorrected; pymunk's default of 0.1 assumes pixels
HASH_CELL = 0.7  # m: the size of a cell of pymunk's spatial hash
OWN_BROAD_PHASE_FROM = 400  # bodies; with fewer, pymunk's spatial hash is about as quick
LARGE_CROWD = 4000  # bodies, from which they no longer fit in the processor's cache
STRIP_WIDTH = 3.0  # m: a large crowd's bodies are created a strip of the floor at a time
WALLS, GATES, PEOPLE = 0b001, 0b010, 0b100  # collision categories


class Change(IntEnum):
    """A kind of change to the space. A checkpoint lists the changes, so that they can be redone."""

    OPEN_GATE = 0
    SHUT_GATE = 1
    REMOVE_BODY = 2
    ADD_BODY = 3
    REHASH = 4


class Space(ExternalState):
    """A pymunk space with the walls, shut doors and barriers, and a body for each person inside."""

    def __init__(self, world: World) -> None:
        self._space = pymunk.Space()
        self.background_step = BackgroundStep(self._space)
        self.own_broad_phase_from = OWN_BROAD_PHASE_FROM
        self.last_step_time = 0.0  # s that pymunk's last step took, for the benchmark
        self._space.collision_slop = SLOP
        self._space.solver_mode = pymunk.SolverMode.BASELINE  # the other varies with the CPU
        self._friction = world.parameters.motor.friction**0.5  # a pair's is the product
        walls = world.layout.walls
        # Layers lie side by side in the one space, and near its origin whatever the level's is.
        spacing = walls.raster.columns * walls.raster.cell + 10
        self._shift = np.array(
            [
                (layer * spacing - walls.raster.x, -walls.raster.y)
                for layer in range(len(world.building.layers))
            ]
        )
        # The order of past changes sets the order in which contacts are solved, and so the result.
        self._changes: list[tuple[int, int]] = []
        self._access = select_access()(self._space, self._shift)
        self.can_begin_early = self._access.is_direct  # pymunk's setters are unsafe mid-step.
        self._resize(world)
        self._apply_change(world, Change.REHASH, len(world.people) + len(walls.owner) // 10)
        self._space.add(*self._create_segments(world, np.flatnonzero(walls.owner < NO_WHEELS)))
        self._gates: dict[int, list[pymunk.Segment]] = {}
        self._bodies = self._access.bodies
        self._present = np.zeros(0, np.bool_)
        self._rows = np.zeros(0, np.int32)  # in the order that their bodies were made
        self._filters: dict[int, tuple[int, int]] = {}  # by row: a group, and what is ignored
        # What the space was last made to match, so that most ticks need compare nothing more.
        self._solid = self._inside = b""
        self._filtered: object = None
        self.sync(world, world.people.inside())
        self._changes.clear()  # every run of the level begins with these

    def sync(self, world: World, rows: Ints) -> None:
        """Add and remove shapes to match the world."""
        if len(world.people) != len(self._present) or world.layout.walls is not self._walls:
            self._resize(world)
        if self._solid != (solid := world.layout.solid.tobytes()):
            self._solid = solid
            shut = set(np.flatnonzero(world.layout.solid[FIRST_GATE:]).tolist())
            for gate in sorted(self._gates.keys() - shut):
                self._apply_change(world, Change.OPEN_GATE, gate)
            for gate in sorted(shut - self._gates.keys()):
                self._apply_change(world, Change.SHUT_GATE, gate)
        if world.entities.count(Transfer):
            self._replace_reshaped(world)
        if len(world.people) != len(self._present) or self._inside != rows.tobytes():
            self._add_and_remove_bodies(world, rows)

    def _add_and_remove_bodies(self, world: World, rows: Ints) -> None:
        count, self._inside = len(world.people), rows.tobytes()
        was, self._present = self._present, np.zeros(count, np.bool_)
        self._present[rows] = True
        for row in np.flatnonzero(was & ~self._present[: len(was)]).tolist():
            self._apply_change(world, Change.REMOVE_BODY, row)
        if len(rows) >= 2 * self._hashed_for:
            self._apply_change(world, Change.REHASH, len(rows))
        added = rows[~np.concatenate([was, np.zeros(count - len(was), np.bool_)])[rows]]
        if len(added) >= LARGE_CROWD:  # neighbours on the floor become neighbours in memory
            x, y = (world.people.bodies.position + self._shift[world.people.bodies.layer])[added].T
            added = added[np.lexsort((y, x // STRIP_WIDTH))]
        for row in added.tolist():
            self._apply_change(world, Change.ADD_BODY, row)
        self._rows = np.concatenate([self._rows[self._present[self._rows]], added])

    def _replace_reshaped(self, world: World) -> None:
        """Make a new body for anyone who has been put into a chair or onto a sheet."""
        for row in sorted(world.people_with(Transfer).keys() & self._bodies.keys()):
            if self._bodies[row][1][0].radius != world.people.bodies.torso_radius[row]:
                self._apply_change(world, Change.REMOVE_BODY, row)
                self._apply_change(world, Change.ADD_BODY, row)
                self._filters.pop(row, None)
                self._filtered = None
                self._rows = np.array([*self._bodies], np.int32)

    def set_collision_filter(
        self, easing: set[int], fallen: list[int], pairs: list[tuple[int, int]]
    ) -> None:
        """Set who collides with what.

        People who are being slid clear of a door or barrier that shut on them pass through doors
        and barriers, and the fallen ignore other people. A casualty and their helper have their
        arms round each other, so each pair in `pairs` may overlap.
        """
        if self._filtered == (easing, fallen, pairs):
            return
        self._filtered = easing, fallen, pairs
        ignoring = dict.fromkeys(easing, GATES)
        ignoring |= {row: ignoring.get(row, 0) | PEOPLE for row in fallen}
        groups = {row: pair[0] + 1 for pair in pairs for row in pair}
        filters = {row: (groups.get(row, 0), ignoring.get(row, 0)) for row in {*ignoring, *groups}}
        for row in {
            row for row, _ in filters.items() ^ self._filters.items()
        } & self._bodies.keys():
            group, ignored = filters.get(row, (0, 0))
            mask = (WALLS | GATES | PEOPLE) & ~ignored
            for circle in self._bodies[row][1]:
                circle.filter = pymunk.ShapeFilter(group=group, categories=PEOPLE, mask=mask)
        self._filters = filters

    def begin(self, bodies: Bodies) -> None:
        """Start the step on another thread.

        Nothing may move a body or use the space until `step`.
        """
        self.background_step.begin(lambda: self._step(bodies))

    def step(self, bodies: Bodies, forces: Floats) -> Floats:
        """Step the space, and return the summed magnitude, in N, of each person's normal forces."""
        self._access.write_forces(forces, self._rows)
        if self.background_step.begun:
            self.background_step.finish()
        else:
            self._step(bodies)
        contact_sum = np.zeros(len(forces))
        parallel_rows(
            lambda rows: self._access.read_results(bodies, rows, contact_sum),
            self._rows,
            MIN_LIGHT_ROWS if self._access.is_direct else len(forces) + 1,
        )
        return contact_sum

    def _step(self, bodies: Bodies) -> None:
        self._access.write_motion(bodies, self._rows)
        began = time.perf_counter()
        self._access.step(bodies, self._rows, len(self._rows) >= self.own_broad_phase_from)
        self.last_step_time = time.perf_counter() - began

    def discard(self) -> None:
        """Free the space for good, on another thread, since a crowd takes pymunk up to a second."""
        held = {**vars(self)}
        vars(self).clear()
        run_in_background(held.clear, "freeing")

    def _resize(self, world: World) -> None:
        self._walls = world.layout.walls
        self._access.resize(self._walls, len(world.people))

    def forget_overlaps(self, rows: list[int]) -> None:
        """Drop the correction that the last step worked out, for bodies moved since."""
        for row in rows:
            pymunk.Body.update_position(self._bodies[row][0], 0.0)

    def save_state(self) -> NamedArrays:
        changes = np.array(self._changes, np.int32).reshape(-1, 2)
        return {"changes": changes} | self._access.save_state(self._rows)

    def restore_state(self, world: World, saved: NamedArrays) -> None:
        count = len(world.people)
        self._resize(world)
        for change, number in saved["changes"].tolist():
            if not 0 <= number <= max(count, world.entities.count(Gate)):
                raise ValueError("a change to the space names nothing")
            self._apply_change(world, Change(change), number)
        self._present = np.isin(np.arange(count), [*self._bodies])
        self._rows = np.array([*self._bodies], np.int32)
        self._solid, self._inside = b"", np.sort(self._rows).tobytes()
        self._access.restore_state(self._rows, saved)

    def _apply_change(self, world: World, change: Change, number: int) -> None:
        """Make and log one change to the pymunk space.

        `number` is the index of a door or barrier, a person's row, or a size for the spatial hash.
        """
        self._changes.append((change.value, number))
        if change == Change.OPEN_GATE:
            self._space.remove(*self._gates.pop(number))
            self._access.register_segments(
                np.flatnonzero(self._walls.owner == FIRST_GATE + number), []
            )
        elif change == Change.SHUT_GATE:
            pieces = np.flatnonzero(world.layout.walls.owner == FIRST_GATE + number)
            self._gates[number] = self._create_segments(world, pieces)
            for segment in self._gates[number]:
                segment.filter = pymunk.ShapeFilter(categories=GATES)
            self._space.add(*self._gates[number])
        elif change == Change.REMOVE_BODY:
            body, circles = self._bodies.pop(number)
            self._space.remove(body, *circles)
        elif change == Change.ADD_BODY:
            self._add_body(world, number)
        else:
            self._hashed_for = max(number, 50)
            self._space.use_spatial_hash(HASH_CELL, 12 * self._hashed_for)

    def _create_segments(self, world: World, pieces: NDArray[np.intp]) -> list[pymunk.Segment]:
        """Create pymunk's shapes for some wall segments, without adding them to the space."""
        walls = world.layout.walls
        ends = walls.segment[pieces] + np.tile(self._shift[walls.layer[pieces]], 2)
        static = self._space.static_body
        segments = [pymunk.Segment(static, end[:2], end[2:], 0) for end in ends.tolist()]
        for segment in segments:
            # With no friction: a rigid body just as broad as a gap would lock between the jambs.
            segment.filter = pymunk.ShapeFilter(categories=WALLS)
        self._access.register_segments(pieces, segments)
        return segments

    def _add_body(self, world: World, row: int) -> None:
        bodies = world.people.bodies
        mass, shoulder = float(bodies.mass[row]), float(bodies.shoulder_radius[row])
        arm = float(bodies.radius[row]) - shoulder
        body = pymunk.Body(mass, mass * world.parameters.motor.inertia_per_kg)
        body.position = (bodies.position[row] + self._shift[bodies.layer[row]]).tolist()
        circles = [
            pymunk.Circle(body, float(bodies.torso_radius[row])),
            pymunk.Circle(body, shoulder, (0, arm)),
            pymunk.Circle(body, shoulder, (0, -arm)),
        ]
        for circle in circles:
            circle.friction, circle.filter = self._friction, pymunk.ShapeFilter(categories=PEOPLE)
        self._space.add(body, *circles)
        self._access.register_body(row, body, circles)
