"""Cases for SIMA, a model of helping the injured: its train and its single railway car.

They are from von Sivers and others, sections 4.1 and 4.2.
"""

from typing import Any

import numpy as np
from shapely import box

from components.arrays import Floats
from evacgame.api import Simulation
from evacgame.validation.case import (
    Case,
    Check,
    Document,
    Results,
    check,
    comparison,
    format_spread,
)
from evacgame.validation.level_builders import one_floor_level
from evacgame.validation.measurements import evacuation_time
from levels.loading.level import load_level

TRAIN_TIMES = {"casualties": 467, "unhurt": 231}  # the paper's evacuation times, in seconds
RATIO_RANGE = (1.7, 2.3)  # accepted for the time with casualties over the time without
# The paper's speeds. The `volunteer` profile has the same mean, and half of the spread.
PAPER_SPEEDS = {"dist": "normal", "mean": 1.6, "sd": 0.26, "min": 0.8, "max": 2.4}
DOOR_POSITIONS = (1.2, 5.4, 9.6, 13.8)  # m along the car, as in the bundled train
STEERING_MODELS = ("anticipation", "social-force", "optimal-steps", "field-of-desire")


def car_level(
    shares_identity: float = 0.8,
    steering: str = STEERING_MODELS[0],
    injured: float = 0.2,
    speed: float = 0.6,
) -> Document:
    """Return a level with one railway car of 60 people.

    The defaults are the middle of the paper's ranges. Injuries go first to the 14 people at one
    end.
    """
    hurt = round(60 * injured)
    seats = [
        (door + 1.1 + 0.5 * n, y)
        for door in DOOR_POSITIONS[:3]
        for n in range(5)
        for y in (0.3, 2.1)
    ]
    standing = [(0.5 + 14 * n / 27, 0.9 + 0.6 * (n % 2)) for n in range(28)]
    places = sorted([*seats, (0.28, 0.3), (14.72, 0.3), *standing])
    keys = {"profile": "volunteer", "urge": 0, "shares_identity": shares_identity}
    return one_floor_level(
        [
            box(0, 0, 15, 2.4),
            box(0, 2.6, 15, 6),
            *(box(x - 0.6, 2.4, x + 0.6, 2.6) for x in DOOR_POSITIONS),
        ],
        {"platform": box(0, 4, 15, 6)},
        {"positions": places[:14], "injured": min(hurt / 14, 1), **keys},
        {"positions": places[14:], "injured": max(hurt - 14, 0) / 46, **keys},
        model={"steering": steering, "constants": {"helping": {"speed": speed}}},
        duration=200,
    )


def _measure_evacuation(simulation: Simulation) -> dict[str, Any]:
    """Return the evacuation time, the numbers left inside and helping, and whether it is
    unfinished.
    """
    time, people = evacuation_time(simulation), simulation.people()
    helpers = people["helped_by"][people["helped_by"] > 0]
    said_so = simulation.summary()["evacuation_time"] is None
    return {
        "time": time,
        "inside": simulation.summary()["inside"],
        "helpers": len(set(helpers)),
        "incomplete": said_so,
    }


def _values_of(results: Results, variant: str, key: str = "time") -> Floats:
    """Return one measurement of one of the case's levels, for each seed."""
    return np.array([run[key] for run in results[variant]])


def _judge_train(results: Results) -> list[Check]:
    ratio = _values_of(results, "casualties").mean() / _values_of(results, "unhurt").mean()
    helpers = _values_of(results, "casualties", "helpers")
    slow, quick = (_values_of(results, f"{name}-scattered").mean() for name in TRAIN_TIMES)
    return [
        *(
            comparison(
                name.capitalize(), format_spread(_values_of(results, name), 0, "s"), f"{t} s"
            )
            for name, t in TRAIN_TIMES.items()
        ),
        check(
            "With casualties over without",
            f"{ratio:.2f}",
            "2.02",
            "about twice: 1.7 to 2.3",
            RATIO_RANGE[0] <= ratio <= RATIO_RANGE[1],
        ),
        comparison(
            "With the paper's wider spread of speeds",
            f"{slow:.0f} s over {quick:.0f} s: {slow / quick:.2f}",
            "2.02",
        ),
        check(
            "Helpers",
            format_spread(helpers, 0),
            "19",
            "one for each casualty",
            (helpers == 19).all(),
        ),
    ]


def _judge_car(results: Results) -> list[Check]:
    left, incomplete = (
        _values_of(results, "no-identity", "inside"),
        _values_of(results, "no-identity", "incomplete"),
    )
    return [
        *(
            check(
                f"Time to empty, {name}",
                format_spread(_values_of(results, name), 1, "s"),
                "21.35 s, sd 5.68",
                "all get out",
                np.isfinite(_values_of(results, name)).all(),
            )
            for name in STEERING_MODELS
        ),
        check(
            "Left inside, with no shared identity",
            format_spread(left, 0),
            "all 12",
            "they remain, and the result is incomplete",
            (left == 12).all() and incomplete.all(),
        ),
    ]


def build_cases() -> list[Case]:
    trains = {
        "casualties": load_level("train"),
        "unhurt": load_level("train", {"crowds.casualties.injured": 0}),
    }
    scattered = {f"crowds.{crowd}.speed": PAPER_SPEEDS for crowd in ("passengers", "casualties")}
    trains |= {
        f"{name}-scattered": load_level(t.source.document, scattered) for name, t in trains.items()
    }
    cars = {name: car_level(steering=name) for name in STEERING_MODELS} | {
        "no-identity": car_level(0)
    }
    return [
        Case("train", "SIMA's train", trains, _measure_evacuation, _judge_train, seeds=3),
        Case("train-car", "SIMA's single car", cars, _measure_evacuation, _judge_car, seeds=10),
    ]
