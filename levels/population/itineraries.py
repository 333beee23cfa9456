"""Checking an itinerary against the level."""

import math

import shapely
from shapely import Geometry

from components.arrays import NONE
from components.building.floors import PASSABLE_GAP
from components.building.venues import Destination, Service, Show
from components.people.tasks import Action
from components.people.visits import Itinerary, Step
from levels.errors import KeyPath, LevelError, unknown_name_message
from levels.geometry.site import Site
from levels.schema.itineraries import StepTable
from levels.schema.people import PeopleTable

ACTIONS = {
    "visit": Action.VISIT,
    "leave": Action.LEAVE,
    "wait": Action.STAY,
    "repeat": Action.REPEAT,
}
Origins = dict[str, tuple[int, Geometry]]  # where people may be, by what a message calls it


def build_itinerary(
    site: Site, table: PeopleTable, floor: int, key_path: KeyPath
) -> Itinerary | None:
    """Return a crowd's itinerary, if it has one. Refuse one that cannot be walked."""
    if table.itinerary is None:
        return None
    start = table.area or shapely.buffer(shapely.MultiPoint(table.positions), PASSABLE_GAP)
    origins: Origins = {"where they start": (floor, start)}
    steps: list[Step] = []
    for n, keys in enumerate(table.itinerary):
        at = (*key_path, "itinerary", n)
        if steps and _is_final(steps[-1]):
            raise LevelError(at, "nobody gets past the step before this one")
        steps.append(step := _build_step(site, keys, at))
        if keys.kind == "repeat":
            _check_loop(site, steps, at)
        goals = _goals_of(site, step)
        if table.size and (cut_off := site.first_cut_off(origins, goals)):
            origin, name = cut_off
            cause = f"{name} cannot be reached from {origin}, even with every door open"
            raise LevelError((*at, keys.kind), cause)
        if keys.kind == "visit":
            origins = goals if step.share == 1 else origins | goals
    return Itinerary(tuple(steps))


def _is_final(step: Step) -> bool:
    is_endless = step.repeats == math.inf and not step.until
    return step.share == 1 and (step.action == Action.LEAVE or is_endless)


def _build_step(site: Site, keys: StepTable, key_path: KeyPath) -> Step:
    """Return a step with its names turned into indices."""

    def index_of(what: str, name: str, known: list[str], key: str) -> int:
        if name not in known:
            raise LevelError((*key_path, key), unknown_name_message(what, name, known))
        return known.index(name)

    options, stay = keys.visit or keys.leave, keys.stay or keys.wait
    what, known = "exit", site.ordinary_exit_ids
    if keys.visit:
        what, known = "place", [place.id for place in site.entities.all(Destination)]
    shows = [show.id for show in site.entities.all(Show)]
    return Step(
        ACTIONS[keys.kind].value,
        tuple(
            index_of(what, name, known, keys.kind) for name in (options.names if options else ())
        ),
        options.shares if options else (),
        keys.share,
        keys.alone,
        stay.quantiles() if stay else (),
        keys.until or 0.0,
        math.inf if keys.by is None else keys.by,
        NONE if keys.show is None else index_of("show", keys.show, shows, "show"),
        keys.patience or (math.inf if keys.visit and keys.patience is None else 0.0),
        keys.repeat or 0.0,
        keys.back_to - 1,
    )


def _goals_of(site: Site, step: Step) -> Origins:
    """Return the floor and the shape of each place or exit that a step may lead to."""
    if step.action == Action.LEAVE:
        exits = [site.ordinary_exits()[n] for n in step.options]
        return {f"the exit {e.id!r}": (e.floor, e.goal) for e in exits}
    places = [site.entities.all(Destination)[n] for n in step.options]
    return {f"the place {p.id!r}": (p.floor, p.goal) for p in places}


def _check_loop(site: Site, steps: list[Step], key_path: KeyPath) -> None:
    """Check that the last of some steps is their only loop, and that going round it takes time."""
    *earlier, last = steps
    if any(step.action == Action.REPEAT for step in earlier):
        raise LevelError(key_path, "an itinerary can have only one step that repeats")
    if last.back_to >= len(earlier):
        raise LevelError(key_path, f"there is no step {last.back_to + 1} before it to go back to")
    serves = site.entities.flags(Destination, Service)

    def takes_time(step: Step) -> bool:
        is_served = step.action == Action.VISIT and serves[[*step.options]].any()
        return step.share > 0 and bool(is_served or max(step.stay, default=0) > 0)

    if not any(map(takes_time, earlier[last.back_to :])):
        names = [
            site.entities.all(Destination)[n].id
            for s in earlier[last.back_to :]
            if s.action == Action.VISIT
            for n in s.options
        ]
        through = f" through {', '.join(map(repr, dict.fromkeys(names)))}" if names else ""
        raise LevelError(key_path, f"it loops{through} with no wait: give a step a `stay`")
