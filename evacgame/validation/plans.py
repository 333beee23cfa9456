"""The pieces that the cases' levels are put together from."""

from collections.abc import Mapping, Sequence
from typing import Any

import shapely
from shapely import Geometry, box

from evacgame.validation.case import Document

ALARM = {"at": 0, "do": "alarm"}


def level(
    walkable: Sequence[Geometry], exits: Mapping[str, Geometry], *crowds: Document, **keys: Any
) -> Document:
    """One floor, a plain alarm at the start, and nothing else set."""
    return {
        "format": 1,
        "duration": 900,
        "floors": [{"id": "ground", "walkable": shapely.union_all(walkable)}],
        "exits": [{"id": name, "area": area} for name, area in exits.items()],
        "crowds": [{"id": f"crowd-{n}", **crowd} for n, crowd in enumerate(crowds, 1)],
        "events": [ALARM],
        **keys,
    }


def bottleneck(
    width: float, length: float, room: tuple[float, float], *crowds: Document, **keys: Any
) -> Document:
    """A room that ends at x = 0, a neck from there along y = 0, and open ground beyond."""
    depth, breadth = room
    yard = box(length, -breadth / 2, length + 4, breadth / 2)
    walkable = [box(-depth, -breadth / 2, 0, breadth / 2), box(0, -width / 2, length, width / 2)]
    way_out = box(length + 3, -breadth / 2, length + 4, breadth / 2)
    return level([*walkable, yard], {"out": way_out}, *crowds, **keys)


def waiting(count: int, breadth: float, density: float, gap: float = 0, **keys: Any) -> Document:
    """A crowd across a room that ends at x = 0, with its front `gap` short of that."""
    area = box(-gap - count / density / breadth, -breadth / 2, -gap, breadth / 2)
    return {"count": count, "area": area, **keys}


def uniform(low: float, high: float) -> Document:
    return {"dist": "uniform", "min": low, "max": high}
