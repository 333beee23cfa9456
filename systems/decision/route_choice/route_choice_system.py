"""The system by which people leave a queue for a quicker way. docs/routes.md has the model."""

import math

import numpy as np
import shapely

from components.arrays import NONE, Bools, Floats, Ints
from components.building.exits import Exit, Window, window_exits
from components.building.gates import Gate, RateLimit
from components.building.openings import OPENING_PARTS, openings_of
from components.clock import TICKS_PER_SECOND
from components.parameters.decision import RouteChoiceParameters
from components.people.behaviour import Behaviour
from components.people.belief import Beliefs
from components.people.body import Bodies, Gaits
from components.people.exposure import Exposures
from components.people.group import Groups, companions_of
from components.people.injury import Injuries
from components.people.mind import Activity, Minds, Reason
from components.people.perception import News
from components.people.person import Persons
from components.people.route import Routes
from components.people.route_choice import RouteChoices
from components.people.visits import WALKING_TASKS, Visits
from components.resources.air import Air
from components.resources.decision_log import DecisionLog, DecisionRecord
from components.resources.layout import Layout
from components.resources.queues import Queues
from components.resources.tick_events import TickEvents
from components.resources.wayfinding import VisibilityMap
from components.world import World
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform
from systems.core.system import System
from systems.decision.behaviours.exit_choice import KEEPS_EXIT, usable_exits
from systems.decision.decision_records import record_decision
from systems.decision.route_assignment import avoided_gates, follow_plans, shortest_routes
from systems.decision.route_choice.alternatives import find_alternatives, find_detours
from systems.decision.route_choice.comparison import (
    Changes,
    choose_routes,
    describe_choosers,
    join,
)
from systems.decision.route_choice.expected_time import Candidates, find_bottlenecks, look_along
from systems.decision.route_choice.survey import survey_queues
from systems.state_changes.knowledge import REPORTING

# People who look for another way in one second, at most. It is far more than openings can pass.
MAX_CHOOSERS = 100
MAX_COMPANION_LEAD = 1.5  # m that a companion may be ahead, if a group is to leave a queue
SIGN_TRIAL_TIME = 40.0  # s for which someone who left a queue for a sign keeps away from it
TURNSTILE_REACH = 0.6  # m from its middle, within which someone is in its mouth
MAX_LOGGED_DELAY = 3600  # s
LEAVING_ACTIVITIES = (Activity.LEAVING.value, Activity.SEARCHING.value)
VISITORS_WALKS = tuple(map(int, WALKING_TASKS))
BOUND_TO_ROUTE = (Behaviour.KEEP_TOGETHER.value, Behaviour.BREAK_WINDOW.value)


class RouteChoice(System):
    """Measures the queue at each opening, and lets those who face one take a quicker way."""

    reads = (
        *OPENING_PARTS,
        RateLimit,
        Window,
        Bodies,
        Gaits,
        Groups,
        Injuries,
        Beliefs,
        Exposures,
        Air,
        VisibilityMap,
        Visits,
    )
    writes = (
        *REPORTING, RouteChoices, Queues, Layout, DecisionLog, TickEvents, Minds.behaviour,
        Minds.activity, Minds.exit, Minds.queued_time, Minds.rejected_exits, Minds.follows_until,
        Routes.plan, Routes.goal, Routes.viewpoint, Routes.waypoint, Routes.corner,
        Routes.remaining, Routes.onward,
    )  # fmt: skip

    def process(self, world: World) -> None:
        if world.tick % TICKS_PER_SECOND == 0:
            _take_turnstiles_at_hand(world)
            survey_queues(world)
        elif world.tick % TICKS_PER_SECOND == 1:
            facing = np.flatnonzero(world.people.route_choices.faces_queue).astype(np.int32)
            if len(facing) and len(rows := _who_reconsiders(world, facing)):
                _reconsider(world, rows)


