"""The standards' tests of individuals: speeds, pre-movement times, and keeping out of walls."""

import math
from functools import partial
from typing import Any

import numpy as np
from shapely import box

from components.arrays import Floats
from evacgame.api import Simulation
from evacgame.validation.case import Case, Check, Document, Results, check, format_spread
from evacgame.validation.level_builders import (
    one_floor_level,
    small_room_level,
    stair_level,
    uniform,
)
from evacgame.validation.measurements import crossing_times, record_trajectories

STAIR_SLOPE = math.radians(30)  # our choice
# The relative error allowed in a time that follows from a set speed. It is our choice, because
# frames are 0.1 s apart.
TIME_TOLERANCE = 0.02
# m/s, from RiMEA's test 7.
SPEED_BY_AGE = {20: 1.62, 30: 1.54, 40: 1.48, 50: 1.41, 60: 1.27, 70: 1.07}
# Distributions of our choice: each as a level writes it, with SciPy's name and parameters.
PREMOVEMENT_DISTRIBUTIONS: dict[str, tuple[Document, str, tuple[float, ...]]] = {
    "uniform": (uniform(10, 100), "uniform", (10, 90)),
    "normal": ({"dist": "normal", "mean": 60, "sd": 15}, "norm", (60, 15)),
    "log-normal": (
        {"dist": "log-normal", "mu": 3.5, "sigma": 0.5},
        "lognorm",
        (0.5, 0, math.exp(3.5)),
    ),
    "weibull": ({"dist": "weibull", "scale": 40, "shape": 1.5}, "weibull_min", (1.5, 0, 40)),
}


def _corridor_level(speed: float) -> Document:
    walker = {"positions": [[-2, 0]], "speed": speed}
    return one_floor_level([box(-3, -1, 43, 1)], {"out": box(42, -1, 43, 1)}, walker)


def _one_walker_stair_level(length: float, up: bool, speed: float) -> Document:
    run, rise = length * math.cos(STAIR_SLOPE), length * math.sin(STAIR_SLOPE)
    walker = {"positions": [[-2, 0]], "speed": 1.0, "up_speed" if up else "down_speed": speed}
    return stair_level(
        run, rise if up else -rise, 2, box(-3, -1, 0, 1), box(run, -1, run + 3, 1), walker
    )


def _measure_walk_time(distance: float, simulation: Simulation) -> float:
    tracks = record_trajectories(simulation)
    start, end = (crossing_times(tracks, ((x, -1), (x, 1))) for x in (0.0, distance))
    return float(end[0] - start[0]) if len(end) else math.inf


def _build_timed_case(
    name: str,
    title: str,
    levels: dict[str, Document],
    distance: float,
    seconds: float,
    within: float = 0,
) -> Case:
    """Build a case where one person must cover `distance` m in `seconds`, give or take `within`."""
    within = within or TIME_TOLERANCE * seconds

    def judge(results: Results) -> list[Check]:
        return [
            check(
                f"Time {way}",
                format_spread(times, 1, "s"),
                f"{seconds:.1f} s",
                f"within {within:.1f} s",
                np.abs(np.subtract(times, seconds)).max() <= within + 1e-9,
            )
            for way, times in results.items()
        ]

    return Case(name, title, levels, partial(_measure_walk_time, distance), judge, seeds=3)


def _build_stair_case(name: str, length: float, speed: float, *ways: str) -> Case:
    levels = {way: _one_walker_stair_level(length, way == "up", speed) for way in ways}
    title = f"One person {' and '.join(ways)} a {length:g} m stair at {speed:g} m/s"
    return _build_timed_case(name, title, levels, length * math.cos(STAIR_SLOPE), length / speed)


def _measure_start_lag(simulation: Simulation) -> Floats:
    """Return how long after their pre-movement time each person is first seen to walk."""
    people = simulation.world.people
    moving = np.full(len(people), np.inf)
    while not simulation.finished:
        simulation.step()
        walks = people.routes.direction.any(axis=1) & (np.hypot(*people.bodies.velocity.T) > 0.1)
        moving[walks] = np.minimum(moving[walks], simulation.time)
    return np.asarray(moving - people.minds.premovement)


def _judge_start_lag(results: Results) -> list[Check]:
    late = np.concatenate(results["room"])
    met = late.min() >= 0 and late.max() <= 0.5
    return [
        check("Start, after the set delay", format_spread(late, 2, "s"), "0 s", "0 to 0.5 s", met)
    ]


def _measure_start_times(simulation: Simulation) -> Floats:
    started = simulation.world.people.persons.started
    while np.isnan(started).any() and not simulation.finished:
        simulation.step(4)
    return started


def _check_distribution(
    what: str, sample: Floats, reference: str, name: str, parameters: tuple[float, ...]
) -> Check:
    """Check a sample against SciPy's distribution `name`, with a Kolmogorov–Smirnov test."""
    from scipy import stats

    chance = stats.kstest(sample, name, parameters).pvalue
    ours = f"mean {sample.mean():.3g}, variance {sample.var(ddof=1):.3g}, p = {chance:.2f}"
    return check(what, ours, reference, "Kolmogorov–Smirnov, 5%", chance > 0.05)


