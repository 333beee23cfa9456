"""The system that sends people to help casualties, and pairs them up (SIMA, section 3).

The helper's decision tree chooses how to get to the casualty, and then out.
"""

import numpy as np

from components.arrays import Bools, Ints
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
from systems.core.kernels import kernel
from systems.core.system import System
from systems.social.helping.helper_selection import (
    choose_helpers,
    draw_shared_identity,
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
        if world.is_anyones_turn:
            self._send_helpers(world, world.thinking())
        if world.entities.count(Carried) or world.entities.count(SeekingCasualty):
            set_helper_speeds(world)

    def _send_helpers(self, world: World, rows: Ints) -> None:
        people = world.people
        persons, helping = people.persons, people.helping
        draw_shared_identity(persons, people.perceptions, helping, rows, world.time)
        if not np.count_nonzero(people.injuries.harm == int(Harm.SEVERE)):
            return
        end_failed_rescues(world)
        if world.tick % TICKS_PER_SECOND == 0:
            release_parted_pairs(world)
        unaided, seekers = np.empty(len(people), np.bool_), np.empty_like(rows)
        count = _find_unaided_and_seekers(
            persons, people.injuries, people.procedures.need, helping, rows, unaided, seekers
        )
        if len(seekers := seekers[:count]):
            for i in seekers[people.routes.remaining[seekers].argsort(kind="stable")].tolist():
                update_seeker(world, i, unaided)
            release_surplus_seekers(world, seekers)
        if len(casualties := unaided.nonzero()[0]):
            choose_helpers(world, rows, casualties.astype(np.int32), self._bystanders)


@kernel
def _find_unaided_and_seekers(
    persons: Persons,
    injuries: Injuries,
    need: Ints,
    helping: HelpingStates,
    rows: Ints,
    unaided: Bools,
    seekers: Ints,
) -> int:
    """Flag the casualties who have no helper, and list and count the seekers among `rows`.

    Staff see to people who have a `need`. Whoever was holding back is made to think again.
    """
    for i in range(len(unaided)):
        is_casualty = (persons.outcome[i] == Outcome.INSIDE) & (injuries.harm[i] == Harm.SEVERE)
        unaided[i] = is_casualty & (helping.role[i] != HelpingRole.HELPED) & (need[i] == 0)
    count = 0
    for i in rows:
        if helping.role[i] == HelpingRole.HOLDING_BACK:
            helping.role[i] = HelpingRole.WILLING.value
        elif helping.role[i] == HelpingRole.SEEKING:
            seekers[count] = i
            count += 1
    return count
