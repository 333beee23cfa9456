"""The index of walls, and the rays that are cast against it.

A cell lists every segment within REACH of it. So one cell answers "what is near me", and a ray
need only look into a cell every STRIDE, and may leap over bare floor.
`blocks` says, by owner, which segments count.
"""

import math

import numpy as np

from components.building import CLEARANCE
from components.columns import NONE, Bools, Floats, Ints
from components.layout import Raster, Walls
from systems.kernels import inlined, kernel
from systems.spatial.geometry import (
    cell_of,
    column_of,
    crossing,
    leftwards,
    length,
    obstructs,
    raster_over,
    row_of,
    towards,
)

REACH = 0.9  # m
STRIDE = 1.7  # m: half of it, with a body's clearance at right angles, stays within REACH
MOST_CELLS = 1_000_000
TILE = 0.25  # m


def index_walls(segment: Floats, floor: Ints, owner: Ints, one_way: Floats) -> Walls:
    floors = int(floor.max()) + 1
    raster = raster_over(segment.reshape(-1, 2), floors, MOST_CELLS)
    start = np.zeros(raster.columns * raster.rows * floors + 1, np.int32)
    _file_segments(segment, floor, raster, start, np.empty(0, np.int32))
    np.cumsum(start, out=start)
    members = np.empty(start[-1], np.int32)
    _file_segments(segment, floor, raster, start, members)
    away = np.where(np.diff(start), 0.0, 1e6).reshape(floors, raster.rows, raster.columns)
    _count_cells_away(away)
    bare = np.maximum(away.ravel() - 1.01, 0) * raster.cell
    tiles = raster_over(segment.reshape(-1, 2), floors, MOST_CELLS, TILE)
    touched = np.zeros((floors * tiles.rows + 1, tiles.columns + 1), np.int32)
    _count_touched(segment, floor, tiles, touched)
    return Walls(segment, floor, owner, raster, start, members, bare, tiles, touched, one_way)


@kernel
def _count_touched(segment: Floats, floor: Ints, tiles: Raster, touched: Ints) -> None:
    """A summed-area table."""
    for s in range(len(segment)):
        x1, y1, x2, y2 = segment[s, 0], segment[s, 1], segment[s, 2], segment[s, 3]
        left, bottom, right, top = _tiles_under(tiles, floor[s], x1, y1, x2, y2, 0.0)
        for row in range(bottom, top):
            y = tiles.y + (row % tiles.rows + 0.5) * tiles.cell
            for column in range(left, right):
                dx, dy = towards(segment, s, tiles.x + (column + 0.5) * tiles.cell, y)
                touched[row + 1, column + 1] |= length(dx, dy) < 0.71 * tiles.cell
    for row in range(1, len(touched)):
        so_far = 0
        for column in range(1, touched.shape[1]):
            so_far += touched[row, column]
            touched[row, column] = touched[row - 1, column] + so_far


@kernel
def _tiles_under(
    tiles: Raster, floor: int, x1: float, y1: float, x2: float, y2: float, radius: float
) -> tuple[int, int, int, int]:
    """The first column and row of the box round a moving disc, and those after its last."""
    per_metre, pad, first = 1 / tiles.cell, radius + 1e-6, max(floor * tiles.rows, 0)
    left = max(min(int((min(x1, x2) - pad - tiles.x) * per_metre), tiles.columns - 1), 0)
    right = max(min(int((max(x1, x2) + pad - tiles.x) * per_metre), tiles.columns - 1), 0)
    bottom = max(min(int((min(y1, y2) - pad - tiles.y) * per_metre), tiles.rows - 1), 0)
    top = max(min(int((max(y1, y2) + pad - tiles.y) * per_metre), tiles.rows - 1), 0)
    return left, first + bottom, right + 1, first + top + 1


@kernel
def in_the_open(
    walls: Walls, floor: int, x: float, y: float, dx: float, dy: float, radius: float
) -> bool:
    """Whether no segment at all is in the box round a disc's move, as within one room."""
    left, bottom, right, top = _tiles_under(walls.tiles, floor, x, y, x + dx, y + dy, radius)
    sums = walls.touched
    return bool(sums[top, right] - sums[top, left] == sums[bottom, right] - sums[bottom, left])


@kernel
def _count_cells_away(away: Floats) -> None:
    """From the nearest zero, by a king's moves: once forwards over the cells, and once back."""
    floors, rows, columns = away.shape
    for step in (1, -1):
        for n in range(floors * rows * columns):
            at = n if step > 0 else floors * rows * columns - 1 - n
            f, row, column = at // (rows * columns), at // columns % rows, at % columns
            for up, along in ((0, step), (step, -1), (step, 0), (step, 1)):
                if 0 <= row - up < rows and 0 <= column - along < columns:
                    beside = away[f, row - up, column - along] + 1
                    away[f, row, column] = min(away[f, row, column], beside)


@kernel
def _file_segments(segment: Floats, floor: Ints, raster: Raster, start: Ints, out: Ints) -> None:
    """Count each cell's segments or, given room for them, fill each cell from its end."""
    for s in range(len(segment)):
        x1, y1, x2, y2 = segment[s, 0], segment[s, 1], segment[s, 2], segment[s, 3]
        left, right = column_of(raster, min(x1, x2) - REACH), column_of(raster, max(x1, x2) + REACH)
        bottom = row_of(raster, floor[s], min(y1, y2) - REACH)
        for row in range(bottom, row_of(raster, floor[s], max(y1, y2) + REACH) + 1):
            y = raster.y + (row % raster.rows + 0.5) * raster.cell
            for column in range(left, right + 1):
                dx, dy = towards(segment, s, raster.x + (column + 0.5) * raster.cell, y)
                if length(dx, dy) <= REACH + raster.cell * math.sqrt(0.5):
                    cell = row * raster.columns + column
                    if len(out):
                        start[cell] -= 1
                        out[start[cell]] = s
                    else:
                        start[cell] += 1


