"""Writing a replay as the run goes, so that a killed run still plays."""

import platform
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from components.building.gates import Gate, Passage
from components.building.signs import Sign
from components.clock import FRAME_TICKS, TICKS_PER_SECOND
from components.resources.contagion import DisputedExits
from components.resources.decision_log import DecisionLog, DecisionRecord
from components.resources.names import Names
from components.resources.tick_events import Mark, TickEvents
from evacgame.replay import array_packing
from evacgame.replay.air_grid import pack_grid
from evacgame.replay.file_writer import ReplayWriter
from evacgame.replay.frame_series import FrameSeries
from evacgame.replay.frames import FRAME_FIELDS, Sizes, StoredFields
from evacgame.replay.records import (
    CELLS_PER_PERSON,
    CHUNK_FRAMES,
    CHUNK_ROWS,
    IMPLIED_AXES,
    MIN_FRAMES,
    NOTED_AXES,
    Lengths,
)
from evacgame.simulation.engine import Engine
from evacgame.simulation.frame_capture import frame_of
from evacgame.simulation.state.checkpoint import save_state
from evacgame.simulation.state.hashing import brief_hash_of, hash_of
from evacgame.version import __version__
from levels.errors import InputError
from levels.loading.level import Level
from systems.core.threads import run_in_background, thread_count

CHECKPOINT_TICKS = 15 * TICKS_PER_SECOND
MAX_WAITING = 8  # records being packed, past which the run waits


def platform_name() -> str:
    return f"{platform.system()} {platform.machine()}"


def lengths_of(engine: Engine) -> Lengths:
    """Return the length of each list that grows during a run, such as commands and signs."""
    world = engine.world
    return Lengths(
        disputed=len(world[DisputedExits].exits),
        sent=len(engine.commands.sent),
        barriers=world.entities.count(Gate) - engine.level.site.entities.count(Gate),
        signs=world.entities.count(Sign),
        spots=len(world.layout.point_goals),
        choices=world[DecisionLog].history.count,
        plans=len(world.layout.plans),
        crowds=len(world[Names].crowds),
        profiles=len(world[Names].profiles),
    )


def create_replay(path: Path, level: Level, seed: int) -> ReplayWriter:
    """Create a replay's file, and write its header and its level."""
    about = {
        "version": __version__,
        "platform": platform_name(),
        "created": int(time.time()),
        "name": level.name,
        "seed": seed,
        "ticks_per_second": TICKS_PER_SECOND,
        "origin": level.site.bounds[:2].tolist(),
        "fields": [
            {"name": name, "type": f.type, "step": f.step, "shape": f.shape, "wraps": f.wraps}
            for name, f in FRAME_FIELDS.items()
        ],
    }
    try:
        writer = ReplayWriter.create(path)
    except OSError as error:
        raise InputError(f"{path}: cannot write the replay: {error.strerror}") from None
    writer.add("HEAD", about)
    writer.add("LEVL", {"level": level.source.document, "files": level.source.files})
    return writer


