"""Edits that change several values of a level's parsed TOML document. Each returns a new one."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Floats
from evacgame.ui.editor.model.floor_plan import Element, FloorPlan
from evacgame.ui.editor.model.geometry import GeometryType, Transform
from evacgame.ui.editor.model.kind import FLOOR_SHAPES, Kind, Kinds, Placement
from levels import limits
from levels.editing.document import (
    Document,
    RawTable,
    floor_ids,
    floor_key,
    unused_id,
    value_at,
    with_item,
    with_value,
)
from levels.errors import InputError, KeyPath
from levels.importing.result import rounded
from levels.schema.shapes import flatten_geometry, overlap, polygons_of, shape_to_value

STOREY_HEIGHT = 3  # m between floors whose elevation is not given


def transform_elements(
    document: Document, elements: Iterable[Element], transform: Transform, degrees: float = 0
) -> Document:
    """Move every point of some elements.

    If `transform` rotates them, give its `degrees` too, for directions that are stored as angles.
    """
    for element in elements:
        for part in element.parts:
            document = with_value(document, part.place, part.transform(transform))
        if degrees and element.table:
            for key in _direction_keys(element):
                if isinstance(angle := element.table.get(key), int | float):
                    document = with_value(document, (*element.place, key), (angle + degrees) % 360)
    return document


def _direction_keys(element: Element) -> list[str]:
    types = element.kind.geometry_keys(element.table)
    return [key for key in types if types[key] is GeometryType.DIRECTION]


def centre_of(elements: Iterable[Element]) -> Floats:
    """Return the centre of the bounding box of some elements."""
    bounds = shapely.total_bounds([element.geometry for element in elements])
    return np.asarray(bounds.reshape(2, 2).mean(axis=0))


def rename_references(node: Any, keys: Collection[str], old: str, new: str) -> Any:
    """Replace the id `old` with `new` in every setting that `keys` names, however deeply nested."""

    def rename(value: Any) -> Any:
        if isinstance(value, list):
            return [rename(item) for item in value]
        if isinstance(value, dict) and "route" in value and "share" in value:
            return value | {"route": rename(value["route"])}
        if isinstance(value, dict) and not isinstance(value.get("where"), list):
            return {rename(name): weight for name, weight in value.items()}  # weights, by id
        return new if value == old else value

    def descend(value: Any) -> Any:
        if isinstance(value, dict):
            return {k: rename(v) if k in keys else descend(v) for k, v in value.items()}
        if isinstance(value, list) and any(isinstance(item, dict) for item in value):
            return [descend(item) for item in value]
        return value

    return descend(node)


def delete(document: Document, kinds: Kinds[Kind], places: Iterable[KeyPath]) -> Document:
    """Delete the values at some key paths in the level. A floor takes all that is on it too."""
    deleted = set(places)
    for floor in [place[1] for place in deleted if place[0] == "floors" and len(place) == 2]:
        if len(document["floors"]) == 1:
            raise InputError("A level needs a floor, so its only one cannot be deleted.")
        name = floor_ids(document)[int(floor)]
        for place, kind, table in kinds.placed_tables(document):
            floors = kind.floors_of(document, table)
            # A lift stays if it still serves two floors, and its destination is one of them.
            is_lift = kind.placement is Placement.MANY_FLOORS
            if is_lift and len(set(floors)) > 2 and floor != floors[-1]:
                served = [other for other in table.get("floors", []) if other != name]
                document = with_value(document, (*place, "floors"), served or None)
            elif kind.belongs_to_a_floor(table) and floor in floors:
                deleted.add(place)
    # Later items go first, so that the indices of the rest stay right.
    for place in sorted(deleted, key=lambda p: [(isinstance(s, int), s) for s in p], reverse=True):
        document = with_value(document, place, None)
    return document


def add_floor(document: Document, kinds: Kinds[Kind], copy_of: int | None = None) -> Document:
    """Add a floor on top: an empty floor, or a copy of another floor's walls and doors."""
    floors = document["floors"]
    if len(floors) >= limits.FLOORS:
        raise InputError(f"A level has at most {limits.FLOORS} floors.")
    floor: RawTable = {} if copy_of is None else dict(floors[copy_of])
    floor["id"] = name = unused_id(document, "floor")
    if any("elevation" in other for other in floors):
        heights = [other.get("elevation", STOREY_HEIGHT * n) for n, other in enumerate(floors)]
        highest = max((h for h in heights if isinstance(h, int | float)), default=0)
        floor["elevation"] = highest + STOREY_HEIGHT
    copied = [
        (kind, table)
        for _, kind, table in kinds.placed_tables(document)
        if kind.copied_with_floor and kind.floors_of(document, table) == [copy_of]
    ]
    document = with_item(document, ("floors",), floor)[0]
    for kind, table in copied:
        new_id = {"id": unused_id(document, kind.id_prefix)} if kind.id_prefix else {}
        document = with_item(document, kind.path, table | new_id | {"floor": name})[0]
    return document


