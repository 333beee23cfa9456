"""How far each exit feels to a person, and which of them feels nearest."""

import math
from collections.abc import Callable

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints, as_ints
from components.building.exits import Exit
from components.parameters.decision import DecisionParameters
from components.people.behaviour import Behaviour
from components.people.belief import UNDECIDED
from components.people.body import Bodies
from components.people.exposure import Exposures
from components.people.mind import Minds
from components.people.perception import Perceptions
from components.people.person import Persons
from components.resources.layout import Outlines
from components.world import World
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform
from systems.decision.neighbour_queries import count_people_by_exit
from systems.decision.route_assignment import plan_routes
from systems.spatial.geometry import length

Planner = Callable[[World, Ints, Ints, Bools], tuple[Ints, Floats]]

REJECTED_EXIT_FACTOR = 4.0  # times as far that an exit feels once it is turned away from
MIN_WALK = 1e-3  # m added to every walk, so that weights still count at the exit itself


def best_routes(world: World, rows: Ints, options: Bools, shut: Bools) -> tuple[Ints, Ints, Floats]:
    """Return the exit that feels nearest to each person, its route plan, and the walk in m."""
    rows, p = as_ints(rows), world.parameters.decision
    weight, headings = exit_preferences(world, rows), count_people_by_exit(world, rows)[0]
    _weigh_options(world.people.minds, rows, np.ascontiguousarray(options), headings, p, weight)
    return cheapest_exits(world, rows, weight, shut, plan_routes)


def exit_preferences(world: World, rows: Ints) -> Floats:
    """Return how far each metre to each exit feels to people, by what they know and believe."""
    people, p = world.people, world.parameters
    weight = np.empty((len(rows), world.entities.count(Exit)))
    _fill_preferences(
        people.persons, people.perceptions, people.minds, people.exposures,
        people.beliefs.intention, as_ints(rows), p.options.intention_weight,
        p.hazards.smoke_penalty, p.decision, weight,
    )  # fmt: skip
    return weight


@kernel
def _fill_preferences(
    persons: Persons,
    senses: Perceptions,
    minds: Minds,
    exposures: Exposures,
    intention: Floats,
    rows: Ints,
    intention_weight: float,
    smoke_penalty: float,
    p: DecisionParameters,
    weight: Floats,
) -> None:
    for n, i in enumerate(rows):
        for e in range(weight.shape[1]):
            felt = 1 - intention_weight * (intention[i, e] / UNDECIDED - 1)
            # Each person misjudges each exit's distance, and always by the same share.
            felt *= 1 + p.distance_error * (2 * uniform(persons.key[i], Purpose.MISJUDGE, e) - 1)
            if senses.familiar_exit[i, e]:
                felt *= p.familiar_exit_factor
            if minds.repertoire[i, Behaviour.AVOID_SMOKE.value]:
                felt *= 1 + smoke_penalty * min(exposures.smoke_on_route[i, e], 1.0)
            weight[n, e] = felt


@kernel
def _weigh_options(
    minds: Minds,
    rows: Ints,
    options: Bools,
    headings: Floats,
    p: DecisionParameters,
    weight: Floats,
) -> None:
    """Scale people's preferences by where others are heading, and by their own earlier choices."""
    for n, i in enumerate(rows):
        seen = 0.0
        for e in range(weight.shape[1]):
            seen += headings[n, e]
        for e in range(weight.shape[1]):
            weight[n, e] *= 1 - p.social_proof * headings[n, e] / max(seen, 1.0)
            if e == minds.exit[i]:
                weight[n, e] *= p.current_exit_factor
            if minds.rejected_exits[i, e]:
                weight[n, e] *= REJECTED_EXIT_FACTOR
            if not options[n, e]:
                weight[n, e] = math.inf


def cheapest_exits(
    world: World, rows: Ints, weight: Floats, shut: Bools, planner: Planner
) -> tuple[Ints, Ints, Floats]:
    """Return each person's exit with the least walk times `weight`, its plan, and the walk in m.

    Nearer exits are tried first, so that the distance fields of the further ones are seldom needed.
    """
    layout, rows, min_cost = world.layout, as_ints(rows), np.empty(weight.shape)
    way_out, plan, who, exits = (np.empty_like(rows) for _ in range(4))
    cost, walk = np.empty(len(rows)), np.empty(len(rows))
    _begin_search(
        layout.goals, layout.connected_part, world.people.bodies, rows, weight, min_cost, way_out,
        plan, cost, walk,
    )  # fmt: skip
    while count := _list_contenders(min_cost, cost, who, exits):
        some = who[:count]
        plans, lengths = planner(world, rows.take(some), exits[:count], shut.take(some, 0))
        _keep_cheaper(some, exits, plans, lengths, weight, way_out, plan, cost, walk)
    return way_out, plan, walk


@kernel
def _begin_search(
    goals: Outlines,
    connected_part: Ints,
    bodies: Bodies,
    rows: Ints,
    weight: Floats,
    min_cost: Floats,
    way_out: Ints,
    plan: Ints,
    cost: Floats,
    walk: Floats,
) -> None:
    """Give everyone no exit yet, and fill in the least that each exit could cost them."""
    for n, i in enumerate(rows):
        way_out[n], plan[n], cost[n], walk[n] = NONE, NONE, math.inf, math.inf
        x, y = bodies.position[i, 0], bodies.position[i, 1]
        for e in range(weight.shape[1]):
            dx = max(goals.bounds[e, 0] - x, x - goals.bounds[e, 2], 0.0)
            dy = max(goals.bounds[e, 1] - y, y - goals.bounds[e, 3], 0.0)
            is_joined = connected_part[goals.layer[e]] == connected_part[bodies.layer[i]]
            min_cost[n, e] = weight[n, e] * (length(dx, dy) + MIN_WALK) if is_joined else math.inf


@kernel
def _list_contenders(min_cost: Floats, cost: Floats, who: Ints, exits: Ints) -> int:
    """List and count those who have an untried exit that may beat their best, with that exit."""
    count = 0
    for n in range(len(cost)):
        nearest = 0
        for e in range(min_cost.shape[1]):
            if min_cost[n, e] < min_cost[n, nearest]:
                nearest = e
        if min_cost[n, nearest] < cost[n]:
            who[count], exits[count], min_cost[n, nearest] = n, nearest, math.inf
            count += 1
    return count


@kernel
def _keep_cheaper(
    who: Ints,
    exits: Ints,
    plans: Ints,
    lengths: Floats,
    weight: Floats,
    way_out: Ints,
    plan: Ints,
    cost: Floats,
    walk: Floats,
) -> None:
    for at, n in enumerate(who):
        felt = (lengths[at] + MIN_WALK) * weight[n, exits[at]]
        if felt < cost[n]:
            way_out[n], plan[n], cost[n], walk[n] = exits[at], plans[at], felt, lengths[at]
