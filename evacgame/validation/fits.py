"""ASCRIBE's fit (Bosse and others, 8), on tracks with a known answer and on real ones."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from shapely import box

from evacgame.fitting.fit import Score, fit, hold_out, mean_distance, varied
from evacgame.fitting.paths import Tracked, read_paths
from evacgame.fitting.trial import STEP, Trial
from evacgame.simulation import Simulation
from evacgame.validation.case import Case, Check, DataCase, Results, check, series, shown, spread
from evacgame.validation.plans import level
from evacgame.validation.recorded import find_tracks
from levels.level import load_level

# Each key's range, and the value that the tracks are made with.
HIDDEN = {
    "walking": {
        "crowds.crowd-1.speed": ("0.5,2.5", 1.1),
        "crowds.crowd-1.premovement": ("0,10", 3.0),
    },
    "fleeing": {
        "crowds.crowd-1.run_speed": ("2,5", 2.8),
        "model.constants.contagion.channel": ("0.1,2", 1.2),
    },
}
WITHIN = 0.1
PAPER = {"fitted": 0.54, "standing still": 0.87, "social force": 0.59, "no contagion": 0.66}
FRESH = range(101, 106)  # seeds that the search never sees
NAME, TITLE = "fit-gate", "A fit to the 0.5 m gate's real tracks"


def paths_of(simulation: Simulation) -> list[Tracked]:
    frames = [simulation.people()["position"]]
    while not simulation.finished:
        simulation.run(len(frames) * STEP)
        frames.append(simulation.people()["position"])
    points = np.array(frames).swapaxes(0, 1)
    return [
        Tracked(n + 1, np.arange(len(frames), dtype=np.float64) * STEP, p)
        for n, p in enumerate(points)
    ]


def _recover(simulation: Simulation) -> list[float]:
    hidden, seed = HIDDEN[simulation.level.name], simulation.seed
    truth = {key: value for key, (_, value) in hidden.items()}
    with Simulation(load_level(simulation.level.source.document, truth), seed) as made:
        trial = Trial.of(simulation.level, paths_of(made))
    parameters = [varied(f"{key}={span}", trial) for key, (span, _) in hidden.items()]
    held = hold_out(len(trial.paths), 0.3, seed)
    return [*fit(trial, parameters, held, range(seed, seed + 1), 14, {})[0].settings.values()]


def _judge_recovery(results: Results) -> list[Check]:
    return [
        check(
            f"{name.capitalize()}: {key.rpartition('.')[2]}",
            spread(found, 2),
            f"{value:g}",
            "within 10%, on every seed",
            (abs(found / value - 1) <= WITHIN).all(),
        )
        for name, hidden in HIDDEN.items()
        for (key, (_, value)), found in zip(
            hidden.items(), np.transpose(results[name]), strict=True
        )
    ]


def _fit_gate(paths: list[Tracked], simulation: Simulation) -> tuple[list[Score], list[float]]:
    trial, seed = Trial.of(simulation.level, paths), simulation.seed
    parameters = [varied(f"crowds.queue.{key}", trial) for key in ("speed", "urge")]
    held = hold_out(len(paths), 0.3, seed)
    scores = fit(trial, parameters, held, range(seed, seed + 1), 6)
    again = [np.sum([trial.distances(s.settings, n) for n in FRESH], axis=0) for s in scores[:2]]
    return scores, [mean_distance(totals, held) for totals in again]


def _judge_gate(results: Results) -> list[Check]:
    scores, fresh = results["gate"][0]
    fitted, untuned, still = (score.held_out for score in scores[:3])
    return [
        *(
            shown(
                f"Mean distance, {s.model}: fitted to, held out",
                series([s.fitted, s.held_out], 2, "m"),
                f"Dam Square: {PAPER[s.model]} m" if s.model in PAPER else "",
            )
            for s in scores
        ),
        check(
            "Held out: fitted, untuned, standing still",
            series([fitted, untuned, still], 2, "m"),
            "",
            "the fit is least",
            fitted < min(untuned, still),
        ),
        check(
            "Held out, on five fresh seeds: fitted, untuned",
            series(fresh, 2, "m"),
            "",
            "the fit is less",
            fresh[0] < fresh[1],
        ),
    ]


def _gate(folder: Path) -> Case:
    measure = partial(_fit_gate, read_paths(find_tracks(folder)))
    return Case(NAME, TITLE, {"gate": load_level("gate")}, measure, _judge_gate, seeds=1)


def _ground(name: str, **keys: Any) -> dict[str, Any]:
    crowd = {"count": 40, "area": box(20, 17, 32, 23)}
    return level(
        [box(0, 0, 90, 40)], {"out": box(89, 0, 90, 40)}, crowd, name=name, duration=10, **keys
    )


_FLEEING = _ground(
    "fleeing", events=[{"at": 0, "do": "scream", "where": [19, 20], "loudness": 108}]
)
_FLEEING["floors"][0]["outdoors"] = True
CASES: list[Case | DataCase] = [
    Case(
        "fit",
        "A fit to tracks made with known parameters",
        {"walking": _ground("walking"), "fleeing": _FLEEING},
        _recover,
        _judge_recovery,
        seeds=3,
    ),
    DataCase(NAME, TITLE, _gate),
]
