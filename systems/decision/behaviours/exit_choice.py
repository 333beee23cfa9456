"""Behaviours that choose a known exit, by a route that the person believes to be open."""

from collections.abc import Callable

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints, Keys
from components.building.exits import Exit, window_exits
from components.building.lifts import Lift
from components.people.behaviour import Behaviour
from components.people.belief import UNDECIDED
from components.people.mind import Activity, Reason
from components.people.perception import News
from components.people.route import COMMITTED_DISTANCE, Access
from components.world import World
from systems.core.kernels import kernel
from systems.core.queries import deterring_hazard
from systems.core.random_draws import Purpose, uniform
from systems.decision.neighbour_queries import count_people_by_exit
from systems.decision.route_assignment import (
    avoided_exits,
    avoided_gates,
    follow_plans,
    nobody,
    plan_routes,
)

Planner = Callable[[World, Ints, Ints, Bools], tuple[Ints, Floats]]

REJECTED_EXIT_FACTOR = 4.0  # times as far that an exit feels once it is turned away from
# Whoever is leaving in one of these ways keeps to their exit until they learn something.
KEEPS_EXIT = np.zeros(256, np.bool_)
KEEPS_EXIT[[Behaviour.FAMILIAR_EXIT, Behaviour.VISIBLE_EXIT, Behaviour.LEAVE_JAM]] = True
KEEPS_EXIT[[Behaviour.FOLLOW_CROWD, Behaviour.FOLLOW_LEADER, Behaviour.THROUGH_SMOKE]] = True


def go_to_goal(world: World, rows: Ints) -> Ints:
    """Send people to the exit that the level or a command has assigned to them."""
    return _leave_as_told(world, rows, world.people.minds.assigned_exit[rows])


def follow_staff(world: World, rows: Ints) -> Ints:
    """Send people to the exit that a member of staff or a loudspeaker has directed them to."""
    minds = world.people.minds
    following = _leave_as_told(world, rows, minds.directed_exit[rows])
    minds.decision_subject[following] = minds.directed_by[following]
    return following


def _leave_as_told(world: World, rows: Ints, exits: Ints) -> Ints:
    """Send each person to the exit given for them, if any, and return those who go."""
    told = exits != NONE
    # Someone whom smoke has sent to another exit does not turn back when nearly there.
    if world.air is not None:
        current_exit = world.people.minds.exit[rows]
        told &= (
            (current_exit == NONE)
            | (current_exit == exits)
            | (world.people.routes.remaining[rows] > COMMITTED_DISTANCE)
        )
    rows, exits = rows[told], exits[told]
    if not len(rows):
        return nobody()
    return leave_by(
        world,
        rows,
        usable_exits(world, rows) & (np.arange(world.entities.count(Exit)) == exits[:, None]),
    )


def familiar_exit(world: World, rows: Ints) -> Ints:
    """Send people to the best of the exits that they knew before the emergency."""
    options = usable_exits(world, rows) & world.people.perceptions.familiar_exit[rows]
    return _keep_or_choose_exit(world, rows, options, options)


def visible_exit(world: World, rows: Ints) -> Ints:
    """Send people to an exit that they have seen or heard of, if it beats every familiar one."""
    options = usable_exits(world, rows)
    return _keep_or_choose_exit(
        world, rows, options, options & ~world.people.perceptions.familiar_exit[rows]
    )


def _keep_or_choose_exit(world: World, rows: Ints, options: Bools, wanted: Bools) -> Ints:
    """Let people keep their exit or choose afresh, and return those who now have one.

    They choose the best of the exits in `options`, and go only if it is also in `wanted`.
    """
    has_option = wanted.any(axis=1)
    if not has_option.any():
        return nobody()
    stays = has_option & keeps_exit(world, rows)
    fresh = has_option & ~stays
    return np.append(rows[stays], leave_by(world, rows[fresh], options[fresh], wanted[fresh]))


def keeps_exit(world: World, rows: Ints) -> Bools:
    """Return whether each person has chosen an exit, and has no news to make them think again."""
    minds, news = world.people.minds, world.people.perceptions.news[rows]
    leaving = minds.activity[rows] == int(Activity.LEAVING)
    return np.asarray(leaving & KEEPS_EXIT[minds.behaviour[rows]] & (news <= int(News.PROMPT)))


def usable_exits(world: World, rows: Ints) -> Bools:
    """Return the exits that each person knows and believes open, less any just turned away from."""
    senses, minds = world.people.perceptions, world.people.minds
    rejected = minds.rejected_exits[rows] & (world.time < minds.follows_until[rows, None])
    return np.asarray(senses.knows_exit[rows] & ~avoided_exits(world, rows) & ~rejected)


def leave_by(world: World, rows: Ints, options: Bools, wanted: Bools | None = None) -> Ints:
    """Send each person to the best of the exits in `options`, and return those who go.

    If `wanted` is given, a person goes only if that best exit is also in `wanted`.
    """
    if not len(rows):
        return nobody()
    shut, access = avoided_gates(world, rows), world.people.routes.access
    way_out, plan, walk = best_routes(world, rows, options, shut)
    stuck = (way_out == NONE) & (access[rows] == int(Access.STAIRS))
    if world.entities.count(Lift) and stuck.any():  # a lift will do if there is no other way
        who = rows[stuck]
        access[who] = Access.STAIRS_AND_LIFTS
        way_out[stuck], plan[stuck], walk[stuck] = best_routes(
            world, who, options[stuck], shut[stuck]
        )
        access[who[way_out[stuck] == NONE]] = Access.STAIRS
    goes = way_out != NONE
    if wanted is not None:
        goes &= wanted[np.arange(len(rows)), way_out]
    follow_plans(world, rows[goes], way_out[goes], plan[goes], walk[goes], Activity.LEAVING)
    return np.asarray(rows[goes])


