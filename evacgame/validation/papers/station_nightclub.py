"""Cases for the Station nightclub, as MASSEgress (Pan 2006, 6.3) takes it from NIST's report."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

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
    format_spread,
    is_increasing,
)
from levels.loading.level import load_level

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DOORS = ("front", "bar", "platform", "kitchen")
# The x and y of the entrance lobby's middle, and a radius round it, in metres.
LOBBY_CIRCLE = (3.3, -13.0, 4.0)
CROWDS = ("audience", "elsewhere", "cooks")
# For each level of stress: the crowds' settings, and the paper's evacuation time in seconds.
STRESS_LEVELS: dict[str, tuple[Document, int]] = {
    "low": ({"urge": 0.2}, 190),
    "rising": ({}, 247),
    "high": ({"urge": 0.9, "decision_type": "follower"}, 278),
}


class RunOutcome(NamedTuple):
    """The measurements of one run of the nightclub."""

    exits: dict[str, int]  # how many people left by each door or window
    leaving_times: Floats  # s, in order
    dead: int
    inside: int
    at_entry: int  # how many of the dead and of those still inside are near the lobby
    jammed: int  # the most people who were at a standstill near the lobby at once
    last_window: float  # s: when the last person climbed out of a window


def _load_document(name: str, keys: dict[str, Any] | None = None) -> Document:
    """Return a bundled level with its plan embedded, and the settings `keys` on every crowd."""
    settings = {
        f"crowds.{crowd}.{key}": value for crowd in CROWDS for key, value in (keys or {}).items()
    }
    source = load_level(name, settings).source
    source.document["floors"][0]["walkable"] = source.files["station.wkt"]
    return source.document


def _measure_run(simulation: Simulation) -> RunOutcome:
    jammed = 0
    while not simulation.finished:
        simulation.run(simulation.time + 2)
        people = simulation.people()
        near = np.hypot(*(people["position"] - LOBBY_CIRCLE[:2]).T) < LOBBY_CIRCLE[2]
        near &= people["outcome"] != "escaped"
        jammed = max(jammed, int((near & (np.hypot(*people["velocity"].T) < 0.3)).sum()))
    summary, out = simulation.summary(), people["outcome"] == "escaped"
    climbed = people["left_s"][out & ~np.isin(people["exit"], DOORS)]
    return RunOutcome(
        summary["exits"], np.sort(people["left_s"][out]), summary["dead"], summary["inside"],
        int(near.sum()), jammed, float(climbed.max(initial=0)),
    )  # fmt: skip


def _count_by_exits(runs: list[RunOutcome], names: tuple[str, ...]) -> list[int]:
    """Return, for each run, how many left by the exits whose ids start with one of `names`."""
    return [
        sum(count for name, count in run.exits.items() if name.startswith(names)) for run in runs
    ]


def _count_by_doors(runs: list[RunOutcome]) -> list[int]:
    """Return, for each run, how many people left by a door."""
    return [sum(run.exits[door] for door in DOORS) for run in runs]


def _format_door_counts(runs: list[RunOutcome]) -> str:
    return format_series([np.mean([run.exits[door] for run in runs]) for door in DOORS], 0)


def _judge_night(results: Results) -> list[Check]:
    runs: list[RunOutcome] = results["night"]
    totals = (
        ("Out by doors", _count_by_doors(runs), 169, 184),
        ("Out by windows", _count_by_exits(runs, ("bar-", "sunroom-")), 79, 77),
        ("Dead, or still inside at 5 minutes", [run.dead + run.inside for run in runs], 100, 89),
        ("Of those, dead by then", [run.dead for run in runs], 100, 89),
    )
    windows = [np.mean(_count_by_exits(runs, (room,))) for room in ("bar-", "sunroom-")]
    return [
        *(
            check(
                what,
                format_spread(ours, 0),
                f"{record}; MASSEgress {theirs}",
                "within 20% of the record",
                abs(np.mean(ours) / record - 1) <= 0.2,
            )
            for what, ours, record, theirs in totals
        ),
        comparison(
            "By the front, bar, platform and kitchen doors",
            _format_door_counts(runs),
            "91, 46, 32, 0",
        ),
        comparison("By the bar's windows, and the sunroom's", format_series(windows, 0), "54, 25"),
        comparison(
            "Most at a standstill within 4 m of the lobby",
            format_spread([run.jammed for run in runs], 0),
        ),
        comparison(
            "Lost within 4 m of the lobby",
            format_spread([run.at_entry for run in runs], 0),
            "58 in the entry",
        ),
        comparison(
            "The last out by a window",
            format_spread([run.last_window for run in runs], 0, "s"),
            "248 s",
        ),
    ]


def _plot_night(figure: "Figure", results: Results) -> None:
    axes = figure.subplots()
    for run in results["night"]:
        axes.plot(
            [0, *run.leaving_times, 300],
            [*range(len(run.leaving_times) + 1), len(run.leaving_times)],
            color="C0",
            lw=1,
        )
    axes.axhline(248, color="C1", ls=":", label="The record: 248 got out")
    axes.set(xlabel="Time from ignition, s", ylabel="People out", xlim=(0, 300), ylim=(0, 350))
    axes.legend()


def _format_times(runs: list[RunOutcome]) -> str:
    stuck = sum(run.dead + run.inside for run in runs)
    return format_spread(
        [run.leaving_times[-1] for run in runs], 0, "s"
    ) + f"; {stuck} never left" * bool(stuck)


def _judge_best(results: Results) -> list[Check]:
    runs, theirs = results["best"], "Simulex, EXODUS, MASSEgress: "
    return [
        comparison("Time", _format_times(runs), theirs + "188, 202, 217 s"),
        comparison(
            "By the front, bar, platform and kitchen doors",
            _format_door_counts(runs),
            "Simulex 213, 20, 184, 3; MASSEgress 293, 36, 87, 4",
        ),
        comparison("Time, with everyone calm", _format_times(results["calm"]), "188, 202, 217 s"),
    ]


def _judge_stress(results: Results) -> list[Check]:
    times = [np.mean([run.leaving_times[-1] for run in results[name]]) for name in STRESS_LEVELS]
    return [
        *(
            comparison(f"Time, at {name} stress", _format_times(results[name]), f"{theirs} s")
            for name, (_, theirs) in STRESS_LEVELS.items()
        ),
        check(
            "Mean time at low, rising and high stress",
            format_series(times, 0, "s"),
            format_series([theirs for _, theirs in STRESS_LEVELS.values()], 0, "s"),
            "each longer than the last",
            is_increasing(times),
        ),
    ]


def build_cases() -> list[Case]:
    best = {
        "best": _load_document("station-best"),
        "calm": _load_document("station-best", {"urge": 0}),
    }
    stresses = {
        name: _load_document("station-stress", keys) for name, (keys, _) in STRESS_LEVELS.items()
    }
    return [
        Case(
            "station-night",
            "The Station: the night itself",
            {"night": _load_document("station")},
            _measure_run,
            _judge_night,
            10,
            _plot_night,
        ),
        Case(
            "station-minimum",
            "The Station: 420 people and no fire",
            best,
            _measure_run,
            _judge_best,
            10,
        ),
        Case(
            "station-stresses",
            "The Station: three levels of stress",
            stresses,
            _measure_run,
            _judge_stress,
            10,
        ),
    ]
