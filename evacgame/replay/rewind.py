"""Rewinding: restoring a recorded run at some moment, to carry it on as a new attempt (branch)."""

import itertools
import os
import shutil
from collections import deque
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import suppress
from typing import TypeVar

from components.resources.decision_log import DECISIONS_KEPT, DecisionLog
from evacgame.common.folders import atomic_write, unused_path
from evacgame.common.jobs import Job
from evacgame.common.wording import format_clock
from evacgame.replay.archive import Archive, open_replay
from evacgame.replay.array_packing import unpack
from evacgame.replay.container import DamageError
from evacgame.replay.file_writer import ReplayWriter
from evacgame.replay.frames import FRAME_FIELDS
from evacgame.replay.reader import Replay
from evacgame.replay.recorder import Recorder, lengths_of
from evacgame.replay.verify import lacks_passages, likely_cause, matches_recording
from evacgame.simulation.engine import AddedSystem, Engine
from evacgame.simulation.state.checkpoint import UNFIT_CHECKPOINT, restore_state
from levels import limits
from levels.errors import InputError
from levels.loading.level import Level
from systems.core.system import System
from systems.decision.behaviours.custom_behaviours import CustomBehaviour

E = TypeVar("E", bound=Engine)


class InexactError(InputError):
    """This program does not reproduce a recorded run, so it cannot carry on from it."""


def recorded_behaviours(
    replay: Replay, given: Mapping[str, CustomBehaviour] | None = None
) -> dict[str, CustomBehaviour]:
    """Return a user's custom behaviours in the recorded run's order, or raise if they differ."""
    if not isinstance(given := given or {}, Mapping) or {*given} != {*replay.behaviours}:
        names = ", ".join(replay.behaviours) or "none"
        raise InputError(
            f"{replay.path}: carrying on needs the code of its own behaviours: {names}"
        )
    return {name: given[name] for name in replay.behaviours}


def rewind_to(
    replay: Replay,
    tick: int,
    new_run: Callable[[Level, int], E],
    systems: Sequence[System] = (),
    keep: bool = False,
) -> Job[E]:
    """Bring back a replay's run as it was at a tick, checking it against the recording on the way.

    `new_run` makes a run from a level and a seed. `systems` are a user's own, each of which joins
    where and when it did before. With `keep`, commands that were sent on that very tick stand.
    """
    # A checkpoint cannot hold what a user's code remembers, so that code runs from the start.
    if not (systems or replay.behaviours):
        resumed = _resume_from_checkpoint(replay, tick, new_run)
        if resumed and (yield from _step_to(resumed, replay, tick, (), keep, checked=True)):
            return resumed
    engine = new_run(replay.level, replay.head.seed)
    if (yield from _step_to(engine, replay, tick, systems, keep, checked=True)):
        return engine
    raise InexactError(
        f"This run cannot be carried on exactly: it comes out differently here from "
        f"{format_clock(engine.time)}. {likely_cause(replay)}"
    )


def rerun_to(replay: Replay, tick: int, engine: E) -> Job[E]:
    """Send a fresh run the same commands as a replay's, at the same times, as far as a tick."""
    yield from _step_to(engine, replay, tick, (), keep=False, checked=False)
    return engine


def _resume_from_checkpoint(
    replay: Replay, tick: int, new_run: Callable[[Level, int], E]
) -> E | None:
    """Return the run at its last checkpoint before a tick, or None if there is none that fits."""
    if (found := replay.checkpoint(tick)) is None:
        return None
    record, checkpoint = found
    with open_replay(replay.path) as file:
        file.seek(record.offset)
        data = file.read(record.size)
    engine = new_run(replay.level, replay.head.seed)
    try:
        restore_state(engine.world, replay.level, unpack(checkpoint, data))
        if engine.tick != checkpoint.tick:
            raise ValueError("it is the checkpoint of another tick")
        engine.commands.skip_to(checkpoint.tick, replay.sent)
    except (DamageError, *UNFIT_CHECKPOINT):
        engine.close()  # It may be another version's. Simulating from the start will tell.
        return None
    engine.world[DecisionLog].history = replay.decisions.first(
        checkpoint.lengths.choices, DECISIONS_KEPT
    )
    return engine