def _judge_starts(results: Results) -> list[Check]:
    from scipy import stats

    checks = []
    for kind, (_, name, parameters) in PREMOVEMENT_DISTRIBUTIONS.items():
        mean, variance = getattr(stats, name).stats(*parameters)
        reference = f"mean {mean:.3g}, variance {variance:.3g}"
        checks.append(
            _check_distribution(
                f"Starts, {kind}, s", np.concatenate(results[kind]), reference, name, parameters
            )
        )
    return checks


def _side_by_side_level(count: int, **keys: Any) -> Document:
    """Return a level with people side by side, 3 m apart (our choice) so none hinders another."""
    crowd = {"positions": [[-2, 3 * n + 1.5] for n in range(count)], **keys}
    return one_floor_level([box(-3, 0, 23, 3 * count)], {"out": box(22, 0, 23, 3 * count)}, crowd)


def _measure_speeds(simulation: Simulation) -> Floats:
    simulation.run(2)
    before = simulation.people()["position"]
    simulation.run(8)
    return np.asarray(np.hypot(*(simulation.people()["position"] - before).T) / 6)


def _judge_speeds(
    reference: str, name: str, parameters: tuple[float, ...], results: Results
) -> list[Check]:
    return [
        _check_distribution(
            "Walked speeds, m/s", np.concatenate(results["hall"]), reference, name, parameters
        )
    ]


def _judge_ages(results: Results) -> list[Check]:
    counts = [
        [int((abs(run - speed) < 0.01).sum()) for run in results["hall"]]
        for speed in SPEED_BY_AGE.values()
    ]
    return [
        check(
            f"Walking at {speed} m/s (age {age})",
            format_spread(found, 1),
            "8.3 of 50",
            "8 or 9",
            set(found) <= {8, 9},
        )
        for (age, speed), found in zip(SPEED_BY_AGE.items(), counts, strict=True)
    ]


def _stays_within_walls(simulation: Simulation) -> bool:
    """Return whether everyone gets out, and no trajectory crosses a wall."""
    import pedpy

    floor = pedpy.WalkableArea(simulation.level.site.floors[0].walkable)
    valid = pedpy.is_trajectory_valid(
        traj_data=record_trajectories(simulation), walkable_area=floor
    )
    return bool(valid and not simulation.summary()["inside"])


def _judge_inside(results: Results) -> list[Check]:
    runs = results["corner"]
    return [
        check(
            "Runs with all round and no wall crossed",
            f"{sum(runs)} of {len(runs)}",
            "",
            "all",
            all(runs),
        )
    ]


_BY_AGE = {
    **_side_by_side_level(50, profile={f"age-{age}": 1 for age in SPEED_BY_AGE}),
    "profiles": [{"id": f"age-{age}", "speed": speed} for age, speed in SPEED_BY_AGE.items()],
}
_CORNER = one_floor_level(
    [box(0, 0, 12, 2), box(10, 0, 12, 12)],
    {"out": box(10, 11, 12, 12)},
    {"count": 20, "area": box(0, 0, 6, 2)},
)
CASES = [
    _build_timed_case(
        "imo-1", "One person along 40 m at 1 m/s", {"along": _corridor_level(1.0)}, 40, 40, 0.2
    ),
    _build_stair_case("imo-2", 10, 1.0, "up"),
    _build_stair_case("imo-3", 10, 1.0, "down"),
    Case(
        "imo-5",
        "Ten people with delays of 10 to 100 s",
        {"room": small_room_level(count=10, premovement=uniform(10, 100))},
        _measure_start_lag,
        _judge_start_lag,
    ),
    Case(
        "imo-6",
        "Twenty people round a corner",
        {"corner": _CORNER},
        _stays_within_walls,
        _judge_inside,
    ),
    Case(
        "imo-7",
        "The speeds of fifty men of 30 to 50",
        {"hall": _side_by_side_level(50, profile="imo-male-middle")},
        _measure_speeds,
        partial(_judge_speeds, "mean 1.295, variance 0.035", "uniform", (0.97, 0.65)),
    ),
    _build_timed_case(
        "rimea-1", "One person along 40 m at 1.33 m/s", {"along": _corridor_level(1.33)}, 40, 30, 4
    ),
    _build_stair_case("rimea-2", 10, 0.55, "up"),
    _build_stair_case("rimea-3", 10, 0.76, "down"),
    Case(
        "rimea-7",
        "The speeds of fifty adults, by age",
        {"hall": _BY_AGE},
        _measure_speeds,
        _judge_ages,
    ),
    Case(
        "nist-1.1",
        "Delays drawn from four distributions",
        {
            kind: small_room_level(count=10, premovement=row[0])
            for kind, row in PREMOVEMENT_DISTRIBUTIONS.items()
        },
        _measure_start_times,
        _judge_starts,
        seeds=30,
        pools_seeds=True,
    ),
    _build_stair_case("nist-2.2", 100, 1.0, "up", "down"),
    Case(
        "nist-2.4",
        "A hundred speeds from a normal distribution",
        {"hall": _side_by_side_level(100, speed={"dist": "normal", "mean": 1.2, "sd": 0.2})},
        _measure_speeds,
        partial(_judge_speeds, "mean 1.2, variance 0.04", "norm", (1.2, 0.2)),
    ),
]
