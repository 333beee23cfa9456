"""A level's geometry: where a body can stand, and which exits it can reach from there."""

import math

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Floats, Point
from components.building.exits import DestinationOnly, Entrance, Exit, Shallow, Window, exit_ids
from components.building.floors import PASSABLE_GAP
from components.building.gates import Barrier, Door, Gate, OneWay
from components.building.signs import Sign
from components.building.zones import Capacity, PeakCount
from components.entities import Bundle, EntitySnapshot
from components.registry import Component
from levels import limits
from levels.errors import KeyPath, LevelError, format_point
from levels.geometry import fire_features
from levels.geometry.building import STAIR_KINDS, build_building, find_floor, standing_area
from levels.geometry.door_widths import with_door_widths
from levels.geometry.reachability import Reachability
from levels.geometry.venues import build_barriers, build_places, build_shows_and_cameras
from levels.geometry.zones import build_fittings, build_zones, link_to_assembly
from levels.schema import LevelTable
from levels.schema.json_schema import table_class
from levels.schema.lists import LEVEL_LISTS
from levels.schema.plan import ExitTable, SignKeys
from levels.schema.profile_catalogue import ProfileCatalogue
from levels.schema.shapes import overlap, polygons_of

SHALLOW_EXIT_REACH = 0.25  # m within which a person has reached an exit too shallow to stand in
MAX_SIGN_DEPTH = 0.5  # m that a sign may be drawn inside a wall
MAX_DISTANCE_OUTSIDE = 100.0  # m that a sound or a barrier may lie beyond the plan


