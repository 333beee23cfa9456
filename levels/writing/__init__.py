"""Writing a level as TOML, keeping the comments and order of the text that it came from."""

import difflib
import tomllib
from collections import defaultdict
from typing import Any

import tomlkit

from levels.writing.formatting import (
    KeyPath,
    format_assignment,
    format_section,
    format_wrapped,
    has_heading,
    inline,
)
from levels.writing.statements import TOKEN, Statement, split_statements


def to_toml(document: dict[str, Any], original: str = "") -> str:
    """Return a level's document as TOML.

    If the `original` text is given, only the statements whose values have changed are rewritten.
    """
    if not original:
        return format_section((), document)
    before = tomllib.loads(original)
    if before == document:
        return original
    editor = _TomlEditor(original.removesuffix("\n") + "\n")
    editor.update_table((), before, document)
    return editor.text()


def is_same_value(a: Any, b: Any) -> bool:
    """Return whether two values are equal, without treating true as equal to 1."""
    return bool(a == b) and isinstance(a, bool) == isinstance(b, bool)


def match_items(old: list[Any], new: list[Any]) -> dict[int, int]:
    """Map the index of each item in `new` to its index in `old`, even if it has been edited.

    Added items have no entry. The matches keep the order of both lists.
    """
    matcher = difflib.SequenceMatcher(None, [*map(inline, old)], [*map(inline, new)], False)
    pairs: dict[int, int] = {}
    for tag, low, high, first, last in matcher.get_opcodes():
        if tag == "equal":
            pairs |= dict(zip(range(first, last), range(low, high), strict=True))
        elif tag == "replace":
            for n in range(first, last):
                likeness = {m: _similarity(old[m], new[n]) for m in range(low, min(high, low + 50))}
                best = max(likeness, key=lambda m: likeness[m], default=None)
                if best is not None and likeness[best] >= 0.5:
                    pairs[n], low = best, best + 1
    return pairs


def _is_list_of_tables(value: Any) -> bool:
    return isinstance(value, list) and {*map(type, value)} == {dict}


def _similarity(a: Any, b: Any) -> float:
    """Score how alike two items are: the share of keys unchanged, plus 1 if their ids match."""
    if not isinstance(a, dict) or not isinstance(b, dict):
        return 0.5
    shared = sum(key in b and b[key] == value for key, value in a.items()) / max(len(a), 1)
    return shared + ("id" in a and a["id"] == b.get("id"))


class _TomlEditor:
    """Edits a TOML text statement by statement, leaving unchanged statements as they were."""

    def __init__(self, text: str) -> None:
        self._statements, self._tail = split_statements(text)
        self._statements_under: dict[KeyPath, list[Statement]] = defaultdict(list)
        for statement in self._statements:
            for depth in range(len(statement.path) + 1):
                self._statements_under[statement.path[:depth]].append(statement)
        self._deleted: set[Statement] = set()
        # The text to insert after each statement, or at the start for None. Keys go before
        # sections, because a heading would claim the keys that follow it.
        self._added_keys: dict[Statement | None, str] = defaultdict(str)
        self._added_sections: dict[Statement | None, str] = defaultdict(str)

    def text(self) -> str:
        parts = [self._added_keys[None], self._added_sections[None]]
        for statement in self._statements:
            parts += [str(statement)] * (statement not in self._deleted)
            parts += [self._added_keys[statement], self._added_sections[statement]]
        return "".join([*parts, self._tail])

    def update_table(self, path: KeyPath, old: dict[str, Any], new: dict[str, Any]) -> None:
        """Record the edits that turn the TOML table at `path` from `old` into `new`."""
        for key in old.keys() - new.keys():
            self._deleted.update(self._statements_under[*path, key])
        for key, value in new.items():
            if key not in old:
                self._add_value((*path, key), value)
            elif not is_same_value(old[key], value):
                self._update_value((*path, key), old[key], value)

    def _update_value(self, path: KeyPath, old: Any, new: Any) -> None:
        first = self._statements_under[path][0]
        if first.path == path and not first.is_heading:
            first.value = _rewrite_value(first.value, old, new, len(first.start))
        elif isinstance(old, dict) and isinstance(new, dict) and (new or first.path == path):
            self.update_table(path, old, new)
        elif isinstance(old, list) and _is_list_of_tables(new):
            self._update_table_list(path, old, new)
        else:
            self._deleted.update(self._statements_under[path])
            self._add_value(path, new)

    def _update_table_list(self, path: KeyPath, old: list[Any], new: list[Any]) -> None:
        pairs = match_items(old, new)
        for lost in set(range(len(old))) - {*pairs.values()}:
            self._deleted.update(self._statements_under[*path, lost])
        first = self._statements.index(self._statements_under[path][0])
        previous = self._statements[first - 1] if first else None
        for n, table in enumerate(new):
            if n in pairs:
                self.update_table((*path, pairs[n]), old[pairs[n]], table)
                previous = self._statements_under[*path, pairs[n]][-1]
            else:
                self._added_sections[previous] += format_section((*path, n), table)

    def _add_value(self, path: KeyPath, value: Any) -> None:
        holder = path[:-1]
        while holder and not any(
            s.is_heading and s.path == holder for s in self._statements_under[holder]
        ):
            holder = holder[:-1]
        if has_heading(path, value) and holder == path[:-1]:
            last = self._statements_under[holder][-1] if self._statements_under[holder] else None
            self._added_sections[last] += format_section(path, value)
        else:
            own = [
                statement
                for statement in self._statements_under[holder]
                if statement.table == holder
            ]
            self._added_keys[own[-1] if own else None] += format_assignment(
                path[len(holder) :], value
            )


def _rewrite_value(text: str, old: Any, new: Any, columns_used: int) -> str:
    """Return a changed value's text.

    A list that has comments is edited item by item to keep them.
    """
    commented = any(token[0][0] == "#" for token in TOKEN.finditer(text))
    if not (commented and isinstance(old, list) and isinstance(new, list)):
        return format_wrapped(new, columns_used)
    array: Any = tomlkit.value(text)
    pairs = match_items(old, new)
    for lost in sorted(set(range(len(old))) - {*pairs.values()}, reverse=True):
        del array[lost]
    for n, item in enumerate(new):
        if n not in pairs:
            array.insert(n, tomlkit.value(inline(item)))
        elif not is_same_value(old[pairs[n]], item):
            array[n] = tomlkit.value(_rewrite_value(array[n].as_string(), old[pairs[n]], item, 0))
    return str(array.as_string())
