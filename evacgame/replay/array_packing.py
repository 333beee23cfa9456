"""Compressing a checkpoint's arrays into one block of a replay file, and unpacking them."""

import math
import zlib

import numpy as np

from components.arrays import NamedArrays
from evacgame.replay.container import DamageError, inflate
from evacgame.replay.records import Checkpoint

MAX_BYTES = 1_000_000_000  # unpacked


def describe_arrays(saved: NamedArrays) -> list[tuple[str, str, tuple[int, ...]]]:
    """Return each array's name, dtype and shape, to be stored as JSON beside the packed bytes."""
    return [(name, array.dtype.str, array.shape) for name, array in saved.items()]


def pack(saved: NamedArrays) -> bytes:
    """Compress arrays, first grouping their values' bytes by position, which packs smaller."""
    planes = [np.ascontiguousarray(a).reshape(-1, 1).view(np.uint8).T for a in saved.values()]
    return zlib.compress(np.concatenate(planes, axis=None).data, 1)


def unpack(checkpoint: Checkpoint, data: bytes) -> NamedArrays:
    sizes = [math.prod(shape) * np.dtype(kind).itemsize for _, kind, shape in checkpoint.arrays]
    if sum(sizes) > MAX_BYTES:
        raise DamageError("it is damaged: a checkpoint is too large")
    raw, saved = np.frombuffer(inflate(data, sum(sizes)), np.uint8), {}
    parts = np.split(raw, np.cumsum(sizes))
    for (name, kind, shape), part in zip(checkpoint.arrays, parts, strict=False):
        planes = part.reshape(np.dtype(kind).itemsize, math.prod(shape))
        saved[name] = planes.T.copy().view(kind).reshape(shape)
    return saved
