"""The open area of one floor: its areas, less its walls, with the openings cut through them."""

from collections.abc import Sequence

import shapely
from shapely import Geometry

from components.arrays import Point
from levels.schema.shapes import flatten_geometry, polygons_of

WALL_THICKNESS = 0.02  # m for a wall drawn as a line: too thin to narrow anything


def doorway_cut(line: Sequence[Point], depth: float) -> Geometry:
    """Return the shape that a door cuts from a wall. It is slightly deeper, to leave no sliver."""
    return shapely.LineString(line).buffer(depth / 2 + WALL_THICKNESS, cap_style="flat")


def build_open_area(
    areas: list[Geometry],
    rooms: list[Geometry],
    obstacles: list[Geometry],
    walls: list[list[Point]],
    openings: list[Geometry],
) -> tuple[Geometry, list[list[Point]]]:
    """Return a floor's open area, and its thin walls as lines. `areas` must include `rooms`."""
    outline = areas[0] if len(areas) == 1 else shapely.union_all(areas)
    if rooms:
        edges = shapely.union_all(shapely.get_rings(polygons_of(shapely.GeometryCollection(rooms))))
        rim = shapely.buffer(shapely.boundary(outline), 1e-6, quad_segs=1)  # It is a wall already.
        walls = walls + _polylines(shapely.line_merge(shapely.difference(edges, rim)))
    thin = [
        shapely.LineString(wall).buffer(WALL_THICKNESS / 2, cap_style="flat", join_style="mitre")
        for wall in walls
    ]
    open_area = shapely.difference(outline, shapely.union_all([*obstacles, *thin]))
    if not openings:
        return open_area, walls
    cut = shapely.union_all(openings)
    remaining = [shapely.difference(shapely.LineString(wall), cut) for wall in walls]
    return shapely.union(open_area, cut), [
        piece for wall in remaining for piece in _polylines(wall)
    ]


def _polylines(lines: Geometry) -> list[list[Point]]:
    return [
        [(x, y) for x, y in shapely.get_coordinates(line).tolist()]
        for line in flatten_geometry(lines)
        if shapely.length(line) > 1e-4
    ]
