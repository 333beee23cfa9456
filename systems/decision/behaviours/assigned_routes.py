"""Following the route that a level has assigned to someone with `via`."""

import math

import numpy as np

from components.arrays import NONE, Ints
from components.people.mind import Activity, Reason
from components.people.perception import News
from components.people.route import ARRIVAL_DISTANCE
from components.resources.assigned_routes import AssignedRoutes, ViaStep
from components.world import World
from systems.decision.behaviours.exit_choice import go_to_goal
from systems.decision.route_assignment import head_for, point_goal_at

PASSING_DISTANCE = 0.9  # m from a step, within which someone has passed it
CROWDED_PASSING_DISTANCE = 2.5  # m: the same, at a point that a crowd keeps them from
LANE_WIDTH = 0.6  # m between the spots along a wide door that people make for


def go_to_assigned_goal(world: World, rows: Ints) -> Ints:
    """Send people along their assigned route, and then to their assigned exit."""
    via = world.people.route_choices.via
    if not (via[rows] != NONE).any():
        return go_to_goal(world, rows)
    on_route = _follow_routes(world, rows[via[rows] != NONE])
    return np.append(on_route, go_to_goal(world, rows[via[rows] == NONE]))


def _follow_routes(world: World, rows: Ints) -> Ints:
    """Send people to the next step of their routes, and return those who have one.

    People skip a step that they cannot reach. Smoke or flames make them give up the whole route.
    """
    people, steps = world.people, world[AssignedRoutes].steps
    minds, via = people.minds, people.route_choices.via
    via[rows[people.perceptions.news[rows] >= int(News.WARNED_OF_SMOKE)]] = NONE
    for i in rows.tolist():
        if via[i] != NONE and _has_passed(world, i, steps[via[i]]):
            via[i] = steps[via[i]].next

    waiting = rows
    while len(waiting := waiting[via[waiting] != NONE]):
        goals = [_goal_on(world, i, steps[via[i]]) for i in waiting.tolist()]
        waiting = waiting[~head_for(world, waiting, np.array(goals, np.int32), Activity.OCCUPIED)]
        via[waiting] = [steps[n].next for n in via[waiting].tolist()]

    rows = rows[via[rows] != NONE]
    people.routes.onward[rows] = [steps[n].onward for n in via[rows].tolist()]
    minds.reason[rows] = Reason.VIA
    return np.asarray(rows)


def _has_passed(world: World, i: int, step: ViaStep) -> bool:
    """Return whether someone who is on their way to a step has got there."""
    people = world.people
    if not people.routes.onward[i]:  # They have been doing something else.
        return False
    if step.gate != NONE:
        crossed = people.route_choices.last_crossed[i] == step.gate
        return bool(crossed or people.routes.remaining[i] < ARRIVAL_DISTANCE + 0.1)
    crowded = people.minds.queued_time[i] > 1 and step.line[0] == step.line[1]
    at_opening = step.next != NONE and world[AssignedRoutes].steps[step.next].gate != NONE
    reach = CROWDED_PASSING_DISTANCE if crowded and not at_opening else PASSING_DISTANCE
    return bool(people.routes.remaining[i] < reach)


def _goal_on(world: World, i: int, step: ViaStep) -> int:
    """Return the goal for the spot along a step that is nearest to a person."""
    (x1, y1), (x2, y2) = step.line
    (x, y), width = world.people.bodies.position[i].tolist(), math.dist(*step.line)
    share, gaps = 0.5, int(width / LANE_WIDTH)
    if gaps:
        along = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / width**2
        share = round(min(max(along, 0.0), 1.0) * gaps) / gaps
    return point_goal_at(world, step.layer, x1 + share * (x2 - x1), y1 + share * (y2 - y1))
