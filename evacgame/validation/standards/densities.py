"""Tests of speed and flow against density, on the level and on stairs."""

import math
from typing import TYPE_CHECKING

import numpy as np
from shapely import box

from components.columns import Floats
from evacgame.simulation import Simulation
from evacgame.validation.case import Case, Check, Document, Results, check, rises, series, shown
from evacgame.validation.measuring import density_and_speed, jammed_for, tracks_of
from evacgame.validation.plans import flight, level, uniform

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DENSITIES = (0.5, 1, 2, 3, 4, 5, 6)  # persons/m²
IN_FILE = (0.5, 1, 1.5, 2, 2.5)  # persons/m
# Chosen. Neither end of the crowd reaches the measuring areas in the time.
LENGTH, MIDDLE, WIDTH, FILE_WIDTH = 170, 105, 4.0, 0.7
STAIR_RUN, STAIR_RISE = 5.0, 2.9  # m; chosen


def weidmann(density: float) -> float:
    return max(1.34 * (1 - math.exp(-1.913 * (1 / density - 1 / 5.4))), 0.0)


def _corridor(width: float, per_metre: float) -> Document:
    area = box(0, -width / 2, LENGTH, width / 2)
    crowd = {
        "count": round(per_metre * LENGTH),
        "area": area,
        "speed": uniform(1.2, 1.4),
        "facing": 0,
    }
    way_out = box(LENGTH + 1, -width / 2, LENGTH + 2, width / 2)
    return level([box(0, -width / 2, LENGTH + 2, width / 2)], {"out": way_out}, crowd, duration=70)


def _in_corridor(simulation: Simulation) -> Floats:
    """The mean density and speed from 10 to 70 s, over three areas of 2 by 2 m.

    Speed is taken along the corridor: the tightly packed jostle, and get nowhere by it.
    """
    tracks = tracks_of(simulation, box(MIDDLE - 3, -WIDTH, MIDDLE + 9, WIDTH))
    areas = [box(x, -1, x + 2, 1) for x in (MIDDLE, MIDDLE + 2, MIDDLE + 4)]
    samples = np.vstack([density_and_speed(tracks, area, (1, 0)) for area in areas])
    _, density, speed = samples[samples[:, 0] >= 10].T
    return np.array([density.mean(), np.average(speed, weights=density)])


def _means(results: Results, kind: str) -> Floats:
    return np.array(
        [np.mean(runs, axis=0) for name, runs in results.items() if name.startswith(kind)]
    ).T


def _judge_diagram(results: Results) -> list[Check]:
    (density, speed), (_, in_file) = _means(results, "wide"), _means(results, "file")
    reference = "Weidmann: " + series([weidmann(value) for value in DENSITIES], 2)
    return [
        shown("Density, as measured", series(density, 1, "/m²"), series(DENSITIES, 1)),
        check("Speed", series(speed, 2, "m/s"), reference, "falls with density", rises(-speed)),
        check(
            "Speed in single file, 0.5 to 2.5 /m",
            series(in_file, 2, "m/s"),
            "",
            "falls with density",
            rises(-in_file),
        ),
    ]


def _judge_flows(results: Results) -> list[Check]:
    flows = np.prod(_means(results, "wide"), axis=0)
    reference = "Weidmann: " + series([value * weidmann(value) for value in DENSITIES], 2)
    return [
        check(
            "Flow at 0.5 to 6 /m²",
            series(flows, 2, "/m/s"),
            reference,
            "less at 5 and 6 than at 2",
            flows[-2:].max() < flows[2],
        )
    ]


def _plot(figure: "Figure", results: Results) -> None:
    (density, speed), curve = _means(results, "wide"), np.linspace(0.2, 6, 60)
    theirs = np.array([weidmann(value) for value in curve])
    left, right = figure.subplots(1, 2)
    for axes, ours, reference, name in (
        (left, speed, theirs, "Speed, m/s"),
        (right, density * speed, curve * theirs, "Flow, persons/m/s"),
    ):
        axes.plot(density, ours, "o-", label="Ours, adult")
        axes.plot(curve, reference, label="Weidmann")
        axes.set(xlabel="Density, persons/m²", ylabel=name)
    left.legend()


def _to_stair(rise: float, count: int) -> Document:
    """A room of 8 by 5 m, a corridor of 12 by 2 m, and a stair as wide."""
    before = box(-20, -2.5, -12, 2.5).union(box(-12, -1, 0, 1))
    crowd = {"count": count, "area": box(-20, -2.5, -12, 2.5)}
    return flight(STAIR_RUN, rise, 2, before, box(STAIR_RUN, -1, STAIR_RUN + 4, 1), crowd)


def _before_stair(simulation: Simulation) -> Floats:
    """Seconds of jam at the room's exit and the stair's foot; density and speed on the stair."""
    tracks = tracks_of(simulation)
    jams = [jammed_for(density_and_speed(tracks, box(x, -1, x + 2, 1))) for x in (-14, -2)]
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
        what = f"Speed across the plan, {way}, at {series(density, 1, '/m²')}"
        checks.append(check(what, series(speed, 2, "m/s"), "", "falls with density", rises(-speed)))
    speeds = [on_stair[way][1] for way in ("up", "down")]
    return [
        *checks,
        check("Up, then down", series(speeds, 2, "m/s"), "", "down is faster", rises(speeds)),
    ]


_WIDE = {f"wide-{density:g}": _corridor(WIDTH, density * WIDTH) for density in DENSITIES}
_FILE = {f"file-{density:g}": _corridor(FILE_WIDTH, density) for density in IN_FILE}
_STAIRS = {
    f"{way}{size}": _to_stair(rise, count)
    for size, count in (("", 150), ("-few", 10))
    for way, rise in (("up", STAIR_RISE), ("down", -STAIR_RISE))
}
CASES = [
    Case(
        "imo-11",
        "A room, a corridor and a stair",
        {"up": _STAIRS["up"]},
        _before_stair,
        _judge_jams,
    ),
    Case(
        "imo-12", "Flow against density in a corridor", _WIDE, _in_corridor, _judge_flows, seeds=2
    ),
    Case(
        "rimea-4",
        "Speed against density in a corridor",
        _WIDE | _FILE,
        _in_corridor,
        _judge_diagram,
        seeds=2,
        plot=_plot,
    ),
    Case("rimea-13", "Crowds before and on a stair", _STAIRS, _before_stair, _judge_stairs),
]
