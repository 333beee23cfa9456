"""A level's geometry: where a body can stand, and which exits it can reach from there."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry

from components.building import PASSABLE_GAP, Door, Exit, Floor
from components.columns import Floats, Point
from levels import limits
from levels.errors import LevelFault, Place, near, unknown
from levels.schema import ExitTable, FloorTable, LevelTable
from levels.shapes import polygons_of

WALL_THICKNESS = 0.02  # m for a wall drawn as a line: too thin to narrow anything
STOREY = 3.0  # m, where a floor gives no elevation
TOUCHING = 0.25  # m from an exit too shallow to stand in, at which someone has reached it
OUTSKIRTS = 100.0  # m beyond the plan, within which a sound or barrier may lie


class Site:
    def __init__(self, table: LevelTable) -> None:
        _check_ids(table)
        _check_size(table.floors)
        self._floor_ids = [floor.id for floor in table.floors]
        self.floors = [_floor(floor, index) for index, floor in enumerate(table.floors)]
        self.bounds = shapely.total_bounds([floor.room for floor in self.floors])
        # Where a centre can be. Each part is one region that a body can walk all over.
        self.standing = [_shrunk(floor.walkable) for floor in self.floors]
        self.regions = [np.array(polygons_of(shape), object) for shape in self.standing]
        for n, label in enumerate(table.labels):
            floor = self.floor_index(label.floor, ("labels", n))
            self.check_near(label.where, ("labels", n, "where"))
            self.floors[floor].labels.append((label.text, label.where))
        self._doors = []
        for n, door in enumerate(table.doors):
            floor = self.floor_index(door.floor, ("doors", n))
            self.check_line(floor, door.line, ("doors", n, "line"))
            self._doors.append(Door(door.id, floor, door.line, shut=not door.open))
        self._exits = [self._exit(way_out, ("exits", n)) for n, way_out in enumerate(table.exits)]
        self.exit_ids = [way_out.id for way_out in self._exits]

    def doors(self) -> list[Door]:
        """Fresh copies, for a run to change."""
        return [replace(door) for door in self._doors]

    def exits(self) -> list[Exit]:
        return [replace(way_out) for way_out in self._exits]

    def walkable_area(self) -> float:
        return float(sum(shapely.area(floor.walkable) for floor in self.floors))

    def floor_index(self, name: str | None, place: Place = ()) -> int:
        if name is not None and name not in self._floor_ids:
            raise LevelFault((*place, "floor"), unknown("floor", name, self._floor_ids))
        return 0 if name is None else self._floor_ids.index(name)

    def served(self, floor: int, only: str | None = None) -> Geometry:
        """The standing room from which an exit can be reached, with every door open."""
        goals = [e.goal for e in self._exits if e.floor == floor and only in (None, e.id)]
        reached = shapely.intersects(self.regions[floor], shapely.union_all(goals))
        return shapely.MultiPolygon(list(self.regions[floor][reached]))

    def check_near(self, where: Point, place: Place) -> None:
        point: Floats = np.array(where)
        if (point < self.bounds[:2] - OUTSKIRTS).any() or (
            point > self.bounds[2:] + OUTSKIRTS
        ).any():
            raise LevelFault(place, f"{near(*where)} is over {OUTSKIRTS:.0f} m outside the plan")

    def check_line(self, floor: int, line: tuple[Point, Point], place: Place) -> None:
        for end in line:
            self.check_near(end, place)
        if not shapely.dwithin(shapely.LineString(line), self.floors[floor].walkable, 1e-6):
            cause = "crosses no walkable floor; a door needs a gap in the wall"
            raise LevelFault(place, f"the line from {near(*line[0])} {cause}")

    def _exit(self, table: ExitTable, place: Place) -> Exit:
        floor = self.floor_index(table.floor, place)
        walkable, standing = self.floors[floor].walkable, self.standing[floor]
        area = _common(table.area, walkable)
        goal, edge = _common(area, standing), None
        if shapely.is_empty(goal):
            # A strip along a wall, or just beyond one: no centre can enter, so touching counts.
            edge = _common(shapely.buffer(table.area, 1e-3), walkable)
            if shapely.is_empty(edge):
                raise LevelFault((*place, "area"), "it lies outside the walkable area")
            parts = polygons_of(_common(shapely.buffer(edge, TOUCHING, quad_segs=2), walkable))
            area = shapely.MultiPolygon([part for part in parts if part.intersects(edge)])
            goal = _common(area, standing)
        if shapely.is_empty(goal):
            cause = f"no body fits there: it needs a gap of {PASSABLE_GAP} m"
            raise LevelFault((*place, "area"), cause)
        return Exit(table.id, floor, table.area, area, shapely.simplify(goal, 1e-4), edge)


def _common(a: Geometry, b: Geometry) -> Geometry:
    return shapely.MultiPolygon(
        [p for p in polygons_of(shapely.intersection(a, b)) if p.area > 1e-9]
    )


def _shrunk(walkable: Geometry) -> Geometry:
    return shapely.buffer(walkable, -PASSABLE_GAP / 2, quad_segs=4)


def _floor(table: FloorTable, index: int) -> Floor:
    thin = [
        shapely.LineString(wall).buffer(WALL_THICKNESS / 2, cap_style="flat", join_style="mitre")
        for wall in table.walls
    ]
    room = shapely.difference(table.walkable, shapely.union_all([*table.obstacles, *thin]))
    room = shapely.simplify(room, 1e-6)  # a point in the middle of a straight wall is no corner
    furniture = _common(shapely.union_all(table.furniture), room)
    walkable = shapely.difference(room, furniture)
    if shapely.is_empty(_shrunk(walkable)):
        raise LevelFault(("floors", index, "walkable"), "it has no room to stand in; use metres")
    elevation = STOREY * index if table.elevation is None else table.elevation
    return Floor(table.id, elevation, table.background, room, walkable, furniture, table.walls)


def _check_ids(table: LevelTable) -> None:
    # Doors and exits share their ids, since either can be an event's target.
    for names in (["floors"], ["crowds"], ["doors", "exits"]):
        seen = set()
        for name in names:
            for n, item in enumerate(getattr(table, name)):
                if item.id in seen:
                    raise LevelFault((name, n, "id"), f"the id {item.id!r} is used twice")
                seen.add(item.id)


def _check_size(floors: list[FloorTable]) -> None:
    shapes = [shape for f in floors for shape in (f.walkable, *f.obstacles, *f.furniture)]
    shapes += [shapely.LineString(wall) for floor in floors for wall in floor.walls]
    left, bottom, right, top = shapely.total_bounds([floor.walkable for floor in floors])
    for amount, limit, what in (
        (max(right - left, top - bottom), limits.EXTENT, "m across (is it drawn in metres?)"),
        (shapely.get_num_coordinates(shapes).sum(), limits.CORNERS, "corners"),
        (shapely.length(shapes).sum(), limits.WALL_LENGTH, "m of wall"),
    ):
        if amount > limit:
            cause = f"the plan measures {amount:,.0f} {what}, above the limit of {limit:,.0f}"
            raise LevelFault(("floors",), cause)
