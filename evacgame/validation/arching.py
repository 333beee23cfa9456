"""Castro and Pabico's experiment: the arch before an exit, by crowd size and exit width.

The paper counts lengths in people and time in steps, and defines neither the arch's edge nor its
onset. Here the arch is everyone before the exit who is slowed to half their speed, and it has
formed when it holds the most.
"""

from typing import TYPE_CHECKING

import numpy as np
from shapely import box

from components.clock import TICKS_PER_SECOND
from components.columns import Floats
from evacgame.simulation import Simulation
from evacgame.validation.case import Case, Check, Document, Results, series, shown
from evacgame.validation.plans import bottleneck

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PERSON = 0.55  # m that one person takes in a line; chosen
LENGTH = 50.0  # m of corridor over which the crowd starts; chosen
# The paper's fits of onset against width, by crowd size: slope and intercept.
ONSETS = {
    200: (-0.18, 34.39),
    300: (-0.32, 35.49),
    350: (-0.54, 37.89),
    400: (-2.04, 48.25),
    450: (-1.8, 44.72),
}
WIDTHS = (1, 3, 5, 7, 9, 11, 13)
CONTROL = [(count, width) for count in (400, 450) for width in (9, 11, 13)]
LINKED = 1.5  # m: a longer gap back from the exit ends the arch


def _corridor(count: int, width: int, breadth: int, steering: str) -> Document:
    half = breadth * PERSON / 2
    crowd = {"count": count, "area": box(-LENGTH - 3, -half, -3, half), "facing": 0}
    room = (LENGTH + 3, 2 * half)
    return bottleneck(width * PERSON, 0.2, room, crowd, duration=70, model={"steering": steering})


def _arch(simulation: Simulation) -> Floats:
    """The onset in s, and the major and minor axes in people."""
    people, most, found = simulation.world.people, 0, np.array([np.nan, 0.0, 0.0])
    while not simulation.finished:
        before = people.bodies.position.copy()
        simulation.step(TICKS_PER_SECOND)
        rows = people.inside()
        walked = np.hypot(*(people.bodies.position[rows] - before[rows]).T)
        x, y = people.bodies.position[rows[walked < people.gaits.speed[rows] / 2]].T
        order = np.argsort(-x)[np.count_nonzero(x >= 0) :]
        order = order[np.cumsum(np.diff(-x[order], prepend=0) > LINKED) == 0]
        if len(order) > most:
            depth, half = np.percentile([-x[order], np.abs(y[order])], 97, axis=1)
            most, found = (
                len(order),
                np.array([simulation.time, depth / PERSON + 0.5, 2 * half / PERSON + 1]),
            )
    return found


def _grid(results: Results) -> Floats:
    """Means by quantity, crowd size and width."""
    means = [[np.mean(results[f"{count}-{width}"], axis=0) for width in WIDTHS] for count in ONSETS]
    return np.moveaxis(np.array(means), 2, 0)


def _trend(xs: list[int], values: Floats) -> float:
    known = np.isfinite(values)
    return (
        float(np.polyfit(np.array(xs)[known], values[known], 1)[0]) if known.sum() > 1 else np.nan
    )


def _judge(results: Results) -> list[Check]:
    onset, major, minor = _grid(results)
    checks = [
        shown(
            f"Onset for {count}, widths 1 to 13",
            f"{series(row, 0, 's')}; slope {_trend([*WIDTHS], row):+.2f}",
            f"{b + a:.0f} to {b + 13 * a:.0f} steps; slope {a:+.2f}",
        )
        for row, (count, (a, b)) in zip(onset, ONSETS.items(), strict=True)
    ]
    for name, axis, by_width in (
        ("Major", major, "falls"),
        ("Minor", minor, "rises, to at most 19"),
    ):
        checks += [
            shown(f"{name} axis, widths 1 to 13", series(axis.mean(axis=0), 1, "people"), by_width),
            shown(
                f"{name} axis, crowds of 200 to 450",
                series(axis.mean(axis=1), 1, "people"),
                "rises",
            ),
        ]
    narrow, wide = (
        np.mean([results[f"{c}-{w}{tag}"] for c, w in CONTROL], axis=(0, 1))
        for tag in ("", "-wide")
    )
    return [
        *checks,
        shown(
            "Control, 19 then 35 wide: major axis",
            series([narrow[1], wide[1]], 1, "people"),
            "shorter when wide",
        ),
        shown(
            "Control, 19 then 35 wide: minor axis",
            series([narrow[2], wide[2]], 1, "people"),
            "passes 19 when wide",
        ),
    ]


def _plot(figure: "Figure", results: Results) -> None:
    names = ("Onset, s", "Major axis, people", "Minor axis, people")
    for axes, name, values in zip(figure.subplots(1, 3), names, _grid(results), strict=True):
        for (count, (slope, intercept)), row in zip(ONSETS.items(), values, strict=True):
            (line,) = axes.plot(WIDTHS, row, "o-", markersize=3, label=f"{count}")
            if name == names[0]:
                axes.plot(WIDTHS, slope * np.array(WIDTHS) + intercept, ":", color=line.get_color())
        axes.set(xlabel="Exit width, people", ylabel=name)
    figure.axes[0].set_title("Dotted: the paper's fits", fontsize="medium")
    figure.axes[1].legend(title="Crowd", fontsize="small")


def _case(name: str, title: str, steering: str) -> Case:
    levels = {f"{c}-{w}": _corridor(c, w, 19, steering) for c in ONSETS for w in WIDTHS}
    levels |= {f"{c}-{w}-wide": _corridor(c, w, 35, steering) for c, w in CONTROL}
    return Case(name, title, levels, _arch, _judge, seeds=3, plot=_plot)


CASES = [
    _case("arching", "The Arching experiment", "anticipation"),
    _case("arching-desire", "The Arching experiment, with its field of desire", "field-of-desire"),
]
