"""The `evacgame validate` command: listing cases, or running them and printing the results."""

import json
import sys
from pathlib import Path

from rich.console import Console
from rich.table import Table

from evacgame.console import compile_engine, console, progress_bar
from evacgame.validation import report
from evacgame.validation.case import Case, Verdict
from evacgame.validation.catalogue import select_cases
from evacgame.validation.runner import run_cases
from evacgame.workers import open_pool
from levels.errors import InputError


def list_cases(names: list[str], quick: bool = False) -> Table:
    """Return a table of cases, which lists each one's levels if `names` is given, or counts them.

    It lists their variants if `names` are given, or else counts them.
    """
    table = Table("Case", "What it is", "Variants", box=None)
    table.columns[0].no_wrap = True
    for case in select_cases(names, quick):
        variants = "needs --data"
        if isinstance(case, Case):
            variants = ", ".join(case.levels) if names else f"{len(case.levels)} in all"
        table.add_row(case.name, case.title, variants)
    return table


def validate(
    names: list[str],
    data: Path | None,
    folder: Path | None,
    seed: int,
    jobs: int,
    as_json: bool,
    output: Console,
    cluster: str | None = None,
    quick: bool = False,
) -> bool:
    """Run cases, print the results, write any report to `folder`, and return True if none miss."""
    cases = select_cases(names, quick)
    if data is not None and not data.is_dir():
        raise InputError(f"{data}: no such folder; --data needs the folder of the tracks")
    if folder is not None:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder}: it is in use; --report needs a new or an empty folder")
        folder.mkdir(parents=True, exist_ok=True)
    if cluster is None:
        compile_engine()
    with open_pool(jobs, cluster, console.print) as pool, progress_bar("Validating", 1.0) as update:
        outcomes = run_cases(
            cases,
            data,
            pool,
            seed,
            lambda done, total: update(done / total, f"run {done:,} of {total:,}"),
            one_seed=quick,
        )
    if as_json:
        sys.stdout.write(json.dumps(report.as_json(outcomes), indent=2) + "\n")
    else:
        output.width = output.width if output.is_terminal else 180
        output.print(report.as_table(outcomes))
    if folder is not None:
        report.write_report(outcomes, folder)
    console.print(report.format_tally(outcomes))
    return all(outcome.verdict != Verdict.MISS for outcome in outcomes)
