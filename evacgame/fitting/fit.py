"""A fit: the parameters to vary, the search for each model, and the errors that result."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from components.columns import Bools, Floats
from components.parameters import Parameters
from components.tunable import TUNABLE
from evacgame.fitting.search import search
from evacgame.fitting.trial import Trial
from levels.errors import InputError, quoted
from levels.schema import LevelTable

MOST_VARIED = 12
RIVALS = {
    "social force": {"model.steering": "social-force"},
    "no contagion": {"model.contagion": "none"},
}
# The ranges of a crowd's keys, where none is given.
USUAL = {
    "speed": (0.3, 2.5),
    "run_speed": (1.0, 5.0),
    "premovement": (0.0, 10.0),
    **dict.fromkeys(
        ("urge", "fear", "expressiveness", "openness", "amplification", "bias"), (0, 1)
    ),
}
Mapper = Callable[..., Iterable[Floats]]  # `map`, or a pool's


@dataclass(frozen=True)
class Varied:
    key: str
    low: float
    high: float
    start: float


@dataclass(frozen=True)
class Score:
    model: str
    settings: dict[str, Any]
    fitted: float  # m of mean distance, for the people whom the search saw
    held_out: float  # and for the rest


def varied(text: str, trial: Trial) -> Varied:
    """From KEY or KEY=LOW,HIGH. It starts from the level's own value, or else the middle."""
    key, _, span = (part.strip() for part in text.partition("="))
    *group, name = key.split(".")
    constant = group[:2] == ["model", "constants"] and name in TUNABLE.get(group[-1], ())
    usual = TUNABLE[group[-1]][name] if constant else USUAL.get(name)
    try:
        low, high = map(float, span.split(",")) if span or usual is None else usual
    except ValueError:
        if not span:  # a misspelt key is the likelier fault
            _try(trial, key, 0.5)
        raise InputError(f"--vary {quoted(text)}: give its range, as in {key}=0.5,2") from None
    if not (math.isfinite(high - low) and low < high):
        raise InputError(f"--vary {quoted(text)}: the first number must be below the second")
    for end in (low, high):
        _try(trial, key, end)
    present = _given(trial.document, key.split("."))
    if present is None and constant:
        present = getattr(getattr(Parameters(), group[-1]), name)
    start = present if isinstance(present, int | float) else (low + high) / 2
    return Varied(key, low, high, min(max(start, low), high))


def _try(trial: Trial, key: str, value: float) -> None:
    try:
        trial.level({key: value})
    except InputError as error:
        whole = key.partition(".")[0] in LevelTable.model_fields
        hint = "; a whole key is like crowds.guests.speed or model.constants.helping.speed"
        words = str(error).replace("--set", "--vary")
        raise InputError(words if whole else words.partition("; the choices")[0] + hint) from None


def _given(node: Any, steps: list[str]) -> Any:
    for step in steps:
        if isinstance(node, list):
            named = {str(t.get("id", n)): t for n, t in enumerate(node, 1) if isinstance(t, dict)}
            node = named.get(step)
        else:
            node = node.get(step) if isinstance(node, dict) else None
    return node


def hold_out(people: int, share: float, seed: int) -> Bools:
    count = min(max(round(share * people), share > 0), people - 1)
    return np.asarray(np.random.default_rng(seed).permutation(people) < count)


def mean_distance(totals: Floats, who: Bools) -> float:
    """ASCRIBE's error: the mean over people and moments."""
    distance, moments = totals[:, who].sum(axis=1)
    return float(distance / moments) if moments else math.nan


def fit(
    trial: Trial,
    parameters: list[Varied],
    held: Bools,
    seeds: range,
    rounds: int,
    rivals: Mapping[str, dict[str, Any]] = RIVALS,
    mapper: Mapper = map,
) -> list[Score]:
    """Everyone is simulated, and the search sees the error of those not held out.

    Each model then gets half as many rounds again, from where that search ended.
    """
    low, high, start = np.array([(p.low, p.high, p.start) for p in parameters]).T
    known: dict[str, Floats] = {}

    def totals(candidates: list[dict[str, Any]]) -> list[Floats]:
        new = [*{repr(c): c for c in candidates if repr(c) not in known}.values()]
        runs = iter(mapper(trial.distances, [c for c in new for _ in seeds], [*seeds] * len(new)))
        known.update({repr(c): np.sum([next(runs) for _ in seeds], axis=0) for c in new})
        return [known[repr(c)] for c in candidates]

    def at(point: Floats, model: dict[str, Any]) -> dict[str, Any]:
        values = (low + point * (high - low)).tolist()
        return {
            p.key: min(max(float(f"{v:.4g}"), p.low), p.high)
            for p, v in zip(parameters, values, strict=True)
        } | model

    def tuned(model: dict[str, Any], first: Floats, rounds: int) -> Floats:
        def errors_at(points: Floats) -> Floats:
            return np.array(
                [mean_distance(t, ~held) for t in totals([at(p, model) for p in points])]
            )

        return search(errors_at, first, rounds)

    def score(name: str, settings: dict[str, Any], sums: Floats | None = None) -> Score:
        sums = totals([settings])[0] if sums is None else sums
        return Score(name, settings, mean_distance(sums, ~held), mean_distance(sums, held))

    best = tuned({}, (start - low) / (high - low), rounds)
    return [
        score("fitted", at(tuned({}, best, (rounds + 1) // 2), {})),
        score("untuned", {}),
        score("standing still", {}, trial.standing_still()),
        *(
            score(name, at(tuned(model, best, (rounds + 1) // 2), model))
            for name, model in rivals.items()
        ),
    ]
