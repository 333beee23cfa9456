"""Choosing between a person's present route and the others that they could take."""

import math
from typing import NamedTuple

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.building.openings import Openings, openings_of
from components.parameters.decision import RouteChoiceParameters
from components.people.behaviour import DecisionType
from components.people.route_choice import RouteChoices
from components.resources.queues import Queues, QueueTable
from components.world import World
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniforms
from systems.decision.exit_costs import exit_preferences
from systems.decision.route_assignment import avoided_gates, shortest_routes
from systems.decision.route_choice.expected_time import Candidates, bottleneck_of, time_to_pass
from systems.decision.route_choice.survey import QUEUE_HEAD_LENGTH, add_to_queues
from systems.spatial.openings.tracing import Traces, place_in

MIN_CARRIED_TIME = 5.0  # s held up beside an opening, after which someone takes it after all


class Choosers(NamedTuple):
    """What some people ask of another route before they change to it. Each has a row."""

    saving: Floats  # s that it must save
    saving_share: Floats  # the share of their present delay that it must save, besides
    reach: Floats  # m within which its first new opening must lie
    carried: Bools  # whether a crowd holds them up, so that they take any opening close by
    party: Floats  # the people who go where they go, themselves included
    layer: Ints


class Changes(NamedTuple):
    """What some people have chosen. Each has a row."""

    route: Ints  # the candidate that they change to, or NONE
    left: Ints  # the opening whose queue they leave
    taken: Ints  # the first opening of the new route that the old one did not pass
    delay: Floats  # s that they would have waited


def describe_choosers(world: World, rows: Ints) -> Choosers:
    """Return what each person asks of another route, by their patience, type and surroundings."""
    people, p = world.people, world.parameters.route_choice
    minds, changes = people.minds, people.route_choices.changes[rows]
    patience = uniforms(people.persons.key[rows], Purpose.PATIENCE)
    deliberate = minds.decision_type[rows] == int(DecisionType.INDEPENDENT)
    deliberate &= ~minds.competing[rows]
    reluctance = np.where(deliberate, 1.0, p.habit_factor) * (1 + changes)
    reach = np.full(len(rows), np.inf)
    packed = people.perceptions.density[rows] >= world.parameters.decision.max_turning_density
    reach[packed] = p.packed_reach
    reach[changes >= p.max_changes] = 0.0
    share = p.min_saving_share + patience * (p.max_saving_share - p.min_saving_share)
    return Choosers(
        saving=reluctance * (p.min_saving + patience * (p.max_saving - p.min_saving)),
        saving_share=1 - (1 - share) ** reluctance,
        reach=reach,
        carried=(changes > 0) & (minds.queued_time[rows] > MIN_CARRIED_TIME),
        party=np.where(people.groups.leader[rows] == rows, people.groups.size[rows], 1.0),
        layer=people.bodies.layer[rows],
    )


def join(parts: list[Candidates]) -> Candidates:
    """Return several sets of routes as one."""
    columns = [
        np.concatenate(column) for column in zip(*(part[:-1] for part in parts), strict=True)
    ]
    traces = map(np.concatenate, zip(*(part.traces for part in parts), strict=True))
    return Candidates._make([*columns, Traces._make(traces)])


def choose_routes(world: World, choosers: Choosers, routes: Candidates) -> Changes:
    """Let people choose in turn, each seeing where those before them have turned.

    `routes` lists each person's present route, in the order of `choosers`, and then the others.
    """
    count = len(choosers.saving)
    rows, p = routes.row[:count], world.parameters.route_choice
    by_row = np.argsort(rows)
    chooser = by_row[np.searchsorted(rows[by_row], routes.row)].astype(np.int32)
    preferences = exit_preferences(world, rows)
    exit_ = np.minimum(routes.goal, preferences.shape[1] - 1)  # All of a visitor's are alike.
    felt_walk = (
        routes.walk
        * (preferences / preferences[chooser[:count], exit_[:count], None])[chooser, exit_]
    )
    changes = Changes(
        route=np.full(count, NONE, np.int32),
        left=np.full(count, NONE, np.int32),
        taken=np.full(count, NONE, np.int32),
        delay=np.zeros(count),
    )
    _choose_in_turn(
        openings_of(world.entities), world[Queues].table(), world.people.route_choices, choosers,
        routes, chooser, felt_walk, _is_known(world, routes, routes.goal[chooser]), world.time, p,
        changes,
    )  # fmt: skip
    return changes


