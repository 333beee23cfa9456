"""Finding the people who have no way out as a level starts."""

import numpy as np
import shapely
from shapely import Geometry

from components.building.exits import Exit, Shallow, Window
from components.building.floors import CLEARANCE, PASSABLE_GAP, WHEELCHAIR_GAP
from components.building.gates import Gate, Handle, impassable_gates
from levels.errors import KeyPath
from levels.geometry.reachability import FloorLine, Reachability, cut_along
from levels.geometry.site import Site
from levels.loading.level import Level
from levels.loading.procedure_checks import has_step_free_refuge
from levels.population.placement import CheckedCrowd, check_crowd, wheelchair_area
from levels.schema.events import AddEvent, BarrierEvent, SwitchEvent

OPENING_EVENTS = ("open", "unlock")
MAX_NAMED = 4  # doors and exits that one warning names
MIN_CUT_OFF_AREA = 0.05  # m² of a crowd's area that is worth a warning


def find_trapped_people(level: Level) -> list[tuple[KeyPath, str]]:
    """Return the place in the file, and the cause, for each crowd with people who cannot leave.

    The building is taken as it is once the events at 0 s have happened.
    """
    site, blocked = level.site, _blocked_at_start(level)
    on_foot, found = _area_with_way_out(site, blocked, step_free=False), []
    on_wheels: list[Geometry] = []
    added = [
        check_crowd(site, event, event.id, ("events", n))
        for n, event in enumerate(level.table.events)
        if isinstance(event, AddEvent) and event.at == 0
    ]
    for crowd in (crowd for crowd in (*level.crowds, *level.streams, *added) if crowd.table.size):
        place, floor = crowd.key_path[:2], crowd.floor
        if blocked and (who := _who_is_outside(site, crowd, on_foot[floor], PASSABLE_GAP)):
            cause = f"{who} no way out as the level starts: {_explain(level, blocked, crowd)}"
            found.append((place, cause))
        elif any(share and kind.profile.wheelchair for share, kind in crowd.profiles):
            if crowd.table.needs or has_step_free_refuge(level, crowd):
                continue
            on_wheels = on_wheels or _area_with_way_out(site, blocked, step_free=True)
            if _who_is_outside(site, crowd, on_wheels[floor], WHEELCHAIR_GAP):
                cause = (
                    f"a wheelchair user in {crowd.name!r} may have no way out as the level starts: "
                    f"every open way has steps, or is under {WHEELCHAIR_GAP:.1f} m wide"
                )
                found.append((place, cause))
    return found


def _blocked_at_start(level: Level) -> dict[str, FloorLine | None]:
    """Return the ids of all that is shut at the start, each with its line unless it is an exit."""
    entities = level.site.entities
    lines: dict[str, FloorLine] = {door.id: (door.floor, door.line) for door in level.site.doors()}
    gates = zip(entities.all(Gate), impassable_gates(entities), strict=True)
    shut = [gate.id for gate, is_impassable in gates if is_impassable and gate.id in lines]
    openable = {door.id for door in entities.all(Gate, having=Handle)}
    blocked: dict[str, FloorLine | None] = {name: lines[name] for name in shut}
    for event in level.check_events()[1]:
        if event.at > 0:
            break
        if isinstance(event, BarrierEvent) and event.id is not None:
            lines[event.id] = blocked[event.id] = level.site.floor_index(event.floor), event.line
        elif isinstance(event, SwitchEvent) and event.do in OPENING_EVENTS:
            blocked.pop(event.target, None)
        elif isinstance(event, SwitchEvent) and event.do == "close" and event.target in openable:
            continue
        elif isinstance(event, SwitchEvent) and event.target in (*lines, *level.site.exit_ids):
            blocked[event.target] = lines.get(event.target)
    return blocked


