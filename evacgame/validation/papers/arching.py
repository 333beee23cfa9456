"""Castro and Pabico's experiment on the arch before an exit, by crowd size and exit width.

The paper counts lengths in people and time in steps, and defines neither the arch's edge nor its
onset. Here the arch is everyone before the exit who is slowed to half their speed, and its onset is
when it holds the most people.
"""

from typing import TYPE_CHECKING

import numpy as np
from shapely import box

from components.arrays import Floats
from components.clock import TICKS_PER_SECOND
from evacgame.api import Simulation
from evacgame.validation.case import Case, Check, Document, Results, comparison, format_series
from evacgame.validation.level_builders import bottleneck_level

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PERSON_WIDTH = 0.55  # m that one person takes up in a line; our choice
CROWD_LENGTH = 50.0  # m of corridor over which the crowd starts; our choice
# The paper's fits of onset against width, by crowd size: slope and intercept.
ONSET_FITS = {
    200: (-0.18, 34.39),
    300: (-0.32, 35.49),
    350: (-0.54, 37.89),
    400: (-2.04, 48.25),
    450: (-1.8, 44.72),
}
WIDTHS = (1, 3, 5, 7, 9, 11, 13)  # of the exit, in people
# The crowd sizes and exit widths that are also run in a wider corridor.
CONTROL_RUNS = [(count, width) for count in (400, 450) for width in (9, 11, 13)]
MAX_ARCH_GAP = 1.5  # m: going back from the exit, a longer gap between people ends the arch


def _corridor_level(count: int, width: int, breadth: int, steering: str) -> Document:
    """Return a corridor that ends in an exit. `width` (the exit's) and `breadth` count bodies."""
    half = breadth * PERSON_WIDTH / 2
    crowd = {"count": count, "area": box(-CROWD_LENGTH - 3, -half, -3, half), "facing": 0}
    room = (CROWD_LENGTH + 3, 2 * half)
    return bottleneck_level(
        width * PERSON_WIDTH, 0.2, room, crowd, duration=70, model={"steering": steering}
    )


def _measure_arch(simulation: Simulation) -> Floats:
    """Return when the arch of slowed people before the exit is fullest, and its depth and width.

    The time is in seconds. The depth and width are the paper's major and minor axes, in body
    widths.
    """
    people, most, found = simulation.world.people, 0, np.array([np.nan, 0.0, 0.0])
    while not simulation.finished:
        before = people.bodies.position.copy()
        simulation.step(TICKS_PER_SECOND)
        rows = people.inside()
        walked = np.hypot(*(people.bodies.position[rows] - before[rows]).T)
        x, y = people.bodies.position[rows[walked < people.gaits.walk_speed[rows] / 2]].T
        order = np.argsort(-x)[np.count_nonzero(x >= 0) :]
        order = order[np.cumsum(np.diff(-x[order], prepend=0) > MAX_ARCH_GAP) == 0]
        if len(order) > most:
            depth, half = np.percentile([-x[order], np.abs(y[order])], 97, axis=1)
            most, found = (
                len(order),
                np.array(
                    [simulation.time, depth / PERSON_WIDTH + 0.5, 2 * half / PERSON_WIDTH + 1]
                ),
            )
    return found


def _mean_results(results: Results) -> Floats:
    """Return the means over seeds, indexed by quantity, crowd size and exit width."""
    means = [
        [np.mean(results[f"{count}-{width}"], axis=0) for width in WIDTHS] for count in ONSET_FITS
    ]
    return np.moveaxis(np.array(means), 2, 0)


def _fit_slope(xs: list[int], values: Floats) -> float:
    known = np.isfinite(values)
    return (
        float(np.polyfit(np.array(xs)[known], values[known], 1)[0]) if known.sum() > 1 else np.nan
    )


def _judge(results: Results) -> list[Check]:
    onset, major, minor = _mean_results(results)
    checks = [
        comparison(
            f"Onset for {count}, widths 1 to 13",
            f"{format_series(row, 0, 's')}; slope {_fit_slope([*WIDTHS], row):+.2f}",
            f"{b + a:.0f} to {b + 13 * a:.0f} steps; slope {a:+.2f}",
        )
        for row, (count, (a, b)) in zip(onset, ONSET_FITS.items(), strict=True)
    ]
    for name, axis, by_width in (
        ("Major", major, "falls"),
        ("Minor", minor, "rises, to at most 19"),
    ):
        checks += [
            comparison(
                f"{name} axis, widths 1 to 13",
                format_series(axis.mean(axis=0), 1, "people"),
                by_width,
            ),
            comparison(
                f"{name} axis, crowds of 200 to 450",
                format_series(axis.mean(axis=1), 1, "people"),
                "rises",
            ),
        ]
    narrow, wide = (
        np.mean([results[f"{c}-{w}{tag}"] for c, w in CONTROL_RUNS], axis=(0, 1))
        for tag in ("", "-wide")
    )
    return [
        *checks,
        comparison(
            "Control, 19 then 35 wide: major axis",
            format_series([narrow[1], wide[1]], 1, "people"),
            "shorter when wide",
        ),
        comparison(
            "Control, 19 then 35 wide: minor axis",
            format_series([narrow[2], wide[2]], 1, "people"),
            "passes 19 when wide",
        ),
    ]


def _plot(figure: "Figure", results: Results) -> None:
    names = ("Onset, s", "Major axis, people", "Minor axis, people")
    for axes, name, values in zip(
        figure.subplots(1, 3), names, _mean_results(results), strict=True
    ):
        for (count, (slope, intercept)), row in zip(ONSET_FITS.items(), values, strict=True):
            (line,) = axes.plot(WIDTHS, row, "o-", markersize=3, label=f"{count}")
            if name == names[0]:
                axes.plot(WIDTHS, slope * np.array(WIDTHS) + intercept, ":", color=line.get_color())
        axes.set(xlabel="Exit width, people", ylabel=name)
    figure.axes[0].set_title("Dotted: the paper's fits", fontsize="medium")
    figure.axes[1].legend(title="Crowd", fontsize="small")


def _build_case(name: str, title: str, steering: str) -> Case:
    levels = {f"{c}-{w}": _corridor_level(c, w, 19, steering) for c in ONSET_FITS for w in WIDTHS}
    levels |= {f"{c}-{w}-wide": _corridor_level(c, w, 35, steering) for c, w in CONTROL_RUNS}
    return Case(name, title, levels, _measure_arch, _judge, seeds=3, plot=_plot)


CASES = [
    _build_case("arching", "The Arching experiment", "anticipation"),
    _build_case(
        "arching-desire", "The Arching experiment, with its field of desire", "field-of-desire"
    ),
]
