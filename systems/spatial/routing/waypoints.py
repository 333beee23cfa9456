"""The waypoint graph: a shortest route bends only where it rounds a jutting corner.

Links ignore doors and barriers, so that one graph serves everyone, whatever they believe to be
shut.
"""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.building.floors import CLEARANCE
from components.people.route import Access
from components.resources.layout import FIRST_GATE, NO_WHEELS, Walls, Waypoints
from systems.core.kernels import kernel
from systems.spatial.geometry import length, rotate
from systems.spatial.walls import cast_ray, is_clear, nearest_wall

STAND_OFF = CLEARANCE + 0.005  # m from a corner, so that links along a wall are safely clear
MAX_TURN = math.pi / 4  # rad at one waypoint; a sharper corner gets several
MAX_WIDTH = 20.0  # m: more room than this beside a corner changes nothing


def no_waypoints() -> Waypoints:
    points, numbers, indices = np.empty((0, 2)), np.empty(0), np.empty(0, np.int32)
    faces, start = np.empty((0, 4)), np.zeros(1, np.int32)
    costs = np.empty((len(Access), 0))
    return Waypoints(
        points, indices, points, faces, numbers, numbers, indices, indices, costs, start, indices
    )


def build_crossing_graph(
    walls: Walls, position: Floats, layer: Ints, linked: Ints, portal: Ints, crossing_cost: Floats
) -> Waypoints:
    """Return a route graph of only the points at stairs' ends and in lifts.

    Routes bend freely there.
    """
    count = len(layer)
    graph = no_waypoints()._replace(
        position=position,
        layer=layer,
        outward=np.zeros((count, 2)),
        slack=np.ones(count),
        faces=np.zeros((count, 4)),
        width=np.full(count, MAX_WIDTH),
        linked=linked,
        portal=portal,
        crossing_cost=crossing_cost,
    )
    return _link_waypoints(graph, walls, _fixed_owners(walls), 0)


def _fixed_owners(walls: Walls) -> Bools:
    """Return a mask, indexed by `Walls.owner`, of the fixed obstacles: walls and furniture."""
    return np.arange(max(walls.owner.max() + 1, FIRST_GATE)) < NO_WHEELS


def add_corner_waypoints(
    graph: Waypoints, walls: Walls, rings: list[tuple[int, Floats]]
) -> Waypoints:
    """Return the graph with waypoints added round the jutting corners of some outlines.

    Each outline is closed, comes with its floor or stair, and has the walkable side on its left.
    """
    fixed = _fixed_owners(walls)
    around = [_corner_waypoints(ring) for _, ring in rings]
    layer = np.repeat([layer for layer, _ in rings], [len(a) for a in around]).astype(np.int32)
    found = np.vstack(around)
    width = np.empty(len(found))
    _measure_room(walls, fixed, layer, found, width)
    found, layer, width = found[width > 0], layer[width > 0], width[width > 0]
    grown = graph._replace(
        position=np.vstack([graph.position, found[:, 0:2]]),
        layer=np.concatenate([graph.layer, layer]),
        outward=np.vstack([graph.outward, found[:, 2:4]]),
        slack=np.concatenate([graph.slack, found[:, 4]]),
        faces=np.vstack([graph.faces, found[:, 5:9]]),
        width=np.concatenate([graph.width, width]),
        linked=np.append(graph.linked, np.full_like(layer, NONE)),
        portal=np.append(graph.portal, np.full_like(layer, NONE)),
        crossing_cost=np.hstack([graph.crossing_cost, np.zeros((len(Access), len(layer)))]),
    )
    return _link_waypoints(grown, walls, fixed, len(graph.layer))


