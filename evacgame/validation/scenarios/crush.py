"""Cases on how the urge to leave changes the flow at a door, and when a crush injures people."""

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely import box

from components.building.gates import shut_gates
from evacgame.api import Simulation
from evacgame.validation.case import (
    Case,
    Check,
    Document,
    Results,
    check,
    comparison,
    format_series,
    format_spread,
)
from evacgame.validation.level_builders import bottleneck_level, waiting_crowd
from evacgame.validation.measurements import (
    crossing_times,
    mean_flow,
    record_trajectories,
    steady_part,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

URGES = (0, 0.2, 0.4, 0.6, 0.8, 1)
NARROW_WIDTHS = (0.7, 0.8)  # m, of the doors in the faster-is-slower case
WIDTHS = (0.45, 0.6, 1.0, 1.5, 3.0)  # m, of the doors in the wedges case
MAX_SPECIFIC_FLOW = 4.0  # persons/m/s
MAX_BLOCKAGE = 30.0  # s for which a door may be blocked by people wedged in it


def _door_level(width: float, count: int, **crowd: Any) -> Document:
    breadth = max(8.0, (count / 3) ** 0.5)
    people = waiting_crowd(count, breadth, 2.5, gap=0.5, **crowd)
    return bottleneck_level(width, 0.2, (count / 2.5 / breadth + 1, breadth), people)


def _measure_door(simulation: Simulation) -> dict[str, float]:
    """Return a door's mean and steady flows, the pauses between people, and the number injured.

    "burstiness" is the pauses' coefficient of variation, and "wedge" is the longest pause.
    """
    times = crossing_times(
        record_trajectories(simulation, box(-1, -3, 1.2, 3)), ((0.1, -3), (0.1, 3))
    )
    people, gaps = simulation.people(), np.diff(steady_part(times))
    upright = (people["outcome"] == "inside") & ~people["fallen"]
    ends = np.concatenate([[0], times, [simulation.time] if upright.any() else []])
    return {
        "flow": mean_flow(times),
        "steady": mean_flow(steady_part(times)),
        "burstiness": float(gaps.std() / gaps.mean()) if len(gaps) > 1 else np.nan,
        "wedge": float(np.diff(ends).max(initial=0)),
        "injured": simulation.summary()["injured"],
    }


def _means_by_urge(results: Results, width: float, key: str) -> list[float]:
    return [float(np.mean([run[key] for run in results[f"{width:g}-{urge:g}"]])) for urge in URGES]


def _judge_limits(results: Results) -> list[Check]:
    """Check that no run has an impossibly high flow, or a door that stays blocked for too long."""
    runs = [(float(name.split("-")[0]), run) for name, seeds in results.items() for run in seeds]
    fastest = max(run["steady"] / width for width, run in runs)
    wedge = max(run["wedge"] for _, run in runs)
    return [
        check(
            "Greatest steady flow of any run",
            f"{fastest:.2f} /m/s",
            "",
            "at most 4 /m/s",
            fastest <= MAX_SPECIFIC_FLOW,
        ),
        check(
            "Longest wait between two people, in any run",
            f"{wedge:.1f} s",
            "",
            "at most 30 s",
            wedge <= MAX_BLOCKAGE,
        ),
    ]


def _judge_urge(results: Results) -> list[Check]:
    checks = []
    for width in NARROW_WIDTHS:
        flows, bursts = (
            _means_by_urge(results, width, "flow"),
            _means_by_urge(results, width, "burstiness"),
        )
        peak = int(np.argmax(flows))
        checks += [
            check(
                f"Flow at {width:g} m, urge 0 to 1",
                format_series(flows, 2, "/s"),
                "",
                "rises, then falls",
                0 < peak < len(URGES) - 1,
            ),
            check(
                f"Gaps' variation (sd/mean) at {width:g} m",
                format_series(bursts, 2),
                "",
                "greatest at full urge",
                np.argmax(bursts) == len(URGES) - 1,
            ),
        ]
    return checks + _judge_limits(results)


def _plot_urge(figure: "Figure", results: Results) -> None:
    left, right = figure.subplots(1, 2)
    for axes, key, name in (
        (left, "flow", "Flow, persons/s"),
        (right, "burstiness", "Gaps: sd over mean"),
    ):
        for width in NARROW_WIDTHS:
            axes.plot(URGES, _means_by_urge(results, width, key), "o-", label=f"{width:g} m door")
        axes.set(xlabel="Urge", ylabel=name)
    left.legend()


def _shut_door_level(count: int, urge: float | None) -> Document:
    held = {} if urge is None else {"urge": urge}
    door = {"id": "door", "line": [[0.1, -0.6], [0.1, 0.6]], "open": False}
    return {**_door_level(1.2, count, **held), "doors": [door], "duration": 120}


def _measure_harm(simulation: Simulation) -> dict[str, float]:
    """Return the peak crush force, and how many bore over 1,000 N, fell, were injured or died.

    "strayed" counts the people who were pushed through a wall or the shut door.
    """
    room, strayed, fell = simulation.level.site.floors[0].walkable, 0, 0
    shut = shut_gates(simulation.world.entities).any()
    while not simulation.finished:
        simulation.step(4)
        people = simulation.world.people
        x, y = people.bodies.position[people.present()].T
        strayed = max(strayed, int((~shapely.contains_xy(room, x, y) | (shut & (x > 0.1))).sum()))
        fell = max(fell, int(people.injuries.fallen.sum()))
    summary, peak = simulation.summary(), simulation.people()["peak_load_n"]
    counts = {key: summary[key] for key in ("injured", "dead")}
    return {
        "peak": peak.max(),
        "over": (peak > 1000).sum(),
        "strayed": strayed,
        "fell": fell,
        **counts,
    }


def _judge_calm(results: Results) -> list[Check]:
    checks = []
    for name, runs in results.items():
        hurt, peak = (
            sum(run["injured"] + run["fell"] for run in runs),
            max(run["peak"] for run in runs),
        )
        checks.append(
            check(
                f"Injured or fallen, {name}",
                f"{hurt}; greatest load {peak:.0f} N",
                "",
                "none",
                not hurt,
            )
        )
    return checks


def _judge_crush(results: Results) -> list[Check]:
    of = {key: np.array([run[key] for run in results["400"]]) for key in results["400"][0]}
    return [
        check(
            "Greatest load",
            format_spread(of["peak"], 0, "N"),
            "bent railings: over 4,500 N",
            "kilonewtons",
            of["peak"].min() >= 2000,
        ),
        comparison("Loaded above 1,000 N", format_spread(of["over"], 0)),
        check(
            "Injured within 120 s",
            format_spread(of["injured"], 0),
            "",
            "some, and not all",
            0 < of["injured"].min() <= of["injured"].max() < 400,
        ),
        comparison("Dead within 120 s", format_spread(of["dead"], 0)),
        check(
            "Through the door or a wall",
            f"{of['strayed'].max()}",
            "",
            "nobody",
            not of["strayed"].any(),
        ),
    ]


CASES = [
    Case(
        "faster-is-slower",
        "A hundred adults at a narrow door, against urge",
        {
            f"{w:g}-{urge:g}": _door_level(w, 100, urge=urge)
            for w in NARROW_WIDTHS
            for urge in URGES
        },
        _measure_door,
        _judge_urge,
        plot=_plot_urge,
    ),
    Case(
        "wedges",
        "Urgent crowds at doors of 0.45 to 3 m",
        {
            f"{w:g}-{urge:g}-{who}": _door_level(w, 150, urge=urge, profile=who)
            for w in WIDTHS
            for urge in (0.5, 1)
            for who in ("adult", "volunteer")
        },
        _measure_door,
        _judge_limits,
        seeds=2,
    ),
    Case(
        "calm",
        "Calm crowds at an open and a shut door",
        {
            **{
                f"{count}-open": {**_door_level(1.2, count), "duration": 120}
                for count in (100, 3000)
            },
            **{f"{count}-shut": _shut_door_level(count, None) for count in (400, 3000)},
        },
        _measure_harm,
        _judge_calm,
        seeds=2,
    ),
    Case(
        "crush",
        "Four hundred desperate people at a shut door",
        {"400": _shut_door_level(400, 1.0)},
        _measure_harm,
        _judge_crush,
    ),
]
