"""Simulating a replay's run again, and comparing it with the recording at every tick."""

from collections import deque
from collections.abc import Callable

import numpy as np

from components.building.gates import Gate, Passage
from components.world import World
from evacgame.replay.frame_series import quantise
from evacgame.replay.reader import Replay
from evacgame.replay.recorder import platform_name
from evacgame.simulation.engine import Engine
from evacgame.simulation.frame_capture import frame_of
from evacgame.simulation.state.hashing import has_hash
from evacgame.version import __version__
from levels.errors import InputError

# The fields by which a run is compared with a recording whose hashes are another version's.
COMPARED_FIELDS = ("outcome", "floor", "position", "fear", "exit", "harm", "shut")


def first_difference(replay: Replay, on_tick: Callable[[int], None] | None = None) -> int | None:
    """Return the first tick at which a fresh run differs from a replay, or None if none does."""
    if replay.behaviours:
        names = ", ".join(replay.behaviours)
        raise InputError(
            f"{replay.path}: it plays back, but cannot be verified without the code of {names}"
        )
    waiting = deque(replay.sent)
    with Engine(replay.level, replay.head.seed) as engine:
        for tick in range(len(replay.hashes)):
            if tick:
                engine.step()
            if not matches_recording(engine.world, replay):
                return tick
            while waiting and waiting[0].tick <= tick:
                engine.commands.resend(waiting.popleft())
            if on_tick:
                on_tick(tick)
    return None


def is_from_this_version(replay: Replay) -> bool:
    return replay.head.version == __version__


def matches_recording(world: World, replay: Replay) -> bool:
    """Return whether a world is as a replay recorded it at the same tick.

    Each version hashes its own state, so another version's replay is compared by its frames.
    """
    if has_hash(world, replay.hashes[world.tick]):
        return True
    if is_from_this_version(replay):
        return False
    index = replay.index_at(world.time)
    if replay.ticks[index] != world.tick:
        return True
    stored, origin = replay.head.stored_fields, np.array(replay.head.origin)
    fields = {name: stored[name] for name in COMPARED_FIELDS if name in stored}
    live, recorded = (quantise(f, fields, origin) for f in (frame_of(world), replay.frame(index)))
    if "shut" in fields and lacks_passages(replay, index):
        live["shut"] = live["shut"][: world.entities.count(Gate) - world.entities.count(Passage)]
    return all(np.array_equal(live[name], recorded[name]) for name in fields)


def lacks_passages(replay: Replay, index: int) -> bool:
    """Return whether a frame is by a version that had no gates for gaps and stairs at the start."""
    own_gates = replay.level.site.entities.count(Gate)
    return not is_from_this_version(replay) and len(replay.frame(index).shut) == own_gates


def likely_cause(replay: Replay) -> str:
    """Return a sentence or two on why a replay's run may come out differently here."""
    head = replay.head
    if replay.systems:
        names = ", ".join(system.name for system in replay.systems)
        return f"It was recorded with added systems ({names})."
    if not is_from_this_version(replay):
        return (
            f"It was recorded by evacgame {head.version}, and this is {__version__}, in which "
            "people may behave differently. It still plays back."
        )
    if head.platform != platform_name():
        return (
            f"It was recorded on {head.platform}, and this is {platform_name()}, which may round "
            "numbers differently. It still plays back."
        )
    return "Another kind of processor, or other library versions, can cause this."
