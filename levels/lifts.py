"""The shapes of lifts, and what they cut from the floors."""

import numpy as np
import shapely
from shapely import Geometry

from components.columns import Point
from levels.errors import LevelFault, Place
from levels.schema.plan import LiftTable
from levels.stairs import JOIN, SIDE, strip

STANDING = 0.28  # m² of a car for each adult: the 3 ft² at which Fruin's people begin to touch
OFF_THE_WALL = 0.4  # m


def check_car(table: LiftTable, place: Place) -> None:
    car = table.area
    if not isinstance(car, shapely.Polygon) or car.convex_hull.area > 1.01 * car.area:
        raise LevelFault((*place, "area"), "a car is one convex shape, such as a rectangle")
    if shapely.is_empty(car.buffer(-OFF_THE_WALL - 0.01)):
        raise LevelFault(
            (*place, "area"), f"a car must be over {2 * OFF_THE_WALL + 0.02:g} m across"
        )
    if not car.exterior.buffer(0.01).covers(shapely.LineString(table.door)):
        raise LevelFault((*place, "door"), "it must lie along an edge of the car")
    if table.capacity is not None and table.capacity > 6 * car.area:
        cause = f"{table.capacity} people do not fit in {car.area:.1f} m², at 6 people/m²"
        raise LevelFault((*place, "capacity"), cause)


def capacity_of(table: LiftTable) -> int:
    return table.capacity or max(int(shapely.area(table.area) / STANDING), 1)


def _outward(table: LiftTable) -> tuple[Point, Point]:
    """The middle of the door, and the unit vector out of it."""
    a, b = np.array(table.door)
    middle, normal = (a + b) / 2, np.array([b[1] - a[1], a[0] - b[0]]) / np.linalg.norm(b - a)
    inside = shapely.get_coordinates(shapely.centroid(table.area))[0]
    return tuple(middle.tolist()), tuple((normal * np.sign(normal @ (middle - inside))).tolist())


def back_of(table: LiftTable) -> Point:
    middle, outward = np.array(_outward(table))
    far_behind = shapely.Point(middle - 100 * outward)
    reach = shapely.shortest_line(shapely.buffer(table.area, -OFF_THE_WALL), far_behind)
    x, y = shapely.get_coordinates(reach)[0].tolist()
    return x, y


def landing_of(table: LiftTable) -> Geometry:
    """The floor just in front of the door."""
    middle, outward = np.array(_outward(table))
    return strip(np.array([middle + 0.1 * outward, middle + 0.3 * outward]), 0.3)


def with_shaft(room: Geometry, table: LiftTable) -> Geometry:
    walled = shapely.buffer(table.area, SIDE, join_style="mitre")
    doorway = strip(list(table.door), 2 * (SIDE + JOIN))
    return shapely.union_all([shapely.difference(room, walled), table.area, doorway])
