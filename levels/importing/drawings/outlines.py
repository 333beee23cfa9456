"""Making closed shapes from a layer's lines, even if their ends meet only roughly."""

import numpy as np
import shapely

from components.arrays import Floats
from levels.importing.drawings.layers import Layer, is_closed
from levels.schema.shapes import polygons_of, repair_polygon

JOIN_TOLERANCE = 0.05  # m: two ends this close together were meant to meet
MIN_SHAPE_AREA = 1e-3  # m²
SIMPLIFY_TOLERANCE = 0.002  # m by which a curve may be straightened


def find_closed_shapes(layer: Layer) -> tuple[list[shapely.Polygon], list[Floats]]:
    """Return a layer's closed shapes, and the lines that are not part of any."""
    rings = [line for line in layer.lines if is_closed(line, JOIN_TOLERANCE)]
    loose = [line for line in layer.lines if not is_closed(line, JOIN_TOLERANCE)]
    shapes = [*layer.areas, *(repair_polygon(shapely.Polygon(ring)) for ring in rings)]
    if loose:
        joined = [shapely.LineString(line) for line in _join_ends(loose)]
        faces = shapely.union_all(
            shapely.get_parts(shapely.polygonize([shapely.union_all(joined)]))
        )
        shapes.append(faces)
        used = shapely.dwithin(
            shapely.line_interpolate_point(joined, 0.5, True), faces, JOIN_TOLERANCE
        )
        loose = [line for line, closing in zip(loose, used, strict=True) if not closing]
    parts = [
        part
        for shape in shapes
        for part in polygons_of(shapely.simplify(shape, SIMPLIFY_TOLERANCE))
    ]
    distinct = {part.normalize().wkb: part for part in parts if part.area > MIN_SHAPE_AREA}
    return [*distinct.values()], loose


def _join_ends(lines: list[Floats]) -> list[Floats]:
    """Return the lines, with ends that nearly meet moved to the same point."""
    ends = np.array([line[[0, -1]] for line in lines]).reshape(-1, 2)
    points = shapely.points(ends)
    own, other = shapely.STRtree(np.asarray(points)).query(points, "dwithin", JOIN_TOLERANCE)
    first = np.arange(len(ends))
    np.minimum.at(first, own, other)
    met = ends[first].reshape(-1, 2, 2)
    return [np.vstack([a, line[1:-1], b]) for line, (a, b) in zip(lines, met, strict=True)]
