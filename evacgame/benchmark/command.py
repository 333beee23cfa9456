"""Running the benchmark and tabulating it. Each scene gets a process, to measure its memory."""

import multiprocessing
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from rich.console import RenderableType
from rich.table import Table

from components.clock import DT
from evacgame.api import Simulation
from evacgame.benchmark.jupedsim_comparison import JUPEDSIM_STEP, JuPedSimRun, jupedsim_version
from evacgame.benchmark.machine import peak_memory, processor_name
from evacgame.benchmark.phones import measure_class
from evacgame.benchmark.rewind import measure_rewind
from evacgame.benchmark.scaling import SCALED, measure_cost
from evacgame.benchmark.scenes import SCENES, VIEW_SCENES
from evacgame.benchmark.timing import (
    TickTimings,
    measure_fire_cost,
    measure_incident_pace,
    time_ticks,
)
from evacgame.compiling.parts import ALL_PARTS
from evacgame.console import compile_engine, console
from evacgame.ui.app.frame_rate import FrameRateResult, measure_frame_rate
from evacgame.ui.app.tool_stalls import measure_tool_stalls
from evacgame.ui.game.viewer import EYES, ORBIT, PLAN
from levels.errors import InputError, unknown_name_message
from systems.core.threads import thread_count

Result = TypeVar("Result")

CROWD_SIZES = (100, 1000, 10_000, 20_000)  # people, unless --people is given
FIRE_CROWD_SIZE = 2000  # people in the fire benchmark, unless --people is given
OTHER_BENCHMARKS = ("fire", "incident", "tools", "scaling", "rewind", "views", "class")
LARGE_CROWD_SIZE = 10_000  # and in the benchmarks of an incident and of the tools
VIEWS_CROWD_SIZE = 1000  # and in the benchmark of the views
CLASS_CROWD_SIZE = 500  # and in that of a class
# Each view, and the rad/s at which its camera goes round.
TIMED_VIEWS = {
    "Plan": (PLAN, 0.0),
    "3D": (ORBIT, 0.0),
    "3D, turning": (ORBIT, 0.3),
    "First person": (EYES, 0.0),
}
TOOLS_SECONDS = 120  # the length of the level in which the tools are used
WINDOW_SIZE = (1920, 1080)
MIN_LISTED_SHARE = 0.02  # systems that never take more than this share of a tick share one row


class SceneResult(NamedTuple):
    """The measurements of one scene at one crowd size."""

    scene: str
    people: int
    loading: float  # s to load the level and create the simulation
    timings: TickTimings
    jupedsim_paces: list[float]  # simulated seconds a second, at JuPedSim's time step and at ours
    played: FrameRateResult  # the frame rate in the window
    memory: float | None  # the peak in bytes, if it is known


def run_benchmarks(names: list[str], sizes: list[int], seconds: int) -> Iterator[RenderableType]:
    """Run the named benchmarks, or all of them, and yield the text and tables to print."""
    known = [*SCENES, *OTHER_BENCHMARKS]
    for name in names:
        if name not in known:
            raise InputError(unknown_name_message("benchmark", name, known))
    names, sizes, cases = names or known, sorted({*sizes}), []
    compile_engine(ALL_PARTS)
    yield (
        f"{processor_name()}, on {thread_count()} of its threads. "
        f"Each run is {seconds} s, and recorded."
    )
    for scene in (name for name in SCENES if name in names):
        for people in sizes or CROWD_SIZES:
            console.print(f"Timing the {scene} with {people:,} people")
            headless = _run_in_new_process(_measure_headless, scene, people, seconds)
            played = _run_in_new_process(_measure_in_window, scene, people, seconds)
            cases.append(case := SceneResult(scene, people, *headless, *played))
            console.print(f"  {case.timings.pace:.2f} simulated seconds a second")
    if cases:
        yield from (
            _speed_table(cases),
            _tick_cost_table(cases),
            _window_table(cases),
            _system_cost_table(cases),
        )
    if cases and jupedsim_version() is None:
        yield 'JuPedSim is not installed. To compare, install the extra: pip install ".[bench]"'
    for people in (sizes or [FIRE_CROWD_SIZE]) * ("fire" in names):
        extra_cost = measure_fire_cost(people, seconds)
        yield f"With fire and smoke among {people:,} people, a tick takes {extra_cost:+.0%}."
    for people in (sizes or [LARGE_CROWD_SIZE]) * ("incident" in names):
        yield (
            f"With a fire, a barrier and a shut exit, the building of {people:,} people keeps "
            f"{measure_incident_pace(people, seconds):.2f} of its pace."
        )
    for people in (sizes or [LARGE_CROWD_SIZE]) * ("tools" in names):
        yield _tools_table(people)
    if "rewind" in names:
        with tempfile.TemporaryDirectory() as folder:
            yield measure_rewind(Path(folder, "rewind.evac"))
    if "scaling" in names:
        yield _scaling_table()
    for people in (sizes or [VIEWS_CROWD_SIZE]) * ("views" in names):
        yield _views_table(people, seconds)
    for people in (sizes or [CLASS_CROWD_SIZE]) * ("class" in names):
        yield _run_in_new_process(measure_class, people, seconds, WINDOW_SIZE)


