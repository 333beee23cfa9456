"""Distance fields: how far each waypoint (a corner at which routes bend) is from a goal.

Each field is for one route plan: a goal, and the doors and barriers that are believed shut.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints, Point, as_ints
from components.building.floors import CLEARANCE
from components.people.route import AT_GOAL, LOST, Access
from components.resources.layout import (
    FIRST_GATE,
    NO_WHEELS,
    DistanceFields,
    FieldCache,
    Layout,
    Outlines,
    PointGoal,
    RoutePlan,
    Walls,
    Waypoints,
)
from systems.core.kernels import kernel
from systems.core.threads import parallel_slices
from systems.spatial.geometry import length, towards
from systems.spatial.routing.dijkstra import INWARD, is_in_use, propagate_distances
from systems.spatial.routing.waypoints import is_taut
from systems.spatial.walls import blocking_segment, can_walk, opposing_one_way, push_clear_of_walls

MIN_WAYPOINTS_PER_THREAD = 1000  # summed over the fields that one thread is given
SPARE_COLUMNS = 64
MAX_ENTRIES = 8_000_000  # about 100 MB of fields; beyond it, all are dropped and rebuilt


def empty_cache(owners: int, waypoints: int) -> FieldCache:
    """Return a cache of no fields yet, with columns to spare for barriers that may be put up."""
    columns = (count + count // 8 + SPARE_COLUMNS for count in (owners, waypoints))
    return FieldCache(_empty_fields(0, *columns), np.zeros(0, np.int32))


def _empty_fields(slots: int, owners: int, waypoints: int) -> DistanceFields:
    return DistanceFields(
        np.zeros(slots, np.int32),
        np.zeros((slots, owners), np.bool_),
        np.zeros((slots, waypoints)),
        np.zeros((slots, waypoints), np.int32),
    )


def plan_index_of(layout: Layout, plan: RoutePlan) -> int:
    """Return the index of a route plan in the layout, adding the plan if it is new."""
    if plan not in layout.plan_index:
        layout.plan_index[plan] = len(layout.plans)
        layout.plans.append(plan)
    return layout.plan_index[plan]


def goal_at(layout: Layout, layer: int, x: float, y: float) -> int:
    """Return the index of the goal at a point, adding it if new. A body must fit at the point."""
    if (layer, x, y) not in layout.point_goal_index:
        add_point_goals(layout, [(layer, x, y)])
    return layout.point_goal_index[layer, x, y]


def add_point_goals(layout: Layout, spots: Sequence[tuple[int, float, float]]) -> None:
    """Add goals that are not exits, each given as its layer, x and y."""
    goals, table = layout.goals, np.array(spots).reshape(-1, 3)
    layout.point_goals += map(PointGoal._make, spots)
    layout.point_goal_index |= {spot: len(goals.layer) + n for n, spot in enumerate(spots)}
    points = np.tile(table[:, 1:], 2)
    layout.goals = Outlines(
        segment=np.vstack([goals.segment, points]),
        start=np.append(
            goals.start, goals.start[-1] + np.arange(1, len(spots) + 1, dtype=np.int32)
        ),
        layer=np.append(goals.layer, table[:, 0].astype(np.int32)),
        bounds=np.vstack([goals.bounds, points]),
    )


def drop_fields(layout: Layout) -> Layout:
    """Forget a layout's distance fields, and return it. They are worked out again when needed."""
    layout.field_cache = empty_cache(len(layout.solid), len(layout.waypoints.layer))
    return layout


def slots_by_plan(layout: Layout, plans: Ints) -> Ints:
    """Compute any missing fields of some plans, and return each plan's row in `layout.fields`.

    These rows (slots) are valid only until the next call. `plans` may hold NONE.
    """
    if not _have_slots(layout.field_cache.slots, plans):
        _compute_fields(layout, np.unique(plans[plans != NONE]))
    return layout.field_cache.slots


@kernel
def _have_slots(slots: Ints, plans: Ints) -> bool:
    is_missing = False
    for plan in plans:
        is_missing |= plan >= len(slots) or (plan != NONE and slots[plan] == NONE)
    return not is_missing


