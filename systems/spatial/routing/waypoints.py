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
from systems.core.threads import parallel_rows
from systems.spatial.geometry import length, obstructs, rotate
from systems.spatial.walls import blocking_segment, cast_ray, nearest_wall

STAND_OFF = CLEARANCE + 0.005  # m from a corner, so that links along a wall are safely clear
MAX_TURN = math.pi / 4  # rad at one waypoint; a sharper corner gets several
BEARINGS = 1024  # directions from a waypoint, for each of which a blocking wall is remembered
MIN_WAYPOINTS_PER_THREAD = 1000
MAX_WIDTH = 20.0  # m: more room than this beside a corner changes nothing


def build_graph(
    walls: Walls,
    crossings: tuple[Floats, Ints, Ints, Ints, Floats],
    rings: list[tuple[int, Floats]],
) -> Waypoints:
    """Return the graph of the points at stairs' ends and in lifts, and at outlines' corners.

    Routes bend freely at the first kind, whose positions, layers, linked points, portals and costs
    are in `crossings`. Each outline is closed, comes with its floor or stair, and has the walkable
    side on its left.
    """
    position, layer, linked, portal, crossing_cost = crossings
    count = len(layer)
    graph = Waypoints(
        position=position,
        layer=layer,
        outward=np.zeros((count, 2)),
        faces=np.zeros((count, 4)),
        slack=np.ones(count),
        width=np.full(count, MAX_WIDTH),
        linked=linked,
        portal=portal,
        gate=np.full(count, NONE, np.int32),
        crossing_cost=crossing_cost,
        start=np.zeros(count + 1, np.int32),
        link=np.empty(0, np.int32),
    )
    return _link_waypoints(add_corners(graph, walls, rings), walls, count)


def fixed_owners(walls: Walls) -> Bools:
    """Return a mask, indexed by `Walls.owner`, of the fixed obstacles: walls and furniture."""
    return np.arange(max(walls.owner.max() + 1, FIRST_GATE)) < NO_WHEELS


def add_corners(
    graph: Waypoints, walls: Walls, rings: list[tuple[int, Floats]], gate: int = NONE
) -> Waypoints:
    """Return the graph with waypoints, but no links, round the jutting corners of some outlines."""
    fixed = fixed_owners(walls)
    around = [_corner_waypoints(ring) for _, ring in rings]
    layer = np.repeat([layer for layer, _ in rings], [len(a) for a in around]).astype(np.int32)
    found = np.vstack(around)
    width = np.empty(len(found))
    _measure_room(walls, fixed, layer, found, width)
    found, layer, width = found[width > 0], layer[width > 0], width[width > 0]
    return graph._replace(
        position=np.vstack([graph.position, found[:, 0:2]]),
        layer=np.concatenate([graph.layer, layer]),
        outward=np.vstack([graph.outward, found[:, 2:4]]),
        slack=np.concatenate([graph.slack, found[:, 4]]),
        faces=np.vstack([graph.faces, found[:, 5:9]]),
        width=np.concatenate([graph.width, width]),
        linked=np.append(graph.linked, np.full_like(layer, NONE)),
        portal=np.append(graph.portal, np.full_like(layer, NONE)),
        gate=np.append(graph.gate, np.full_like(layer, gate)),
        start=np.pad(graph.start, (0, len(layer)), "edge"),
        crossing_cost=np.hstack([graph.crossing_cost, np.zeros((len(Access), len(layer)))]),
    )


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


def _link_waypoints(graph: Waypoints, walls: Walls, crossings: int) -> Waypoints:
    """Return the graph with its links. Its first waypoints are the `crossings` between layers."""
    count, fixed = len(graph.layer), fixed_owners(walls)
    earlier: list[Ints] = [graph.link] * count

    def find_links(some: Ints) -> None:
        found, last_blocker = np.empty(count, np.int32), np.empty(BEARINGS, np.int32)
        for k in some.tolist():
            earlier[k] = found[
                : _find_earlier_links(graph, walls, fixed, k, last_blocker, found)
            ].copy()

    # Later waypoints have more earlier ones to test, so they are dealt evenly to the threads.
    spread = np.argsort(np.arange(count) % 16, kind="stable").astype(np.int32)
    parallel_rows(find_links, spread, MIN_WAYPOINTS_PER_THREAD)
    later = np.repeat(np.arange(count, dtype=np.int32), [*map(len, earlier)])
    before = np.concatenate([graph.link, *earlier])
    across = np.flatnonzero(graph.linked != NONE).astype(np.int32)
    # A waypoint lists the crossings that it sees, then the way to another layer, then corners.
    first = np.searchsorted(later, crossings)
    ends = [
        (later[:first], before[:first]),
        (across, graph.linked[across]),
        (later[first:], before[first:]),
    ]
    source = np.concatenate([part for pair in ends for part in pair])
    target = np.concatenate([part for pair in ends for part in pair[::-1]])
    start = np.concatenate([[0], np.cumsum(np.bincount(source, minlength=count))])
    return graph._replace(
        start=start.astype(np.int32), link=target[np.argsort(source, kind="stable")]
    )


@kernel
def is_taut(graph: Waypoints, k: int, dx: float, dy: float) -> bool:
    """Return whether a line through waypoint k grazes its corner, as a shortest route must."""
    across = dx * graph.outward[k, 0] + dy * graph.outward[k, 1]
    return bool(across**2 <= graph.slack[k] ** 2 * (dx * dx + dy * dy))


@kernel
def may_link(graph: Waypoints, k: int, other: int, dx: float, dy: float) -> bool:
    """Return whether a shortest route could go between two waypoints, (dx, dy) apart."""
    return bool(
        (graph.layer[other] == graph.layer[k])
        & is_taut(graph, k, dx, dy)
        & is_taut(graph, other, dx, dy)
    )


@kernel
def _find_earlier_links(
    graph: Waypoints, walls: Walls, fixed: Bools, k: int, last_blocker: Ints, found: Ints
) -> int:
    """List in `found` the earlier waypoints that waypoint k links to, and return their number.

    `last_blocker` is scratch space for the segment that last blocked a line in each direction. A
    near wall hides much, so trying that one first saves following most lines at all.
    """
    x, y, layer = graph.position[k, 0], graph.position[k, 1], graph.layer[k]
    for bearing in range(BEARINGS):
        last_blocker[bearing] = NONE
    candidates = count = 0
    for other in range(k):
        dx, dy = graph.position[other, 0] - x, graph.position[other, 1] - y
        found[candidates] = other
        candidates += may_link(graph, k, other, dx, dy)
    for other in found[:candidates]:
        dx, dy = graph.position[other, 0] - x, graph.position[other, 1] - y
        far, slope = length(dx, dy), dy / max(abs(dx) + abs(dy), 1e-9)
        bearing = int((slope + 1) * (BEARINGS / 4 - 1)) + BEARINGS // 2 * (dx < 0)
        wall = last_blocker[bearing]
        if (
            wall == NONE
            or far == 0
            or not obstructs(walls.segment, wall, x, y, dx / far, dy / far, far, CLEARANCE)
        ):
            wall = blocking_segment(walls, fixed, layer, x, y, dx, dy, CLEARANCE, NONE)
        if wall == NONE:
            found[count] = other
            count += 1
        else:
            last_blocker[bearing] = wall
    return count


@kernel
def distance_to(graph: Waypoints, k: int, x: float, y: float) -> float:
    return length(graph.position[k, 0] - x, graph.position[k, 1] - y)