def _step_to(
    engine: Engine, replay: Replay, tick: int, systems: Sequence[System], keep: bool, checked: bool
) -> Generator[float, None, bool]:
    """Step a run to a tick with the recorded commands. Close it if it diverges or is dropped."""
    start, arrived = engine.tick, False
    waiting = deque(sent for sent in replay.sent if start <= sent.tick < tick + keep)
    joining = deque(_joining_order(replay, systems, tick))
    try:
        while not checked or matches_recording(engine.world, replay):
            while joining and joining[0][1].tick <= engine.tick:
                system, added = joining.popleft()
                engine.add_system(system, after=added.after)
            while waiting and waiting[0].tick <= engine.tick:
                engine.commands.resend(waiting.popleft())
            if arrived := engine.tick == tick:
                engine.commands.notices.clear()
                break
            engine.step()
            yield (engine.tick - start) / (tick - start)
    finally:
        if not arrived:
            engine.close()
    return arrived


def _joining_order(
    replay: Replay, systems: Sequence[System], tick: int
) -> list[tuple[System, AddedSystem]]:
    """Pair each of a user's systems with when and where the recorded run added it to the schedule.

    A system that had not been added by `tick` is added then.
    """
    given = {type(system).__name__: system for system in systems}
    places = {added.name: added._replace(tick=min(added.tick, tick)) for added in replay.systems}
    places |= {name: AddedSystem(name, tick=tick) for name in given if name not in places}
    return [(given[name], added) for name, added in places.items() if name in given]


def unused_branch_name(archive: Archive) -> str:
    """Return a name for a new attempt at a replay's run, such as "Try 2", that is not yet taken."""
    names = (f"Try {n}" for n in itertools.count(len(archive.branches) + 1))
    return next(name for name in names if all(name != known.name for known in archive.branches))


def open_for_appending(archive: Archive, ours: bool = False) -> ReplayWriter:
    """Open a replay for appending or, if that is unsafe, switch `archive` to a copy and open that.

    A file that was cut short may still be being written, unless it is known to be `ours`.
    """
    archive.catch_up()
    if (archive.is_finished or ours) and archive.path.stat().st_size == archive.size:
        with suppress(OSError):
            return ReplayWriter(archive.path, archive.size)
    copy = unused_path("replays", archive.level.name, ".evac")
    with atomic_write(copy) as unfinished:
        shutil.copyfile(archive.path, unfinished)
        os.truncate(unfinished, archive.size)
    archive.path = copy
    return ReplayWriter(copy, archive.size)


def start_branch(engine: Engine, replay: Replay, name: str | None, ours: bool = False) -> Recorder:
    """Return a recorder that adds a rewound run to its replay file as a new branch (attempt).

    With no name, it adds to the end of the replay's own branch.
    """
    archive, number = replay.archive, replay.branch
    if unknown_fields := archive.head.stored_fields.keys() - FRAME_FIELDS.keys():
        raise InputError(
            f"{replay.path}: it records {', '.join(sorted(unknown_fields))}, which this evacgame "
            "cannot, so no branch can be added: update it"
        )
    held = lengths_of(engine)
    if lacks_passages(replay, replay.index_at(engine.time)):
        held = held.model_copy(update={"barriers": 0})  # The branch will have to record them.
    writer = open_for_appending(archive, ours)
    if name is None and archive.branches[number].end != engine.tick:
        name = unused_branch_name(archive)  # another program has carried it on since
    try:
        if name is not None:
            if len(archive.branches) >= limits.BRANCHES:
                raise InputError(f"{replay.path}: a replay holds up to {limits.BRANCHES} branches")
            if any(name == branch.name for branch in archive.branches):
                raise InputError(f"{replay.path}: there is a branch {name!r} already")
            while (fork := archive.branches[number].fork) and engine.tick <= fork.tick:
                number = fork.parent
            lengths = held.model_dump()
            notes = {"name": name, "parent": number, "tick": engine.tick, "lengths": lengths}
            writer.add("FORK", notes)
            number = len(archive.branches)
    except BaseException:
        writer.close()
        raise
    recorder = Recorder(writer, number, archive.head.stored_fields)
    recorder.resume(engine, held)
    archive.catch_up()
    return recorder
