"""Bringing one person to safety: gathering the handlers, preparing, moving and setting down."""

import math
from dataclasses import replace

import numpy as np
import shapely

from components.arrays import NONE, Bools, Ints
from components.building.equipment import EquipmentKind
from components.building.exits import Exit, closed_exits, window_exits
from components.building.gates import Gate, LiftDoor
from components.building.openings import openings_of
from components.building.zones import usable_refuges
from components.people.behaviour import Behaviour
from components.people.helping import HelpingRole
from components.people.injury import Harm
from components.people.mind import Activity
from components.people.perception import Cue, News
from components.people.person import Outcome
from components.people.procedure import BED_GAP, Aid, Transfer
from components.people.rare_states import Controlled
from components.people.route import AT_GOAL, Access
from components.people.tasks import Action, Task, Tasks
from components.resources.air import Reading
from components.world import World
from systems.decision.behaviours.exit_choice import usable_exits
from systems.decision.exit_costs import cheapest_exits
from systems.decision.route_assignment import (
    avoided_gates,
    follow_plans,
    point_goal_at,
    shortest_routes,
    stand_still,
)
from systems.decision.tasks.equipment import plan_fetch
from systems.decision.tasks.refuges import STALL_TIME, best_refuge
from systems.decision.tasks.rules import (
    Rules,
    Status,
    one,
    place_of,
    planned,
    report_problem,
    tasks_of,
)
from systems.decision.tasks.triage import aid_for, lacks_chair, plan_assistance
from systems.decision.tasks.walking import note_progress
from systems.spatial.air.smoke_visibility import cell_at
from systems.state_changes.aids import spacing_in_file
from systems.state_changes.alerting import rouse

ARM_REACH = 0.7  # m from someone's outline, within which staff can get them ready
SLACK = 0.4  # m that a follower can lag before the head of the party slows down
MIN_PACE = 0.02  # m/s, so that a party that waits keeps its right of way
ARRIVAL_DISTANCE = 0.6  # m from their place in a refuge, within which a party stops
BED_DEPTH = 2.0  # m further that the head of a party goes, if the bed is not yet in the refuge


def _plan_bring(world: World, i: int, task: Task) -> list[Task]:
    j = task.target
    if j == i:
        return []
    fetch = plan_fetch(world, i, EquipmentKind.CHAIR) if lacks_chair(world, j) else []
    if fetch is None:
        report_problem(world, i, task, f"finds no free chair for person {j + 1}")
        return []
    world.people.exposures.braves_smoke[i] = True
    reach = float(world.people.bodies.radius[j]) + ARM_REACH
    return [*fetch, task] if fetch else [planned(task, place_of(world, j), 0.0, reach)]


def _is_still_needed(world: World, i: int, task: Task) -> Status:
    """Call off the trip if the person has died or is in others' hands, or else keep after them."""
    people, j, tasks = world.people, task.target, tasks_of(world, i)
    if people.helping.role[i] != HelpingRole.MOVING and _is_beaten_back(world, i, j):
        report_problem(
            world,
            i,
            replace(task, is_order=True),
            f"cannot reach person {j + 1}: the heat is too great",
        )
        return Status.FAILED
    if math.isfinite(tasks.working_since):
        return Status.RUNNING
    transfer = world.component_of(j, Transfer)
    if transfer and len(transfer.handlers) >= world.parameters.assistance.handlers[transfer.aid]:
        return Status.NEEDLESS
    if people.persons.outcome[j] != Outcome.INSIDE or people.helping.role[j] == HelpingRole.HELPED:
        return Status.NEEDLESS
    if task.place and math.dist(task.place.where, people.bodies.position[j]) > 1:
        tasks.pending[0] = replace(task, place=place_of(world, j))
        tasks.restart()
    return Status.RUNNING


def _is_beaten_back(world: World, i: int, j: int) -> bool:
    """Return whether someone has come near enough to tell that they cannot survive beside j."""
    bodies, layout, p = world.people.bodies, world.layout, world.parameters.assistance
    if (air := world.air) is None or world.component_of(i, Controlled):
        return False
    if bodies.layer[i] != bodies.layer[j] or math.dist(*bodies.position[[i, j]]) > p.judging_range:
        return False
    layer, (x, y) = place_of(world, j)
    readings = air.readings[:, cell_at(air.grid, layout.walls, layout.opaque, layer, x, y)]
    return bool(readings[Reading.TEMPERATURE] > p.max_rescue_temperature)


