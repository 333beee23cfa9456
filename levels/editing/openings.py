"""Fitting a door, an exit or a window to the wall or the gap that was clicked."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Floats, Point
from levels.errors import InputError
from levels.importing.drawings.layers import segments_of
from levels.schema.shapes import flatten_geometry, polygons_of

MAX_WALL_THICKNESS = 1.0  # m: how far to look through a wall for floor on its other side
MAX_GAP = 4.0  # m: the widest gap that a door is fitted across
DOOR_WIDTH = 0.9  # m, of a door that is placed by one point
EXIT_DEPTH = 0.9  # m by which a new exit reaches out through its wall


class WallFit(NamedTuple):
    """The stretch of a wall where an opening goes."""

    line: Floats  # the opening's two ends, on the face of the wall
    into: Floats  # the unit vector that points into the wall
    depth: float | None  # m to the floor on the wall's other side; None for an outer wall

    def exit_area(self) -> list[Floats]:
        """Return the corners of an exit that starts just inside the wall and cuts through it."""
        (a, b), out = self.line, self.into
        return [a - 0.02 * out, b - 0.02 * out, b + EXIT_DEPTH * out, a + EXIT_DEPTH * out]


def fit_in_wall(air: Geometry, where: Point, width: float, reach: float) -> WallFit | None:
    """Fit an opening to the nearest wall within `reach` metres, or return None if there is none.

    `air` is the floor's open space. The opening is centred on `where`, as far as the wall's length
    allows.
    """
    close = shapely.intersection(
        air, shapely.Point(where).buffer(width + reach + 2 * MAX_WALL_THICKNESS)
    )
    rings = shapely.get_rings(shapely.orient_polygons(polygons_of(shapely.simplify(close, 0.005))))
    edges = segments_of([shapely.get_coordinates(ring) for ring in rings])
    edges = edges[np.hypot(*(edges[:, 1] - edges[:, 0]).T) > 0.45]
    if not len(edges):
        return None
    apart = shapely.distance(shapely.linestrings(edges), shapely.Point(where))
    buried = not shapely.contains_xy(air, *where)
    if apart.min() > reach + buried * MAX_WALL_THICKNESS / 2:
        return None
    a, b = edges[apart.argmin()]
    length = math.dist(a, b)
    along, half = (b - a) / length, min(width, length) / 2
    middle = a + along * np.clip(round(where @ along * 20) / 20 - a @ along, half, length - half)
    into = np.array([along[1], -along[0]])  # the air is on an edge's left
    ray = shapely.LineString([middle + 1e-3 * into, middle + MAX_WALL_THICKNESS * into])
    beyond = shapely.get_coordinates(shapely.intersection(ray, air))
    beyond = beyond[(beyond - middle) @ into > 0.008]
    depth = float(((beyond - middle) @ into).min()) if len(beyond) else None
    return WallFit(np.array([middle - half * along, middle + half * along]), into, depth)


def fit_across_gap(air: Geometry, where: Point) -> Floats | None:
    """Return the shortest line from wall to wall through a point, if a door could span it."""
    close = shapely.intersection(air, shapely.Point(where).buffer(MAX_GAP + 1))
    chords = []
    for angle in np.radians(np.arange(0, 180, 2.5)):
        reach = MAX_GAP * np.array([math.cos(angle), math.sin(angle)])
        cut = shapely.intersection(shapely.LineString([where - reach, where + reach]), close)
        chords += [
            c for c in flatten_geometry(cut) if shapely.dwithin(c, shapely.Point(where), 1e-6)
        ]
    best = min(chords, key=shapely.length, default=None)
    if best is None or not 0.3 < shapely.length(best) < MAX_GAP:
        return None
    return np.asarray(shapely.get_coordinates(best)[[0, -1]])


def fit_door(air: Geometry, points: Floats, reach: float) -> tuple[Floats, float | None]:
    """Return a new door's line, and the depth of any wall that it must cut.

    `points` holds one point for a click, or the two ends of a drag.
    """
    middle, width = tuple(points.mean(axis=0)), math.dist(points[0], points[-1]) or DOOR_WIDTH
    fit = fit_in_wall(air, middle, width, reach)
    if len(points) > 1:
        along = fit is not None and abs((points[1] - points[0]) @ fit.into) < 0.3 * width
        if fit is None or fit.depth is None or not along:
            return points, None
    if fit is not None and fit.depth is not None:
        return fit.line + fit.into * fit.depth / 2, round(max(fit.depth, 0.02), 3)
    if fit is not None:
        raise InputError("That wall has no floor behind it. For a way out, use the Exit tool.")
    if (line := fit_across_gap(air, middle)) is None:
        raise InputError("Click on a wall or in a gap, or drag from one side to the other.")
    return line, None


def fit_in_outer_wall(air: Geometry, points: Floats, width: float, reach: float) -> WallFit:
    """Fit an opening to an outer wall: `width` wide for a click, or as wide as a drag."""
    width = math.dist(points[0], points[-1]) or width
    fit = fit_in_wall(air, tuple(points.mean(axis=0)), width, reach)
    if fit is None or fit.depth is not None:
        raise InputError("Click on an outer wall: one with floor on only one side.")
    return fit
