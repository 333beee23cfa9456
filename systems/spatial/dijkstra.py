"""Dijkstra's algorithm over the waypoints."""

import math

import numpy as np

from components.building import CLEARANCE
from components.columns import NONE, Bools, Floats, Ints
from components.layout import NO_WHEELS, Walls, Waypoints
from systems.kernels import kernel
from systems.spatial.geometry import length, obstructs
from systems.spatial.walls import goes_against, is_clear

# Which way walkers go, as one-way gates and tolls see it. Sound heeds neither gate nor escalator.
INWARD, SOUND, OUTWARD = -1, 0, 1


@kernel
def first_legs(
    graph: Waypoints,
    walls: Walls,
    blocks: Bools,
    floor: int,
    x: float,
    y: float,
    longest: float,
    radius: float,
    distance: Floats,
) -> None:
    """Start a search from a point: the distance to each waypoint that a disc can go straight to."""
    for k in range(len(distance)):
        dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
        in_range = graph.floor[k] == floor and length(dx, dy) < longest
        reached = in_range and is_clear(walls, blocks, floor, x, y, dx, dy, radius)
        distance[k] = length(dx, dy) if reached else math.inf


def spread(
    graph: Waypoints,
    walls: Walls,
    blocks: Bools,
    toll: Floats,
    sense: int,
    distance: Floats,
    onward: Ints,
) -> None:
    """Carry the finite distances to every waypoint, by links that no gate in `blocks` cuts."""
    gates = np.flatnonzero(blocks[walls.owner] & (walls.owner >= NO_WHEELS)).astype(np.int32)
    heap, place = np.empty(len(distance), np.int32), np.full(len(distance), -1, np.int32)
    _spread(graph, walls, gates, toll, sense, distance, onward, heap, place)


@kernel
def _spread(
    graph: Waypoints,
    walls: Walls,
    gates: Ints,
    toll: Floats,
    sense: int,
    distance: Floats,
    onward: Ints,
    heap: Ints,
    place: Ints,
) -> None:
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
            if graph.floor[other] != graph.floor[k]:
                start, end = (other, k) if sense == INWARD else (k, other)
                total += toll[start] if graph.twin[start] == end else math.inf
            elif _cut(walls, gates, sense, graph.floor[k], x, y, dx, dy):
                continue
            if total < distance[other]:
                distance[other], onward[other] = total, k
                if place[other] < 0:
                    place[other] = size
                    size += 1
                _sift_up(heap, place, distance, other, place[other])


@kernel
def _cut(
    walls: Walls, gates: Ints, sense: int, floor: int, x: float, y: float, dx: float, dy: float
) -> bool:
    if sense == INWARD:
        x, y, dx, dy = x + dx, y + dy, -dx, -dy
    if sense != SOUND and goes_against(walls, floor, x, y, dx, dy) != NONE:
        return True
    far = length(dx, dy)
    ex, ey = (dx / far, dy / far) if far > 0 else (1.0, 0.0)
    for s in gates:
        if walls.floor[s] == floor and obstructs(walls.segment, s, x, y, ex, ey, far, CLEARANCE):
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
