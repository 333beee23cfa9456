"""Simulating a replay's run again, and comparing the state after every tick."""

from collections import deque
from collections.abc import Callable

from evacgame import __version__
from evacgame.replay.reader import Replay
from evacgame.replay.recorder import platform_name
from evacgame.simulation import Simulation
from evacgame.state import agrees
from levels.errors import InputError


def first_difference(replay: Replay, on_tick: Callable[[int], None] | None = None) -> int | None:
    """The first tick whose state is not the recorded one, or None if they all are."""
    if replay.behaviours:
        names = ", ".join(replay.behaviours)
        raise InputError(
            f"{replay.path}: it plays back, but cannot be verified without the code of {names}"
        )
    waiting = deque(replay.sent)
    with Simulation(replay.level, replay.head.seed) as simulation:
        for tick, recorded in enumerate(replay.hashes):
            if tick:
                simulation.step()
            if not agrees(simulation.world, recorded):
                return tick
            while waiting and waiting[0].tick <= tick:
                simulation.commands.resend(waiting.popleft())
            if on_tick:
                on_tick(tick)
    return None


def likely_cause(replay: Replay) -> str:
    head = replay.head
    if replay.systems:
        return f"It was recorded with added systems ({', '.join(replay.systems)})."
    if (head.version, head.platform) != (__version__, platform_name()):
        return (
            f"It was recorded by evacgame {head.version} on {head.platform}; this is "
            f"{__version__} on {platform_name()}. It still plays back."
        )
    return "Another kind of processor, or other library versions, can cause this."