class Site:
    """A level's checked building, with the entities that a run starts with."""

    def __init__(self, table: LevelTable) -> None:
        _check_ids(table)
        _check_size(table)
        self._table = table = with_door_widths(table)
        self.profiles = ProfileCatalogue(table.profiles)
        try:
            self.building, gates_and_lifts, self.stair_and_lift_areas = build_building(table)
        except shapely.errors.GEOSException as error:
            cause = f"its lines are too tangled to follow; move one a little ({error})"
            raise LevelError(("floors",), cause) from None
        # These are the entities that a run of the level starts with.
        self.entities = EntitySnapshot([*gates_and_lifts, *build_barriers(table)])
        self.floors = self.building.floors
        self.bounds = shapely.total_bounds([layer.room for layer in self.building.layers])
        # Where a body's centre can be, by floor.
        self.standing_areas: list[Geometry] = [
            standing_area(floor.walkable) for floor in self.floors
        ]
        self._reachability = Reachability(self.standing_areas, self.building.stairs, self.entities)
        self.has_one_way = bool(self.entities.count(OneWay) or table.escalators or table.lifts)
        for n, label in enumerate(table.labels):
            floor = self.floor_index(label.floor, ("labels", n))
            self.check_near(label.where, ("labels", n, "where"))
            self.floors[floor].labels.append((label.text, label.where))
        for n, door in enumerate(self.doors()):
            self.check_line(door.floor, door.line, ("doors", n, "line"))
        for n, counted in enumerate(table.lines):
            floor = self.floor_index(counted.floor, ("lines", n))
            for end in counted.line:
                self.check_near(end, ("lines", n, "line"))
            flights = [
                shapely.LineString(s.path) for s in self.building.stairs if floor in s.floors
            ]
            ground = shapely.GeometryCollection([self.floors[floor].walkable, *flights])
            if not shapely.intersects(ground, shapely.LineString(counted.line)):
                raise LevelError(("lines", n, "line"), "it crosses no walkable floor or stair")
        for n, barrier in enumerate(self.entities.all(Gate, having=Barrier)):
            self.check_line(barrier.floor, barrier.line, ("barriers", n, "line"))
        if self.entities.count(Gate) > limits.GATES:
            cause = f"doors, leaves and barriers come to more than the limit of {limits.GATES:,}"
            raise LevelError(("doors",), cause)
        exits = [self._build_exit(exit_, ("exits", n)) for n, exit_ in enumerate(table.exits)]
        self.ordinary_exit_ids = [exit_.id for exit_ in table.exits]  # all exits but windows
        for n, window in enumerate(table.windows):
            floor = self.floor_index(window.floor, ("windows", n))
            exits.append(
                fire_features.build_window(
                    window, floor, self.building, self.standing_areas[floor], ("windows", n)
                )
            )
        if len(exits) > limits.EXITS:
            cause = f"exits and windows come to more than the limit of {limits.EXITS}"
            raise LevelError(("windows",), cause)
        self.fuels = fire_features.build_fuels(table)
        fittings = fire_features.build_fire_features(self.building, table, self.fuels)
        signs = [(self.build_sign(s, s.id, ("signs", n)),) for n, s in enumerate(table.signs)]
        zones = build_zones(table, self.building, self.standing_areas, self.doors())
        for zone, given in zip(zones, table.zones, strict=True):
            fittings.append(
                (zone, Capacity(given.capacity), PeakCount()) if given.capacity else (zone,)
            )
        fittings += build_fittings(table, self.building)
        fittings += build_places(
            table, self.building, self.standing_areas, self.stair_and_lift_areas
        )
        fittings += build_shows_and_cameras(table, self.building)
        ways_out = EntitySnapshot(exits).all(Exit, without=Window)
        for n, way_out in enumerate(ways_out):
            standing = self.standing_areas[way_out.floor]
            if link := link_to_assembly(way_out, ways_out, zones, standing, self.doors()):
                exits[n] = (*exits[n], link)
        self.entities = self.entities.plus([*exits, *fittings, *signs])
        self.exit_ids = exit_ids(self.entities)
        self.stream_ids = [stream.id for stream in table.streams]
        self.behaviours = table.model.behaviours

    def doors(self) -> list[Gate]:
        """Return the doors, leaving out lift doors and the swinging leaves of open doors."""
        return self.entities.all(Gate, having=Door)

    def ordinary_exits(self) -> list[Exit]:
        """Return the exits that are not windows."""
        return self.entities.all(Exit, without=Window)

    def build_sign(
        self, table: SignKeys, name: str, key_path: KeyPath = (), since: int = 0
    ) -> Sign:
        """Build a sign from its TOML table. `since` is the tick from which the sign stands."""
        floor = self.floor_index(table.floor, key_path)
        room, point = self.floors[floor].room, shapely.Point(table.where)
        if not shapely.dwithin(room, point, MAX_SIGN_DEPTH):
            raise LevelError(
                (*key_path, "where"),
                f"{format_point(*table.where)} is outside the floor, or deep in a wall",
            )

        def bearing(value: float | Point | None) -> float | None:
            if isinstance(value, tuple):
                return math.atan2(value[1] - table.where[1], value[0] - table.where[0])
            return None if value is None else math.radians(value)

        faces = bearing(table.facing)
        # A sign that is drawn on or in a wall hangs just in front of it.
        ahead = (0.0, 0.0) if faces is None else (0.05 * math.cos(faces), 0.05 * math.sin(faces))
        front = shapely.Point(np.add(table.where, ahead))
        air = shapely.buffer(shapely.intersection(room, front.buffer(2 * MAX_SIGN_DEPTH)), -0.02)
        x, y = table.where if air.is_empty else shapely.shortest_line(front, air).coords[1]
        return Sign(
            name, floor, (x, y), bearing(table.points), faces, table.range, since, table.lit
        )

    def walkable_area(self) -> float:
        return float(sum(shapely.area(floor.walkable) for floor in self.floors))

    def floor_index(self, name: str | None, key_path: KeyPath = ()) -> int:
        """Return the index of the floor with this id, or 0 for None."""
        return find_floor(self._table, name, (*key_path, "floor"))

    def area_with_exit_route(self, floor: int, only: str | None = None) -> Geometry:
        """Return a floor's standing area from which an exit can be reached, with every door open.

        With `only`, no exit counts but the exit with that id.
        """
        goals = [(e.floor, e.goal) for e in self.ordinary_exits() if only in (None, e.id)]
        return self._reachability.area_leading_to(goals, floor)

    def first_cut_off(
        self, starts: dict[str, tuple[int, Geometry]], goals: dict[str, tuple[int, Geometry]]
    ) -> tuple[str, str] | None:
        """Return a start and a goal, each a shape on a floor, with no walk between them, if any."""
        return self._reachability.first_cut_off(starts, goals)

    def check_near(self, where: Point, key_path: KeyPath) -> None:
        """Check that a point is within `MAX_DISTANCE_OUTSIDE` of the plan's bounds."""
        point: Floats = np.array(where)
        if (point < self.bounds[:2] - MAX_DISTANCE_OUTSIDE).any() or (
            point > self.bounds[2:] + MAX_DISTANCE_OUTSIDE
        ).any():
            raise LevelError(
                key_path,
                f"{format_point(*where)} is over {MAX_DISTANCE_OUTSIDE:.0f} m outside the plan",
            )

    def check_line(self, floor: int, line: tuple[Point, Point], key_path: KeyPath) -> None:
        """Check that a door's or a barrier's line is near the plan and touches walkable floor."""
        for end in line:
            self.check_near(end, key_path)
        if not shapely.dwithin(shapely.LineString(line), self.floors[floor].walkable, 1e-6):
            cause = "crosses no walkable floor; a door needs a gap in the wall"
            raise LevelError(key_path, f"the line from {format_point(*line[0])} {cause}")

    def _build_exit(self, table: ExitTable, key_path: KeyPath) -> Bundle:
        """Return the components of an exit's entity."""
        floor = self.floor_index(table.floor, key_path)
        walkable, standing = self.floors[floor].walkable, self.standing_areas[floor]
        area = overlap(table.area, walkable)
        goal, edge = overlap(area, standing), None
        if shapely.is_empty(goal):
            # A strip along a wall, or just beyond one: no centre can enter, so touching counts.
            edge = overlap(shapely.buffer(table.area, 1e-3), walkable)
            if shapely.is_empty(edge):
                raise LevelError((*key_path, "area"), "it lies outside the walkable area")
            pieces = polygons_of(
                overlap(shapely.buffer(edge, SHALLOW_EXIT_REACH, quad_segs=2), walkable)
            )
            area = shapely.MultiPolygon([part for part in pieces if part.intersects(edge)])
            goal = overlap(area, standing)
        if shapely.is_empty(goal):
            cause = f"no body fits there: it needs a gap of {PASSABLE_GAP} m"
            raise LevelError((*key_path, "area"), cause)
        on_stairs = overlap(goal, self.stair_and_lift_areas[floor])
        if shapely.area(on_stairs) > 0.99 * shapely.area(goal):
            raise LevelError(
                (*key_path, "area"), "it lies on a stair or in a lift: put it on the floor"
            )
        parts: list[Component] = [
            Exit(table.id, floor, table.area, area, shapely.simplify(goal, 1e-4))
        ]
        if edge is not None:
            parts.append(Shallow(edge))
        if table.entrance:
            parts.append(Entrance())
        if table.destination_only:
            parts.append(DestinationOnly())
        return tuple(parts)


