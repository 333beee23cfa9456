"""ASCRIBE's equations and office (Bosse and others, 3 to 5), and our shortcut for its reach."""

import math
from typing import Any

import numpy as np
from shapely import box

from components.belief import blocked_claim
from components.columns import Floats
from components.parameters import OptionParameters
from evacgame.simulation import Simulation
from evacgame.validation.case import Case, Check, Document, Results, check, series, spread
from evacgame.validation.plans import ALARM, level, uniform
from levels.level import load_level
from systems.contagion.beliefs import adapted
from systems.contagion.channels import FEAR, WEIGHT, show
from systems.contagion.mirroring import combination
from systems.contagion.options import marked
from systems.contagion.sight import by_knots, exactly

STAYS = 600  # s of pre-movement
# Equation 4 alone: no belief, no cries, and nothing from afar.
BARE = {"contagion": {"social_weight": 1, "own_rate": 0, "scream_rate": 0, "sight": 0}}
HALF = math.log(2)  # s in which a rate of 1/s closes half of a gap
TEAMS = {"ground": 0, "middle": 3, "top": 5}
EXITS = ("blocked", "open", "unknown", "skyway")


def _by_hand() -> list[Check]:
    worked = {
        # 0.5 (0.75 (1 - 0.2 * 0.7) + 0.25 * 0.24) + 0.5 * 0.8
        "The combination function": ([combination(0.8, 0.3, 0.5, 0.75)], [0.7525]),
        # Half way to 1 - 0.5 * 0.8; a quarter of the rate towards 0.8; half the rate towards 0.75
        "Equations 5 to 7": (
            adapted(0.5, 0.4, 0.25, 0.5, 0.8, 0.5, 0.0, 0.25, 2.0, HALF),
            [0.575, 0.6, 0.5],
        ),
        # Emotion: half way to (0.6 + 1) / 2. Intention: at 0.9 /s, to (0.9 + 0.2 + 1) / 3
        "Equations 9 and 10": (
            marked(0.2, 0.1, 1.0, 0.6, 0.9, 1.0, 0.0, OptionParameters(), HALF),
            [0.5, 0.7 - 0.6 * 0.5**0.9],
        ),
    }
    return [
        check(
            what, series(ours, 4), series(theirs, 4), "as worked by hand", np.allclose(ours, theirs)
        )
        for what, (ours, theirs) in worked.items()
    ]


def _room(count: int, *events: Document, constants: Document = BARE, **keys: Any) -> Document:
    crowd = {"count": count, "area": box(0, 0, 5, 5), "premovement": STAYS, **keys}
    walkable = [box(0, 0, 5, 5), box(5, 4, 9, 5), box(8, 5, 9, 9)]
    model = {"constants": constants}
    return level(
        walkable, {"out": box(8, 8, 9, 9)}, crowd, events=[ALARM, *events], duration=30, model=model
    )


def _states(simulation: Simulation) -> dict[str, float]:
    people, low, high = simulation.world.people, 0.5, 0.5
    while not simulation.finished:
        simulation.step(4)
        b = people.beliefs
        states = (
            people.minds.fear,
            b.level,
            b.openness,
            b.amplification,
            b.bias,
            b.emotion,
            b.intention,
        )
        low, high = min(low, *map(np.min, states)), max(high, *map(np.max, states))
    moved = (
        b.openness.T - people.minds.openness,
        b.amplification.T - people.minds.amplification,
        b.bias - 0.5,
    )
    fear = people.minds.fear
    return {
        "low": low,
        "high": high,
        "fear": fear.mean(),
        "spread": np.ptp(fear),
        "moved": max(np.abs(m).max() for m in moved),
    }


