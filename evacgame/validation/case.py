"""What a validation case is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from levels.level import Level

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from evacgame.simulation import Simulation

Document = dict[str, Any]  # a level, with a file's keys
Results = dict[str, list[Any]]  # by variant: what was measured on each seed


class Verdict(StrEnum):
    PASS = "pass"
    MISS = "miss"
    SHOWN = "shown"  # set beside the reference, which gives no criterion
    NOT_RUN = "not run"


@dataclass(frozen=True)
class Check:
    what: str
    ours: str
    reference: str
    criterion: str
    verdict: Verdict


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    levels: Mapping[str, Document | Level]  # by variant
    measure: Callable[["Simulation"], Any]  # runs one seed of one variant, in another process
    judge: Callable[[Results], list[Check]]
    seeds: int = 5
    plot: Callable[["Figure", Results], None] | None = None


@dataclass(frozen=True)
class DataCase:
    """A case that is made from other people's tracks, which do not ship with the product."""

    name: str
    title: str
    build: Callable[[Path], Case]


def check(what: str, ours: str, reference: str, criterion: str, met: object) -> Check:
    return Check(what, ours, reference, criterion, Verdict.PASS if met else Verdict.MISS)


def shown(what: str, ours: str, reference: str = "") -> Check:
    return Check(what, ours, reference, "", Verdict.SHOWN)


def spread(values: ArrayLike, places: int = 1, unit: str = "") -> str:
    """A mean, with the least and the greatest if they differ."""
    numbers = np.asarray(values, float)
    mean, low, high = (f"{f(numbers):.{places}f}" for f in (np.mean, np.min, np.max))
    return f"{mean} {unit}".strip() + ("" if low == high else f" ({low} to {high})")


def series(values: Sequence[float] | ArrayLike, places: int = 1, unit: str = "") -> str:
    listed = ", ".join(f"{value:.{places}f}" for value in np.asarray(values, float).tolist())
    return f"{listed} {unit}".strip()


def rises(values: ArrayLike) -> bool:
    """Whether each value along the first axis is above the one before, in every column."""
    return bool((np.diff(np.asarray(values, float), axis=0) > 0).all())