def _compute_fields(layout: Layout, plans: Ints) -> None:
    """Give a slot and a field to each of some route plans that lacks them."""
    waypoints, used = (
        layout.fields.distance.shape[1],
        int(layout.field_cache.slots.max(initial=NONE)) + 1,
    )
    slots = np.full(len(layout.plans), NONE, np.int32)
    if used * waypoints > MAX_ENTRIES:
        used = 0
    else:
        slots[: len(layout.field_cache.slots)] = layout.field_cache.slots
    new = plans[slots[plans] == NONE].tolist()
    slots[new], layout.field_cache.slots = np.arange(used, used + len(new)), slots
    if (short := used + len(new) - len(layout.fields.goal)) > 0:
        more = _empty_fields(short + used + len(new), layout.fields.blocks.shape[1], waypoints)
        pairs: Iterable[Any] = zip(layout.fields, more, strict=True)
        layout.field_cache.fields = DistanceFields._make(map(np.concatenate, pairs))
    min_fields = math.ceil(MIN_WAYPOINTS_PER_THREAD / max(waypoints, 1))
    parallel_slices(
        lambda part: [*map(partial(_compute_field, layout), new[part])], len(new), min_fields
    )


def _compute_field(layout: Layout, number: int) -> None:
    """Store in `layout.fields` the distance from every waypoint to one route plan's goal."""
    plan, slot = layout.plans[number], layout.field_cache.slots[number]
    fields = layout.fields
    fields.goal[slot] = plan.goal
    blocks, count = believed_blocks(layout, plan.avoid, plan.access), len(layout.waypoints.layer)
    fields.blocks[slot, : len(blocks)], fields.blocks[slot, len(blocks) :] = blocks, False
    fields.distance[slot, count:], fields.next_waypoint[slot] = math.inf, AT_GOAL
    distance, next_waypoint = fields.distance[slot, :count], fields.next_waypoint[slot, :count]
    _seed_from_goal(layout.waypoints, layout.walls, layout.goals, blocks, plan.goal, distance)
    crossing_cost = layout.waypoints.crossing_cost[plan.access]
    propagate_distances(
        layout.waypoints, layout.walls, blocks, crossing_cost, INWARD, distance, next_waypoint
    )


def believed_blocks(layout: Layout, shut: Collection[int], access: int) -> Bools:
    """Return what blocks the route of someone who believes that these doors and barriers are shut.

    The array is indexed by `Walls.owner`, which says what each wall segment is part of.
    """
    blocks = np.arange(len(layout.solid)) < NO_WHEELS
    blocks[NO_WHEELS] = access == Access.STEP_FREE
    leaves = [leaf for leaf, door in layout.leaves.items() if door not in shut]
    blocks[[FIRST_GATE + gate for gate in (*shut, *leaves)]] = True
    return blocks


@kernel
def straight_to_goal(
    walls: Walls, goals: Outlines, blocks: Bools, goal: int, layer: int, x: float, y: float
) -> tuple[float, float, float]:
    """Return the length and vector of the shortest straight walk to a goal.

    The length is infinite if there is no such walk.
    """
    best, best_x, best_y = math.inf, 0.0, 0.0
    if layer != goals.layer[goal]:
        return best, best_x, best_y
    edges = range(goals.start[goal], goals.start[goal + 1])
    for s in edges:  # The nearest edge is usually reachable, and then one ray is enough.
        dx, dy = towards(goals.segment, s, x, y)
        if length(dx, dy) < best:
            best, best_x, best_y = length(dx, dy), dx, dy
    wall = blocking_segment(walls, blocks, layer, x, y, best_x, best_y, CLEARANCE, NONE)
    if wall == NONE and opposing_one_way(walls, layer, x, y, best_x, best_y) == NONE:
        return best, best_x, best_y
    best, best_x, best_y = math.inf, 0.0, 0.0
    for s in edges:
        dx, dy = towards(goals.segment, s, x, y)
        far = length(dx, dy)
        if far < best:
            wall = blocking_segment(walls, blocks, layer, x, y, dx, dy, CLEARANCE, wall)
            if wall == NONE and opposing_one_way(walls, layer, x, y, dx, dy) == NONE:
                best, best_x, best_y = far, dx, dy
    return best, best_x, best_y


@kernel
def _seed_from_goal(
    graph: Waypoints, walls: Walls, goals: Outlines, blocks: Bools, goal: int, distance: Floats
) -> None:
    """Write each waypoint's distance to a goal in a straight walk, or infinity if it has none."""
    for k in range(len(distance)):
        layer, x, y = graph.layer[k], graph.position[k, 0], graph.position[k, 1]
        distance[k] = math.inf
        if is_in_use(graph, blocks, k):
            distance[k] = straight_to_goal(walls, goals, blocks, goal, layer, x, y)[0]


