"""The command line. Exit status: 0 done, 1 a check failed, 2 bad input.

Commands import what they need themselves, so that none waits for another's libraries.
"""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.table import Table

from evacgame.cli.classes import host
from evacgame.cli.options import (
    Cluster,
    FirstSeed,
    Jobs,
    LevelName,
    Seed,
    Settings,
    load_with_warnings,
)
from evacgame.cli.plans import edit, import_plan, schema
from evacgame.cli.replays import export, replay, report, video
from evacgame.cli.studies import study
from evacgame.console import compile_engine, console, progress_bar, tolerate_any_encoding
from evacgame.version import __version__
from levels.errors import InputError

if TYPE_CHECKING:
    from evacgame.api import Simulation
    from levels.loading.level import Level

DEFAULT_LEVEL = "club"

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
output = Console(markup=False, highlight=False, emoji=False)


@app.callback(invoke_without_command=True)
def evacgame(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """A real-time evacuation game with a research-grade crowd. With no command, it opens.

    It is a tool for teaching and research, and certifies no building.
    """
    if version:
        output.print(f"evacgame {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        from evacgame.ui.widgets.display import has_screen

        if has_screen():
            from evacgame.ui.app.window import App

            App.for_home().run()
        else:
            play()


@app.command()
def play(level: LevelName = DEFAULT_LEVEL, seed: Seed = 1, settings: Settings = None) -> None:
    """Play a level in the window, or headless if there is no screen."""
    loaded = load_with_warnings(level, settings)
    from evacgame.ui.widgets.display import has_screen

    if has_screen():
        from evacgame.ui.app.window import App

        App.for_level(loaded, seed).run()
    else:
        from evacgame.common.folders import unused_path

        console.print(f"There is no screen, so {loaded.name} runs headless.")
        _run_in_locked_folder(loaded, seed, unused_path("runs", loaded.name), force=False)


@app.command()
def run(
    level: LevelName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    seed: Seed = 1,
    settings: Settings = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite earlier results.")] = False,
) -> None:
    """Run a level headless, and write a summary, a row for each person, tracks and a replay."""
    _run_in_locked_folder(load_with_warnings(level, settings), seed, out, force)


for command in (host, replay, report, video, export, study, edit, schema):
    app.command()(command)
app.command("import")(import_plan)


@app.command()
def levels() -> None:
    """List the bundled levels."""
    from levels.loading.level import load_bundled

    table = Table("Level", "People", "Description", box=None)
    table.columns[0].no_wrap, table.columns[1].justify = True, "right"
    for name, level in load_bundled().items():
        table.add_row(name, f"{level.people:,}", level.description)
    output.print(table)


@app.command()
def check(level: LevelName, settings: Settings = None) -> None:
    """Find a level's mistakes without running it."""
    from levels.loading.behaviour_checks import check_behaviour_names, tables_with_behaviours
    from levels.loading.level import as_input_error
    from levels.loading.warnings import format_plan_warnings
    from levels.population.placement import place_people

    loaded = load_with_warnings(level, settings)
    with as_input_error(loaded.source):
        place_people(loaded.crowds, 1, {})
        for table in tables_with_behaviours(loaded.table):
            check_behaviour_names(table, ())
    for warning in format_plan_warnings(loaded):
        console.print(f"Warning: {warning}")
    if calculation := loaded.fds_results:
        for slices, peak in zip(calculation.slices, calculation.peaks, strict=True):
            console.print(
                f"FDS {calculation.version}, floor {loaded.site.floors[slices.floor].id}, "
                f"{peak.height:g} m up: smoke peaks at {peak.extinction:.2f}/m, at "
                f"({peak.where[0]:.2f}, {peak.where[1]:.2f}) and {peak.time:.1f} s."
            )
    area, who = loaded.site.walkable_area(), "person" if loaded.people == 1 else "people"
    exits = ", ".join(loaded.site.exit_ids)
    console.print(f"{level} can be run: {loaded.people:,} {who} on {area:,.0f} m²; exits: {exits}.")


@app.command()
def validate(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Cases, or imo, rimea or nist. Default: all."),
    ] = None,
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder of outside tracks.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")] = False,
    listing: Annotated[bool, typer.Option("--list", help="List the cases and run none.")] = False,
    report: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write the table and plots to a new folder."),
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Use one seed, and only the standards and experiments.")
    ] = False,
    seed: FirstSeed = 1,
    jobs: Jobs = 0,
    cluster: Cluster = None,
) -> None:
    """Compare evacgame with standards, experiments and papers. `play NAME` shows a case."""
    from evacgame.validation import command

    names = names or []
    if listing:
        output.print(command.list_cases(names, quick))
    elif not command.validate(names, data, report, seed, jobs, as_json, output, cluster, quick):
        raise typer.Exit(1)


