"""The system that takes people through their itineraries, for as long as nothing alerts them."""

import math

import numpy as np

from components.arrays import NONE, Bools, Ints, is_one_of
from components.building.exits import Exit, Window
from components.building.gates import Barrier, Gate, RateLimit
from components.building.venues import Destination, Focus, Pastime, Servers, Service, ShowTimes
from components.clock import MIND_TICKS
from components.people.body import Bodies, Gaits
from components.people.exposure import Exposures
from components.people.group import Groups
from components.people.helping import HelpingStates
from components.people.injury import Harm, Injuries
from components.people.mind import Activity, Minds
from components.people.perception import Cue, News, Perceptions
from components.people.person import Outcome, Persons
from components.people.procedure import Procedures
from components.people.rare_states import Controlled
from components.people.route import Routes
from components.people.route_choice import RouteChoices
from components.people.tasks import Action
from components.people.visits import Itinerary, Visits
from components.resources.air import Air
from components.resources.decision_log import DecisionLog
from components.resources.layout import Layout
from components.resources.tick_events import TickEvents
from components.world import World
from systems.core.system import System
from systems.decision.route_assignment import stand_still
from systems.decision.visits import eagerness, queues, staying
from systems.decision.visits.setting_out import find_ways, set_out
from systems.decision.visits.steps import (
    drop_tasks,
    finish_steps,
    recheck_deadlines,
    skip_to_next_step,
)


class Itineraries(System):
    """Walks visitors to their places, queues them, lets them stay, and sends them home.

    Visitors are `Activity.UNAWARE` throughout, so whatever alerts anyone else alerts them.
    """

    runs_only_with = (Itinerary,)
    reads = (
        Itinerary, Destination, Service, Servers, Focus, ShowTimes, Exit, Window, Gate, Barrier,
        RateLimit, Controlled, Bodies, Groups, Injuries, Exposures, HelpingStates, Air,
    )  # fmt: skip
    writes = (
        Visits, Routes, Layout, DecisionLog, TickEvents, Minds.activity, Minds.exit, Minds.reason,
        Minds.impatience, Minds.presses_on, RouteChoices.detour, RouteChoices.changes,
        Gaits.desired_angle, Gaits.blocked_time, Perceptions.gaze, Perceptions.alerted_at,
        Persons.started, Persons.left, Persons.exit, Procedures.assembly, Procedures.busy,
    )  # fmt: skip

    def process(self, world: World) -> None:
        people, visits = world.people, world.people.visits
        _call_back_from_assembly(world)
        is_free = _is_free(world)
        if len(interrupted := np.flatnonzero((visits.task > 0) & ~is_free).astype(np.int32)):
            _suspend(world, interrupted)
        rows = world.thinking()
        if len(rows := rows[is_free[rows]]):
            loads = queues.measure_loads(world)
            _carry_on(world, rows, loads)
            _begin_steps(world, rows[visits.task[rows] == 0], loads)
            _set_paces(world, rows[people.routes.plan[rows] != NONE])
        if world.tick % MIND_TICKS == 0:
            queues.call_forward(world, queues.measure_loads(world))


def _is_free(world: World) -> Bools:
    """Return whether each person has an itinerary, and nothing keeps them from it."""
    people = world.people
    is_free = (people.visits.itinerary != NONE) & (people.persons.outcome == int(Outcome.INSIDE))
    is_free &= (people.perceptions.alerted_at > world.time) & (people.minds.activity == 0)
    is_free &= (people.injuries.harm < int(Harm.SEVERE)) & ~people.procedures.busy
    is_free[[*world.people_with(Controlled)]] = False
    return np.asarray(is_free)


def _suspend(world: World, rows: Ints) -> None:
    """Stop people where they are. They take their step up again if they are stood down."""
    minds, routes = world.people.minds, world.people.routes
    drop_tasks(world, rows)
    minds.impatience[rows] = 0.0
    world.people.route_choices.detour[rows], world.people.route_choices.changes[rows] = NONE, 0
    idle = rows[minds.activity[rows] < int(Activity.LEAVING)]
    routes.plan[idle] = routes.goal[idle] = NONE


