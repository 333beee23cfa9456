"""The standards' tests of speed and flow against density, on the level and on stairs."""

import math
from typing import TYPE_CHECKING

import numpy as np
from shapely import box

from components.arrays import Floats
from evacgame.api import Simulation
from evacgame.validation.case import (
    Case,
    Check,
    Document,
    Results,
    check,
    comparison,
    format_series,
    is_increasing,
)
from evacgame.validation.level_builders import one_floor_level, stair_level, uniform
from evacgame.validation.measurements import density_and_speed, record_trajectories, seconds_jammed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DENSITIES = (0.5, 1, 2, 3, 4, 5, 6)  # persons/m²
SINGLE_FILE_DENSITIES = (0.5, 1, 1.5, 2, 2.5)  # persons/m
CORRIDOR_LENGTH = 170  # m; our choice, so that neither end of the crowd is measured
MEASURING_X = 105  # m along the corridor, where the measuring areas begin; our choice
CORRIDOR_WIDTH = 4.0  # m; our choice
SINGLE_FILE_WIDTH = 0.7  # m; our choice
STAIR_RUN, STAIR_RISE = 5.0, 2.9  # m; our choice


def weidmann_speed(density: float) -> float:
    """Return the speed in m/s that Weidmann's fundamental diagram gives for persons/m²."""
    return max(1.34 * (1 - math.exp(-1.913 * (1 / density - 1 / 5.4))), 0.0)


def _corridor_level(width: float, per_metre: float) -> Document:
    area = box(0, -width / 2, CORRIDOR_LENGTH, width / 2)
    crowd = {
        "count": round(per_metre * CORRIDOR_LENGTH),
        "area": area,
        "speed": uniform(1.2, 1.4),
        "facing": 0,
    }
    way_out = box(CORRIDOR_LENGTH + 1, -width / 2, CORRIDOR_LENGTH + 2, width / 2)
    return one_floor_level(
        [box(0, -width / 2, CORRIDOR_LENGTH + 2, width / 2)], {"out": way_out}, crowd, duration=70
    )


def _measure_corridor(simulation: Simulation) -> Floats:
    """Return the mean density and speed from 10 to 70 s, over three areas of 2 by 2 m.

    Only speed along the corridor counts, because tightly packed people jostle without advancing.
    """
    tracks = record_trajectories(
        simulation, box(MEASURING_X - 3, -CORRIDOR_WIDTH, MEASURING_X + 9, CORRIDOR_WIDTH)
    )
    areas = [box(x, -1, x + 2, 1) for x in (MEASURING_X, MEASURING_X + 2, MEASURING_X + 4)]
    samples = np.vstack([density_and_speed(tracks, area, (1, 0)) for area in areas])
    _, density, speed = samples[samples[:, 0] >= 10].T
    return np.array([density.mean(), np.average(speed, weights=density)])


def _mean_density_and_speed(results: Results, kind: str) -> Floats:
    """Return the mean densities and speeds of the case's levels whose names start with `kind`."""
    return np.array(
        [np.mean(runs, axis=0) for name, runs in results.items() if name.startswith(kind)]
    ).T


def _judge_diagram(results: Results) -> list[Check]:
    (density, speed), (_, in_file) = (
        _mean_density_and_speed(results, "wide"),
        _mean_density_and_speed(results, "file"),
    )
    reference = "Weidmann: " + format_series([weidmann_speed(value) for value in DENSITIES], 2)
    return [
        comparison(
            "Density, as measured", format_series(density, 1, "/m²"), format_series(DENSITIES, 1)
        ),
        check(
            "Speed",
            format_series(speed, 2, "m/s"),
            reference,
            "falls with density",
            is_increasing(-speed),
        ),
        check(
            "Speed in single file, 0.5 to 2.5 /m",
            format_series(in_file, 2, "m/s"),
            "",
            "falls with density",
            is_increasing(-in_file),
        ),
    ]


def _judge_flows(results: Results) -> list[Check]:
    flows = np.prod(_mean_density_and_speed(results, "wide"), axis=0)
    reference = "Weidmann: " + format_series(
        [value * weidmann_speed(value) for value in DENSITIES], 2
    )
    return [
        check(
            "Flow at 0.5 to 6 /m²",
            format_series(flows, 2, "/m/s"),
            reference,
            "less at 5 and 6 than at 2",
            flows[-2:].max() < flows[2],
        )
    ]


