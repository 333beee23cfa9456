"""Calling a kernel quickly, when its arguments have the same types as they had the last time.

Machine code must be given exactly the types that it was compiled for. Checking a dozen arguments
in a loop takes longer than most kernels do with a small crowd. So a function without a loop is
generated for each arrangement of arguments, in the way that `dataclasses` generates methods.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba._dispatcher import compute_fingerprint

from systems.core.kernels.tables import PackedTable

Call = Callable[..., Any]

# Looking a table up among the packed tables of one type both checks its type and finds its words.
TEMPLATE = """
def bind(entry_point, otherwise, expected, {instances}):
    def call({arguments}):
        try:
            {lookups}
            is_usual = compute_fingerprint(({others})) == expected
        except (KeyError, NotImplementedError, ValueError):
            is_usual = False
        return entry_point({packed}) if is_usual else otherwise({arguments})

    return call
"""


def make_shortcut(packed: tuple[Any, ...], entry_point: Call, otherwise: Call) -> Call:
    """Return a function that passes arguments of the same types as `packed` to `entry_point`.

    It passes any other arguments to `otherwise`, as it does a table that has not been packed yet.
    """
    is_table = tuple([isinstance(value, PackedTable) for value in packed])
    others = tuple([value for value in packed if not isinstance(value, PackedTable)])
    instances = [value.instances for value in packed if isinstance(value, PackedTable)]
    bind = shortcut_factory(is_table)
    return bind(entry_point, otherwise, compute_fingerprint(others), *instances)


@cache
def shortcut_factory(is_table: tuple[bool, ...]) -> Callable[..., Call]:
    """Generate the `bind` of `TEMPLATE`, given which of a kernel's arguments are tables."""
    places = range(len(is_table))
    tables = [n for n in places if is_table[n]]
    source = TEMPLATE.format(
        instances=", ".join(f"instances_{n}" for n in tables),
        arguments=", ".join(f"argument_{n}" for n in places),
        lookups="; ".join(f"words_{n} = instances_{n}[id(argument_{n})]" for n in tables),
        others="".join(f"argument_{n}, " for n in places if not is_table[n]),
        packed=", ".join(f"words_{n}" if is_table[n] else f"argument_{n}" for n in places),
    )
    names: dict[str, Any] = {"compute_fingerprint": compute_fingerprint}
    exec(compile(source, "<kernel shortcut>", "exec"), names)
    bind: Callable[..., Call] = names["bind"]
    return bind
