"""Choosing a place in a refuge, and sheltering there."""

import math

import numpy as np
import shapely

from components.arrays import NONE, Bools, Floats, Ints
from components.building.exits import Exit
from components.building.gates import Gate
from components.building.openings import Opening
from components.building.zones import Zone, usable_refuges
from components.people.behaviour import Duty
from components.people.mind import Activity
from components.people.tasks import Action, Task
from components.registry import Place
from components.world import World
from systems.decision.route_assignment import avoided_gates, point_goal_at, shortest_routes
from systems.decision.tasks.rules import Rules, Status, one, planned, tasks_of

DOOR_CLEARANCE = 3.0  # m from a refuge's doors and stairs that people would like to be left at
WALL_PREFERENCE = 3.0  # m further that someone walks, for a place 1 m nearer to the refuge's edge
ELBOW_ROOM = 0.45  # m from someone's outline to the next person's centre
STALL_TIME = 3.0  # s for which someone is held up inside a refuge, before they stop where they are


def best_refuge(
    world: World, i: int, party: Ints, avoided: Bools, only: int = NONE, depth: float = 0.0
) -> tuple[int, Place, float] | None:
    """Return the nearest refuge that person i can reach, a free place in it, and the walk in m.

    `party` is everyone who goes along, and `avoided` the gates that they keep clear of. A place is
    `depth` m further in, to leave room for what trails behind, if the refuge is large enough.
    """
    best = None
    for n, refuge in usable_refuges(world.entities).items():
        if only in (NONE, n):
            place = _free_place(world, i, refuge, party, depth)
            goal = np.array([point_goal_at(world, place.layer, *place.where)], np.int32)
            walk = float(shortest_routes(world, one(i), goal, avoided)[1][0])
            if walk < (best[2] if best else math.inf):
                best = n, place, walk
    return best


def _free_place(world: World, i: int, refuge: Zone, party: Ints, depth: float) -> Place:
    """Return a place in a refuge that is clear of its ways in, and of other people."""
    spots, here = np.array(refuge.spots), world.people.bodies.position[i]
    points, distance = shapely.points(spots), np.hypot(*(spots - here).T)
    to_edge = shapely.distance(points, shapely.boundary(refuge.area))
    # The handler at the head of a bed needs room to get back round it.
    cost = distance + (10 * np.maximum(depth - to_edge, 0) if depth else WALL_PREFERENCE * to_edge)
    ways = [
        gate.line for gate in world.entities.all(Gate, having=Opening) if gate.floor == refuge.floor
    ]
    if ways:
        to_door = shapely.distance(points, shapely.MultiLineString(ways))
        cost += 10 * np.maximum(DOOR_CLEARANCE + depth / 2 - to_door, 0)
    taken, radii = _taken_places(world, refuge, party)
    room = np.linalg.norm(spots[:, None] - taken, axis=2) - radii
    cost += 1e3 * np.maximum(ELBOW_ROOM + depth / 2 - room.min(axis=1, initial=np.inf), 0) + 1e2 * (
        distance < depth
    )
    return Place(refuge.floor, refuge.spots[int(cost.argmin())])


def _taken_places(world: World, refuge: Zone, party: Ints) -> tuple[Floats, Floats]:
    """Return where others are staying in a refuge or are bound for, and the radius of each."""
    people, goals = world.people, world.layout.goals
    rows = np.setdiff1d(np.flatnonzero(people.procedures.busy), party)
    goal = people.routes.goal[rows]
    staying = rows[np.isfinite(people.procedures.sheltered_at[rows]) & (goal == NONE)]
    staying = staying[people.bodies.layer[staying] == refuge.floor]
    is_bound = (goal >= world.entities.count(Exit)) & (goals.layer[goal] == refuge.floor)
    places = np.vstack([people.bodies.position[staying], goals.bounds[goal[is_bound], :2]])
    return places, people.bodies.radius[np.append(staying, rows[is_bound])]


def _plan_shelter(world: World, i: int, task: Task) -> list[Task]:
    found = best_refuge(world, i, one(i), avoided_gates(world, one(i)), task.target)
    if found is None:
        return []
    return [
        planned(Task(Action.SHELTER, found[0], is_order=task.is_order), found[1], 0.0, reach=0.45)
    ]


def _watch_refuge(world: World, i: int, task: Task) -> Status:
    """Give up a refuge that is no longer safe, and stop short in one that is crowded."""
    if task.target not in usable_refuges(world.entities):
        return Status.FAILED
    tasks, is_inside = tasks_of(world, i), math.isfinite(world.people.procedures.sheltered_at[i])
    if math.isinf(tasks.working_since):
        if is_inside and world.time - tasks.progress_at > STALL_TIME:
            tasks.working_since = world.time
    elif not is_inside:  # They have been jostled out of it.
        tasks.restart()
    return Status.RUNNING


def _stay(world: World, i: int, task: Task) -> Status:
    if math.isfinite(world.people.procedures.sheltered_at[i]):
        world.people.minds.activity[i] = Activity.SHELTERING
    return Status.RUNNING


def _try_another(world: World, i: int, task: Task) -> list[Task]:
    """When a refuge is lost, look for another. Staff who assist first move the others again."""
    if task.target in usable_refuges(world.entities):
        return []
    return [Task(Action.ASSIST if world.people.minds.duty[i] == Duty.ASSIST else Action.SHELTER)]


RULES = {Action.SHELTER: Rules(_plan_shelter, _stay, _watch_refuge, _try_another)}
