"""Judging a drill's goals, and remembering how each drill has gone."""

import json
import math
from dataclasses import dataclass

import numpy as np

from components.columns import Bools
from components.frame import Frame
from components.injury import Harm
from components.person import Outcome
from evacgame.folders import data_folder, writing
from evacgame.wording import clock, counted
from levels.errors import InputError
from levels.level import Level
from levels.schema.drill import GoalTable

FRIGHTENED = 0.5  # fear
PROGRESS = "progress.json"


@dataclass(frozen=True)
class Verdict:
    goal: str
    met: bool  # if the run were to end now
    why: str
    figure: str  # short, for a running tally


def judge(level: Level, frame: Frame, crowds: list[str], seconds: float) -> list[Verdict]:
    verdicts = []
    for goal in level.table.drill.goals if level.table.drill else ():
        theirs = np.ones(len(frame.crowd), np.bool_)
        if goal.crowd is not None:
            theirs = frame.crowd == (crowds.index(goal.crowd) if goal.crowd in crowds else -1)
        value, why, figure = _measure(level, goal, frame, theirs, seconds)
        met = (goal.at_least or 0) <= value <= (math.inf if goal.at_most is None else goal.at_most)
        verdicts.append(Verdict(in_words(goal), met, why, figure))
    return verdicts


def in_words(goal: GoalTable) -> str:
    most, of = goal.at_most or 0, f" of the {goal.crowd}" if goal.crowd else ""
    bound = f"At most {most:,.0f}" if most else "None" if of else "Nobody"
    if goal.measure == "out":
        bound = bound if goal.at_least is None else f"At least {goal.at_least:,.0f}"
        through = f" by the {goal.exit} exit" if goal.exit else ""
        return f"{bound}{of} out{through}" + (
            "" if goal.by is None else f"{',' * bool(goal.exit)} by {clock(goal.by)}"
        )
    if goal.measure == "time":
        return f"{'All' if of else 'Everyone'}{of} out by {clock(most)}"
    if goal.measure == "load":
        return f"{'None' if of else 'Nobody'}{of} pressed above {most:,.0f} N"
    return f"{bound}{of} {goal.measure}"


def _measure(
    level: Level, goal: GoalTable, frame: Frame, theirs: Bools, seconds: float
) -> tuple[float, str, str]:
    """The value, in a sentence too, and in short."""
    out, people = theirs & (frame.outcome == int(Outcome.ESCAPED)), int(theirs.sum())
    if goal.measure == "out":
        if goal.exit is not None:
            out &= frame.exit == level.site.exit_ids.index(goal.exit)
        in_time = int((out & (frame.left <= (math.inf if goal.by is None else goal.by))).sum())
        why = f"{in_time:,} of {people:,} got out" + " that way" * (goal.exit is not None)
        why += " in time" * (goal.by is not None)
        late = int(out.sum()) - in_time
        return in_time, why + (f", and {late:,} more later." if late else "."), f"{in_time:,}"
    if goal.measure == "time":
        if remaining := people - int(out.sum()):
            why = f"{counted(remaining)} had not got out by {clock(seconds)}."
            return math.inf, why, f"{remaining:,} to go"
        last = float(frame.left[out].max(initial=0))
        why = f"The last was out at {clock(last)}, "
        gap = abs(last - (goal.at_most or 0))
        why += f"{gap:.1f} s late." if last > (goal.at_most or 0) else f"with {gap:.1f} s to spare."
        return last, why, clock(last)
    theirs = theirs & (frame.outcome != int(Outcome.DUE))
    # Rounded as a replay keeps them, so that it is judged as the run was.
    if goal.measure == "load":
        load = float(np.rint(frame.peak_load[theirs].max(initial=0)))
        return load, f"The greatest load on anyone was {load:,.0f} N.", f"{load:,.0f} N"
    who = {
        "injured": frame.harm >= int(Harm.MINOR),
        "dead": frame.outcome == int(Outcome.DEAD),
        "frightened": np.rint(frame.peak_fear * 200) >= FRIGHTENED * 200,
    }[goal.measure]
    count = int((who & theirs).sum())
    did = "died" if goal.measure == "dead" else f"{'were' if count > 1 else 'was'} {goal.measure}"
    return count, f"{counted(count) if count else 'Nobody'} {did}.", f"{count:,}"


def progress() -> dict[str, int]:
    """The most goals that have been met in each drill, by its name."""
    try:
        best = json.loads((data_folder() / PROGRESS).read_text("utf-8-sig"))["drills"]
        return {name: met for name, met in best.items() if isinstance(met, int)}
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return {}


def remember(level: Level, verdicts: list[Verdict]) -> None:
    """Raises `InputError` if it cannot be written."""
    best, path = progress(), data_folder() / PROGRESS
    if not best and path.is_file():  # unreadable, and perhaps mendable by hand
        try:
            path.replace(path.with_suffix(".old"))
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
    best[level.name] = max(sum(verdict.met for verdict in verdicts), best.get(level.name, 0))
    with writing(path) as unfinished:
        unfinished.write_text(json.dumps({"format": 1, "drills": best}, indent=2), "utf-8")
