"""The `evacgame fit` command: running a fit and printing its scores."""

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

from components.arrays import Floats
from evacgame.console import compile_engine, progress_bar
from evacgame.fitting.fit import MAX_PARAMETERS, Score, choose_held_out, fit, parse_parameter
from evacgame.fitting.tracked_level import TrackedLevel
from evacgame.fitting.trajectories import Trajectory
from evacgame.workers import open_pool
from levels.errors import InputError
from levels.loading.level import Level


def fit_level(
    level: Level,
    trajectories: list[Trajectory],
    keys: list[str],
    share: float,
    seeds: range,
    rounds: int,
    jobs: int,
) -> list[Score]:
    """Fit the level settings `keys` to the trajectories, and show progress.

    A `share` of the people is held out to test the fit. With no `keys`, the first crowd's speed and
    urge (how much it hurries and pushes) are fitted. A setting that changes nobody's trajectory is
    refused.
    """
    tracked_level = TrackedLevel.build(level, trajectories)
    keys = keys or [f"crowds.{level.table.crowds[0].id}.{key}" for key in ("speed", "urge")]
    if len(keys) > MAX_PARAMETERS:
        raise InputError(f"--vary: more than the limit of {MAX_PARAMETERS} parameters")
    parameters = [
        *{p.key: p for p in (parse_parameter(key, tracked_level) for key in keys)}.values()
    ]
    compile_engine()
    for p in parameters:
        low, high = (tracked_level.distances({p.key: end}, seeds[0]) for end in (p.low, p.high))
        if np.array_equal(low, high):
            raise InputError(
                f"--vary {p.key}: it changes nobody's path, from {p.low:g} to {p.high:g}. "
                "Does it bear on this level, and does anything alert the crowd?"
            )
    expected, done = 2.5 * rounds * (2 * len(parameters) + 3) * len(seeds), 0
    with open_pool(jobs) as pool, progress_bar("Fitting", expected) as update:

        def map_with_progress(
            run: Callable[..., Floats], *arguments: Iterable[Any]
        ) -> Iterator[Floats]:
            nonlocal done
            for result in pool.map(run, *arguments):
                done += 1
                update(min(done, expected), f"run {done:,}")
                yield result

        held_out = choose_held_out(len(trajectories), share, seeds[0])
        return fit(tracked_level, parameters, held_out, seeds, rounds, mapper=map_with_progress)


def print_scores(scores: list[Score], as_json: bool, output: Console) -> None:
    """Print each model's error as JSON, or as a table followed by the fit's --set options."""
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
