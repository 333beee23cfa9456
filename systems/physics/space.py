"""The pymunk space. The columns hold the truth: each step writes them in and reads them back."""

import time
from enum import IntEnum

import numpy as np
import pymunk
from numpy.typing import NDArray

from components.body import Bodies
from components.clock import DT
from components.columns import Floats, Ints
from components.layout import FIRST_GATE, NO_WHEELS
from components.world import World
from systems.base import Saved
from systems.physics.ahead import Ahead
from systems.physics.broad_phase import BroadPhase, Parts
from systems.physics.contacts import (
    WarmStart,
    corrections_of,
    impulses_of,
    set_corrections,
    sum_contacts,
)
from systems.physics.memory import address_of
from systems.physics.motion import read_motion, write_effort, write_motion
from systems.threads import aside

SLOP = 0.005  # m of overlap left uncorrected; pymunk's default of 0.1 assumes pixels
HASH_CELL = 0.7  # m
OUT_OF_CACHE, STRIP = 4000, 3.0  # bodies, and m
WALLS, GATES, PEOPLE = 0b001, 0b010, 0b100  # collision categories


class Change(IntEnum):
    OPEN_GATE = 0
    SHUT_GATE = 1
    REMOVE_BODY = 2
    ADD_BODY = 3
    REHASH = 4


