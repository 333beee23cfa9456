"""Walking to the place of a task."""

import math

import numpy as np

from components.arrays import NONE
from components.people.mind import Activity
from components.people.perception import News
from components.people.tasks import Tasks
from components.registry import Place
from components.world import World
from systems.decision.route_assignment import head_for, point_goal_at
from systems.decision.tasks.rules import Status, one
from systems.spatial.walls import is_clear

MIN_PROGRESS = 0.3  # m nearer that counts as progress
NEAR_ENOUGH = 0.8  # m beyond a task's reach, from which someone who is held up does it anyway
HELD_UP_TIME = 2.0  # s


def walk_to(world: World, i: int, tasks: Tasks, place: Place, reach: float) -> Status:
    """Keep someone walking to a place. It fails if they know no way, or get no nearer for long."""
    people, layout = world.people, world.layout
    bodies, routes, senses = people.bodies, people.routes, people.perceptions
    goal = point_goal_at(world, place.layer, *place.where)
    (x, y), (dx, dy) = bodies.position[i], layout.goals.bounds[goal, :2] - bodies.position[i]
    stalled_for = note_progress(
        world, tasks, float(routes.remaining[i]) if routes.goal[i] == goal else math.inf
    )
    if (
        bodies.layer[i] == place.layer
        and math.hypot(dx, dy) < reach + NEAR_ENOUGH * (stalled_for > HELD_UP_TIME)
        and is_clear(layout.walls, layout.opaque, place.layer, x, y, dx, dy, 0.0)
    ):
        return Status.DONE
    if senses.news[i] >= News.SMOKE_AHEAD and senses.news_subject[i] == NONE:
        return Status.FAILED  # No door lies between them and the fire, so no route avoids it.
    if routes.goal[i] != goal or routes.plan[i] == NONE or senses.news[i] > News.PROMPT:
        if senses.news[i] >= News.GATE_SHUT:  # The way round is longer.
            tasks.restart()
        if not head_for(world, one(i), np.array([goal], np.int32), Activity.OCCUPIED)[0]:
            return Status.FAILED
    is_queuing = people.minds.queued_time[i] > 0 or routes.in_lift[i]
    patience = world.parameters.tasks.patience * (4 if is_queuing else 1)
    return Status.FAILED if stalled_for > patience else Status.RUNNING


def note_progress(world: World, tasks: Tasks, remaining: float) -> float:
    """Note how many m someone has left to go, and return the s since they last got nearer."""
    if remaining < tasks.closest - MIN_PROGRESS or math.isinf(tasks.progress_at):
        tasks.closest, tasks.progress_at = remaining, world.time
    return world.time - tasks.progress_at
