"""Listing the openings that a route passes, in order."""

from typing import NamedTuple

import numpy as np

from components.arrays import NONE, Floats, Ints
from components.building.openings import Openings, openings_of
from components.people.route import AT_GOAL, LOST
from components.resources.layout import (
    FIRST_GATE,
    DistanceFields,
    Outlines,
    Walls,
    Waypoints,
)
from components.world import World
from systems.core.kernels import kernel
from systems.spatial.geometry import cell_of, crossing, left_normal, length
from systems.spatial.routing.distance_fields import find_ways, straight_to_goal
from systems.spatial.walls import STRIDE, in_the_open

MAX_TRACED = 10  # openings that are listed for one route
FRONT_DISTANCE = 0.6  # m before an opening, at which the head of its queue stands


class Traces(NamedTuple):
    """The first openings of some routes. A route that gets to its exit lists that last."""

    listed: Ints  # by route: how many openings it has
    opening: Ints  # (route, nth)
    distance: Floats  # (route, nth): m along the route
    layer: Ints  # (route, nth)
    front: Floats  # (route, nth, 2): where the head of the opening's queue stands


def empty_traces(routes: int) -> Traces:
    return Traces(
        listed=np.zeros(routes, np.int32),
        opening=np.full((routes, MAX_TRACED), NONE, np.int32),
        distance=np.empty((routes, MAX_TRACED)),
        layer=np.empty((routes, MAX_TRACED), np.int32),
        front=np.empty((routes, MAX_TRACED, 2)),
    )


def trace_routes_of(world: World, rows: Ints, plans: Ints) -> Traces:
    """Return the openings on each person's route by a plan, from where they stand."""
    layout, bodies = world.layout, world.people.bodies
    layers, positions, traces = (
        bodies.layer.take(rows),
        bodies.position.take(rows, 0),
        empty_traces(len(rows)),
    )
    slots, first, _ = find_ways(layout, plans, layers, positions)
    _trace_each(
        layout.waypoints, layout.walls, layout.goals, layout.fields, openings_of(world.entities),
        slots, first, layers, positions, traces,
    )  # fmt: skip
    return traces


@kernel
def _trace_each(
    graph: Waypoints,
    walls: Walls,
    goals: Outlines,
    fields: DistanceFields,
    openings: Openings,
    slots: Ints,
    first: Ints,
    layers: Ints,
    positions: Floats,
    traces: Traces,
) -> None:
    for n, slot in enumerate(slots):
        x, y = positions[n, 0], positions[n, 1]
        trace_route(
            graph, walls, goals, fields, openings, slot, first[n], layers[n], x, y, False, traces, n
        )


@kernel
def trace_route(
    graph: Waypoints,
    walls: Walls,
    goals: Outlines,
    fields: DistanceFields,
    openings: Openings,
    slot: int,
    waypoint: int,
    layer: int,
    x: float,
    y: float,
    one_layer: bool,
    traces: Traces,
    n: int,
) -> None:
    """List in row n of `traces` the openings on a route from a point, by way of a first waypoint.

    With `one_layer`, the list ends where the route leaves the floor or stair that it starts on.
    """
    traces.listed[n], walked, goal = 0, 0.0, fields.goal[slot]
    while waypoint != LOST and traces.listed[n] < MAX_TRACED:
        if waypoint == AT_GOAL:
            _, dx, dy = straight_to_goal(walls, goals, fields.blocks[slot], goal, layer, x, y)
        else:
            dx, dy = graph.position[waypoint, 0] - x, graph.position[waypoint, 1] - y
        if waypoint == AT_GOAL or graph.layer[waypoint] == layer:
            _trace_leg(walls, openings, layer, x, y, dx, dy, walked, traces, n)
        elif one_layer:
            return
        x, y, walked = x + dx, y + dy, walked + length(dx, dy)
        if waypoint == AT_GOAL:
            if goal < openings.first_gate:
                _insert(traces, n, goal, walked, layer, x, y)
            return
        layer, waypoint = graph.layer[waypoint], fields.next_waypoint[slot, waypoint]


@kernel
def _trace_leg(
    walls: Walls,
    openings: Openings,
    layer: int,
    x: float,
    y: float,
    dx: float,
    dy: float,
    walked: float,
    traces: Traces,
    n: int,
) -> None:
    """Add the openings that a straight leg of a route crosses."""
    far = length(dx, dy)
    if far < 1e-9 or in_the_open(walls, layer, x, y, dx, dy, 0.0):
        return
    ex, ey, piece, pieces = dx / far, dy / far, 0, int(far / STRIDE) + 1
    while piece < pieces:
        share = (piece + 0.5) / pieces
        cell = cell_of(walls.raster, layer, x + share * dx, y + share * dy)
        for s in walls.members[walls.start[cell] : walls.start[cell + 1]]:
            opening = opening_of(walls, openings, s)
            hit = -1.0 if opening == NONE else crossing(walls.segment, s, x, y, ex, ey)
            if 0 <= hit <= far:
                on_x, on_y = left_normal(walls.segment, s)
                back = FRONT_DISTANCE if on_x * ex + on_y * ey > 0 else -FRONT_DISTANCE
                front_x, front_y = x + hit * ex - back * on_x, y + hit * ey - back * on_y
                _insert(traces, n, opening, walked + hit, layer, front_x, front_y)
        piece += 1 + int(walls.clear_radius[cell] * (1 / STRIDE))


@kernel
def opening_of(walls: Walls, openings: Openings, s: int) -> int:
    """Return the number of the opening that segment s lies across, or NONE."""
    opening = openings.first_gate + walls.owner[s] - FIRST_GATE
    return int(opening) if walls.owner[s] >= FIRST_GATE and openings.capacity[opening] > 0 else NONE


@kernel
def place_in(traces: Traces, n: int, opening: int) -> int:
    """Return where an opening comes among those of route n, or NONE."""
    for nth in range(traces.listed[n]):
        if traces.opening[n, nth] == opening:
            return nth
    return NONE


@kernel
def _insert(
    traces: Traces, n: int, opening: int, distance: float, layer: int, x: float, y: float
) -> None:
    """Add an opening to route n in order of distance, unless it is listed or the list is full."""
    nth = traces.listed[n]
    if nth == MAX_TRACED or place_in(traces, n, opening) != NONE:
        return
    while nth > 0 and traces.distance[n, nth - 1] > distance:
        traces.opening[n, nth] = traces.opening[n, nth - 1]
        traces.distance[n, nth] = traces.distance[n, nth - 1]
        traces.layer[n, nth] = traces.layer[n, nth - 1]
        traces.front[n, nth, 0] = traces.front[n, nth - 1, 0]
        traces.front[n, nth, 1] = traces.front[n, nth - 1, 1]
        nth -= 1
    traces.opening[n, nth], traces.distance[n, nth], traces.layer[n, nth] = opening, distance, layer
    traces.front[n, nth, 0], traces.front[n, nth, 1] = x, y
    traces.listed[n] += 1
