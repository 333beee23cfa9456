"""The system that sends people to help casualties, and pairs them up (SIMA, section 3).

The helper's decision tree chooses how to get to the casualty, and then out.
"""

import numpy as np

from components.clock import TICKS_PER_SECOND
from components.people.body import Bodies
from components.people.exposure import Exposures
from components.people.group import Groups
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Harm, Injuries
from components.people.mind import Minds
from components.people.perception import Perceptions
from components.people.person import Outcome, Persons
from components.people.procedure import Procedures
from components.people.rare_states import Carried, GaveUpOn, SeekingCasualty
from components.people.route import Routes
from components.resources.layout import Layout
from components.world import World
from systems.core.system import System
from systems.social.helping.helper_selection import (
    choose_helpers,
    draw_shared_identity,
    is_free_to_help,
    release_surplus_seekers,
)
from systems.social.helping.rescues import (
    end_failed_rescues,
    release_parted_pairs,
    set_helper_speeds,
    update_seeker,
)


class Helping(System):
    """Decides who goes to help each casualty, and pairs them up when they meet."""

    reads = (Bodies, Exposures, Procedures, Layout)
    writes = (
        HelpingStates, SeekingCasualty, GaveUpOn, Carried, Persons.started, Perceptions.neighbours,
        Perceptions.news, Minds.activity, Minds.exit, Routes.plan, Routes.goal, Routes.viewpoint,
        Injuries.fallen, Groups.speed_limit,
    )  # fmt: skip

    def __init__(self, bystanders: bool) -> None:
        self._bystanders = bystanders

    def process(self, world: World) -> None:
        people, rows = world.people, world.thinking()
        helping, inside = people.helping, people.persons.outcome == int(Outcome.INSIDE)
        draw_shared_identity(people.persons, people.perceptions, helping, rows, world.time)
        disabled = people.injuries.harm == int(Harm.SEVERE)
        if not disabled.any():
            return
        end_failed_rescues(world, inside & ~disabled, inside)
        if world.tick % TICKS_PER_SECOND == 0:
            release_parted_pairs(world)
        unaided = inside & disabled & (helping.role != int(HelpingRole.HELPED))
        unaided &= people.procedures.need == 0  # Staff see to those.
        seekers = rows[helping.role[rows] == int(HelpingRole.SEEKING)]
        for i in seekers[np.argsort(people.routes.remaining[seekers], kind="stable")].tolist():
            update_seeker(world, i, unaided)
        release_surplus_seekers(world, seekers)
        holding = rows[helping.role[rows] == int(HelpingRole.HOLDING_BACK)]
        helping.role[holding] = HelpingRole.WILLING
        casualties = np.flatnonzero(unaided).astype(np.int32)
        choose_helpers(world, rows[is_free_to_help(world, rows)], casualties, self._bystanders)
        set_helper_speeds(world, inside)