def _corner_waypoints(ring: Floats) -> Floats:
    """Return the points at which routes bend round an outline's jutting corners.

    Each row holds the `position`, `outward`, `slack` and `faces` that `Waypoints` describes.
    """
    edge = np.diff(ring, axis=0)
    leaving = np.arctan2(edge[:, 1], edge[:, 0])
    arriving = np.roll(leaving, 1)
    turn = (arriving - leaving) % math.tau  # to the right
    turn[(turn > math.pi + 1e-6) | (turn < 1e-6)] = 0
    count = np.ceil(turn / MAX_TURN - 1e-9).astype(int)
    corner = np.repeat(np.arange(len(turn)), count)
    nth = np.arange(len(corner)) - np.repeat(np.cumsum(count) - count, count)
    half = turn[corner] / count[corner] / 2
    angle = arriving[corner] + math.pi / 2 - (2 * nth + 1) * half
    outward = np.column_stack([np.cos(angle), np.sin(angle)])
    position = ring[corner] + outward * (STAND_OFF / np.cos(half))[:, None]
    faces = [-np.roll(edge, 1, axis=0)[corner], edge[corner]]
    return np.column_stack([position, outward, np.sin(half) + 0.02, *faces])


@kernel
def _measure_room(walls: Walls, fixed: Bools, layer: Ints, found: Floats, width: Floats) -> None:
    """Write the free width beside each corner, or 0 where no body fits."""
    for k in range(len(found)):
        x, y, out_x, out_y = found[k, 0], found[k, 1], found[k, 2], found[k, 3]
        width[k] = 0.0
        if nearest_wall(walls, fixed, layer[k], x, y)[0] >= CLEARANCE:
            room = MAX_WIDTH
            for fan in range(-7, 8):
                ex, ey = rotate(out_x, out_y, 0.17 * fan)
                room = cast_ray(walls, fixed, layer[k], x, y, ex, ey, room)
            width[k] = room + STAND_OFF


def _link_waypoints(graph: Waypoints, walls: Walls, fixed: Bools, first_new: int) -> Waypoints:
    """Return the graph with links added for the waypoints from `first_new` on."""
    count = len(graph.layer)
    sources = [np.repeat(np.arange(first_new, dtype=np.int32), np.diff(graph.start))]
    targets = [graph.link]
    scratch = np.empty(count, np.int32)
    for k in range(first_new, count):
        others = scratch[: _find_earlier_links(graph, walls, fixed, k, scratch)].copy()
        sources += [np.full_like(others, k), others]
        targets += [others, np.full_like(others, k)]
    crossings = (first_new + np.flatnonzero(graph.linked[first_new:] != NONE)).astype(np.int32)
    sources += [crossings, graph.linked[crossings]]
    targets += [graph.linked[crossings], crossings]
    source = np.concatenate(sources)
    start = np.concatenate([[0], np.cumsum(np.bincount(source, minlength=count))])
    link = np.concatenate(targets)[np.argsort(source, kind="stable")]
    return graph._replace(start=start.astype(np.int32), link=link)


@kernel
def is_taut(graph: Waypoints, k: int, dx: float, dy: float) -> bool:
    """Return whether a line through waypoint k grazes its corner, as a shortest route must."""
    across = dx * graph.outward[k, 0] + dy * graph.outward[k, 1]
    return bool(across**2 <= graph.slack[k] ** 2 * (dx * dx + dy * dy))


@kernel
def _find_earlier_links(graph: Waypoints, walls: Walls, fixed: Bools, k: int, out: Ints) -> int:
    """List in `out` the earlier waypoints that waypoint k links to, and return their number."""
    x, y, layer = graph.position[k, 0], graph.position[k, 1], graph.layer[k]
    count = 0
    for other in range(k):
        dx, dy = graph.position[other, 0] - x, graph.position[other, 1] - y
        if (
            graph.layer[other] == layer
            and is_taut(graph, k, dx, dy)
            and is_taut(graph, other, dx, dy)
            and is_clear(walls, fixed, layer, x, y, dx, dy, CLEARANCE)
        ):
            out[count] = other
            count += 1
    return count


@kernel
def distance_to(graph: Waypoints, k: int, x: float, y: float) -> float:
    return length(graph.position[k, 0] - x, graph.position[k, 1] - y)
