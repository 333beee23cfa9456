"""Parsing `--vary KEY=…`, whose value is a list, a range or a distribution."""

import math
import re
from typing import Any

from levels.errors import InputError, quote, unknown_name_message
from levels.loading.overrides import parse_setting
from levels.schema.quantities import ALIASES, DISTRIBUTION_KEYS

MAX_VALUES = 10_000  # for one key, and also for all keys' combinations
NUMBER_PATTERN = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*"


def parse_vary(words: list[str]) -> dict[str, Any]:
    """Parse --vary options into a list of values, or a distribution, for each level setting."""
    varied: dict[str, Any] = {}
    for given in words:
        key, equals, text = (part.strip() for part in given.partition("="))
        try:
            if not (key and equals and text):
                raise ValueError("expected KEY=A,B, like crowds.guests.count=50,100")
            if key in varied:
                raise ValueError("that key is varied twice")
            varied[key] = (
                _parse_distribution(text) or _parse_range(text) or _parse_values(key, text)
            )
        except ValueError as error:
            raise InputError(f"--vary {quote(given)}: {error}") from None
    return varied


def _parse_distribution(text: str) -> dict[str, Any] | None:
    """Parse text such as "normal(1, 0.5)", or return None if the text has another form."""
    if not (call := re.fullmatch(r"([A-Za-z-]+)\s*\((.*)\)", text)):
        return None
    name = ALIASES.get(call[1].lower(), call[1].lower())
    if name not in DISTRIBUTION_KEYS:
        raise ValueError(unknown_name_message("distribution", call[1], DISTRIBUTION_KEYS))
    names = [*dict.fromkeys([*DISTRIBUTION_KEYS[name][-1], "min", "max"])]
    numbers = [re.fullmatch(NUMBER_PATTERN, word) for word in call[2].split(",")]
    if not all(numbers) or len(numbers) not in (2, len(names)):
        cut = ", and may add min and max" * (len(names) > 2)
        raise ValueError(f"{name} takes {names[0]} and {names[1]}{cut}")
    return {"dist": name} | {key: float(n[1]) for key, n in zip(names, numbers, strict=False) if n}


def _parse_range(text: str) -> list[float] | None:
    """Parse FIRST:LAST:STEP into its values, or return None if the text has another form."""
    if not (ends := re.fullmatch(":".join([NUMBER_PATTERN] * 3), text)):
        return None
    start, stop, step = map(float, ends.groups())
    if not (step > 0 and 0 <= (stop - start) / step < MAX_VALUES):
        raise ValueError(f"FIRST:LAST:STEP must rise, in fewer than {MAX_VALUES:,} steps")
    values = [start + n * step for n in range(math.floor((stop - start) / step + 1e-9) + 1)]
    whole = start.is_integer() and step.is_integer()
    return [int(value) if whole else float(f"{value:.12g}") for value in values]


def _parse_values(key: str, text: str) -> Any:
    """Parse a list of values, which are separated by commas outside brackets and quotes."""
    parts, depth = [""], 0
    for token in re.findall(r""""(?:[^"\\]|\\.)*"|'[^']*'|.""", text, re.DOTALL):
        depth += (token in "[{(") - (token in "]})")
        if token == "," and not depth:
            parts.append("")
        else:
            parts[-1] += token
    if not all(part.strip() for part in parts):
        raise ValueError("a value is missing beside a comma")
    values = [parse_setting(f"{key}={part}")[1] for part in parts]
    alone = len(values) == 1 and isinstance(values[0], dict) and "dist" in values[0]
    return values[0] if alone else values
