"""Giving people routes to their goals, by what each believes of the doors."""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints, as_ints
from components.building.exits import Exit, window_exits
from components.building.floors import CLEARANCE
from components.building.venues import area_goal_count
from components.people.exposure import Exposures, Hazard
from components.people.mind import Activity, Minds
from components.people.perception import Perceptions
from components.people.route import LOST, Routes
from components.resources.layout import FIRST_GATE, RoutePlan
from components.world import World
from systems.core.kernels import kernel
from systems.core.queries import deterrent_of, deterring_hazard
from systems.spatial.routing.distance_fields import goal_at, plan_index_of, route_lengths
from systems.spatial.routing.many_barriers import (
    barriers_to_leave_out,
    find_barriers_on_routes,
    has_many_barriers,
)
from systems.spatial.walls import push_clear_of_walls

REROUTE_DISTANCE = 2.0  # m that someone must move before those going to them change course
DECISION_INTERVAL = 1.0  # s between the decisions of someone whose way is not settled


def nobody() -> Ints:
    """Return an empty array of rows."""
    return np.empty(0, np.int32)


def point_goal_at(world: World, layer: int, x: float, y: float) -> int:
    """Return the goal for a point, moved clear of walls so that someone could stand there."""
    layout = world.layout
    x, y, _ = push_clear_of_walls(layout.walls, layout.solid, layer, x, y, CLEARANCE + 0.01)
    return goal_at(layout, layer, x, y)


def avoided_gates(world: World, rows: Ints, min_hazard: Hazard | None = None) -> Bools:
    """Return the gates (doors, barriers and passages) that each person avoids.

    They avoid those that they believe to be shut, or to lead to fire.
    """
    shut, exposures = world.people.perceptions.believed_shut.take(rows, 0), world.people.exposures
    if world.air is None:
        return shut
    return np.asarray(
        shut | (exposures.gate_hazard[rows] >= (min_hazard or deterring_hazard(world, rows)))
    )


def avoided_exits(world: World, rows: Ints) -> Bools:
    """Return the exits that each person believes closed or cut off by fire, and all windows."""
    people, windows = world.people, window_exits(world.entities)
    avoided = np.empty((len(rows), len(windows)), np.bool_)
    _fill_avoided_exits(
        people.perceptions, people.minds, people.exposures, windows, as_ints(rows), avoided
    )
    return avoided


@kernel
def avoids_exit(
    senses: Perceptions, minds: Minds, exposures: Exposures, windows: Bools, i: int, e: int
) -> bool:
    is_cut_off = exposures.exit_hazard[i, e] >= deterrent_of(minds, exposures, i)
    return bool(senses.believed_closed[i, e] or windows[e] or is_cut_off)


@kernel
def _fill_avoided_exits(
    senses: Perceptions,
    minds: Minds,
    exposures: Exposures,
    windows: Bools,
    rows: Ints,
    avoided: Bools,
) -> None:
    for n, i in enumerate(rows):
        for e in range(len(windows)):
            avoided[n, e] = avoids_exit(senses, minds, exposures, windows, i, e)


def plan_routes(world: World, rows: Ints, goals: Ints, shut: Bools) -> tuple[Ints, Floats]:
    """Call `shortest_routes`, but keep to any detour that a person has chosen to avoid a queue.

    A group's members take their leader's detour. A detour that has been cut off is ignored.
    """
    people, rows, avoided = world.people, as_ints(rows), shut
    detour = np.empty_like(rows)
    has_detours = _find_detours(people.groups.leader, people.route_choices.detour, rows, detour)
    for n in np.flatnonzero(detour != NONE).tolist() if has_detours else ():
        plan = world.layout.plans[detour[n]]
        if plan.goal == goals[n] and plan.avoid:
            avoided = shut.copy() if avoided is shut else avoided
            avoided[n, plan.avoid] = True
    plans, walk = shortest_routes(world, rows, goals, avoided)
    if avoided is not shut and len(cut_off := np.flatnonzero(np.isinf(walk))):
        plans[cut_off], walk[cut_off] = shortest_routes(
            world, rows[cut_off], goals[cut_off], shut[cut_off]
        )
    return plans, walk


@kernel
def _find_detours(leader: Ints, detours: Ints, rows: Ints, found: Ints) -> bool:
    """Fill `found` with each person's detour or their leader's, and return whether there is any."""
    has_detours = False
    for n, i in enumerate(rows):
        found[n] = detours[i if leader[i] == NONE else leader[i]]
        has_detours |= found[n] != NONE
    return has_detours


