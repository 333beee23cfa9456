"""Finding the cell of the air at a place, and how far sight reaches through smoke."""

import math

from components.arrays import NONE, Bools
from components.resources.air import EAST, NORTH, Grid, SmokeField
from components.resources.layout import Walls
from systems.core.kernels import kernel
from systems.spatial.geometry import length
from systems.spatial.walls import is_clear

# The optical depth at which an unlit object, and a lit one, is lost from sight (Jin 1978).
UNLIT_OPTICAL_DEPTH, LIT_OPTICAL_DEPTH = 3.0, 8.0
SAMPLE_SPACING = 1.25  # m between samples along a ray


@kernel
def pixel_at(grid: Grid, layer: int, x: float, y: float) -> int:
    """Return the square of the air's fine grid that holds a point, or NONE if there is none."""
    column = math.floor((x - grid.origin[layer, 0]) / grid.pixel)
    row = math.floor((y - grid.origin[layer, 1]) / grid.pixel)
    if 0 <= column < grid.shape[layer, 0] and 0 <= row < grid.shape[layer, 1]:
        return int(grid.start[layer] + row * grid.shape[layer, 0] + column)
    return NONE


@kernel
def cell_near(grid: Grid, layer: int, x: float, y: float) -> int:
    """Return the cell of air whose grid square holds a point.

    Where there is no air, this is a spare cell that is always clean. This is quicker than
    `cell_at`, but the cell may be across a wall from the point.
    """
    pixel = pixel_at(grid, layer, x, y)
    return int(grid.cell[max(pixel, 0)])  # the first pixel lies outside every floor


@kernel
def cell_at(grid: Grid, walls: Walls, opaque: Bools, layer: int, x: float, y: float) -> int:
    """Return the cell at a point, on the point's own side of every wall and shut door."""
    pixel, clean = pixel_at(grid, layer, x, y), int(grid.cell[0])
    if pixel == NONE:
        return clean
    own, columns = int(grid.cell[pixel]), grid.shape[layer, 0]
    joined = own != clean and grid.links[pixel] == EAST | NORTH
    if joined and grid.links[pixel - 1] & EAST and grid.links[pixel - columns] & NORTH:
        return own
    best, best_distance = clean, math.inf
    centre_x = grid.pixel / 2 - (x - grid.origin[layer, 0]) % grid.pixel
    centre_y = grid.pixel / 2 - (y - grid.origin[layer, 1]) % grid.pixel
    for n in range(25):
        dx, dy = centre_x + (n % 5 - 2) * grid.pixel, centre_y + (n // 5 - 2) * grid.pixel
        if length(dx, dy) < best_distance:
            cell = cell_near(grid, layer, x + dx, y + dy)
            if cell != clean and is_clear(walls, opaque, layer, x, y, dx, dy, 0.0):
                best, best_distance = cell, length(dx, dy)
    return best


@kernel
def sight_reach(
    smoke: SmokeField,
    layer: int,
    x: float,
    y: float,
    ex: float,
    ey: float,
    far: float,
    depth: float,
) -> float:
    """Return the distance along a ray at which smoke adds up to an optical depth, at most `far`."""
    if smoke.max_extinction * far <= depth:
        return far
    samples = int(far / SAMPLE_SPACING) + 1
    step = far / samples
    grid, scale = smoke.grid, 1 / smoke.grid.pixel
    start, columns, rows = grid.start[layer], grid.shape[layer, 0], grid.shape[layer, 1]
    u, du = (x + ex * step / 2 - grid.origin[layer, 0]) * scale, ex * step * scale
    v, dv = (y + ey * step / 2 - grid.origin[layer, 1]) * scale, ey * step * scale
    for n in range(samples):
        column, row = (
            min(max(int(u + n * du), 0), columns - 1),
            min(max(int(v + n * dv), 0), rows - 1),
        )
        extinction = smoke.extinction[grid.cell[start + row * columns + column]]
        if extinction * step > depth:
            return float(n * step + depth / extinction)
        depth -= extinction * step
    return far


@kernel
def shows_through(
    smoke: SmokeField, layer: int, x: float, y: float, dx: float, dy: float, depth: float
) -> bool:
    """Return whether the smoke along the vector (dx, dy) is within an optical depth."""
    if smoke.max_extinction == 0:
        return True
    far = max(length(dx, dy), 1e-9)
    return sight_reach(smoke, layer, x, y, dx / far, dy / far, far, depth) >= far