def wait(world: World, rows: Ints) -> Ints:
    """Send trapped people who know every exit to wait where the way to the nearest is blocked.

    They wait there in case it opens.
    """
    people = world.people
    windows = window_exits(world.entities)
    knows = people.perceptions.knows_exit[rows] & ~windows
    knows_all = (knows | windows | _disconnected_exits(world, rows)).all(axis=1)
    rows, knows = rows[knows_all], knows[knows_all]
    if not len(rows):
        return nobody()
    hazardous_gates = people.exposures.gate_hazard[rows] >= deterring_hazard(world, rows)
    knows &= people.exposures.exit_hazard[rows] < deterring_hazard(world, rows)
    open_exits = knows & ~people.perceptions.believed_closed[rows]
    options = np.where(open_exits.any(axis=1, keepdims=True), open_exits, knows)
    way_out, plan, walk = best_routes(world, rows, options, hazardous_gates)
    # A wheelchair user who knows the building knows that no search would find a way.
    waits = (way_out != NONE) | people.bodies.wheelchair[rows]
    follow_plans(world, rows[waits], way_out[waits], plan[waits], walk[waits], Activity.TRAPPED)
    people.minds.reason[rows[waits & (way_out == NONE)]] = Reason.STEPS
    return np.asarray(rows[waits])


def _disconnected_exits(world: World, rows: Ints) -> Bools:
    """Return, for each person, the exits on floors that nothing joins to theirs."""
    part, layers = world.layout.connected_part, world.layout.areas.layer
    return np.asarray(part[layers] != part[world.people.bodies.layer[rows], None])


def best_routes(world: World, rows: Ints, options: Bools, shut: Bools) -> tuple[Ints, Ints, Floats]:
    """Return the exit that feels nearest to each person, its route plan, and the walk in m."""
    weight = np.where(options, _exit_weights(world, rows), np.inf)
    return cheapest_exits(world, rows, weight, shut, plan_routes)


def cheapest_exits(
    world: World, rows: Ints, weight: Floats, shut: Bools, planner: Planner
) -> tuple[Ints, Ints, Floats]:
    """Return each person's exit with the least walk times `weight`, its plan, and the walk in m."""
    weight = np.where(_disconnected_exits(world, rows), np.inf, weight)
    position = world.people.bodies.position[rows]
    bounds = world.layout.goals.bounds[: world.entities.count(Exit)]
    outside = np.maximum(bounds[:, :2] - position[:, None], position[:, None] - bounds[:, 2:])
    min_cost = weight * (np.linalg.norm(np.maximum(outside, 0), axis=2) + 1e-3)

    way_out, plan = np.full((2, len(rows)), NONE, np.int32)
    cost, walk = np.full((2, len(rows)), np.inf)
    everyone = np.arange(len(rows))
    # Nearer exits first, so that the fields of the further ones are seldom needed.
    for exits in np.argsort(min_cost, axis=1, kind="stable").T.astype(np.int32):
        contenders = np.flatnonzero(min_cost[everyone, exits] < cost)
        if not len(contenders):
            break
        plans, lengths = planner(world, rows[contenders], exits[contenders], shut[contenders])
        costs = (lengths + 1e-3) * weight[contenders, exits[contenders]]
        wins = costs < cost[contenders]
        better = contenders[wins]
        way_out[better], plan[better] = exits[better], plans[wins]
        cost[better], walk[better] = costs[wins], lengths[wins]
    return way_out, plan, walk


def _exit_weights(world: World, rows: Ints) -> Floats:
    """Return how far each exit feels to each person, for each metre of the way there."""
    people, p = world.people, world.parameters.decision
    headings = count_people_by_exit(world, rows)[0]
    weight = exit_preferences(world, rows)
    weight *= 1 - p.social_proof * headings / np.maximum(headings.sum(axis=1, keepdims=True), 1)
    weight[np.arange(world.entities.count(Exit)) == people.minds.exit[rows, None]] *= (
        p.current_exit_factor
    )
    weight[people.minds.rejected_exits[rows]] *= REJECTED_EXIT_FACTOR
    return weight


def exit_preferences(world: World, rows: Ints) -> Floats:
    """Return the part of `_exit_weights` that comes of what a person knows and believes."""
    people, p = world.people, world.parameters.decision
    intention = people.beliefs.intention[rows, : world.entities.count(Exit)]
    weight = 1 - world.parameters.options.intention_weight * (intention / UNDECIDED - 1)
    _add_distance_error(people.persons.key[rows], p.distance_error, weight)
    weight[people.perceptions.familiar_exit[rows]] *= p.familiar_exit_factor
    if world.air is not None:
        wary = people.minds.repertoire[rows, Behaviour.AVOID_SMOKE, None]
        weight *= 1 + world.parameters.hazards.smoke_penalty * wary * np.minimum(
            people.exposures.smoke_on_route[rows], 1.0
        )
    return np.asarray(weight)


@kernel
def _add_distance_error(keys: Keys, share: float, weight: Floats) -> None:
    """Scale each weight by a random error that is fixed for that person and exit."""
    for n, key in enumerate(keys):
        for e in range(weight.shape[1]):
            weight[n, e] *= 1 + share * (2 * uniform(key, Purpose.MISJUDGE, e) - 1)
