"""The system that takes people through their tasks. docs/procedures.md describes each task."""

import math
from dataclasses import replace

import numpy as np

from components.arrays import NONE
from components.building.alarms import CallPoint
from components.building.equipment import Equipment, Taken
from components.building.exits import EXIT_STATE, Window
from components.building.gates import BeingShut, Closer, Handle, HeldOpen, LiftDoor, Shut, Wedged
from components.building.lifts import Lift
from components.building.openings import OPENING_PARTS
from components.building.zones import Compromised, LeadsToAssembly, Zone
from components.people.behaviour import Behaviour
from components.people.belief import Beliefs
from components.people.body import Bodies, Gaits
from components.people.exposure import Exposures
from components.people.group import Groups
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Harm, Injuries
from components.people.mind import Activity, Minds, Reason
from components.people.perception import News, Perceptions
from components.people.person import Outcome, Persons
from components.people.procedure import GoesBack, Procedures, Transfer
from components.people.rare_states import Controlled, OnDuty
from components.people.route import Routes
from components.people.route_choice import RouteChoices
from components.people.tasks import AFTER_LEAVING, Action, Task, TaskLog, Tasks
from components.registry import Place
from components.resources.air import Air
from components.resources.decision_log import DecisionLog, DecisionRecord
from components.resources.layout import Layout
from components.world import World
from systems.core.system import System
from systems.decision.decision_records import record_decision
from systems.decision.route_assignment import stand_still
from systems.decision.tasks import (
    equipment,
    fire_response,
    outside,
    own_initiative,
    refuges,
    rooms,
    transfers,
)
from systems.decision.tasks.rules import Rules, Status, log_task, one, report_problem
from systems.decision.tasks.walking import walk_to
from systems.state_changes.alarms import PANEL_PARTS, SIGNALLING

RULES: dict[Action, Rules] = {
    Action.GO: Rules(),
    Action.WAIT: Rules(),
    **equipment.RULES,
    **fire_response.RULES,
    **rooms.RULES,
    **transfers.RULES,
    **refuges.RULES,
    **outside.RULES,
}
UNRECORDED = (Action.GO, Action.WAIT, Action.LOOK, Action.GO_BACK)  # in the log, when they end
MAX_PLANS = 10  # tasks that one person may replace with others on one tick


class TaskExecution(System):
    """Walks each person with a task to its place, and has them do it, in place of their tree."""

    reads = (
        *OPENING_PARTS, *EXIT_STATE, *PANEL_PARTS, Window, Handle, Closer, Wedged, HeldOpen, Shut,
        LiftDoor, Lift, CallPoint, Equipment, Compromised, LeadsToAssembly, Controlled, OnDuty,
        Bodies, Gaits, Injuries, Beliefs, RouteChoices,
    )  # fmt: skip
    writes = (
        *SIGNALLING, Tasks, TaskLog, Transfer, GoesBack, Taken, BeingShut, DecisionLog,
        Layout, Air, Procedures, Perceptions, Minds, Routes, HelpingStates, Exposures.braves_smoke,
        Exposures.gate_hazard, Groups.complies, Groups.speed_limit, Persons.started, Persons.exit,
        Persons.left,
    )  # fmt: skip

    def process(self, world: World) -> None:
        people, entities = world.people, world.entities
        has_procedures = any(map(entities.by_entity, (Tasks, Zone, CallPoint, GoesBack)))
        if not has_procedures and not np.count_nonzero(people.procedures.need):
            return
        if len(rows := world.thinking()):
            own_initiative.await_help(world, rows)
            own_initiative.volunteer_to_raise_alarm(world, rows)
            own_initiative.make_for_refuge(world, rows)
        outside.start_going_back(world)
        thinking = {*rows.tolist()}
        for i, tasks in [*world.people_with(Tasks).items()]:
            if (
                people.persons.outcome[i] in (Outcome.ESCAPED, Outcome.DEAD)
                or people.injuries.harm[i] == Harm.SEVERE
            ):
                _end_procedure(world, i, tasks)
            elif i in thinking and world.component_of(i, Tasks):
                _advance(world, i, tasks)
        transfers.keep_parties_together(world)


def _advance(world: World, i: int, tasks: Tasks) -> None:
    """Let someone get on with their first task, or hand them back to their decision tree."""
    people = world.people
    exposures, seen_at = people.exposures, people.beliefs.danger_place[i].tolist()
    if tasks.fire is None and world.air is not None and not math.isnan(seen_at[0]):
        tasks.fire = Place(int(people.bodies.layer[i]), (seen_at[0], seen_at[1]))
    dose = max(exposures.toxic[i], exposures.heat[i])
    if dose > world.parameters.tasks.max_dose and people.helping.role[i] != HelpingRole.MOVING:
        kept = (*AFTER_LEAVING, Action.SHELTER)
        _replace_tasks(
            tasks,
            [
                t
                for t in tasks.pending
                if t.action in kept or (t.is_order and world.component_of(i, Controlled))
            ],
        )
    if people.helping.role[i] == HelpingRole.MOVING and world.component_of(i, Controlled):
        rooms.shut_in_passing(world, i, tasks)
    for _ in range(MAX_PLANS):
        if not _can_start(world, i, tasks):
            _release(world, i, tasks)
            return
        task = tasks.pending[0]
        if not task.is_planned:
            _replace_first(tasks, RULES[task.action].plan(world, i, task))
            continue
        if (status := _carry_out(world, i, tasks, task)) == Status.RUNNING:
            return
        if status != Status.NEEDLESS and task.action not in UNRECORDED:
            log_task(world, i, task.action, task.target, status == Status.DONE)
        _replace_first(
            tasks, RULES[task.action].otherwise(world, i, task) if status == Status.FAILED else []
        )
        people.perceptions.news[i] = News.NOTHING


