"""Choosing among the exits that one knows, by the routes that one believes to be open."""

import numpy as np

from components.columns import NONE, Bools, Floats, Ints
from components.layout import Access, Plan
from components.mind import Activity, Reason
from components.route import LOST
from components.world import World
from systems.spatial.fields import number_of, route_lengths

OBEDIENCE = 1e-6  # weight on the exit that one was told to use: it wins whenever it can be reached
DETOUR = 0.5  # m by which a route must change to be worth a new reason


def choose(world: World, rows: Ints, cause: Ints) -> None:
    people = world.people
    minds, senses, routes = people.minds, people.perceptions, people.routes
    usable = senses.knows[rows] & ~senses.closed[rows]
    way_out, plan, walk = _best_routes(world, rows, usable, senses.shut[rows])
    _try_lifts(world, rows, usable, way_out, plan, walk)
    activity = np.full(len(rows), Activity.LEAVING, np.int32)
    stuck = np.flatnonzero(way_out == NONE)
    if len(stuck):
        activity[stuck], way_out[stuck], plan[stuck] = _without_a_way(world, rows[stuck])

    changed = (way_out != minds.exit[rows]) | (activity != minds.activity[rows])
    changed |= ~np.isclose(walk, routes.remaining[rows], rtol=0.1, atol=DETOUR) & (
        (cause == Reason.GATE_SHUT) | (cause == Reason.GATE_OPEN)
    )
    stranded = (activity == Activity.TRAPPED) & (plan == NONE)
    cause[stranded] = Reason.STEPS
    cause[(cause == Reason.NEAREST) & (way_out == minds.told[rows])] = Reason.TOLD
    minds.reason[rows[changed]] = cause[changed]
    minds.about[rows[changed]] = senses.news_of[rows[changed]]

    # The wait runs from when they first found no way, however much more they see meanwhile.
    due = world.time + world.parameters.decision.patience * (1 + rows % 7 / 7)
    pending = np.where(minds.review[rows] > world.time, minds.review[rows], np.inf)
    minds.review[rows] = np.where(activity == Activity.LEAVING, np.inf, np.minimum(pending, due))
    minds.activity[rows], minds.exit[rows] = activity, way_out
    rerouted = rows[plan != routes.plan[rows]]
    routes.waypoint[rerouted], routes.corner[rerouted] = LOST, NONE
    routes.plan[rows] = plan


def _try_lifts(
    world: World, rows: Ints, usable: Bools, way_out: Ints, plan: Ints, walk: Floats
) -> None:
    """Those who would take the stairs take a lift if there is no other way."""
    access, shut = world.people.routes.access, world.people.perceptions.shut
    stuck = np.flatnonzero((way_out == NONE) & (access[rows] == int(Access.STAIRS)))
    if world.building.lifts and len(stuck):
        who = rows[stuck]
        access[who] = Access.STAIRS_AND_LIFTS
        way_out[stuck], plan[stuck], walk[stuck] = _best_routes(
            world, who, usable[stuck], shut[who]
        )
        access[who[way_out[stuck] == NONE]] = Access.STAIRS


def _elsewhere(world: World, rows: Ints) -> Bools:
    """For each person, the exits on floors that nothing joins to theirs."""
    part = world.layout.part
    apart: Bools = part[world.layout.goals.floor] != part[world.people.bodies.floor[rows], None]
    return apart


def _without_a_way(world: World, rows: Ints) -> tuple[Ints, Ints, Ints]:
    """Who knows every exit goes to what blocks the nearest, in case it opens. Others search."""
    people = world.people
    knows = people.perceptions.knows[rows]
    familiar = np.asarray((knows | _elsewhere(world, rows)).all(axis=1, keepdims=True))
    open_exits = knows & ~people.perceptions.closed[rows]
    hopes = np.where(open_exits.any(axis=1, keepdims=True), open_exits, knows) & familiar
    way_out, plan, _ = _best_routes(world, rows, hopes, np.zeros((len(rows), 0), np.bool_))
    # A wheelchair user who knows the building knows that no search would find a way.
    searches = (way_out == NONE) & ~(people.bodies.wheelchair[rows] & familiar[:, 0])
    activity = np.where(searches, Activity.SEARCHING, Activity.TRAPPED).astype(np.int32)
    return activity, way_out, plan


def _best_routes(world: World, rows: Ints, usable: Bools, shut: Bools) -> tuple[Ints, Ints, Floats]:
    """Each person's best exit, with the plan for it and the length of the walk."""
    layout, minds, bodies = world.layout, world.people.minds, world.people.bodies
    position, floor, access = (
        bodies.position[rows],
        bodies.floor[rows],
        world.people.routes.access[rows],
    )
    exits = np.arange(len(world.exits))
    weight = np.where(exits == minds.exit[rows, None], world.parameters.decision.loyalty, 1.0)
    weight[exits == minds.told[rows, None]] = OBEDIENCE
    weight[~usable | _elsewhere(world, rows)] = np.inf
    at_least = weight * (_as_the_crow_flies(position, layout.goals.bounds) + 1e-3)

    way_out, plan = np.full(len(rows), NONE, np.int32), np.full(len(rows), NONE, np.int32)
    cost, walk = np.full(len(rows), np.inf), np.full(len(rows), np.inf)
    for avoid, ways, members in _by_belief(shut, access):
        # Nearer exits first, so that the fields of the further ones are seldom needed.
        for e in np.argsort(at_least[members].min(axis=0), kind="stable").tolist():
            hopeful = members[at_least[members, e] < cost[members]]
            if len(hopeful):
                number = number_of(layout, Plan(e, avoid, ways))
                lengths = route_lengths(layout, number, floor[hopeful], position[hopeful])
                costs = (lengths + 1e-3) * weight[hopeful, e]
                wins = costs < cost[hopeful]
                better = hopeful[wins]
                way_out[better], plan[better] = e, number
                cost[better], walk[better] = costs[wins], lengths[wins]
    return way_out, plan, walk


def _as_the_crow_flies(position: Floats, bounds: Floats) -> Floats:
    outside = np.maximum(bounds[:, :2] - position[:, None], position[:, None] - bounds[:, 2:])
    distance: Floats = np.linalg.norm(np.maximum(outside, 0), axis=2)
    return distance


def _by_belief(shut: Bools, access: Ints) -> list[tuple[tuple[int, ...], int, Ints]]:
    """People grouped by the gates that they believe to be shut, and the ways that they take."""
    doubted = np.flatnonzero(shut.any(axis=0))
    if not len(doubted) and not access.any():
        return [((), int(Access.STAIRS), np.arange(len(shut), dtype=np.int32))]
    keys = np.column_stack([access.astype(np.int8), shut[:, doubted]])
    kinds, group = np.unique(keys, axis=0, return_inverse=True)
    return [
        (
            tuple(doubted[kind[1:] > 0].tolist()),
            int(kind[0]),
            np.flatnonzero(group == n).astype(np.int32),
        )
        for n, kind in enumerate(kinds)
    ]
