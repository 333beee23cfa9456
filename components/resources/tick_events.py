"""What happened on the latest tick, for the replay and the window."""

from dataclasses import dataclass, field
from typing import NamedTuple

from components.arrays import Point
from components.registry import Derived, Resource
from components.resources.decision_log import DecisionRecord


class Mark(NamedTuple):
    """An event that is shown on the timeline and, if it made a sound, as a ring on the plan."""

    tick: int
    kind: str  # a command's `do`, "outcry" for a scream from the crowd, or "window"
    floor: int
    where: Point | None
    caption: str
    player: bool = False  # whether it was sent to the run, rather than scripted in the level


@dataclass
class TickEvents(Resource):
    """The events and decisions of one tick. Each tick starts with a new, empty one."""

    marks: Derived[list[Mark]] = field(default_factory=list)
    decisions: Derived[list[DecisionRecord]] = field(default_factory=list)


def ringing(marks: list[Mark]) -> list[Mark]:
    """Return the alarms among some of the timeline's events that no all clear has ended."""
    alarms: list[Mark] = []
    for mark in marks:
        if mark.kind == "alarm":
            alarms.append(mark)
        elif mark.kind == "all-clear":
            alarms.clear()
    return alarms
