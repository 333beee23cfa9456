"""Building a level's fuels, ceilings, combustibles, detectors and windows on its plan."""

import math

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Point
from components.building.alarms import Detector
from components.building.exits import Exit, Window
from components.building.fire import FUELS, Combustible, FireSource, Fuel
from components.building.floors import PASSABLE_GAP, Building, Ceiling, Floor, street_level
from components.entities import Bundle
from levels.errors import KeyPath, LevelError, format_point, unknown_name_message
from levels.geometry.building import find_floor
from levels.schema import LevelTable
from levels.schema.fire import WindowTable
from levels.schema.shapes import overlap

MAX_WALL_DEPTH = 0.5  # m that a fire, a detector or a window may be drawn inside a wall
SILL_DEPTH = 0.3  # m in front of a window, where people stand to climb


def build_fuels(table: LevelTable) -> dict[str, Fuel]:
    """Return the built-in fuels and the level's own, by id."""
    fuels = dict(FUELS)
    for n, custom in enumerate(table.fuels):
        if custom.id in fuels:
            raise LevelError(("fuels", n, "id"), f"there is a fuel {custom.id!r} already")
        given = {key: value for key in Fuel._fields if (value := getattr(custom, key)) is not None}
        fuels[custom.id] = find_fuel(fuels, custom.like, ("fuels", n, "like"))._replace(**given)
    return fuels


def find_fuel(fuels: dict[str, Fuel], name: str, key_path: KeyPath) -> Fuel:
    if name not in fuels:
        raise LevelError(key_path, unknown_name_message("fuel", name, fuels))
    return fuels[name]


def build_fire_features(
    building: Building, table: LevelTable, fuels: dict[str, Fuel]
) -> list[Bundle]:
    """Give the building its ceilings, and return its combustibles and detectors."""
    bundles: list[Bundle] = []
    for n, ceiling in enumerate(table.ceilings):
        floor = find_floor(table, ceiling.floor, ("ceilings", n, "floor"))
        area = clip_to_floor(building.floors[floor], ceiling.area, ("ceilings", n, "area"))
        building.ceilings.append(Ceiling(floor, area, ceiling.height))
    for n, c in enumerate(table.combustibles):
        floor = find_floor(table, c.floor, ("combustibles", n, "floor"))
        area = clip_to_floor(building.floors[floor], c.area, ("combustibles", n, "area"))
        fuel = find_fuel(fuels, c.fuel, ("combustibles", n, "fuel"))
        source = FireSource(c.id, floor, fuel, c.peak, c.burns_for)
        bundles.append((source, Combustible(area, c.spread, c.intensity)))
    for n, d in enumerate(table.detectors):
        floor = find_floor(table, d.floor, ("detectors", n, "floor"))
        covers: Geometry = building.floors[floor].room
        if d.where is not None:
            covers = shapely.Point(
                nearest_open_point(building.floors[floor], d.where, ("detectors", n, "where"))
            )
        elif d.area is not None:
            covers = clip_to_floor(building.floors[floor], d.area, ("detectors", n, "area"))
        bundles.append((Detector(d.id, floor, covers, d.senses, d.trips, d.delay),))
    return bundles


def clip_to_floor(floor: Floor, area: Geometry, key_path: KeyPath) -> Geometry:
    """Return the part of an area that is on a floor. It is an error if no part is."""
    part = overlap(area, floor.room)
    if shapely.is_empty(part):
        raise LevelError(key_path, f"it lies outside floor {floor.id!r}, or inside a wall")
    return part


def nearest_open_point(floor: Floor, where: Point, key_path: KeyPath) -> Point:
    """Return the point itself or, if it is just inside a wall, the nearest point clear of walls."""
    point = shapely.Point(where)
    air = shapely.buffer(shapely.intersection(floor.room, point.buffer(2 * MAX_WALL_DEPTH)), -0.05)
    if shapely.is_empty(air) or not shapely.dwithin(floor.room, point, MAX_WALL_DEPTH):
        raise LevelError(
            key_path, f"{format_point(*where)} is outside the floor, or deep in a wall"
        )
    x, y = shapely.shortest_line(point, air).coords[1]
    return x, y


def build_window(
    table: WindowTable, index: int, building: Building, standing: Geometry, key_path: KeyPath
) -> Bundle:
    """Return the components of a window's entity, moved onto the inner face of its wall."""
    floor = building.floors[index]
    key_path, ends, width = (*key_path, "line"), np.array(table.line), math.dist(*table.line)
    if width < PASSABLE_GAP:
        raise LevelError(key_path, f"no body fits through it: it needs {PASSABLE_GAP} m")
    left = (ends[1] - ends[0])[::-1] * (-1, 1) / width
    steps = np.arange(-MAX_WALL_DEPTH, MAX_WALL_DEPTH + 1e-6, 0.01)
    inside = shapely.contains_xy(floor.room, *(ends.mean(axis=0) + steps[:, None] * left).T)
    faces = np.flatnonzero(inside[1:] != inside[:-1])
    if not len(faces) or (inside[0] and inside[-1]):
        cause = "lies along no outer wall: it needs floor on one side, and none on the other"
        raise LevelError(key_path, f"the line from {format_point(*table.line[0])} {cause}")
    face = faces[np.abs(steps[faces]).argmin()]
    ends, inward = ends + left * (steps[face] + 0.005), left * (1 if inside[face + 1] else -1)
    area = overlap(shapely.Polygon([*ends, *(ends[::-1] + SILL_DEPTH * inward)]), floor.walkable)
    goal = overlap(area, standing)
    if shapely.is_empty(goal):
        raise LevelError(key_path, "there is no room to stand in front of it")
    (ax, ay), (bx, by) = ends.tolist()
    drop = max(floor.elevation - street_level(building), 0.0) if table.drop is None else table.drop
    ladder_at = math.inf if table.ladder_at is None else table.ladder_at
    pane = Window(((ax, ay), (bx, by)), table.breaks_in, table.climb, drop, ladder_at)
    drawn = shapely.LineString(ends).buffer(0.08, cap_style="flat")
    return Exit(table.id, index, drawn, area, shapely.simplify(goal, 1e-4)), pane
