"""NIST's tests of how smoke slows a walker, and of the dose that incapacitates a person."""

import math

from shapely import box

from evacgame.api import Simulation
from evacgame.validation.case import Case, Check, Document, Results, check
from evacgame.validation.experiments.smoke import exposure_level
from evacgame.validation.level_builders import ALARM, one_floor_level
from evacgame.validation.measurements import crossing_times, record_trajectories

EXPECTED_WALK_TIME = 100 / (1.25 * (1 - 0.057 / 0.706))  # s to walk 100 m through the smoke
# Each hazard is our choice. Its seconds to reach a fractional effective dose (FED) of 1 are worked
# by hand from docs/fire.md.
HAZARDS: dict[str, tuple[Document, float]] = {
    "CO, 5,000 ppm": ({"co": 5000}, 306.9),
    "The same, with 5% CO2": ({"co": 5000, "co2": 5}, 118.5),
    "HCN, 200 ppm": ({"hcn": 200}, 122.2),
    "Oxygen, 8%": ({"o2": 8}, 192.2),
    "Air at 150 °C": ({"temperature": 150}, 119.8),
    "Radiation of 5 kW/m²": ({"flux": 5}, 70.6),
}


def _smoky_corridor_level() -> Document:
    walkable = [box(-3, -1, 100.5, 1), box(100.5, -0.5, 102, 0.5)]
    walker = {"positions": [[-2, 0]], "speed": 1.25, "urge": 0}
    events = [ALARM, {"at": 0, "do": "smoke", "extinction": 1}]
    return one_floor_level(walkable, {"out": box(101, -0.5, 102, 0.5)}, walker, events=events)


def _measure_walk_time(simulation: Simulation) -> float:
    tracks = record_trajectories(simulation)
    start, end = (crossing_times(tracks, ((x, -1), (x, 1))) for x in (0.0, 100.0))
    return float(end[0] - start[0]) if len(end) else math.inf


def _judge_walk(results: Results) -> list[Check]:
    worst = max(results["smoke"], key=lambda seconds: abs(seconds - EXPECTED_WALK_TIME))
    met = abs(worst - EXPECTED_WALK_TIME) <= 0.01 * EXPECTED_WALK_TIME
    return [
        check(
            "Time along, on the worst seed",
            f"{worst:.1f} s",
            f"{EXPECTED_WALK_TIME:.1f} s",
            "within 1%",
            met,
        )
    ]


def _measure_time_to_incapacitation(simulation: Simulation) -> float:
    while not simulation.finished and simulation.people()["injury"][0] != "severe":
        simulation.step()
    return simulation.time


def _judge_incapacitation(results: Results) -> list[Check]:
    return [
        check(name, f"{ours:.1f} s", f"{theirs:.1f} s", "within 0.5 s", abs(ours - theirs) <= 0.5)
        for name, (_, theirs) in HAZARDS.items()
        for ours in results[name]
    ]


CASES = [
    Case(
        "nist-2.5",
        "One person along 100 m of smoke at 1 /m",
        {"smoke": _smoky_corridor_level()},
        _measure_walk_time,
        _judge_walk,
        3,
    ),
    Case(
        "nist-2.6",
        "Time to incapacitation by each hazard",
        {name: exposure_level(air) for name, (air, _) in HAZARDS.items()},
        _measure_time_to_incapacitation,
        _judge_incapacitation,
        1,
    ),
]
