"""The system that takes people through their decision trees, and records why they chose.

A person goes through their tree only when there is cause: on setting off, on news, on a change of
urge, and about once a second while their way is not settled.
"""

import copy
from collections.abc import Callable

import numpy as np

from components.arrays import NONE, Ints, as_ints
from components.building.exits import Broken, Exit, Window
from components.building.openings import Opening
from components.building.venues import Destination
from components.people.behaviour import Behaviour
from components.people.belief import Beliefs
from components.people.body import Bodies, Gaits
from components.people.exposure import Exposures
from components.people.group import Groups
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Injuries
from components.people.instruction import Instructions
from components.people.mind import Activity, Minds, Reason
from components.people.perception import Perceptions
from components.people.person import Persons
from components.people.procedure import Procedures
from components.people.rare_states import Controlled, OnDuty, SeekingCasualty
from components.people.route import Routes
from components.people.route_choice import RouteChoices
from components.resources.air import Air
from components.resources.assigned_routes import AssignedRoutes
from components.resources.contagion import DisputedExits
from components.resources.decision_log import DecisionLog, DecisionRecord
from components.resources.layout import Layout
from components.resources.names import Names
from components.resources.tick_events import TickEvents
from components.world import World
from systems.core.system import System
from systems.decision.behaviours import (
    exit_choice,
    exploring,
    fleeing,
    following,
    group_behaviours,
    last_resorts,
    staff_duties,
)
from systems.decision.behaviours.assigned_routes import go_to_assigned_goal
from systems.decision.behaviours.custom_behaviours import CustomBehaviour, CustomRoutine
from systems.decision.decision_records import record_decision
from systems.decision.opened_ways import turn_to_opened_ways
from systems.decision.route_assignment import stand_still
from systems.decision.stress import update_stress
from systems.decision.tree_walk import (
    EARLIER_COLUMNS,
    begin_decisions,
    choose_trees,
    finish_decisions,
    next_branch,
)
from systems.decision.trees import LAST_RESORT, OBLIGATIONS, TREES
from systems.decision.triggers import (
    REASON_FOR_NEWS,
    clear_news,
    find_due_decisions,
    keep_deciders,
    schedule_next_decision,
)
from systems.state_changes.knowledge import LEARNING
from systems.state_changes.wayfinding import MAP_SOURCES, MAPPING

Routine = Callable[[World, Ints], Ints]
ROUTINES: dict[int, Routine] = {
    Behaviour.WAIT: exit_choice.wait,
    Behaviour.DO_DUTY: staff_duties.do_duty,
    Behaviour.GO_TO_GOAL: go_to_assigned_goal,
    Behaviour.FAMILIAR_EXIT: exit_choice.familiar_exit,
    Behaviour.VISIBLE_EXIT: exit_choice.visible_exit,
    Behaviour.FOLLOW_SIGN: exploring.follow_sign,
    Behaviour.EXPLORE: exploring.explore,
    Behaviour.FOLLOW_CROWD: following.follow_crowd,
    Behaviour.FOLLOW_PERSON: following.follow_person,
    Behaviour.FOLLOW_LEADER: following.follow_leader,
    Behaviour.FOLLOW_STAFF: exit_choice.follow_staff,
    Behaviour.KEEP_TOGETHER: group_behaviours.keep_together,
    Behaviour.SEEK_MISSING: group_behaviours.seek_missing,
    Behaviour.HELP: group_behaviours.help_casualty,
    Behaviour.THROUGH_SMOKE: last_resorts.through_smoke,
    Behaviour.RETREAT: last_resorts.retreat,
    Behaviour.BREAK_WINDOW: last_resorts.break_window,
}
# Each type's trees, as arrays for kernels, by the numbers that `choose_trees` gives.
OWN_TREES = [as_ints(tree) for kind in sorted(TREES) for tree in TREES[kind]]


