"""From queue to crush: what urge does at a door, and whom it hurts."""

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely import box

from evacgame.simulation import Simulation
from evacgame.validation.case import Case, Check, Document, Results, check, series, shown, spread
from evacgame.validation.measuring import crossing_times, flow, steady, tracks_of
from evacgame.validation.plans import bottleneck, waiting

if TYPE_CHECKING:
    from matplotlib.figure import Figure

URGES = (0, 0.2, 0.4, 0.6, 0.8, 1)
NARROW = (0.7, 0.8)  # m
WIDTHS = (0.45, 0.6, 1.0, 1.5, 3.0)
MOST_FLOW = 4.0  # persons/m/s
LONGEST_WEDGE = 30.0  # s


def _door(width: float, count: int, **crowd: Any) -> Document:
    breadth = max(8.0, (count / 3) ** 0.5)
    people = waiting(count, breadth, 2.5, gap=0.5, **crowd)
    return bottleneck(width, 0.2, (count / 2.5 / breadth + 1, breadth), people)


def _at_door(simulation: Simulation) -> dict[str, float]:
    times = crossing_times(tracks_of(simulation, box(-1, -3, 1.2, 3)), ((0.1, -3), (0.1, 3)))
    people, gaps = simulation.people(), np.diff(steady(times))
    upright = (people["outcome"] == "inside") & ~people["fallen"]
    ends = np.concatenate([[0], times, [simulation.time] if upright.any() else []])
    return {
        "flow": flow(times),
        "steady": flow(steady(times)),
        "burstiness": float(gaps.std() / gaps.mean()) if len(gaps) > 1 else np.nan,
        "wedge": float(np.diff(ends).max(initial=0)),
        "injured": simulation.summary()["injured"],
    }


def _by_urge(results: Results, width: float, key: str) -> list[float]:
    return [float(np.mean([run[key] for run in results[f"{width:g}-{urge:g}"]])) for urge in URGES]


def _limits(results: Results) -> list[Check]:
    runs = [(float(name.split("-")[0]), run) for name, seeds in results.items() for run in seeds]
    fastest = max(run["steady"] / width for width, run in runs)
    wedge = max(run["wedge"] for _, run in runs)
    return [
        check(
            "Greatest steady flow of any run",
            f"{fastest:.2f} /m/s",
            "",
            "at most 4 /m/s",
            fastest <= MOST_FLOW,
        ),
        check(
            "Longest wait between two people, in any run",
            f"{wedge:.1f} s",
            "",
            "at most 30 s",
            wedge <= LONGEST_WEDGE,
        ),
    ]


def _judge_urge(results: Results) -> list[Check]:
    checks = []
    for width in NARROW:
        flows, bursts = _by_urge(results, width, "flow"), _by_urge(results, width, "burstiness")
        peak = int(np.argmax(flows))
        checks += [
            check(
                f"Flow at {width:g} m, urge 0 to 1",
                series(flows, 2, "/s"),
                "",
                "rises, then falls",
                0 < peak < len(URGES) - 1,
            ),
            check(
                f"Gaps' variation (sd/mean) at {width:g} m",
                series(bursts, 2),
                "",
                "greatest at full urge",
                np.argmax(bursts) == len(URGES) - 1,
            ),
        ]
    return checks + _limits(results)


def _plot_urge(figure: "Figure", results: Results) -> None:
    left, right = figure.subplots(1, 2)
    for axes, key, name in (
        (left, "flow", "Flow, persons/s"),
        (right, "burstiness", "Gaps: sd over mean"),
    ):
        for width in NARROW:
            axes.plot(URGES, _by_urge(results, width, key), "o-", label=f"{width:g} m door")
        axes.set(xlabel="Urge", ylabel=name)
    left.legend()


def _shut(count: int, urge: float | None) -> Document:
    held = {} if urge is None else {"urge": urge}
    door = {"id": "door", "line": [[0.1, -0.6], [0.1, 0.6]], "open": False}
    return {**_door(1.2, count, **held), "doors": [door], "duration": 120}


def _harm(simulation: Simulation) -> dict[str, float]:
    room, strayed, fell = simulation.level.site.floors[0].walkable, 0, 0
    shut = simulation.world.shut().any()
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
            spread(of["peak"], 0, "N"),
            "bent railings: over 4,500 N",
            "kilonewtons",
            of["peak"].min() >= 2000,
        ),
        shown("Loaded above 1,000 N", spread(of["over"], 0)),
        check(
            "Injured within 120 s",
            spread(of["injured"], 0),
            "",
            "some, and not all",
            0 < of["injured"].min() <= of["injured"].max() < 400,
        ),
        shown("Dead within 120 s", spread(of["dead"], 0)),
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
        {f"{w:g}-{urge:g}": _door(w, 100, urge=urge) for w in NARROW for urge in URGES},
        _at_door,
        _judge_urge,
        plot=_plot_urge,
    ),
    Case(
        "wedges",
        "Urgent crowds at doors of 0.45 to 3 m",
        {
            f"{w:g}-{urge:g}-{who}": _door(w, 150, urge=urge, profile=who)
            for w in WIDTHS
            for urge in (0.5, 1)
            for who in ("adult", "volunteer")
        },
        _at_door,
        _limits,
        seeds=2,
    ),
    Case(
        "calm",
        "Calm crowds at an open and a shut door",
        {
            **{f"{count}-open": {**_door(1.2, count), "duration": 120} for count in (100, 3000)},
            **{f"{count}-shut": _shut(count, None) for count in (400, 3000)},
        },
        _harm,
        _judge_calm,
        seeds=2,
    ),
    Case(
        "crush",
        "Four hundred desperate people at a shut door",
        {"400": _shut(400, 1.0)},
        _harm,
        _judge_crush,
    ),
]
