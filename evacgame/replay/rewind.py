"""Taking over: bringing a recorded run back to life at some moment, as a new branch."""

import itertools
import os
import shutil
from collections import deque
from collections.abc import Generator, Mapping
from contextlib import suppress
from pathlib import Path

from components.behaviour import REMEMBERED
from evacgame.folders import unused_path, writing
from evacgame.jobs import Job, finish
from evacgame.replay.archive import Archive, reading
from evacgame.replay.checkpoint import lengths_of, restore, unpack
from evacgame.replay.container import DamageError
from evacgame.replay.reader import Replay
from evacgame.replay.tape import Tape
from evacgame.replay.verify import likely_cause
from evacgame.simulation import Simulation
from evacgame.state import agrees
from evacgame.wording import clock
from levels import limits
from levels.errors import InputError, quoted
from levels.values import identifier, number
from systems.decision.own import OwnBehaviour
from systems.spatial.fields import add_spots, number_of

Own = Mapping[str, OwnBehaviour] | None


class InexactError(InputError):
    """This program does not reproduce a recorded run, so it cannot carry on from it."""


def take_over(
    path: str | os.PathLike[str],
    at: float,
    *,
    branch: str | int | None = None,
    name: str | None = None,
    behaviours: Own = None,
) -> Simulation:
    """A replay's run as it was `at` seconds in, recording a new branch into the same file.

    Commands sent after that moment are left out. `close`, or `with`, finishes the branch.
    """
    archive = Archive(path)
    replay = Replay(archive, archive.find(branch))
    try:
        seconds = number(at, 0, replay.seconds)
        name = None if name is None else identifier(name)
    except ValueError as error:
        raise InputError(f"{path}: cannot take over at {quoted(at)} s: {error}") from None
    tick = replay.ticks[replay.index_at(seconds)]
    simulation = finish(rewinding(replay, tick, behaviours))
    branch_off(simulation, replay, name or spare_name(archive))
    return simulation


def rewinding(replay: Replay, tick: int, own: Own = None, keep: bool = False) -> Job[Simulation]:
    """The run at a tick, checked against the recorded hashes all the way from where it resumed.

    With `keep`, commands that were sent at that very tick stand.
    """
    if replay.behaviours != [*(own or ())]:
        names = ", ".join(replay.behaviours) or "none"
        raise InputError(
            f"{replay.path}: carrying on needs the code of its own behaviours: {names}"
        )
    # What users' own behaviours remember is in no checkpoint.
    resumed = None if own else _resumed(replay, tick)
    if resumed and (yield from _running(resumed, replay, tick, keep, checked=True)):
        return resumed
    simulation = Simulation(replay.level, replay.head.seed, behaviours=own)
    if (yield from _running(simulation, replay, tick, keep, checked=True)):
        return simulation
    differs = clock(simulation.time)
    raise InexactError(
        f"This run cannot be carried on exactly: it comes out differently here from {differs}. "
        + likely_cause(replay)
    )


def rerunning(replay: Replay, tick: int, record: Path) -> Job[Simulation]:
    """A fresh run that is sent the same commands at the same times, as far as a tick."""
    simulation = Simulation(replay.level, replay.head.seed)
    simulation.record(record)
    yield from _running(simulation, replay, tick, keep=False, checked=False)
    return simulation


def _resumed(replay: Replay, tick: int) -> Simulation | None:
    if (found := replay.checkpoint(tick)) is None:
        return None
    record, checkpoint = found
    with reading(replay.path) as file:
        file.seek(record.offset)
        data = file.read(record.size)
    simulation, lengths = Simulation(replay.level, replay.head.seed), checkpoint.lengths
    world = simulation.world
    try:
        saved = unpack(checkpoint, data)
        sent = [command for command in replay.sent if command.tick < checkpoint.tick]
        simulation.commands.skip_to(world, checkpoint.tick, sent, saved["commands/placed"].tolist())
        world.choices = replay.choices.first(lengths.choices, REMEMBERED)
        add_spots(world.layout, replay.spots[: lengths.spots])
        for plan in replay.plans[: lengths.plans]:
            number_of(world.layout, plan)
        restore(world, simulation.systems, saved)
    except (DamageError, InputError, LookupError, TypeError, ValueError):
        simulation.close()  # it is another version's; simulating from the start will tell
        return None
    return simulation


def _running(
    simulation: Simulation, replay: Replay, tick: int, keep: bool, checked: bool
) -> Generator[float, None, bool]:
    """Step to a tick with the recorded commands. A run that differs, or is dropped, is closed."""
    start, arrived = simulation.tick, False
    waiting = deque(sent for sent in replay.sent if start <= sent.tick < tick + keep)
    try:
        while not checked or agrees(simulation.world, replay.hashes[simulation.tick]):
            while waiting and waiting[0].tick <= simulation.tick:
                simulation.commands.resend(waiting.popleft())
            if arrived := simulation.tick == tick:
                simulation.commands.notices.clear()
                break
            simulation.step()
            yield (simulation.tick - start) / (tick - start)
    finally:
        if not arrived:
            simulation.close()
    return arrived


def spare_name(archive: Archive) -> str:
    names = (f"Try {n}" for n in itertools.count(len(archive.branches) + 1))
    return next(name for name in names if all(name != known.name for known in archive.branches))


def open_tape(archive: Archive, ours: bool = False) -> Tape:
    """The file for adding to, or else a copy among the user's replays, to which the archive moves.

    A file that was cut short may still be being written, unless it is known to be `ours`.
    """
    archive.catch_up()
    if (archive.at_rest or ours) and archive.path.stat().st_size == archive.size:
        with suppress(OSError):
            return Tape(archive.path, archive.size)
    copy = unused_path("replays", archive.level.name, ".evac")
    with writing(copy) as unfinished:
        shutil.copyfile(archive.path, unfinished)
        os.truncate(unfinished, archive.size)
    archive.path = copy
    return Tape(copy, archive.size)


def branch_off(simulation: Simulation, replay: Replay, name: str | None, ours: bool = False) -> int:
    """Record a rewound run as a new branch or, with no name, as more of the replay's own."""
    archive, number = replay.archive, replay.branch
    tape = open_tape(archive, ours)
    if name is None and archive.branches[number].end != simulation.tick:
        name = spare_name(archive)  # another program has carried it on since
    try:
        if name is not None:
            if len(archive.branches) >= limits.BRANCHES:
                raise InputError(f"{replay.path}: a replay holds up to {limits.BRANCHES} branches")
            if any(name == branch.name for branch in archive.branches):
                raise InputError(f"{replay.path}: there is a branch {name!r} already")
            while (fork := archive.branches[number].fork) and simulation.tick <= fork.tick:
                number = fork.parent
            lengths = lengths_of(simulation.world, simulation.commands).model_dump()
            notes = {"name": name, "parent": number, "tick": simulation.tick, "lengths": lengths}
            tape.add("FORK", notes)
            number = len(archive.branches)
    except BaseException:
        tape.close()
        raise
    simulation.record_branch(tape, number)
    archive.catch_up()
    return number
