"""Timing a recorded run: whole ticks, each system's share, and pymunk's own step."""

import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from components.clock import DT, MIND_TICKS, TICKS_PER_SECOND
from evacgame.api import Simulation
from evacgame.benchmark.jupedsim_comparison import JuPedSimRun
from evacgame.benchmark.scenes import FIRE, build_four_floors, build_hall
from levels.loading.level import Level
from systems.core.system import System

# Twice in every PERIOD ticks, pymunk's step is timed with nothing running beside it: on ALONE_TICK
# as we configure it, and on BARE_TICK with pymunk's own broad phase. No system runs with this
# period.
PERIOD, ALONE_TICK, BARE_TICK = 13, 6, 12


class TickTimings(NamedTuple):
    """How long the ticks of a run took, in seconds."""

    tick: float  # the mean time of a tick
    percentile_99: float  # one tick in a hundred takes longer than this
    slowest: float
    bare_step: float  # pymunk's bare `Space.step`, which is the lower bound for a tick
    our_step: float  # pymunk's step with our broad phase, if the crowd is large enough to use it
    outside_step: float  # the rest of the ticks in which `our_step` was measured
    systems: dict[str, float]  # each system's mean time in a tick

    @property
    def pace(self) -> float:
        """The simulated seconds for each second of wall-clock time."""
        return DT / self.tick


def time_ticks(level: Level, folder: Path, peers: Sequence[JuPedSimRun] = ()) -> TickTimings:
    """Run and record a level twice: to time its whole ticks, and then to time their parts.

    The JuPedSim runs in `peers` take turns with the first run, so that changes in the machine's
    speed affect all alike.
    """
    ticks = []
    with Simulation(level) as simulation:
        simulation.record(folder / "whole.evac")
        while not simulation.finished:
            began = time.perf_counter()
            simulation.step()
            ticks.append(time.perf_counter() - began)
            for peer in peers if simulation.tick % PERIOD == 0 else ():
                peer.take_turn(simulation.time)
    with Simulation(level) as simulation:
        simulation.record(folder / "parts.evac")
        parts = _time_parts(simulation)
    return TickTimings(float(np.mean(ticks)), float(np.percentile(ticks, 99)), max(ticks), *parts)


def _time_parts(simulation: Simulation) -> tuple[float, float, float, dict[str, float]]:
    """Run a simulation to its end, and return the last four fields of its `TickTimings`."""
    spent: dict[str, float] = defaultdict(float)
    systems: dict[str, float] = defaultdict(float)

    @contextmanager
    def timed(system: System) -> Iterator[None]:
        began = time.perf_counter()
        yield
        spent[names[system]] = time.perf_counter() - began

    names, simulation.system_hook = {system: system.name for system in simulation.systems}, timed
    recorder, simulation.recorder = simulation.recorder, None  # It is called here, to be timed.
    assert recorder is not None
    usual_ticks, bare_steps, steps, outside = 0, [], [], []
    physics, space = simulation.physics, simulation.physics.space
    own_from = space.own_broad_phase_from
    while not simulation.finished:
        turn = simulation.tick % PERIOD
        physics.may_begin_early = turn not in (ALONE_TICK, BARE_TICK)
        space.own_broad_phase_from = sys.maxsize if turn == BARE_TICK else own_from
        spent.update(dict.fromkeys(names.values(), 0.0))  # An idle system is not called.
        simulation.step()
        began = time.perf_counter()
        recorder.record(simulation)
        spent["recording"] = time.perf_counter() - began
        if turn == BARE_TICK:
            bare_steps.append(space.last_step_time)
        elif turn == ALONE_TICK:
            steps.append(space.last_step_time)
            outside.append(sum(spent.values()) - space.last_step_time)
        else:
            usual_ticks += 1
            for name, seconds in spent.items():
                systems[name] += seconds
    simulation.recorder = recorder
    by_system = {name: seconds / usual_ticks for name, seconds in systems.items()}
    return float(np.mean(bare_steps)), float(np.mean(steps)), float(np.mean(outside)), by_system


def measure_fire_cost(people: int, seconds: int) -> float:
    """Return the extra time that a tick takes with fire and smoke, as a share of a plain tick."""
    plain, burning = (Simulation(build_hall(people, seconds, lit)) for lit in (False, True))
    return _time_in_turns(plain, burning, warm_up_ticks=TICKS_PER_SECOND // 2) - 1


def measure_incident_pace(people: int, seconds: int) -> float:
    """Return the share of the building's pace that a fire, a barrier and a shut exit leave."""
    level = build_four_floors(people, seconds)
    plain, troubled, length = Simulation(level), Simulation(level), level.site.bounds[2]
    troubled.send("fire", at=1, where=(length / 2 + 4, 8), growth=FIRE["growth"], peak=FIRE["peak"])
    troubled.send("barrier", at=2, line=[(length / 4, -1.5), (length / 4, 1.5)])
    troubled.send("close", at=3, target="west")
    return 1 / _time_in_turns(plain, troubled, warm_up_ticks=MIND_TICKS)


def _time_in_turns(first: Simulation, second: Simulation, warm_up_ticks: int) -> float:
    """Record two runs, and return how many times as long the second takes.

    They take turns, so that changes in the machine's speed affect both alike. The first ticks, in
    which things are set up once, are not timed.
    """
    runs, spent = (first, second), [0.0, 0.0]
    with tempfile.TemporaryDirectory() as folder, first, second:
        for n, run in enumerate(runs):
            run.record(Path(folder, f"{n}.evac"))
            run.step(warm_up_ticks)
        while not any(run.finished for run in runs):
            for n, run in enumerate(runs):
                began = time.perf_counter()
                run.step(MIND_TICKS)
                spent[n] += time.perf_counter() - began
    return spent[1] / spent[0]
