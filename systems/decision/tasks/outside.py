"""Tasks at the doors and the assembly point: guard, report, call the roll, and go back in."""

import math

import numpy as np
import shapely

from components.arrays import NONE
from components.building.exits import Exit
from components.building.gates import Gate, Handle, Shut
from components.building.zones import LeadsToAssembly, Zone
from components.people.mind import Activity
from components.people.perception import News
from components.people.person import Outcome
from components.people.procedure import GoesBack
from components.people.tables import reported_outcomes
from components.people.tasks import AFTER_LEAVING, Action, Task, Tasks
from components.registry import Place
from components.world import World
from systems.core.random_draws import Purpose, uniforms
from systems.decision.tasks.rooms import sides_of
from systems.decision.tasks.rules import (
    Rules,
    Status,
    log_task,
    mark_task,
    nearest,
    one,
    place_of,
    planned,
    tasks_of,
)
from systems.state_changes.knowledge import give_news

GATHERING_TIME = 10.0  # s that someone who has gone back spends on their belongings
THRESHOLD_DISTANCE = 0.3  # m from an exit's area, at which someone who goes back is inside again


def _plan_guard(world: World, i: int, task: Task) -> list[Task]:
    sides = [task.place] if task.place else sides_of(world, task.target)
    return [planned(task, sides[nearest(world, i, sides) or 0], world.parameters.tasks.guard_time)]


def _turn_people_away(world: World, i: int, task: Task) -> Status:
    """Stop whoever comes by to go back in. If the guarded door is shut, warn everyone off it."""
    people, entities = world.people, world.entities
    if math.isinf(tasks_of(world, i).working_since):
        return Status.RUNNING
    rows = people.inside()
    distance = np.hypot(*(people.bodies.position[rows] - people.bodies.position[i]).T)
    near = (distance < world.parameters.tasks.guard_range) & (
        people.bodies.layer[rows] == people.bodies.layer[i]
    )
    door = NONE if task.target == NONE else entities.nth(Gate, task.target)
    for j in rows[near & (rows != i)].tolist():
        tasks, zone = world.component_of(j, Tasks), people.procedures.assembly[j]
        if tasks and zone != NONE and tasks.pending[0].action == Action.GO_BACK:
            point = entities.all(Zone)[zone]
            tasks.pending[:] = [
                Task(Action.GO, place=Place(point.floor, point.spots[j % len(point.spots)]))
            ]
            tasks.restart()
            log_task(world, j, Action.GO_BACK, NONE, succeeded=False)
            mark_task(world, i, f"Person {i + 1} stops person {j + 1} from going back in")
        elif (
            entities.has(door, Shut)
            and entities.has(door, Handle)
            and not people.perceptions.believed_shut[j, task.target]
        ):
            people.perceptions.believed_shut[j, task.target] = True
            give_news(people.perceptions, j, News.WARNED_OF_GATE.value, task.target)
    return Status.RUNNING


def _finish_roll_call(world: World, i: int, task: Task) -> Status:
    """Wait for as long as people are still coming out, and then count them."""
    last_out = np.nanmax(world.people.persons.left, initial=0)
    is_anyone_inside = (reported_outcomes(world.people) == int(Outcome.INSIDE)).any()
    if is_anyone_inside and world.time < last_out + (task.seconds or 0):
        return Status.RUNNING
    return call_the_roll(world, i, task)


def call_the_roll(world: World, i: int, task: Task) -> Status:
    """Count who is missing. That includes anyone who has left, but has not come to be counted."""
    people = world.people
    outcomes, elsewhere = reported_outcomes(people), np.zeros(len(people), np.bool_)
    if world.entities.count(LeadsToAssembly):
        elsewhere = ~world.entities.flags(Exit, LeadsToAssembly)[people.persons.exit]
    missing = ((outcomes != int(Outcome.ESCAPED)) | elsewhere) & (outcomes != int(Outcome.DUE))
    count = int(missing.sum())
    log_task(world, i, Action.ROLL_CALL, count, succeeded=True)
    mark_task(world, i, f"Roll call: {count:,} missing" if count else "Roll call: all are present")
    return Status.NEEDLESS


def start_going_back(world: World) -> None:
    """Set off each person who means to go back in, after a while at the assembly point."""
    people = world.people
    for i, wish in [*world.people_with(GoesBack).items()]:
        if people.persons.outcome[i] != Outcome.INSIDE:
            world.take(i, GoesBack)
        elif people.minds.activity[i] == Activity.ASSEMBLED and math.isinf(wish.at):
            draw = uniforms(people.persons.key[one(i)], Purpose.ASSEMBLY, 1).item()
            wish.at = world.time + (1 + draw) / 2 * world.parameters.tasks.going_back_delay
        elif world.time >= wish.at and not world.component_of(i, Tasks):
            world.take(i, GoesBack)
            world.give(
                i, Tasks([planned(Task(Action.GO_BACK), wish.to, GATHERING_TIME, reach=1.0)])
            )


def note_reentry(world: World, i: int, task: Task) -> None:
    """Count someone from the assembly point as inside again, once a task takes them to an exit."""
    people, here = world.people, place_of(world, i)
    is_sent_in = task.is_order and task.action not in (Action.GUARD, *AFTER_LEAVING)
    if not (is_sent_in or task.action == Action.GO_BACK):
        return
    areas = [e.area for e in world.entities.all(Exit) if e.floor == here.layer]
    if shapely.dwithin(areas, shapely.Point(here.where), THRESHOLD_DISTANCE).any():
        people.procedures.assembly[i] = people.persons.exit[i] = NONE
        people.persons.left[i] = math.nan
        log_task(world, i, Action.GO_BACK, NONE, succeeded=True)
        mark_task(world, i, f"Person {i + 1} goes back in")


RULES = {
    Action.GUARD: Rules(_plan_guard, watch=_turn_people_away),
    Action.REPORT: Rules(
        lambda world, i, task: [planned(task, None, world.parameters.tasks.report_time)]
    ),
    Action.ROLL_CALL: Rules(
        lambda world, i, task: [planned(task, None, world.parameters.tasks.roll_call_time)],
        _finish_roll_call,
    ),
    Action.GO_BACK: Rules(),
}
