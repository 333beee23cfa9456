"""Points, segments, angles and cells."""

import math

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Floats
from components.resources.layout import Raster
from systems.core.kernels import kernel


@kernel
def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@kernel
def length(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)  # several times quicker than hypot


@kernel
def wrap(angle: float) -> float:
    """Return the same angle, between -pi and pi."""
    return angle - math.tau * math.floor(angle / math.tau + 0.5)


@kernel
def rotate(x: float, y: float, angle: float) -> tuple[float, float]:
    cos, sin = math.cos(angle), math.sin(angle)
    return x * cos - y * sin, x * sin + y * cos


@kernel
def offset_to(x1: float, y1: float, x2: float, y2: float) -> tuple[float, float]:
    """Return the point of a segment that is nearest to the origin."""
    dx, dy = x2 - x1, y2 - y1
    t = clamp(-(x1 * dx + y1 * dy) / max(dx * dx + dy * dy, 1e-18), 0.0, 1.0)
    return x1 + t * dx, y1 + t * dy


@kernel
def towards(segments: Floats, s: int, x: float, y: float) -> tuple[float, float]:
    """Return the vector from (x, y) to the nearest point of segment s."""
    return offset_to(segments[s, 0] - x, segments[s, 1] - y, segments[s, 2] - x, segments[s, 3] - y)


@kernel
def left_normal(segments: Floats, s: int) -> tuple[float, float]:
    """Return the unit vector that points to the left of segment s."""
    dx, dy = segments[s, 2] - segments[s, 0], segments[s, 3] - segments[s, 1]
    return -dy / length(dx, dy), dx / length(dx, dy)


@kernel
def leftwards(segments: Floats, s: int, dx: float, dy: float) -> float:
    """Return the component of the vector (dx, dy) that points to the left of segment s."""
    normal_x, normal_y = left_normal(segments, s)
    return dx * normal_x + dy * normal_y


@kernel
def in_ray_frame(
    segments: Floats, s: int, x: float, y: float, ex: float, ey: float
) -> tuple[float, float, float, float]:
    """Return both ends of segment s as distances along, and to the left of, a ray.

    The ray starts at (x, y), and has the unit direction (ex, ey).
    """
    x1, y1, x2, y2 = segments[s, 0] - x, segments[s, 1] - y, segments[s, 2] - x, segments[s, 3] - y
    return x1 * ex + y1 * ey, y1 * ex - x1 * ey, x2 * ex + y2 * ey, y2 * ex - x2 * ey


@kernel
def crossing(segments: Floats, s: int, x: float, y: float, ex: float, ey: float) -> float:
    """Return the signed distance at which segment s crosses a line, or infinity if it does not.

    The line passes through (x, y), and has the unit direction (ex, ey).
    """
    along1, left1, along2, left2 = in_ray_frame(segments, s, x, y, ex, ey)
    if (left1 > 0) == (left2 > 0):
        return math.inf
    return along1 + (along2 - along1) * left1 / (left1 - left2)


@kernel
def obstructs(
    segments: Floats, s: int, x: float, y: float, ex: float, ey: float, far: float, radius: float
) -> bool:
    """Return whether segment s touches a disc that moves `far` from (x, y) along (ex, ey)."""
    along1, left1, along2, left2 = in_ray_frame(segments, s, x, y, ex, ey)
    aside = (min(left1, left2) > radius) | (max(left1, left2) < -radius)
    beyond = (min(along1, along2) > far + radius) | (max(along1, along2) < -radius)
    if aside | beyond:  # one branch that is easy to predict is quicker than four that are not
        return False
    if 0 <= crossing(segments, s, x, y, ex, ey) <= far:
        return True
    if (0 <= along1 <= far and abs(left1) < radius) or (0 <= along2 <= far and abs(left2) < radius):
        return True
    start_x, start_y = offset_to(along1, left1, along2, left2)
    end_x, end_y = offset_to(along1 - far, left1, along2 - far, left2)
    return min(start_x**2 + start_y**2, end_x**2 + end_y**2) < radius**2


@kernel
def column_of(raster: Raster, x: float) -> int:
    """Return the raster's column at x, or the nearest column if x is outside the raster."""
    return min(max(int((x - raster.x) / raster.cell), 0), raster.columns - 1)


@kernel
def row_of(raster: Raster, layer: int, y: float) -> int:
    """Return the raster's nearest row to y. Each floor's or stair's rows follow the last one's."""
    return min(max(int((y - raster.y) / raster.cell), 0), raster.rows - 1) + layer * raster.rows


@kernel
def cell_of(raster: Raster, layer: int, x: float, y: float) -> int:
    """Return the index of the raster's cell at a point on a floor or stair."""
    return row_of(raster, layer, y) * raster.columns + column_of(raster, x)


def raster_over(points: Floats, layer_count: int, max_cells: int, finest: float = 1.0) -> Raster:
    """Return a raster that covers some points, with cells of `finest` metres.

    The cells are made larger if there would be more than `max_cells` over all the floors and
    stairs.
    """
    x, y = points[:, 0], points[:, 1]
    bounds = float(x.min()), float(y.min()), float(x.max()), float(y.max())
    return Raster(*cells_within(*bounds, layer_count, max_cells, finest))


@kernel
def cells_within(
    left: float,
    bottom: float,
    right: float,
    top: float,
    layer_count: int,
    max_cells: int,
    finest: float,
) -> tuple[float, float, float, int, int]:
    """Return the fields of the `Raster` that `raster_over` makes for points in these bounds."""
    width, height = right - left + 1, top - bottom + 1
    cell = max(finest, math.sqrt(width * height * layer_count / max_cells))
    return left, bottom, cell, math.ceil(width / cell), math.ceil(height / cell)


def rings_of(shape: Geometry) -> list[Floats]:
    """Return each closed outline of a shape, directed so that the inside is on its left."""
    polygons = shapely.get_parts(shapely.orient_polygons(shapely.remove_repeated_points(shape)))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons)]


def segments_of(shape: Geometry) -> Floats:
    """Return the edges of a shape's outlines, as rows of x1, y1, x2, y2."""
    pieces = [np.hstack([ring[:-1], ring[1:]]) for ring in rings_of(shape)]
    return np.vstack([np.empty((0, 4)), *pieces])
