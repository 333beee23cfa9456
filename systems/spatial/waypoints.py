"""The graph of shortest ways: a shortest route bends only where it rounds a jutting corner.

Links ignore gates, so that one graph serves everyone, whatever they believe to be shut.
"""

import math

import numpy as np

from components.building import CLEARANCE
from components.columns import NONE, Bools, Floats, Ints
from components.layout import FIRST_GATE, NO_WHEELS, Access, Walls, Waypoints
from systems.kernels import kernel
from systems.spatial.geometry import length, rotate
from systems.spatial.walls import cast, is_clear, nearest_wall

STAND_OFF = CLEARANCE + 0.005  # m: links along a wall must pass the clearance test safely
SHARPEST_TURN = math.pi / 4  # rad at one waypoint; a sharper corner gets several
WIDEST = 20.0  # m: more room than this beside a corner changes nothing


def no_waypoints() -> Waypoints:
    points, numbers, indices = np.empty((0, 2)), np.empty(0), np.empty(0, np.int32)
    faces, start = np.empty((0, 4)), np.zeros(1, np.int32)
    tolls = np.empty((len(Access), 0))
    return Waypoints(
        points, indices, points, faces, numbers, numbers, indices, indices, tolls, start, indices
    )


def with_crossings(
    walls: Walls, position: Floats, floor: Ints, twin: Ints, seam: Ints, toll: Floats
) -> Waypoints:
    """A graph of the points at which routes change layer. A route may bend any way at these."""
    count = len(floor)
    graph = no_waypoints()._replace(
        position=position,
        floor=floor,
        outward=np.zeros((count, 2)),
        slack=np.ones(count),
        faces=np.zeros((count, 4)),
        width=np.full(count, WIDEST),
        twin=twin,
        seam=seam,
        toll=toll,
    )
    return _linked(graph, walls, _fixed(walls), 0)


def _fixed(walls: Walls) -> Bools:
    return np.arange(max(walls.owner.max() + 1, FIRST_GATE)) < NO_WHEELS


def with_corners(graph: Waypoints, walls: Walls, rings: list[tuple[int, Floats]]) -> Waypoints:
    """The graph, extended round closed outlines that have the floor on their left."""
    fixed = _fixed(walls)
    around = [_round(ring) for _, ring in rings]
    floor = np.repeat([floor for floor, _ in rings], [len(a) for a in around]).astype(np.int32)
    found = np.vstack(around)
    width = np.empty(len(found))
    _measure_room(walls, fixed, floor, found, width)
    found, floor, width = found[width > 0], floor[width > 0], width[width > 0]
    grown = graph._replace(
        position=np.vstack([graph.position, found[:, 0:2]]),
        floor=np.concatenate([graph.floor, floor]),
        outward=np.vstack([graph.outward, found[:, 2:4]]),
        slack=np.concatenate([graph.slack, found[:, 4]]),
        faces=np.vstack([graph.faces, found[:, 5:9]]),
        width=np.concatenate([graph.width, width]),
        twin=np.append(graph.twin, np.full_like(floor, NONE)),
        seam=np.append(graph.seam, np.full_like(floor, NONE)),
        toll=np.hstack([graph.toll, np.zeros((len(Access), len(floor)))]),
    )
    return _linked(grown, walls, fixed, len(graph.floor))


def _round(ring: Floats) -> Floats:
    """Rows of position, outward vector, slack and faces, round each jutting corner."""
    edge = np.diff(ring, axis=0)
    leaving = np.arctan2(edge[:, 1], edge[:, 0])
    arriving = np.roll(leaving, 1)
    turn = (arriving - leaving) % math.tau  # to the right
    turn[(turn > math.pi + 1e-6) | (turn < 1e-6)] = 0
    count = np.ceil(turn / SHARPEST_TURN - 1e-9).astype(int)
    corner = np.repeat(np.arange(len(turn)), count)
    nth = np.arange(len(corner)) - np.repeat(np.cumsum(count) - count, count)
    half = turn[corner] / count[corner] / 2
    angle = arriving[corner] + math.pi / 2 - (2 * nth + 1) * half
    outward = np.column_stack([np.cos(angle), np.sin(angle)])
    position = ring[corner] + outward * (STAND_OFF / np.cos(half))[:, None]
    faces = [-np.roll(edge, 1, axis=0)[corner], edge[corner]]
    return np.column_stack([position, outward, np.sin(half) + 0.02, *faces])


@kernel
def _measure_room(walls: Walls, fixed: Bools, floor: Ints, found: Floats, width: Floats) -> None:
    """The free width beside each corner, or 0 where no body fits."""
    for k in range(len(found)):
        x, y, out_x, out_y = found[k, 0], found[k, 1], found[k, 2], found[k, 3]
        width[k] = 0.0
        if nearest_wall(walls, fixed, floor[k], x, y)[0] >= CLEARANCE:
            room = WIDEST
            for fan in range(-7, 8):
                ex, ey = rotate(out_x, out_y, 0.17 * fan)
                room = cast(walls, fixed, floor[k], x, y, ex, ey, room)
            width[k] = room + STAND_OFF


def _linked(graph: Waypoints, walls: Walls, fixed: Bools, first_new: int) -> Waypoints:
    count = len(graph.floor)
    sources = [np.repeat(np.arange(first_new, dtype=np.int32), np.diff(graph.start))]
    targets = [graph.link]
    scratch = np.empty(count, np.int32)
    for k in range(first_new, count):
        others = scratch[: _links_back(graph, walls, fixed, k, scratch)].copy()
        sources += [np.full_like(others, k), others]
        targets += [others, np.full_like(others, k)]
    crossings = (first_new + np.flatnonzero(graph.twin[first_new:] != NONE)).astype(np.int32)
    sources += [crossings, graph.twin[crossings]]
    targets += [graph.twin[crossings], crossings]
    source = np.concatenate(sources)
    start = np.concatenate([[0], np.cumsum(np.bincount(source, minlength=count))])
    link = np.concatenate(targets)[np.argsort(source, kind="stable")]
    return graph._replace(start=start.astype(np.int32), link=link)


@kernel
def is_taut(graph: Waypoints, k: int, dx: float, dy: float) -> bool:
    """Whether a line through waypoint k grazes its corner, as a shortest route must."""
    across = dx * graph.outward[k, 0] + dy * graph.outward[k, 1]
    return bool(across**2 <= graph.slack[k] ** 2 * (dx * dx + dy * dy))


@kernel
def _links_back(graph: Waypoints, walls: Walls, fixed: Bools, k: int, out: Ints) -> int:
    x, y, floor = graph.position[k, 0], graph.position[k, 1], graph.floor[k]
    count = 0
    for other in range(k):
        dx, dy = graph.position[other, 0] - x, graph.position[other, 1] - y
        if (
            graph.floor[other] == floor
            and is_taut(graph, k, dx, dy)
            and is_taut(graph, other, dx, dy)
            and is_clear(walls, fixed, floor, x, y, dx, dy, CLEARANCE)
        ):
            out[count] = other
            count += 1
    return count


@kernel
def distance_to(graph: Waypoints, k: int, x: float, y: float) -> float:
    return length(graph.position[k, 0] - x, graph.position[k, 1] - y)
