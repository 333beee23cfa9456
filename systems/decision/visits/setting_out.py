"""Choosing the place or the exit of a step, and finding the way to it."""

import math
from bisect import bisect
from itertools import accumulate

import numpy as np
import shapely

from components.arrays import NONE, Bools, Floats, Ints
from components.building.exits import Exit
from components.building.gates import Barrier, Gate, RateLimit
from components.building.venues import Destination, place_goal
from components.people.mind import Activity
from components.people.tasks import Action
from components.people.visits import Step
from components.world import World
from systems.core.random_draws import Purpose
from systems.decision.route_assignment import (
    avoided_exits,
    avoided_gates,
    follow_plans,
    head_for,
    shortest_routes,
    stand_still,
)
from systems.decision.visits.steps import companions_at_step, draw, start_task, step_of, steps_of

RETRY_TIME = 3.0  # s after which someone who is shut out looks for a way again


def set_out(world: World, i: int, step: Step) -> None:
    """Start someone towards a step's place or exit. `find_ways` then gives them a route."""
    people = world.people
    people.route_choices.detour[i], people.route_choices.changes[i] = NONE, 0
    people.routes.plan[i], people.routes.remaining[i] = NONE, math.inf
    if step.action == Action.LEAVE:
        people.visits.since[i] = world.time
        people.persons.started[i] = np.fmin(people.persons.started[i], world.time)
        people.routes.goal[i] = way_out = _choose_exit(world, i, step)
        start_task(world, i, Action.LEAVE, way_out)
    else:
        start_task(world, i, Action.VISIT, _choose_place(world, i, step))


def walks_to_goals(world: World, i: int, goals: list[int], barred: Bools | bool = False) -> Floats:
    """Return how far someone believes each of some goals to be, in m, without `barred` gates."""
    rows = np.full(len(goals), i, np.int32)
    avoided = avoided_gates(world, rows) | barred
    return shortest_routes(world, rows, np.array(goals, np.int32), avoided)[1]


def walks_to_places(world: World, i: int, places: tuple[int, ...]) -> Floats:
    bodies = world.people.bodies
    walks = walks_to_goals(world, i, [place_goal(world.entities, n) for n in places])
    listed = [*map(world.entities.all(Destination).__getitem__, places)]
    is_there = shapely.intersects_xy([place.area for place in listed], *bodies.position[i])
    is_there &= np.array([place.floor for place in listed]) == bodies.layer[i]
    return np.where(is_there, 0.0, walks)


def is_at(world: World, i: int, place: int) -> bool:
    bodies, there = world.people.bodies, world.entities.all(Destination)[place]
    return bodies.layer[i] == there.floor and bool(
        shapely.intersects_xy(there.area, *bodies.position[i])
    )


def _by_share(world: World, i: int, step: Step) -> int:
    """Draw one of a step's choices. For a later show, people choose as they did for the first."""
    alike = (
        n
        for n, other in enumerate(steps_of(world, i))
        if NONE not in (step.show, other.show) and other.options == step.options
    )
    chance = draw(world, i, Purpose.CHOOSE_PLACE, step=next(alike, None))
    n = bisect([*accumulate(step.shares)], chance)
    return step.options[min(n, len(step.options) - 1)]


def _choose_place(world: World, i: int, step: Step) -> int:
    """Return the place that companions are bound for, or else one by share, or the nearest."""
    if len(step.options) == 1:
        return step.options[0]
    if step.show != NONE and (here := [n for n in step.options if is_at(world, i, n)]):
        return here[0]  # They keep their place through an interval.
    for j in companions_at_step(world, i)[:1].tolist():
        return int(world.people.visits.place[j])
    if step.shares:
        return _by_share(world, i, step)
    return step.options[int(walks_to_places(world, i, step.options).argmin())]


def _choose_exit(world: World, i: int, step: Step) -> int:
    """Return an exit that seems open: the step's own, a familiar one, one seen, or else any.

    Someone who may go home as they like does not queue at a turnstile if they know a free way.
    """
    senses, exits = world.people.perceptions, np.arange(world.entities.count(Exit))
    walks = walks_to_goals(world, i, exits.tolist())
    walks[avoided_exits(world, np.array([i], np.int32))[0]] = math.inf
    if not step.options and (turnstiles := world.entities.flags(Gate, RateLimit)).any():
        is_free = np.isfinite(walks + walks_to_goals(world, i, exits.tolist(), turnstiles))
        if (is_free & senses.knows_exit[i]).any():
            walks[~is_free] = math.inf
    named = [_by_share(world, i, step)] if step.shares else [*step.options]
    wanted = np.isin(exits, named), np.isin(exits, step.options), senses.familiar_exit[i]
    is_patient = bool(named) and world.time < world.people.visits.since[i] + step.patience
    for options in wanted[:2] if is_patient else (*wanted, senses.knows_exit[i], exits >= 0):
        if np.isfinite(offered := np.where(options, walks, math.inf)).any():
            return int(offered.argmin())
    return named[0] if named else int(senses.familiar_exit[i].argmax())


def find_ways(world: World, rows: Ints) -> None:
    """Give people routes to their places and exits, by what they believe to be open.

    Whoever knows no way turns to another of their step's choices, or else waits at the shut door.
    """
    if not len(rows):
        return
    visits, senses = world.people.visits, world.people.perceptions
    goals = _goals_of(world, rows)
    is_closed = (visits.task[rows] == int(Action.LEAVE)) & senses.believed_closed[
        rows, np.minimum(goals, world.entities.count(Exit) - 1)
    ]
    lost = rows[~head_for(world, rows, goals, Activity.UNAWARE) | is_closed]
    visits.shut_out[rows] = False
    for i in lost.tolist():
        _turn_elsewhere(world, i)
    if len(lost := lost[~head_for(world, lost, _goals_of(world, lost), Activity.UNAWARE)]):
        _wait_at_shut_way(world, lost)
    leaving = rows[visits.task[rows] == int(Action.LEAVE)]
    visits.shut_out[leaving] |= senses.believed_closed[leaving, world.people.routes.goal[leaving]]
    visits.moves_at[rows] = world.time + RETRY_TIME


def _goals_of(world: World, rows: Ints) -> Ints:
    visits = world.people.visits
    places = place_goal(world.entities, 0) + 2 * visits.place[rows]
    return np.where(visits.place[rows] == NONE, world.people.routes.goal[rows], places)


def _turn_elsewhere(world: World, i: int) -> None:
    step, routes = step_of(world, i), world.people.routes
    if step.action == Action.LEAVE:
        if (way_out := _choose_exit(world, i, step)) != routes.goal[i]:
            routes.goal[i] = way_out
            start_task(world, i, Action.LEAVE, way_out)
    elif (
        len(step.options) > 1
        and np.isfinite(walks := walks_to_places(world, i, step.options)).any()
    ):
        start_task(world, i, Action.VISIT, step.options[int(walks.argmin())])


def _wait_at_shut_way(world: World, rows: Ints) -> None:
    """Send people by the way that they would take if its doors, or even its barriers, were open."""
    world.people.visits.shut_out[rows], goals = True, _goals_of(world, rows)
    barriers = world.entities.flags(Gate, Barrier)
    for avoidable in (barriers, np.zeros_like(barriers)):
        plans, walk = shortest_routes(world, rows, goals, avoided_gates(world, rows) & avoidable)
        found = np.isfinite(walk)
        follow_plans(world, rows[found], goals[found], plans[found], walk[found], Activity.UNAWARE)
        rows, goals = rows[~found], goals[~found]
    stand_still(world, rows, Activity.UNAWARE)
    world.people.routes.goal[rows] = goals