@inlined
def walls_near(walls: Walls, floor: int, x: float, y: float) -> Ints:
    cell = cell_of(walls.raster, floor, x, y)
    return walls.members[walls.start[cell] : walls.start[cell + 1]]


@kernel
def nearest_wall(
    walls: Walls, blocks: Bools, floor: int, x: float, y: float
) -> tuple[float, float, float]:
    """The distance to the nearest wall, or REACH, and the unit vector away from it."""
    best, away_x, away_y = REACH, 0.0, 0.0
    for s in walls_near(walls, floor, x, y):
        if blocks[walls.owner[s]]:
            dx, dy = towards(walls.segment, s, x, y)
            distance = length(dx, dy)
            if 0 < distance < best:
                best, away_x, away_y = distance, -dx / distance, -dy / distance
    return best, away_x, away_y


@kernel
def is_clear(
    walls: Walls, blocks: Bools, floor: int, x: float, y: float, dx: float, dy: float, radius: float
) -> bool:
    """Whether a disc can move from (x, y) by (dx, dy). With no radius, a line of sight."""
    return in_the_way(walls, blocks, floor, x, y, dx, dy, radius, NONE) == NONE


@kernel
def in_the_way(
    walls: Walls,
    blocks: Bools,
    floor: int,
    x: float,
    y: float,
    dx: float,
    dy: float,
    radius: float,
    suspect: int,
) -> int:
    """A segment that stops that disc, or NONE. What stopped the last ray often stops the next."""
    if walls.bare[cell_of(walls.raster, floor, x, y)] > max(abs(dx), abs(dy)):
        return NONE
    if in_the_open(walls, floor, x, y, dx, dy, radius):
        return NONE
    far = length(dx, dy)
    ex, ey = (dx / far, dy / far) if far > 0 else (1.0, 0.0)
    if suspect != NONE and obstructs(walls.segment, suspect, x, y, ex, ey, far, radius):
        return suspect
    piece, pieces = 0, int(far / STRIDE) + 1
    while piece < pieces:
        t = (piece + 0.5) / pieces
        cell = cell_of(walls.raster, floor, x + t * dx, y + t * dy)
        for s in walls.members[walls.start[cell] : walls.start[cell + 1]]:
            if obstructs(walls.segment, s, x, y, ex, ey, far, radius) and blocks[walls.owner[s]]:
                return int(s)
        piece += 1 + int(walls.bare[cell] * (1 / STRIDE))
    return NONE


@kernel
def goes_against(walls: Walls, floor: int, x: float, y: float, dx: float, dy: float) -> int:
    """A one-way line that the move d would cross backwards, or NONE."""
    lines = walls.one_way
    for s in range(len(lines)):
        if lines[s, 4] == floor and leftwards(lines, s, dx, dy) < 0:
            far = length(dx, dy)
            if 0 <= crossing(lines, s, x, y, dx / far, dy / far) <= far:
                return s
    return NONE


@kernel
def can_walk(
    walls: Walls, blocks: Bools, floor: int, x: float, y: float, dx: float, dy: float
) -> bool:
    clear = is_clear(walls, blocks, floor, x, y, dx, dy, CLEARANCE)
    return clear and goes_against(walls, floor, x, y, dx, dy) == NONE


@kernel
def cast(
    walls: Walls, blocks: Bools, floor: int, x: float, y: float, ex: float, ey: float, far: float
) -> float:
    """The distance to the first wall in the unit direction e, or `far`."""
    if in_the_open(walls, floor, x, y, far * ex, far * ey, 0.0):
        return far
    t = STRIDE / 2
    while t - STRIDE / 2 < far:
        cell = cell_of(walls.raster, floor, x + t * ex, y + t * ey)
        for s in walls.members[walls.start[cell] : walls.start[cell + 1]]:
            if blocks[walls.owner[s]]:
                hit = crossing(walls.segment, s, x, y, ex, ey)
                if 0 <= hit < far:
                    far = hit
        t += STRIDE * (1 + int(walls.bare[cell] * (1 / STRIDE)))
    return far


@kernel
def sum_crossed(
    walls: Walls, weight: Floats, floor: int, x: float, y: float, dx: float, dy: float
) -> float:
    """The total weight, by owner, of the segments that a straight line passes through."""
    far = length(dx, dy)
    total = 0.0
    piece, pieces = 0, int(far / STRIDE) + 1
    while piece < pieces and far > 0:
        t = (piece + 0.5) / pieces
        cell = cell_of(walls.raster, floor, x + t * dx, y + t * dy)
        for s in walls.members[walls.start[cell] : walls.start[cell + 1]]:
            hit = crossing(walls.segment, s, x, y, dx / far, dy / far)
            if far * piece / pieces <= hit < far * (piece + 1) / pieces:
                total += weight[walls.owner[s]]
        piece += 1 + int(walls.bare[cell] * (1 / STRIDE))
    return total


@kernel
def with_room(
    walls: Walls, blocks: Bools, floor: int, x: float, y: float, radius: float
) -> tuple[float, float, bool]:
    """The point moved out from the walls until a disc fits there, and whether one does."""
    for _ in range(6):
        distance, away_x, away_y = nearest_wall(walls, blocks, floor, x, y)
        if distance >= radius:
            return x, y, True
        step_x, step_y = away_x * (radius + 1e-3 - distance), away_y * (radius + 1e-3 - distance)
        if not is_clear(walls, blocks, floor, x, y, step_x, step_y, 0.0):
            break
        x, y = x + step_x, y + step_y
    return x, y, False