def _judge_states(results: Results) -> list[Check]:
    def of(variant: str, key: str) -> Floats:
        return np.array([run[key] for run in results[variant]])

    low, high = of("packed", "low").min(), of("packed", "high").max()
    return [
        *_by_hand(),
        check(
            "Every state, at 6 /m² with 40 times the channel",
            f"{low:.3f} to {high:.3f}",
            "",
            "within 0 and 1",
            0 <= low <= high <= 1,
        ),
        check(
            "Pure absorption: the spread of fear after 30 s",
            spread(of("absorbing", "spread"), 4),
            "",
            "under 0.01",
            of("absorbing", "spread").max() < 0.01,
        ),
        check(
            "Fear from 0.5, with a bias of 0.8",
            spread(of("upward", "fear"), 3),
            "",
            "spirals up: over 0.95",
            of("upward", "fear").min() > 0.95,
        ),
        check(
            "And of 0.2",
            spread(of("downward", "fear"), 3),
            "",
            "spirals down: under 0.05",
            of("downward", "fear").max() < 0.05,
        ),
        check(
            "Most that a calm person's parameters move",
            f"{of('calm', 'moved').max():.0e}",
            "",
            "under 0.001",
            of("calm", "moved").max() < 1e-3,
        ),
    ]


def office(devices: float = 1.0, danger: float | None = None) -> Document:
    """Six floors, and three teams of three who talk for two minutes before they go."""
    believes: dict[str, Document] = {
        "ground": {"blocked": ["blocked"], "open": ["open"]},
        "middle": {},
        "top": {"open": ["skyway"]},
    }
    sure = {} if danger is None else {"danger": danger}
    crowds = [
        {
            "id": name,
            "floor": str(floor + 1),
            "positions": [[5, 5], [6, 6], [6.5, 4.5]],
            "fear": fear,
            "premovement": 120,
            "devices": devices,
            "believes": believes[name] | sure,
        }
        for (name, floor), fear in zip(TEAMS.items(), (0, 1, 0.5), strict=True)
    ]
    room = [
        [[3, 3], [9, 3], [9, 6]],
        [[9, 7], [9, 8], [3, 8], [3, 3]],
    ]  # from which no exit is seen
    places = (
        ("1", box(0, 0, 1, 1.5)),
        ("1", box(0, 10.5, 1, 12)),
        ("1", box(9, 0, 11, 1)),
        ("5", box(0, 0, 1, 1.5)),
    )
    flights = [[14, 1], [17.5, 1], [17.5, 2.4], [14, 2.4]]
    return {
        "format": 1,
        "floors": [
            {"id": str(n), "walkable": box(0, 0, 20, 12), "walls": room} for n in range(1, 7)
        ],
        "stairs": [
            {"id": f"stair-{n}", "from": str(n), "to": str(n + 1), "path": flights, "width": 1.3}
            for n in range(1, 6)
        ],
        "exits": [
            {"id": name, "floor": f, "area": area}
            for name, (f, area) in zip(EXITS, places, strict=True)
        ],
        "crowds": crowds,
        "events": [ALARM, {"at": 0, "do": "close", "target": "blocked"}],
    }


def _after_talking(simulation: Simulation) -> dict[str, Any]:
    simulation.run(119)
    world, people = simulation.world, simulation.people()
    beliefs = world.people.beliefs
    skyway, blocked = (
        blocked_claim(world.disputed.index(EXITS.index(name))) for name in ("skyway", "blocked")
    )
    measured = {
        "fear": people["fear"],
        "peak": people["peak_fear"],
        "intention": beliefs.intention.copy(),
        "leaked": max(beliefs.level[:6, skyway + 1].max(), beliefs.level[3:, blocked].max()),
    }
    simulation.run()
    return measured | {"inside": simulation.summary()["inside"]}


