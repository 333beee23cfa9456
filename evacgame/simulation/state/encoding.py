"""Writing components and other small values as JSON, and reading them back by their types."""

import json
from collections.abc import Callable
from dataclasses import is_dataclass
from enum import IntEnum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np
import shapely

from evacgame.simulation.state.inventory import split_hint

# Called with the annotations of a value that has been read, and the value.
OnAnnotated = Callable[[tuple[Any, ...], Any], None]


def _as_json_value(value: Any) -> Any:
    if isinstance(value, shapely.Geometry):
        return shapely.to_wkb(value, hex=True)
    if isinstance(value, np.generic):
        return value.item()
    if is_dataclass(value):
        return vars(value)
    raise TypeError(f"a {type(value).__name__} cannot be part of a run's state")


_ENCODER = json.JSONEncoder(default=_as_json_value, separators=(",", ":"), check_circular=False)


def encode(value: object) -> bytes:
    """Return a value as JSON. Numbers keep every bit, so equal text means equal state."""
    return _ENCODER.encode(value).encode()


def decode(hint: Any, data: Any, on_annotated: OnAnnotated) -> Any:
    """Build a value of a type from parsed JSON. Data of another type raises `ValueError`."""
    kind, notes = split_hint(hint)
    value = _decode_plain(kind, data, on_annotated)
    if notes and value is not None:
        on_annotated(notes, value)
    return value


def _decode_plain(kind: Any, data: Any, on_annotated: OnAnnotated) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):  # The only unions in state are optional values.
        (present,) = (argument for argument in arguments if argument is not NoneType)
        return None if data is None else decode(present, data, on_annotated)
    if origin in (list, tuple) and isinstance(data, list):
        repeats = origin is list or arguments[-1] is ...
        pairs = zip(arguments[:1] * len(data) if repeats else arguments, data, strict=True)
        return origin(decode(hint, item, on_annotated) for hint, item in pairs)
    if origin is dict and isinstance(data, dict):  # JSON has turned every key into text.
        key_type, hint = split_hint(arguments[0])[0], arguments[1]
        return {
            decode(arguments[0], key_type(key), on_annotated): decode(hint, item, on_annotated)
            for key, item in data.items()
        }
    if origin is None:
        if type(data) is kind or (kind is float and type(data) is int):
            return data
        if issubclass(kind, IntEnum):
            return kind(data)
        if issubclass(kind, shapely.Geometry) and isinstance(data, str):
            if (shape := shapely.from_wkb(data, on_invalid="ignore")) is not None:
                return shape
        elif is_dataclass(kind) or hasattr(kind, "_fields"):
            hints = _hints_of(kind)
            items = [data[name] for name in hints] if isinstance(data, dict) else data
            pairs = zip(hints.values(), items, strict=True)
            return kind(*(decode(hint, item, on_annotated) for hint, item in pairs))
    raise ValueError(f"expected {kind}, not {type(data).__name__}")


@cache
def _hints_of(kind: type) -> dict[str, Any]:
    return get_type_hints(kind, include_extras=True)
