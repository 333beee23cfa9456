"""The level format as a JSON Schema, which text editors and the editor's panel both read."""

from functools import cache
from types import UnionType
from typing import Annotated, Any, Union, cast, get_args, get_origin

from components.building.fire import GROWTH_TIMES
from levels.errors import KeyPath
from levels.schema import LevelTable
from levels.schema.events import EVENTS
from levels.schema.field_descriptions import describe_field
from levels.schema.quantities import ALIASES, DISTRIBUTION_KEYS
from levels.schema.values import JsonSchema, Table, point_list_schema

_NUMBER = {"type": "number"}
_PARAMETERS = [key for ways in DISTRIBUTION_KEYS.values() for way in ways for key in way]
_FILE = {"type": "object", "properties": {"file": {"type": "string"}}, "required": ["file"]}
DEFINITIONS: JsonSchema = {
    "point": {"type": "array", "items": _NUMBER, "minItems": 2, "maxItems": 2},
    "shape": {"anyOf": [point_list_schema(3, 20_000), {"type": "string"}, _FILE]},
    "distribution": {
        "type": "object",
        "properties": {"dist": {"enum": [*DISTRIBUTION_KEYS, "lognormal"]}}
        | dict.fromkeys([*_PARAMETERS, *sorted(ALIASES.keys() - {"lognormal"})], _NUMBER),
        "required": ["dist"],
        "additionalProperties": False,
    },
}
# These defaults are spelt as a file would give them, because the tables hold them in parsed form.
FILE_DEFAULTS = {"profile": "adult", "premovement": 0, "fear": 0, "intimacy": 0.8}
GROWTH_NAMES = {seconds: name for name, seconds in GROWTH_TIMES.items()}


@cache
def level_schema() -> JsonSchema:
    """Return the JSON Schema of a whole level file."""
    event = {
        "type": "object",
        "properties": {"do": {"enum": [*EVENTS]}},
        "required": ["at", "do"],
        "allOf": [
            {"if": {"properties": {"do": {"const": name}}}, "then": table_schema(type_)}
            for name, type_ in EVENTS.items()
        ],
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "An evacgame level",
        **table_schema(LevelTable),
        "definitions": DEFINITIONS | {"event": event},
    }


@cache
def table_schema(table: type[Table]) -> JsonSchema:
    """Return the JSON Schema of one kind of TOML table, with each key's description and default."""
    keys: dict[str, JsonSchema] = {}
    required = []
    for name, field in table.model_fields.items():
        key, default = field.alias or name, FILE_DEFAULTS.get(name, field.default)
        schema = _type_schema(field.annotation, field.metadata)
        # Draft 7 ignores whatever stands beside a reference.
        keys[key] = {"allOf": [schema]} if "$ref" in schema else dict(schema)
        keys[key]["description"] = describe_field(key, field)
        if isinstance(default, bool | int | float | str) and default != "":
            keys[key]["default"] = GROWTH_NAMES[float(default)] if key == "growth" else default
        required += [key] * field.is_required()
    return {
        "type": "object",
        "properties": keys,
        "required": required,
        "additionalProperties": False,
    }


def _type_schema(type_: Any, metadata: Any = ()) -> JsonSchema:
    """Return the JSON Schema of a field, from its validator if it has one, or else its type."""
    for item in metadata:
        if hasattr(item, "func"):
            return dict(item.func.json_schema)
    origin, parts = get_origin(type_), get_args(type_)
    if origin is Annotated:
        return _type_schema(parts[0], parts[1:])
    if origin in (Union, UnionType):
        return _type_schema(parts[0])  # The other type is None, which means a missing key.
    if origin is list:
        return {"type": "array", "items": _type_schema(parts[0])}
    return (
        table_schema(type_)
        if issubclass(type_, Table)
        else {"type": {bool: "boolean", str: "string"}[type_]}
    )


def table_class(key_path: KeyPath) -> type[Table]:
    """Return the pydantic class that validates the TOML table at a path in a level file."""
    type_: Any = LevelTable
    for key in (step for step in key_path if isinstance(step, str)):
        type_ = type_.model_fields[key].annotation
        while get_args(type_):
            type_ = get_args(type_)[0]
    return cast(type[Table], type_)
