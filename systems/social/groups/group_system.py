"""The system that keeps groups of companions together, after SAFEgress 4.4.

It works out who is with whom, who leads, who is missing, and how fast each may walk. Each member's
decision tree chooses what to do about that.
"""

import numpy as np

from components.arrays import NONE
from components.building.exits import EXIT_STATE, closed_exits
from components.building.gates import Gate, Handle, Locked, Shut, impassable_gates
from components.clock import MIND_DT, MIND_TICKS
from components.people.body import Bodies, Gaits
from components.people.group import Groups
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Harm, Injuries
from components.people.mind import Minds
from components.people.perception import Perceptions
from components.people.person import Outcome
from components.people.route import Routes
from components.people.route_choice import RouteChoices
from components.people.tables import is_stranded
from components.resources.air import Air, smoke_field_of
from components.resources.layout import Layout
from components.world import World
from systems.core.system import System
from systems.social.groups.formation import keep_formation
from systems.social.groups.leaders import choose_leaders
from systems.social.groups.missing_members import find_missing_members
from systems.social.groups.shared_knowledge import share_knowledge
from systems.social.groups.speed_limits import limit_speeds
from systems.state_changes.alerting import ALERTING
from systems.state_changes.knowledge import LEARNING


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
        people, layout, p = world.people, world.layout, world.parameters.groups
        groups = people.groups
        bodies = people.bodies
        senses = people.perceptions
        minds = people.minds
        first_rows = np.flatnonzero(groups.first == np.arange(len(people))).astype(np.int32)
        new = (
            groups.complies[first_rows]
            & (groups.leader[first_rows] == NONE)
            & (people.persons.outcome[first_rows] == int(Outcome.INSIDE))
        )
        first_rows = first_rows[
            new | (np.arange(len(first_rows)) % MIND_TICKS == world.tick % MIND_TICKS)
        ]
        if not len(first_rows):
            return
        urgent = (minds.urge >= world.parameters.stress.high_urge) & (
            groups.intimacy < p.cohesion_threshold
        )
        in_group = groups.complies & (people.persons.outcome == int(Outcome.INSIDE))
        can_walk = (
            senses.alerted_at + minds.premovement <= world.time + MIND_DT
        ) & ~people.injuries.fallen
        can_walk &= (people.injuries.harm < int(Harm.SEVERE)) & ~is_stranded(people, slice(None))
        # A member who stays put never leads, and a member who is helping someone does.
        leadership = groups.influence + can_walk + (people.helping.role == int(HelpingRole.HELPING))
        previous_leader = groups.leader.copy()
        can_walk |= people.helping.role == int(HelpingRole.HELPED)
        choose_leaders(
            layout.walls,
            layout.opaque,
            smoke_field_of(world.air),
            bodies,
            leadership,
            groups,
            previous_leader,
            in_group,
            first_rows,
            p,
        )
        share_knowledge(
            senses,
            minds,
            groups,
            previous_leader,
            impassable_gates(world.entities),
            closed_exits(world.entities),
            first_rows,
            world.time,
        )
        routes = people.routes
        gaits = people.gaits
        search_speed_share = world.parameters.footing.unsure
        find_missing_members(bodies, senses, minds, routes, groups, can_walk, urgent, first_rows, p)
        limit_speeds(
            layout.walls,
            layout.solid,
            bodies,
            gaits,
            senses,
            minds,
            routes,
            people.route_choices,
            groups,
            can_walk,
            urgent,
            first_rows,
            world.time,
            search_speed_share,
            p,
        )
        keep_formation(
            layout.walls,
            layout.solid,
            people.persons,
            bodies,
            senses,
            minds,
            routes,
            groups,
            first_rows,
        )
