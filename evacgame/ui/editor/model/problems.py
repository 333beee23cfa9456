"""Finding what is wrong with an unfinished level, and where, on a background thread."""

import re
import threading
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import IntEnum, auto

import shapely
from shapely import Geometry

from components.arrays import Point
from components.building.floors import PASSABLE_GAP
from evacgame.ui.editor.model import coverage
from evacgame.ui.editor.model.kind import Kind, Kinds
from levels.editing.document import Document, value_at
from levels.errors import InputError, KeyPath, LevelError
from levels.geometry.site import Site
from levels.loading.level import Level
from levels.loading.partial_validation import validate_partially
from levels.loading.procedure_checks import find_procedure_warnings
from levels.loading.source import Source
from levels.loading.trapped_people import find_trapped_people
from levels.loading.warnings import find_plan_warnings, find_run_warnings
from levels.schema.shapes import polygons_of

MIN_SEALED_AREA = 0.5  # m² of standing room: a sealed space that is smaller is not reported
MAX_SEALED_ROOMS = 20  # that are reported on one floor
NO_PEOPLE_ADVICE = "There is nobody here yet. Choose People, then Crowd, and drag."


class Severity(IntEnum):
    """How serious a problem is, worst first. Only an error stops a level from being played."""

    ERROR = auto()
    WARNING = auto()
    NOTE = auto()


class Shade(IntEnum):
    """The sort of problem for which the editor shades an area of the floor."""

    SEALED = auto()  # it has no way out
    UNHEARD = auto()  # no alarm is heard there
    UNSIGNED = auto()  # no sign, exit or stair is seen from there


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong with a level, with as much as is known of where it is."""

    severity: Severity
    message: str
    place: KeyPath = ()  # of the element at fault
    floor: int | None = None
    where: Point | None = None
    area: Geometry | None = None
    shade: Shade | None = None  # how `area` is shown


@dataclass
class Findings:
    """The problems that were found in one version of the level being edited, worst first."""

    document: Document | None = None
    problems: list[Problem] = field(default_factory=list)


def find_problems(source: Source, kinds: Kinds[Kind]) -> list[Problem]:
    """Return all the problems of a level that may be unfinished, worst first."""
    # FDS results take too long to read at every edit, so they are checked only on playing.
    source = replace(source, document={k: v for k, v in source.document.items() if k != "smoke"})
    sifted = validate_partially(source)
    problems = [
        _locate(source, kinds, Severity.ERROR, fault.key_path, fault.cause)
        for fault in sifted.faults
    ]
    if not problems:
        try:
            level = Level(source)
            found = find_run_warnings(level) + find_trapped_people(level)
            found += find_procedure_warnings(level)
            problems += [
                _locate(source, kinds, Severity.WARNING, *pair)
                for pair in found
                if "nobody is placed" not in pair[1]
            ]
        except InputError as error:
            problems.append(Problem(Severity.ERROR, str(error).partition(": ")[2]))
    if sifted.table is not None and (site := sifted.site) is not None:
        for place, cause in find_plan_warnings(site):
            if place[0] == "doors":  # the index shifts if a faulty door has been set aside
                ids = [door.get("id") for door in source.document["doors"]]
                place = ("doors", ids.index(sifted.table.doors[int(place[1])].id))
            problems.append(_locate(source, kinds, Severity.WARNING, place, cause))
        if sifted.table.exits:
            served = [site.area_with_exit_route(floor) for floor in range(len(site.floors))]
            problems += _find_sealed_rooms(site, served)
            for floor, area in coverage.find_unheard_areas(sifted.table, site, served):
                problems.append(
                    _area_problem(
                        Severity.WARNING, "No alarm is heard on", floor, area, Shade.UNHEARD
                    )
                )
            for floor, area in coverage.find_unsigned_areas(site, served):
                message = "No sign, exit or stair is seen from"
                problems.append(_area_problem(Severity.NOTE, message, floor, area, Shade.UNSIGNED))
    return sorted(problems, key=lambda problem: problem.severity)


def _area_problem(
    severity: Severity, message: str, floor: int, area: Geometry, shade: Shade
) -> Problem:
    """Return a problem that shades an area. The size of the area is added to its message."""
    spot = max(polygons_of(area), key=lambda part: part.area).representative_point()
    message = f"{message} {max(shapely.area(area), 1):,.0f} m²."
    return Problem(severity, message, (), floor, (spot.x, spot.y), area, shade)


def _find_sealed_rooms(site: Site, served: list[Geometry]) -> list[Problem]:
    problems = []
    for floor, standing in enumerate(site.standing_areas):
        rooms = polygons_of(shapely.difference(standing, served[floor]))
        for room in sorted(rooms, key=lambda room: -room.area)[:MAX_SEALED_ROOMS]:
            if room.area > MIN_SEALED_AREA:
                whole = room.buffer(PASSABLE_GAP / 2, join_style="mitre")
                message = "There is no way out of a sealed room of"
                problems.append(
                    _area_problem(Severity.WARNING, message, floor, whole, Shade.SEALED)
                )
    return problems


def _locate(
    source: Source, kinds: Kinds[Kind], severity: Severity, place: KeyPath, cause: str
) -> Problem:
    """Turn a fault from the level's checks into a problem, with its element, floor and point."""
    document, floor = source.document, None
    element = place[: 3 if place[:1] == ("drill",) else 2]
    table, kind = value_at(document, element), kinds.at(element)
    if len(element) > 1 and isinstance(table, dict):
        if element[0] == "floors":
            floor = int(element[1])
        else:
            floor = kind.floors_of(document, table)[0] if kind else 0
    if element[0] == "floors" and len(place) > 2 and value_at(document, place[:4]) is not None:
        element = place[:4]
    if len(element) < 2 or not isinstance(value_at(document, element), dict | list | str):
        element = ()
    message = source.message(place, cause).removeprefix(f"{source.name}: ")
    missing = kinds.at(place)
    if (
        severity is Severity.ERROR
        and missing
        and place[-1] == missing.key
        and not value_at(document, place)
    ):
        message = missing.missing_advice or message
    if "nobody in this level" in cause:
        message = NO_PEOPLE_ADVICE
    point = re.search(r"\((-?\d+\.\d\d), (-?\d+\.\d\d)\)", cause)
    where = (float(point[1]), float(point[2])) if point else None
    return Problem(severity, message, element, floor, where)


class BackgroundChecker:
    """Checks the level being edited for problems on another thread, one version at a time."""

    def __init__(self, kinds: Kinds[Kind]) -> None:
        self.findings = Findings()
        self._kinds = kinds
        self._thread: threading.Thread | None = None

    def request(self, source: Source) -> None:
        """Start to check a document, unless it has been checked or another check is running."""
        if self.findings.document is not source.document and not self.busy:
            self._thread = threading.Thread(target=self._check, args=(source,), daemon=True)
            self._thread.start()

    @property
    def busy(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    def _check(self, source: Source) -> None:
        problems = [Problem(Severity.WARNING, "The plan's lines are too tangled to check.")]
        try:
            with suppress(shapely.errors.GEOSException, LevelError):
                problems = find_problems(source, self._kinds)
        finally:
            self.findings = Findings(source.document, problems)
