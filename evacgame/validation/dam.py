"""Dam Square, 4 May 2010 (Bosse and others, 6 and 7). Its tracks are not at hand."""

from typing import TYPE_CHECKING, Any

import numpy as np

from components.columns import Floats
from evacgame.simulation import Simulation
from evacgame.validation.case import Case, Check, Results, check, rises, series, shown, spread
from levels.level import Level, load_level

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BANDS = 5  # of equal numbers of people, by distance from the bang
SETTLES = 10  # s after the announcement
RIVALS = ("strongest", "epidemic")


def _flight(simulation: Simulation) -> dict[str, Any]:
    scream, bang, announcement = simulation.level.table.events
    people = simulation.people()
    to_scream, far = (
        np.hypot(*(people["position"] - getattr(e, "where", None)).T) for e in (scream, bang)
    )
    simulation.run(announcement.at + SETTLES)
    people = simulation.people()
    started, inside = (
        np.nan_to_num(people["started_s"] - scream.at, nan=np.inf),
        people["outcome"] == "inside",
    )
    bands = np.array_split(np.argsort(far), BANDS)
    witnesses = to_scream < simulation.world.parameters.hearing.harmless_within
    return {
        "distance": [np.median(far[band]) for band in bands],
        "start": [np.sort(started[band])[len(band) // 2] for band in bands],
        "ran": [np.isfinite(started[band]).mean() for band in bands],
        "stayed": np.isinf(started[witnesses]).mean(),
        "running": (people["behaviour"][inside] == "flee").mean(),
        "fear": people["fear"][inside].mean(),
        **{key: simulation.summary()[key] for key in ("injured", "dead")},
    }


def _of(results: Results, variant: str, key: str) -> Floats:
    return np.array([run[key] for run in results[variant]])


def _judge(results: Results) -> list[Check]:
    start, ran, stayed, running, fear = (
        _of(results, "ascribe", key) for key in ("start", "ran", "stayed", "running", "fear")
    )
    distances, alone = (
        series(_of(results, "ascribe", "distance").mean(axis=0), 0, "m"),
        _of(results, "none", "ran")[:, -1],
    )
    checks = [
        check(
            f"Median start after the scream, {distances} from the bang",
            series(start.mean(axis=0), 0, "s"),
            "",
            "later with distance",
            np.isfinite(start).all() and rises(start.T),
        ),
        check(
            "Share of the furthest fifth who run",
            spread(ran[:, -1], 2),
            "",
            "over a half",
            ran[:, -1].min() > 0.5,
        ),
        check("With no contagion", spread(alone, 2), "", "under 0.05", alone.max() < 0.05),
        check(
            "Share of those who see the screamer who never run",
            spread(stayed, 2),
            "they did not move",
            "over a half",
            stayed.min() > 0.5,
        ),
        check(
            "Share running, and mean fear, 10 s after the announcement",
            series([running.mean(), fear.mean()], 2),
            "",
            "under 0.05 and 0.3",
            running.max() < 0.05 and fear.max() < 0.3,
        ),
    ]
    if "silent" in results:
        silent = [_of(results, "silent", key).mean() for key in ("running", "fear")]
        checks.append(
            check(
                "With no announcement",
                series(silent, 2),
                "",
                "both are higher",
                silent[0] > running.max() and silent[1] > fear.max(),
            )
        )
    checks += [
        shown(
            f"Share who run in each fifth, under `{name}`",
            series(_of(results, name, "ran").mean(axis=0), 2),
        )
        for name in RIVALS
        if name in results
    ]
    hurt = [_of(results, "ascribe", key).mean() for key in ("injured", "dead")]
    return [*checks, shown("Injured, and dead", series(hurt, 0), "64 of 20,000, and none")]


def _plot(figure: "Figure", results: Results) -> None:
    axes = figure.subplots()
    for name in ("ascribe", *RIVALS, "none"):
        axes.plot(
            *(_of(results, name, key).mean(axis=0) for key in ("distance", "start")),
            "o-",
            label=name,
        )
    axes.set(xlabel="Distance from the bang, m", ylabel="When half have run, s", ylim=(0, None))
    axes.legend()


def _under(name: str, *models: str) -> dict[str, Level]:
    return {model: load_level(name, {"model.contagion": model}) for model in ("ascribe", *models)}


def cases() -> list[Case]:
    small = _under("dam-square-small", "none", *RIVALS)
    # An idle event in its place keeps the moment of measuring the same.
    small["silent"] = load_level(
        "dam-square-small", {"events.3": {"at": 40, "do": "open", "target": "north"}}
    )
    return [
        Case(
            "dam-square",
            "Dam Square: 20,000 people",
            _under("dam-square", "none"),
            _flight,
            _judge,
            1,
        ),
        Case("dam-square-small", "Dam Square: 2,000 people", small, _flight, _judge, 3, _plot),
    ]
