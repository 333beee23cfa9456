"""The errors for bad input, and helpers that word their messages."""

import datetime
import difflib
from collections.abc import Iterable
from typing import Any

KeyPath = tuple[str | int, ...]  # the keys and list indices that lead to a value in a level


class InputError(ValueError):
    """A level, command, replay or option that cannot be used. The message says why."""


class LevelError(Exception):
    """A mistake at one TOML key of a level, raised by code that does not know the level's file."""

    def __init__(self, key_path: KeyPath, cause: str) -> None:
        super().__init__(cause)
        self.key_path, self.cause = key_path, cause


def quote(value: Any) -> str:
    """Return a user's value as short text with no control characters, for use in a message."""
    as_in_toml = isinstance(value, bool | datetime.date | datetime.time)
    text = str(value).lower() if as_in_toml else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def unknown_name_message(what: str, word: Any, valid: Iterable[str]) -> str:
    """Return the message for a name that is not valid, with the closest match or the choices."""
    choices = list(valid)
    nearest = difflib.get_close_matches(str(word)[:100].lower(), choices, n=1, cutoff=0.55)
    if nearest and (
        len(choices) > 4
        or difflib.SequenceMatcher(None, str(word)[:100].lower(), nearest[0]).ratio() > 0.7
    ):
        return f"unknown {what} {quote(word)}; did you mean {quote(nearest[0])}?"
    if not choices:
        return f"unknown {what} {quote(word)}; there are none"
    listed = ", ".join(choices[:50]) + (", ..." if len(choices) > 50 else "")
    return f"unknown {what} {quote(word)}; the choices are {listed}"


def format_point(x: float, y: float) -> str:
    return f"({x:.2f}, {y:.2f})"
