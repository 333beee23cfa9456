"""Turning the routes that a crowd is assigned with `via` into steps, and dealing them out."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from components.arrays import NONE, Floats, Ints, Point
from components.building.exits import exit_ids, window_exits
from components.building.gates import Gate, OneWay
from components.resources.assigned_routes import AssignedRoutes, ViaStep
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

    steps: list[ViaStep]
    gates: tuple[int, ...]  # those that it passes through


def assign_routes(world: World, rows: Ints, crowd: CheckedCrowd, seed: int) -> None:
    """Share new people between their crowd's routes. The members of a group get the same one."""
    if not crowd.routes or not len(rows):
        return
    table = crowd.table
    x, y = world.people.bodies.position[rows[0]].tolist()
    if crowd.region is not None:
        x, y = shapely.point_on_surface(crowd.region).coords[0]
    origin = _step_at(crowd.floor, (x, y))
    first = np.array([_add_route(world, route, origin, table.exit) for route in crowd.routes])
    group = np.arange(len(rows)) // table.group_size
    shares, rng = [route.share for route in crowd.routes], crowd_rng(seed, crowd.name, "via")
    world.people.route_choices.via[rows] = first[assign_by_share(shares, group[-1] + 1, rng)[group]]


def _add_route(world: World, route: CheckedRoute, origin: ViaStep, way_out: str | None) -> int:
    """Add a route's steps to the world, and return the index of the first, or NONE.

    Each door and stair is passed in the direction that makes the walk to it and from it shortest.
    """
    names = exit_ids(world.entities)
    doors = np.flatnonzero(~window_exits(world.entities)).tolist()
    exits = doors if way_out is None else [names.index(way_out)]
    ways, steps = [_ways_past(world, place) for place in route.places], [origin]
    for n, options in enumerate(ways):
        following = [way.steps[0] for later in ways[n + 1 : n + 2] for way in later]
        goals = [_goal_of(world, step) for step in following] or exits
        walks = [
            _walk(world, steps[-1], [_goal_of(world, way.steps[0])], way.gates)
            + _walk(world, way.steps[-1], goals, way.gates)
            for way in options
        ]
        steps += options[int(np.argmin(walks))].steps

    stored, first = world[AssignedRoutes].steps, NONE
    onward, goals = 0.0, exits
    for step in reversed(steps[1:]):
        onward += _walk(world, step, goals, ())
        stored.append(step._replace(onward=onward, next=first))
        first, goals = len(stored) - 1, [_goal_of(world, step)]
    return first


def _ways_past(world: World, place: Place) -> list[Passing]:
    """Return the ways of passing a place: one for a point, and two for most doors and stairs."""
    if isinstance(place, FloorPoint):
        return [Passing([_step_at(place.floor, place.where)], ())]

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
        Passing([_step_beside(*near[:3], NONE), _step_beside(*far)], crossed)
        for near, far in (sides, sides[::-1])[: 1 + reversible]
    ]


def _step_at(floor: int, where: Point) -> ViaStep:
    return ViaStep(floor, (where, where), NONE, 0.0, NONE)


def _step_beside(floor: int, ends: Floats, outward: Floats, gate: int) -> ViaStep:
    """Return the step in front of an opening or, if its gate is given, the step beyond it."""
    width = math.dist(*ends)
    inset = (ends[::-1] - ends) * min(JAMB_CLEARANCE / width, 0.5)
    offset = outward * (APPROACH_DISTANCE if gate == NONE else BEYOND_DISTANCE)
    (x1, y1), (x2, y2) = (ends + inset + offset).tolist()
    return ViaStep(floor, ((x1, y1), (x2, y2)), gate, 0.0, NONE)


def _goal_of(world: World, step: ViaStep) -> int:
    return point_goal_at(world, step.layer, *np.mean(step.line, axis=0).tolist())


def _walk(world: World, start: ViaStep, goals: list[int], avoided: tuple[int, ...]) -> float:
    """Return the metres from a step to the nearest goal. With no way, return a very long walk."""
    layout = world.layout
    plans = [plan_index_of(layout, RoutePlan(goal, avoided)) for goal in goals]
    origin = _goal_of(world, start)
    position = layout.goals.bounds[origin, :2]
    layers = np.full(len(plans), start.layer, np.int32)
    lengths = route_lengths(layout, plans, layers, np.tile(position, (len(plans), 1)))
    return float(lengths.min(initial=limits.WALL_LENGTH))
