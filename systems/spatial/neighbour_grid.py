"""The grid that finds people, or other points, by place."""

import math

import numpy as np

from components.arrays import Floats, Ints
from components.resources.layout import SpatialGrid
from systems.core.kernels import inlined, kernel
from systems.spatial.geometry import cell_of, column_of, raster_within


def index_points(position: Floats, layer: Ints, rows: Ints, layer_count: int) -> SpatialGrid:
    """Return a grid that lists, in each cell, the rows whose positions lie there."""
    # Cells grow when people are spread thin, so that the cost follows their number.
    raster = raster_within(_bounds_of(position, rows), layer_count, 2_000 + 16 * len(rows))
    start = np.zeros(raster.columns * raster.rows * layer_count + 1, np.int32)
    grid = SpatialGrid(raster, start, np.empty_like(rows))
    _fill_grid(grid, position, layer, rows)
    return grid


@kernel
def _bounds_of(position: Floats, rows: Ints) -> tuple[float, float, float, float]:
    left, bottom, right, top = math.inf, math.inf, -math.inf, -math.inf
    for i in rows:
        left, right = min(left, position[i, 0]), max(right, position[i, 0])
        bottom, top = min(bottom, position[i, 1]), max(top, position[i, 1])
    return left, bottom, right, top


@kernel
def _fill_grid(grid: SpatialGrid, position: Floats, layer: Ints, rows: Ints) -> None:
    """Sort the rows into the grid's cells, by a counting sort."""
    for i in rows:
        grid.start[cell_of(grid.raster, layer[i], position[i, 0], position[i, 1])] += 1
    for cell in range(1, len(grid.start)):
        grid.start[cell] += grid.start[cell - 1]
    for i in rows:
        cell = cell_of(grid.raster, layer[i], position[i, 0], position[i, 1])
        grid.start[cell] -= 1
        grid.members[grid.start[cell]] = i


@inlined
def members_along(grid: SpatialGrid, row: int, left: float, right: float) -> Ints:
    """Return the members of the cells in one row of the grid, between two values of x."""
    first = row * grid.raster.columns + column_of(grid.raster, left)
    last = row * grid.raster.columns + column_of(grid.raster, right)
    return grid.members[grid.start[first] : grid.start[last + 1]]