def shortest_routes(world: World, rows: Ints, goals: Ints, shut: Bools) -> tuple[Ints, Floats]:
    """Return each person's `RoutePlan` index, and their walk in m, which is infinite if cut off."""
    if not has_many_barriers(world):
        return _routes_avoiding(world, rows, goals, shut)
    plans, walk = np.empty(len(rows), np.int32), np.empty(len(rows))
    who, left_out = np.arange(len(rows)), barriers_to_leave_out(world, shut)
    while len(who):
        avoided = shut[who] & ~left_out[:, FIRST_GATE:]
        plans[who], walk[who] = _routes_avoiding(world, rows[who], goals[who], avoided)
        met = find_barriers_on_routes(world, rows[who], plans[who], left_out)
        who, left_out = who[met], left_out[met]
    return plans, walk


def _routes_avoiding(world: World, rows: Ints, goals: Ints, shut: Bools) -> tuple[Ints, Floats]:
    layout, bodies, access = world.layout, world.people.bodies, world.people.routes.access
    keys = [*zip(goals.tolist(), _gates_by_row(shut), access.take(rows).tolist(), strict=True)]
    known = [*map(layout.plan_index.get, keys)]  # type: ignore[arg-type]
    if None in known:
        known = [plan_index_of(layout, RoutePlan(*key)) for key in keys]
    plans = np.array(known, np.int32)
    return plans, route_lengths(
        layout, plans, bodies.layer.take(rows), bodies.position.take(rows, 0)
    )


def _gates_by_row(shut: Bools) -> list[tuple[int, ...]]:
    """Return the gates that are flagged in each row. Most rows are alike, or empty."""
    if not np.count_nonzero(shut):
        return [()] * len(shut)
    rows = [*map(np.ndarray.tobytes, shut)]
    gates = {row: tuple(np.frombuffer(row, np.bool_).nonzero()[0].tolist()) for row in {*rows}}
    return [*map(gates.__getitem__, rows)]


def head_for(world: World, rows: Ints, goals: Ints, activity: Activity) -> Bools:
    """Send to their goal everyone who believes that they can get there, and return who does."""
    if not len(rows):
        return np.empty(0, np.bool_)
    plans, walk = plan_routes(world, rows, goals, avoided_gates(world, rows))
    reachable = np.isfinite(walk)
    follow_plans(world, rows, goals, plans, walk, activity, reachable)
    return reachable


def follow_plans(
    world: World,
    rows: Ints,
    goals: Ints,
    plans: Ints,
    walk: Floats,
    activity: Activity,
    goes: Bools | None = None,
) -> None:
    """Set people's goal, route plan and activity. A changed plan starts its route afresh.

    If `goes` is given, only those for whom it is set are changed.
    """
    _follow_plans(
        world.people.minds, world.people.routes, as_ints(rows), as_ints(goals), as_ints(plans),
        np.ascontiguousarray(walk, float), np.ones(len(rows), np.bool_) if goes is None else goes,
        int(activity), world.entities.count(Exit),
    )  # fmt: skip


@kernel
def _follow_plans(
    minds: Minds,
    routes: Routes,
    rows: Ints,
    goals: Ints,
    plans: Ints,
    walk: Floats,
    goes: Bools,
    activity: int,
    exits: int,
) -> None:
    knowingly = activity == Activity.LEAVING.value or activity == Activity.TRAPPED.value
    for n, i in enumerate(rows):
        if not goes[n]:
            continue
        if plans[n] != routes.plan[i]:
            routes.waypoint[i], routes.corner[i] = LOST, NONE
            routes.remaining[i], routes.viewpoint[i] = walk[n], NONE
        routes.plan[i], routes.goal[i], routes.onward[i] = plans[n], goals[n], 0.0
        minds.activity[i] = activity
        minds.exit[i] = goals[n] if knowingly and goals[n] < exits else NONE


def stand_still(world: World, rows: Ints, activity: Activity) -> None:
    """Take away people's goal and route, and give them an activity."""
    if len(rows):
        none = np.full(len(rows), NONE, np.int32)
        follow_plans(world, rows, none, none, np.full(len(rows), np.inf), activity)


def goal_near(world: World, i: int, layer: int, x: float, y: float) -> int:
    """Return a goal for a point, keeping person i's present goal if that is near enough."""
    goals, routes = world.layout.goals, world.people.routes
    goal = int(routes.goal[i])
    near = goal >= area_goal_count(world.entities) and math.dist(
        goals.bounds[goal, :2], (x, y)
    ) < min(REROUTE_DISTANCE, routes.remaining[i] / 2 + 0.1)
    return goal if near and goals.layer[goal] == layer else point_goal_at(world, layer, x, y)


def go_to_place(world: World, i: int, layer: int, x: float, y: float) -> bool:
    """Send one person to a point, and return whether they believe that they can get there."""
    row, goal = np.array([[i], [goal_near(world, i, layer, x, y)]], np.int32)
    return bool(head_for(world, row, goal, Activity.OCCUPIED)[0])