def _bring(world: World, i: int, task: Task) -> Status:
    """Join the handlers of someone's transfer. The first of them takes it through its stages."""
    j, tasks = task.target, tasks_of(world, i)
    if (transfer := world.component_of(j, Transfer)) is None:
        if world.time > tasks.working_since:
            return Status.DONE if _is_safe(world, j) else Status.FAILED
        transfer = _start_transfer(world, i, j)
    if i not in transfer.handlers:
        transfer.handlers.append(i)
    p = world.parameters.assistance
    if transfer.handlers[0] != i:
        return Status.RUNNING
    if math.isinf(transfer.ready_at):  # The first to arrive starts at once.
        transfer.ready_at = world.time + p.preparation_time[transfer.aid]
        coming = sum(_is_bringing(world, other, j) for other in world.people_with(Tasks))
        if coming < p.handlers[transfer.aid]:
            report_problem(world, i, task, f"needs a second person to help move person {j + 1}")
    elif len(transfer.handlers) < p.handlers[transfer.aid]:
        if world.time - tasks.working_since > p.partner_patience:
            end_transfer(world, j)
    elif world.time >= transfer.set_down_at:
        end_transfer(world, j)
        return Status.DONE
    elif world.time > transfer.ready_at and math.isinf(transfer.set_down_at):
        _move(world, j, transfer)
    return Status.RUNNING


def _is_safe(world: World, j: int) -> bool:
    procedures = world.people.procedures
    return bool(procedures.handed_over_at[j] != NONE or math.isfinite(procedures.sheltered_at[j]))


def _start_transfer(world: World, i: int, j: int) -> Transfer:
    people, aid = world.people, aid_for(world, j)
    if aid == Aid.BED and _find_destination(world, i, j, one(j), aid) is None:
        aid = Aid.SHEET
    people.procedures.need[j] = people.procedures.need[j] or aid
    people.procedures.busy[j], people.groups.complies[j] = True, False
    people.groups.speed_limit[j], people.minds.repertoire[j, Behaviour.GIVE_WAY] = math.inf, False
    rouse(world, one(j), Cue.STAFF, 0.0)
    world.take(j, Tasks)
    stand_still(world, one(j), Activity.TRAPPED)
    world.give(j, transfer := Transfer(aid))
    return transfer


def _party_of(world: World, j: int, transfer: Transfer) -> Ints:
    """Return a party in file. A chair is pushed and a walker is followed; the rest are pulled."""
    first, *others = transfer.handlers
    can_steer = world.people.injuries.harm[j] < Harm.SEVERE
    goes_first = transfer.aid in (Aid.ESCORT, Aid.CHAIR) and can_steer
    return np.array([*((j, first) if goes_first else (first, j)), *others], np.int32)


def _move(world: World, j: int, transfer: Transfer) -> None:
    """Keep a party on its way, until the person is in a refuge or at an exit."""
    people, i, party = world.people, transfer.handlers[0], _party_of(world, j, transfer)
    routes, tasks, head = people.routes, tasks_of(world, i), int(party[0])
    if transfer.aid == Aid.ESCORT and aid_for(world, j) == Aid.CHAIR:  # They have collapsed.
        _change_aid(world, j, transfer, Aid.CHAIR)
        return
    if not transfer.is_moving or people.procedures.led_by[head] != NONE:
        _form_file(world, j, party)
        transfer.is_moving = True
    is_steered = world.component_of(i, Controlled) is not None
    stalled_for = note_progress(world, tasks, float(routes.remaining[j]))
    is_there = routes.waypoint[head] == AT_GOAL and routes.remaining[head] < ARRIVAL_DISTANCE
    sheltered_for = world.time - people.procedures.sheltered_at[j]
    way_out = _exit_at(world, head)
    if way_out != NONE or (
        sheltered_for > 1
        if is_steered
        else sheltered_for >= 0 and (is_there or stalled_for > STALL_TIME)
    ):
        transfer.set_down_at = world.time + world.parameters.assistance.set_down_time
        people.procedures.handed_over_at[j] = way_out
        _halt(world, party)
    elif is_steered:
        tasks.progress_at = world.time
    elif transfer.aid == Aid.BED and stalled_for > world.parameters.assistance.bed_patience:
        _change_aid(world, j, transfer, Aid.SHEET)
    elif stalled_for > 4 * world.parameters.tasks.patience:
        end_transfer(world, j)
    elif _needs_new_route(world, party, is_there) and not _set_route(world, i, j, party, transfer):
        if transfer.aid == Aid.BED:
            _change_aid(world, j, transfer, Aid.SHEET)
        else:
            end_transfer(world, j)