def _is_known(world: World, routes: Candidates, own_goal: Ints) -> Bools:
    """Return whether each route's person knows it without seeing it.

    Someone who does not know the building knows only the plain way to each exit that they know.
    Someone who is competing thinks only of what they can see.
    """
    known = world.people.route_choices.knows_building[routes.row]
    doubtful = np.flatnonzero(~known & (routes.goal != own_goal))
    rows = routes.row[doubtful]
    plain = shortest_routes(world, rows, routes.goal[doubtful], avoided_gates(world, rows))[1]
    known[doubtful] = routes.walk[doubtful] < plain + 1e-6
    return np.asarray(known & ~world.people.minds.competing[routes.row])


@kernel
def _compare_openings(
    routes: Candidates, own: int, other: int, layer: int, exits: int
) -> tuple[int, bool]:
    """Return where another route first passes an opening that a person's own does not, or NONE.

    The second result is whether they can see every such door, gap and stair on their floor.
    """
    traces, first, in_sight = routes.traces, NONE, True
    for nth in range(traces.listed[other]):
        opening = traces.opening[other, nth]
        if place_in(traces, own, opening) == NONE:
            first = nth if first == NONE else first
            is_exit = opening == routes.goal[other] and opening < exits
            if traces.layer[other, nth] != layer or (is_exit and nth != first):
                break
            in_sight &= routes.seen[other, nth]
    return first, in_sight and first != NONE and routes.seen[other, first]


@kernel
def _choose_in_turn(
    openings: Openings,
    queues: QueueTable,
    choices: RouteChoices,
    choosers: Choosers,
    routes: Candidates,
    chooser: Ints,
    felt_walk: Floats,
    known: Bools,
    time: float,
    p: RouteChoiceParameters,
    changes: Changes,
) -> None:
    """Give each person the quickest route that saves them enough, and count them in its queues."""
    traces, count = routes.traces, len(choosers.saving)
    for n in range(count):
        delay, bottleneck = bottleneck_of(openings, queues, choices, routes, n, time)
        own_time, layer = routes.walk[n] / routes.speed[n] + delay, choosers.layer[n]
        needed, most = choosers.saving[n] + choosers.saving_share[n] * delay, 0.0
        far_to_go = traces.listed[n] > 0 and traces.distance[n, 0] > QUEUE_HEAD_LENGTH
        for other in range(count, len(chooser)):
            if chooser[other] != n:
                continue
            first, in_sight = _compare_openings(routes, n, other, layer, openings.first_gate)
            if first == NONE or not (in_sight or known[other]):
                continue
            wait = bottleneck_of(openings, queues, choices, routes, other, time)[0]
            if not routes.seen[other, first]:
                wait = max(wait, p.unseen_wait_share * delay)
            saved = own_time - felt_walk[other] / routes.speed[n] - wait
            distance = traces.distance[other, first]
            # Someone whom a queue has carried to its head would only block it by pushing on.
            if not (choosers.carried[n] and far_to_go and distance < p.packed_reach):
                saved = saved - needed if distance < choosers.reach[n] else 0.0
            if saved > most:
                most, changes.route[n] = saved, other
                changes.taken[n] = traces.opening[other, first]
        if changes.route[n] != NONE:
            i, left = routes.row[n], traces.opening[n, 0] if bottleneck == NONE else bottleneck
            add_to_queues(traces, n, layer, -choosers.party[n], queues.heading_for)
            add_to_queues(traces, changes.route[n], layer, choosers.party[n], queues.heading_for)
            changes.left[n], changes.delay[n], choices.left_opening[i] = left, delay, left
            choices.left_clears_at[i] = time + time_to_pass(openings, queues, left, math.inf)
