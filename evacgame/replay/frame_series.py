"""Gathering consecutive frames, and packing them small for a replay.

A tick pays only for copying its frame. Rounding and compressing take a few long calls that need no
interpreter's lock, so they can run on another thread.
"""

import zlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from io import BytesIO
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from components.arrays import Bytes, Floats, Ints
from components.resources.frame import Frame, Stored
from evacgame.replay.frames import Packed, StoredFields, expand, integer_type, shapes_of, sizes_of
from systems.core.kernels import kernel

# This makes zlib start a new block every few thousand symbols, so that most fields get a code of
# their own.
MEMORY_LEVEL = 5


class FieldLayout(NamedTuple):
    """Where some fields lie among a frame's values and a record's bytes. Each field has a row."""

    start: Ints  # its first value, among the frame's values of its type
    cells: Ints  # the number of its values in one frame
    offset: Ints  # its first byte in the record, divided by the number of frames
    width: Ints  # the bytes that each value is stored in
    per_unit: Floats  # the steps in one unit, or 0 for whole numbers
    least: Ints
    most: Ints
    is_position: Ints  # whether its values are x and y by turns, measured from an origin


class FrameSeries:
    """Copies of consecutive frames, whose arrays have the same shapes."""

    def __init__(self, first: Frame, spare_buffers: list[BytesIO]) -> None:
        """Start a series. It takes its buffers from `spare_buffers`, and puts them back later.

        Fresh memory would take longer to fill than all the rest of recording does.
        """
        self.sizes, self._shapes = sizes_of(first), shapes_of(first)
        self._specs = tuple([(values.dtype, values.size) for values in first])
        self._count, self._spare_buffers = 0, spare_buffers
        # For each type of value: which fields have it, and their values, frame after frame.
        self._copies = {
            dtype: (members, spare_buffers.pop() if spare_buffers else BytesIO())
            for dtype, members in _fields_by_type(self._specs).items()
        }
        self._is_contiguous = all(values.flags.c_contiguous for values in first)
        self.add(first)

    def add(self, frame: Frame) -> bool:
        """Add a frame if its arrays are of the same sizes as the others', and return whether so."""
        if shapes_of(frame) != self._shapes:
            return False
        arrays: Sequence[Any] = frame if self._is_contiguous else [a.tobytes() for a in frame]
        for members, buffer in self._copies.values():
            buffer.writelines(compress(arrays, members))
        self._count += 1
        return True

    def compress(self, fields: StoredFields, origin: Floats) -> bytes:
        """Round, delta-encode and compress the frames into one block. This ends the series."""
        layouts, size = _lay_out(self._specs, (*fields.items(),))
        record = np.zeros(size * self._count, np.uint8)
        for dtype, layout in layouts.items():
            self._encode(dtype, layout, np.array(origin, float), record)
        for _, buffer in reversed(self._copies.values()):
            # After compiling, numba may hold a view of the buffer for a while, which locks it.
            with suppress(BufferError):
                buffer.seek(0)
                buffer.write(b"")
                self._spare_buffers.append(buffer)
        packer = zlib.compressobj(1, memLevel=MEMORY_LEVEL, strategy=zlib.Z_RLE)
        return packer.compress(record.data) + packer.flush()

    def _encode(
        self, dtype: np.dtype[Any], layout: FieldLayout, origin: Floats, record: Bytes
    ) -> None:
        """Write into a record the fields whose values are of one type."""
        buffer = self._copies[dtype][1]
        values = np.frombuffer(buffer.getbuffer()[: buffer.tell()], dtype).reshape(self._count, -1)
        steps, changes = np.empty((2, values.shape[1]), np.int32)
        _encode_fields(values, layout, origin, steps, changes, record)


ArraySpecs = tuple[tuple[np.dtype[Any], int], ...]  # the type and size of each array in a frame


