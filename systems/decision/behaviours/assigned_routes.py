"""Following the route that a level has assigned to someone with `via`."""

import math
from functools import partial

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.building.exits import Exit
from components.people.mind import Activity, Reason
from components.people.perception import News
from components.people.route import ARRIVAL_DISTANCE
from components.resources.assigned_routes import AssignedRoutes, ViaLine, ViaStep
from components.world import World
from systems.decision.behaviours.exit_choice import go_to_goal, usable_exits
from systems.decision.exit_costs import best_routes
from systems.decision.route_assignment import (
    avoided_gates,
    follow_plans,
    plan_routes,
    point_goal_at,
)
from systems.spatial.openings.tracing import trace_routes_of
from systems.state_changes.assigned_routes import abandon_routes

PASSING_DISTANCE = 0.9  # m from a point, within which someone has passed it
CROWDED_PASSING_DISTANCE = 2.5  # m: the same, for someone whom a crowd holds up
LANE_WIDTH = 0.6  # m between the spots along a wide door that people make for


def go_to_assigned_goal(world: World, rows: Ints) -> Ints:
    """Send people along their assigned route, and then to their assigned exit.

    People skip a step that they cannot reach. Smoke or flames make them give up the whole route.
    """
    people, steps = world.people, world[AssignedRoutes].steps
    via = people.route_choices.via
    if not len(waiting := rows[via[rows] != NONE]):
        return go_to_goal(world, rows)
    abandon_routes(people, waiting[people.perceptions.news[waiting] >= int(News.WARNED_OF_SMOKE)])

    finished = [
        i for i in waiting.tolist() if via[i] != NONE and _has_passed(world, i, steps[via[i]])
    ]
    _advance(world, np.array(finished, np.int32))
    while len(waiting := waiting[via[waiting] != NONE]):
        waiting = _head_for_steps(world, waiting)
        _advance(world, waiting)
    on_route = rows[via[rows] != NONE]
    people.minds.reason[on_route] = Reason.VIA
    return np.append(on_route, go_to_goal(world, rows[via[rows] == NONE]))


def _advance(world: World, rows: Ints) -> None:
    choices, steps = world.people.route_choices, world[AssignedRoutes].steps
    choices.via[rows] = [steps[n].next for n in choices.via[rows].tolist()]
    choices.via_gate[rows] = NONE
    choices.via_crossed[rows] = choices.via_strayed[rows] = False


def _has_passed(world: World, i: int, step: ViaStep) -> bool:
    """Return whether someone has come through a step's door or stair, or got to its point."""
    people = world.people
    if step.gate != NONE:
        return bool(people.route_choices.via_crossed[i])
    reach = CROWDED_PASSING_DISTANCE if people.minds.queued_time[i] > 1 else PASSING_DISTANCE
    is_goal = people.routes.goal[i] == _goal_on(world, i, step.beyond)
    return bool(is_goal and people.routes.remaining[i] < reach)


def _head_for_steps(world: World, rows: Ints) -> Ints:
    """Send people to the next step of their routes, and return those who cannot reach it.

    Each makes for the furthest goal whose own shortest route passes the step's door or stair. So a
    queue there moves just as it would if they had chosen that way themselves.
    """
    people, all_steps = world.people, world[AssignedRoutes].steps
    steps = {i: all_steps[people.route_choices.via[i]] for i in rows.tolist()}
    people.route_choices.via_gate[rows] = [step.gate for step in steps.values()]
    is_last = [step.next == NONE and step.gate != NONE for step in steps.values()]
    last = rows[np.array(is_last, np.bool_)]

    assigned = people.minds.assigned_exit[last, None]
    options = usable_exits(world, last)
    options &= (assigned == NONE) | (assigned == np.arange(options.shape[1]))
    way_out, plan, walk = best_routes(world, last, options, avoided_gates(world, last))
    out = _passes_gate(world, last, plan, walk)
    follow_plans(world, last[out], way_out[out], plan[out], walk[out], Activity.LEAVING)

    rows = np.setdiff1d(rows, last[out])
    rows, past = _head_through(world, rows, [steps[i].beyond for i in rows.tolist()])
    return np.append(past, _approach(world, rows, [steps[i].before for i in rows.tolist()]))


def _head_through(world: World, rows: Ints, lines: list[ViaLine]) -> tuple[Ints, Ints]:
    """Send people to the lines beyond their gates, if that takes them through.

    Return the rest in two sets: those who are short of their gate, and those who are past it
    because a crowd has swept them through another.
    """
    goals = _goals_on(world, rows, lines)
    plan, walk = plan_routes(world, rows, goals, avoided_gates(world, rows))
    goes = _passes_gate(world, rows, plan, walk)
    past = ~goes & np.isfinite(walk) & world.people.route_choices.via_strayed[rows]
    past[past] = _gates_on(world, rows[past], plan[past])[:, 0] < 0
    _follow(world, rows, lines, goals, plan, walk, goes)
    return rows[~goes & ~past], rows[past]


def _approach(world: World, rows: Ints, lines: list[ViaLine]) -> Ints:
    """Send people to the lines in front of their gates, and return those who should skip them."""
    choices, avoided = world.people.route_choices, avoided_gates(world, rows)
    own_gate = np.arange(avoided.shape[1]) == choices.via_gate[rows, None]
    goals = _goals_on(world, rows, lines)
    plan, walk = plan_routes(world, rows, goals, avoided | own_gate)
    # Someone who is at the gate, and still has no way through it, never will have.
    goes = (own_gate & ~avoided).any(axis=1) & np.isfinite(walk) & (walk > ARRIVAL_DISTANCE)
    return _follow(world, rows, lines, goals, plan, walk, goes)


def _follow(
    world: World,
    rows: Ints,
    lines: list[ViaLine],
    goals: Ints,
    plan: Ints,
    walk: Floats,
    goes: Bools,
) -> Ints:
    """Give their routes to the people for whom `goes` is set, and return the others."""
    follow_plans(world, rows[goes], goals[goes], plan[goes], walk[goes], Activity.OCCUPIED)
    world.people.routes.onward[rows[goes]] = np.array([line.onward for line in lines])[goes]
    return np.asarray(rows[~goes])


def _passes_gate(world: World, rows: Ints, plans: Ints, walk: Floats) -> Bools:
    """Return whether each person's route exists, and passes their step's gate if it has one."""
    gate, passes = world.people.route_choices.via_gate[rows], np.isfinite(walk)
    traced = passes & (gate != NONE)
    passed = _gates_on(world, rows[traced], plans[traced])
    passes[traced] = (passed == gate[traced, None]).any(axis=1)
    return passes


def _gates_on(world: World, rows: Ints, plans: Ints) -> Ints:
    """Return the gates on each person's route in order, padded with negative numbers."""
    return trace_routes_of(world, rows, plans).opening - world.entities.count(Exit)


def _goals_on(world: World, rows: Ints, lines: list[ViaLine]) -> Ints:
    return np.array([*map(partial(_goal_on, world), rows.tolist(), lines)], np.int32)


def _goal_on(world: World, i: int, line: ViaLine) -> int:
    """Return the goal for the spot along a line that is nearest to a person."""
    (x1, y1), (x2, y2) = line.ends
    (x, y), width = world.people.bodies.position[i].tolist(), math.dist(*line.ends)
    share, gaps = 0.5, int(width / LANE_WIDTH)
    if gaps:
        along = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / width**2
        share = round(min(max(along, 0.0), 1.0) * gaps) / gaps
    return point_goal_at(world, line.layer, x1 + share * (x2 - x1), y1 + share * (y2 - y1))
