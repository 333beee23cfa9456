"""A scene for each rule of the default steering model, which goes worse without that rule."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np
from shapely import LineString, boundary, box, distance, points

from components.clock import DT
from evacgame.api import Simulation
from evacgame.validation.case import Case, Check, Document, Results, check
from evacgame.validation.experiments.doors import gate_level
from evacgame.validation.experiments.stairs import floor_share, merge_level, stair_flow_level
from evacgame.validation.level_builders import bottleneck_level, one_floor_level, waiting_crowd
from evacgame.validation.measurements import leaving_times
from evacgame.validation.scenarios import queues

MIN_WORSENING = 0.1  # share by which a scene's measure must rise when its rule is switched off


@dataclass(frozen=True)
class Measure:
    """Something to measure in a run, of which less is better."""

    what: str
    of: Callable[[Simulation], float]


def _time_to_clear(simulation: Simulation) -> float:
    return float(min(leaving_times(simulation).max(), simulation.time))


def _time_to_pass(simulation: Simulation) -> float:
    return float(np.ptp(np.minimum(leaving_times(simulation), simulation.time)))


def _turning(simulation: Simulation) -> float:
    people, turned = simulation.world.people, 0.0
    simulation.step(4)
    while not simulation.finished:
        before = people.gaits.heading.copy()
        simulation.step(4)
        cosines = (before * people.gaits.heading).sum(axis=1)[people.inside()]
        turned += np.arccos(cosines.clip(-1, 1)).sum()
    return turned / len(people.gaits.heading)


def _swivelling(simulation: Simulation) -> float:
    people, turned = simulation.world.people, 0.0
    while not simulation.finished:
        simulation.step(2)
        turned += 2 * DT * np.abs(people.bodies.angular_velocity[people.inside()]).sum()
    return turned / len(people)


def _brushing(simulation: Simulation) -> float:
    people, walls = simulation.world.people, boundary(simulation.level.site.floors[0].walkable)
    ticks = 0
    while not simulation.finished:
        simulation.step(2)
        rows = people.inside()
        distances = distance(points(people.bodies.position[rows]), walls)
        ticks += 2 * int((distances < people.bodies.radius[rows]).sum())
    return ticks * DT


def _time_to_set_off(simulation: Simulation) -> float:
    position = simulation.world.people.bodies.position
    start = position[:, 0].copy()
    while not simulation.finished and np.median(position[:, 0] - start) < 1:
        simulation.step(4)
    return simulation.time


def _peak_load(simulation: Simulation) -> float:
    simulation.run()
    return float(simulation.people()["peak_load_n"].max())


def _share_from_above(simulation: Simulation) -> float:
    return 100 * (1 - floor_share(simulation))


TIME = Measure("seconds to clear", _time_to_clear)
PASSING = Measure("seconds from the first person out to the last", _time_to_pass)
TURNING = Measure("radians turned by each person", _turning)
SWIVELLING = Measure("radians that each body turns through", _swivelling)
BRUSHING = Measure("seconds that people spend brushing a wall", _brushing)
STANDING = Measure("seconds until half have moved 1 m", _time_to_set_off)
LOAD = Measure("greatest load in N", _peak_load)
DENSITY = Measure("greatest persons/m²", queues.measure_peak_density)
SHARE = Measure("percentage that goes to the stair", _share_from_above)


@dataclass(frozen=True)
class Rule:
    """A rule of steering, and a scene that needs it."""

    off: dict[str, float]  # the values of `SteeringParameters` that switch it off
    scene: str
    measure: Measure = TIME


def _door_level(width: float, count: int, density: float = 2.5, **crowd: Any) -> Document:
    people = waiting_crowd(count, 8, density, **crowd)
    return bottleneck_level(width, 0.2, (count / density / 8 + 1, 8), people, duration=150)


def _gate_level() -> Document:
    crowd = {"count": 40, "area": box(-4, -2.8, -0.6, 2.8)}
    return {**gate_level(crowd), "duration": 150}


def _meeting_level(width: float, length: float, count: int) -> Document:
    """Return a level in which two crowds change rooms, through one passage."""
    west, east = box(-7, -3, 0, 3), box(length, -3, length + 7, 3)
    return one_floor_level(
        [west, box(0, -width / 2, length, width / 2), east],
        {"west": box(-7, -3, -6, 3), "east": box(length + 6, -3, length + 7, 3)},
        {"count": count, "area": box(-5.5, -3, 0, 3), "exit": "east"},
        {"count": count, "area": box(length, -3, length + 5.5, 3), "exit": "west"},
        duration=150,
    )


def _zigzag_level() -> Document:
    path = LineString([(0, 0), (3, 0), (3, 3), (6, 3), (6, 0), (10, 0)])
    passage = path.buffer(0.4, cap_style="flat", join_style="mitre")
    crowd = {"count": 12, "area": box(-5, -2, 0, 2), "urge": 0.8}
    return one_floor_level([box(-5, -2, 0, 2), passage], {"out": box(9, -0.4, 10, 0.4)}, crowd)


def _side_gate_level() -> Document:
    """Return a level in which a crowd comes at a wide gate from one side."""
    walkable = [box(0, 0, 20, 8), box(2, 8, 5, 8.3), box(0, 8.3, 8, 11)]
    crowd = {"count": 120, "area": box(7, 0, 14, 8), "urge": 1}
    return one_floor_level(walkable, {"out": box(0, 10, 8, 11)}, crowd, duration=150)


_SHUT = {"id": "door", "line": [[0.1, -0.6], [0.1, 0.6]], "open": False}
SCENES = {
    "a 0.5 m gate": _gate_level(),
    "a rush at a 0.45 m door": _door_level(0.45, 40, urge=1),
    "a rush at a 0.6 m door": _door_level(0.6, 50, urge=1),
    "a rush at a 1.2 m door": _door_level(1.2, 90, urge=1),
    "a hurry at a 1 m door": _door_level(1, 60, urge=0.5),
    "a calm queue at a 1 m door": _door_level(1, 80),
    "volunteers at a 0.8 m door": _door_level(0.8, 60, profile="volunteer"),
    "volunteers at a 2 m door": _door_level(2, 100, profile="volunteer"),
    "a crush at a shut door": {**_door_level(1.2, 200, urge=1), "doors": [_SHUT], "duration": 30},
    "a packed wait at a shut door": {**_door_level(1.2, 200, 4), "doors": [_SHUT], "duration": 40},
    "a packed corridor": bottleneck_level(3, 0.2, (12, 3), waiting_crowd(150, 3, 5)),
    "a few at a 0.7 m door": _door_level(0.7, 10, 0.2),
    "a long corridor of 1.2 m": bottleneck_level(1.2, 15, (8, 6), waiting_crowd(80, 6, 2)),
    "a run through a zigzag": _zigzag_level(),
    "meeting in a passage of 0.5 m": _meeting_level(0.5, 6, 3),
    "meeting in a passage of 0.7 m": _meeting_level(0.7, 6, 4),
    "meeting in a passage of 1 m": _meeting_level(1, 8, 8),
    "a wide dog-leg stair": stair_flow_level(2.4, True),
    "a merge on a landing": merge_level(1.2, "opposite", 50),
    "a rush to a side gate": _side_gate_level(),
}
RULES = {
    "Swerve less in a crowd": Rule({"crowded_swerve_cost": 0}, "a 0.5 m gate", TURNING),
    "Spread across the way": Rule({"spreading_turn": 0}, "a wide dog-leg stair"),
    "Keep to a lane round a corner": Rule({"corner_lane_share": 0}, "a wide dog-leg stair"),
    "Cut in where nobody is inside": Rule({"inner_share": 1e-12}, "a rush to a side gate", PASSING),
    "Turn from the oncoming": Rule({"oncoming_turn": 0}, "meeting in a passage of 1 m"),
    "Draw in for the oncoming": Rule({"full_counterflow": inf}, "meeting in a passage of 1 m"),
    "Anticipate the one ahead": Rule({"anticipation": 0}, "volunteers at a 0.8 m door"),
    "Shorten the headway in a hurry": Rule({"urgent_headway": 9}, "a hurry at a 1 m door"),
    "Wait at a distance": Rule({"waiting_gap": 0}, "a calm queue at a 1 m door", DENSITY),
    "Claim less space when packed": Rule(
        {"loose_density": 20, "packed_density": 21}, "a packed corridor", STANDING
    ),
    "Claim it again when shut in": Rule(
        {"shut_in_density": inf}, "a packed wait at a shut door", DENSITY
    ),
    "Close up at an opening": Rule({"closed_up_crowd_share": 1}, "volunteers at a 2 m door"),
    "Draw in at a narrow opening": Rule({"ample_width": 1e-9}, "a 0.5 m gate"),
    "Keep off walls": Rule({"wall_turn_gain": 0}, "a few at a 0.7 m door", BRUSHING),
    "Swing wide of a jamb": Rule({"min_corner_offset": inf}, "a few at a 0.7 m door", BRUSHING),
    "Bear nearer walls in a passage": Rule({"max_clearance_share": 9}, "a long corridor of 1.2 m"),
    "Brake for walls": Rule({"wall_approach_speed": inf}, "a run through a zigzag", LOAD),
    "Turn for someone alongside": Rule({"abreast_range": 0}, "meeting in a passage of 0.7 m"),
    "Turn to edge past": Rule({"sidling_turn": 0}, "meeting in a passage of 0.7 m"),
    "Face the route when shuffling": Rule(
        {"facing_speed": 1e-3}, "a calm queue at a 1 m door", SWIVELLING
    ),
    "Edge past when blocked": Rule({"edging_step": 0}, "a 0.5 m gate"),
    "Go on into a contact": Rule({"nudging_speed": 0}, "a rush at a 0.45 m door"),
    "Make room": Rule({"yielding_speed": 0}, "a rush at a 0.45 m door"),
    "Back off when stuck head-on": Rule({"backing_after": inf}, "meeting in a passage of 0.5 m"),
    "Take turns": Rule({"turn_taking": 0}, "a merge on a landing", SHARE),
    "Push only when stalled": Rule({"stalled_speed": inf}, "a rush at a 1.2 m door", LOAD),
    "Brace when pressed": Rule({"bracing_load": inf}, "a crush at a shut door", LOAD),
    "Stop feeding a wedge": Rule({"stops_pushing_after": 1e9}, "a rush at a 0.6 m door"),
}


def switch_off(rule: Rule, simulation: Simulation) -> None:
    """Take a rule out of a simulation's steering."""
    world = simulation.world
    steering = world.parameters.steering._replace(**rule.off)
    world.parameters = replace(world.parameters, steering=steering)


