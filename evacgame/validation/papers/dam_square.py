"""Cases for Dam Square on 4 May 2010 (Bosse and others, 6 and 7), whose tracks we do not have."""

from typing import TYPE_CHECKING, Any

import numpy as np

from components.arrays import Floats
from evacgame.api import Simulation
from evacgame.validation.case import (
    Case,
    Check,
    Results,
    check,
    comparison,
    format_series,
    format_spread,
    is_increasing,
)
from levels.loading.level import Level, load_level

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BAND_COUNT = 5  # people are split into this many equal groups, by distance from the bang
SETTLING_TIME = 10  # s after the announcement, at which the crowd is measured
RIVAL_MODELS = ("strongest", "epidemic")  # other contagion models, which are shown for comparison


def _measure_flight(simulation: Simulation) -> dict[str, Any]:
    """Return who ran and when, by distance from the bang, and the state after the announcement."""
    scream, bang, announcement = simulation.level.table.events
    people = simulation.people()
    to_scream, far = (
        np.hypot(*(people["position"] - getattr(e, "where", None)).T) for e in (scream, bang)
    )
    simulation.run(announcement.at + SETTLING_TIME)
    people = simulation.people()
    started, inside = (
        np.nan_to_num(people["started_s"] - scream.at, nan=np.inf),
        people["outcome"] == "inside",
    )
    bands = np.array_split(np.argsort(far), BAND_COUNT)
    witnesses = to_scream < simulation.world.parameters.hearing.harmless_range
    return {
        "distance": [np.median(far[band]) for band in bands],
        "start": [np.sort(started[band])[len(band) // 2] for band in bands],
        "ran": [np.isfinite(started[band]).mean() for band in bands],
        "stayed": np.isinf(started[witnesses]).mean(),
        "running": (people["behaviour"][inside] == "flee").mean(),
        "fear": people["fear"][inside].mean(),
        **{key: simulation.summary()[key] for key in ("injured", "dead")},
    }


def _values_of(results: Results, variant: str, key: str) -> Floats:
    """Return one measurement of one of the case's levels, for each seed."""
    return np.array([run[key] for run in results[variant]])


def _judge(results: Results) -> list[Check]:
    start, ran, stayed, running, fear = (
        _values_of(results, "ascribe", key) for key in ("start", "ran", "stayed", "running", "fear")
    )
    distances, alone = (
        format_series(_values_of(results, "ascribe", "distance").mean(axis=0), 0, "m"),
        _values_of(results, "none", "ran")[:, -1],
    )
    checks = [
        check(
            f"Median start after the scream, {distances} from the bang",
            format_series(start.mean(axis=0), 0, "s"),
            "",
            "later with distance",
            np.isfinite(start).all() and is_increasing(start.T),
        ),
        check(
            "Share of the furthest fifth who run",
            format_spread(ran[:, -1], 2),
            "",
            "over a half",
            ran[:, -1].min() > 0.5,
        ),
        check("With no contagion", format_spread(alone, 2), "", "under 0.05", alone.max() < 0.05),
        check(
            "Share of those who see the screamer who never run",
            format_spread(stayed, 2),
            "they did not move",
            "over a half",
            stayed.min() > 0.5,
        ),
        check(
            "Share running, and mean fear, 10 s after the announcement",
            format_series([running.mean(), fear.mean()], 2),
            "",
            "under 0.05 and 0.3",
            running.max() < 0.05 and fear.max() < 0.3,
        ),
    ]
    if "silent" in results:
        silent = [_values_of(results, "silent", key).mean() for key in ("running", "fear")]
        checks.append(
            check(
                "With no announcement",
                format_series(silent, 2),
                "",
                "both are higher",
                silent[0] > running.max() and silent[1] > fear.max(),
            )
        )
    checks += [
        comparison(
            f"Share who run in each fifth, under `{name}`",
            format_series(_values_of(results, name, "ran").mean(axis=0), 2),
        )
        for name in RIVAL_MODELS
        if name in results
    ]
    hurt = [_values_of(results, "ascribe", key).mean() for key in ("injured", "dead")]
    return [
        *checks,
        comparison("Injured, and dead", format_series(hurt, 0), "64 of 20,000, and none"),
    ]


def _plot(figure: "Figure", results: Results) -> None:
    axes = figure.subplots()
    for name in ("ascribe", *RIVAL_MODELS, "none"):
        axes.plot(
            *(_values_of(results, name, key).mean(axis=0) for key in ("distance", "start")),
            "o-",
            label=name,
        )
    axes.set(xlabel="Distance from the bang, m", ylabel="When half have run, s", ylim=(0, None))
    axes.legend()


def _levels_by_model(name: str, *models: str) -> dict[str, Level]:
    """Load a bundled level with ASCRIBE's contagion model, and with each of `models`."""
    return {model: load_level(name, {"model.contagion": model}) for model in ("ascribe", *models)}


def build_cases() -> list[Case]:
    small = _levels_by_model("dam-square-small", "none", *RIVAL_MODELS)
    # Replace the announcement with an event that does nothing, so that the crowd is measured at the
    # same time.
    small["silent"] = load_level(
        "dam-square-small", {"events.3": {"at": 40, "do": "open", "target": "north"}}
    )
    return [
        Case(
            "dam-square",
            "Dam Square: 20,000 people",
            _levels_by_model("dam-square", "none"),
            _measure_flight,
            _judge,
            1,
        ),
        Case(
            "dam-square-small", "Dam Square: 2,000 people", small, _measure_flight, _judge, 3, _plot
        ),
    ]
