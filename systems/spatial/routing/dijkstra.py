"""Dijkstra's algorithm over the waypoints, which are the corners at which routes bend."""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.building.floors import CLEARANCE
from components.resources.layout import FIRST_GATE, NO_WHEELS, Walls, Waypoints
from systems.core.kernels import kernel
from systems.spatial.geometry import length
from systems.spatial.routing.waypoints import may_link
from systems.spatial.walls import blocking_segment, is_clear, opposing_one_way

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
    fixed, movable = np.zeros((2, len(blocks)), np.bool_)
    fixed[:NO_WHEELS], movable[NO_WHEELS:] = True, blocks[NO_WHEELS:]
    heap, place, unlinked = np.empty((3, len(distance)), np.int32)
    _run_dijkstra(
        graph, walls, fixed, movable, crossing_cost, direction, distance, reached_from, heap, place,
        unlinked,
    )  # fmt: skip


@kernel
def is_in_use(graph: Waypoints, blocks: Bools, k: int) -> bool:
    """Return whether routes may bend at a waypoint. Only a barrier that is avoided makes them."""
    return bool(graph.gate[k] == NONE or blocks[FIRST_GATE + graph.gate[k]])


@kernel
def _run_dijkstra(
    graph: Waypoints,
    walls: Walls,
    fixed: Bools,
    movable: Bools,
    crossing_cost: Floats,
    direction: int,
    distance: Floats,
    reached_from: Ints,
    heap: Ints,
    place: Ints,
    unlinked: Ints,
) -> None:
    """Run the search. Stored links are clear of what is `fixed`, but not of what is `movable`.

    `heap` is a binary heap of waypoints, and `place` gives their places in it. `unlinked` lists the
    waypoints in use that have no stored links, whose links are found as the search goes.
    """
    size = linked = count = 0
    for k in range(len(distance)):
        place[k] = NONE
        if graph.gate[k] == NONE:
            linked += 1
        elif direction == OUTWARD or is_in_use(graph, movable, k):
            unlinked[count] = k
            count += 1
        else:
            distance[k] = math.inf
        if distance[k] < math.inf:
            _sift_up(heap, place, distance, k, size)
            size += 1
    is_any_shut = False
    for s in range(len(walls.owner)):
        is_any_shut |= movable[walls.owner[s]]
    while size:
        k, size = heap[0], size - 1
        _sift_down(heap, place, distance, heap[size], size)
        if not is_in_use(graph, movable, k):
            continue
        layer, x, y, wall = graph.layer[k], graph.position[k, 0], graph.position[k, 1], NONE
        first = graph.start[k]
        usual = graph.start[k + 1] - first if k < linked else linked
        for n in range(usual + count):
            is_stored = k < linked and n < usual
            other = graph.link[first + n] if is_stored else n if n < usual else unlinked[n - usual]
            dx, dy = graph.position[other, 0] - x, graph.position[other, 1] - y
            if not (is_stored or may_link(graph, k, other, dx, dy)):
                continue
            total = distance[k] + length(dx, dy)
            if total >= distance[other]:
                continue
            if graph.layer[other] != layer:
                start, end = (other, k) if direction == INWARD else (k, other)
                total += crossing_cost[start] if graph.linked[start] == end else math.inf
            elif _is_wrong_way(walls, direction, layer, x, y, dx, dy) or (
                is_any_shut and not is_clear(walls, movable, layer, x, y, dx, dy, CLEARANCE)
            ):
                continue
            elif not is_stored:
                wall = blocking_segment(walls, fixed, layer, x, y, dx, dy, CLEARANCE, wall)
                total = total if wall == NONE else math.inf
            if total < distance[other]:
                distance[other], reached_from[other] = total, k
                if place[other] < 0:
                    place[other] = size
                    size += 1
                _sift_up(heap, place, distance, other, place[other])


@kernel
def _is_wrong_way(
    walls: Walls, direction: int, layer: int, x: float, y: float, dx: float, dy: float
) -> bool:
    """Return whether a step of the search stands for a walk backwards through a one-way door."""
    if direction == INWARD:
        x, y, dx, dy = x + dx, y + dy, -dx, -dy
    return direction != SOUND and opposing_one_way(walls, layer, x, y, dx, dy) != NONE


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
