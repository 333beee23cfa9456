"""Distance fields: how far each waypoint is from a goal, for one belief about the gates."""

import math
from collections.abc import Collection, Iterable
from functools import partial
from typing import Any

import numpy as np

from components.building import CLEARANCE
from components.columns import NONE, Bools, Floats, Ints, Point
from components.layout import (
    FIRST_GATE,
    NO_WHEELS,
    Access,
    Fields,
    Layout,
    Outlines,
    Plan,
    Walls,
    Waypoints,
)
from components.route import AT_GOAL, LOST
from systems.kernels import kernel
from systems.spatial.dijkstra import INWARD, spread
from systems.spatial.geometry import length, towards
from systems.spatial.walls import can_walk, goes_against, in_the_way, with_room
from systems.spatial.waypoints import is_taut
from systems.threads import in_slices

WORTH_SHARING = 1000  # waypoints, over the fields that another thread is to work out
MOST_ENTRIES = 8_000_000  # about 100 MB of fields; past it, they are dropped and worked out again


def empty_fields(slots: int, owners: int, waypoints: int) -> Fields:
    return Fields(
        np.zeros(slots, np.int32),
        np.zeros((slots, owners), np.bool_),
        np.zeros((slots, waypoints)),
        np.zeros((slots, waypoints), np.int32),
    )


def number_of(layout: Layout, plan: Plan) -> int:
    if plan not in layout.plan_index:
        layout.plan_index[plan] = len(layout.plans)
        layout.plans.append(plan)
    return layout.plan_index[plan]


def goal_at(layout: Layout, floor: int, x: float, y: float) -> int:
    """The number of the goal that is this spot, which must have room for a body."""
    if (floor, x, y) not in layout.spots:
        add_spots(layout, [(floor, x, y)])
    return layout.spots[floor, x, y]


def add_spots(layout: Layout, spots: list[tuple[int, float, float]]) -> None:
    goals, table = layout.goals, np.array(spots).reshape(-1, 3)
    layout.spots |= {spot: len(goals.floor) + n for n, spot in enumerate(spots)}
    points = np.tile(table[:, 1:], 2)
    layout.goals = Outlines(
        segment=np.vstack([goals.segment, points]),
        start=np.append(
            goals.start, goals.start[-1] + np.arange(1, len(spots) + 1, dtype=np.int32)
        ),
        floor=np.append(goals.floor, table[:, 0].astype(np.int32)),
        bounds=np.vstack([goals.bounds, points]),
    )


def slots_for(layout: Layout, plans: list[int]) -> list[int]:
    """Where each plan's field is kept. The answer holds until the next call."""
    missing = [plan for plan in plans if plan not in layout.slots]
    if missing and len(layout.slots) * len(layout.waypoints.floor) > MOST_ENTRIES:
        layout.slots.clear()
        missing = plans
    if missing:
        new = [*dict.fromkeys(missing)]
        layout.slots |= {plan: len(layout.slots) + n for n, plan in enumerate(new)}
        if (short := len(layout.slots) - len(layout.fields.goal)) > 0:
            more = empty_fields(
                short + len(layout.slots), len(layout.solid), len(layout.waypoints.floor)
            )
            pairs: Iterable[Any] = zip(layout.fields, more, strict=True)
            layout.fields = Fields._make(map(np.concatenate, pairs))
        fewest = math.ceil(WORTH_SHARING / max(len(layout.waypoints.floor), 1))
        in_slices(lambda part: [*map(partial(_work_out, layout), new[part])], len(new), fewest)
    return [layout.slots[plan] for plan in plans]


def _work_out(layout: Layout, number: int) -> None:
    plan, slot = layout.plans[number], layout.slots[number]
    fields = layout.fields
    fields.goal[slot] = plan.goal
    blocks = fields.blocks[slot]
    blocks[:] = believed_blocks(layout, plan.avoid, plan.access)
    distance, onward = fields.distance[slot], fields.onward[slot]
    onward[:] = AT_GOAL
    _last_legs(layout.waypoints, layout.walls, layout.goals, blocks, plan.goal, distance)
    toll = layout.waypoints.toll[plan.access]
    spread(layout.waypoints, layout.walls, blocks, toll, INWARD, distance, onward)


def believed_blocks(layout: Layout, shut: Collection[int], access: int) -> Bools:
    """By owner, what is in the way of someone who believes these gates to be shut."""
    blocks = np.arange(len(layout.solid)) < NO_WHEELS
    blocks[NO_WHEELS] = access == Access.STEP_FREE
    leaves = [leaf for door, leaf in layout.leaves.items() if door not in shut]
    blocks[[FIRST_GATE + gate for gate in (*shut, *leaves)]] = True
    return blocks


