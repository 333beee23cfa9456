"""Writing a replay as the run goes, so that a killed run still plays."""

import platform
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from components.behaviour import Choice
from components.building import Barrier
from components.clock import FRAME_TICKS, TICKS_PER_SECOND
from components.frame import Mark
from components.world import World
from evacgame import __version__
from evacgame.commands import Commands
from evacgame.replay import checkpoint
from evacgame.replay.frames import Packed, Shape, compress, frame_of, quantise
from evacgame.replay.grids import pack_grid
from evacgame.replay.records import CELLS_A_ROW, CHUNK_FRAMES, CHUNK_ROWS, FEWEST_FRAMES
from evacgame.replay.tape import Tape
from evacgame.state import brief_hash_of, hash_of
from levels.errors import InputError
from levels.level import Level
from systems.base import System
from systems.threads import aside

CHECKPOINT_TICKS = 15 * TICKS_PER_SECOND
MOST_CRIES = 2  # marked on one tick: more could not be told apart
LARGE = 2000  # people, past whom records are packed beside the run
MOST_WAITING = 8  # records being packed, past which the run waits


def platform_name() -> str:
    return f"{platform.system()} {platform.machine()}"


def unbidden(world: World) -> list[Mark]:
    """What came about on the tick just ended with no command: screams, and what fire led to."""
    cries = [sound for sound in world.heard if sound.source >= 0]
    if len(cries) > MOST_CRIES:  # by lot, since the first rows all start in one part of the plan
        picks = np.random.default_rng(world.tick).choice(len(cries), MOST_CRIES, replace=False)
        cries = [cries[n] for n in sorted(picks.tolist())]
    storey = world.people.bodies.storey
    return [
        Mark(world.tick - 1, "outcry", int(storey[c.source]), c.where, "") for c in cries
    ] + world.marks


def begin(path: Path, level: Level, seed: int) -> Tape:
    """A new replay, as far as its level."""
    about = {
        "version": __version__,
        "platform": platform_name(),
        "created": int(time.time()),
        "name": level.name,
        "seed": seed,
        "ticks_per_second": TICKS_PER_SECOND,
        "origin": level.site.bounds[:2].tolist(),
    }
    try:
        tape = Tape.create(path)
    except OSError as error:
        raise InputError(f"{path}: cannot write the replay: {error.strerror}") from None
    tape.add("HEAD", about)
    tape.add("LEVL", {"level": level.source.document, "files": level.source.files})
    return tape


