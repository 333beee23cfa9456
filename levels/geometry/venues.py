"""Building a level's places, shows, barriers and cameras."""

import math

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Floats
from components.building.floors import Building, Floor
from components.building.gates import Barrier, Gate, Shut, Strength
from components.building.venues import (
    Destination,
    Focus,
    Pastime,
    SecurityCamera,
    Servers,
    Service,
    Show,
    ShowTimes,
)
from components.entities import Bundle
from components.registry import Component
from levels import limits
from levels.errors import KeyPath, LevelError, format_point
from levels.geometry.building import find_floor
from levels.geometry.fire_features import nearest_open_point
from levels.geometry.queue_lines import QueueRoom, find_line, slots_along
from levels.geometry.seating import bearings_to, seats_at
from levels.schema import LevelTable
from levels.schema.plan import DoorTable
from levels.schema.shapes import overlap, polygons_of
from levels.schema.venues import BarrierTable, PlaceTable

SPOT_SPACING = 0.65  # m between people who stand at ease, which is 2.4 persons/m²
COUNTER_DEPTH = 0.7  # m in front of a place that is drawn on furniture, in which people stand
EDGE_MARGIN = 0.3  # m inside a place's edge, at which routes to it end
FRONT_DEPTH = 0.3  # m


def build_places(
    table: LevelTable, building: Building, standing: list[Geometry], occupied: list[Geometry]
) -> list[Bundle]:
    """Return the level's places.

    By floor, `standing` is where a body's centre can be, and `occupied` is under stairs and lifts.
    """
    if not table.places:
        return []
    floors = [
        find_floor(table, p.floor, ("places", n, "floor")) for n, p in enumerate(table.places)
    ]
    ways: list[list[Geometry]] = [[area] for area in occupied]
    lines: list[DoorTable | BarrierTable] = [*table.doors, *table.barriers]
    for item in lines:
        ways[find_floor(table, item.floor, ())].append(shapely.LineString(item.line))
    for way_out in table.exits:
        ways[find_floor(table, way_out.floor, ())].append(way_out.area)

    rooms, queue_rooms = {}, {}
    for f in {*floors}:
        rooms[f] = shapely.difference(standing[f], shapely.buffer(occupied[f], EDGE_MARGIN))
        areas = [
            place.area for place, floor in zip(table.places, floors, strict=True) if floor == f
        ]
        queue_rooms[f] = QueueRoom(building.floors[f].walkable, ways[f], areas)
    bundles = []
    for n, (place, f) in enumerate(zip(table.places, floors, strict=True)):
        bundles.append(
            _build_place(place, f, building.floors[f], rooms[f], queue_rooms[f], ("places", n))
        )
        if isinstance(built := bundles[-1][0], Destination) and len(built.line) > 1:
            queue_rooms[f].keep_clear(shapely.LineString(built.line))
    return bundles


