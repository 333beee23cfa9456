"""The grid that finds people, or other points, by place."""

import math

import numpy as np

from components.arrays import Floats, Ints
from components.resources.layout import Raster, SpatialGrid
from systems.core.kernels import inlined, kernel
from systems.spatial.geometry import cell_of, cells_within, column_of

RasterFields = tuple[float, float, float, int, int]


def index_points(position: Floats, layer: Ints, rows: Ints, layer_count: int) -> SpatialGrid:
    """Return a grid that lists, in each cell, the rows whose positions lie there."""
    raster, start, members = grid_parts(position, layer, rows, layer_count)
    return SpatialGrid(Raster(*raster), start, members)


def grid_parts(
    position: Floats, layer: Ints, rows: Ints, layer_count: int
) -> tuple[RasterFields, Ints, Ints]:
    """Return the fields of the grid that `index_points` makes, for a kernel to put together.

    A table that is new on every tick takes longer to pass to a kernel than its fields do.
    """
    *_, columns, raster_rows = raster = raster_for(position, rows, layer_count)
    start, members = (
        np.empty(columns * raster_rows * layer_count + 1, np.int32),
        np.empty_like(rows),
    )
    _fill_parts(raster, start, members, position, layer, rows)
    return raster, start, members


@kernel
def _fill_parts(
    raster: RasterFields, start: Ints, members: Ints, position: Floats, layer: Ints, rows: Ints
) -> None:
    fill_grid(SpatialGrid(Raster(*raster), start, members), position, layer, rows)


@kernel
def raster_for(position: Floats, rows: Ints, layer_count: int) -> RasterFields:
    """Return the fields of a `Raster` that covers the positions of some rows."""
    left, bottom, right, top = math.inf, math.inf, -math.inf, -math.inf
    for i in rows:
        left, right = min(left, position[i, 0]), max(right, position[i, 0])
        bottom, top = min(bottom, position[i, 1]), max(top, position[i, 1])
    # Cells grow when people are spread thin, so that the cost follows their number.
    return cells_within(left, bottom, right, top, layer_count, 2_000 + 16 * len(rows), 1.0)


@kernel
def fill_grid(grid: SpatialGrid, position: Floats, layer: Ints, rows: Ints) -> None:
    """Sort the rows into the grid's cells, by a counting sort."""
    for cell in range(len(grid.start)):
        grid.start[cell] = 0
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