class Recorder:
    """Gathers a run's frames, hashes and events, and adds them to a replay every two seconds."""

    def __init__(
        self, writer: ReplayWriter, branch: int = 0, fields: StoredFields = FRAME_FIELDS
    ) -> None:
        """Start recording. `fields`, from the file's header, says how frames are stored."""
        self.writer, self.branch, self._fields = writer, branch, fields
        self._frames: FrameSeries | None = None
        self._spare_buffers: list[BytesIO] = []
        self._ticks: list[int] = []
        self._out: list[int] = []
        self._hashes: list[str] = []
        self._marks: list[Mark] = []
        self._decisions: list[DecisionRecord] = []
        self._written: dict[str, int] = {}  # how much of each growing list the file holds
        self._sizes: Sizes = {}
        self._has_grid = False
        self._last_frame = -1
        self._is_writing = False  # It stays true if a record was lost, so that none may follow it.
        self._packing: deque[tuple[str, dict[str, Any], Future[bytes]]] = deque()

    def resume(self, engine: Engine, held: Lengths) -> None:
        """Carry on recording a resumed run. `held` says how much of its past the file holds."""
        self._written = dict(held)
        self._written["behaviours"] = len(engine.world[Names].custom_behaviours)
        self._last_frame = engine.tick

    def record(self, engine: Engine) -> None:
        """Record the tick that has just ended."""
        world = engine.world
        if self._packing:
            self._write_packed(leaving=MAX_WAITING)
        self._hashes.append(brief_hash_of(world))
        self._marks += world[TickEvents].marks
        self._decisions += world[TickEvents].decisions
        if world.tick % FRAME_TICKS == 0:
            self._take_frame(engine)
            frames, rows = (
                len(self._ticks),
                len(world.people) + self._sizes["cells"] // CELLS_PER_PERSON,
            )
            full = frames >= MIN_FRAMES and frames * rows > CHUNK_ROWS
            saving = world.tick % CHECKPOINT_TICKS == 0
            # Records end on the same ticks in every branch, so their full hashes can be compared.
            is_due = world.tick % (CHUNK_FRAMES * FRAME_TICKS) == 0 or frames >= CHUNK_FRAMES
            if full or is_due or saving:
                self._write_frames(engine)
            if not world.tick:  # The file cannot be opened until it has its first frame.
                self._write_packed(leaving=0)
            if saving and world.tick and not world[Names].custom_behaviours:
                self._save_checkpoint(engine)

    def flush(self, engine: Engine) -> None:
        """Bring the file up to the present tick, leaving out one that an error cut short."""
        if self._last_frame < engine.tick and not engine.is_mid_tick:
            self._take_frame(engine)
        self._write_frames(engine)
        self._write_packed(leaving=0)

    def finish(self, engine: Engine) -> None:
        """Flush, and mark this recording as complete in the file. More may still be appended."""
        self.flush(engine)
        self.writer.add("DONE", {"branch": self.branch})

    def close(self, engine: Engine) -> None:
        try:
            self.finish(engine)
        finally:
            self.writer.close()

    def abandon(self) -> None:
        """Close the file without the frames in hand, since a tick may have been interrupted."""
        with suppress(OSError):
            if not self._is_writing:
                self._write_packed(leaving=0)
        self.writer.close()

    def _save_checkpoint(self, engine: Engine) -> None:
        saved = save_state(engine.world)
        notes = {
            "branch": self.branch,
            "tick": engine.tick,
            "lengths": lengths_of(engine).model_dump(),
            "arrays": array_packing.describe_arrays(saved),
        }
        self._add("SAVE", notes, partial(array_packing.pack, saved))

    def _take_frame(self, engine: Engine) -> None:
        frame = frame_of(engine.world)
        if self._frames is None or not self._frames.add(frame):
            self._write_frames(engine)  # All the frames of a record are one size.
            self._frames = FrameSeries(frame, self._spare_buffers)
        self._sizes, self._last_frame = self._frames.sizes, engine.tick
        self._ticks.append(engine.tick)
        self._out.append(int(np.count_nonzero(engine.world.people.persons.exit >= 0)))

    def _write_frames(self, engine: Engine) -> None:
        if self._frames is None:
            return
        world, sizes = engine.world, self._sizes
        # The run may end here, and its summary gives the full hash.
        if self._hashes and not engine.is_mid_tick:
            self._hashes[-1] = hash_of(world)
        grid = None
        if world.air is not None and sizes["cells"] and not self._has_grid:
            grid, self._has_grid = pack_grid(world.air.grid), True
        gates = [*world.entities.by_entity(Gate).items()]
        new_gates = self._new("barriers", gates[engine.level.site.entities.count(Gate) :])
        notes = {
            "branch": self.branch,
            "ticks": self._ticks,
            "out": self._out,
            **{axis: sizes[axis] for axis in NOTED_AXES},
            "sizes": {a: n for a, n in sizes.items() if a not in (*NOTED_AXES, *IMPLIED_AXES)},
            "grid": grid,
            "disputed": self._new("disputed", world[DisputedExits].exits[: sizes["claims"] // 2]),
            "hashes": self._hashes,
            "marks": self._marks,
            "sent": [vars(sent) for sent in self._new("sent", engine.commands.sent)],
            "barriers": [(g.id, g.floor, g.line) for _, g in new_gates],
            "passages": [n for n, (e, _) in enumerate(new_gates) if world.entities.has(e, Passage)],
            "signs": [vars(sign) for sign in self._new("signs", world.entities.all(Sign))],
            "spots": self._new("spots", world.layout.point_goals),
            "behaviours": self._new("behaviours", world[Names].custom_behaviours),
            "choices": self._decisions,
            "plans": self._new("plans", world.layout.plans),
            "crowds": self._new("crowds", world[Names].crowds),
            "profiles": self._new("profiles", world[Names].profiles),
            "systems": self._new("systems", engine.added_systems),
        }
        self._add(
            "PLAY",
            notes,
            partial(self._frames.compress, self._fields, engine.level.site.bounds[:2]),
        )
        self._frames, self._ticks, self._out, self._hashes = None, [], [], []
        self._marks, self._decisions = [], []

    def _add(self, kind: str, notes: dict[str, Any], pack: Callable[[], bytes]) -> None:
        if thread_count() > 1:
            self._packing.append((kind, notes, run_in_background(pack, "recording")))
        else:
            self.writer.add(kind, notes, pack())

    def _write_packed(self, leaving: int) -> None:
        """Write the file's compressed blocks, waiting until at most `leaving` are pending."""
        while self._packing and (len(self._packing) > leaving or self._packing[0][2].done()):
            self._is_writing = True
            kind, notes, data = self._packing.popleft()
            self.writer.add(kind, notes, data.result())
            self._is_writing = False

    def _new(self, name: str, growing: list[Any]) -> list[Any]:
        """Return the items of a list that grows during the run which are not yet in the file."""
        start, self._written[name] = self._written.get(name, 0), len(growing)
        return growing[start:]