def _judge_office(results: Results) -> list[Check]:
    def of(variant: str, key: str) -> Floats:
        return np.array([run[key] for run in results[variant]])

    caught, alone = of("devices", "peak")[:, :3], of("no-devices", "peak")[:, :3]
    blocked, first, _, second = of("devices", "intention").reshape(-1, 4).T
    safe, dangerous, leaked = (
        of("safe", "fear"),
        of("dangerous", "fear"),
        of("no-devices", "leaked"),
    )
    return [
        check(
            "Peak fear of the calm team",
            spread(caught, 2),
            "fear spreads",
            "all over 0.5",
            caught.min() > 0.5,
        ),
        check(
            "Intention for the two open exits",
            spread([first, second], 2),
            "very strong",
            "all over 0.75",
            min(first.min(), second.min()) > 0.75,
        ),
        check(
            "For the blocked one", spread(blocked, 2), "low", "all under 0.25", blocked.max() < 0.25
        ),
        check("Fear, believing it safe", spread(safe, 2), "0", "all under 0.05", safe.max() < 0.05),
        check(
            "Believing it dangerous",
            spread(dangerous, 2),
            "1",
            "all over 0.95",
            dangerous.min() > 0.95,
        ),
        check(
            "With no devices: another floor's beliefs; the calm team's peak fear",
            series([leaked.max(), alone.max()], 2),
            "no influence",
            "0; under 0.2",
            not leaked.any() and alone.max() < 0.2,
        ),
        check(
            "Left inside",
            f"{of('devices', 'inside').sum():.0f}",
            "",
            "nobody",
            not of("devices", "inside").any(),
        ),
    ]


def _beside_the_exact_sum(simulation: Simulation) -> Floats:
    """For a sample of people mid-wave: the error in others' mean fear, and the share in gamma."""
    simulation.run(12)
    world = simulation.world
    shown, rows = show(world, np.empty(0, np.int32)), world.people.inside()[::5].copy()
    ours, exact = by_knots(world, shown)[rows], exactly(world, shown, rows)
    seeing = (exact[:, WEIGHT] > 0) & (ours[:, WEIGHT] > 0)
    ours, exact = ours[seeing], exact[seeing]
    fear = ours[:, FEAR] / ours[:, WEIGHT] - exact[:, FEAR] / exact[:, WEIGHT]
    return np.array(
        [
            np.abs(fear).mean(),
            np.abs(fear).max(),
            np.abs(ours - exact)[:, WEIGHT].sum() / exact[:, WEIGHT].sum(),
        ]
    )


def _judge_sum(results: Results) -> list[Check]:
    checks = []
    for name, runs in results.items():
        mean, worst, gamma = np.max(runs, axis=0)
        ours = f"{mean:.3f} (worst {worst:.3f}); {gamma:.1%}"
        checks.append(
            check(
                f"{name}: error in the fear seen; in gamma",
                ours,
                "the exact sum",
                "under 0.02; 15%",
                mean < 0.02 and gamma < 0.15,
            )
        )
    return checks


def cases() -> list[Case]:
    rumour = {"at": 0, "do": "rumour", "where": [1, 1], "says": "blocked", "about": "out"}
    scream = {"at": 0, "do": "scream", "where": [1, 1]}
    rooms = {
        "packed": _room(
            148,
            rumour,
            scream,
            constants={"contagion": {"channel": 20, "sight": 1, "attention": 100}},
            amplification=1,
            bias=uniform(0, 1),
            openness=1,
        ),
        "absorbing": _room(20, amplification=0, fear=uniform(0, 1)),
        "upward": _room(20, bias=0.8, fear=0.5),
        "downward": _room(20, bias=0.2, fear=0.5),
        "calm": _room(20, rumour, constants={}),
    }
    offices = {
        "devices": office(),
        "no-devices": office(0),
        "safe": office(1, 0),
        "dangerous": office(1, 1),
    }
    centre = np.mean(load_level("museum").site.bounds.reshape(2, 2), axis=0).tolist()
    crowds = {
        "square": load_level("dam-square-small"),
        "museum": load_level("museum", {"events": [{"at": 9, "do": "bang", "where": centre}]}),
    }
    return [
        Case("ascribe", "ASCRIBE's equations", rooms, _states, _judge_states, seeds=3),
        Case("office", "ASCRIBE's office", offices, _after_talking, _judge_office, seeds=3),
        Case(
            "long-reach", "Sight by knots of people", crowds, _beside_the_exact_sum, _judge_sum, 2
        ),
    ]