def _take_turnstiles_at_hand(world: World) -> None:
    """Send through a turnstile whoever is in its mouth, though they had chosen another."""
    people, entities = world.people, world.entities
    gates, rows = entities.indices(Gate, RateLimit), people.inside()
    if not gates:
        return
    routes, lines = people.routes, [entities.all(Gate)[gate] for gate in gates]
    rows = rows[(routes.plan[rows] != NONE) & (people.minds.queued_time[rows] > 0)]
    tree = shapely.STRtree([shapely.Point(np.mean(gate.line, axis=0)) for gate in lines])
    near = tree.query(shapely.points(people.bodies.position[rows]), "dwithin", TURNSTILE_REACH)
    for i, n in zip(rows[near[0]].tolist(), near[1].tolist(), strict=True):
        avoids = gates[n] in world.layout.plans[routes.plan[i]].avoid
        if avoids and lines[n].floor == people.bodies.layer[i]:
            row = np.array([i], np.int32)
            goal, activity = routes.goal[row], Activity(people.minds.activity[i])
            plan, walk = shortest_routes(world, row, goal, avoided_gates(world, row))
            if np.isfinite(walk[0]):
                follow_plans(world, row, goal, plan, walk, activity)
                people.route_choices.detour[i] = NONE


def _who_reconsiders(world: World, rows: Ints) -> Ints:
    """Return those who face a queue and now look for another way, the furthest back first."""
    people, p = world.people, world.parameters.route_choice
    rate, rows = min(p.reconsider_rate, MAX_CHOOSERS / len(rows)), rows.copy()
    count = _keep_reconsidering(
        people.persons, people.bodies, people.minds, people.routes, people.route_choices,
        people.groups, people.visits, people.injuries.fallen, rows, rate, world.tick,
        world.entities.count(Exit), p,
    )  # fmt: skip
    rows = rows[:count]
    return rows.take((-people.routes.remaining.take(rows)).argsort(kind="stable"))


@kernel
def _keep_reconsidering(
    persons: Persons,
    bodies: Bodies,
    minds: Minds,
    routes: Routes,
    choices: RouteChoices,
    groups: Groups,
    visits: Visits,
    fallen: Bools,
    rows: Ints,
    rate: float,
    tick: int,
    exits: int,
    p: RouteChoiceParameters,
) -> int:
    """Move to the front of `rows` those who look for another way and could go, and count them."""
    count = 0
    for i in rows:
        is_leaving = minds.activity[i] in LEAVING_ACTIVITIES and NONE < routes.goal[i] < exits
        is_visiting = visits.task[i] in VISITORS_WALKS and not visits.shut_out[i]
        is_on_a_floor = bodies.flight[i] == NONE and bodies.layer[i] == bodies.floor[i]
        if (
            uniform(persons.key[i], Purpose.RESTLESS, tick) < rate
            and (is_leaving or is_visiting)
            and is_on_a_floor
            and math.isnan(persons.left[i])
            and not (fallen[i] or routes.in_lift[i])
            and minds.repertoire[i, Behaviour.LEAVE_JAM.value]
            and minds.behaviour[i] not in BOUND_TO_ROUTE
            and choices.changes[i] <= p.max_changes
            and choices.via[i] == NONE
            and not _has_companion_ahead(routes, groups, i)
        ):
            rows[count], count = i, count + 1
    return count


@kernel
def _has_companion_ahead(routes: Routes, groups: Groups, i: int) -> bool:
    """Return whether someone leads a group, of which a member is too far ahead to turn back."""
    if groups.leader[i] == i:
        for j in range(groups.first[i], groups.first[i] + groups.size[i]):
            lead = routes.remaining[i] - routes.remaining[j]
            if groups.leader[j] == i and lead > MAX_COMPANION_LEAD:
                return True
    return False


def _reconsider(world: World, rows: Ints) -> None:
    """Let people weigh their route against the others, and change to one that is much quicker."""
    routes = world.people.routes
    own = _own_routes(world, rows)
    (delay, bottleneck), choosers = find_bottlenecks(world, own), describe_choosers(world, rows)
    spare_time = (1 - choosers.saving_share) * delay - choosers.saving
    spare_time = np.where(choosers.carried, np.maximum(spare_time, 1e-3), spare_time)
    looks = (spare_time > 0) & (choosers.carried | (choosers.reach > 0))
    looks &= (bottleneck == NONE) | ~openings_of(world.entities).only_way[bottleneck]
    if not looks.any():
        return
    is_visitor = world.people.visits.task[rows] > 0
    longest = routes.remaining[rows] + spare_time * own.speed
    visiting, leaving = (looks & test for test in (is_visitor, ~is_visitor))
    others = find_alternatives(world, rows[leaving], longest[leaving]) if leaving.any() else []
    others += find_detours(world, rows[visiting], longest[visiting], bottleneck[visiting])
    if others:
        candidates = join([own, *others])
        _change_routes(world, candidates, choose_routes(world, choosers, candidates))
    _turn_to_signs(world, rows[leaving], delay[leaving])


