"""The benchmark of rewinding a run of 500 people, five minutes after its start."""

import time
from pathlib import Path

import numpy as np
import shapely

from evacgame.api import Simulation
from evacgame.common.jobs import run_job
from evacgame.console import progress_bar
from evacgame.ui.game.sources.live_run import LiveRun
from evacgame.ui.game.sources.session import Session
from levels.loading.level import Level, load_level

PEOPLE, SECONDS = 500, 300
SEEK_COUNT = 20  # seeks to random times


def build_slow_hall() -> Level:
    """Build a hall whose one narrow door keeps most people inside, with screams to stir them."""
    room, yard = shapely.box(0, 0, 25, 20), shapely.box(25.3, 7, 29, 13)
    crowd = {"count": PEOPLE // 2, "area": room}
    screams = [{"at": at, "do": "scream", "where": [20, 10]} for at in range(60, SECONDS, 100)]
    return load_level(
        {
            "format": 1,
            "duration": 2 * SECONDS,
            "floors": [{"id": "hall", "walkable": room | yard | shapely.box(24, 9.7, 26, 10.3)}],
            "exits": [{"id": "street", "area": shapely.box(28, 7, 29, 13)}],
            "crowds": [
                {"id": "regulars", **crowd},
                {"id": "strangers", "familiarity": "medium", "group_size": 2, **crowd},
            ],
            "events": [{"at": 0, "do": "alarm"}, *screams],
        }
    )


def measure_rewind(replay: Path) -> str:
    """Time rewinding a run and resuming live play from there, and return a sentence of results.

    Both are done as the window does them. Resuming is timed at the worst moment, which is just
    before a checkpoint.
    """
    live = LiveRun(Simulation(build_slow_hall()), replay)
    with progress_bar("Rewinding", SECONDS) as update:
        while live.time < SECONDS:
            live.single_step()
            update(live.time, f"{live.time:.0f} s")
    inside, session, slowest = len(live.simulation.world.people.inside()), Session(live), 0.0
    size = replay.stat().st_size
    for seconds in (*np.random.default_rng(0).uniform(0, SECONDS, SEEK_COUNT), SECONDS - 0.1):
        start = time.perf_counter()
        session.seek(seconds)
        session.playback.scene()
        slowest = max(slowest, time.perf_counter() - start)
    start = time.perf_counter()
    run_job(session.take_over())
    taking = time.perf_counter() - start
    session.close()
    return (
        f"Rewinding {PEOPLE} people after {SECONDS // 60} minutes, with {inside} still inside: "
        f"the slowest seek took {slowest:.2f} s, taking over {taking:.1f} s, "
        f"and the replay is {size / 1e6:.1f} MB."
    )
