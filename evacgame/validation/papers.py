"""MASSEgress's flow test and university (Pan 2006, 6.1 and 6.4), and the Arching paper's doors."""

from typing import TYPE_CHECKING

import numpy as np
from shapely import box

from components.columns import Floats
from evacgame.simulation import Simulation
from evacgame.validation.case import Case, Check, Document, Results, check, rises, series, shown
from evacgame.validation.measuring import leaving_times, passing
from evacgame.validation.plans import bottleneck
from levels.level import load_level

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WIDTHS = [round(0.7 + 0.1 * n, 1) for n in range(24)]
# Persons/m/s at each of those widths, from the tables of section 6.1.
TABLES = {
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
LISTED = (0, 3, 8, 13, 18, 23)  # the widths that the table shows; the plot has them all
OCCUPANTS = {"basement": 889, "ground": 564, "first": 563, "second": 508}
HALLS = ("leaf-in-the-way", "rehung", "sliding")


def _flow_test(width: float, urge: float) -> Document:
    crowd = {"count": 100, "area": box(-5, -2.5, 0, 2.5), "profile": "median", "urge": urge}
    return bottleneck(width, 0.2, (10, 10), crowd)


def _specific(results: Results, kind: str) -> Floats:
    """The paper's measure: the 10th to the 90th person, or under 1.1 m the 5th to the 70th."""
    flows = []
    for width in WIDTHS:
        first, last = (10, 90) if width >= 1.1 else (5, 70)
        times = np.array([run[:last] for run in results[f"{kind}-{width:g}"]])
        flows.append(np.mean((last - first) / width / (times[:, last - 1] - times[:, first - 1])))
    return np.array(flows)


def _judge_flows(results: Results) -> list[Check]:
    widths = series([WIDTHS[n] for n in LISTED], 1, "m")
    return [
        shown(
            f"{kind.capitalize()}, at {widths}",
            series(_specific(results, kind)[[*LISTED]], 2, "/m/s"),
            series([TABLES[kind][n] for n in LISTED], 2),
        )
        for kind in URGES
    ]


def _plot_flows(figure: "Figure", results: Results) -> None:
    axes = figure.subplots()
    for kind, table in TABLES.items():
        (line,) = axes.plot(WIDTHS, table, ":", label=f"The paper: {kind}")
        if kind in URGES:
            axes.plot(
                WIDTHS, _specific(results, kind), color=line.get_color(), label=f"Ours: {kind}"
            )
    axes.set(xlabel="Width, m", ylabel="Flow, persons/m/s", ylim=(0, None))
    axes.legend(ncols=2, fontsize="small")


def _last_by_crowd(simulation: Simulation) -> dict[str, float]:
    times, crowd = leaving_times(simulation), simulation.people()["crowd"]
    return {name: float(times[crowd == name].max()) for name in simulation.world.crowds}


def _judge_halls(results: Results) -> list[Check]:
    times = np.array([[run[hall] for run in results["halls"]] for hall in HALLS])
    what, met = "Leaf in the way, rehung, wide sliding", rises(-times) and np.isfinite(times).all()
    return [
        check(
            what,
            series(times.mean(axis=1), 0, "s"),
            "each better than the last",
            "in that order, on every seed",
            met,
        )
    ]


def _minutes(seconds: float) -> str:
    return f"{round(seconds) // 60}:{round(seconds) % 60:02}" if np.isfinite(seconds) else "never"


def _judge_university(results: Results) -> list[Check]:
    full, few = (
        float(np.mean([max(run.values()) for run in results[size]])) for size in ("2524", "600")
    )
    ground = float(np.mean([run["ground"] for run in results["2524"]]))
    return [
        shown("2,524 people", _minutes(full), "17:05"),
        shown("Of those, the ground floor's", _minutes(ground), "3:38"),
        shown("600 people", _minutes(few), "4:58"),
        shown("Ratio of the two", f"{full / few:.1f}", "3.4"),
        check(
            "Everyone leaves",
            "yes" if np.isfinite(full + few) else "no",
            "",
            "in every run",
            np.isfinite(full + few),
        ),
    ]


def cases() -> list[Case]:
    fewer = {
        f"crowds.{floor}.count": round(count * 600 / 2524) for floor, count in OCCUPANTS.items()
    }
    university = {"2524": load_level("university"), "600": load_level("university", fewer)}
    return [
        Case(
            "massegress-flow",
            "MASSEgress's flow test, competing and queuing",
            {f"{kind}-{w:g}": _flow_test(w, urge) for kind, urge in URGES.items() for w in WIDTHS},
            passing,
            _judge_flows,
            plot=_plot_flows,
        ),
        Case(
            "three-doors",
            "A lecture hall with the Arching paper's three doors",
            {"halls": load_level("three-doors")},
            _last_by_crowd,
            _judge_halls,
        ),
        Case(
            "university",
            "MASSEgress's university",
            university,
            _last_by_crowd,
            _judge_university,
            seeds=3,
        ),
    ]
