"""The system that keeps groups of companions together, after SAFEgress 4.4.

It works out who is with whom, who leads, who is missing, and how fast each may walk. Each member's
decision tree chooses what to do about that.
"""

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.building.exits import EXIT_STATE, closed_exits
from components.building.gates import Gate, Handle, Locked, Shut, impassable_gates
from components.clock import MIND_DT
from components.parameters.social import GroupParameters
from components.people.body import Bodies, Gaits
from components.people.group import Groups
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Harm, Injuries
from components.people.mind import Activity, Minds
from components.people.perception import Perceptions
from components.people.person import Outcome, Persons
from components.people.route import Routes
from components.people.route_choice import RouteChoices
from components.resources.air import Air, smoke_field_of
from components.resources.layout import Layout
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.core.thinking_turns import has_turn
from systems.core.threads import parallel_rows
from systems.social.groups.formation import keep_formation
from systems.social.groups.leaders import choose_leaders
from systems.social.groups.missing_members import find_missing_members
from systems.social.groups.shared_knowledge import share_knowledge
from systems.social.groups.speed_limits import limit_speeds
from systems.state_changes.alerting import ALERTING
from systems.state_changes.knowledge import LEARNING

MIN_GROUPS_PER_THREAD = 250


class Grouping(System):
    """Keeps companions together: chooses leaders, shares knowledge, and slows those in front."""

    reads = (
        *EXIT_STATE,
        Gate,
        Shut,
        Handle,
        Locked,
        Bodies,
        Gaits,
        Injuries,
        HelpingStates,
        Air,
        Layout,
        RouteChoices,
    )
    writes = (
        *ALERTING, *LEARNING, Groups, Minds.decide_at, Routes.borrowed_rank,
        Routes.companion_bearing, Perceptions.believed_shut, Perceptions.believed_closed,
        Perceptions.last_shut_gate, Perceptions.asleep,
    )  # fmt: skip

    def process(self, world: World) -> None:
        if not world.is_anyones_turn:
            return
        people, layout, p = world.people, world.layout, world.parameters.groups
        persons, bodies, groups = people.persons, people.bodies, people.groups
        senses, minds, routes = people.perceptions, people.minds, people.routes
        first_rows = np.empty(len(people), np.int32)
        if not (count := _list_due_groups(persons, groups, world.tick, first_rows)):
            return
        can_walk, urgent = np.empty(len(people), np.bool_), np.empty(len(people), np.bool_)
        leadership, previous_leader = np.empty(len(people)), groups.leader.copy()
        walls, smoke, time = layout.walls, smoke_field_of(world.air), world.time
        shut, closed = impassable_gates(world.entities), closed_exits(world.entities)
        high_urge, unsure = world.parameters.stress.high_urge, world.parameters.footing.unsure

        def update(some: Ints) -> None:
            _assess_members(
                bodies, senses, minds, routes, people.injuries, people.helping, groups, some, time,
                high_urge, p, can_walk, urgent, leadership,
            )  # fmt: skip
            choose_leaders(
                walls, layout.opaque, smoke, persons, bodies, leadership, groups, previous_leader,
                some, p,
            )  # fmt: skip
            share_knowledge(senses, minds, groups, previous_leader, shut, closed, some, time)
            find_missing_members(bodies, senses, minds, routes, groups, can_walk, urgent, some, p)
            limit_speeds(
                walls, layout.solid, bodies, people.gaits, senses, minds, routes,
                people.route_choices, groups, can_walk, urgent, some, time, unsure, p,
            )  # fmt: skip
            keep_formation(
                walls, layout.solid, persons, bodies, senses, minds, routes, groups, some
            )

        parallel_rows(update, first_rows[:count], MIN_GROUPS_PER_THREAD)


@kernel
def _list_due_groups(persons: Persons, groups: Groups, tick: int, first_rows: Ints) -> int:
    """List the first member of each group that is new or whose turn it is, and count them."""
    count = 0
    for i, first in enumerate(groups.first):
        if first == i:
            is_inside = persons.outcome[i] == Outcome.INSIDE
            is_new = groups.complies[i] and groups.leader[i] == NONE and is_inside
            first_rows[count] = i
            count += is_new or has_turn(i, tick)
    return count


@kernel
def _assess_members(
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    injuries: Injuries,
    helping: HelpingStates,
    groups: Groups,
    first_rows: Ints,
    time: float,
    high_urge: float,
    p: GroupParameters,
    can_walk: Bools,
    urgent: Bools,
    leadership: Floats,
) -> None:
    """Fill in who can walk, who is in too much of a hurry to wait, and their claims to lead."""
    for first in first_rows:
        for i in range(first, first + groups.size[first]):
            urgent[i] = minds.urge[i] >= high_urge and groups.intimacy[i] < p.cohesion_threshold
            has_no_way = minds.activity[i] == Activity.TRAPPED and routes.goal[i] == NONE
            is_able = (
                senses.alerted_at[i] + minds.premovement[i] <= time + MIND_DT
                and not injuries.fallen[i]
                and injuries.harm[i] < Harm.SEVERE
                and not (bodies.wheelchair[i] and has_no_way)
            )
            # A member who stays put never leads, and a member who is helping someone does.
            leadership[i] = groups.influence[i] + is_able + (helping.role[i] == HelpingRole.HELPING)
            can_walk[i] = is_able or helping.role[i] == HelpingRole.HELPED
