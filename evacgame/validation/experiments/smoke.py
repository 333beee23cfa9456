"""Cases that check toxic doses, the conservation of soot, and the built-in smoke against FDS."""

import math
from pathlib import Path

import numpy as np
from shapely import box

from components.clock import TICKS_PER_SECOND
from components.resources.air import Content, Reading
from evacgame.api import Simulation
from evacgame.validation.case import (
    Case,
    Check,
    DataCase,
    Document,
    Results,
    check,
    comparison,
    format_series,
)
from evacgame.validation.level_builders import one_floor_level
from levels.errors import InputError
from levels.loading.level import load_level

# The FDS User's Guide's two mixtures, each with its fractional effective dose (FED) after 100 s.
MIXTURES = {
    "CO, CO2 and little oxygen": ({"o2": 9.772709, "co2": 3.430594, "co": 3241.86}, 0.5994),
    "With NO and HCN": (
        {"o2": 9.021848, "co2": 1.918864, "co": 2455.82, "nox": 134.87, "hcn": 265.33},
        0.97403,
    ),
}
HEAT_RELEASE_RATE = 200.0  # kW, of the fire in the sealed room
BURN_TIME = 120.0  # s
HEAT_OF_COMBUSTION = 20_000.0  # kJ/kg
SOOT_YIELD = 0.07  # kg/kg
BURNER_POSITION = (17.4, 0.7)  # m, in the FDS run
TENABILITY_LIMIT = 0.3  # the extinction coefficient, in 1/m


def exposure_level(air: Document, limit: float = 1.0) -> Document:
    """Return NIST's room of 10 by 10 by 3 m, full of `air`, with one person held in the middle."""
    person = {"positions": [[5, 5]], "speed": 0.05, "incapacitated_at": limit}
    events = [{"at": 0, "do": "smoke", **air}, {"at": 0, "do": "steer", "person": 1}]
    return one_floor_level([box(0, 0, 10, 10)], {"out": box(0, 0, 1, 1)}, person, events=events)


def _measure_dose(simulation: Simulation) -> float:
    simulation.run(100)
    return float(simulation.people()["toxic_dose"][0])


def _judge_doses(results: Results) -> list[Check]:
    return [
        check(name, f"{ours:.5f}", f"{theirs}", "within 0.1%", abs(ours / theirs - 1) <= 0.001)
        for name, (_, theirs) in MIXTURES.items()
        for ours in results[name]
    ]


def _sealed_room_level() -> Document:
    fire = {"at": 0, "do": "fire", "where": [2, 2], "growth": "steady", "peak": HEAT_RELEASE_RATE}
    sleeper = {"positions": [[14, 5]], "premovement": 10_000}
    document = one_floor_level(
        [box(0, 0, 20, 10)], {"out": box(19, 0, 20, 1)}, sleeper, events=[fire]
    )
    document["floors"][0]["walls"] = [[[10, 0], [10.4, 10]]]
    return document


def _measure_soot(simulation: Simulation) -> tuple[float, float]:
    """Return the kg of soot on the fire's side of the wall, and on the other side."""
    simulation.run(BURN_TIME)
    air = simulation.world.air
    assert air is not None
    x, y = air.cells.centre.T
    own = x < 10 + 0.04 * y
    return float(air.contents[own, Content.SOOT].sum()), float(
        air.contents[~own, Content.SOOT].sum()
    )


def _judge_soot(results: Results) -> list[Check]:
    (kept, beyond), made = (
        results["rooms"][0],
        HEAT_RELEASE_RATE * BURN_TIME / HEAT_OF_COMBUSTION * SOOT_YIELD,
    )
    met = abs(kept / made - 1) <= 0.01
    return [
        check("Soot in the room", f"{kept * 1e3:.2f} g", f"{made * 1e3:.2f} g", "within 1%", met),
        check("Soot in the next room", f"{beyond:g} g", "0", "none", beyond == 0),
    ]