@kernel
def can_walk_to(
    graph: Waypoints, walls: Walls, blocks: Bools, k: int, layer: int, x: float, y: float
) -> bool:
    """Return whether a body can walk straight from a point to waypoint k."""
    dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
    return graph.layer[k] == layer and can_walk(walls, blocks, layer, x, y, dx, dy)


@kernel
def changes_layer(graph: Waypoints, fields: DistanceFields, slot: int, k: int) -> bool:
    """Return whether a route goes on from waypoint k onto or off a stair, or by a lift."""
    return bool(graph.linked[k] != NONE and fields.next_waypoint[slot, k] == graph.linked[k])


@kernel
def find_way(
    graph: Waypoints,
    walls: Walls,
    goals: Outlines,
    fields: DistanceFields,
    slot: int,
    layer: int,
    x: float,
    y: float,
    likely: int,
) -> tuple[int, float]:
    """Return the first waypoint and the length of the shortest route from a point.

    A body must fit at the point. `likely` is a guess at the waypoint. It never changes the result,
    but saves testing the waypoints that could not beat it.
    """
    blocks, distance, goal = fields.blocks[slot], fields.distance[slot], fields.goal[slot]
    best = straight_to_goal(walls, goals, blocks, goal, layer, x, y)[0]
    first, wall = AT_GOAL if best < math.inf else LOST, NONE
    if likely >= 0 and can_walk_to(graph, walls, blocks, likely, layer, x, y):
        dx, dy = graph.position[likely, 0] - x, graph.position[likely, 1] - y
        if is_taut(graph, likely, dx, dy):
            best = min(best, distance[likely] + length(dx, dy) + 1e-6)
    # Only a waypoint that the route grazes can be best, but right beside a corner none may be.
    for strict in (True, False):
        for k in range(len(graph.layer)):
            if distance[k] < best and graph.layer[k] == layer:
                dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
                if strict and not is_taut(graph, k, dx, dy) and dx * dx + dy * dy > 0.25:
                    continue
                total = distance[k] + length(dx, dy)
                if total < best:
                    wall = blocking_segment(walls, blocks, layer, x, y, dx, dy, CLEARANCE, wall)
                    if wall == NONE and opposing_one_way(walls, layer, x, y, dx, dy) == NONE:
                        first, best = k, total
        if first != LOST:
            break
    return first, best


def find_ways(
    layout: Layout, plans: Ints | list[int], layers: Ints, positions: Floats
) -> tuple[Ints, Ints, Floats]:
    """Return the slot, the first waypoint and the length of each point's route by its own plan."""
    lengths, plans = np.empty(len(positions)), as_ints(plans)
    slots = slots_by_plan(layout, plans).take(plans)
    first = np.empty(len(positions), np.int32)
    graph, walls = layout.waypoints, layout.walls
    _find_ways(graph, walls, layout.goals, layout.fields, slots, layers, positions, first, lengths)
    return slots, first, lengths


def route_lengths(
    layout: Layout, plans: Ints | list[int], layers: Ints, positions: Floats
) -> Floats:
    """Return each point's route length by its own plan, or infinity if it has no route."""
    return find_ways(layout, plans, layers, positions)[2]


@kernel
def _find_ways(
    graph: Waypoints,
    walls: Walls,
    goals: Outlines,
    fields: DistanceFields,
    slots: Ints,
    layers: Ints,
    positions: Floats,
    first: Ints,
    lengths: Floats,
) -> None:
    """Call `find_way` for each of some points, after moving the point clear of the walls."""
    for n, layer in enumerate(layers):
        slot, x, y = slots[n], positions[n, 0], positions[n, 1]
        x, y, _ = push_clear_of_walls(walls, fields.blocks[slot], layer, x, y, CLEARANCE + 1e-3)
        first[n], lengths[n] = find_way(graph, walls, goals, fields, slot, layer, x, y, LOST)


def route_from(layout: Layout, plan: int, layer: int, start: Point) -> list[tuple[int, Point]]:
    """Return the points of the shortest route, each with its floor or stair, for drawing."""
    (slot,), first, _ = find_ways(layout, [plan], np.array([layer], np.int32), np.array([start]))
    graph, walls, goals, fields = layout.waypoints, layout.walls, layout.goals, layout.fields
    points, k = [(layer, start)], int(first[0])
    while k >= 0:
        points.append((int(graph.layer[k]), (graph.position[k, 0], graph.position[k, 1])))
        k = int(fields.next_waypoint[slot, k])
    layer, (x, y) = points[-1]
    _, dx, dy = straight_to_goal(walls, goals, fields.blocks[slot], fields.goal[slot], layer, x, y)
    return [*points, (layer, (x + dx, y + dy))]
