"""Cases for ASCRIBE's parameter fit (Bosse and others, 8), on synthetic and real trajectories."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from shapely import box

from evacgame.api import Simulation
from evacgame.fitting.fit import Score, choose_held_out, fit, mean_distance, parse_parameter
from evacgame.fitting.tracked_level import SAMPLE_INTERVAL, TrackedLevel
from evacgame.fitting.trajectories import Trajectory, read_trajectories
from evacgame.validation.case import (
    Case,
    Check,
    DataCase,
    Results,
    check,
    comparison,
    format_series,
    format_spread,
)
from evacgame.validation.experiments.tracked_gate import find_tracks
from evacgame.validation.level_builders import one_floor_level
from levels.loading.level import load_level

# For each key: the range to search, and the value that the synthetic trajectories are made with.
TRUE_PARAMETERS = {
    "walking": {
        "crowds.crowd-1.speed": ("0.5,2.5", 1.1),
        "crowds.crowd-1.premovement": ("0,10", 3.0),
    },
    "fleeing": {
        "crowds.crowd-1.run_speed": ("2,5", 2.8),
        "model.constants.contagion.channel": ("0.1,2", 1.2),
    },
}
TOLERANCE = 0.1  # the relative error allowed in a recovered parameter
# Each model's mean distance in m from the Dam Square trajectories, in the paper.
PAPER_ERRORS = {"fitted": 0.54, "standing still": 0.87, "social force": 0.59, "no contagion": 0.66}
FRESH_SEEDS = range(101, 106)  # seeds that the search never uses
NAME, TITLE = "fit-gate", "A fit to the 0.5 m gate's real tracks"


def sample_trajectories(simulation: Simulation) -> list[Trajectory]:
    """Run a simulation to its end, and return each person's trajectory."""
    frames = [simulation.people()["position"]]
    while not simulation.finished:
        simulation.run(len(frames) * SAMPLE_INTERVAL)
        frames.append(simulation.people()["position"])
    points = np.array(frames).swapaxes(0, 1)
    return [
        Trajectory(n + 1, np.arange(len(frames), dtype=np.float64) * SAMPLE_INTERVAL, p)
        for n, p in enumerate(points)
    ]


def _recover_parameters(simulation: Simulation) -> list[float]:
    """Make trajectories with known parameters, and return the values that a fit recovers."""
    hidden, seed = TRUE_PARAMETERS[simulation.level.name], simulation.seed
    truth = {key: value for key, (_, value) in hidden.items()}
    with Simulation(load_level(simulation.level.source.document, truth), seed) as made:
        tracked_level = TrackedLevel.build(simulation.level, sample_trajectories(made))
    parameters = [
        parse_parameter(f"{key}={span}", tracked_level) for key, (span, _) in hidden.items()
    ]
    held_out = choose_held_out(len(tracked_level.trajectories), 0.3, seed)
    return [
        *fit(tracked_level, parameters, held_out, range(seed, seed + 1), 14, {})[
            0
        ].settings.values()
    ]


def _judge_recovery(results: Results) -> list[Check]:
    return [
        check(
            f"{name.capitalize()}: {key.rpartition('.')[2]}",
            format_spread(found, 2),
            f"{value:g}",
            "within 10%, on every seed",
            (abs(found / value - 1) <= TOLERANCE).all(),
        )
        for name, hidden in TRUE_PARAMETERS.items()
        for (key, (_, value)), found in zip(
            hidden.items(), np.transpose(results[name]), strict=True
        )
    ]


def _fit_gate(
    trajectories: list[Trajectory], simulation: Simulation
) -> tuple[list[Score], list[float]]:
    """Fit the 0.5 m bottleneck's level to real trajectories, and return each model's score.

    The scores come with the held-out errors of the fitted and the untuned level on fresh seeds.
    """
    tracked_level, seed = TrackedLevel.build(simulation.level, trajectories), simulation.seed
    parameters = [
        parse_parameter(f"crowds.queue.{key}", tracked_level) for key in ("speed", "urge")
    ]
    held_out = choose_held_out(len(trajectories), 0.3, seed)
    scores = fit(tracked_level, parameters, held_out, range(seed, seed + 1), 6)
    again = [
        np.sum([tracked_level.distances(s.settings, n) for n in FRESH_SEEDS], axis=0)
        for s in scores[:2]
    ]
    return scores, [mean_distance(totals, held_out) for totals in again]


def _judge_gate(results: Results) -> list[Check]:
    scores, fresh = results["gate"][0]
    fitted, untuned, still = (score.held_out for score in scores[:3])
    return [
        *(
            comparison(
                f"Mean distance, {s.model}: fitted to, held out",
                format_series([s.fitted, s.held_out], 2, "m"),
                f"Dam Square: {PAPER_ERRORS[s.model]} m" if s.model in PAPER_ERRORS else "",
            )
            for s in scores
        ),
        check(
            "Held out: fitted, untuned, standing still",
            format_series([fitted, untuned, still], 2, "m"),
            "",
            "the fit is least",
            fitted < min(untuned, still),
        ),
        check(
            "Held out, on five fresh seeds: fitted, untuned",
            format_series(fresh, 2, "m"),
            "",
            "the fit is less",
            fresh[0] < fresh[1],
        ),
    ]


def _build_gate_case(folder: Path) -> Case:
    measure = partial(_fit_gate, read_trajectories(find_tracks(folder)))
    return Case(NAME, TITLE, {"gate": load_level("gate")}, measure, _judge_gate, seeds=1)


def _open_ground_level(name: str, **keys: Any) -> dict[str, Any]:
    crowd = {"count": 40, "area": box(20, 17, 32, 23)}
    return one_floor_level(
        [box(0, 0, 90, 40)], {"out": box(89, 0, 90, 40)}, crowd, name=name, duration=10, **keys
    )


_FLEEING = _open_ground_level(
    "fleeing", events=[{"at": 0, "do": "scream", "where": [19, 20], "loudness": 108}]
)
_FLEEING["floors"][0]["outdoors"] = True
CASES: list[Case | DataCase] = [
    Case(
        "fit",
        "A fit to tracks made with known parameters",
        {"walking": _open_ground_level("walking"), "fleeing": _FLEEING},
        _recover_parameters,
        _judge_recovery,
        seeds=3,
    ),
    DataCase(NAME, TITLE, _build_gate_case),
]
