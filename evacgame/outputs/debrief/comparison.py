"""Comparing two runs fairly. A run that was abandoned is compared only as far as it went."""

from typing import Any, NamedTuple

from components.people.injury import Harm
from components.people.person import Outcome
from components.resources.frame import sheltered
from evacgame.common.wording import format_clock, join_with_and
from evacgame.outputs.debrief.analysis import summary_at
from evacgame.outputs.debrief.findings import describe_differences
from evacgame.replay.reader import Replay

END_TOLERANCE = 0.2  # s short of a level's duration, at which its last frame may be


class Comparison(NamedTuple):
    """The summaries of some runs, all taken at their ends or all at one moment."""

    summaries: list[dict[str, Any]]
    moment: float | None  # s, or None if each is at its own end

    @property
    def heading(self) -> str:
        return "In the end" if self.moment is None else f"At {format_clock(self.moment)}"


def is_finished(replay: Replay) -> bool:
    """Return whether a run went on until its time was up, or until nobody could still leave."""
    last = replay.frame(-1)
    could_leave = (last.outcome == int(Outcome.INSIDE)) & ~sheltered(last)
    if replay.grid is None:  # Smoke might yet have reached those who cannot walk.
        could_leave &= last.harm < int(Harm.SEVERE)
    is_over = not could_leave.any() and not (last.outcome == int(Outcome.DUE)).any()
    return is_over or replay.seconds >= replay.level.duration - END_TOLERANCE


def compare_runs(replays: list[Replay]) -> Comparison:
    """Summarise runs at their ends or, if any is unfinished, when the first of those stopped."""
    moment = min((r.seconds for r in replays if not is_finished(r)), default=None)
    indices = [-1 if moment is None else replay.index_at(moment) for replay in replays]
    return Comparison([*map(summary_at, replays, indices)], moment)


def describe_against(first: Replay, second: Replay) -> str:
    """Return how the second run differs from the first, such as "12.0 s faster"."""
    summaries, moment = compare_runs([first, second])
    if moment is None:
        return join_with_and(describe_differences(*summaries))
    # Both are taken to have lasted until that moment, even if one was over sooner.
    words = join_with_and(describe_differences(*(s | {"sim_seconds": moment} for s in summaries)))
    return f"{words} by {format_clock(moment)}, where the unfinished run stops"


def mark_unfinished(name: str, replay: Replay) -> str:
    return name if is_finished(replay) else f"{name} (unfinished)"