def _call_back_from_assembly(world: World) -> None:
    """Let visitors who have heard the all clear at an assembly point go back to what they did."""
    people = world.people
    rows = np.flatnonzero(people.procedures.assembly != NONE).astype(np.int32)
    is_called = people.perceptions.cue[rows] == int(Cue.ALL_CLEAR)
    if len(rows := rows[is_called & (people.visits.itinerary[rows] != NONE)]):
        people.procedures.assembly[rows] = people.persons.exit[rows] = NONE
        people.procedures.busy[rows], people.persons.left[rows] = False, math.nan
        people.perceptions.alerted_at[rows], people.minds.reason[rows] = math.inf, 0
        stand_still(world, rows, Activity.UNAWARE)


def _begin_steps(world: World, rows: Ints, loads: queues.Loads) -> None:
    visits = world.people.visits
    for i in rows.tolist():
        if (step := skip_to_next_step(world, i)) is None:
            stand_still(world, np.array([i], np.int32), Activity.UNAWARE)
        elif step.action == Action.STAY:
            staying.start_staying(world, i, NONE)
        else:
            set_out(world, i, step)
    if len(rows):
        find_ways(world, rows[is_one_of(visits.task[rows], (Action.VISIT, Action.LEAVE))])
        visiting = rows[visits.task[rows] == int(Action.VISIT)]
        queues.arrive(world, visiting, loads, just_set_out=True)


def _carry_on(world: World, rows: Ints, loads: queues.Loads) -> None:
    """Let people get on with the tasks that they have."""
    people = world.people
    visits, task, place = people.visits, people.visits.task[rows], people.visits.place[rows]
    is_walking = (task == int(Action.VISIT)) | (task == int(Action.LEAVE))
    is_for_audience = np.isin(place, eagerness.audience_places(world))
    in_audience = is_for_audience & (task == int(Action.STAY))
    recheck_deadlines(world, rows)
    eagerness.update_impatience(world, rows, rows[in_audience])
    is_eager = people.minds.impatience[rows] >= world.parameters.visits.pressing_urge
    people.minds.presses_on[rows] = visits.shut_out[rows] | (is_for_audience & is_eager)

    has_news = people.perceptions.news[rows] > 0
    tries_again = visits.shut_out[rows] & (visits.moves_at[rows] <= world.time)
    find_ways(world, rows[is_walking & (has_news | tries_again)])
    has_spot, has_route = visits.spot[rows] != NONE, people.routes.plan[rows] != NONE
    is_barred = people.perceptions.news[rows] >= int(News.WARNED_OF_GATE)
    staying.walk_to_spots(world, rows[has_spot & has_route & is_barred & ~in_audience])
    if len(some := rows[task == int(Action.VISIT)]):
        queues.arrive(world, some, loads)
    if len(some := rows[has_spot & has_route & ~in_audience]):
        staying.settle(world, some)
    if len(some := rows[task == int(Action.QUEUE)]):
        is_bulk = np.array([not place.line for place in world.entities.all(Destination)])
        queues.wait_in_bulk(world, some[is_bulk[visits.place[some]]])
        finish_steps(world, some[visits.until[some] <= world.time])
    if len(some := rows[task == int(Action.USE)]):
        queues.end_services(world, some)
    if in_audience.any():
        eagerness.pack_audience(world, rows[in_audience])
    if len(some := rows[task == int(Action.STAY)]):
        standing = some[(people.routes.plan[some] == NONE) & (visits.spot[some] != NONE)]
        staying.face_their_way(world, standing)
        staying.shuffle_about(world, standing)
        staying.browse(world, standing)
        finish_steps(world, staying.has_stayed_enough(world, some))


def _set_paces(world: World, rows: Ints) -> None:
    people, p = world.people, world.parameters.visits
    visits = people.visits
    eagerness.keep_pace(people.groups, people.gaits, people.minds, people.routes, visits, rows, p)
    browses = np.array(
        [*(d.pastime == Pastime.BROWSE for d in world.entities.all(Destination)), False]
    )
    strolling = rows[browses[visits.place[rows]] & (visits.task[rows] == int(Action.STAY))]
    visits.pace[strolling] = p.strolling_speed
