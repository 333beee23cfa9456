"""How a replay stores a series of frames, and unpacking it. `frame_series.py` packs it.

Each field is rounded to whole steps and stored as its change from the frame before. Most changes
are zero or small, so with like bytes put together they compress well.
"""

import math
from collections.abc import Container
from functools import cache
from operator import attrgetter
from typing import Any, get_type_hints

import numpy as np
from numpy.typing import NDArray

from components.arrays import Floats
from components.registry import Index
from components.resources.frame import Frame, Stored
from evacgame.replay.container import DamageError, inflate

MAX_RECORD_BYTES = 500_000_000  # of unpacked frames

StoredFields = dict[str, Stored]  # by name, in the order that a file stores them
Sizes = dict[str, int]  # the length of each axis, such as "people" or "gates"
Packed = dict[str, NDArray[Any]]  # each field's values in whole steps

_NOTES = {
    name: hint.__metadata__ for name, hint in get_type_hints(Frame, include_extras=True).items()
}
# The fields that this version records, as `Frame` declares them.
FRAME_FIELDS: StoredFields = {name: notes[0] for name, notes in _NOTES.items()}
_INDICES = {name: n for name, notes in _NOTES.items() for n in notes if isinstance(n, Index)}
# For each named axis, such as "people": a field that has it, and at what index.
_FIRST_USES = {
    axis: (name, n)
    for name, stored in reversed(FRAME_FIELDS.items())
    for n, axis in enumerate(stored.shape)
}
# This returns the shapes of enough of a frame's arrays to tell whether any axis has changed.
shapes_of = attrgetter(*(f"{name}.shape" for name, _ in _FIRST_USES.values()))


def sizes_of(frame: Frame) -> Sizes:
    """Return the length of each named axis of a frame's arrays, such as "people"."""
    return {axis: getattr(frame, name).shape[n] for axis, (name, n) in _FIRST_USES.items()}


@cache
def integer_type(name: str, wraps: bool = False) -> tuple[np.dtype[Any], int, int]:
    """Return the numpy dtype that a field is stored in, and the range its values are clamped to."""
    dtype = np.dtype("u1" if name == "bool" else name)
    bounds = np.iinfo(np.dtype(np.int32) if wraps else dtype)
    return dtype, bounds.min, bounds.max


def expand(
    data: bytes, fields: StoredFields, frames: int, sizes: Sizes, only: Container[str] | None = None
) -> Packed:
    """Decompress one block of a replay file into an array for each field, with a row per frame."""
    shapes = [
        (frames, *(sizes.get(axis, 0) for axis in stored.shape)) for stored in fields.values()
    ]
    kinds = [integer_type(stored.type)[0] for stored in fields.values()]
    lengths = [math.prod(shape) * kind.itemsize for shape, kind in zip(shapes, kinds, strict=True)]
    if sum(lengths) > MAX_RECORD_BYTES:
        raise DamageError("it is damaged: some frames are too large")
    raw = np.frombuffer(inflate(data, sum(lengths)), np.uint8)
    if len(raw) != sum(lengths):
        raise DamageError("it is damaged: some frames are shorter than they should be")
    series, parts = {}, np.split(raw, np.cumsum(lengths))
    for name, part, shape, kind in zip(fields, parts, shapes, kinds, strict=False):
        if only is not None and name not in only:
            continue
        changes = part.reshape(kind.itemsize, math.prod(shape)).T.copy().view(kind).reshape(shape)
        if kind.itemsize > 1:
            folded = changes.view(f"<u{kind.itemsize}")
            changes = ((folded >> 1) ^ -(folded & 1)).view(kind)
        series[name] = np.cumsum(changes, axis=0, dtype=kind)
    return series


def check_fields(fields: StoredFields) -> None:
    """Raise `DamageError` if a replay declares a known frame field in an unexpected form.

    The axes must match, and so must whether the field holds whole numbers.
    """
    for name in fields.keys() & FRAME_FIELDS.keys():
        stored, declared = fields[name], FRAME_FIELDS[name]
        if stored.shape != declared.shape or (stored.step is None) != (declared.step is None):
            raise DamageError(f"it is damaged: its field {name!r} has the wrong form")


def check_indices(series: Packed, counts: Sizes) -> None:
    """Raise `DamageError` if frames refer to a person, exit or the like that does not exist.

    `counts` has the length of each list that their indices point into.
    """
    for name, index in _INDICES.items():
        if name in series and not index.allows(series[name], counts):
            raise DamageError("it is damaged: a frame refers to something that is not there")


def frame_at(
    series: Packed, index: int, fields: StoredFields, sizes: Sizes, origin: Floats
) -> Frame:
    """Return one frame from a decompressed block. A field that the file lacks takes its default."""
    values = {name: read_field(series, name, index, fields, sizes, origin) for name in FRAME_FIELDS}
    return Frame(**values)


def read_field(
    series: Packed,
    name: str,
    index: int | slice,
    fields: StoredFields,
    sizes: Sizes,
    origin: Floats,
) -> Any:
    """Return one field of one frame, or of a slice of frames, from a decompressed block."""
    declared = FRAME_FIELDS[name]
    values: Any
    whole = np.bool_ if declared.type == "bool" else np.int32
    if name not in series:
        shape = [index.stop] if isinstance(index, slice) else []
        shape += [sizes.get(axis, 0) for axis in declared.shape]
        values = np.full(shape, declared.default, float if declared.step else whole)
    elif (step := fields[name].step) is None:
        values = series[name][index].astype(whole)
    else:  # Dividing gives exactly the number that a time in hundredths was.
        values = series[name][index] / (1 / step)
    return values + origin if "xy" in declared.shape else values
