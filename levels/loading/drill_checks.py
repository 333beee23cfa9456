"""Checking a drill against its level, and a command against a drill's rules."""

from collections import Counter

from levels.errors import KeyPath, LevelError, unknown_name_message
from levels.loading.event_checks import EventChecker
from levels.schema import LevelTable
from levels.schema.drill import DrillTable
from levels.schema.events import AddEvent, Event
from levels.schema.people import CrowdTable


def check_allowed(
    drill: DrillTable | None, command: Event, used: int, key_path: KeyPath = ()
) -> None:
    """Check that a drill allows a command, given that `used` actions have been taken already."""
    action = command.drill_action
    if drill is None or action is None:
        return
    if action not in drill.actions:
        allowed = ", ".join(drill.actions) or "nothing"
        raise LevelError(
            (*key_path, "do"), f"this drill does not allow {action}; it allows {allowed}"
        )
    if drill.budget is not None and used >= drill.budget:
        cause = f"this drill allows {drill.budget} action{'s' * (drill.budget != 1)}"
        raise LevelError((*key_path, "do"), f"{cause}, and there are none left")


def check_drill(table: LevelTable, checker: EventChecker) -> None:
    """Check a drill's goals, pauses and solution against its level.

    `checker` must have accepted the level's own events. It then accepts the solution too, so the
    caller must not use it again.
    """
    if (drill := table.drill) is None:
        return
    added = [event for event in table.events if isinstance(event, AddEvent)]
    everyone: list[CrowdTable | AddEvent] = [*table.crowds, *table.streams, *added]
    crowds: Counter[str] = Counter()
    for crowd in everyone:
        crowds[crowd.id] += crowd.size
    exits = [exit_table.id for exit_table in table.exits] + [window.id for window in table.windows]
    for n, goal in enumerate(drill.goals):
        key_path = ("drill", "goals", n)
        for key, name, known in (("crowd", goal.crowd, [*crowds]), ("exit", goal.exit, exits)):
            if name is not None and name not in known:
                raise LevelError((*key_path, key), unknown_name_message(key, name, known))
        people = crowds.total() if goal.crowd is None else crowds[goal.crowd]
        if (goal.at_least or 0) > people:
            raise LevelError(
                (*key_path, "at_least"), f"there are only {people:,} people to get out"
            )
    for n, pause in enumerate(drill.pauses):
        if pause.at >= table.duration:
            raise LevelError(
                ("drill", "pauses", n, "at"), f"the level ends at {table.duration:g} s"
            )
    used = 0
    for n, command in sorted(enumerate(drill.solution), key=lambda pair: pair[1].at):
        check_allowed(drill, command, used, ("drill", "solution", n))
        checker.accept(command, ("drill", "solution", n))
        used += command.drill_action is not None
