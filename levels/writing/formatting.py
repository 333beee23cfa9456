"""Formatting values and tables as the TOML of a level file."""

import textwrap
from typing import Any

import tomlkit

LINE_WIDTH = 100
KeyPath = tuple[str | int, ...]  # the keys and list indices that lead to a value in a document


def format_key(*names: str | int) -> str:
    """Return a dotted TOML key, quoted where needed, and without any list indices."""
    return ".".join(tomlkit.key(name).as_string() for name in names if isinstance(name, str))


def inline(value: Any) -> str:
    """Return a value as TOML on one line."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{format_key(key)} = {inline(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(inline, value))}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return repr(value)
    # tomlkit may spell the escape character in a way that only TOML 1.1 reads.
    parts = tomlkit.item(value).as_string().split("\\\\")
    return "\\\\".join(part.replace("\\e", "\\u001b") for part in parts)


def format_wrapped(value: Any, columns_used: int = 0, indent: str = "") -> str:
    """Return a value as TOML, wrapping a list between items if it does not fit on the line."""
    text = inline(value)
    if columns_used + len(text) <= LINE_WIDTH or not isinstance(value, list):
        return text
    inner = indent + "  "
    if all(len(inline(item)) < 30 for item in value):
        words = " ".join(inline(item).replace(" ", "\0") + "," for item in value)
        lines = textwrap.wrap(words, LINE_WIDTH - len(inner), break_on_hyphens=False)
        rows = [inner + line.replace("\0", " ") for line in lines]
    else:
        rows = [f"{inner}{format_wrapped(item, len(inner) + 1, inner)}," for item in value]
    return "\n".join(["[", *rows, indent + "]"])


def format_assignment(names: KeyPath, value: Any) -> str:
    start = f"{format_key(*names)} = "
    return f"{start}{format_wrapped(value, len(start))}\n"


def has_heading(path: KeyPath, value: Any) -> bool:
    """Return whether a value is written under its own heading, as opposed to inline.

    The level's top-level tables have headings, as do a drill's lists of tables.
    """
    if isinstance(value, dict):
        return len(path) == 1
    tables = isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)
    return tables and path[:-1] in ((), ("drill",)) and path != ("labels",)


def format_section(path: KeyPath, value: Any) -> str:
    """Return a table, or a list of tables, as TOML with its heading and all its contents."""
    if isinstance(value, list):
        return "".join(format_section((*path, n), table) for n, table in enumerate(value))
    name = format_key(*path)
    heading = (
        "" if not path else f"\n[[{name}]]\n" if isinstance(path[-1], int) else f"\n[{name}]\n"
    )
    headed = [key for key, item in value.items() if has_heading((*path, key), item)]
    keys = [format_assignment((key,), item) for key, item in value.items() if key not in headed]
    return "".join([heading, *keys, *(format_section((*path, key), value[key]) for key in headed)])