@kernel
def straight_to_goal(
    walls: Walls, goals: Outlines, blocks: Bools, way_out: int, floor: int, x: float, y: float
) -> tuple[float, float, float]:
    """The length and the vector of the shortest straight walk into an exit."""
    best, best_x, best_y = math.inf, 0.0, 0.0
    if floor != goals.floor[way_out]:
        return best, best_x, best_y
    edges = range(goals.start[way_out], goals.start[way_out + 1])
    for s in edges:  # the nearest will do for most, and then one ray is enough
        dx, dy = towards(goals.segment, s, x, y)
        if length(dx, dy) < best:
            best, best_x, best_y = length(dx, dy), dx, dy
    wall = in_the_way(walls, blocks, floor, x, y, best_x, best_y, CLEARANCE, NONE)
    if wall == NONE and goes_against(walls, floor, x, y, best_x, best_y) == NONE:
        return best, best_x, best_y
    best, best_x, best_y = math.inf, 0.0, 0.0
    for s in edges:
        dx, dy = towards(goals.segment, s, x, y)
        far = length(dx, dy)
        if far < best:
            wall = in_the_way(walls, blocks, floor, x, y, dx, dy, CLEARANCE, wall)
            if wall == NONE and goes_against(walls, floor, x, y, dx, dy) == NONE:
                best, best_x, best_y = far, dx, dy
    return best, best_x, best_y


@kernel
def _last_legs(
    graph: Waypoints, walls: Walls, goals: Outlines, blocks: Bools, way_out: int, distance: Floats
) -> None:
    for k in range(len(distance)):
        floor, x, y = graph.floor[k], graph.position[k, 0], graph.position[k, 1]
        distance[k] = straight_to_goal(walls, goals, blocks, way_out, floor, x, y)[0]


@kernel
def can_walk_to(
    graph: Waypoints, walls: Walls, blocks: Bools, k: int, floor: int, x: float, y: float
) -> bool:
    dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
    return graph.floor[k] == floor and can_walk(walls, blocks, floor, x, y, dx, dy)


@kernel
def changes_layer(graph: Waypoints, fields: Fields, slot: int, k: int) -> bool:
    return bool(graph.twin[k] != NONE and fields.onward[slot, k] == graph.twin[k])


@kernel
def find_way(
    graph: Waypoints,
    walls: Walls,
    goals: Outlines,
    fields: Fields,
    slot: int,
    floor: int,
    x: float,
    y: float,
    likely: int,
) -> tuple[int, float]:
    """The first waypoint and the length of the shortest route, from a point with room.

    A `likely` waypoint changes nothing, but saves looking at all that could not beat it.
    """
    blocks, distance, way_out = fields.blocks[slot], fields.distance[slot], fields.goal[slot]
    best = straight_to_goal(walls, goals, blocks, way_out, floor, x, y)[0]
    first, wall = AT_GOAL if best < math.inf else LOST, NONE
    if likely >= 0 and can_walk_to(graph, walls, blocks, likely, floor, x, y):
        dx, dy = graph.position[likely, 0] - x, graph.position[likely, 1] - y
        if is_taut(graph, likely, dx, dy):
            best = min(best, distance[likely] + length(dx, dy) + 1e-6)
    # Only a waypoint that the route grazes can be best, but right beside a corner none may be.
    for strict in (True, False):
        for k in range(len(distance)):
            if distance[k] < best and graph.floor[k] == floor:
                dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
                if strict and not is_taut(graph, k, dx, dy) and dx * dx + dy * dy > 0.25:
                    continue
                total = distance[k] + length(dx, dy)
                if total < best:
                    wall = in_the_way(walls, blocks, floor, x, y, dx, dy, CLEARANCE, wall)
                    if wall == NONE and goes_against(walls, floor, x, y, dx, dy) == NONE:
                        first, best = k, total
        if first != LOST:
            break
    return first, best


def route_lengths(layout: Layout, plans: list[int], floors: Ints, positions: Floats) -> Floats:
    """The walk from each of some points, by its own plan; infinite where there is no way."""
    lengths = np.empty(len(positions))
    slots = np.array(slots_for(layout, plans), np.int32)
    first = np.empty(len(positions), np.int32)
    graph, walls = layout.waypoints, layout.walls
    _find_ways(graph, walls, layout.goals, layout.fields, slots, floors, positions, first, lengths)
    return lengths


@kernel
def _find_ways(
    graph: Waypoints,
    walls: Walls,
    goals: Outlines,
    fields: Fields,
    slots: Ints,
    floors: Ints,
    positions: Floats,
    first: Ints,
    lengths: Floats,
) -> None:
    for n, floor in enumerate(floors):
        slot, x, y = slots[n], positions[n, 0], positions[n, 1]
        x, y, _ = with_room(walls, fields.blocks[slot], floor, x, y, CLEARANCE + 1e-3)
        first[n], lengths[n] = find_way(graph, walls, goals, fields, slot, floor, x, y, LOST)


def route_from(layout: Layout, plan: int, floor: int, start: Point) -> list[tuple[int, Point]]:
    """The points of the shortest route, each with its layer, for showing it."""
    (slot,) = slots_for(layout, [plan])
    graph, walls, goals, fields = layout.waypoints, layout.walls, layout.goals, layout.fields
    first, floors = np.empty(1, np.int32), np.array([floor], np.int32)
    slots = np.array([slot], np.int32)
    _find_ways(graph, walls, goals, fields, slots, floors, np.array([start]), first, np.empty(1))
    points, k = [(floor, start)], int(first[0])
    while k >= 0:
        points.append((int(graph.floor[k]), (graph.position[k, 0], graph.position[k, 1])))
        k = int(fields.onward[slot, k])
    floor, (x, y) = points[-1]
    _, dx, dy = straight_to_goal(walls, goals, fields.blocks[slot], fields.goal[slot], floor, x, y)
    return [*points, (floor, (x + dx, y + dy))]