def _name_when_on(rule: Rule) -> str:
    """Return the variant that has all the rules. Rules with one scene and measure share it."""
    return next(
        _slug(name)
        for name, r in RULES.items()
        if (r.scene, r.measure) == (rule.scene, rule.measure)
    )


def _slug(name: str) -> str:
    return name.lower().replace(" ", "-")


_VARIANTS = {_name_when_on(rule): replace(rule, off={}) for rule in RULES.values()}
_VARIANTS |= {f"{_slug(name)}-off": rule for name, rule in RULES.items()}


def _measure(simulation: Simulation) -> float:
    rule = _VARIANTS[simulation.level.name]
    switch_off(rule, simulation)
    return rule.measure.of(simulation)


def _judge(results: Results) -> list[Check]:
    checks = []
    for name, rule in RULES.items():
        on, off = np.mean(results[_name_when_on(rule)]), np.mean(results[f"{_slug(name)}-off"])
        checks.append(
            check(
                f"{name}: {rule.measure.what} ({rule.scene})",
                f"{on:.1f}; switched off, {off:.1f}: {off / on - 1:+.0%}",
                "",
                "at least 10% worse when off",
                off >= (1 + MIN_WORSENING) * on,
            )
        )
    return checks


def build_cases() -> list[Case]:
    levels = {name: {**SCENES[rule.scene], "name": name} for name, rule in _VARIANTS.items()}
    title = "A scene for each rule of steering"
    return [Case("steering-rules", title, levels, _measure, _judge, pools_seeds=True)]