def _plot(figure: "Figure", results: Results) -> None:
    (density, speed), curve = _mean_density_and_speed(results, "wide"), np.linspace(0.2, 6, 60)
    theirs = np.array([weidmann_speed(value) for value in curve])
    left, right = figure.subplots(1, 2)
    for axes, ours, reference, name in (
        (left, speed, theirs, "Speed, m/s"),
        (right, density * speed, curve * theirs, "Flow, persons/m/s"),
    ):
        axes.plot(density, ours, "o-", label="Ours, adult")
        axes.plot(curve, reference, label="Weidmann")
        axes.set(xlabel="Density, persons/m²", ylabel=name)
    left.legend()


def _stair_approach_level(rise: float, count: int) -> Document:
    """Return a room of 8 by 5 m, a corridor of 12 by 2 m, and a stair as wide as the corridor."""
    before = box(-20, -2.5, -12, 2.5).union(box(-12, -1, 0, 1))
    crowd = {"count": count, "area": box(-20, -2.5, -12, 2.5)}
    return stair_level(STAIR_RUN, rise, 2, before, box(STAIR_RUN, -1, STAIR_RUN + 4, 1), crowd)


def _measure_stair(simulation: Simulation) -> Floats:
    """Measure the jams before a stair, and the walking on it.

    Returns the seconds of jam at the room's exit and at the stair's foot, the density and the speed
    on the stair, and the number of people left inside.
    """
    tracks = record_trajectories(simulation)
    jams = [seconds_jammed(density_and_speed(tracks, box(x, -1, x + 2, 1))) for x in (-14, -2)]
    _, density, speed = density_and_speed(tracks, box(1, -1, STAIR_RUN - 1, 1)).T
    typical = [np.average(values, weights=density) for values in (density, speed)]
    return np.array([*jams, *typical, simulation.summary()["inside"]])


def _judge_jams(results: Results) -> list[Check]:
    at_exit, at_foot, _, _, left = np.transpose(results["up"])
    return [
        check(
            f"Jam at {where}",
            f"for {seconds.mean():.0f} s",
            "",
            "on every seed, and it clears",
            seconds.all() and not left.any(),
        )
        for where, seconds in (("the room's exit", at_exit), ("the stair's foot", at_foot))
    ]


def _judge_stairs(results: Results) -> list[Check]:
    on_stair = {name: np.mean(runs, axis=0)[2:4] for name, runs in results.items()}
    checks = _judge_jams(results)
    for way in ("up", "down"):
        density, speed = np.transpose([on_stair[f"{way}-few"], on_stair[way]])
        what = f"Speed across the plan, {way}, at {format_series(density, 1, '/m²')}"
        checks.append(
            check(
                what,
                format_series(speed, 2, "m/s"),
                "",
                "falls with density",
                is_increasing(-speed),
            )
        )
    speeds = [on_stair[way][1] for way in ("up", "down")]
    return [
        *checks,
        check(
            "Up, then down",
            format_series(speeds, 2, "m/s"),
            "",
            "down is faster",
            is_increasing(speeds),
        ),
    ]


_WIDE = {
    f"wide-{density:g}": _corridor_level(CORRIDOR_WIDTH, density * CORRIDOR_WIDTH)
    for density in DENSITIES
}
_SINGLE_FILE = {
    f"file-{density:g}": _corridor_level(SINGLE_FILE_WIDTH, density)
    for density in SINGLE_FILE_DENSITIES
}
_STAIRS = {
    f"{way}{size}": _stair_approach_level(rise, count)
    for size, count in (("", 150), ("-few", 10))
    for way, rise in (("up", STAIR_RISE), ("down", -STAIR_RISE))
}
CASES = [
    Case(
        "imo-11",
        "A room, a corridor and a stair",
        {"up": _STAIRS["up"]},
        _measure_stair,
        _judge_jams,
    ),
    Case(
        "imo-12",
        "Flow against density in a corridor",
        _WIDE,
        _measure_corridor,
        _judge_flows,
        seeds=2,
    ),
    Case(
        "rimea-4",
        "Speed against density in a corridor",
        _WIDE | _SINGLE_FILE,
        _measure_corridor,
        _judge_diagram,
        seeds=2,
        plot=_plot,
    ),
    Case("rimea-13", "Crowds before and on a stair", _STAIRS, _measure_stair, _judge_stairs),
]