def _plain_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Return the type that values are read as. Flags are read as bytes."""
    return np.dtype(np.uint8) if dtype == np.bool_ else dtype


@lru_cache(maxsize=4)
def _fields_by_type(specs: ArraySpecs) -> dict[np.dtype[Any], list[bool]]:
    """Return, for each type of value, a flag for each field that holds values of that type."""
    types = [_plain_type(dtype) if size else None for dtype, size in specs]
    return {
        wanted: [dtype is not None and dtype == wanted for dtype in types]
        for wanted in dict.fromkeys(types)
        if wanted is not None
    }


@lru_cache(maxsize=4)
def _lay_out(
    specs: ArraySpecs, fields: tuple[tuple[str, Stored], ...]
) -> tuple[dict[np.dtype[Any], FieldLayout], int]:
    """Return the layout of the stored fields of each type, and the bytes that one frame takes."""
    places, filled = {}, Counter[np.dtype[Any]]()
    for name, (dtype, cells) in zip(Frame._fields, specs, strict=True):
        places[name] = (dtype := _plain_type(dtype)), filled[dtype], cells
        filled[dtype] += cells
    rows, size = defaultdict(list), 0
    for name, stored in fields:
        dtype, start, cells = places[name]
        stored_as, least, most = integer_type(stored.type, stored.wraps)
        per_unit, width = 1 / stored.step if stored.step else 0.0, stored_as.itemsize
        if cells:
            rows[dtype].append(
                (start, cells, size, width, per_unit, least, most, "xy" in stored.shape)
            )
        size += cells * width
    return {dtype: _tabulate(listed) for dtype, listed in rows.items()}, size


def _tabulate(rows: list[tuple[Any, ...]]) -> FieldLayout:
    columns = zip(FieldLayout._fields, zip(*rows, strict=True), strict=True)
    return FieldLayout._make(
        np.array(column, float if name == "per_unit" else np.int32) for name, column in columns
    )


@kernel
def _encode_fields(
    values: NDArray[Any],
    layout: FieldLayout,
    origin: Floats,
    steps: Ints,
    changes: Ints,
    record: Bytes,
) -> None:
    """Write into a zeroed record each value's change from the frame before, byte by byte.

    `values` has a row for each frame. `steps` and `changes` are scratch space.
    """
    frames = len(values)
    for field, cells in enumerate(layout.cells):
        start, bits = layout.start[field], 8 * layout.width[field]
        for cell in range(cells):
            steps[cell] = 0
        for frame in range(frames):
            now = values[frame, start : start + cells]
            if frame and _are_equal(now, values[frame - 1, start : start + cells]):
                continue  # Most fields seldom change.
            _find_changes(now, layout, field, origin, steps, changes)
            for plane in range(layout.width[field]):
                first = (layout.offset[field] + plane * cells) * frames + frame * cells
                _write_plane(changes, bits, plane, record[first : first + cells])


@kernel
def _are_equal(values: NDArray[Any], others: NDArray[Any]) -> bool:
    differ = False
    for cell in range(len(values)):
        differ |= values[cell] != others[cell]
    return not differ


@kernel
def _find_changes(
    values: NDArray[Any],
    layout: FieldLayout,
    field: int,
    origin: Floats,
    steps: Ints,
    changes: Ints,
) -> None:
    """Round one frame's values of a field into `steps`, and note how much each has changed."""
    per_unit, least, most = layout.per_unit[field], layout.least[field], layout.most[field]
    x, y = (origin[0], origin[1]) if layout.is_position[field] else (0.0, 0.0)
    for cell in range(len(values)):
        if per_unit:
            rounded = np.rint((values[cell] - (y if cell & 1 else x)) * per_unit)
            step = np.int32(min(rounded, most) if rounded > least else least)
        else:
            step = np.int32(values[cell])
        changes[cell], steps[cell] = step - steps[cell], step


@kernel
def _write_plane(changes: Ints, bits: int, plane: int, written: Bytes) -> None:
    """Write one byte of each change."""
    for cell in range(len(written)):
        change = np.int64(changes[cell])
        if bits > 8:  # 0, -1, 1, -2 become 0, 1, 2, 3, so that the high bytes are zero.
            change = (change << 1) ^ -((change >> (bits - 1)) & 1)
        written[cell] = (change >> (8 * plane)) & 0xFF


def quantise(frame: Frame, fields: StoredFields, origin: Floats) -> Packed:
    """Round a frame's values to the integer types and precision in which a replay stores them."""
    series = FrameSeries(frame, [])
    packed = expand(series.compress(fields, origin), fields, 1, series.sizes)
    return {name: values[0] for name, values in packed.items()}
