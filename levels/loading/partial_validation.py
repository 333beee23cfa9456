"""Checking an unfinished level. Each faulty TOML table is left out, so the rest can be checked."""

from dataclasses import dataclass, replace
from typing import Any

from pydantic import Field, ValidationError

from levels import limits
from levels.errors import KeyPath, LevelError
from levels.geometry.site import Site
from levels.loading.event_checks import EventChecker, check_head_count
from levels.loading.level import check_overlapping_crowds
from levels.loading.source import Source
from levels.population.placement import CheckedCrowd, check_crowd
from levels.schema import LevelTable
from levels.schema.plan import ExitTable
from levels.schema.values import to_level_errors

MAX_ATTEMPTS = 12  # Each attempt builds the whole plan again.
NO_EXIT = "there is no exit yet"


class _UnfinishedLevel(LevelTable):
    """A level that need not have an exit yet."""

    exits: list[ExitTable] = Field([], max_length=limits.EXITS)


@dataclass
class PartialValidation:
    """The errors in a level, and as much of the level as is valid."""

    faults: list[LevelError]
    table: LevelTable | None = None  # without the faulty tables; None if no floor is valid
    site: Site | None = None


def validate_partially(source: Source) -> PartialValidation:
    """Collect a level's errors, by leaving out the faulty TOML tables and trying again."""
    document = source.document
    kept = {key: list(range(len(v))) for key, v in document.items() if isinstance(v, list)}
    dropped: set[str] = set()
    result = PartialValidation([] if document.get("exits") else [LevelError(("exits",), NO_EXIT)])

    def report(fault: LevelError) -> KeyPath:
        key, *rest = fault.key_path or ("",)
        if key in kept and rest and isinstance(rest[0], int):
            rest[0] = kept[key][rest[0]]
        result.faults.append(LevelError((key, *rest), fault.cause))
        return key, *rest[:1]

    for _ in range(MAX_ATTEMPTS):
        rest: dict[str, Any] = {key: v for key, v in document.items() if key not in dropped}
        rest |= {key: [document[key][n] for n in kept[key]] for key in kept.keys() - dropped}
        try:
            table = _UnfinishedLevel.model_validate(rest, context=replace(source, document=rest))
            site = Site(table)
        except (LevelError, ValidationError) as error:
            faults = [error] if isinstance(error, LevelError) else to_level_errors(error)
            key_paths = {report(fault) for fault in faults}
            if any(key_path[0] in ("floors", "format", "") for key_path in key_paths):
                break
            for key, *index in key_paths:
                if key in kept and index and isinstance(index[0], int):
                    kept[key].remove(index[0])
                else:
                    dropped.add(str(key))
        else:
            result.table, result.site = table, site
            for fault in _check_people_and_events(table, site) if table.exits else ():
                report(fault)
            break
    return result


def _check_people_and_events(table: LevelTable, site: Site) -> list[LevelError]:
    """Return the errors in a level's crowds, events and streams (people who arrive over time)."""
    faults: list[LevelError] = []
    crowds: list[CheckedCrowd] = []
    people = sum(crowd.size for crowd in (*table.crowds, *table.streams))
    for key in ("crowds", "streams"):
        for n, crowd in enumerate(getattr(table, key)):
            try:
                crowds += [check_crowd(site, crowd, crowd.id, (key, n))] * (key == "crowds")
            except LevelError as fault:
                faults.append(fault)
    try:
        check_head_count(people, ("crowds",))
        check_overlapping_crowds(site, crowds)
    except LevelError as fault:
        faults.append(fault)
    checker = EventChecker(site, people)
    for n, event in sorted(enumerate(table.events), key=lambda pair: pair[1].at):
        try:
            checker.accept(event, ("events", n))
        except LevelError as fault:
            faults.append(fault)
    return faults
