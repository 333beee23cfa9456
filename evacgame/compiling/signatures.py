"""The list of the kernels (numba functions) that Python code calls, with their argument types.

With the list, kernels can be compiled side by side and before they are called. It is kept in
signatures.json, which `python -m tests.rehearsal` writes. A kernel that is missing from the list
still works: it is compiled when it is first called.
"""

import json
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from numba import types

from systems.core.kernels import KERNELS, Kernel
from systems.core.kernels.tables import TableType

FILE = Path(__file__).with_name("signatures.json")


class Overload(NamedTuple):
    """A numba function with one set of argument types."""

    part: str  # the part of the engine that first needs it
    name: str  # as "module.function"
    signature: tuple[Any, ...]

    @property
    def kernel(self) -> Kernel | None:
        """Return the numba function, or None if it has been renamed since the list was written."""
        try:
            import_module(self.name.rpartition(".")[0])
        except ImportError:
            return None
        return KERNELS.get(self.name)


@cache
def listed_overloads() -> list[Overload]:
    """Read each numba function and set of argument types that signatures.json lists."""
    listed = json.loads(FILE.read_bytes())

    def parse(spelling: str) -> Any:
        """Return the numba type of a named table of arrays, a tuple, a number or an array.

        An array's type is spelt like "float64 2 C".
        """
        name, *rest = spelling.split()
        if spelling in listed["tables"]:
            fields = listed["tables"][spelling]
            return TableType(name, {field: parse(text) for field, text in fields.items()})
        if spelling.startswith("("):
            return types.Tuple([parse(text) for text in spelling[1:-1].split("; ")])
        if rest:
            return types.Array(getattr(types, name), int(rest[0]), rest[1], "readonly" in rest)
        return getattr(types, name)

    return [
        Overload(part, name, tuple(map(parse, arguments.split(", "))))
        for part, calls in listed["parts"].items()
        for name, _, arguments in (call[:-1].partition("(") for call in calls)
    ]


def as_json(overloads: list[Overload]) -> str:
    """Return the text of signatures.json for these numba functions and their argument types."""
    spellings: dict[TableType, str] = {}
    tables: dict[str, dict[str, str]] = {}

    def spell(type_: Any) -> str:
        if isinstance(type_, TableType):
            if type_ not in spellings:
                namesakes = sum(other.table_name == type_.table_name for other in spellings)
                spellings[type_] = type_.table_name + f" {namesakes + 1}" * bool(namesakes)
                tables[spellings[type_]] = {name: spell(t) for name, t in type_.fields.items()}
            return spellings[type_]
        if isinstance(type_, types.BaseTuple):
            return f"({'; '.join(map(spell, type_))})"
        if isinstance(type_, types.Array):
            readonly = "" if type_.mutable else " readonly"
            return f"{spell(type_.dtype)} {type_.ndim} {type_.layout}{readonly}"
        return "boolean" if type_ == types.boolean else str(type_)

    parts: dict[str, list[str]] = {}
    for part, name, signature in overloads:
        parts.setdefault(part, []).append(f"{name}({', '.join(map(spell, signature))})")
    return json.dumps({"parts": parts, "tables": dict(sorted(tables.items()))}, indent=1) + "\n"
