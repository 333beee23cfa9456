"""Turning the routes that a crowd is assigned with `via` into steps, and dealing them out."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from components.arrays import NONE, Floats, Ints
from components.building.exits import exit_ids, window_exits
from components.building.gates import Gate, OneWay
from components.resources.assigned_routes import AssignedRoutes, ViaLine, ViaStep
from components.resources.layout import RoutePlan
from components.world import World
from levels import limits
from levels.population.placement import CheckedCrowd, crowd_rng
from levels.population.via_routes import CheckedRoute, FloorPoint, Place
from levels.schema.profile_catalogue import assign_by_share
from systems.decision.route_assignment import point_goal_at
from systems.spatial.routing.distance_fields import plan_index_of, route_lengths
from systems.spatial.routing.floor_links import ends_of, segment_across

APPROACH_DISTANCE = 0.5  # m before a door or stair that people make for first
BEYOND_DISTANCE = 0.7  # m past it that they make for next
JAMB_CLEARANCE = 0.35  # m that both keep from its ends


class Passing(NamedTuple):
    """One way of passing a place on a route."""

    step: ViaStep
    gates: tuple[int, ...]  # those that it passes through


def assign_routes(world: World, rows: Ints, crowd: CheckedCrowd, seed: int) -> None:
    """Share new people between their crowd's routes. The members of a group get the same one."""
    if not crowd.routes or not len(rows):
        return
    table = crowd.table
    x, y = world.people.bodies.position[rows[0]].tolist()
    if crowd.region is not None:
        x, y = shapely.point_on_surface(crowd.region).coords[0]
    origin = ViaLine(crowd.floor, ((x, y), (x, y)))
    first = np.array([_add_route(world, route, origin, table.exit) for route in crowd.routes])
    group = np.arange(len(rows)) // table.group_size
    shares, rng = [route.share for route in crowd.routes], crowd_rng(seed, crowd.name, "via")
    world.people.route_choices.via[rows] = first[assign_by_share(shares, group[-1] + 1, rng)[group]]


def _add_route(world: World, route: CheckedRoute, origin: ViaLine, way_out: str | None) -> int:
    """Add a route's steps to the world, and return the index of the first, or NONE.

    Each door and stair is passed in the direction that makes the walk to it and from it shortest.
    """
    names = exit_ids(world.entities)
    doors = np.flatnonzero(~window_exits(world.entities)).tolist()
    exits = doors if way_out is None else [names.index(way_out)]
    ways = [_ways_past(world, place) for place in route.places]
    steps: list[ViaStep] = []
    for n, options in enumerate(ways):
        start = steps[-1].beyond if steps else origin
        goals = [_goal_of(world, way.step.before) for later in ways[n + 1 : n + 2] for way in later]
        walks = [
            _walk(world, start, [_goal_of(world, step.before)], gates)
            + _walk(world, step.beyond, goals or exits, gates)
            for step, gates in options
        ]
        steps.append(options[int(np.argmin(walks))].step)

    stored, first, onward, goals = world[AssignedRoutes].steps, NONE, 0.0, exits
    for step in reversed(steps):
        measured = []
        for line in (step.beyond, step.before):
            onward += _walk(world, line, goals, ())
            measured.append(line._replace(onward=onward))
            goals = [_goal_of(world, line)]
        stored.append(ViaStep(measured[1], measured[0], step.gate, first))
        first = len(stored) - 1
    return first


def _ways_past(world: World, place: Place) -> list[Passing]:
    """Return the ways of passing a place: one for a point, and two for most doors and stairs."""
    if isinstance(place, FloorPoint):
        spot = ViaLine(place.floor, (place.where, place.where))
        return [Passing(ViaStep(spot, spot), ())]

    gates = world.entities.all(Gate)
    if isinstance(place, Gate):
        index, ends = gates.index(place), np.array(place.line)
        left = (ends[1] - ends[0])[::-1] * (-1, 1) / math.dist(*place.line)
        sides = [(place.floor, ends, side * left, index) for side in (-1, 1)]
        one_way = world.entities.get(world.entities.nth(Gate, index), OneWay)
        if one_way and one_way.line != place.line:
            sides.reverse()
        reversible = one_way is None
    else:
        sides, reversible = [], not place.speed
        for floor, point, inward in ends_of(place):
            ends = segment_across(point, inward, place.width).reshape(2, 2)
            here = (g for g, gate in enumerate(gates) if gate.floor == floor)
            index = next((g for g in here if np.allclose(gates[g].line, ends)), NONE)
            sides.append((floor, ends, -inward, index))

    crossed = tuple(sorted({index for *_, index in sides} - {NONE}))
    return [
        Passing(
            ViaStep(
                _beside(*near[:3], APPROACH_DISTANCE), _beside(*far[:3], BEYOND_DISTANCE), far[3]
            ),
            crossed,
        )
        for near, far in (sides, sides[::-1])[: 1 + reversible]
    ]


def _beside(floor: int, ends: Floats, outward: Floats, distance: float) -> ViaLine:
    """Return the line that runs along an opening, some metres to one side of it."""
    inset = (ends[::-1] - ends) * min(JAMB_CLEARANCE / math.dist(*ends), 0.5)
    (x1, y1), (x2, y2) = (ends + inset + outward * distance).tolist()
    return ViaLine(floor, ((x1, y1), (x2, y2)))


def _goal_of(world: World, line: ViaLine) -> int:
    return point_goal_at(world, line.layer, *np.mean(line.ends, axis=0).tolist())


def _walk(world: World, start: ViaLine, goals: list[int], avoided: tuple[int, ...]) -> float:
    """Return the metres from a line to the nearest goal. With no way, return a very long walk."""
    layout = world.layout
    plans = [plan_index_of(layout, RoutePlan(goal, avoided)) for goal in goals]
    origin = _goal_of(world, start)
    position = layout.goals.bounds[origin, :2]
    layers = np.full(len(plans), start.layer, np.int32)
    lengths = route_lengths(layout, plans, layers, np.tile(position, (len(plans), 1)))
    return float(lengths.min(initial=limits.WALL_LENGTH))