@app.command()
def fit(
    level: LevelName,
    tracks: Annotated[Path, typer.Argument(metavar="TRACKS", help="Rows of id, frame, x and y.")],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY[=LOW,HIGH]", help="A key to fit. Default: speed and urge."),
    ] = None,
    settings: Settings = None,
    hold_out: Annotated[
        float,
        typer.Option(min=0, max=0.9, metavar="SHARE", help="Of people, kept from the search."),
    ] = 0.3,
    rounds: Annotated[int, typer.Option(min=1, max=200, metavar="N", help="Of the search.")] = 8,
    seed: FirstSeed = 1,
    seeds: Annotated[int, typer.Option(min=1, max=100, metavar="N", help="To average over.")] = 1,
    frame_rate: Annotated[
        float | None, typer.Option(min=0.01, max=1e4, metavar="N", help="If the file gives none.")
    ] = None,
    units: Annotated[
        str | None, typer.Option(metavar="U", help="Of the tracks: m, cm or mm.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")] = False,
    jobs: Jobs = 0,
) -> None:
    """Fit a level's parameters to tracked paths, and report the error beside other models'."""
    from evacgame.fitting import command
    from evacgame.fitting.trajectories import read_trajectories

    if math.isnan(hold_out + (frame_rate or 0)):
        raise InputError("--hold-out and --frame-rate need numbers, not nan")
    loaded, paths = (
        load_with_warnings(level, settings),
        read_trajectories(tracks, frame_rate, units),
    )
    scores = command.fit_level(
        loaded, paths, vary or [], hold_out, range(seed, seed + seeds), rounds, jobs
    )
    command.print_scores(scores, as_json, output)


@app.command()
def bench(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help=(
                "Of square, door, building, fire, incident, tools, scaling, rewind, views and "
                "class."
            ),
        ),
    ] = None,
    people: Annotated[
        list[int] | None,
        typer.Option(min=20, max=50_000, metavar="N", help="In place of the usual crowd sizes."),
    ] = None,
    seconds: Annotated[int, typer.Option(min=1, max=600, metavar="S", help="To simulate.")] = 20,
) -> None:
    """Measure speed and memory, beside JuPedSim if the bench extra is installed."""
    from evacgame.benchmark.command import run_benchmarks

    for part in run_benchmarks(names or [], people or [], seconds):
        output.print(part)


def _run_in_locked_folder(level: "Level", seed: int, out: Path, force: bool) -> None:
    """Lock the output folder, check that nothing would be overwritten, and run the level."""
    from evacgame.common.folders import exclusive_folder

    with exclusive_folder(out):
        from evacgame.cli.headless import check_no_overwrite

        check_no_overwrite(out, force)
        _run_and_report(level, seed, out)


def _run_and_report(level: "Level", seed: int, out: Path) -> None:
    """Run a level headless with a progress bar, and print the outcome."""
    from evacgame.api import Simulation
    from evacgame.cli.headless import explain_people_inside, run_to_folder
    from evacgame.compiling.parts import parts_to_run

    compile_engine(parts_to_run(level))
    simulation = Simulation(level, seed)
    with progress_bar(level.name, 1.0) as update:

        def on_second(simulation: "Simulation") -> None:
            people = len(simulation.world.people)
            gone = int((simulation.world.people.persons.exit >= 0).sum())
            share = max(gone / max(people, 1), simulation.time / level.duration)
            update(share, f"{gone:,} of {people:,} out at {simulation.time:.0f} s")

        summary = run_to_folder(simulation, out, on_second)
    for notice in simulation.commands.notices:
        console.print(f"Warning: {notice}")
    left = f"Incomplete: {summary['inside']:,} of {summary['people']:,} are still inside"
    if summary["evacuation_time"] is not None:
        console.print(f"All {summary['people']:,} are out after {summary['evacuation_time']:g} s.")
    elif summary["safe_time"] is not None:
        console.print(
            f"All {summary['people']:,} are out or sheltered after {summary['safe_time']:g} s."
        )
    elif summary["sim_seconds"] >= level.duration and summary["inside"]:
        console.print(f"{left} at the level's time limit of {level.duration:g} s.")
    elif summary["inside"]:
        console.print(f"{left} after {summary['sim_seconds']:g} s, and cannot walk unaided.")
    for words in explain_people_inside(simulation.world):
        console.print(words)
    if summary["injured"]:
        console.print(f"Injured: {summary['injured']:,}, of whom {summary['dead']:,} died.")
    if summary["stalls"]:
        console.print(
            f"Times that someone gave up a goal for lack of progress: {summary['stalls']:,}."
        )
    for goal in summary.get("goals", ()):
        console.print(f"{'Met' if goal['met'] else 'Missed'}: {goal['goal']}. {goal['why']}")
    console.print(f"The results are in {out}")


def main() -> None:
    tolerate_any_encoding()
    try:
        app(prog_name="evacgame")
    except InputError as error:
        console.print(f"Error: {error}")
        sys.exit(2)
    except OSError as error:
        console.print(f"Error: {error.filename or 'a file'}: {error.strerror or error}")
        sys.exit(2)
