"""Finding who was hurt in a run, and when, where and by what."""

from dataclasses import dataclass

import numpy as np

from components.arrays import Point
from components.parameters.health import InjuryParameters
from components.people.helping import HelpingRole
from components.people.injury import Harm
from components.people.person import Outcome
from components.resources.frame import Frame, overcome_by
from components.resources.tick_events import Mark

CAUSES = {
    "before": "hurt before the run",
    "blast": "hurt by a blast",
    "trampled": "trodden on after a fall",
    "crushed": "crushed while standing",
    "dropped": "hurt in a drop from a window",
    "smoke": "overcome by smoke",
    "heat": "overcome by heat",
}


@dataclass
class Casualty:
    """A person who was injured, with the time, place and cause of their first injury."""

    row: int
    time: float  # s: when they were first injured
    floor: int
    where: Point
    cause: str  # a key of CAUSES
    died: float | None = None  # s: when they died, if they did


def record_casualties(
    found: dict[int, Casualty], before: Frame | None, now: Frame, time: float, marks: list[Mark]
) -> None:
    """Add the people hurt between two frames to `found`. `marks` are the events in between."""
    blasts = {mark.floor for mark in marks if mark.kind == "blast"}
    hurt = (now.harm >= int(Harm.MINOR)) & (now.outcome != int(Outcome.DUE))
    for row in {*np.flatnonzero(hurt).tolist()} - found.keys():
        floor, (x, y) = int(now.floor[row]), now.position[row].tolist()
        if before is None or row >= len(before.harm) or before.outcome[row] == Outcome.DUE:
            cause = "before"
        elif now.dropped[row]:
            cause = "dropped"
        elif overcome_by(now, row):
            cause = overcome_by(now, row)
        elif floor in blasts and before.load[row] < InjuryParameters().tolerable_load:
            cause = "blast"
        else:
            cause = "trampled" if before.fallen[row] else "crushed"
        found[row] = Casualty(row, time, floor, (x, y), cause)
    for row in np.flatnonzero(hurt & (now.outcome == int(Outcome.DEAD))).tolist():
        found[row].died = found[row].died or time


def describe_fate(casualty: Casualty, last: Frame) -> str:
    """Return what became of a casualty by the last frame, such as "helped out"."""
    if last.dropped[casualty.row]:
        return "died of the drop" if casualty.died is not None else "dropped from a window"
    if casualty.died is not None:
        return f"died of {overcome_by(last, casualty.row) or 'asphyxia'}"
    helped = last.role[casualty.row] in (HelpingRole.HELPED, HelpingRole.MOVED)
    if last.outcome[casualty.row] == Outcome.ESCAPED:
        return "helped out" if helped else "walked out"
    return "being helped" if helped else "still inside"