def _build_place(
    table: PlaceTable,
    index: int,
    floor: Floor,
    standing: Geometry,
    queue_room: QueueRoom,
    key_path: KeyPath,
) -> Bundle:
    area = table.area
    if shapely.is_empty(overlap(area, standing)) and shapely.intersects(area, floor.furniture):
        area = shapely.buffer(area, COUNTER_DEPTH, join_style="mitre")
    if shapely.is_empty(room := overlap(area, standing)):
        raise LevelError((*key_path, "area"), "it has no room to stand in")
    area = overlap(area, floor.walkable)
    shapely.prepare(area)
    inner = overlap(shapely.buffer(area, -EDGE_MARGIN, join_style="mitre"), room)
    goal = shapely.simplify(room if shapely.is_empty(inner) else inner, 0.02)

    pastime, spots = Pastime[table.activity.upper()], _grid_in(goal)
    if pastime == Pastime.SIT and len(seats := seats_at(floor.furniture, room)):
        spots = seats[: limits.SPOTS]
    line = slots_along(table.lane) if table.lane else []
    for slot in line:
        if not shapely.intersects_xy(standing, *slot):
            raise LevelError((*key_path, "lane"), f"nobody can stand at {format_point(*slot)}")
    if table.has_line and not line:
        line = find_line(area, queue_room)

    parts: list[Component] = []
    bearings, capacity = bearings_to(floor.furniture, spots), table.capacity or len(spots)
    if table.service is not None:
        parts += [Service(table.service.quantiles()), Servers(table.servers or 1)]
        capacity = table.capacity or limits.PEOPLE
    if table.focus is not None:
        parts.append(focus := _build_focus(shapely.LineString(table.focus), goal))
        bearings = bearings_to(focus.shape, spots, math.inf)
        if pastime != Pastime.SIT:  # Unless someone counts them in, people go on packing in.
            capacity = table.capacity or limits.PEOPLE
    points = tuple((x, y) for x, y in spots.round(3).tolist())
    shapes = area, goal, pastime, capacity, points, tuple(bearings.tolist()), tuple(line)
    return Destination(table.id, index, *shapes), *parts


def _grid_in(region: Geometry) -> Floats:
    """Return a grid of places to stand, in order along the longer side of a region."""
    left, bottom, right, top = shapely.bounds(region)
    spacing = max(SPOT_SPACING, math.sqrt((right - left) * (top - bottom) / limits.SPOTS))
    counts = [min(int(side / spacing) + 1, limits.SPOTS) for side in (right - left, top - bottom)]
    xs, ys = (
        (low + high) / 2 + 0.999 * spacing * (np.arange(count) - (count - 1) / 2)
        for low, high, count in zip((left, bottom), (right, top), counts, strict=True)
    )
    grid = np.stack(np.meshgrid(xs, ys, indexing="ij" if len(xs) > len(ys) else "xy"), axis=-1)
    points = grid.reshape(-1, 2)
    if len(points := points[shapely.intersects_xy(region, *points.T)]):
        return np.asarray(points[: limits.SPOTS])
    return shapely.get_coordinates(
        max(polygons_of(region), key=shapely.area).representative_point()
    )


def _build_focus(shape: Geometry, goal: Geometry) -> Focus:
    nearest = shapely.distance(shape, goal)
    front = overlap(goal, shapely.buffer(shape, nearest + FRONT_DEPTH))
    furthest = shapely.distance(shapely.points(shapely.get_coordinates(goal)), front).max()
    return Focus(shape, shapely.simplify(front, 0.02), float(furthest))


def build_barriers(table: LevelTable) -> list[Bundle]:
    """Return the barriers that stand from the start."""
    bundles: list[Bundle] = []
    for n, barrier in enumerate(table.barriers):
        floor = find_floor(table, barrier.floor, ("barriers", n, "floor"))
        strength = [Strength(barrier.fails_at)] if barrier.fails_at else []
        bundles.append((Gate(barrier.id, floor, barrier.line), Barrier(), Shut(), *strength))
    return bundles


def build_shows_and_cameras(table: LevelTable, building: Building) -> list[Bundle]:
    """Return the level's shows, and then its cameras."""
    bundles: list[Bundle] = []
    for show in table.shows:
        surges = sorted(at - show.start for at in show.surges)
        bundles.append((Show(show.id), ShowTimes(show.start, show.end or math.inf, tuple(surges))))
    for n, camera in enumerate(table.cameras):
        floor = find_floor(table, camera.floor, ("cameras", n, "floor"))
        x, y = nearest_open_point(building.floors[floor], camera.where, ("cameras", n, "where"))
        if isinstance(facing := camera.facing, tuple):
            facing = math.degrees(math.atan2(facing[1] - y, facing[0] - x))
        bearing = None if facing is None else math.radians(facing)
        bundles.append((SecurityCamera(camera.id, floor, (x, y), bearing, camera.range),))
    return bundles