def add_open_floor(plan: FloorPlan, area: Geometry, document: Document | None = None) -> Document:
    """Add an area to a floor's `walkable` shape, and return the edited level document.

    The edit is made to `document` if that is given, or else to the one that `plan` shows.
    """
    joined = shapely.union_all([*plan.shapes("walkable"), area])
    place = ("floors", plan.floor, "walkable")
    changed: Document = with_value(document or plan.document, place, shape_to_value(joined))
    return changed


def erase(plan: FloorPlan, area: Geometry) -> Document:
    """Cut an area out of walls, blocks and furniture or, if it meets none, out of `walkable`."""
    document = plan.document
    for key in ("obstacles", "furniture", "walls"):
        before, kept = document["floors"][plan.floor].get(key, []), []
        for n, value in enumerate(before):
            element = plan.by_place.get(("floors", plan.floor, key, n))
            if element is None or not shapely.intersects(element.geometry, area):
                kept.append(value)
                continue
            left = flatten_geometry(shapely.difference(element.geometry, area))
            if element.main_part.type.is_line:
                kept += [
                    rounded(shapely.get_coordinates(p)) for p in left if shapely.length(p) > 0.01
                ]
            else:
                kept += [shape_to_value(piece) for piece in left if shapely.area(piece) > 1e-3]
        if kept != before:
            document = with_value(document, ("floors", plan.floor, key), kept or None)
    if document is not plan.document:
        return document
    for ground in plan.of_kind("walkable"):
        if shapely.area(overlap(ground.geometry, area)):
            parts = polygons_of(shapely.difference(ground.geometry, area))
            parts = [part for part in parts if part.area > 1e-3]
            rest = shape_to_value(shapely.MultiPolygon(parts)) if parts else None
            document = with_value(document, ground.place, rest)
    return document


@dataclass(frozen=True)
class Clipboard:
    """Elements that have been copied, with the document and the floor that they came from."""

    document: Document
    elements: list[Element]
    floor: int


def paste(plan: FloorPlan, clipboard: Clipboard, shift: Floats) -> tuple[Document, list[KeyPath]]:
    """Add copied elements to a floor, moved by `shift` metres. Also return their new key paths."""
    moved = transform_elements(clipboard.document, clipboard.elements, lambda p: p + shift)
    document = plan.document
    places: list[KeyPath] = []
    for element in clipboard.elements:
        kind, value = element.kind, value_at(moved, element.place)
        place: KeyPath = ("floors", plan.floor, kind.key)
        if kind.key == "walkable":
            area = shapely.transform(element.geometry, lambda points: points + shift)
            document = add_open_floor(plan, area, document)
        elif kind.placement is Placement.FLOOR_SHAPE:
            document, place = with_item(document, place, value)
        else:
            table = _copy_to_floor(document, kind, value, clipboard, plan.floor)
            document, place = with_item(document, kind.path, table)
        places.append(place)
    return document, places


def _copy_to_floor(
    document: Document, kind: Kind, table: RawTable, clipboard: Clipboard, floor: int
) -> RawTable:
    """Return a copy of an element's TOML table, with an unused id and moved to `floor`."""
    table = table | ({"id": unused_id(document, str(table["id"]))} if "id" in table else {})
    if kind.placement is Placement.BETWEEN_FLOORS:  # both ends move by the same number of floors
        ids = floor_ids(document)
        ends = [end + floor - clipboard.floor for end in kind.floors_of(clipboard.document, table)]
        if all(0 <= end < len(ids) for end in ends):
            table |= {"from": ids[ends[0]], "to": ids[ends[1]]}
    elif kind.placement is not Placement.MANY_FLOORS:
        table = {key: v for key, v in table.items() if key != "floor"} | floor_key(document, floor)
    return table


def merge_import(
    document: Document, kinds: Kinds[Kind], floor: int, imported: Document
) -> Document:
    """Replace a floor's walls, doors and exits with an imported plan's, and add the rest of it."""
    replaced = [
        place
        for place, kind, table in kinds.placed_tables(document)
        if kind.replaced_by_import and kind.floors_of(document, table) == [floor]
    ]
    document = delete(document, kinds, replaced)
    kept = {k: v for k, v in document["floors"][floor].items() if k not in FLOOR_SHAPES}
    drawn = {key: value for key, value in imported["floors"][0].items() if key != "id"}
    document = with_value(document, ("floors", floor), kept | drawn)
    for key in ("name", "description", "duration"):
        if key in imported and key not in document:
            document = with_value(document, (key,), imported[key])
    new_ids = {}
    for _, kind, table in kinds.placed_tables(imported):
        if kind.holds_events:
            continue
        if kind.placement is Placement.BETWEEN_FLOORS:
            table = table | {"from": floor_ids(document)[floor]}
        else:
            table = table | floor_key(document, floor)
        if "id" in table:
            name = table["id"]
            taken = any(other.get("id") == name for _, _, other in kinds.placed_tables(document))
            new_ids[name] = table["id"] = unused_id(document, name) if taken else name
        table |= {"exit": new_ids[table["exit"]]} if "exit" in table else {}
        table |= {"knows": [new_ids[name] for name in table["knows"]]} if "knows" in table else {}
        document = with_item(document, kind.path, table)[0]
    return document
