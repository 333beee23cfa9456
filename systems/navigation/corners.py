"""Rounding corners. Shortest routes all touch the corner itself, and a crowd that followed them
would jam there with the rest of the width empty. So, in a crowd, people keep to their lane: they
hold their distance from the corner until they are past it.
"""

import math

from components.building import CLEARANCE
from components.columns import NONE, Bools
from components.layout import Fields, Outlines, Walls, Waypoints
from components.route import Routes
from systems.kernels import kernel
from systems.spatial.fields import straight_to_goal
from systems.spatial.geometry import clamp, length, offset_to, rotate
from systems.spatial.walls import is_clear
from systems.spatial.waypoints import STAND_OFF, distance_to

CLOSE = 1.0  # m: waypoints this near each other are one corner
BERTH = 0.2  # m beyond the waypoint, by which someone alone rounds a corner
CROWDED = 1.0  # persons/m², at which people keep fully to their lanes
WALLED_IN = 4.0  # m of width, up to which a crowd fills a passage
ROUND_A_JAMB = 10.2  # m: the most room that is used at a corner between short walls
SHARP = 1.0  # rad: a slighter bend funnels a crowd less, and needs less spreading
LANE_KEEPING = 0.97  # share of their distance from the corner that people keep
ABREAST = 1.3  # m: a narrower gap has no room for lanes
FAR_SIDE = 1.2  # m of a wide passage that is left to those who come round its other side
CORNERING = 0.7  # s that eyes, heading and legs together need to follow a bend


@kernel
def _leftness(graph: Waypoints, k: int, x: float, y: float) -> float:
    """1 if the corner is to be passed on its left, -1 if on its right."""
    dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
    return float(dx * graph.outward[k, 1] - dy * graph.outward[k, 0]) / max(length(dx, dy), 1e-9)


@kernel
def berth_at(graph: Waypoints, k: int, x: float, y: float) -> float:
    """How wide of a waypoint to aim, positive to the left."""
    return clamp(graph.width[k] / 2 - STAND_OFF, 0.0, BERTH) * _leftness(graph, k, x, y)


@kernel
def pace_at(graph: Waypoints, k: int, bend: float, x: float, y: float) -> float:
    """Slow down for a bend, by its angle and the room there, or a runner would overshoot it."""
    return float(graph.width[k] / max(abs(bend), 0.01) + distance_to(graph, k, x, y)) / CORNERING


@kernel
def _bend(
    graph: Waypoints,
    walls: Walls,
    goals: Outlines,
    fields: Fields,
    slot: int,
    k: int,
    x: float,
    y: float,
) -> float:
    """The angle by which the route turns at the corner that waypoint k belongs to."""
    corner_x, corner_y, last = graph.position[k, 0], graph.position[k, 1], k
    while last >= 0 and distance_to(graph, last, corner_x, corner_y) < CLOSE:
        k, last = last, fields.onward[slot, last]
    from_x, from_y = graph.position[k, 0], graph.position[k, 1]
    if last >= 0:
        on_x, on_y = graph.position[last, 0] - from_x, graph.position[last, 1] - from_y
    else:
        _, on_x, on_y = straight_to_goal(
            walls, goals, fields.blocks[slot], fields.goal[slot], graph.floor[k], from_x, from_y
        )
    dx, dy = corner_x - x, corner_y - y
    return abs(math.atan2(dx * on_y - dy * on_x, dx * on_x + dy * on_y))


@kernel
def take_corner(
    graph: Waypoints,
    walls: Walls,
    goals: Outlines,
    fields: Fields,
    slot: int,
    routes: Routes,
    i: int,
    x: float,
    y: float,
) -> None:
    """Keep track of the corner being rounded, which outlasts the waypoints that lead round it."""
    corner, k = routes.corner[i], routes.waypoint[i]
    if k >= 0 and graph.twin[k] != NONE:  # a seam or a lift is no corner
        k = NONE
    if corner != NONE and not (
        k >= 0
        and distance_to(graph, k, graph.position[corner, 0], graph.position[corner, 1]) < CLOSE
    ):
        dx, dy = graph.position[corner, 0] - x, graph.position[corner, 1] - y
        aim_x, aim_y = routes.aim[i, 0] - x, routes.aim[i, 1] - y
        if dx * aim_x + dy * aim_y > 0 and (dx * aim_y - dy * aim_x) * routes.bend[i] > 0:
            return  # it is still ahead, and on the same side
        corner = NONE
    if corner == NONE:
        routes.bend[i] = 0.0
    routes.corner[i] = k if k >= 0 else NONE
    if k >= 0:  # the bend looks slighter as one swings out, so the sharpest view of it holds
        bend = max(abs(routes.bend[i]), _bend(graph, walls, goals, fields, slot, k, x, y))
        routes.bend[i] = math.copysign(bend, _leftness(graph, k, x, y))


@kernel
def choose_lane(
    graph: Waypoints,
    walls: Walls,
    blocks: Bools,
    routes: Routes,
    i: int,
    x: float,
    y: float,
    density: float,
) -> None:
    k, routes.lane[i] = routes.corner[i], 0.0
    if k == NONE:
        return
    dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
    from_wall, shorter_wall = length(dx, dy), math.inf
    for face in (0, 2):
        end_x, end_y = dx + graph.faces[k, face], dy + graph.faces[k, face + 1]
        wall_x, wall_y = offset_to(dx, dy, end_x, end_y)
        from_wall = min(from_wall, length(wall_x, wall_y))
        shorter_wall = min(shorter_wall, length(graph.faces[k, face], graph.faces[k, face + 1]))
    width = min(graph.width[k], max(shorter_wall, ROUND_A_JAMB))
    room = max(width / 2, width - FAR_SIDE) - STAND_OFF
    # At a broad bend a crowd has a flank, who have half the neighbours and see half the turn.
    flank = clamp(WALLED_IN / min(width, shorter_wall), 0.5, 1.0)
    spread = min(density / (CROWDED * flank), 1.0) * min(abs(routes.bend[i]) / (SHARP * flank), 1.0)
    lane = min(LANE_KEEPING * spread * from_wall, room)
    if lane > BERTH and graph.width[k] > ABREAST:
        lane = math.copysign(lane, routes.bend[i])
        ex, ey = along_lane(graph, k, x, y, lane)
        ahead = min(length(dx, dy), 2 * CLOSE)
        if is_clear(walls, blocks, graph.floor[k], x, y, ex * ahead, ey * ahead, CLEARANCE):
            routes.lane[i] = lane


@kernel
def along_lane(graph: Waypoints, k: int, x: float, y: float, lane: float) -> tuple[float, float]:
    """The direction that passes waypoint k at a distance of `lane`, positive to the left."""
    dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
    far = max(length(dx, dy), 1e-9)
    return rotate(dx / far, dy / far, math.asin(clamp(lane / far, -LANE_KEEPING, LANE_KEEPING)))
