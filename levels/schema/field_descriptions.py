"""Descriptions of the keys that many TOML tables share, for text editors and the level editor.

Any other key carries its own, as `Field(description=...)`. docs/levels.md describes keys in full.
"""

from pydantic.fields import FieldInfo

SHARED_DESCRIPTIONS = {
    "id": "Its name, by which other things refer to it",
    "where": "Its place",
    "area": "The shape that it covers",
    "line": "Its two ends",
    "to": "The floor that it leads to",
    "width": "In metres",
    "speed": "In metres a second",
    "facing": "Degrees anticlockwise from east, or a point",
    "like": "What it takes its other values from",
    "fuel": "What burns",
    "peak": "Its greatest power, in kW",
    "burns_for": "Seconds until its fuel is spent",
    "radius": "In metres",
    "exit": "An exit that they are told to use",
    "behaviours": "The share who have each, such as { leave-jam = 0.5 }",
    "at": "The second at which it happens",
    "says": "The message",
    "target": "What it acts on, by id",
    "about": "The exit that it is about",
    "person": "Their number, from 1",
    "towards": "A point to walk straight at",
}


def describe_field(key: str, field: FieldInfo) -> str:
    """Return the field's own description, or else the shared description of its key."""
    return field.description or SHARED_DESCRIPTIONS[key]
