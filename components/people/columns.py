"""Column storage: a table is a named tuple of arrays, with one row a person.

Kernels take whole tables. A person's entity has a `View` of their row in each public table.
"""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, ClassVar, Generic, TypeVar, get_args, get_type_hints

import numpy as np
from numpy.typing import NDArray

from components.arrays import NONE, Ints
from components.registry import Index

Table = TypeVar("Table", bound=tuple[Any, ...])
Value = TypeVar("Value")


@dataclass(frozen=True, init=False)
class Column:
    """The annotation of a per-person array: a new person's value, and the shape of each entry.

    A name in the shape, such as "exits", stands for how many of those the run has.
    """

    fill: float
    shape: tuple[int | str, ...]

    def __init__(self, fill: float, *shape: int | str) -> None:
        object.__setattr__(self, "fill", fill)
        object.__setattr__(self, "shape", shape)


# Columns that hold the row of a person, or the index of an exit or a gate, or else NONE.
OptionalPerson = Annotated[Ints, Column(NONE), Index("people", NONE)]
OptionalExit = Annotated[Ints, Column(NONE), Index("exits", NONE)]
OptionalGate = Annotated[Ints, Column(NONE), Index("gates", NONE)]


@cache
def _declared(table: type) -> dict[str, tuple[type, Column]]:
    """Return the element type and the `Column` annotation of each array in a named tuple."""
    columns = {}
    for name, hint in get_type_hints(table, include_extras=True).items():
        array, *notes = get_args(hint) if hasattr(hint, "__metadata__") else (hint,)
        column = next((note for note in notes if isinstance(note, Column)), Column(0))
        # NDArray[T] has the argument T from numpy 2.5, and a shape and dtype[T] before that.
        element = get_args(array)[-1]
        columns[name] = ((get_args(element) or [element])[0], column)
    return columns


def resized(table: type[Table], old: Table | None, rows: int, **counts: int) -> Table:
    """Return a named tuple of per-person arrays for `rows` people, keeping all that `old` held.

    The counts say how many exits, signs and so on the arrays must have entries for.
    """
    arrays = []
    for name, (dtype, column) in _declared(table).items():
        cell = [counts[size] if isinstance(size, str) else size for size in column.shape]
        kept = getattr(old, name, None)
        if kept is not None and kept.shape == (rows, *cell):
            arrays.append(kept)  # Code that already holds this array can go on using it.
            continue
        array: NDArray[Any] = np.full((rows, *cell), column.fill, dtype)
        if kept is not None:
            array[tuple(slice(size) for size in kept.shape)] = kept
        arrays.append(array)
    return table(*arrays)


class View:
    """One person's entries in a named tuple of per-person arrays. It holds no values of its own."""

    __slots__ = ("_people", "row")
    table: ClassVar[str]

    def __init__(self, people: object, row: int) -> None:
        self._people = people
        self.row = row

    def column(self, name: str) -> NDArray[Any]:
        # Looked up each time, because adding people replaces the arrays.
        array: NDArray[Any] = getattr(getattr(self._people, self.table), name)
        return array


class Field(Generic[Value]):
    """An attribute of a `View` that reads and writes one person's entry in an array.

    By default the array has the attribute's own name.
    """

    def __init__(self, column: str = "") -> None:
        self._name = column

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = self._name or name

    def __get__(self, view: View, owner: type | None = None) -> Value:
        cell = view.column(self._name)[view.row].tolist()
        value: Any = tuple(cell) if isinstance(cell, list) else cell
        return value  # type: ignore[no-any-return]

    def __set__(self, view: View, value: Value) -> None:
        view.column(self._name)[view.row] = value