class Recorder:
    def __init__(
        self,
        tape: Tape,
        branch: int,
        level: Level,
        commands: Commands,
        systems: list[System],
        added: list[str],
    ) -> None:
        self.tape, self.branch = tape, branch
        self._commands, self._origin = commands, level.site.bounds[:2]
        self._frames: list[Packed] = []
        self._ticks: list[int] = []
        self._out: list[int] = []
        self._hashes: list[str] = []
        self._unbidden: list[Mark] = []
        self._chosen: list[Choice] = []
        self._systems, self._added = systems, added
        self._written: dict[str, int] = {}
        self._shape = Shape(0, 0, 0, 0, 0)
        self._has_grid = False
        self._last_frame = -1
        self._packing: deque[tuple[str, dict[str, Any], Future[bytes]]] = deque()

    def carry_on(self, world: World) -> None:
        """The file already holds all that has happened."""
        self._written = dict(checkpoint.lengths_of(world, self._commands))
        self._written |= {
            "marks": len(self._commands.marks),
            "behaviours": len(world.own_behaviours),
        }
        self._last_frame = world.tick

    def record(self, world: World) -> None:
        self._write_packed(leaving=MOST_WAITING)
        self._hashes.append(brief_hash_of(world))
        self._unbidden += unbidden(world)
        self._chosen += world.chosen
        if world.tick % FRAME_TICKS == 0:
            self._take_frame(world)
            frames, people = len(self._frames), len(world.people) + self._shape.cells // CELLS_A_ROW
            full = frames >= FEWEST_FRAMES and frames * people > CHUNK_ROWS
            saving = world.tick % CHECKPOINT_TICKS == 0
            if full or frames >= CHUNK_FRAMES or saving:
                self._write_frames(world)
            if saving and world.tick and not world.own_behaviours:
                self._save(world)

    def flush(self, world: World) -> None:
        """Bring the file up to the present tick."""
        if self._last_frame < world.tick:
            self._take_frame(world)
        self._write_frames(world)
        self._write_packed(leaving=0)

    def finish(self, world: World) -> None:
        """Mark the branch as whole. More may still be added to it."""
        self.flush(world)
        self.tape.add("DONE", {"branch": self.branch})

    def close(self, world: World) -> None:
        try:
            self.finish(world)
        finally:
            self.tape.close()

    def abandon(self) -> None:
        """Leave the file as a kill would. An interruption may have come in the middle of a tick."""
        self.tape.close()

    def _save(self, world: World) -> None:
        saved = {name: a.copy() for name, a in checkpoint.save(world, self._systems).items()}
        lengths, arrays = checkpoint.lengths_of(world, self._commands), checkpoint.listed(saved)
        notes = {"branch": self.branch, "tick": world.tick, "lengths": lengths.model_dump()}
        self._add("SAVE", notes | {"arrays": arrays}, partial(checkpoint.pack, saved))

    def _take_frame(self, world: World) -> None:
        frame = frame_of(world)
        shape = Shape(
            len(world.people),
            len(world.gates),
            frame.belief.shape[1],
            len(frame.depth),
            len(frame.seat),
        )
        if shape != self._shape:
            self._write_frames(world)
        self._shape, self._last_frame = shape, world.tick
        self._frames.append(quantise(frame, self._origin))
        self._ticks.append(world.tick)
        self._out.append(int(np.count_nonzero(world.people.persons.exit >= 0)))

    def _write_frames(self, world: World) -> None:
        if not self._frames:
            return
        if self._hashes:  # the run may end here, and its summary gives the hash of all
            self._hashes[-1] = hash_of(world)
        barriers = [gate for gate in world.gates if isinstance(gate, Barrier)]
        grid = None
        if world.air is not None and self._shape.cells and not self._has_grid:
            grid, self._has_grid = pack_grid(world.air.grid), True
        notes = {
            "branch": self.branch,
            "ticks": self._ticks,
            "out": self._out,
            "people": self._shape.people,
            "gates": self._shape.gates,
            "cells": self._shape.cells,
            "seats": self._shape.seats,
            "grid": grid,
            "disputed": self._new("disputed", world.disputed[: self._shape.claims // 2]),
            "hashes": self._hashes,
            "marks": self._new("marks", self._commands.marks) + self._unbidden,
            "sent": [vars(sent) for sent in self._new("sent", self._commands.sent)],
            "barriers": [(b.id, b.floor, b.line) for b in self._new("barriers", barriers)],
            "signs": [vars(sign) for sign in self._new("signs", world.signs)],
            "spots": self._new("spots", [*world.layout.spots]),
            "behaviours": self._new("behaviours", world.own_behaviours),
            "choices": self._chosen,
            "plans": self._new("plans", world.layout.plans),
            "crowds": self._new("crowds", world.crowds),
            "profiles": self._new("profiles", world.profiles),
            "systems": self._new("systems", self._added),
        }
        self._add("PLAY", notes, partial(compress, self._frames))
        self._frames, self._ticks, self._out, self._hashes = [], [], [], []
        self._unbidden, self._chosen = [], []

    def _add(self, kind: str, notes: dict[str, Any], pack: Callable[[], bytes]) -> None:
        if self._shape.people > LARGE:
            self._packing.append((kind, notes, aside(pack, "recording")))
        else:
            self.tape.add(kind, notes, pack())

    def _write_packed(self, leaving: int) -> None:
        """Write, in order, those that are ready; and wait for all but so many."""
        while self._packing and (len(self._packing) > leaving or self._packing[0][2].done()):
            kind, notes, data = self._packing.popleft()
            self.tape.add(kind, notes, data.result())

    def _new(self, name: str, growing: list[Any]) -> list[Any]:
        """The part of a list that has not been written yet."""
        start, self._written[name] = self._written.get(name, 0), len(growing)
        return growing[start:]
