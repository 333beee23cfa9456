"""How the time and memory of a run grow with the number of things in its building."""

import math
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import box

from evacgame.api import Simulation
from evacgame.benchmark.machine import peak_memory
from evacgame.console import compile_engine
from levels import limits

PEOPLE = 200
WARM_UP_COUNT = 20
SECONDS = 12  # of each run
ROOM_SIZE = 4.0  # m
PILLAR_SPACING = 3.0  # m

Table = dict[str, Any]


class Cost(NamedTuple):
    loading: float  # s to load the level and create the simulation
    running: float  # s to run and record it
    memory: float | None  # the process's peak in bytes, if it is known


def _hall(side: float, **keys: Any) -> Table:
    """Return a square hall with an exit at two corners, a crowd and an alarm."""
    return {
        "format": 1,
        "duration": SECONDS,
        "floors": [{"id": "ground", "walkable": box(0, 0, side, side)}],
        "exits": [
            {"id": "south", "area": box(0, 0, 1, 1)},
            {"id": "north", "area": box(side - 1, side - 1, side, side)},
        ],
        "crowds": [
            {"id": "crowd", "count": PEOPLE, "area": box(0, 0, side, side), "premovement": 0}
        ],
        "events": [{"at": 0, "do": "alarm"}],
    } | keys


def _grid(count: int, spacing: float) -> tuple[list[tuple[float, float]], float]:
    """Return points on a square grid, each moved a little, and the side of a hall round them."""
    across, jitter = (
        math.ceil(math.sqrt(count)),
        np.random.default_rng(1).uniform(-0.4, 0.4, (count, 2)),
    )
    cells = np.column_stack(np.divmod(np.arange(count), across))
    points = [(x, y) for x, y in ((cells + 1) * spacing + jitter).round(2).tolist()]
    return points, (across + 1) * spacing


def _with_barriers(count: int) -> Table:
    """Return a hall in which barriers are put up one after another, all through the run."""
    points, side = _grid(count, 4.0)
    hall = _hall(side)
    hall["events"] += [
        {
            "at": round(n * (SECONDS - 2) / count, 2),
            "do": "barrier",
            "line": [[x, y], [x + 1, y + 1]],
        }
        for n, (x, y) in enumerate(points)
    ]
    return hall


def _with_corners(count: int) -> Table:
    """Return a hall full of pillars, where more corners see each other than in any building."""
    points, side = _grid(count // 5 - 1, PILLAR_SPACING)
    pillars = shapely.union_all([box(x, y, x + 0.4, y + 0.4) for x, y in points])
    return _hall(side, floors=[{"id": "ground", "walkable": box(0, 0, side, side) - pillars}])


def _with_doors(count: int) -> Table:
    """Return rows of rooms with self-closing doors, along corridors that join at one end."""
    across = math.ceil(math.sqrt(count))
    side, walls, doors = (across + 1) * (ROOM_SIZE + 2), [], []
    for n in range(count):
        x, y = 3 + n % across * (ROOM_SIZE + 2), 3 + n // across * (ROOM_SIZE + 2)
        right, top = x + ROOM_SIZE + 2, y + ROOM_SIZE
        walls += [[[x + 1, y], [x, y], [x, top], [right, top]], [[x + 2, y], [right, y]]]
        if n % across == across - 1 or n == count - 1:
            walls.append([[right, y], [right, top]])
        doors.append({"id": f"d{n}", "line": [[x + 1, y], [x + 2, y]], "operation": "self-closing"})
    floor = {"id": "ground", "walkable": box(0, 0, side, side), "walls": walls}
    return _hall(side, floors=[floor], doors=doors)


def _with_zones(count: int) -> Table:
    """Return a hall of zones that are counted, of which the alarm names every other one."""
    points, side = _grid(count, 5.0)
    zones = [
        {"id": f"z{n}", "area": box(x - 2, y - 2, x + 2, y + 2), "capacity": 10}
        | {"role": ("room", "compartment", "refuge")[n % 3]}
        for n, (x, y) in enumerate(points)
    ]
    alarm = {"at": 0, "do": "alarm", "zones": [f"z{n}" for n in range(0, count, 2)]}
    return _hall(side, zones=zones, events=[alarm])


def _with_places(count: int) -> Table:
    """Return a fair, whose visitors each choose the quickest of all its stalls."""
    points, side = _grid(count, 6.0)
    stalls = [
        {"id": f"p{n}", "area": box(x, y, x + 2, y + 1), "service": 3}
        for n, (x, y) in enumerate(points)
    ]
    hall = _hall(side, places=stalls, events=[])
    hall["crowds"][0]["itinerary"] = [{"visit": [stall["id"] for stall in stalls]}] * 2
    return hall


# What each level has many of, the most that a level may have, and the function that builds it.
SCALED: dict[str, tuple[int, Callable[[int], Table]]] = {
    "barrier events": (limits.GATES, _with_barriers),
    "corners": (limits.CORNERS, _with_corners),
    "doors": (limits.GATES, _with_doors),
    "zones": (limits.ZONES, _with_zones),
    "places": (limits.PLACES, _with_places),
}


def measure_cost(kind: str, count: int) -> Cost:
    """Load, run and record a level that has so many of one kind of thing."""
    compile_engine()
    Simulation(SCALED[kind][1](WARM_UP_COUNT)).run()  # The first run also loads code.
    level, began = SCALED[kind][1](count), time.perf_counter()
    with tempfile.TemporaryDirectory() as folder, Simulation(level) as simulation:
        loaded = time.perf_counter()
        simulation.record(Path(folder, "run.evac"))
        simulation.run()
        return Cost(loaded - began, time.perf_counter() - loaded, peak_memory())
