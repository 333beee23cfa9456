"""Running the benchmark's cases, each in a process of its own so that its memory is its own."""

import multiprocessing
import platform
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from rich.console import RenderableType
from rich.table import Table

from components.clock import DT
from evacgame.benchmark.peer import DEFAULT_STEP, Peer, peer_version
from evacgame.benchmark.rewind import rewind_figures
from evacgame.benchmark.scenes import SCENES
from evacgame.benchmark.timing import Timed, cost_of_fire, time_ticks
from evacgame.console import compile_engine, console
from evacgame.simulation import Simulation
from evacgame.warmup import warm_up
from evacgame.window.measure import Played, play
from levels.errors import InputError, unknown
from systems.threads import threads

Result = TypeVar("Result")

SIZES, BURNING = (1000, 10_000, 20_000), 2000  # people
OTHERS = ("fire", "rewind")
WINDOW = (1920, 1080)
NOTABLE = 0.02  # of a tick: systems that never take more are summed


class Case(NamedTuple):
    scene: str
    people: int
    loading: float  # s
    timed: Timed
    peers: list[float]  # simulated seconds a second, at its own step and at ours
    played: Played
    memory: float | None  # bytes


def benchmark(names: list[str], sizes: list[int], seconds: int) -> Iterator[RenderableType]:
    known = [*SCENES, *OTHERS]
    for name in names:
        if name not in known:
            raise InputError(unknown("benchmark", name, known))
    names, sizes, cases = names or known, sorted({*sizes}), []
    compile_engine()
    yield f"{_processor()}, on {threads()} of its threads. Each run is {seconds} s, and recorded."
    for scene in (name for name in SCENES if name in names):
        for people in sizes or SIZES:
            console.print(f"Timing the {scene} with {people:,} people")
            headless = _apart(_headless, scene, people, seconds)
            played = _apart(_in_the_window, scene, people, seconds)
            cases.append(case := Case(scene, people, *headless, *played))
            console.print(f"  {case.timed.pace:.2f} simulated seconds a second")
    if cases:
        yield from (_speeds(cases), _costs(cases), _window(cases), _systems(cases))
    if cases and peer_version() is None:
        yield 'JuPedSim is not installed. To compare, install the extra: pip install ".[bench]"'
    with tempfile.TemporaryDirectory() as folder:
        for people in (sizes or [BURNING]) * ("fire" in names):
            dearer = cost_of_fire(people, seconds, Path(folder))
            yield f"With fire and smoke among {people:,} people, a tick takes {dearer:+.0%}."
        if "rewind" in names:
            yield rewind_figures(Path(folder, "rewind.evac"))


def _apart(work: Callable[..., Result], *arguments: Any) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def _headless(scene: str, people: int, seconds: int) -> tuple[float, Timed, list[float]]:
    warm_up()
    began = time.perf_counter()
    level = SCENES[scene](people, seconds)
    with tempfile.TemporaryDirectory() as folder, Simulation(level) as simulation:
        loading = time.perf_counter() - began
        peers = [Peer(level, step) for step in (DEFAULT_STEP, DT)] if peer_version() else []
        timed = time_ticks(simulation, Path(folder, "run.evac"), peers)
    return loading, timed, [peer.pace for peer in peers]


def _in_the_window(scene: str, people: int, seconds: int) -> tuple[Played, float | None]:
    with tempfile.TemporaryDirectory() as folder:
        played = play(SCENES[scene](people, seconds), WINDOW, Path(folder, "run.evac"))
    return played, _peak_memory()


def _table(title: str, cases: list[Case], columns: dict[str, Callable[[Case], str]]) -> Table:
    table = Table("Scene", title=f"\n{title}", title_justify="left", box=None, min_width=70)
    for heading in ("People", *columns):
        table.add_column(heading, justify="right")
    for case in cases:
        table.add_row(case.scene, f"{case.people:,}", *(cell(case) for cell in columns.values()))
    return table


def _speeds(cases: list[Case]) -> Table:
    columns: dict[str, Callable[[Case], str]] = {"evacgame": lambda c: f"{c.timed.pace:.2f}"}
    if peer_version():
        columns |= {
            f"JuPedSim {peer_version()} at {DEFAULT_STEP} s": lambda c: f"{c.peers[0]:.3f}",
            "Ratio": lambda c: f"{c.timed.pace / c.peers[0]:.1f}",
            f"At {DT} s": lambda c: f"{c.peers[1]:.3f}",
            "Ratio then": lambda c: f"{c.timed.pace / c.peers[1]:.1f}",
        }
    return _table("Simulated seconds a second", cases, columns)


def _costs(cases: list[Case]) -> Table:
    return _table(
        "A tick, in ms. The floor is pymunk's bare Space.step",
        cases,
        {
            "Mean": lambda c: f"{1000 * c.timed.tick:.1f}",
            "1 in 100": lambda c: f"{1000 * c.timed.slow:.0f}",
            "Slowest": lambda c: f"{1000 * c.timed.slowest:.0f}",
            "Floor": lambda c: f"{1000 * c.timed.floor:.1f}",
            "Ratio": lambda c: f"{c.timed.tick / c.timed.floor:.1f}",
            "Our step": lambda c: f"{1000 * c.timed.step:.1f}",
            "Outside it": lambda c: f"{1000 * c.timed.outside:.1f}",
        },
    )


def _window(cases: list[Case]) -> Table:
    return _table(
        f"The window, drawn off screen at {WINDOW[0]}×{WINDOW[1]} and asked for real time",
        cases,
        {
            "Frames a second": lambda c: f"{c.played.rate:.0f}",
            "Slowest, ms": lambda c: f"{1000 * c.played.slowest:.0f}",
            "Pace": lambda c: f"{c.played.pace:.2f}",
            "Loading, s": lambda c: f"{c.loading:.1f}",
            "Peak MB": lambda c: "unknown" if c.memory is None else f"{c.memory / 1e6:,.0f}",
        },
    )


def _systems(cases: list[Case]) -> Table:
    title = "\nEach system's part of a tick, in ms, by scene and thousands of people"
    table = Table(
        "", title=title, title_justify="left", box=None, min_width=70, padding=(0, 0, 0, 1)
    )
    for case in cases:
        table.add_column(f"{case.scene[:6]}\n{case.people / 1000:g}", justify="right")
    timings = [case.timed for case in cases]
    notable = [
        name
        for name in timings[0].systems
        if any(timed.systems[name] > NOTABLE * timed.tick for timed in timings)
    ]
    for name in notable:
        table.add_row(name, *(f"{1000 * timed.systems[name]:.1f}" for timed in timings))
    rest = (timed.tick - sum(map(timed.systems.__getitem__, notable)) for timed in timings)
    table.add_row("the rest", *(f"{1000 * seconds:.1f}" for seconds in rest))
    return table


def _peak_memory() -> float | None:
    # Linux's other figure, below, would count the parent process's peak too.
    if kilobytes := _listed("/proc/self/status", "VmHWM"):
        return 1024.0 * int(kilobytes.split()[0])
    if sys.platform == "darwin":
        import resource

        return float(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    return None


def _processor() -> str:
    return _listed("/proc/cpuinfo", "model name") or platform.processor() or platform.machine()


def _listed(path: str, key: str) -> str | None:
    lines = Path(path).read_text().splitlines() if Path(path).exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith(key)), None)
