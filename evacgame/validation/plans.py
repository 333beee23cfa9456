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


def flight(
    run: float, rise: float, width: float, before: Geometry, after: Geometry, *crowds: Document
) -> Document:
    """A stair from x = 0 along y = 0, between two floors. The last metre of the second is safe."""
    _, bottom, right, top = shapely.bounds(after).tolist()
    return {
        **level([before], {}, *crowds),
        "floors": [
            {"id": "start", "walkable": before, "elevation": 0},
            {"id": "end", "walkable": after, "elevation": rise},
        ],
        "stairs": [{"id": "stair", "to": "end", "path": [[0, 0], [run, 0]], "width": width}],
        "exits": [{"id": "out", "floor": "end", "area": box(right - 1, bottom, right, top)}],
    }


def small_room(**crowd: Any) -> Document:
    """The standards' room of 8 by 5 m, with a 1 m door in the middle of a short wall."""
    return bottleneck(1.0, 0.2, (8, 5), {"area": box(-8, -2.5, 0, 2.5), **crowd})


def uniform(low: float, high: float) -> Document:
    return {"dist": "uniform", "min": low, "max": high}