def _check_ids(table: LevelTable) -> None:
    """Check that no id is used twice within one kind of thing, or among kinds that share ids."""
    # Doors, exits, signs and windows share their ids, since any can be an event's target.
    groups = [
        ["floors"],
        ["crowds", "streams"],
        ["doors", "exits", "signs", "windows", "barriers"],
        ["combustibles"],
        ["detectors"],
        [*STAIR_KINDS, "lifts"],
    ]
    # Any other list has ids of its own. Profiles, fuels and events are checked where they are read.
    covered = {"profiles", "fuels", "events"}.union(*groups)
    others = [key for key in LEVEL_LISTS if key not in covered]
    groups += [[key] for key in others if "id" in table_class((key,)).model_fields]
    for names in groups:
        seen = set()
        for name in names:
            for n, item in enumerate(getattr(table, name)):
                if item.id in seen:
                    raise LevelError((name, n, "id"), f"the id {item.id!r} is used twice")
                seen.add(item.id)


def _check_size(table: LevelTable) -> None:
    """Check the plan's extent, corners and length of wall against their limits."""
    floors = table.floors
    shapes = [shape for f in floors for shape in (*f.areas, *f.obstacles, *f.furniture)]
    shapes += [shapely.LineString(wall) for floor in floors for wall in floor.walls]
    joining: list[Geometry] = [
        shapely.LineString(stair.path) for key in STAIR_KINDS for stair in getattr(table, key)
    ]
    joining += [lift.area for lift in table.lifts]
    joining += [exit_.area for exit_ in table.exits if exit_.cuts]
    joining += [shapely.LineString(door.line) for door in table.doors if door.depth]
    outlines = [*(area for floor in floors for area in floor.areas), *joining]
    left, bottom, right, top = shapely.total_bounds(outlines)
    shapes += joining
    for amount, limit, what in (
        (max(right - left, top - bottom), limits.EXTENT, "m across (is it drawn in metres?)"),
        (shapely.get_num_coordinates(shapes).sum(), limits.CORNERS, "corners"),
        (shapely.length(shapes).sum(), limits.WALL_LENGTH, "m of wall"),
    ):
        if amount > limit:
            cause = f"the plan measures {amount:,.0f} {what}, above the limit of {limit:,.0f}"
            raise LevelError(("floors",), cause)
