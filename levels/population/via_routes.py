"""Checking the routes that a crowd is assigned with `via` against the building."""

from typing import NamedTuple

import shapely

from components.arrays import Point
from components.building.floors import Stair
from components.building.gates import Gate
from components.building.lifts import Lift
from levels.errors import KeyPath, LevelError, format_point, unknown_name_message
from levels.geometry.site import Site
from levels.schema.people import PeopleTable
from levels.schema.via import ViaPoint

MAX_POINT_DEPTH = 0.3  # m that a point may lie from where a body can stand


class FloorPoint(NamedTuple):
    floor: int
    where: Point


Place = FloorPoint | Gate | Stair


class CheckedRoute(NamedTuple):
    """An assigned route whose places are all in the building."""

    places: tuple[Place, ...]
    share: float


def check_routes(
    site: Site, table: PeopleTable, floor: int, key_path: KeyPath
) -> tuple[CheckedRoute, ...]:
    """Return a crowd's assigned routes. `floor` is the floor that the crowd starts on."""
    routes, key_path = [], (*key_path, "via")
    for route in table.via or ():
        places: list[Place] = []
        reached = floor
        for written in route.places:
            if isinstance(written, str):
                places.append(_find_opening(site, written, key_path))
            else:
                places.append(_check_point(site, written, reached, table.exit, key_path))
            place = places[-1]
            reached = _far_floor(place, reached) if isinstance(place, Stair) else place.floor
        routes.append(CheckedRoute(tuple(places), route.share))
    return tuple(routes)


def _far_floor(stair: Stair, reached: int) -> int:
    """Return the floor that a stair leads to. From a floor that it misses, that is its lower."""
    start, end = stair.floors
    if reached in stair.floors:
        return end if reached == start else start
    return start if stair.rise > 0 else end


def _find_opening(site: Site, name: str, key_path: KeyPath) -> Gate | Stair:
    openings: list[Gate | Stair] = [*site.doors(), *site.building.stairs]
    found = [opening for opening in openings if opening.id == name]
    if len(found) == 1:
        return found[0]
    if found:
        cause = f"a door and a stair are both called {name!r}: rename one"
    elif name in site.exit_ids:
        cause = f'{name!r} is an exit, where a route ends: write exit = "{name}"'
    elif any(lift.id == name for lift in site.entities.all(Lift)):
        cause = f"{name!r} is a lift: give a point in front of it, and takes_lifts = true"
    else:
        cause = unknown_name_message("door or stair", name, [opening.id for opening in openings])
    raise LevelError(key_path, cause)


def _check_point(
    site: Site, point: ViaPoint, reached: int, way_out: str | None, key_path: KeyPath
) -> FloorPoint:
    floor = reached if point.floor is None else site.floor_index(point.floor, key_path)
    spot, named = shapely.Point(point.where), format_point(*point.where)
    if not shapely.intersects(site.floors[floor].walkable, spot):
        raise LevelError(key_path, f"{named} is not on walkable floor of {site.floors[floor].id!r}")
    steps = [s for s in site.building.stairs if s.floors == (floor, floor)]
    on_steps = any(shapely.dwithin(shapely.LineString(s.path), spot, s.width / 2) for s in steps)
    if shapely.intersects(site.stair_and_lift_areas[floor], spot) and not on_steps:
        raise LevelError(key_path, f"{named} is on a stair or in a lift: name the stair instead")
    if not shapely.dwithin(site.area_with_exit_route(floor, way_out), spot, MAX_POINT_DEPTH):
        raise LevelError(key_path, f"no exit can be reached from {named}")
    return FloorPoint(floor, point.where)
