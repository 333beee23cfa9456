"""The standards' tests of what people decide: which exit to take, and with whom to leave."""

import numpy as np
from shapely import box

from evacgame.api import Simulation
from evacgame.validation.case import (
    Case,
    Check,
    Document,
    Results,
    check,
    format_series,
    format_spread,
    is_increasing,
)
from evacgame.validation.level_builders import ALARM, one_floor_level
from evacgame.validation.measurements import leaving_times


def _exits_used(simulation: Simulation) -> list[str]:
    simulation.run()
    return [str(name) for name in simulation.people()["exit"]]


def _near_and_far_level() -> Document:
    """Return a room with 1 m doors at 21 and 27 m along a wall, and a crowd packed at the left."""
    doors = {"near": 21, "far": 27}
    walkable = [box(0, 0, 30, 20)]
    walkable += [
        shape
        for x in doors.values()
        for shape in (box(x, 20, x + 1, 20.2), box(x - 1, 20.2, x + 2, 23))
    ]
    exits = {name: box(x - 1, 22, x + 2, 23) for name, x in doors.items()}
    return one_floor_level(walkable, exits, {"count": 1000, "area": box(0, 0, 13, 20)})


def _judge_near_and_far(results: Results) -> list[Check]:
    near, far = (np.array([run.count(name) for run in results["room"]]) for name in ("near", "far"))
    met = (near > far).all() and far.all() and (near + far == 1000).all()
    ours = f"{format_spread(near, 0)}; {format_spread(far, 0)}"
    return [
        check(
            "By the near exit; by the far", ours, "", "most by the near, and some by the far", met
        )
    ]


def _mixed_group_level(together: bool) -> Document:
    """Return a room with four quick people and a slow one. Its breadth of 15 m is our choice."""
    walkable = [box(-20, -7.5, 0, 7.5), box(0, -0.5, 1.5, 0.5)]
    profiles = [{"id": "quick", "speed": 1.25}, {"id": "slow", "speed": 0.5}]
    group = {"count": 5, "area": box(-20, -2, -17, 2), "profile": {"quick": 4, "slow": 1}}
    others = {"count": 10, "area": box(-13, -7.5, -9, 7.5), "speed": 0.2}
    group["group_size"] = 5 if together else 1
    return one_floor_level(
        walkable, {"out": box(0.5, -0.5, 1.5, 0.5)}, group, others, profiles=profiles
    )


def _measure_group_gap(simulation: Simulation) -> float:
    """Return the seconds between the first and the last of the group of five getting out."""
    return float(np.ptp(leaving_times(simulation)[:5]))


def _judge_group(results: Results) -> list[Check]:
    ours, alone = (
        format_spread(results["group"], 1, "s"),
        f"as strangers: {np.mean(results['alone']):.0f} s",
    )
    return [
        check(
            "From the first of the five to the last",
            ours,
            alone,
            "at most 10 s",
            max(results["group"]) <= 10,
        )
    ]


def _two_exits_level(*crowds: Document, events: tuple[Document, ...] = ()) -> Document:
    """Return a room of 10 by 15 m, with a 1 m exit at the far end of each long wall."""
    walkable = [box(-5, 0, 5, 15), box(-6, 13.5, 6, 14.5)]
    exits = {"1": box(-6, 13.5, -5.2, 14.5), "2": box(5.2, 13.5, 6, 14.5)}
    return {**one_floor_level(walkable, exits, *crowds), "events": [ALARM, *events]}


def _chooser(**keys: object) -> Document:
    """Return the person whose choice is measured, who starts equally far from both exits."""
    return {"positions": [[0, 1]], "facing": 90, "familiarity": "medium", "premovement": 2, **keys}


def _share_by_second_exit(results: Results, *variants: str) -> list[float]:
    """Return, for each of the case's levels, the share of runs whose first person took exit 2."""
    return [float(np.mean([run[0] == "2" for run in results[name]])) for name in variants]


def _judge_influence(results: Results) -> list[Check]:
    shares = _share_by_second_exit(results, "alone", "after-another")
    return [
        check(
            "Share by exit 2: alone, then after someone bound for it",
            format_series(shares, 2),
            "",
            "rises",
            is_increasing(shares),
        )
    ]


def _judge_familiarity(results: Results) -> list[Check]:
    even, favoured = _share_by_second_exit(results, "neither", "second")
    return [
        check(
            "Share by exit 2, neither familiar",
            f"{even:.2f}",
            "0.50",
            "within 0.10",
            abs(even - 0.5) <= 0.1,
        ),
        check(
            "Share by exit 2, if it is familiar",
            f"{favoured:.2f}",
            "",
            "favoured: above 0.60",
            favoured > 0.6,
        ),
    ]


def _judge_closing(results: Results) -> list[Check]:
    control, shut = _share_by_second_exit(results, "control", "closing")
    ours = f"{shut:.0%}; {control:.0%} if it stays open"
    return [
        check(
            "Leave by exit 2, when exit 1 shuts at 1 s", ours, "", "all", shut == 1 and control == 0
        )
    ]


_ALONE = _two_exits_level(_chooser())
_BOUND_FOR_1 = {"positions": [[-3, 1]], "speed": 1.0, "facing": 90}
CASES = [
    Case(
        "rimea-11",
        "A near exit that jams, and a far one",
        {"room": _near_and_far_level()},
        _exits_used,
        _judge_near_and_far,
        seeds=3,
    ),
    Case(
        "nist-2.9",
        "A group of mixed speeds keeps together",
        {"group": _mixed_group_level(True), "alone": _mixed_group_level(False)},
        _measure_group_gap,
        _judge_group,
        seeds=10,
    ),
    Case(
        "nist-3.2",
        "Social influence on the choice of exit",
        {
            "alone": _ALONE,
            "after-another": _two_exits_level(_chooser(), {"positions": [[0, 3]], "exit": "2"}),
        },
        _exits_used,
        _judge_influence,
        seeds=200,
        pools_seeds=True,
    ),
    Case(
        "nist-3.3",
        "A familiar exit is favoured",
        {"neither": _ALONE, "second": _two_exits_level(_chooser(knows=["2"]))},
        _exits_used,
        _judge_familiarity,
        seeds=200,
        pools_seeds=True,
    ),
    Case(
        "nist-4.1",
        "An exit shuts",
        {
            "closing": _two_exits_level(
                _BOUND_FOR_1, events=({"at": 1, "do": "close", "target": "1"},)
            ),
            "control": _two_exits_level(_BOUND_FOR_1),
        },
        _exits_used,
        _judge_closing,
    ),
]
