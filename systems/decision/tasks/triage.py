"""Whom a member of staff who assists goes for next: the person in most danger."""

from collections import Counter, defaultdict

import numpy as np

from components.arrays import NONE, Ints
from components.building.alarms import Sounder
from components.building.equipment import EquipmentKind
from components.building.zones import Zone, is_in_zone
from components.people.injury import Harm
from components.people.procedure import Aid, Transfer
from components.people.tables import is_stranded
from components.people.tasks import Action, Task, TaskLog, Tasks
from components.world import World
from systems.decision.route_assignment import point_goal_at, shortest_routes
from systems.decision.tasks.equipment import plan_fetch
from systems.decision.tasks.rules import place_of, tasks_of

RETHINK_TIME = 3.0  # s that staff wait, while those left are all in hand or are standing by
RETRY_TIME = 30.0  # s after giving up on someone, before trying again
MAX_ATTEMPTS = 3


def plan_assistance(world: World, i: int, task: Task) -> list[Task]:
    """Bring the next person, and come back to this task. At the end, stay with the sheltered."""
    p, failures = world.parameters.assistance, _failed_attempts(world, i)
    waiting = _people_waiting(world, task)
    waiting = waiting[[len(failures[j]) < MAX_ATTEMPTS for j in waiting.tolist()]]
    called = _in_alarm_zones(world, waiting)
    called = called[
        [max(failures[j], default=-RETRY_TIME) <= world.time - RETRY_TIME for j in called.tolist()]
    ]
    coming, colleagues = Counter[int](), 0
    for j, tasks in world.people_with(Tasks).items():
        coming.update(t.target for t in tasks.pending if t.action == Action.BRING and j != i)
        colleagues += j != i and any(
            t.action in (Action.ASSIST, Action.BRING) for t in tasks.pending
        )
    senses = world.people.perceptions
    has_chair = plan_fetch(world, i, EquipmentKind.CHAIR) is not None
    for j in sorted(_by_danger(world, i, called).tolist(), key=lambda j: not coming[j]):
        aid = aid_for(world, j)
        if coming[j] < p.handlers[aid] <= 1 + colleagues and (
            has_chair or not lacks_chair(world, j)
        ):
            if failures[j]:  # What was shut may have been opened since.
                senses.believed_shut[i] = senses.believed_closed[i] = False
            return [Task(Action.BRING, j), task]
    if len(called) < len(waiting) or any(coming[j] for j in called.tolist()):
        return [Task(Action.WAIT, seconds=RETHINK_TIME), task]
    procedures = world.people.procedures
    if np.isfinite(procedures.sheltered_at[procedures.need > 0]).any():
        return [Task(Action.SHELTER)]
    return []


def _failed_attempts(world: World, i: int) -> defaultdict[int, list[float]]:
    """Return the times at which person i has given up on bringing each of the others."""
    failures = defaultdict(list)
    for record in world[TaskLog].records:
        if record.row == i and record.action == Action.BRING and not record.succeeded:
            failures[record.target].append(record.time)
    return failures


def _people_waiting(world: World, task: Task) -> Ints:
    """Return those in need who are not safe yet, and who are in the zone that a task names."""
    people, rows = world.people, world.people.inside()
    rows = rows[(people.procedures.need[rows] > 0) | is_stranded(people, rows)]
    is_in_hand = np.isin(rows, [*world.people_with(Transfer)])
    rows = rows[is_in_hand | np.isnan(people.procedures.sheltered_at[rows])]
    rows = rows[people.procedures.handed_over_at[rows] == NONE]
    if task.target != NONE:
        zone = world.entities.all(Zone)[task.target]
        rows = rows[is_in_zone(zone, people.bodies.floor[rows], people.bodies.position[rows])]
    return np.asarray(rows)


def _in_alarm_zones(world: World, rows: Ints) -> Ints:
    """Return those of some people who are to leave now, rather than stand by."""
    sounders, bodies = world.entities.all(Sounder), world.people.bodies
    if not sounders or not all(sounder.zones for sounder in sounders):
        return rows
    leaves = np.isin(rows, [*world.people_with(Transfer)])
    for n in {n for sounder in sounders for n in sounder.zones}:
        leaves |= is_in_zone(world.entities.all(Zone)[n], bodies.floor[rows], bodies.position[rows])
    return np.asarray(rows[leaves])


def _by_danger(world: World, i: int, rows: Ints) -> Ints:
    """Sort people by their walk from the fire or, if person i does not know where it is, from i."""
    if not len(rows):
        return rows
    place = tasks_of(world, i).fire or place_of(world, i)
    goals = np.full(len(rows), point_goal_at(world, place.layer, *place.where), np.int32)
    nothing_shut = np.zeros_like(world.people.perceptions.believed_shut[rows])
    return np.asarray(
        rows[np.argsort(shortest_routes(world, rows, goals, nothing_shut)[1], kind="stable")]
    )


def aid_for(world: World, j: int) -> Aid:
    """Return how someone is to be moved, as far as can be told before looking for a route."""
    people = world.people
    if people.procedures.aid[j]:
        return Aid(people.procedures.aid[j])
    cannot_walk = people.injuries.harm[j] == Harm.SEVERE or people.bodies.wheelchair[j]
    return Aid.CHAIR if cannot_walk else Aid(max(people.procedures.need[j], Aid.ESCORT))


def lacks_chair(world: World, j: int) -> bool:
    """Return whether staff must bring a chair for someone."""
    return aid_for(world, j) == Aid.CHAIR and not world.people.procedures.aid[j]