def _form_file(world: World, j: int, party: Ints) -> None:
    people = world.people
    people.procedures.led_by[party] = [NONE, *party[:-1]]
    people.procedures.trail[party[1:]] = people.bodies.position[party[:-1]]
    people.helping.role[party], people.helping.partner[party] = HelpingRole.MOVING, j
    people.helping.role[j], people.helping.partner[j] = HelpingRole.MOVED, party[party != j][0]
    people.persons.started[j] = np.fmin(people.persons.started[j], world.time)
    people.exposures.braves_smoke[party] = True


def _halt(world: World, party: Ints) -> None:
    people = world.people
    people.procedures.led_by[party], people.procedures.pace[party] = NONE, 0.0
    stand_still(world, party, Activity.OCCUPIED)


def _change_aid(world: World, j: int, transfer: Transfer, aid: Aid) -> None:
    """Stop, and get someone ready to be moved in another way."""
    _halt(world, _party_of(world, j, transfer))
    transfer.aid, transfer.ready_at, transfer.is_moving = aid, math.inf, False
    tasks = tasks_of(world, transfer.handlers[0])
    tasks.closest = tasks.progress_at = math.inf


def _exit_at(world: World, head: int) -> int:
    """Return the open exit that the head of a party has reached, or NONE."""
    here, entities = place_of(world, head), world.entities
    usable = ~closed_exits(entities) & ~window_exits(entities)
    for e, way_out in enumerate(entities.all(Exit)):
        is_bound_for = (
            world.people.routes.goal[head] in (e, NONE) or world.people.routes.plan[head] == NONE
        )
        if (
            usable[e]
            and is_bound_for
            and way_out.floor == here.layer
            and shapely.intersects_xy(way_out.area, *here.where)
        ):
            return e
    return NONE


def _needs_new_route(world: World, party: Ints, is_there: bool) -> bool:
    """Return whether a party has no route, has learned something, or has lost its refuge."""
    people, goals = world.people, world.layout.goals
    goal = people.routes.goal[party[0]]
    if (
        people.routes.plan[party[0]] == NONE
        or (people.perceptions.news[party] > int(News.PROMPT)).any()
    ):
        return True
    if goal < world.entities.count(Exit):
        return bool(people.perceptions.believed_closed[party, goal].any())
    return is_there or not any(
        refuge.floor == goals.layer[goal]
        and shapely.intersects_xy(refuge.area, *goals.bounds[goal, :2])
        for refuge in usable_refuges(world.entities).values()
    )


def _set_route(world: World, i: int, j: int, party: Ints, transfer: Transfer) -> bool:
    """Pool what a party knows, and send it to the nearest safety. Return whether there is any."""
    senses, hazard = world.people.perceptions, world.people.exposures.gate_hazard
    for column in (senses.believed_shut, senses.believed_closed, hazard):
        column[party] = column[party].max(axis=0)
    if (found := _find_destination(world, i, j, party, transfer.aid)) is None:
        return False
    goal, plan = (np.full(len(party), index, np.int32) for index in found[:2])
    if plan[0] != world.people.routes.plan[party[0]]:
        tasks = tasks_of(world, i)
        tasks.closest = math.inf
    follow_plans(world, party, goal, plan, np.full(len(party), found[2]), Activity.OCCUPIED)
    return True


