"""One floor of the level being edited, as the elements that can be seen and selected on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import shapely
from shapely import Geometry

from components.arrays import Point
from evacgame.ui.editor.model.geometry import GeometryType, Part, parse_part
from evacgame.ui.editor.model.kind import GROUND, Kind, Kinds
from levels.editing.document import RawTable
from levels.errors import KeyPath
from levels.geometry.rooms import build_open_area
from levels.loading.source import Source


def size_in(table: RawTable, key: str, default: float) -> float:
    """Return a size in metres from a TOML table, or `default` if it is absent or not plausible."""
    value = table.get(key)
    return float(value) if isinstance(value, int | float) and 0 < value < 1e4 else default


@dataclass(frozen=True)
class Element:
    """Something on the plan that can be selected, such as one wall, door or crowd."""

    place: KeyPath
    kind: Kind
    table: RawTable  # empty for a floor's own shapes
    parts: list[Part]  # the main part comes first

    @property
    def main_part(self) -> Part:
        return self.parts[0]

    @property
    def anchor(self) -> Point:
        """Return the first point of the element's main shape, where labels and warnings go."""
        x, y = self.main_part.corners[0].tolist()
        return x, y

    def part(self, key: str) -> Part | None:
        return next((part for part in self.parts if part.place[-1] == key), None)

    @cached_property
    def geometry(self) -> Geometry:
        """Return the shape that the element covers, which is what a click hits."""
        if self.kind.footprint is None:
            return self.main_part.geometry
        return self.kind.footprint(self.table, self.main_part)


class FloorPlan:
    """The elements on one floor of one version of the level being edited."""

    def __init__(
        self, source: Source, kinds: Kinds[Kind], floor: int, previous: "FloorPlan | None" = None
    ) -> None:
        """Parse a floor. Values that are unchanged since the `previous` plan are reused."""
        self.source, self.document, self.kinds, self.floor = source, source.document, kinds, floor
        earlier = previous.elements if previous else []
        self._reusable = {id(part.value): part for element in earlier for part in element.parts}
        self.elements: list[Element] = [
            element
            for element in (*self._read_floor_shapes(), *self._read_tables())
            if any(part.type is not GeometryType.DIRECTION for part in element.parts)
        ]
        self.by_place = {element.place: element for element in self.elements}
        self._reusable = {}

    def _read_floor_shapes(self) -> Iterator[Element]:
        floor = self.document["floors"][self.floor]
        for kind in self.kinds.floor_shapes:
            place: KeyPath = ("floors", self.floor, kind.key)
            if kind.key == "walkable":  # the only floor shape that is not a list
                values = {place: floor.get(kind.key)}
            else:
                values = {(*place, n): value for n, value in enumerate(floor.get(kind.key, []))}
            for place, value in values.items():
                if part := self._parse(place, kind.geometry[kind.key], value):
                    yield Element(place, kind, {}, [part])

    def _read_tables(self) -> Iterator[Element]:
        for place, kind, table in self.kinds.placed_tables(self.document):
            if self.floor in kind.floors_of(self.document, table):
                parts = [
                    self._parse((*place, key), type_, table[key])
                    for key, type_ in kind.geometry_keys(table).items()
                    if key in table
                ]
                yield Element(place, kind, table, [part for part in parts if part])

    def _parse(self, place: KeyPath, type_: GeometryType, value: Any) -> Part | None:
        known = self._reusable.get(id(value))
        if known and (known.place, known.type) == (place, type_):
            return known
        return parse_part(self.source, place, type_, value)

    def of_kind(self, *keys: str) -> list[Element]:
        """Return the elements that are in any of the named lists of the level, such as "doors"."""
        return [element for element in self.elements if element.kind.key in keys]

    def shapes(self, *keys: str) -> list[Geometry]:
        """Return the shape of each element in the named lists of the level, such as "rooms"."""
        return [element.geometry for element in self.of_kind(*keys)]

    @cached_property
    def air_and_walls(self) -> tuple[Geometry, list[list[Point]]]:
        """Return the open space and thin walls as the game builds them, less stairs and lifts."""
        cuts = [
            element.kind.wall_opening(element.table, element.main_part)
            for element in self.elements
            if element.kind.wall_opening
        ]
        openings = [cut for cut in cuts if cut is not None]
        walls = [wall.main_part.corners.tolist() for wall in self.of_kind("walls")]
        areas = self.shapes(*GROUND) or [shapely.Polygon()]
        return build_open_area(
            areas, self.shapes("rooms"), self.shapes("obstacles"), walls, openings
        )

    @property
    def air(self) -> Geometry:
        """Return the floor's open space: the ground that is not inside a wall or a block."""
        return self.air_and_walls[0]

    def elements_at(self, where: Point, reach: float) -> list[Element]:
        """Return the elements within `reach` metres of a point, in the order clicks select them."""
        near = shapely.dwithin([e.geometry for e in self.elements], shapely.Point(where), reach)
        found = [element for element, hit in zip(self.elements, near, strict=True) if hit]
        found.reverse()  # so that the later of two equal elements comes first
        return sorted(
            found,
            key=lambda element: (
                element.kind.pick_order,
                shapely.area(element.geometry),
                element.kind.picked_last_on_ties,
                shapely.length(element.geometry),
            ),
        )
