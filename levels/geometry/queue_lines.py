"""Where the people in a line stand."""

import math
from collections.abc import Callable

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Floats, Point
from levels.schema.shapes import polygons_of

SLOT_SPACING = 0.7  # m from one person in a line to the next
HEAD_DISTANCE = 1.0  # m from a place to the head of its line, which leaves room to come away
WALL_CLEARANCE = 0.45  # m
WAY_CLEARANCE = 1.2  # m that a line keeps from doors, exits, stairs and other places
FOLD_GAP = 1.3  # m between the folds of a line that turns back on itself
MAX_SLOTS = 60  # in a line that finds its own way
TURNS = np.radians([0, 30, -30, 60, -60, 90, -90])  # tried in turn, at each step


def slots_along(lane: list[Point]) -> list[Point]:
    """Return where people stand along a path."""
    path = shapely.LineString(lane)
    points = shapely.line_interpolate_point(path, np.arange(0, path.length + 1e-6, SLOT_SPACING))
    return [(x, y) for x, y in shapely.get_coordinates(points).round(3).tolist()]


class QueueRoom:
    """Where on one floor a line may stand: clear of the walls, and of ways that must stay free."""

    def __init__(self, walkable: Geometry, ways: list[Geometry], places: list[Geometry]) -> None:
        self.walkable = walkable
        self._room = shapely.buffer(walkable, -WALL_CLEARANCE)
        shapely.prepare(self._room)
        self._ways = [*shapely.buffer(np.array(ways, object), WAY_CLEARANCE)]
        self._places = np.array(places, object)
        self._round_places = shapely.buffer(self._places, WAY_CLEARANCE)

    def keep_clear(self, way: Geometry) -> None:
        self._ways.append(shapely.buffer(np.array([way]), WAY_CLEARANCE)[0])

    def free_space_check(self, area: Geometry) -> Callable[[Geometry], bool]:
        """Return a function that says whether a shape is in room that a place's line may take."""
        others = self._round_places[~shapely.intersects(self._places, area)]
        taken = shapely.STRtree([*self._ways, *others, shapely.buffer(area, HEAD_DISTANCE - 0.1)])
        return lambda shape: bool(
            shapely.covers(self._room, shape) and not len(taken.query(shape, "intersects"))
        )


def find_line(area: Geometry, room: QueueRoom) -> list[Point]:
    """Return a line that runs back from a place's most open side, and turns at walls.

    It is empty if there is no room for one.
    """
    is_free = room.free_space_check(area)
    outline = shapely.orient_polygons(shapely.convex_hull(max(polygons_of(area), key=shapely.area)))
    corners = shapely.get_coordinates(shapely.simplify(outline, 0.05))
    sides = np.diff(corners, axis=0)
    best: list[Floats] = []
    for n in np.argsort(-np.hypot(*sides.T), kind="stable").tolist():
        bearing = math.atan2(-sides[n, 0], sides[n, 1])
        middle = corners[n] + sides[n] / 2
        head = middle + HEAD_DISTANCE * np.array([math.cos(bearing), math.sin(bearing)])
        way_in = shapely.LineString([head, middle + 0.3 * (head - middle)])
        if is_free(shapely.Point(head)) and shapely.covers(room.walkable, way_in):
            best = max(best, _grow_line(head, bearing, is_free), key=len)
            if len(best) >= MAX_SLOTS // 6:
                break
    return [(x, y) for x, y in np.round(best, 3).reshape(-1, 2).tolist()]


def _grow_line(head: Floats, bearing: float, is_free: Callable[[Geometry], bool]) -> list[Floats]:
    slots = [head]
    while len(slots) < MAX_SLOTS:
        for turn in TURNS.tolist():
            ahead = np.array([math.cos(bearing + turn), math.sin(bearing + turn)])
            slot = slots[-1] + SLOT_SPACING * ahead
            is_apart = all(math.dist(slot, earlier) > FOLD_GAP for earlier in slots[:-2])
            if is_apart and is_free(shapely.LineString([slots[-1], slot])):
                slots.append(slot)
                bearing += turn
                break
        else:
            break
    return slots