class Space:
    def __init__(self, world: World) -> None:
        self._space = pymunk.Space()
        self.ahead = Ahead(self._space)
        self._broad_phase, self.own_broad_phase_from = BroadPhase(self._space), OUT_OF_CACHE
        self.stepping = 0.0  # s that pymunk's last step took, for the benchmark
        self._space.collision_slop = SLOP
        self._space.solver_mode = pymunk.SolverMode.BASELINE  # the other varies with the CPU
        self._friction = world.parameters.motor.friction**0.5  # a pair's is the product
        walls = world.layout.walls
        # Floors lie side by side in the one space, and near its origin whatever the level's is.
        spacing = walls.raster.columns * walls.raster.cell + 10
        self._shift = np.array(
            [
                (floor * spacing - walls.raster.x, -walls.raster.y)
                for floor in range(len(world.building.layers))
            ]
        )
        # The order of past changes sets the order in which contacts are solved, and so the result.
        self._changes: list[tuple[int, int]] = []
        self._warm_start: WarmStart | None = None
        self._parts = Parts._make(np.zeros(shape, np.int64) for shape in (0, (0, 3), 0))
        self._make_room(world)
        self._change(world, Change.REHASH, len(world.people) + len(walls.owner) // 10)
        self._space.add(*self._segments(world, np.flatnonzero(walls.owner < NO_WHEELS)))
        self._gates: dict[int, list[pymunk.Segment]] = {}
        self._bodies: dict[int, tuple[pymunk.Body, list[pymunk.Circle]]] = {}
        self._present = np.zeros(0, np.bool_)
        self._rows = np.zeros(0, np.int32)  # in the order that their bodies were made
        self._ignoring: dict[int, int] = {}
        self.follow(world, world.people.inside())
        self._changes.clear()  # every run of the level begins with these

    def follow(self, world: World, rows: Ints) -> None:
        """Add and remove shapes to match the world."""
        if len(world.people) != len(self._present) or world.layout.walls is not self._walls:
            self._make_room(world)
        shut = set(np.flatnonzero(world.layout.solid[FIRST_GATE:]).tolist())
        for gate in sorted(self._gates.keys() - shut):
            self._change(world, Change.OPEN_GATE, gate)
        for gate in sorted(shut - self._gates.keys()):
            self._change(world, Change.SHUT_GATE, gate)
        count = len(world.people)
        if (
            count == len(self._present)
            and len(rows) == len(self._bodies)
            and self._present[rows].all()
        ):
            return
        was, self._present = self._present, np.zeros(count, np.bool_)
        self._present[rows] = True
        for row in np.flatnonzero(was & ~self._present[: len(was)]).tolist():
            self._change(world, Change.REMOVE_BODY, row)
        if len(rows) >= 2 * self._hashed_for:
            self._change(world, Change.REHASH, len(rows))
        added = rows[~np.append(was, np.zeros(count - len(was), np.bool_))[rows]]
        if len(added) >= OUT_OF_CACHE:  # neighbours on the floor become neighbours in memory
            x, y = (world.people.bodies.position + self._shift[world.people.bodies.floor])[added].T
            added = added[np.lexsort((y, x // STRIP))]
        for row in added.tolist():
            self._change(world, Change.ADD_BODY, row)
        self._rows = np.concatenate([self._rows[self._present[self._rows]], added])

    def excuse(self, easing: set[int], fallen: list[int]) -> None:
        """Those being eased out of a gate pass through it, and the fallen lie under the crowd."""
        ignoring = dict.fromkeys(easing, GATES)
        ignoring |= {row: ignoring.get(row, 0) | PEOPLE for row in fallen}
        for row in {
            row for row, _ in ignoring.items() ^ self._ignoring.items()
        } & self._bodies.keys():
            mask = (WALLS | GATES | PEOPLE) & ~ignoring.get(row, 0)
            for circle in self._bodies[row][1]:
                circle.filter = pymunk.ShapeFilter(categories=PEOPLE, mask=mask)
        self._ignoring = ignoring

    def begin(self, bodies: Bodies) -> None:
        """Set the step going. Nothing may move a body, or touch the space, until `step`."""
        self.ahead.begin(lambda: self._step(bodies))

    def step(self, bodies: Bodies, effort: Floats) -> Floats:
        """Gives the sum, in N, of the magnitudes of the normal forces on each person."""
        addresses = self._parts.body
        write_effort(effort, addresses, self._rows)
        if self.ahead.begun:
            self.ahead.finish()
        else:
            self._step(bodies)
        if self._warm_start is not None and not self._warm_start.stepped():
            self._warm_start = None
        read_motion(bodies, self._shift, addresses, self._rows)
        sum_contacts(addresses, self._rows, pressed := np.zeros(len(effort)))
        return pressed

    def _step(self, bodies: Bodies) -> None:
        write_motion(bodies, self._shift, self._parts.body, self._rows)
        began = time.perf_counter()
        if len(self._rows) >= self.own_broad_phase_from:
            self._broad_phase.step(self._walls, bodies, self._shift, self._parts, self._rows)
        else:
            self._space.step(DT)
        self.stepping = time.perf_counter() - began

    def discard(self) -> None:
        """For good, and on another thread, since pymunk takes up to a second to free a crowd."""
        held = {**vars(self)}
        vars(self).clear()
        aside(held.clear, "freeing")

    def _make_room(self, world: World) -> None:
        self._walls, counts = world.layout.walls, [len(world.people)] * 2
        self._parts = Parts._make(
            np.concatenate([known, np.zeros((count - len(known), *known.shape[1:]), np.int64)])
            for known, count in zip(self._parts, [*counts, len(self._walls.owner)], strict=True)
        )

    def forget_overlaps(self, rows: list[int]) -> None:
        """Drop the correction that the last step worked out, for bodies moved since."""
        for row in rows:
            pymunk.Body.update_position(self._bodies[row][0], 0.0)

    def save_state(self) -> Saved:
        return {
            "changes": np.array(self._changes, np.int32).reshape(-1, 2),
            "corrections": corrections_of(self._parts.body[self._rows]),
            "impulses": impulses_of(self._space),
        }

    def restore_state(self, world: World, saved: Saved) -> None:
        count = len(world.people)
        self._make_room(world)
        for change, number in saved["changes"].tolist():
            if not 0 <= number <= max(count, len(world.gates)):
                raise ValueError("a change to the space names nothing")
            self._change(world, Change(change), number)
        self._present = np.isin(np.arange(count), [*self._bodies])
        self._rows = np.array([*self._bodies], np.int32)
        set_corrections(self._parts.body[self._rows], saved["corrections"])
        self._warm_start = WarmStart(self._space, saved["impulses"])

    def _change(self, world: World, change: Change, number: int) -> None:
        self._changes.append((change.value, number))
        if change == Change.OPEN_GATE:
            self._space.remove(*self._gates.pop(number))
            self._parts.segment[self._walls.owner == FIRST_GATE + number] = 0
        elif change == Change.SHUT_GATE:
            pieces = np.flatnonzero(world.layout.walls.owner == FIRST_GATE + number)
            self._gates[number] = self._segments(world, pieces)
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

    def _segments(self, world: World, pieces: NDArray[np.intp]) -> list[pymunk.Segment]:
        walls = world.layout.walls
        ends = walls.segment[pieces] + np.tile(self._shift[walls.floor[pieces]], 2)
        static = self._space.static_body
        segments = [pymunk.Segment(static, end[:2], end[2:], 0) for end in ends.tolist()]
        for segment in segments:
            # With no friction: a rigid body just as broad as a gap would lock between the jambs.
            segment.filter = pymunk.ShapeFilter(categories=WALLS)
        self._parts.segment[pieces] = [address_of(segment._shape) for segment in segments]
        return segments

    def _add_body(self, world: World, row: int) -> None:
        bodies = world.people.bodies
        mass, shoulder = float(bodies.mass[row]), float(bodies.shoulder[row])
        arm = float(bodies.radius[row]) - shoulder
        body = pymunk.Body(mass, mass * world.parameters.motor.gyration)
        body.position = (bodies.position[row] + self._shift[bodies.floor[row]]).tolist()
        circles = [
            pymunk.Circle(body, float(bodies.torso[row])),
            pymunk.Circle(body, shoulder, (0, arm)),
            pymunk.Circle(body, shoulder, (0, -arm)),
        ]
        for circle in circles:
            circle.friction, circle.filter = self._friction, pymunk.ShapeFilter(categories=PEOPLE)
        self._space.add(body, *circles)
        self._bodies[row] = body, circles
        self._parts.body[row] = address_of(body._body)
        self._parts.circles[row] = [address_of(circle._shape) for circle in circles]
