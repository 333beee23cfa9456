"""Splitting a TOML text into statements: headings and keys, each with the comments above it.

tomlkit is not enough for this, because it gathers scattered `[[tables]]` together, and attaches a
comment to the table before it.
"""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass

from levels.writing.formatting import KeyPath

_STRING = r'''"""(?:[^\\]|\\.)*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*\''''
TOKEN = re.compile(rf"{_STRING}|#[^\n]*|[\[\]{{}}\n=]", re.DOTALL)


@dataclass(eq=False)
class Statement:
    """One heading or key of a TOML text, in pieces that join to give its original text."""

    above: str  # the blank lines and comments before the statement
    start: str  # a heading, or a key up to its value
    value: str  # the value's text, which is empty for a heading
    end: str  # any comment, and the line break
    table: KeyPath  # the table that the statement opens, or lies in
    path: KeyPath  # the full path of the key or heading

    @property
    def is_heading(self) -> bool:
        return not self.value

    def __str__(self) -> str:
        return self.above + self.start + self.value + self.end


def split_statements(text: str) -> tuple[list[Statement], str]:
    """Return a text's statements, and the text after the last one.

    The text must be valid TOML, and end with a line break.
    """
    found, above = [], ""
    table: KeyPath = ()
    counts: dict[KeyPath, int] = {}
    for line, equals, comment in _logical_lines(text):
        code = line[:comment].rstrip()
        if not code:
            above += line
            continue
        if equals is None:
            names, table = _parse_dotted_key(code.strip().strip("[]")), ()
            for n, name in enumerate(names, 1):
                table = (*table, name)
                if n == len(names) and code.strip().startswith("[["):
                    counts[table] = counts.get(table, -1) + 1
                table = (*table, counts[table]) if table in counts else table
            found.append(Statement(above, code, "", line[len(code) :], table, table))
        else:
            value, path = code[equals + 1 :].lstrip(), (*table, *_parse_dotted_key(code[:equals]))
            start = code.removesuffix(value)
            found.append(Statement(above, start, value, line[len(code) :], table, path))
        above = ""
    return found, above


def _logical_lines(text: str) -> Iterator[tuple[str, int | None, int | None]]:
    """Yield each statement's text, with the offsets of its equals sign and its trailing comment."""
    begin = depth = 0
    equals = comment = None
    for token in TOKEN.finditer(text):
        mark = token[0]
        depth += (mark in "[{") - (mark in "]}")
        if not depth and mark == "=" and equals is None:
            equals = token.start() - begin
        elif not depth and mark[0] == "#":
            comment = token.start() - begin
        elif not depth and mark == "\n":
            yield text[begin : token.end()], equals, comment
            begin, equals, comment = token.end(), None, None


def _parse_dotted_key(key: str) -> list[str]:
    names, node = [], tomllib.loads(f"{key} = 0")
    while isinstance(node, dict):
        names.append(next(iter(node)))
        node = node[names[-1]]
    return names
