"""Timing a recorded run: whole ticks, each system's part, and pymunk's own step."""

import sys
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from components.clock import DT, TICKS_PER_SECOND
from components.world import World
from evacgame.benchmark.peer import Peer
from evacgame.benchmark.scenes import hall
from evacgame.simulation import Simulation

# In each period, which no system shares, pymunk's step is twice timed with nothing beside it: as we
# make it, and bare, with its own broad phase.
PERIOD, ALONE, BARE = 13, 6, 12


class Timed(NamedTuple):
    """In seconds."""

    tick: float  # the mean
    slow: float  # which one tick in a hundred exceeds
    slowest: float
    floor: float  # bare `Space.step`
    step: float  # with our broad phase, in a crowd large enough for it
    outside: float  # the rest of the same ticks
    systems: dict[str, float]  # of a tick

    @property
    def pace(self) -> float:
        return DT / self.tick


def time_ticks(simulation: Simulation, replay: Path, peers: Sequence[Peer] = ()) -> Timed:
    """The peers take turns with it, so that a machine's changing speed weighs on all alike."""
    spent: dict[str, float] = defaultdict(float)
    systems: dict[str, float] = defaultdict(float)

    def timed(name: str, process: Callable[[World], None]) -> Callable[[World], None]:
        def process_and_time(world: World) -> None:
            began = time.perf_counter()
            process(world)
            spent[name] = time.perf_counter() - began

        return process_and_time

    for system in simulation.systems:
        vars(system)["process"] = timed(system.name, system.process)
    simulation.record(replay)
    ticks, floors, steps, outside = [], [], [], []
    physics, space = simulation.physics, simulation.physics.space
    own_from = space.own_broad_phase_from
    while not simulation.finished:
        turn = simulation.tick % PERIOD
        physics.may_begin_early = turn not in (ALONE, BARE)
        space.own_broad_phase_from = sys.maxsize if turn == BARE else own_from
        began = time.perf_counter()
        simulation.step()
        took = time.perf_counter() - began
        if turn == BARE:
            floors.append(space.stepping)
            for peer in peers:
                peer.take_turn(simulation.time)
        elif turn == ALONE:
            steps.append(space.stepping)
            outside.append(took - space.stepping)
        else:
            ticks.append(took)
            for name, seconds in (spent | {"recording": took - sum(spent.values())}).items():
                systems[name] += seconds
    return Timed(
        float(np.mean(ticks)),
        float(np.percentile(ticks, 99)),
        max(ticks),
        float(np.mean(floors)),
        float(np.mean(steps)),
        float(np.mean(outside)),
        {name: seconds / len(ticks) for name, seconds in systems.items()},
    )


def cost_of_fire(people: int, seconds: int, folder: Path) -> float:
    """The two runs take turns, so that a machine's changing speed weighs on both alike."""
    runs, spent = [Simulation(hall(people, seconds, lit)) for lit in (False, True)], [0.0, 0.0]
    with runs[0], runs[1]:
        for n, run in enumerate(runs):
            run.record(folder / f"fire-{people}-{n}.evac")
            run.step(TICKS_PER_SECOND // 2)  # in which things are made once and for all
        while not any(run.finished for run in runs):
            for n, run in enumerate(runs):
                began = time.perf_counter()
                run.step(4)
                spent[n] += time.perf_counter() - began
    return spent[1] / spent[0] - 1
