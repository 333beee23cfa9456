"""The tasks that people take on unasked, and the waiting of those who cannot leave unaided."""

import math

import numpy as np

from components.arrays import Ints
from components.building.alarms import AlarmState, CallPoint, Sounder
from components.building.exits import Exit, Window
from components.building.lifts import Lift
from components.building.zones import usable_refuges
from components.people.behaviour import Behaviour
from components.people.mind import Activity
from components.people.perception import Cue
from components.people.procedure import Transfer
from components.people.tables import is_stranded
from components.people.tasks import Action, Task, TaskLog, Tasks
from components.world import World
from systems.decision.route_assignment import avoided_gates
from systems.decision.tasks.fire_response import call_point_places
from systems.decision.tasks.refuges import best_refuge
from systems.decision.tasks.rules import nearest, one


def await_help(world: World, rows: Ints) -> None:
    """Let those in need who know of the emergency wait for staff, or shelter where they are."""
    people = world.people
    rows = rows[
        (people.procedures.need[rows] > 0) & np.isfinite(people.perceptions.alerted_at[rows])
    ]
    if len(rows := rows[~np.isin(rows, [*world.people_with(Transfer)])]):
        is_sheltered = np.isfinite(people.procedures.sheltered_at[rows])
        people.minds.activity[rows] = np.where(is_sheltered, Activity.SHELTERING, Activity.TRAPPED)
        people.minds.behaviour[rows] = Behaviour.WAIT


def volunteer_to_raise_alarm(world: World, rows: Ints) -> None:
    """Send someone who has found a fire to a call point nearby, if no alarm is ringing.

    Staff whose procedure is to wait do not go. A drill gives them that one, so that its player
    decides.
    """
    people, entities = world.people, world.entities
    if (
        not entities.count(CallPoint)
        or entities.count(Sounder)
        or world[AlarmState].evacuates_at <= world.time
    ):
        return
    senses, everyone = people.perceptions, world.people_with(Tasks)
    if any(
        t.pending[0].action == Action.RAISE_ALARM and people.procedures.busy[i]
        for i, t in everyone.items()
    ):
        return
    able = np.isin(senses.cue[rows], (Cue.FIRE, Cue.SMOKE)) & ~people.procedures.busy[rows]
    able &= senses.alerted_at[rows] + people.minds.premovement[rows] <= world.time + 1e-9
    tried = [record.row for record in world[TaskLog].records if record.action == Action.RAISE_ALARM]
    waiting = [i for i, tasks in everyone.items() if tasks.pending[0].action == Action.WAIT]
    for i in rows[able & ~people.groups.child[rows] & ~np.isin(rows, tried + waiting)].tolist():
        if (
            nearest(world, i, call_point_places(world), world.parameters.tasks.call_point_range)
            is not None
        ):
            _do_first(world, i, Task(Action.RAISE_ALARM))
            return


def make_for_refuge(world: World, rows: Ints) -> None:
    """Send wheelchair users with no way out to a refuge. Signs show it even to a stranger."""
    people, entities = world.people, world.entities
    rows = rows[people.bodies.wheelchair[rows] & ~people.procedures.busy[rows]]
    if not len(rows) or not usable_refuges(entities):
        return
    floors_with_way = [way_out.floor for way_out in entities.all(Exit, without=Window)]
    floors_with_way += [floor for lift in entities.all(Lift) for floor in lift.doors]
    floors_with_way += [
        f for stair in world.building.stairs if stair.kind == "ramp" for f in stair.floors
    ]
    has_none = (people.minds.activity[rows] == int(Activity.SEARCHING)) & ~np.isin(
        people.bodies.floor[rows], floors_with_way
    )
    for i in rows[has_none | is_stranded(people, rows)].tolist():
        if best_refuge(world, i, one(i), avoided_gates(world, one(i))):
            people.groups.complies[i], people.groups.speed_limit[i] = False, math.inf
            _do_first(world, i, Task(Action.SHELTER))


def _do_first(world: World, i: int, task: Task) -> None:
    if (tasks := world.component_of(i, Tasks)) is None:
        world.give(i, tasks := Tasks([]))
    tasks.pending.insert(0, task)
    tasks.restart()
