"""The arguments that several commands share."""

import os
from typing import TYPE_CHECKING, Annotated

import typer

from evacgame.console import console

if TYPE_CHECKING:
    from levels.loading.level import Level

LevelName = Annotated[
    str, typer.Argument(metavar="LEVEL", help="A bundled name, a path, or a validation case.")
]
Seed = Annotated[int, typer.Option(min=0, max=2**63 - 1, metavar="N", help="One seed, one run.")]
Jobs = Annotated[
    int, typer.Option(min=0, max=256, metavar="N", help="Processes; 0 for one a core.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key: crowds.guests.count=50."),
]
FirstSeed = Annotated[int, typer.Option(min=0, max=2**62 - 1, metavar="N", help="The first seed.")]
Cluster = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Of a Dask scheduler, to run on its workers.")
]


def load_with_warnings(level: str, settings: list[str] | None) -> "Level":
    """Load a level or a validation case, apply `--set` options, and print any warnings."""
    from levels.loading.level import load_level
    from levels.loading.overrides import parse_setting
    from levels.loading.source import bundled_names
    from levels.loading.warnings import format_run_warnings

    case = None
    if level not in bundled_names() and not os.path.lexists(level):
        from evacgame.validation.catalogue import find_case_level

        case = find_case_level(level)
    loaded = load_level(case or level, dict(map(parse_setting, settings or [])))
    for warning in format_run_warnings(loaded):
        console.print(f"Warning: {warning}")
    return loaded
