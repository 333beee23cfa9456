"""The standards' tests of whole buildings: assigned exits, three storeys, and route choice."""

import numpy as np
import shapely
from shapely import box

from evacgame.api import Simulation
from evacgame.validation.case import (
    Case,
    Check,
    Document,
    Results,
    check,
    format_series,
    is_increasing,
)
from evacgame.validation.level_builders import one_floor_level, uniform
from evacgame.validation.measurements import evacuation_time

MAIN_EXIT_CABINS = (1, 2, 3, 4, 7, 8, 9, 10)  # the cabins that are to use the main exit
SPEEDS = (0.5, 0.75, 1.0, 1.25)  # m/s


def _build_rooms(
    count: int, corridor: float, door: float, xs: list[float]
) -> tuple[list[shapely.Polygon], list[shapely.Polygon]]:
    """Return `count` rooms of 2.9 by 5 m on each side of a corridor at y = 0, and their doors."""
    spots = [(x, side) for side in (1, -1) for x in xs[:count]]
    wall = corridor / 2
    rooms = [box(x, (wall + 0.1) * side, x + 2.9, (wall + 5.1) * side) for x, side in spots]
    return rooms, [box(x + 1, wall * side, x + 1 + door, (wall + 0.1) * side) for x, side in spots]


def _cabins_level() -> Document:
    rooms, doorways = _build_rooms(6, 0.9, 0.9, [0, 3, 6, 10.3, 13.3, 16.3])
    walkable = [*rooms, *doorways, box(0, -0.45, 21, 0.45), box(9, 0, 10.2, 7.5)]
    crowds = [
        {
            "count": 1 if n == 3 else 2,
            "area": room,
            "exit": "main" if n in MAIN_EXIT_CABINS else "other",
        }
        for n, room in enumerate(rooms, 1)
    ]
    return one_floor_level(
        walkable, {"main": box(9, 6.5, 10.2, 7.5), "other": box(20, -0.45, 21, 0.45)}, *crowds
    )


def _count_by_assigned_exit(simulation: Simulation) -> int:
    """Return how many people leave by the exit that they were assigned."""
    simulation.run()
    people = simulation.world.people
    return int((people.persons.exit == people.minds.assigned_exit).sum())


def _judge_cabins(results: Results) -> list[Check]:
    fewest = min(results["cabins"])
    return [
        check(
            "Leave by the exit assigned, on the worst seed", f"{fewest}", "23", "all", fewest == 23
        )
    ]


def _three_storeys_level(speed: float | Document) -> Document:
    """Return a plan of our choice: sixteen rooms a floor, and a stair at the corridor's end."""
    rooms, doorways = _build_rooms(8, 2.6, 1.0, [3 * n for n in range(8)])
    plan = shapely.union_all([*rooms, *doorways, box(0, -1.3, 24, 1.3)])
    floors = [{"id": "0", "walkable": plan.union(box(-3, -1, 0, 1))}]
    floors += [{"id": name, "walkable": plan} for name in "12"]
    path = [[24, -0.65], [27.5, -0.65], [27.5, 0.65], [24, 0.65]]
    crowds = [
        {"count": 4, "area": room, "floor": name, "speed": speed}
        for name in "012"
        for room in rooms
    ]
    return {
        **one_floor_level([plan], {"out": box(-3, -1, -2, 1)}, *crowds),
        "floors": floors,
        "stairs": [
            {"id": b, "from": a, "to": b, "path": path, "width": 1.2} for a, b in ("01", "12")
        ],
    }


def _judge_storeys(results: Results) -> list[Check]:
    times = np.mean([*results.values()], axis=1).reshape(2, -1)
    return [
        check(
            f"Time at {format_series(SPEEDS, 2, 'm/s')}, {how}",
            format_series(row, 0, "s"),
            "",
            "falls as speed rises",
            is_increasing(-row) and np.isfinite(row).all(),
        )
        for how, row in zip(("all alike", "each ±25%"), times, strict=True)
    ]


def _two_routes_level(detour: float) -> Document:
    """Return a plan of our choice, with one route by two stairs and a longer one on the level."""
    upper = box(0, 0, 26, 4 + detour) - box(4, -1, 22, 2 + detour)
    crowd = {"count": 20, "area": box(0, 0, 4, 4)}
    return {
        **one_floor_level([upper], {"out": box(24, 0, 26, 2)}, crowd),
        "floors": [
            {"id": "upper", "walkable": upper, "elevation": 3},
            {"id": "lower", "walkable": box(9, 0, 17, 2), "elevation": 0},
        ],
        "stairs": [
            {"id": name, "to": "lower", "path": [[a, 1], [b, 1]], "width": 2}
            for name, a, b in (("west", 4, 9), ("east", 22, 17))
        ],
    }


def _share_by_stairs(simulation: Simulation) -> float:
    went_down = np.zeros(len(simulation.world.people), np.bool_)
    while not simulation.finished:
        simulation.step(10)
        went_down |= simulation.people()["floor"] == "lower"
    return np.nan if simulation.summary()["inside"] else float(went_down.mean())


def _judge_routes(results: Results) -> list[Check]:
    shares = np.mean([*results.values()], axis=1)
    what = "Share by the stairs, if the level way is about 6 or 40 m longer"
    return [
        check(
            what,
            format_series(shares, 2),
            "",
            "stated: the shorter, with climbing counted",
            shares[0] < 0.5 < shares[1],
        )
    ]


CASES = [
    Case(
        "imo-10",
        "Twelve cabins with assigned exits",
        {"cabins": _cabins_level()},
        _count_by_assigned_exit,
        _judge_cabins,
    ),
    Case(
        "rimea-8",
        "Three storeys at several walking speeds",
        {f"{speed:g}": _three_storeys_level(speed) for speed in SPEEDS}
        | {
            f"{speed:g}-spread": _three_storeys_level(uniform(0.75 * speed, 1.25 * speed))
            for speed in SPEEDS
        },
        evacuation_time,
        _judge_storeys,
        seeds=3,
    ),
    Case(
        "rimea-14",
        "A short route by two stairs, or a long one on the level",
        {"near": _two_routes_level(3), "far": _two_routes_level(20)},
        _share_by_stairs,
        _judge_routes,
        seeds=3,
    ),
]
