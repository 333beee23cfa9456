"""Dijkstra's algorithm over the waypoints."""

import math

import numpy as np

from components.building import CLEARANCE
from components.columns import Bools, Floats, Ints
from components.layout import FIRST_GATE, Walls, Waypoints
from systems.kernels import kernel
from systems.spatial.geometry import length, obstructs
from systems.spatial.walls import is_clear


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


def spread(graph: Waypoints, walls: Walls, blocks: Bools, distance: Floats, onward: Ints) -> None:
    """Carry the finite distances to every waypoint, by links that no gate in `blocks` cuts."""
    gates = np.flatnonzero(blocks[walls.owner] & (walls.owner >= FIRST_GATE)).astype(np.int32)
    heap, place = np.empty(len(distance), np.int32), np.full(len(distance), -1, np.int32)
    _spread(graph, walls, gates, distance, onward, heap, place)


@kernel
def _spread(
    graph: Waypoints,
    walls: Walls,
    gates: Ints,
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
            if total < distance[other] and not _cut(walls, gates, graph.floor[k], x, y, dx, dy):
                distance[other], onward[other] = total, k
                if place[other] < 0:
                    place[other] = size
                    size += 1
                _sift_up(heap, place, distance, other, place[other])


@kernel
def _cut(walls: Walls, gates: Ints, floor: int, x: float, y: float, dx: float, dy: float) -> bool:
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
