"""Reading and changing a level's document: the plain dicts and lists that its TOML parses to.

A document is never changed in place. Each edit copies only the tables on the path to the value
that it changes, so a step of undo costs little, and another thread may read a document safely.
"""

import itertools
import re
from collections.abc import Callable
from typing import Any

from levels.errors import KeyPath
from levels.schema.lists import TABLE_LISTS

Document = dict[str, Any]
RawTable = dict[str, Any]  # one table of a document, such as a door, not yet validated


def value_at(node: Any, place: KeyPath, default: Any = None) -> Any:
    """Return the value at a path of keys and indices, or `default` if nothing is there."""
    for step in place:
        try:
            node = node[step]
        except (LookupError, TypeError):
            return default
    return node


def with_value(node: Any, place: KeyPath, value: Any) -> Any:
    """Return a copy of `node` with `value` at `place`.

    A value of None removes the key or the item. A list that is left empty is removed too.
    """
    if not place:
        return value
    step: Any = place[0]
    copy: Any = list(node) if isinstance(node, list) else dict(node or {})
    inner = with_value(value_at(copy, (step,)), place[1:], value)
    if inner is not None and (inner != [] or len(place) == 1):
        copy[step] = inner
    elif isinstance(copy, list) or step in copy:
        del copy[step]
    return copy


def with_item(document: Document, place: KeyPath, item: Any) -> tuple[Document, KeyPath]:
    """Return a copy with `item` appended to the list at the path `place`, and the item's path."""
    items = value_at(document, place, [])
    return with_value(document, place, [*items, item]), (*place, len(items))


def floor_ids(document: Document) -> list[str]:
    return [str(floor.get("id")) for floor in document["floors"]]


def floor_key(document: Document, floor: int) -> dict[str, str]:
    """Return the `{"floor": id}` entry that puts a door, a crowd or the like on a floor.

    The first floor is the default, so its entry is empty.
    """
    return {"floor": floor_ids(document)[floor]} if floor else {}


def unused_id(document: Document, prefix: str) -> str:
    """Return the first of "prefix-1", "prefix-2" and so on that nothing in the level has as its id.

    Any number that `prefix` already ends in is dropped first.
    """
    taken = {str(table.get("id")) for path in TABLE_LISTS for table in value_at(document, path, [])}
    stem = re.sub(r"-\d+$", "", prefix)[:70]
    return next(name for n in itertools.count(1) if (name := f"{stem}-{n}") not in taken)


def rename_files(value: Any, rename: Callable[[str, str], str]) -> Any:
    """Return a copy of level data in which each file name is replaced by `rename(key, name)`."""
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        return [rename_files(item, rename) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        key: rename(key, item)
        if key in ("file", "fds") and isinstance(item, str)
        else rename_files(item, rename)
        for key, item in value.items()
    }
