"""One branch of a replay, from the start of the run. Playing it back simulates nothing."""

import bisect
import os
from itertools import pairwise
from pathlib import Path

import numpy as np

from components.aid import Role
from components.air import Grid
from components.behaviour import Behaviour, Choices, Duty
from components.belief import COMPASS
from components.building import Barrier, Sign
from components.frame import Frame, Mark
from components.injury import Harm
from components.layout import Plan
from components.mind import Activity
from components.perception import Cue
from components.person import Outcome
from evacgame.commands import Sent
from evacgame.replay.archive import Archive, reading
from evacgame.replay.container import DamageError, Record
from evacgame.replay.frames import Packed, Shape, expand, restore
from evacgame.replay.grids import unpack_grid
from evacgame.replay.records import CELLS_A_ROW, CHUNK_ROWS, FEWEST_FRAMES, Checkpoint, Chunk, Fork
from levels import limits


class Replay:
    def __init__(self, source: Archive | str | os.PathLike[str], branch: int = 0) -> None:
        self.archive = source if isinstance(source, Archive) else Archive(source)
        self.head, self.level, self.branch = self.archive.head, self.archive.level, branch
        self.ticks: list[int] = []  # of each frame
        self.out: list[int] = []  # people out by each frame
        self.hashes: list[str] = []  # after each tick, from tick 0
        self.marks: list[Mark] = []
        self.sent: list[Sent] = []
        self.barriers: list[Barrier] = []
        self.signs: list[Sign] = []
        self.spots: list[tuple[int, float, float]] = []  # the goals that are no exit
        self.behaviours: list[str] = []  # the names of users' own
        self.disputed: list[int] = []  # the exits that claims are about
        self.choices = Choices()
        self.plans: list[Plan] = []
        self.crowds: list[str] = []
        self.profiles: list[str] = []
        self.systems: list[str] = []  # users' own, which a replay cannot hold
        self.grid: Grid | None = None  # of the air, once there is fire or smoke
        self._exits = len(self.level.site.exit_ids)
        self._chunks: list[tuple[int, int, int, Shape]] = []  # offset, size, frames
        self._firsts: list[int] = []
        self._unpacked: dict[int, Packed] = {}
        self._built = len(self.level.site.gates())
        self._taken = 0  # of its own branch's chunks
        line = self.archive.lineage(branch)
        with reading(self.path):
            for parent, child in pairwise(line):
                assert child.fork is not None
                for record, chunk in parent.chunks:
                    if self.ticks and self.ticks[-1] >= child.start:
                        break
                    self._take(record, chunk)
                self._cut(child.fork)
        self.catch_up()

    def catch_up(self) -> None:
        """Take in what the archive has read since."""
        chunks = self.archive.branches[self.branch].chunks
        with reading(self.path):
            for record, chunk in chunks[self._taken :]:
                self._take(record, chunk)
        self._taken = len(chunks)

    @property
    def path(self) -> Path:
        return self.archive.path

    @property
    def name(self) -> str:
        return self.archive.branches[self.branch].name

    @property
    def complete(self) -> bool:
        return self.archive.branches[self.branch].complete

    @property
    def seconds(self) -> float:
        return self.ticks[-1] / self.head.ticks_per_second

    @property
    def people(self) -> int:
        """At the end, with any who are yet to arrive."""
        return self._chunks[-1][3].people

    def bookmarks(self) -> dict[int, str]:
        """By tick: its own, and those of the past that it shares."""
        found: dict[int, str] = {}
        for branch in self.archive.lineage(self.branch):
            found = {t: name for t, name in found.items() if t <= branch.start} | branch.bookmarks
        return {tick: name for tick, name in sorted(found.items()) if name}

    def checkpoint(self, tick: int) -> tuple[Record, Checkpoint] | None:
        """The last at or before a tick."""
        for branch in reversed(self.archive.lineage(self.branch)):
            if earlier := [pair for pair in branch.checkpoints if pair[1].tick <= tick]:
                return earlier[-1]
            tick = min(tick, branch.start)
        return None

    def index_at(self, seconds: float) -> int:
        """Of the last frame at or before a moment."""
        tick = seconds * self.head.ticks_per_second + 1e-6
        return max(bisect.bisect_right(self.ticks, tick) - 1, 0)

    def frame(self, index: int) -> Frame:
        """Counted from the end, if negative."""
        index %= len(self.ticks)
        number = bisect.bisect_right(self._firsts, index) - 1
        if number not in self._unpacked:
            offset, size, frames, counts = self._chunks[number]
            shared = [*self._firsts, len(self.ticks)][number + 1] - self._firsts[number]
            with reading(self.path) as file:
                file.seek(offset)
                fields = expand(file.read(size), frames, counts, self._exits)
                fields = [field[:shared] for field in fields]  # the rest are another branch's
                self._check_indices(Frame(*fields))
            neighbours = {n: kept for n, kept in self._unpacked.items() if abs(n - number) == 1}
            self._unpacked = {**neighbours, number: fields}
        origin = np.array(self.head.origin)
        return restore(self._unpacked[number], index - self._firsts[number], origin)

    def _cut(self, fork: Fork) -> None:
        """Forget all that came after a fork."""
        frames = bisect.bisect_right(self.ticks, fork.tick)
        if not frames or self.ticks[frames - 1] != fork.tick:
            raise DamageError("it is damaged: a branch begins at no frame")
        del self.ticks[frames:], self.out[frames:], self.hashes[fork.tick + 1 :]
        self.marks = [mark for mark in self.marks if mark.tick < fork.tick]
        for name, length in fork.lengths:
            if name != "choices":
                del getattr(self, name)[length:]
        self.choices = self.choices.first(fork.lengths.choices)
        last = self._chunks[-1][3]
        self.grid = self.grid if last.cells else None
        if not self._agrees(last.gates) or last.claims > 1 + 2 * len(self.disputed):
            raise DamageError("it is damaged: a branch disagrees with the run that it comes from")

    def _take(self, record: Record, chunk: Chunk) -> None:
        table, site, rate = self.level.table, self.level.site, self.head.ticks_per_second
        self.barriers += [Barrier(*barrier, shut=True) for barrier in chunk.barriers]
        self.spots += chunk.spots
        self.disputed += chunk.disputed
        self.behaviours += chunk.behaviours
        kinds, ticks = len(Behaviour) + len(self.behaviours), [*self.ticks[-1:], *chunk.ticks]
        rows = (len(chunk.ticks) - 1) * (
            chunk.people + (chunk.cells + chunk.seats // 2) // (2 * CELLS_A_ROW)
        )
        if chunk.grid is not None:
            self.grid = unpack_grid(chunk.grid, len(site.building.layers), chunk.cells)
        if len(chunk.ticks) > FEWEST_FRAMES and rows > CHUNK_ROWS:
            raise DamageError(f"it is damaged near byte {record.offset:,}: too much in one record")
        if not (
            all(0 < after - before <= rate for before, after in pairwise(ticks))
            and (self.ticks or ticks[0] == 0)
            and ticks[-1] <= 2 * limits.DURATION * rate
            and len(chunk.out) == len(chunk.ticks)
            and chunk.people >= (self.people if self._chunks else 0)
            and chunk.cells == (0 if self.grid is None else self.grid.cell[0])
            and len(self.hashes) + len(chunk.hashes) >= chunk.ticks[-1] + 1
            and len(self.disputed) == len({*self.disputed} & {*range(self._exits)})
            and all(floor < len(table.floors) for _, floor, _ in chunk.barriers)
            and all(mark[2] < len(table.floors) for mark in chunk.marks)
            and all(sign.floor < len(table.floors) for sign in chunk.signs)
            and all(layer < len(site.building.layers) for layer, _, _ in chunk.spots)
            and chunk.choices.most("behaviour") < kinds
            and chunk.choices.most("exit") < self._exits
            and self._agrees(chunk.gates, [Plan(*plan) for plan in chunk.plans])
        ):
            raise DamageError(f"it is damaged near byte {record.offset:,}: its records disagree")
        for _, floor, line in chunk.barriers:
            site.check_line(floor, line, ())
        self._firsts.append(len(self.ticks))
        counts = Shape(
            chunk.people, chunk.gates, 1 + 2 * len(self.disputed), chunk.cells, chunk.seats
        )
        self._chunks.append((record.offset, record.size, len(chunk.ticks), counts))
        self.ticks += chunk.ticks
        self.out += chunk.out
        self.hashes += chunk.hashes
        for mark in chunk.marks:
            bisect.insort(self.marks, Mark(*mark), key=lambda mark: mark.tick)
        self.sent += chunk.sent
        self.signs += [Sign(**dict(sign)) for sign in chunk.signs]
        self.choices.add_all(chunk.choices)
        self.plans += [Plan(*plan) for plan in chunk.plans]
        self.crowds += chunk.crowds
        self.profiles += chunk.profiles
        self.systems += [name for name in chunk.systems if name not in self.systems]

    def _agrees(self, in_frames: int, plans: list[Plan] | None = None) -> bool:
        """Whether there are the gates that frames have, and all that plans refer to."""
        goals, gates = (
            self._exits + len(self.spots),
            self._built + len(self.barriers),
        )
        return self._built <= in_frames <= gates <= limits.GATES + limits.PASSAGES and all(
            plan.goal < goals and max(plan.avoid, default=-1) < gates
            for plan in (self.plans if plans is None else plans)
        )

    def _check_indices(self, frames: Frame) -> None:
        table = self.level.table
        for values, least, count in (
            (frames.crowd, 0, len(self.crowds)),
            (frames.profile, 0, len(self.profiles)),
            (frames.outcome, 0, len(Outcome)),
            (frames.floor, 0, len(table.floors)),
            (frames.layer, 0, len(self.level.site.building.layers)),
            (frames.seat_layer, 0, len(self.level.site.building.layers)),
            (frames.harm, 0, len(Harm)),
            (frames.cue, 0, len(Cue)),
            (frames.activity, 0, len(Activity)),
            (frames.behaviour, 0, len(Behaviour) + len(self.behaviours)),
            (frames.manner, 0, len(Behaviour)),
            (frames.duty, 0, len(Duty)),
            (frames.group, -1, frames.group.shape[1]),
            (frames.leader, -1, frames.group.shape[1]),
            (frames.exit, -1, self._exits),
            (frames.plan, -1, len(self.plans)),
            (frames.option, 0, self._exits + len(COMPASS)),
            (frames.role, 0, len(Role)),
            (frames.partner, -1, frames.group.shape[1]),
        ):
            if values.size and not least <= values.min() <= values.max() < count:
                raise DamageError("it is damaged: a frame refers to something that is not there")
        if (frames.exit[frames.outcome == int(Outcome.ESCAPED)] < 0).any():
            raise DamageError("it is damaged: someone is out by no exit")
