"""Errors that name the file, the place and the cause."""

import datetime
import difflib
from collections.abc import Iterable
from typing import Any

Place = tuple[str | int, ...]


class InputError(ValueError):
    """A level, command, replay or option that cannot be used. The message says why."""


class LevelFault(Exception):  # noqa: N818
    """A mistake at a place in a level, raised by code that does not know the file."""

    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(cause)
        self.place, self.cause = place, cause


def quoted(value: Any) -> str:
    """A user's value, short and with no control characters, for a message."""
    as_in_toml = isinstance(value, bool | datetime.date | datetime.time)
    text = str(value).lower() if as_in_toml else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def unknown(what: str, word: Any, valid: Iterable[str]) -> str:
    choices = list(valid)
    nearest = difflib.get_close_matches(str(word)[:100].lower(), choices, n=1, cutoff=0.55)
    if nearest and (
        len(choices) > 4
        or difflib.SequenceMatcher(None, str(word)[:100].lower(), nearest[0]).ratio() > 0.7
    ):
        return f"unknown {what} {quoted(word)}; did you mean {quoted(nearest[0])}?"
    if not choices:
        return f"unknown {what} {quoted(word)}; there are none"
    listed = ", ".join(choices[:50]) + (", ..." if len(choices) > 50 else "")
    return f"unknown {what} {quoted(word)}; the choices are {listed}"


def near(x: float, y: float) -> str:
    return f"({x:.2f}, {y:.2f})"