def _find_destination(
    world: World, i: int, j: int, party: Ints, aid: Aid
) -> tuple[int, int, float] | None:
    """Return the goal, the plan and the walk in m to the nearest refuge or exit, if there is one.

    Staff would rather go without steps, and they go past fire only if there is no other way.
    """
    people, rows = world.people, one(i)
    barred = people.perceptions.believed_shut[rows] | _impassable_for(world, aid)
    own_access = people.routes.access[i]
    accesses = (Access.STEP_FREE, Access.STAIRS)[: 1 if aid == Aid.BED else 2]
    found = None
    for avoided in (barred | avoided_gates(world, rows), barred):
        for people.routes.access[i] in accesses:
            found = found or _nearest_safety(world, i, party, avoided, BED_DEPTH * (j != party[0]))
    people.routes.access[i] = own_access
    return found


def _impassable_for(world: World, aid: Aid) -> Bools:
    """Return the gates that a party cannot use: lifts and, for a bed, narrow doors and gaps."""
    openings = openings_of(world.entities)
    width = openings.width[openings.first_gate :]
    too_narrow = (width > 0) & (width < BED_GAP) & (aid == Aid.BED)
    return np.asarray(world.entities.flags(Gate, LiftDoor) | too_narrow)


def _nearest_safety(
    world: World, i: int, party: Ints, avoided: Bools, depth: float
) -> tuple[int, int, float] | None:
    rows = one(i)
    weight = np.where(usable_exits(world, rows), 1.0, np.inf)
    (way_out,), (plan,), (walk,) = cheapest_exits(world, rows, weight, avoided, shortest_routes)
    refuge = best_refuge(world, i, party, avoided, depth=depth)
    if refuge and refuge[2] < walk:
        goal = point_goal_at(world, refuge[1].layer, *refuge[1].where)
        return goal, int(shortest_routes(world, rows, one(goal), avoided)[0][0]), refuge[2]
    return None if way_out == NONE else (int(way_out), int(plan), float(walk))


def end_transfer(world: World, j: int) -> None:
    """Let go of someone, wherever they are."""
    people, transfer = world.people, world.people_with(Transfer)[j]
    party = np.array([j, *transfer.handlers], np.int32)
    _halt(world, party)
    people.helping.role[party[1:]], people.helping.partner[party[1:]] = HelpingRole.DONE, NONE
    if not _is_safe(world, j):  # Otherwise the results say who brought them.
        people.helping.role[j], people.helping.partner[j] = HelpingRole.DONE, NONE
    world.take(j, Transfer)


def keep_parties_together(world: World) -> None:
    """Set each party's pace, and end any transfer that has lost its person or a handler."""
    people, p, flights = world.people, world.parameters.assistance, world.layout.flights
    bodies, near = people.bodies, people.perceptions.neighbours
    for j, transfer in [*world.people_with(Transfer).items()]:
        is_lost = people.persons.outcome[j] == Outcome.DEAD
        if is_lost or not all(_is_bringing(world, i, j) for i in transfer.handlers):
            end_transfer(world, j)
            continue
        party = np.array([j, *transfer.handlers], np.int32)
        followers = party[people.procedures.led_by[party] != NONE]
        if not len(followers):
            continue
        (head,), leaders = np.setdiff1d(party, followers), people.procedures.led_by[followers]
        pace = p.speed[transfer.aid]
        if transfer.aid == Aid.ESCORT:
            pace = min(pace, people.gaits.walk_speed[j])
        if (flight := bodies.flight[party].max()) != NONE and flights.steps[flight]:
            pace = p.stair_speed[transfer.aid] / math.hypot(1, flights.gradient[flight])
        apart = np.hypot(*(bodies.position[followers] - bodies.position[leaders]).T)
        usual = spacing_in_file(people, followers) + bodies.radius[j] - bodies.torso_radius[j]
        share = np.clip(2 - (apart - usual).max() / SLACK, 0, 1)
        people.procedures.pace[party] = 0.0
        people.procedures.pace[head] = max(pace * share, MIN_PACE)
        # The head does not step round the rest of the party.
        others = np.where(np.isin(near[head], party), NONE, near[head])
        near[head] = others[np.argsort(others == NONE, kind="stable")]


def _is_bringing(world: World, i: int, j: int) -> bool:
    tasks = world.component_of(i, Tasks)
    return bool(tasks and [(t.action, t.target) for t in tasks.pending[:1]] == [(Action.BRING, j)])


RULES = {
    Action.ASSIST: Rules(plan_assistance),
    Action.BRING: Rules(_plan_bring, _bring, _is_still_needed),
}