def _measure_hall_smoke(simulation: Simulation) -> list[float]:
    """Return the hall's mean extinction coefficient at each second of the first three minutes."""
    means = []
    for _ in range(180):
        simulation.step(TICKS_PER_SECOND)
        air = simulation.world.air
        assert air is not None
        hall = np.flatnonzero(air.cells.centre[:, 0] > 10)
        extinction = air.readings[Reading.EXTINCTION, hall]
        means.append(float(np.average(extinction, weights=air.cells.area[hall])))
    return means


def room_fire_level() -> Document:
    """Return the FDS run's plan: four rooms 3 m high, and a hall 4 m high with one open door."""
    document = one_floor_level(
        [box(0, 0, 20, 10)], {"out": box(16.59, 9.5, 18.35, 10)}, events=[], duration=180
    )
    document["floors"][0]["obstacles"] = [
        *(box(9.9, 0, 10, 3.43), box(9.9, 4.31, 10, 10), box(4.9, 0, 5, 3)),
        *(box(0, 4.6, 7.49, 4.7), box(8.37, 4.6, 9.9, 4.7)),
        *(box(0, 3, 0.45, 3.1), box(1.33, 3, 5.45, 3.1), box(6.33, 3, 9.9, 3.1)),
    ]
    return document | {"ceilings": [{"area": box(10, 0, 20, 10), "height": 4}]}


def _build_fds_case(folder: Path) -> Case:
    path = next((p for p in (folder / "room_fire", folder / "fds/room_fire") if p.is_dir()), None)
    if path is None:
        raise InputError(f"{folder}: neither it nor its folder `fds` holds `room_fire`")
    calculated = room_fire_level() | {"smoke": {"fds": str(path.resolve())}}
    fire = {"at": 0, "do": "fire", "where": BURNER_POSITION, "growth": "steady", "peak": 150}
    built_in = room_fire_level() | {
        "fuels": [{"id": "heptane", "heat": 44.6, "soot": 0.027}],
        "events": [fire | {"fuel": "heptane"}],
        "model": {"constants": {"smoke": {"head": 2.1}}},  # the height of FDS's slice
    }
    calculation = load_level(calculated).fds_results
    assert calculation is not None
    peak = calculation.peaks[0]

    def judge(results: Results) -> list[Check]:
        means = np.array([results[name][0] for name in ("built-in", "fds")])
        ours, theirs = (
            m.searchsorted(TENABILITY_LIMIT) + 1.0 if m[-1] >= TENABILITY_LIMIT else math.inf
            for m in np.maximum.accumulate(means, axis=1)
        )
        x, y = peak.where
        found = f"{peak.extinction:.2f} /m at ({x:.2f}, {y:.2f}), {peak.time:.0f} s"
        right = round(peak.extinction, 2) == 1.41 and math.dist(peak.where, BURNER_POSITION) < 1
        return [
            check("Peak, as loaded", found, "1.41 /m", "that, over the burner", right),
            check(
                "The hall's mean reaches 0.3 /m",
                f"{ours:.0f} s",
                f"FDS: {theirs:.0f} s",
                "within a factor of two",
                0.5 <= ours / theirs <= 2,
            ),
            comparison(
                "The hall's mean at 60, 120 and 180 s",
                format_series(means[0, 59::60], 2, "/m"),
                f"FDS: {format_series(means[1, 59::60], 2)}",
            ),
        ]

    return Case(
        NAME, TITLE, {"built-in": built_in, "fds": calculated}, _measure_hall_smoke, judge, 1
    )


NAME, TITLE = "room-fire", "The built-in smoke beside an FDS calculation"
CASES: list[Case | DataCase] = [
    Case(
        "dose",
        "Two mixtures of gases, breathed for 100 s",
        {name: exposure_level(air, 10) for name, (air, _) in MIXTURES.items()},
        _measure_dose,
        _judge_doses,
        1,
    ),
    Case(
        "soot",
        "A fire in a sealed room, with another beside it",
        {"rooms": _sealed_room_level()},
        _measure_soot,
        _judge_soot,
        1,
    ),
    DataCase(NAME, TITLE, _build_fds_case),
]
