"""The `via` key, which assigns people routes by way of doors, stairs and points."""

from typing import Any, NamedTuple

from components.arrays import Point
from levels import limits
from levels.errors import quote
from levels.schema.values import POINT, parse_id, parse_number, parse_point, with_json_schema


class ViaPoint(NamedTuple):
    """A point on an assigned route."""

    where: Point
    floor: str | None  # By default it is on the floor that the route has got to.


class ViaRoute(NamedTuple):
    """An assigned route, and the share of a crowd who take it."""

    places: tuple[str | ViaPoint, ...]  # A string is the id of a door, stair, ramp or escalator.
    share: float


_PLACE = {
    "anyOf": [
        {"type": "string"},
        POINT,
        {"type": "object", "required": ["where"]},
        {"type": "object", "required": ["route", "share"]},
    ]
}
_WEIGHTS = {"type": "object", "additionalProperties": {"type": "number", "minimum": 0}}


@with_json_schema({"anyOf": [*_PLACE["anyOf"], _WEIGHTS, {"type": "array", "items": _PLACE}]})
def parse_via(value: Any) -> tuple[ViaRoute, ...]:
    """Return a crowd's routes, with shares that add up to 1. docs/levels.md lists the forms."""
    if isinstance(value, dict) and "share" in value and "route" in value:
        value = [value]
    if isinstance(value, dict) and not isinstance(value.get("where"), list | tuple):
        weighted = [*value.items()]
    elif isinstance(value, list | tuple) and any(map(_is_weighted_route, value)):
        if not all(
            _is_weighted_route(item) and item.keys() == {"route", "share"} for item in value
        ):
            raise ValueError('write each route as { route = ["a", "b"], share = 0.5 }')
        weighted = [(item["route"], item["share"]) for item in value]
    else:
        weighted = [(value, 1)]
    if len(weighted) > limits.VIA_ROUTES:
        raise ValueError(f"there are more routes than the limit of {limits.VIA_ROUTES}")

    weights = [parse_number(weight, 0, 1e9) for _, weight in weighted]
    if not sum(weights):
        raise ValueError("one route needs a share above 0, as in { north = 0.7, south = 0.3 }")
    return tuple(
        ViaRoute(_parse_route(route), weight / sum(weights))
        for (route, _), weight in zip(weighted, weights, strict=True)
    )


def _is_weighted_route(item: Any) -> bool:
    return isinstance(item, dict) and ("route" in item or "share" in item)


def _parse_route(value: Any) -> tuple[str | ViaPoint, ...]:
    """Return the places of a route, which is given as one place or as a list of them."""
    is_list = isinstance(value, list | tuple)
    if not is_list or (value and all(isinstance(item, int | float) for item in value)):
        value = [value]
    if len(value) > limits.VIA_PLACES:
        raise ValueError(f"a route has more places than the limit of {limits.VIA_PLACES}")
    return tuple(map(_parse_place, value))


def _parse_place(value: Any) -> str | ViaPoint:
    if isinstance(value, str):
        return parse_id(value)
    if isinstance(value, list | tuple):
        return ViaPoint(parse_point(value), None)
    if isinstance(value, dict) and "where" in value and value.keys() <= {"where", "floor"}:
        floor = parse_id(value["floor"]) if "floor" in value else None
        return ViaPoint(parse_point(value["where"]), floor)
    raise ValueError(
        'expected the id of a door or stair, a point, or { where = [4, 2], floor = "first" }, '
        f"not {quote(value)}"
    )
