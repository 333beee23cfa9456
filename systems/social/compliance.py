"""Who does as staff and loudspeakers say, and when. docs/routes.md has the model."""

import numpy as np

from components.arrays import NONE, Bools, Ints
from components.building.openings import OPENING_PARTS, openings_of
from components.clock import MIND_DT
from components.parameters.social import ComplianceParameters
from components.people.belief import Beliefs, Message
from components.people.body import Bodies
from components.people.group import Groups
from components.people.instruction import Instructions
from components.people.mind import Activity, Minds
from components.people.perception import MAX_IN_VIEW, MAX_NEIGHBOURS, News, Perceptions
from components.people.person import Persons
from components.people.route import COMMITTED_DISTANCE, Routes
from components.people.route_choice import RouteChoices
from components.resources.contagion import DisputedExits
from components.resources.layout import Layout
from components.world import World
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform
from systems.core.system import System
from systems.spatial.openings.tracing import trace_routes_of
from systems.spatial.routing.distance_fields import plan_index_of
from systems.spatial.view_cone import in_sight
from systems.state_changes.assigned_routes import abandon_routes
from systems.state_changes.instructions import believe_of_exit
from systems.state_changes.knowledge import REPORTING

MIN_HEADWAY = 0.1  # m/s


class Compliance(System):
    """Lets a share of those who were told about an exit act on it, each after their own delay."""

    reads = (*OPENING_PARTS, Bodies, Routes, Minds, Groups, DisputedExits)
    writes = (
        *REPORTING, Instructions, Layout, Minds.directed_by, Minds.directed_exit, RouteChoices.via,
        Beliefs.level, Beliefs.sure_until,
    )  # fmt: skip

    def process(self, world: World) -> None:
        if not len(rows := world.thinking()):
            return
        people = world.people
        _give_up_against_crowd(
            people.perceptions, people.minds, people.instructions, rows, world.parameters.compliance
        )
        if not np.count_nonzero(people.instructions.pending):
            return
        ready = np.empty(len(rows), np.int32)
        _find_ready(
            people.persons, people.perceptions, people.minds, people.routes, people.route_choices,
            people.instructions, rows, world.time, world.parameters.compliance, ready,
        )  # fmt: skip
        for way_out in np.unique(ready[ready != NONE]).tolist():
            _comply(world, rows[ready == way_out], way_out)


def _comply(world: World, rows: Ints, way_out: int) -> None:
    """Make people act on what they were told about an exit."""
    people, instructions = world.people, world.people.instructions
    message = instructions.pending[rows, way_out]
    refuses = (message != int(Message.BLOCKED)) & _would_go_back_in(world, rows, way_out)
    instructions.acts_at[rows[refuses], way_out] += world.parameters.compliance.staff_repeat_time
    rows, message = rows[~refuses], message[~refuses]
    instructions.pending[rows, way_out] = Message.NOTHING

    if way_out in world[DisputedExits].exits:
        blocked = message == int(Message.BLOCKED)
        believe_of_exit(world, rows[blocked], way_out, blocked=True)
        believe_of_exit(world, rows[~blocked], way_out, blocked=False)
    sent = rows[message == int(Message.LEAVE)]
    abandon_routes(people, sent)
    people.minds.directed_exit[sent] = way_out
    people.minds.directed_by[sent] = instructions.given_by[sent]
    people.perceptions.news[sent] = np.maximum(people.perceptions.news[sent], News.PROMPT)


def _would_go_back_in(world: World, rows: Ints, way_out: int) -> Bools:
    """Return who is through the last door on their way, and would have to go back in by it."""
    people, layout, openings = world.people, world.layout, openings_of(world.entities)
    door, goes_back = people.route_choices.last_crossed[rows], np.zeros(len(rows), np.bool_)
    turning = (people.minds.activity[rows] == int(Activity.LEAVING)) & (door != NONE)
    turning &= people.minds.exit[rows] != way_out
    for n in np.flatnonzero(turning).tolist():
        own = int(people.routes.plan[rows[n]])
        other = plan_index_of(layout, layout.plans[own]._replace(goal=way_out))
        traces = trace_routes_of(world, rows[[n, n]], np.array([own, other], np.int32))
        goes_back[n] = (
            traces.listed[0] == 1 and traces.opening[1, 0] == openings.first_gate + door[n]
        )
    return goes_back


@kernel
def _find_ready(
    persons: Persons,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    choices: RouteChoices,
    instructions: Instructions,
    rows: Ints,
    time: float,
    p: ComplianceParameters,
    ready: Ints,
) -> None:
    """Fill `ready` with an exit about which each person now complies, or NONE.

    Someone who refuses keeps the instruction in mind, and may come round when others comply.
    """
    for n, i in enumerate(rows):
        ready[n] = NONE
        for e in range(instructions.pending.shape[1]):
            message = instructions.pending[i, e]
            if message == Message.NOTHING:
                continue
            wants_exit, leaving = message != Message.BLOCKED, minds.activity[i] == Activity.LEAVING
            lost = minds.activity[i] == Activity.SEARCHING or minds.activity[i] == Activity.TRAPPED
            if lost or (leaving and (minds.exit[i] == e) == wants_exit):
                ready[n] = e  # It costs them nothing.
                continue

            nearest = min(routes.remaining[i], choices.last_opening_distance[i])
            under_way = minds.activity[i] >= Activity.LEAVING
            if (under_way and time < instructions.acts_at[i, e]) or (
                leaving and nearest < COMMITTED_DISTANCE
            ):
                continue
            others = _balance_of_others(senses, minds, i, e) * (1 if wants_exit else -1)
            refusal = instructions.refusal[i, e] * (1 - p.conformity * others)
            if uniform(persons.key[i], Purpose.COMPLIANCE, 0) >= refusal:
                ready[n] = e


@kernel
def _give_up_against_crowd(
    senses: Perceptions,
    minds: Minds,
    instructions: Instructions,
    rows: Ints,
    p: ComplianceParameters,
) -> None:
    """Free from their instruction those who cannot make way against a crowd that goes elsewhere."""
    for i in rows:
        way_out = minds.directed_exit[i]
        is_blocked = (
            way_out != NONE
            and minds.exit[i] == way_out
            and minds.queued_time[i] > 1
            and minds.progress[i] < MIN_HEADWAY
            and _balance_of_others(senses, minds, i, way_out) < 0
        )
        instructions.blocked_time[i] = instructions.blocked_time[i] + MIND_DT if is_blocked else 0.0
        if instructions.blocked_time[i] > p.counterflow_patience:
            minds.directed_exit[i], instructions.blocked_time[i] = NONE, 0.0
            senses.news[i] = max(senses.news[i], News.PROMPT.value)


@kernel
def _balance_of_others(senses: Perceptions, minds: Minds, i: int, way_out: int) -> float:
    """Return 1 if all whom a person sees leaving make for an exit, and -1 if none of them does."""
    leaving = balance = 0
    for at in range(MAX_NEIGHBOURS + MAX_IN_VIEW):
        j = in_sight(senses, i, at)
        if j != NONE and minds.activity[j] == Activity.LEAVING:
            leaving, balance = leaving + 1, balance + (1 if minds.exit[j] == way_out else -1)
    return balance / max(leaving, 1)
