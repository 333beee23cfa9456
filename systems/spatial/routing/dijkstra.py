"""Dijkstra's algorithm over the waypoints, which are the corners at which routes bend."""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.building.floors import CLEARANCE
from components.resources.layout import NO_WHEELS, Walls, Waypoints
from systems.core.kernels import kernel
from systems.spatial.geometry import length, obstructs
from systems.spatial.walls import is_clear, opposing_one_way

# The direction of travel, which matters at one-way gates and escalators: walking towards the
# search's start, walking away from it, or as sound, which ignores both.
INWARD, SOUND, OUTWARD = -1, 0, 1


@kernel
def seed_distances(
    graph: Waypoints,
    walls: Walls,
    blocks: Bools,
    layer: int,
    x: float,
    y: float,
    longest: float,
    radius: float,
    distance: Floats,
) -> None:
    """Start a search from a point, by writing the distance to each waypoint in a straight line.

    The distance is infinite unless a disc can go straight there in less than `longest` metres.
    """
    for k in range(len(distance)):
        dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
        in_range = graph.layer[k] == layer and length(dx, dy) < longest
        reached = in_range and is_clear(walls, blocks, layer, x, y, dx, dy, radius)
        distance[k] = length(dx, dy) if reached else math.inf


def propagate_distances(
    graph: Waypoints,
    walls: Walls,
    blocks: Bools,
    crossing_cost: Floats,
    direction: int,
    distance: Floats,
    reached_from: Ints,
) -> None:
    """Extend the finite distances to every waypoint, avoiding the doors and barriers in `blocks`.

    `reached_from` receives each waypoint's neighbour on its shortest way back to the start.
    """
    gates = np.flatnonzero(blocks[walls.owner] & (walls.owner >= NO_WHEELS)).astype(np.int32)
    heap, place = np.empty(len(distance), np.int32), np.full(len(distance), -1, np.int32)
    _run_dijkstra(
        graph, walls, gates, crossing_cost, direction, distance, reached_from, heap, place
    )


@kernel
def _run_dijkstra(
    graph: Waypoints,
    walls: Walls,
    gates: Ints,
    crossing_cost: Floats,
    direction: int,
    distance: Floats,
    reached_from: Ints,
    heap: Ints,
    place: Ints,
) -> None:
    """Run the search.

    `heap` is a binary heap of waypoints, and `place` gives their places in it.
    """
    size = 0
    for k in range(len(distance)):
        if distance[k] < math.inf:
            _sift_up(heap, place, distance, k, size)
            size += 1
    while size:
        k = heap[0]
        size -= 1
        _sift_down(heap, place, distance, heap[size], size)
        x, y = graph.position[k, 0], graph.position[k, 1]
        for other in graph.link[graph.start[k] : graph.start[k + 1]]:
            dx, dy = graph.position[other, 0] - x, graph.position[other, 1] - y
            total = distance[k] + length(dx, dy)
            if total >= distance[other]:
                continue
            if graph.layer[other] != graph.layer[k]:
                start, end = (other, k) if direction == INWARD else (k, other)
                total += crossing_cost[start] if graph.linked[start] == end else math.inf
            elif _is_link_blocked(walls, gates, direction, graph.layer[k], x, y, dx, dy):
                continue
            if total < distance[other]:
                distance[other], reached_from[other] = total, k
                if place[other] < 0:
                    place[other] = size
                    size += 1
                _sift_up(heap, place, distance, other, place[other])


@kernel
def _is_link_blocked(
    walls: Walls, gates: Ints, direction: int, layer: int, x: float, y: float, dx: float, dy: float
) -> bool:
    """Return whether a shut door, a barrier or a one-way door blocks a step between waypoints."""
    if direction == INWARD:
        x, y, dx, dy = x + dx, y + dy, -dx, -dy
    if direction != SOUND and opposing_one_way(walls, layer, x, y, dx, dy) != NONE:
        return True
    far = length(dx, dy)
    ex, ey = (dx / far, dy / far) if far > 0 else (1.0, 0.0)
    for s in gates:
        if walls.layer[s] == layer and obstructs(walls.segment, s, x, y, ex, ey, far, CLEARANCE):
            return True
    return False


@kernel
def _sift_up(heap: Ints, place: Ints, key: Floats, item: int, at: int) -> None:
    while at > 0 and key[heap[(at - 1) // 2]] > key[item]:
        heap[at] = heap[(at - 1) // 2]
        place[heap[at]] = at
        at = (at - 1) // 2
    heap[at], place[item] = item, at


@kernel
def _sift_down(heap: Ints, place: Ints, key: Floats, item: int, size: int) -> None:
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and key[heap[child + 1]] < key[heap[child]]:
            child += 1
        if key[heap[child]] >= key[item]:
            break
        heap[at] = heap[child]
        place[heap[at]] = at
        at = child
    heap[at], place[item] = item, at
