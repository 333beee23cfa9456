"""Storing the smoke model's grid in a replay: which cell of air each grid square belongs to."""

import base64
import binascii
import zlib
from typing import Any

import numpy as np

from components.resources.air import Grid
from evacgame.replay.container import DamageError, inflate
from evacgame.replay.records import GridRecord

MAX_PIXELS = 10_000_000


def pack_grid(grid: Grid) -> dict[str, Any]:
    changes = (4 * np.diff(grid.cell, prepend=0) + grid.links).astype("<i4")
    return {
        "pixel": grid.pixel,
        "origin": grid.origin.tolist(),
        "shape": grid.shape.tolist(),
        "cell": base64.b64encode(zlib.compress(changes.tobytes())).decode(),
    }


def unpack_grid(record: GridRecord, layers: int, cells: int) -> Grid:
    sizes = [columns * rows for columns, rows in record.shape]
    fault = DamageError("it is damaged: the grid of its air does not fit")
    if (
        not len(sizes) == len(record.origin) == layers
        or not 0 < min(sizes) <= sum(sizes) < MAX_PIXELS
    ):
        raise fault
    try:
        raw = inflate(base64.b64decode(record.cell), 4 * sum(sizes))
    except binascii.Error:
        raise fault from None
    if len(raw) != 4 * sum(sizes):
        raise fault
    changes, links = np.divmod(np.frombuffer(raw, "<i4"), 4)
    cell = np.cumsum(changes, dtype=np.int32)
    if cell.min() < 0 or not cell.max() == cell[0] == cells:
        raise fault
    start, shape = np.cumsum([0, *sizes], dtype=np.int32), np.array(record.shape, np.int32)
    return Grid(record.pixel, np.array(record.origin), shape, start, cell, links.astype(np.uint8))
