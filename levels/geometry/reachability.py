"""Which parts of a building an exit can be reached from."""

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Point
from components.building.floors import Stair
from components.building.gates import Gate, OneWay
from components.building.lifts import Lift
from components.entities import Entities
from levels.schema.shapes import polygons_of

Region = tuple[int, int]  # a floor, and an index into its regions
FloorLine = tuple[int, tuple[Point, Point]]


class Reachability:
    """The connected pieces (regions) of each floor, and the ways that lead between them."""

    def __init__(self, areas: list[Geometry], stairs: list[Stair], entities: Entities) -> None:
        """`areas` is where a body's centre can be on each floor. `stairs` are those it can use."""
        one_way = [(door.floor, way.line) for _, door, way in entities.query(Gate, OneWay)]
        self._regions = [
            np.array(polygons_of(cut_along(area, floor, one_way, 1e-4)), object)
            for floor, area in enumerate(areas)
        ]
        self._links: list[tuple[set[Region], set[Region]]] = []  # from and to
        for floor, ends in one_way:
            right, left = (shapely.LineString(ends).offset_curve(side) for side in (-2e-4, 2e-4))
            self._links.append((self._touching(floor, right), self._touching(floor, left)))
        for stair in stairs:
            line = shapely.LineString(stair.path)
            start, end = (
                self._touching(floor, line.interpolate(along))
                for floor, along in zip(stair.floors, (0.25, -0.25), strict=True)
            )
            self._links += [(start, end)] if stair.speed else [(start, end), (end, start)]
        for lift in entities.all(Lift):
            cars = {floor: self._touching(floor, shapely.Point(lift.back)) for floor in lift.doors}
            self._links += [(car, cars[lift.to]) for car in cars.values()]

    def area_leading_to(self, goals: list[tuple[int, Geometry]], floor: int) -> Geometry:
        """Return the part of a floor from which any of some shapes, each on a floor, is reached."""
        reached = self._leading_to(set[Region]().union(*(self._touching(*goal) for goal in goals)))
        return shapely.MultiPolygon([self._regions[f][n] for f, n in sorted(reached) if f == floor])

    def first_cut_off(
        self, starts: dict[str, tuple[int, Geometry]], goals: dict[str, tuple[int, Geometry]]
    ) -> tuple[str, str] | None:
        """Return the names of a start and of a goal that cannot be reached from it, if any."""
        names: dict[frozenset[Region], str] = {}  # Most starts lie in the same regions.
        for name, start in starts.items():
            names.setdefault(frozenset(self._touching(*start)), name)
        for goal_name, goal in goals.items():
            reached = self._leading_to(self._touching(*goal))
            for regions, name in names.items():
                if reached.isdisjoint(regions):
                    return name, goal_name
        return None

    def _leading_to(self, reached: set[Region]) -> set[Region]:
        """Add to some regions all those from which they can be reached, and return them."""
        while more := {r for start, end in self._links if end & reached for r in start} - reached:
            reached |= more
        return reached

    def _touching(self, floor: int, shape: Geometry) -> set[Region]:
        touched = np.flatnonzero(shapely.intersects(self._regions[floor], shape))
        return {(floor, n) for n in touched.tolist()}


def cut_along(area: Geometry, floor: int, lines: list[FloorLine], clearance: float) -> Geometry:
    """Return a floor's area without all that is within `clearance` m of the lines on that floor."""
    here = shapely.MultiLineString([line for f, line in lines if f == floor])
    if here.is_empty:
        return area
    return shapely.difference(area, shapely.buffer(here, clearance, cap_style="square"))
