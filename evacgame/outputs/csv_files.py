"""Writing a table as CSV, so that a spreadsheet never runs a user's text as a formula."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write a header and rows. Give numbers as numbers, and None for an empty cell."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(
            [escape_formula(c) if isinstance(c, str) else c for c in row] for row in rows
        )


def escape_formula(word: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + word if word.lstrip().startswith(("=", "+", "-", "@")) else word