def _area_with_way_out(
    site: Site, blocked: dict[str, FloorLine | None], step_free: bool
) -> list[Geometry]:
    """Return the part of each floor from which someone on foot, or in a wheelchair, can leave."""
    shut, stairs = [line for line in blocked.values() if line], site.building.stairs
    areas = site.standing_areas
    if step_free:
        areas = [wheelchair_area(floor.walkable) for floor in site.floors]
        for stair in (stair for stair in stairs if stair.kind != "ramp"):
            if stair.floors[0] == stair.floors[1]:
                steps = shapely.LineString(stair.path).buffer(stair.width / 2, cap_style="flat")
                areas[stair.floors[0]] = shapely.difference(areas[stair.floors[0]], steps)
        stairs = [stair for stair in stairs if stair.kind == "ramp"]
    areas = [cut_along(area, floor, shut, CLEARANCE) for floor, area in enumerate(areas)]

    goals: list[tuple[int, Geometry]] = []
    for entity, way_out in site.entities.by_entity(Exit).items():
        shallow = site.entities.get(entity, Shallow)
        covered = shallow and shapely.is_empty(
            cut_along(shallow.edge, way_out.floor, shut, CLEARANCE)
        )
        if not (covered or way_out.id in blocked or site.entities.has(entity, Window)):
            # A wheelchair's centre need not get as near to a wall as a shallow exit lies.
            reach = shapely.buffer(way_out.goal, (WHEELCHAIR_GAP - PASSABLE_GAP) / 2 * step_free)
            goals.append((way_out.floor, reach))
    reachability = Reachability(areas, stairs, site.entities)
    return [reachability.area_leading_to(goals, floor) for floor in range(len(areas))]


def _who_is_outside(site: Site, crowd: CheckedCrowd, served: Geometry, gap: float) -> str:
    """Return the start of a sentence about those of a crowd who begin outside an area, or ""."""
    size, walkable = crowd.table.size, site.floors[crowd.floor].walkable
    if crowd.region is None:
        spots = shapely.points(np.array(crowd.table.positions))
        steps = shapely.shortest_line(spots, served)  # They may only be standing close to a wall.
        count = size - int(
            ((shapely.length(steps) < gap / 2 + 0.01) & shapely.covers(walkable, steps)).sum()
        )
        roughly = ""
    else:
        fits = shapely.intersection(crowd.region, shapely.buffer(walkable, -gap / 2 - 0.01))
        cut_off = shapely.area(shapely.difference(fits, shapely.buffer(served, CLEARANCE + 0.01)))
        count = (
            max(round(size * cut_off / shapely.area(fits)), 1) if cut_off > MIN_CUT_OFF_AREA else 0
        )
        roughly = "about "
    if not count:
        return ""
    if count == size:
        return (
            f"the person in {crowd.name!r} has"
            if size == 1
            else f"all {size:,} in {crowd.name!r} have"
        )
    return f"{roughly}{count:,} of the {size:,} in {crowd.name!r} {'has' if count == 1 else 'have'}"


def _explain(level: Level, blocked: dict[str, FloorLine | None], crowd: CheckedCrowd) -> str:
    """Say what is shut, the nearest to a crowd first, and when an event first opens any of it."""
    where = crowd.region or shapely.MultiPoint(crowd.table.positions)

    def distance(name: str) -> tuple[bool, float]:
        floor, line = blocked[name] or (crowd.floor, None)
        return floor != crowd.floor, shapely.distance(
            where, shapely.LineString(line)
        ) if line else 0

    names = sorted(blocked, key=distance)
    listed = ", ".join(map(repr, names[:MAX_NAMED]))
    listed += f" and {len(names) - MAX_NAMED:,} more" * (len(names) > MAX_NAMED)
    words = f"{listed} {'is' if len(names) == 1 else 'are'} shut"
    for event in level.check_events()[1]:
        if (
            isinstance(event, SwitchEvent)
            and event.do in OPENING_EVENTS
            and event.target in blocked
        ):
            return f"{words}, until an event opens {event.target!r} at {event.at:g} s"
    return f"{words}, and no event opens {'it' if len(names) == 1 else 'any'}"
