"""Cases that compare walking in corridors and round a corner with the Jülich experiments.

As in the experiments, the widths of an entrance and an exit set the density. Our runs do not settle
at exactly the measured densities, so the frames of all runs are pooled, and the speed is read at
each measured density.
"""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from shapely import box

from components.arrays import Floats
from evacgame.api import Simulation
from evacgame.validation.case import Case, Check, Document, Results, check, format_spread
from evacgame.validation.level_builders import one_floor_level
from evacgame.validation.measurements import (
    crossing_times,
    density_and_speed,
    mean_flow,
    record_trajectories,
    samples_during,
    steady_part,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# For each width of entrance and exit in m: the head count, and the measured persons/m² and m/s.
ONE_WAY = {
    (0.5, 1.8): (61, 0.496, 1.339),
    (1.0, 1.8): (121, 1.139, 1.201),
    (1.8, 1.8): (220, 1.683, 0.961),
    (1.8, 1.2): (170, 2.056, 0.655),
    (1.8, 0.7): (148, 3.057, 0.338),
}
# For each width of the two entrances in m: the head count at each end (our choice), and the
# measured persons/m² and m/s.
TWO_WAY = {
    0.5: (50, 0.441, 1.483),
    0.75: (60, 0.645, 1.268),
    0.9: (80, 0.959, 1.148),
    1.2: (120, 1.587, 0.841),
    1.6: (140, 2.188, 0.541),
    2.0: (150, 2.499, 0.512),
    2.5: (150, 2.499, 0.521),
}
# The measured values after the bend, with their units.
CORNER = {"Flow": (3.061, "/s"), "Density": (0.952, "/m²"), "Speed": (1.119, "m/s")}
DENSITY_TOLERANCE = 0.12  # persons/m²: frames this close to a density count as being at it
MIN_FRAMES = 30  # needed at a density, to give a speed for it
SPEED_TOLERANCE = 0.15  # m/s


def _one_way_level(entrance: float, way_out: float, count: int) -> Document:
    """Return a level with an 8 m corridor along x, which starts 4 m after its entrance."""
    walkable = [
        box(-20, -4, -8.3, 4),
        box(-8.3, -entrance / 2, -8, entrance / 2),
        box(-8, -1.9, -4, 1.9),
        box(-4, -0.9, 3.8, 0.9),
        box(3.8, -way_out / 2, 4, way_out / 2),
        box(4, -1.9, 8, 1.9),
    ]
    crowd = {"count": count, "area": box(-8.3 - count / 24, -4, -8.3, 4), "profile": "volunteer"}
    return one_floor_level(walkable, {"out": box(7, -1.9, 8, 1.9)}, crowd)


def _two_way_level(entrance: float, count: int) -> Document:
    """Return a level with an 8 m corridor that two crowds walk in opposite directions.

    Each crowd enters 4 m before the corridor, and leaves to the sides beyond it.
    """
    walkable, exits, crowds = [box(-4, -1.8, 4, 1.8)], {}, []
    for side, name in ((-1, "east"), (1, "west")):
        walkable += [
            box(4 * side, -4, 8 * side, 4),
            box(8 * side, -entrance / 2, 8.3 * side, entrance / 2),
            box(8.3 * side, -4, 16 * side, 4),
        ]
        exits[name] = box(-6.5 * side, -4, -8 * side, 4) - box(-8, -2.5, 8, 2.5)
        area = box(8.3 * side, -4, (8.3 + count / 24) * side, 4)
        crowds.append({"count": count, "area": area, "exit": name, "profile": "volunteer"})
    return one_floor_level(walkable, exits, *crowds, duration=300)


def _measure_corridor(half_width: float, simulation: Simulation) -> tuple[Floats, bool]:
    """Return density and speed in the middle 2 m during steady flow, and whether all got out."""
    tracks = record_trajectories(simulation)
    times = steady_part(crossing_times(tracks, ((0, -half_width), (0, half_width))))
    samples = density_and_speed(tracks, box(0, -half_width, 2, half_width))
    return samples_during(samples, times)[:, 1:], not simulation.summary()["inside"]


def speed_at(samples: Floats, density: float) -> float:
    """Return the mean speed in the seconds with about this density, or NaN if they are few."""
    seconds = samples[: len(samples) // 10 * 10].reshape(-1, 10, 2).mean(axis=1)
    near = seconds[np.abs(seconds[:, 0] - density) <= DENSITY_TOLERANCE]
    return float(near[:, 1].mean()) if 10 * len(near) >= MIN_FRAMES else np.nan


def _pool_samples(results: Results) -> Floats:
    return np.vstack([samples for runs in results.values() for samples, _ in runs])


def _judge(measured: list[tuple[int, float, float]], results: Results) -> list[Check]:
    checks, samples = [], _pool_samples(results)
    for _, density, speed in measured:
        ours = speed_at(samples, density)
        words = "never this dense" if np.isnan(ours) else f"{ours:.2f} m/s"
        what, met = f"Speed at {density:.2f} /m²", abs(ours - speed) <= SPEED_TOLERANCE
        checks.append(check(what, words, f"{speed:.2f} m/s", "within 0.15 m/s", met))
    cleared = [done for runs in results.values() for _, done in runs]
    ours_cleared = f"{sum(cleared)} of {len(cleared)}"
    return [*checks, check("Runs that clear", ours_cleared, "", "all", all(cleared))]


def _plot(measured: list[tuple[int, float, float]], figure: "Figure", results: Results) -> None:
    axes, samples = figure.subplots(), _pool_samples(results)
    densities = np.arange(0.3, 3.6, 0.1)
    axes.plot(densities, [speed_at(samples, density) for density in densities], label="Ours")
    _, density, speed = np.array(measured).T
    axes.errorbar(density, speed, SPEED_TOLERANCE, fmt="o", capsize=3, label="Measured, ±0.15 m/s")
    axes.set(xlabel="Density, persons/m²", ylabel="Speed, m/s", ylim=(0, 1.7))
    axes.legend()


def _corner_level() -> Document:
    """Return a level with a right angle in a 3 m corridor.

    The entrance has the width that gives the measured flow, according to the tables of flow through
    doors.
    """
    walkable = [box(-3, -3, 0, 7), box(-3, -3, 9, 0), box(9, -2.3, 9.3, -0.7), box(9.3, -5, 17, 2)]
    crowd = {"count": 137, "area": box(9.3, -5, 16, 2), "profile": "volunteer"}
    return one_floor_level(walkable, {"out": box(-3, 6, 0, 7)}, crowd)


def _measure_corner(simulation: Simulation) -> list[float]:
    """Return the steady flow, density and speed just after the bend."""
    tracks = record_trajectories(simulation)
    times = steady_part(crossing_times(tracks, ((-3, 2), (0, 2))))
    samples = samples_during(density_and_speed(tracks, box(-3, 0, 0, 2)), times)
    return [mean_flow(times), *samples[:, 1:].mean(axis=0).tolist()]


def _judge_corner(results: Results) -> list[Check]:
    return [
        check(
            f"{what} after the bend",
            format_spread(ours, 2, unit),
            f"{measured:.2f} {unit}",
            "within 15%",
            abs(np.mean(ours) / measured - 1) <= 0.15,
        )
        for (what, (measured, unit)), ours in zip(
            CORNER.items(), np.transpose(results["3"]), strict=True
        )
    ]


CASES = [
    Case(
        "one-way",
        "Volunteers' speed against density in a 1.8 m corridor",
        {f"{a:g}-{b:g}": _one_way_level(a, b, run[0]) for (a, b), run in ONE_WAY.items()},
        partial(_measure_corridor, 0.9),
        partial(_judge, [*ONE_WAY.values()]),
        plot=partial(_plot, [*ONE_WAY.values()]),
        pools_seeds=True,
    ),
    Case(
        "two-way",
        "Volunteers' speed against density in a 3.6 m two-way corridor",
        {f"{entrance:g}": _two_way_level(entrance, run[0]) for entrance, run in TWO_WAY.items()},
        partial(_measure_corridor, 1.8),
        partial(_judge, [*TWO_WAY.values()]),
        plot=partial(_plot, [*TWO_WAY.values()]),
        pools_seeds=True,
    ),
    Case(
        "corner",
        "Volunteers round a right angle",
        {"3": _corner_level()},
        _measure_corner,
        _judge_corner,
    ),
]
