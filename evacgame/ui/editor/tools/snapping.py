"""Snapping the pointer to a corner, to an edge, into line with the last point, or to the grid."""

import numpy as np
import shapely

from components.arrays import Floats, Point
from evacgame.ui.editor.model.floor_plan import Element
from levels.importing.drawings.layers import segments_of

GRID_STEPS = (0.01, 0.05, 0.1, 0.25, 0.5, 1, 5, 10, 50, 100, 500, 1000)  # m between grid lines
MIN_GRID_PIXELS = 7  # the least distance on screen between grid points that are snap to


def grid_step(zoom: float, pixels: float = MIN_GRID_PIXELS) -> float:
    """Return the finest grid step, in metres, that spans at least `pixels` at a zoom."""
    return next((step for step in GRID_STEPS if step * zoom >= pixels), GRID_STEPS[-1])


class Snapper:
    """Snaps points to the corners and edges of some elements."""

    def __init__(self, elements: list[Element]) -> None:
        parts = [part for element in elements for part in element.parts if part.type.has_edges]
        self._corners = np.vstack([np.empty((0, 2)), *(part.corners for part in parts)])
        lines = [part.as_polyline(points) for part in parts for points in part.point_lists]
        self._edges = segments_of(lines)
        self._tree = shapely.STRtree([*map(shapely.LineString, self._edges)])

    def corner_near(self, where: Floats, reach: float) -> Floats | None:
        apart = np.hypot(*(self._corners - where).T)
        return self._corners[apart.argmin()] if apart.min(initial=np.inf) < reach else None

    def snap(self, where: Point, reach: float, step: float, last: Floats | None) -> Floats:
        """Return a corner within `reach` metres, or else the nearest point of a grid of `step`.

        A grid point is pulled into line with the `last` point, and onto an edge, if within reach.
        """
        exact = np.array(where)
        if (corner := self.corner_near(exact, reach)) is not None:
            return corner
        spot = np.round(exact / step) * step
        if last is not None:
            spot = np.where(np.abs(exact - last) < reach, last, spot)
        for n in self._tree.query_nearest(shapely.Point(where), reach, all_matches=False):
            a, b = self._edges[n]
            spot = a + (b - a) * np.clip((spot - a) @ (b - a) / ((b - a) @ (b - a)), 0, 1)
        return np.asarray(spot.round(3))