def _tools_table(people: int) -> Table:
    """Return the slowest frame that follows the use of each tool, in the building."""
    title = f"\nThe slowest frame after each tool, with {people:,} people"
    table = Table("Tool", title=title, title_justify="left", box=None, min_width=70)
    table.add_column("ms", justify="right")
    for label, seconds in _run_in_new_process(_measure_tools, people).items():
        table.add_row(label, f"{1000 * seconds:.0f}")
    return table


def _measure_tools(people: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        level = SCENES["building"](people, TOOLS_SECONDS)
        return measure_tool_stalls(level, WINDOW_SIZE, Path(folder, "run.evac"))


def _scaling_table() -> Table:
    """Return what each kind of thing costs at its limit, and at a tenth of that."""
    title = "\nTen times as many things, up to their limit"
    table = Table("Things", title=title, title_justify="left", box=None, min_width=70)
    for heading in ("Number", "Loading, s", "Running, s", "Peak memory, MB", "Time, times"):
        table.add_column(heading, justify="right")
    for kind, (most, _) in SCALED.items():
        console.print(f"Timing up to {most:,} {kind}")
        few, many = (_run_in_new_process(measure_cost, kind, n) for n in (most // 10, most))
        ratio = (many.loading + many.running) / (few.loading + few.running)
        for name, count, cost, times in (
            (kind, most // 10, few, ""),
            ("", most, many, f"{ratio:.1f}"),
        ):
            memory = f"{cost.memory / 1e6:.0f}" if cost.memory else "unknown"
            table.add_row(
                name, f"{count:,}", f"{cost.loading:.1f}", f"{cost.running:.1f}", memory, times
            )
    return table


def _views_table(people: int, seconds: int) -> Table:
    """Time each view in each scene, and return a table of frames a second."""
    title = f"\nFrames a second at {WINDOW_SIZE[0]}×{WINDOW_SIZE[1]}, with {people:,} people"
    table = Table("Scene", title=title, title_justify="left", box=None, min_width=70)
    for heading in TIMED_VIEWS:
        table.add_column(heading, justify="right")
    for scene in VIEW_SCENES:
        console.print(f"Timing the views of the {scene}")
        timed = [
            _run_in_new_process(_measure_view, scene, people, seconds, *v)
            for v in TIMED_VIEWS.values()
        ]
        table.add_row(scene, *(f"{played.rate:.0f}" for played in timed))
    return table


def _measure_view(
    scene: str, people: int, seconds: int, view: str, turn_rate: float
) -> FrameRateResult:
    with tempfile.TemporaryDirectory() as folder:
        level, replay = VIEW_SCENES[scene](people, seconds), Path(folder, "run.evac")
        return measure_frame_rate(level, WINDOW_SIZE, replay, view, turn_rate)


def _run_in_new_process(work: Callable[..., Result], *arguments: Any) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def _measure_headless(
    scene: str, people: int, seconds: int
) -> tuple[float, TickTimings, list[float]]:
    """Return a scene's loading time and tick timings with no window, and JuPedSim's speeds.

    Those speeds are in simulated seconds for each second of wall-clock time.
    """
    compile_engine()
    began = time.perf_counter()
    level = SCENES[scene](people, seconds)
    with Simulation(level):
        loading = time.perf_counter() - began
    peers = [JuPedSimRun(level, step) for step in (JUPEDSIM_STEP, DT)] if jupedsim_version() else []
    with tempfile.TemporaryDirectory() as folder:
        timed = time_ticks(level, Path(folder), peers)
    return loading, timed, [peer.pace for peer in peers]


def _measure_in_window(
    scene: str, people: int, seconds: int
) -> tuple[FrameRateResult, float | None]:
    """Return a scene's frame rate in the window, and this process's peak memory."""
    with tempfile.TemporaryDirectory() as folder:
        played = measure_frame_rate(
            SCENES[scene](people, seconds), WINDOW_SIZE, Path(folder, "run.evac")
        )
    return played, peak_memory()


def _build_table(
    title: str, cases: list[SceneResult], columns: dict[str, Callable[[SceneResult], str]]
) -> Table:
    table = Table("Scene", title=f"\n{title}", title_justify="left", box=None, min_width=70)
    for heading in ("People", *columns):
        table.add_column(heading, justify="right")
    for case in cases:
        table.add_row(case.scene, f"{case.people:,}", *(cell(case) for cell in columns.values()))
    return table


def _speed_table(cases: list[SceneResult]) -> Table:
    columns: dict[str, Callable[[SceneResult], str]] = {
        "evacgame": lambda c: f"{c.timings.pace:.2f}"
    }
    if jupedsim_version():
        columns |= {
            f"JuPedSim {jupedsim_version()} at {JUPEDSIM_STEP} s": lambda c: (
                f"{c.jupedsim_paces[0]:.3f}"
            ),
            "Ratio": lambda c: f"{c.timings.pace / c.jupedsim_paces[0]:.1f}",
            f"At {DT} s": lambda c: f"{c.jupedsim_paces[1]:.3f}",
            "Ratio then": lambda c: f"{c.timings.pace / c.jupedsim_paces[1]:.1f}",
        }
    return _build_table("Simulated seconds a second", cases, columns)


def _tick_cost_table(cases: list[SceneResult]) -> Table:
    return _build_table(
        "A tick, in ms. The floor is pymunk's bare Space.step",
        cases,
        {
            "Mean": lambda c: f"{1000 * c.timings.tick:.1f}",
            "1 in 100": lambda c: f"{1000 * c.timings.percentile_99:.0f}",
            "Slowest": lambda c: f"{1000 * c.timings.slowest:.0f}",
            "Floor": lambda c: f"{1000 * c.timings.bare_step:.1f}",
            "Ratio": lambda c: f"{c.timings.tick / c.timings.bare_step:.1f}",
            "Our step": lambda c: f"{1000 * c.timings.our_step:.1f}",
            "Outside it": lambda c: f"{1000 * c.timings.outside_step:.1f}",
        },
    )


def _window_table(cases: list[SceneResult]) -> Table:
    return _build_table(
        f"The window, drawn off screen at {WINDOW_SIZE[0]}×{WINDOW_SIZE[1]} "
        "and asked for real time",
        cases,
        {
            "Frames a second": lambda c: f"{c.played.rate:.0f}",
            "Slowest, ms": lambda c: f"{1000 * c.played.slowest:.0f}",
            "Pace": lambda c: f"{c.played.pace:.2f}",
            "Loading, s": lambda c: f"{c.loading:.1f}",
            "Peak MB": lambda c: "unknown" if c.memory is None else f"{c.memory / 1e6:,.0f}",
        },
    )


def _system_cost_table(cases: list[SceneResult]) -> Table:
    title = "\nEach system's part of a tick, in ms, by scene and thousands of people"
    table = Table(
        "", title=title, title_justify="left", box=None, min_width=70, padding=(0, 0, 0, 1)
    )
    for case in cases:
        table.add_column(f"{case.scene[:6]}\n{case.people / 1000:g}", justify="right")
    timings = [case.timings for case in cases]
    notable = [
        name
        for name in timings[0].systems
        if any(timed.systems[name] > MIN_LISTED_SHARE * timed.tick for timed in timings)
    ]
    for name in notable:
        table.add_row(name, *(f"{1000 * timed.systems[name]:.1f}" for timed in timings))
    rest = (timed.tick - sum(map(timed.systems.__getitem__, notable)) for timed in timings)
    table.add_row("the rest", *(f"{1000 * seconds:.1f}" for seconds in rest))
    return table
