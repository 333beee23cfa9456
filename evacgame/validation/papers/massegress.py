"""Cases for MASSEgress's flow test and university (Pan 2006, 6.1 and 6.4), and for three doors.

The three doors are those of the Arching paper.
"""

from typing import TYPE_CHECKING

import numpy as np
from shapely import box

from components.arrays import Floats
from components.resources.names import Names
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
from evacgame.validation.level_builders import bottleneck_level
from evacgame.validation.measurements import leaving_times, measure_crossings
from levels.loading.level import load_level

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WIDTHS = [round(0.7 + 0.1 * n, 1) for n in range(24)]
# The specific flow in persons/m/s at each of WIDTHS, from the tables of section 6.1.
PAPER_FLOWS = {
    "competing": (
        *(0.90, 1.14, 1.26, 1.26, 1.48, 1.67, 1.95, 2.17, 2.11, 2.13, 2.23, 2.19),
        *(2.01, 1.93, 2.13, 2.08, 2.21, 2.33, 2.28, 2.30, 2.34, 2.42, 2.35, 2.35),
    ),
    "queuing": (
        *(1.69, 1.68, 1.56, 1.39, 1.23, 1.11, 1.10, 0.91, 0.95, 0.79, 0.77, 0.73),
        *(0.70, 0.65, 0.60, 0.55, 0.57, 0.53, 0.51, 0.51, 0.51, 0.47, 0.47, 0.44),
    ),
    "Simulex": (
        *(1.41, 1.63, 1.76, 1.81, 1.86, 2.08, 2.05, 2.04, 2.05, 2.06, 1.96, 1.89),
        *(1.91, 1.84, 1.93, 1.84, 1.83, 1.94, 1.89, 1.86, 1.84, 1.88, 2.04, 2.04),
    ),
}
URGES = {"competing": 1.0, "queuing": 0.0}
# Indices of the widths that the results table shows. The plot shows every width.
LISTED_WIDTHS = (0, 3, 8, 13, 18, 23)
OCCUPANTS = {"basement": 889, "ground": 564, "first": 563, "second": 508}
HALLS = ("leaf-in-the-way", "rehung", "sliding")


def _flow_test_level(width: float, urge: float) -> Document:
    crowd = {"count": 100, "area": box(-5, -2.5, 0, 2.5), "profile": "median", "urge": urge}
    return bottleneck_level(width, 0.2, (10, 10), crowd)


def _specific_flows(results: Results, kind: str) -> Floats:
    """Return the specific flow at each width, measured as in the paper.

    That is from the 10th to the 90th person or, below a width of 1.1 m, from the 5th to the 70th.
    """
    flows = []
    for width in WIDTHS:
        first, last = (10, 90) if width >= 1.1 else (5, 70)
        times = np.array([run[:last] for run in results[f"{kind}-{width:g}"]])
        flows.append(np.mean((last - first) / width / (times[:, last - 1] - times[:, first - 1])))
    return np.array(flows)


def _judge_flows(results: Results) -> list[Check]:
    widths = format_series([WIDTHS[n] for n in LISTED_WIDTHS], 1, "m")
    return [
        comparison(
            f"{kind.capitalize()}, at {widths}",
            format_series(_specific_flows(results, kind)[[*LISTED_WIDTHS]], 2, "/m/s"),
            format_series([PAPER_FLOWS[kind][n] for n in LISTED_WIDTHS], 2),
        )
        for kind in URGES
    ]


def _plot_flows(figure: "Figure", results: Results) -> None:
    axes = figure.subplots()
    for kind, table in PAPER_FLOWS.items():
        (line,) = axes.plot(WIDTHS, table, ":", label=f"The paper: {kind}")
        if kind in URGES:
            axes.plot(
                WIDTHS,
                _specific_flows(results, kind),
                color=line.get_color(),
                label=f"Ours: {kind}",
            )
    axes.set(xlabel="Width, m", ylabel="Flow, persons/m/s", ylim=(0, None))
    axes.legend(ncols=2, fontsize="small")


def _measure_crowd_times(simulation: Simulation) -> dict[str, float]:
    """Return when the last person of each crowd got out."""
    times, crowd = leaving_times(simulation), simulation.people()["crowd"]
    return {name: float(times[crowd == name].max()) for name in simulation.world[Names].crowds}


def _judge_halls(results: Results) -> list[Check]:
    times = np.array([[run[hall] for run in results["halls"]] for hall in HALLS])
    what, met = (
        "Leaf in the way, rehung, wide sliding",
        is_increasing(-times) and np.isfinite(times).all(),
    )
    return [
        check(
            what,
            format_series(times.mean(axis=1), 0, "s"),
            "each better than the last",
            "in that order, on every seed",
            met,
        )
    ]


def _format_minutes(seconds: float) -> str:
    return f"{round(seconds) // 60}:{round(seconds) % 60:02}" if np.isfinite(seconds) else "never"


def _judge_university(results: Results) -> list[Check]:
    full, few = (
        float(np.mean([max(run.values()) for run in results[size]])) for size in ("2524", "600")
    )
    ground = float(np.mean([run["ground"] for run in results["2524"]]))
    return [
        comparison("2,524 people", _format_minutes(full), "17:05"),
        comparison("Of those, the ground floor's", _format_minutes(ground), "3:38"),
        comparison("600 people", _format_minutes(few), "4:58"),
        comparison("Ratio of the two", f"{full / few:.1f}", "3.4"),
        check(
            "Everyone leaves",
            "yes" if np.isfinite(full + few) else "no",
            "",
            "in every run",
            np.isfinite(full + few),
        ),
    ]


def build_cases() -> list[Case]:
    fewer = {
        f"crowds.{floor}.count": round(count * 600 / 2524) for floor, count in OCCUPANTS.items()
    }
    university = {"2524": load_level("university"), "600": load_level("university", fewer)}
    return [
        Case(
            "massegress-flow",
            "MASSEgress's flow test, competing and queuing",
            {
                f"{kind}-{w:g}": _flow_test_level(w, urge)
                for kind, urge in URGES.items()
                for w in WIDTHS
            },
            measure_crossings,
            _judge_flows,
            plot=_plot_flows,
        ),
        Case(
            "three-doors",
            "A lecture hall with the Arching paper's three doors",
            {"halls": load_level("three-doors")},
            _measure_crowd_times,
            _judge_halls,
        ),
        Case(
            "university",
            "MASSEgress's university",
            university,
            _measure_crowd_times,
            _judge_university,
            seeds=3,
        ),
    ]
