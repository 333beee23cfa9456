"""Writing a table as CSV, in which users' words stay words."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Numbers are given as numbers, and None leaves a cell empty."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([as_text(c) if isinstance(c, str) else c for c in row] for row in rows)


def as_text(word: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return "'" + word if word.lstrip().startswith(("=", "+", "-", "@")) else word