class Decision(System):
    """Updates stress and the urge to hurry, and runs the decision trees of those who are due."""

    reads = (
        *MAP_SOURCES, Exit, Window, Broken, Controlled, Bodies, Gaits, Injuries, HelpingStates,
        Air, Names, Opening, DisputedExits, AssignedRoutes, Procedures, Destination,
    )  # fmt: skip
    writes = (
        *LEARNING, *MAPPING, Layout, DecisionLog, TickEvents, OnDuty, SeekingCasualty,
        Persons.started, Minds.stress, Minds.urge, Minds.fixed_urge, Minds.competing,
        Minds.queued_time, Minds.progress, Minds.lost_time, Minds.activity, Minds.behaviour,
        Minds.exit, Minds.reason, Minds.duty, Minds.decision_subject, Minds.decision_number,
        Minds.rejected_exits, Minds.decide_at, Minds.retry_at, Minds.follows_until, Routes.plan,
        Routes.goal, Routes.viewpoint, Routes.waypoint, Routes.corner, Routes.remaining,
        Perceptions.believed_shut, Perceptions.believed_closed, Perceptions.means_to_leave,
        Perceptions.followed_signs, Perceptions.sign_in_view, Beliefs.flight_direction,
        Beliefs.flight_intention, Exposures.braves_smoke, Exposures.gate_hazard,
        Exposures.exit_hazard, Groups.searched_for, Routes.access, RouteChoices,
        Routes.onward, Perceptions.seen_to_open, Instructions, Minds.directed_exit,
        Minds.assigned_exit, Minds.herding, Beliefs.level, Beliefs.sure_until,
    )  # fmt: skip

    def __init__(self, custom_behaviours: list[CustomBehaviour]) -> None:
        self._words: dict[int, str] = {}
        added = {
            len(Behaviour) + n: CustomRoutine(f, self._words)
            for n, f in enumerate(custom_behaviours)
        }
        self._routines, self._obligations = ROUTINES | added, as_ints([*OBLIGATIONS, *added])

    def copy_memories_from(self, other: "Decision") -> None:
        """Give a user's behaviours a copy of what they remember in another run."""
        for number, routine in other._routines.items():
            if isinstance(routine, CustomRoutine) and isinstance(
                own := self._routines[number], CustomRoutine
            ):
                own.memories = copy.deepcopy(routine.memories)
        self._words.update(other._words)

    def process(self, world: World) -> None:
        if not len(rows := world.thinking()):
            return
        people, p = world.people, world.parameters
        minds, senses, routes = people.minds, people.perceptions, people.routes
        update_stress(
            people.bodies,
            people.gaits,
            senses,
            minds,
            routes,
            rows,
            world.time,
            p.stress,
        )
        thinking = rows.copy()
        rows = rows[: keep_deciders(people.injuries, people.procedures.busy, rows)]
        if controlled := world.people_with(Controlled):
            rows = rows[~np.isin(rows, [*controlled])]
        if people.beliefs.intention.shape[1] > world.entities.count(Exit):
            by_intention = fleeing.goes_by_intention(world, rows)
            self._log_decisions(world, fleeing.flee(world, rows[by_intention]))
            rows = rows[~by_intention]
            people.beliefs.flight_direction[rows] = NONE
        cause, due = np.zeros(len(rows), np.int32), np.zeros(len(rows), np.bool_)
        is_anyone_due, has_seen_opening = find_due_decisions(
            people.persons, senses, minds, routes, rows, world.time, REASON_FOR_NEWS, cause, due
        )
        if has_seen_opening and len(drawn := turn_to_opened_ways(world, rows)):
            saw_exit = (cause == int(Reason.SAW_EXIT)) & np.isin(rows, drawn)
            cause[saw_exit] = Reason.EXIT_OPEN
        if is_anyone_due:
            if len(retrying := rows[cause == int(Reason.TRYING_AGAIN)]):
                last_resorts.forget_hazards(world, retrying)
            self._decide(world, rows[due], cause[due])
        clear_news(people.perceptions, thinking)

    def _decide(self, world: World, rows: Ints, cause: Ints) -> None:
        """Run people's decision trees, log what changed, and schedule their next decision."""
        people, p = world.people, world.parameters
        earlier, taken = np.empty((len(rows), EARLIER_COLUMNS)), np.zeros(len(people), np.int32)
        begin_decisions(
            people.bodies, people.minds, people.routes, people.route_choices, people.exposures,
            rows, cause, earlier,
        )  # fmt: skip
        if world.entities.count(Window):
            self._run_tree(world, as_ints(LAST_RESORT), rows, taken)
        # Someone who holds a casualty has no other obligation.
        is_free = people.helping.role.take(rows) != int(HelpingRole.HELPING)
        self._run_tree(world, self._obligations, rows[is_free], taken)
        trees = np.empty_like(rows)
        choose_trees(people.minds, rows, taken, p.stress, trees)
        for number in sorted({*trees.tolist()} - {NONE}):
            if not self._run_tree(world, OWN_TREES[number], some := rows[trees == number], taken):
                stand_still(world, some[taken[some] == 0], Activity.SEARCHING)

        senses, minds, choices = people.perceptions, people.minds, people.route_choices
        changed = np.empty_like(rows)
        if count := finish_decisions(
            people.bodies, senses, minds, people.routes, choices, people.exposures, rows, cause,
            earlier, taken, changed,
        ):  # fmt: skip
            self._log_decisions(world, changed[:count])
        desperate, retry_time = people.exposures.desperate, p.decision.retry_time
        schedule_next_decision(senses, minds, choices, desperate, rows, world.time, retry_time)

    def _run_tree(self, world: World, tree: Ints, rows: Ints, taken: Ints) -> bool:
        """Try each branch of a tree in turn, and note in `taken` the first that applies to each.

        Return True only if a branch applied to every one of the people.
        """
        people, place, undecided = world.people, 0, len(rows)
        while undecided:
            able = np.empty_like(rows)
            place, count = next_branch(
                people.minds, people.groups, people.helping, people.route_choices, tree, place,
                rows, taken, able,
            )  # fmt: skip
            if not count:
                return False
            branch, place = tree.item(place), place + 1
            taken.put(self._routines[branch](world, able[:count]), branch)
            undecided = len(rows) - int(np.count_nonzero(taken.take(rows)))
        return True

    def _log_decisions(self, world: World, rows: Ints) -> None:
        """Record people's present decisions. A custom behaviour's is skipped if it is a repeat."""
        minds, about = world.people.minds, world.people.perceptions.news_subject
        columns = (
            minds.behaviour,
            minds.exit,
            minds.reason,
            about,
            minds.decision_subject,
            minds.decision_number,
        )
        for row, *cells in zip(rows.tolist(), *(c[rows].tolist() for c in columns), strict=True):
            record = DecisionRecord(world.tick, row, *cells)
            if record.behaviour >= len(Behaviour):
                record = record._replace(words=self._words[row])
                last = (world[DecisionLog].history.of(row) or [record._replace(behaviour=NONE)])[-1]
                if (last.behaviour, last.words) == (record.behaviour, record.words):
                    continue
            record_decision(world, record)
