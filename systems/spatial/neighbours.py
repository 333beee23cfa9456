"""The grid that finds people, or patches, by place."""

import numpy as np

from components.columns import Floats, Ints
from components.layout import Neighbours
from systems.kernels import inlined, kernel
from systems.spatial.geometry import cell_of, column_of, raster_over


def index_points(position: Floats, floor: Ints, rows: Ints, floors: int) -> Neighbours:
    # Cells grow when people are spread thin, so that the cost follows their number.
    raster = raster_over(position.take(rows, axis=0), floors, 2_000 + 16 * len(rows))
    start = np.zeros(raster.columns * raster.rows * floors + 1, np.int32)
    grid = Neighbours(raster, start, np.empty_like(rows))
    _file_points(grid, position, floor, rows)
    return grid


@kernel
def _file_points(grid: Neighbours, position: Floats, floor: Ints, rows: Ints) -> None:
    for i in rows:
        grid.start[cell_of(grid.raster, floor[i], position[i, 0], position[i, 1])] += 1
    for cell in range(1, len(grid.start)):
        grid.start[cell] += grid.start[cell - 1]
    for i in rows:
        cell = cell_of(grid.raster, floor[i], position[i, 0], position[i, 1])
        grid.start[cell] -= 1
        grid.members[grid.start[cell]] = i


@inlined
def members_along(grid: Neighbours, row: int, left: float, right: float) -> Ints:
    """Those in one row of cells, between two values of x."""
    first = row * grid.raster.columns + column_of(grid.raster, left)
    last = row * grid.raster.columns + column_of(grid.raster, right)
    return grid.members[grid.start[first] : grid.start[last + 1]]
