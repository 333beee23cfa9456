"""The coordinates in a level file, parsed into shapes that the editor can draw and drag."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cache, cached_property
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Floats
from levels.errors import KeyPath
from levels.importing.result import rounded
from levels.loading.source import Source
from levels.schema.json_schema import table_schema
from levels.schema.shapes import from_wkt, polygons_of, repair_polygon
from levels.schema.values import POINT, JsonSchema, Table, parse_point, parse_points

Transform = Callable[[Floats], Floats]  # maps an (n, 2) array of points to another


class GeometryType(IntEnum):
    """The shape that a setting's points make. An element's main shape has the earliest type."""

    AREA = auto()  # polygons: a list of corners, WKT, or a WKT file
    SEGMENT = auto()  # a straight line, which always has two ends
    PATH = auto()  # a line through two or more points
    POINT = auto()
    POINTS = auto()  # separate points, such as where people stand
    DIRECTION = auto()  # a point to aim at. Some keys take an angle instead, which has no handle

    @property
    def is_line(self) -> bool:
        return self in (GeometryType.SEGMENT, GeometryType.PATH)

    @property
    def has_edges(self) -> bool:
        return self.is_line or self is GeometryType.AREA

    @property
    def is_single_point(self) -> bool:
        return self in (GeometryType.POINT, GeometryType.DIRECTION)

    @property
    def min_points(self) -> int:
        return 3 if self is GeometryType.AREA else 2 if self.is_line else 1


@cache
def geometry_keys_of(table: type[Table]) -> dict[str, GeometryType]:
    """Return the settings of a schema class that hold coordinates, each with its type of shape."""
    types = {key: _type_of(schema) for key, schema in table_schema(table)["properties"].items()}
    return {key: found for key, found in types.items() if found is not None}


def _type_of(schema: JsonSchema) -> GeometryType | None:
    schema = schema.get("allOf", [schema])[0]
    if schema == POINT:
        return GeometryType.POINT
    if schema.get("$ref") == "#/definitions/shape":
        return GeometryType.AREA
    if POINT in schema.get("anyOf", ()):
        return GeometryType.DIRECTION
    if schema.get("items") != POINT:
        return None
    if schema.get("minItems", 1) < 2:
        return GeometryType.POINTS
    return GeometryType.SEGMENT if schema.get("maxItems") == 2 else GeometryType.PATH


@dataclass(frozen=True)
class Part:
    """One of an element's shapes: a setting that holds coordinates, such as a door's `line`."""

    place: KeyPath
    type: GeometryType
    value: Any  # as it is in the document
    pieces: list[list[Floats]]  # an area's polygons, each as its rings; otherwise [[points]]

    @cached_property
    def geometry(self) -> Geometry:
        if self.type is GeometryType.AREA:
            return repair_polygon(_build_polygons(self.pieces))
        only = self.pieces[0][0]
        return shapely.LineString(only) if self.type.is_line else shapely.MultiPoint(only)

    @property
    def point_lists(self) -> list[Floats]:
        """Return the points of each outline and hole of an area, or any other shape's one list."""
        return [ring for rings in self.pieces for ring in rings]

    @cached_property
    def corners(self) -> Floats:
        return np.vstack(self.point_lists)

    def as_polyline(self, points: Floats) -> Floats:
        """Return one of this shape's point lists, closing an outline with its first point."""
        return np.vstack([points, points[:1]]) if self.type is GeometryType.AREA else points

    def transform(self, transform: Transform) -> Any:
        """Transform each of this shape's point lists, and return it as a level file stores it."""
        pieces = [[transform(ring) for ring in rings] for rings in self.pieces]
        if not isinstance(self.value, list):
            return shapely.to_wkt(_build_polygons(pieces), 3)
        return rounded(pieces[0][0][0] if self.type.is_single_point else pieces[0][0])


def _build_polygons(pieces: list[list[Floats]]) -> Geometry:
    polygons = [shapely.Polygon(rings[0], rings[1:]) for rings in pieces]
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)


def parse_part(source: Source, place: KeyPath, type_: GeometryType, value: Any) -> Part | None:
    """Parse a value as geometry, or return None if it is not valid. The level's checks say why."""
    is_area = type_ is GeometryType.AREA
    with suppress(ValueError, TypeError, KeyError):
        if is_area and not isinstance(value, list):
            wkt = value if isinstance(value, str) else source.read(value["file"])
            polygons = map(shapely.get_rings, polygons_of(from_wkt(wkt)))
            pieces = [[shapely.get_coordinates(ring)[:-1] for ring in rings] for rings in polygons]
        elif type_.is_single_point:
            pieces = [[np.array([parse_point(value)])]]
        else:
            pieces = [[np.array(parse_points(value, type_.min_points, 10**6))]]
        lists = [ring for rings in pieces for ring in rings]
        if lists and all((np.abs(p) < 1e9).all() and len(p) >= type_.min_points for p in lists):
            return Part(place, type_, value, pieces)
    return None


def rectangle(a: Floats, b: Floats) -> Floats:
    """Return the four corners of the upright rectangle that has `a` and `b` as opposite corners."""
    return np.array([a, (b[0], a[1]), b, (a[0], b[1])])