def _own_routes(world: World, rows: Ints) -> Candidates:
    """Return the routes that people are on. Someone who is held up knows of the next queue."""
    routes = world.people.routes
    own = look_along(world, rows, routes.goal[rows], routes.plan[rows], routes.remaining[rows])
    own.seen[world.people.minds.queued_time[rows] > 0, 0] = True
    return own


def _change_routes(world: World, routes: Candidates, changes: Changes) -> None:
    """Send people and their companions by the routes that they have chosen, and record why."""
    people, exits = world.people, world.entities.count(Exit)
    minds, choices = people.minds, people.route_choices
    for n in np.flatnonzero(changes.route != NONE).tolist():
        i, new = int(routes.row[n]), changes.route[n : n + 1]
        old_exit, new_exit = int(routes.goal[n]), int(routes.goal[new[0]])
        activity = Activity(minds.activity[i])
        follow_plans(
            world, routes.row[new], routes.goal[new], routes.plan[new], routes.walk[new], activity
        )
        choices.detour[i], minds.queued_time[i] = routes.plan[new[0]], 0.0
        choices.changes[i] += 1
        if new_exit != old_exit:
            minds.rejected_exits[i, old_exit], minds.rejected_exits[i, new_exit] = True, False
        if activity == Activity.LEAVING and (
            new_exit != old_exit or KEEPS_EXIT[minds.behaviour[i]]
        ):
            minds.behaviour[i] = Behaviour.LEAVE_JAM
        if people.groups.leader[i] == i:
            _prompt(world, companions_of(people.groups, i))
        left, taken = int(changes.left[n]) - exits, int(changes.taken[n]) - exits
        reason, about, subject = (
            (Reason.QUEUE_AT_GATE, left, max(taken, NONE))
            if left >= 0
            else (Reason.NOTHING, NONE, old_exit)
        )
        seconds = round(min(changes.delay[n], MAX_LOGGED_DELAY))
        record = (
            Behaviour.LEAVE_JAM.value,
            int(minds.exit[i]),
            reason.value,
            about,
            subject,
            seconds,
        )
        record_decision(world, DecisionRecord(world.tick, i, *record))


def _prompt(world: World, rows: Ints) -> None:
    """Make people go through their decision trees again."""
    news = world.people.perceptions.news
    news[rows] = np.maximum(news[rows], News.PROMPT)


def _turn_to_signs(world: World, rows: Ints, delay: Floats) -> None:
    """Make people who know no other exit leave a long queue for a sign that points elsewhere."""
    people, visibility_map = world.people, world.get(VisibilityMap)
    minds, senses = people.minds, people.perceptions
    restless = (delay > world.parameters.route_choice.sign_wait) & (
        senses.sign_in_view[rows] != NONE
    )
    restless &= (minds.queued_time[rows] > 0) & minds.repertoire[rows, Behaviour.FOLLOW_SIGN]
    restless &= (minds.exit[rows] != NONE) & ~minds.rejected_exits[rows].any(axis=1)
    restless &= ~minds.competing[rows] & KEEPS_EXIT[minds.behaviour[rows]]
    restless &= senses.density[rows] < world.parameters.decision.max_turning_density
    if visibility_map is None or not len(rows := rows[restless]):
        return
    leads_to = visibility_map.signs.leads_to[senses.sign_in_view[rows]]
    to_sign = visibility_map.viewpoints.position[leads_to] - people.bodies.position[rows]
    elsewhere = (to_sign * people.routes.direction[rows]).sum(axis=1) < 0
    knows_all = (senses.knows_exit[rows] | window_exits(world.entities)).all(axis=1)
    rows = rows[elsewhere & ~knows_all & (usable_exits(world, rows).sum(axis=1) == 1)]
    minds.rejected_exits[rows, minds.exit[rows]] = True
    minds.follows_until[rows] = world.time + SIGN_TRIAL_TIME
    _prompt(world, rows)