def _replace_first(tasks: Tasks, others: list[Task]) -> None:
    """Put some tasks in place of the first. What comes of an order is an order too."""
    tasks.pending[:1] = [replace(task, is_order=tasks.pending[0].is_order) for task in others]
    tasks.restart()


def _replace_tasks(tasks: Tasks, kept: list[Task]) -> None:
    if kept[:1] != tasks.pending[:1]:
        tasks.restart()
    tasks.pending[:] = kept


def _can_start(world: World, i: int, tasks: Tasks) -> bool:
    """Return whether someone's first task is one that they can be doing now."""
    people = world.people
    if not tasks.pending:
        return False
    if people.helping.role[i] == HelpingRole.MOVING:
        return True
    is_ready = people.perceptions.alerted_at[i] + people.minds.premovement[i] <= world.time + 1e-9
    is_helping = people.helping.role[i] in (HelpingRole.SEEKING, HelpingRole.HELPING)
    if (
        not is_ready
        or is_helping
        or (world.component_of(i, Controlled) and not tasks.pending[0].is_order)
    ):
        return False
    if tasks.pending[0].action in AFTER_LEAVING:
        has_arrived = (
            people.minds.activity[i] == Activity.ASSEMBLED or people.minds.reason[i] == Reason.TASK
        )
        return bool(people.procedures.assembly[i] != NONE and has_arrived)
    return True


def _carry_out(world: World, i: int, tasks: Tasks, task: Task) -> Status:
    """Walk to a task's place, spend its time there, and then finish it."""
    people, rules = world.people, RULES[task.action]
    if math.isinf(tasks.progress_at) and math.isinf(tasks.working_since):
        _begin(world, i, task)
    if people.procedures.assembly[i] != NONE:
        outside.note_reentry(world, i, task)
    if (status := rules.watch(world, i, task)) != Status.RUNNING:
        return status
    if math.isinf(tasks.working_since):
        if (
            task.place
            and (status := walk_to(world, i, tasks, task.place, task.reach)) != Status.DONE
        ):
            if status == Status.FAILED:
                report_problem(world, i, task, "finds no way through, and gives that order up")
            return status
        tasks.working_since, tasks.closest, tasks.progress_at = world.time, math.inf, math.inf
    if people.helping.role[i] != HelpingRole.MOVING and people.routes.plan[i] != NONE:
        stand_still(world, one(i), Activity.OCCUPIED)
    if world.time + 1e-9 < tasks.working_since + (task.seconds or 0.0):
        return Status.RUNNING
    return rules.finish(world, i, task)


def _begin(world: World, i: int, task: Task) -> None:
    """Take someone out of their decision tree and their group, and record what they are doing."""
    people, minds = world.people, world.people.minds
    people.procedures.busy[i], people.groups.complies[i] = True, False
    people.groups.speed_limit[i], people.perceptions.means_to_leave[i] = math.inf, True
    people.persons.started[i] = np.fmin(people.persons.started[i], world.time)
    stand_still(world, one(i), Activity.OCCUPIED)
    is_same = (minds.reason[i], minds.decision_subject[i], minds.decision_number[i]) == (
        Reason.TASK,
        task.target,
        task.action,
    )
    minds.behaviour[i], minds.reason[i] = Behaviour.DO_DUTY, Reason.TASK
    minds.decision_subject[i], minds.decision_number[i] = task.target, task.action
    if not is_same:
        numbers = (
            Behaviour.DO_DUTY.value,
            NONE,
            Reason.TASK.value,
            NONE,
            task.target,
            task.action.value,
        )
        record_decision(world, DecisionRecord(world.tick, i, *numbers))


def _release(world: World, i: int, tasks: Tasks) -> None:
    """Hand someone who has no task to do just now back to their decision tree."""
    people, minds = world.people, world.people.minds
    if not tasks.pending:
        world.take(i, Tasks)
    if minds.reason[i] != Reason.TASK:
        return
    tasks.restart()
    is_out = people.procedures.busy[i] = people.procedures.assembly[i] != NONE
    minds.behaviour[i], minds.decide_at[i] = Behaviour.NOTHING, world.time
    minds.reason[i] = Reason.ASSEMBLY if is_out else Reason.NOTHING
    if minds.activity[i] != Activity.UNAWARE:  # Otherwise an all clear has stood them down.
        stand_still(world, one(i), Activity.ASSEMBLED if is_out else Activity.SEARCHING)


def _end_procedure(world: World, i: int, tasks: Tasks) -> None:
    """Drop the tasks of someone who is gone or has collapsed. Whoever got out reports at once."""
    for task in tasks.pending if world.people.persons.outcome[i] == Outcome.ESCAPED else ():
        if task.action == Action.ROLL_CALL:
            outside.call_the_roll(world, i, task)
        elif task.action == Action.REPORT:
            log_task(world, i, task.action, NONE, succeeded=True)
    world.take(i, Tasks)
    world.people.procedures.busy[i] = world.people.procedures.assembly[i] != NONE
