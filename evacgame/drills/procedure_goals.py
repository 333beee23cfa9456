"""The goals that mark a procedure: what was done, whether in time, and in what order."""

import math

import numpy as np
import shapely

from components.arrays import Bools
from components.building.zones import Zone, ZoneRole, zones_with
from components.people.tasks import ACTIONS, Action, TaskRecord
from components.resources.frame import Frame, safe_since, tasks_ended
from evacgame.common.task_words import WORDS, name_of_target
from evacgame.common.wording import format_clock, join_with_and
from levels.loading.level import Level
from levels.schema.drill import GoalTable
from levels.wording import format_count

PROCEDURE_MEASURES = ("safe", "done", "checked", "shut", "went-back")
MAX_NAMED_ROOMS = 6


def describe_procedure_goal(goal: GoalTable) -> str:
    """Return a goal as a phrase, such as "Raise the alarm by 0:30"."""
    by = "" if goal.by is None else f" by {format_clock(goal.by)}"
    if goal.measure == "safe":
        bound = (
            f"At most {goal.at_most:,.0f}"
            if goal.at_least is None
            else f"At least {goal.at_least:,.0f}"
        )
        return f"{bound}{f' of the {goal.crowd}' if goal.crowd else ''} sheltered or out{by}"
    if goal.measure == "checked":
        but = f" but {goal.at_most:,.0f}" if goal.at_most else ""
        return f"Every room{but}{f' in {goal.target}' if goal.target else ''} checked{by}"
    if goal.measure == "shut":
        return f"{goal.target} left shut"
    if goal.measure == "went-back":
        return f"At most {goal.at_most:,.0f} go back in" if goal.at_most else "Nobody goes back in"
    words = _order_words(goal.task, goal.target)
    if goal.at_most is not None:
        words = (
            f"{words} at most {goal.at_most:,.0f} times"
            if goal.at_most
            else f"Do not {_lower(words)}"
        )
    elif (goal.at_least or 1) > 1:
        words += f" {goal.at_least:,.0f} times"
    return words + by + (f", but first {_lower(_order_words(goal.after))}" if goal.after else "")


def _order_words(task: str | None, target: str | None = None) -> str:
    action = ACTIONS[task or ""]
    if action == Action.ASSIST and target:
        target = f" from {target}"
    return WORDS[action].order.format(target or WORDS[action].any_target)


def _lower(words: str) -> str:
    return words[:1].lower() + words[1:]


def judge_procedure_goal(
    level: Level, goal: GoalTable, frame: Frame, in_crowd: Bools
) -> tuple[bool, str, str]:
    """Return whether a goal is met, a sentence that explains why, and a short form to display."""
    deadline = math.inf if goal.by is None else goal.by
    records = [record for record in tasks_ended(frame) if in_crowd[record.row] and record.succeeded]
    if goal.measure == "safe":
        since = safe_since(frame)[in_crowd].round(2)
        count, late = (
            int((since <= min(deadline, 1e9)).sum()),
            int((np.isfinite(since) & (since > deadline)).sum()),
        )
        why = f"{count:,} of {len(since):,} reached safety" + " in time" * (goal.by is not None)
        return (
            is_within(goal, count),
            why + (f", and {late:,} more later." if late else "."),
            f"{count:,}",
        )
    if goal.measure == "checked":
        missed = rooms_missed(level, [r for r in records if r.time <= deadline], goal.target)
        why = (
            f"{list_names(missed)} not checked{' in time' * (goal.by is not None)}."
            if missed
            else "Every room was checked."
        )
        return (
            len(missed) <= (goal.at_most or 0),
            why,
            f"{len(missed):,} to go" if missed else "all",
        )
    if goal.measure == "shut":
        is_shut = bool(
            frame.shut[[door.id for door in level.site.doors()].index(goal.target or "")]
        )
        state = "shut" if is_shut else "open"
        return is_shut, f"It was left {state}.", state
    if goal.measure == "went-back":
        count = sum(record.action == Action.GO_BACK for record in records)
        return (
            is_within(goal, count),
            f"{format_count(count) if count else 'Nobody'} went back in.",
            f"{count:,}",
        )
    return _judge_task(level, goal, records, deadline)


def _judge_task(
    level: Level, goal: GoalTable, records: list[TaskRecord], deadline: float
) -> tuple[bool, str, str]:
    times = _times_of(level, records, goal.task, goal.target)
    if not times:
        return goal.at_most is not None, "It was not done.", "not done"
    first, in_time = format_clock(times[0]), sum(time <= deadline for time in times)
    if goal.after and times[0] < min(_times_of(level, records, goal.after, None), default=math.inf):
        return (
            False,
            f"It was done at {first}, but too soon: first {_lower(_order_words(goal.after))}.",
            "too soon",
        )
    met = is_within(goal, in_time) and (goal.at_most is not None or in_time > 0)
    why = f"It was done at {first}" + f", and {len(times):,} times in all" * (len(times) > 1)
    return met, why + (", which was too late." if not in_time and not met else "."), first


def _times_of(
    level: Level, records: list[TaskRecord], task: str | None, target: str | None
) -> list[float]:
    """Return when a task was done. Assisting shows in the log as bringing each person."""
    action = ACTIONS[task or ""]
    action, target = (Action.BRING, None) if action == Action.ASSIST else (action, target)
    return [
        record.time
        for record in records
        if record.action == action
        and target in (None, name_of_target(level.site.entities, action, record.target))
    ]


def is_within(goal: GoalTable, value: float) -> bool:
    return (goal.at_least or 0) <= value <= (math.inf if goal.at_most is None else goal.at_most)


def rooms_missed(level: Level, records: list[TaskRecord], within: str | None = None) -> list[str]:
    """Return the rooms that nobody checked, perhaps only those within one zone."""
    entities = level.site.entities
    checked = {r.target for r in records if r.action == Action.CHECK and r.succeeded}
    outer = next((zone for zone in entities.all(Zone) if zone.id == within), None)
    return [
        room.id
        for n, room in zones_with(entities, ZoneRole.ROOM).items()
        if n not in checked
        and (
            outer is None
            or (
                room.floor == outer.floor
                and shapely.intersects_xy(outer.area, *room.spots[len(room.spots) // 2])
            )
        )
    ]


def list_names(rooms: list[str]) -> str:
    """Return the start of a sentence about some rooms or doors, such as "store and office were"."""
    named = rooms[:MAX_NAMED_ROOMS] + [f"{len(rooms) - MAX_NAMED_ROOMS:,} more"] * (
        len(rooms) > MAX_NAMED_ROOMS
    )
    return f"{join_with_and(named)} {'was' if len(rooms) == 1 else 'were'}"
