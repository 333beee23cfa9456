"""What `evacgame fit` does."""

import json
import math
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
from rich.console import Console
from rich.table import Table

from components.columns import Floats
from evacgame.console import compile_engine, progress
from evacgame.fitting.fit import MOST_VARIED, Score, fit, hold_out, varied
from evacgame.fitting.paths import Tracked
from evacgame.fitting.trial import Trial
from evacgame.workers import pool_of
from levels.errors import InputError
from levels.level import Level


def fit_level(
    level: Level,
    paths: list[Tracked],
    keys: list[str],
    share: float,
    seeds: range,
    rounds: int,
    jobs: int,
) -> list[Score]:
    trial = Trial.of(level, paths)
    keys = keys or [f"crowds.{level.table.crowds[0].id}.{key}" for key in ("speed", "urge")]
    if len(keys) > MOST_VARIED:
        raise InputError(f"--vary: more than the limit of {MOST_VARIED} parameters")
    parameters = [*{p.key: p for p in (varied(key, trial) for key in keys)}.values()]
    compile_engine()
    for p in parameters:
        low, high = (trial.distances({p.key: end}, seeds[0]) for end in (p.low, p.high))
        if np.array_equal(low, high):
            raise InputError(
                f"--vary {p.key}: it changes nobody's path, from {p.low:g} to {p.high:g}. "
                "Does it bear on this level, and does anything alert the crowd?"
            )
    most, done = 2.5 * rounds * (2 * len(parameters) + 3) * len(seeds), 0
    with pool_of(jobs) as pool, progress("Fitting", most) as update:

        def counted(run: Callable[..., Floats], *arguments: Iterable[Any]) -> Iterator[Floats]:
            nonlocal done
            for result in pool.map(run, *arguments):
                done += 1
                update(min(done, most), f"run {done:,}")
                yield result

        held = hold_out(len(paths), share, seeds[0])
        return fit(trial, parameters, held, seeds, rounds, mapper=counted)


def report(scores: list[Score], as_json: bool, output: Console) -> None:
    if as_json:
        rows = [
            {**asdict(s), "held_out": None if math.isnan(s.held_out) else s.held_out}
            for s in scores
        ]
        sys.stdout.write(json.dumps(rows, indent=2) + "\n")
        return
    table = Table("Model", "Fitted to, m", "Held out, m", box=None)
    table.title, table.title_justify = "Mean distance from the tracks", "left"
    for column in table.columns[1:]:
        column.justify = "right"
    for score in scores:
        table.add_row(
            score.model,
            *("" if math.isnan(e) else f"{e:.3f}" for e in (score.fitted, score.held_out)),
        )
    output.print(table)
    flags = (
        f"--set {shlex.quote(f'{key}={value:g}')}" for key, value in scores[0].settings.items()
    )
    output.print("To use the fit: " + " ".join(flags), soft_wrap=True)
