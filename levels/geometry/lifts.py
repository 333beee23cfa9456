"""The shapes of lifts, and what they cut from the floors."""

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Point
from levels.errors import KeyPath, LevelError
from levels.geometry.stairs import JOIN_MARGIN, SIDE_WALL, strip
from levels.schema.plan import LiftTable

AREA_PER_ADULT = 0.28  # m²: the 3 ft² at which people begin to touch, according to Fruin
LANDING_DISTANCE = 1.3  # m in front of the door, where someone is clear of it
WALL_CLEARANCE = 0.4  # m from a passenger's centre to the car's wall


def check_car(table: LiftTable, key_path: KeyPath) -> None:
    """Check that a lift's car is convex, is large enough, and has its door on an edge."""
    car = table.area
    if not isinstance(car, shapely.Polygon) or car.convex_hull.area > 1.01 * car.area:
        raise LevelError((*key_path, "area"), "a car is one convex shape, such as a rectangle")
    if shapely.is_empty(car.buffer(-WALL_CLEARANCE - 0.01)):
        raise LevelError(
            (*key_path, "area"), f"a car must be over {2 * WALL_CLEARANCE + 0.02:g} m across"
        )
    if not car.exterior.buffer(0.01).covers(shapely.LineString(table.door)):
        raise LevelError((*key_path, "door"), "it must lie along an edge of the car")
    if table.capacity is not None and table.capacity > 6 * car.area:
        cause = f"{table.capacity} people do not fit in {car.area:.1f} m², at 6 people/m²"
        raise LevelError((*key_path, "capacity"), cause)


def car_capacity(table: LiftTable) -> int:
    """Return the capacity that the level gives, or else the number of adults that the car fits."""
    return table.capacity or max(int(shapely.area(table.area) / AREA_PER_ADULT), 1)


def _door_normal(table: LiftTable) -> tuple[Point, Point]:
    """Return the middle of the door, and the unit vector that points out of the car."""
    a, b = np.array(table.door)
    middle, normal = (a + b) / 2, np.array([b[1] - a[1], a[0] - b[0]]) / np.linalg.norm(b - a)
    inside = shapely.get_coordinates(shapely.centroid(table.area))[0]
    return tuple(middle.tolist()), tuple((normal * np.sign(normal @ (middle - inside))).tolist())


def back_of_car(table: LiftTable) -> Point:
    """Return the point in the car, clear of its walls, that is furthest behind the door."""
    middle, outward = np.array(_door_normal(table))
    far_behind = shapely.Point(middle - 100 * outward)
    reach = shapely.shortest_line(shapely.buffer(table.area, -WALL_CLEARANCE), far_behind)
    x, y = shapely.get_coordinates(reach)[0].tolist()
    return x, y


def landing_point(table: LiftTable) -> Point:
    """Return the point in front of the door that riders step out to."""
    middle, outward = np.array(_door_normal(table))
    x, y = (middle + LANDING_DISTANCE * outward).tolist()
    return x, y


def landing_area(table: LiftTable) -> Geometry:
    """Return the patch of floor just in front of the door."""
    middle, outward = np.array(_door_normal(table))
    return strip(np.array([middle + 0.1 * outward, middle + 0.3 * outward]), 0.3)


def add_shaft(room: Geometry, table: LiftTable) -> Geometry:
    """Return a floor's open area with the lift's car, walls and doorway added."""
    walled = shapely.buffer(table.area, SIDE_WALL, join_style="mitre")
    doorway = strip(list(table.door), 2 * (SIDE_WALL + JOIN_MARGIN))
    return shapely.union_all([shapely.difference(room, walled), table.area, doorway])
