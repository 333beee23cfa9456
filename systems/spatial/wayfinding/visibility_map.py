"""What can be seen from each viewpoint, and the navigation points that follow (SAFEgress 3.2.2).

Viewpoints are fixed spots that cover the floors. A navigation point is a door, a stair's mouth, or
a viewpoint from which more is visible than from any beside it. Two navigation points are linked if
each is visible from the other.
"""

import math

import numpy as np

from components.arrays import NONE, Bits, Bools, Floats, Ints
from components.building.floors import CLEARANCE, Building
from components.building.gates import Gate, LiftDoor
from components.building.signs import Sign, signs_up
from components.entities import Entities
from components.resources.layout import FIRST_GATE, NO_WHEELS, WALL, Layout, Walls, Waypoints
from components.resources.wayfinding import SignTable, Viewpoints, Visibility, VisibilityMap
from systems.core.kernels import kernel
from systems.spatial.bitsets import has_bit, set_bit, words_for
from systems.spatial.geometry import crossing, length, row_of
from systems.spatial.neighbour_grid import members_along
from systems.spatial.walls import is_clear
from systems.spatial.wayfinding.viewpoints import build_viewpoints

ARROW_RANGE = 15.0  # m: the furthest that a sign's arrow is followed without another sign


def build_visibility_map(
    building: Building, layout: Layout, entities: Entities, tick: int
) -> VisibilityMap:
    """Cover the floors with spots to look from, and work out which of them can see each other."""
    viewpoints, opaque = (
        build_viewpoints(building, entities, layout.portals),
        _opaque(layout, entities),
    )
    visible = np.zeros((len(viewpoints.layer), words_for(len(viewpoints.layer))), np.uint64)
    _test_sight_lines(viewpoints, layout.walls, opaque, NONE, visible)
    visibility = _build_visibility(viewpoints, visible, _anchors(layout, viewpoints))
    return VisibilityMap(
        viewpoints,
        visibility,
        _build_sign_table(layout, entities.all(Sign), tick, viewpoints),
        opaque,
    )


def update_visibility_map(
    visibility_map: VisibilityMap, layout: Layout, entities: Entities, tick: int
) -> VisibilityMap:
    """Update the map of what is visible if a door has moved, or a barrier or sign is new.

    A new passage (a line across a gap, by which people remember smoke) counts too.
    """
    opaque, signs = _opaque(layout, entities), entities.all(Sign)
    if visibility_map.opaque.tobytes() == opaque.tobytes() and len(
        visibility_map.signs.layer
    ) == len(signs):
        return visibility_map
    viewpoints, (visible, _, anchor), known = (
        visibility_map.viewpoints,
        visibility_map.visibility,
        len(visibility_map.opaque),
    )
    changed = np.flatnonzero(visibility_map.opaque != opaque[:known])
    for s in np.flatnonzero(np.isin(layout.walls.owner, changed)).tolist():
        _test_sight_lines(viewpoints, layout.walls, opaque, s, visible)
    anchor = anchor if known == len(opaque) else _anchors(layout, viewpoints)
    visibility = _build_visibility(viewpoints, visible, anchor)
    return VisibilityMap(
        viewpoints, visibility, _build_sign_table(layout, signs, tick, viewpoints), opaque
    )


def _opaque(layout: Layout, entities: Entities) -> Bools:
    """Return what blocks sight. Nobody searches in a lift, so its doors always count as shut."""
    if not entities.count(LiftDoor):
        return layout.opaque.copy()
    return layout.opaque | np.pad(entities.flags(Gate, LiftDoor), (FIRST_GATE, 0))


def _build_visibility(viewpoints: Viewpoints, visible: Bits, anchor: Ints) -> Visibility:
    """Return what can be seen from each spot, and which spots people navigate by.

    Those navigation points are doors, stairs' mouths, and spots that see more than those beside
    them.
    """
    grid = np.packbits(viewpoints.on_grid, bitorder="little")
    counted = np.pad(grid, (0, 8 * visible.shape[1] - len(grid))).view(np.uint64)
    area = np.bitwise_count(visible & counted).sum(axis=1, dtype=np.int32)
    points = viewpoints.landmark.copy()
    _mark_local_maxima(viewpoints, visible, area, points)
    return Visibility(visible, points, anchor)


@kernel
def _test_sight_lines(
    viewpoints: Viewpoints, walls: Walls, opaque: Bools, gate: int, visible: Bits
) -> None:
    """Record which pairs of the spots that cover the floor (viewpoints) can see each other.

    If `gate` is the index of a door's segment, only the pairs that it could affect are tested.
    """
    reach, grid = viewpoints.reach, viewpoints.grid
    for a in range(len(viewpoints.layer)):
        layer, x, y = viewpoints.layer[a], viewpoints.position[a, 0], viewpoints.position[a, 1]
        if gate != NONE:
            far = length(walls.segment[gate, 0] - x, walls.segment[gate, 1] - y)
            if walls.layer[gate] != layer or far > reach + 4:
                continue
        set_bit(visible, a, a, True)
        for row in range(
            row_of(grid.raster, layer, y - reach), row_of(grid.raster, layer, y + reach) + 1
        ):
            for b in members_along(grid, row, x - reach, x + reach):
                dx, dy = viewpoints.position[b, 0] - x, viewpoints.position[b, 1] - y
                far = max(length(dx, dy), 1e-9)
                if b <= a or far > reach:
                    continue
                on_line = viewpoints.landmark[a] or viewpoints.landmark[b]
                if (
                    gate == NONE
                    or on_line
                    or 0 <= crossing(walls.segment, gate, x, y, dx / far, dy / far) <= far
                ):
                    clear = is_clear(walls, opaque, layer, x, y, dx, dy, 0.0)
                    set_bit(visible, a, b, clear)
                    set_bit(visible, b, a, clear)


@kernel
def _mark_local_maxima(viewpoints: Viewpoints, visible: Bits, area: Ints, points: Bools) -> None:
    """Mark each spot of the grid from which a greater area is visible than from its neighbours."""
    reach, grid = 1.5 * viewpoints.spacing, viewpoints.grid
    for a in range(len(area)):
        layer, x, y = viewpoints.layer[a], viewpoints.position[a, 0], viewpoints.position[a, 1]
        greatest = viewpoints.on_grid[a]
        for row in range(
            row_of(grid.raster, layer, y - reach), row_of(grid.raster, layer, y + reach) + 1
        ):
            for b in members_along(grid, row, x - reach, x + reach):
                beside = (
                    length(viewpoints.position[b, 0] - x, viewpoints.position[b, 1] - y) < reach
                )
                if beside and viewpoints.on_grid[b] and has_bit(visible, a, b):
                    greatest &= area[a] > area[b] or (area[a] == area[b] and a <= b)
        points[a] |= greatest


def _anchors(layout: Layout, viewpoints: Viewpoints) -> Ints:
    """Return, for each spot to look from, the nearest point of the route graph, or NONE.

    There must be a straight walk between the two.
    """
    anchor = np.full(len(viewpoints.layer), NONE, np.int32)
    every_gate = np.arange(len(layout.solid)) != NO_WHEELS
    _find_anchors(viewpoints, layout.waypoints, layout.walls, every_gate, anchor)
    return anchor


@kernel
def _find_anchors(
    viewpoints: Viewpoints, graph: Waypoints, walls: Walls, blocks: Bools, anchor: Ints
) -> None:
    for c in range(len(anchor)):
        layer, x, y = viewpoints.layer[c], viewpoints.position[c, 0], viewpoints.position[c, 1]
        for reach in (4.0, 16.0, math.inf):  # most are near one, which saves the long rays
            best = reach if anchor[c] == NONE else 0.0
            for k in range(len(graph.layer) if best else 0):
                dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
                nearer = graph.layer[k] == layer and dx * dx + dy * dy < best * best
                if nearer and is_clear(walls, blocks, layer, x, y, dx, dy, CLEARANCE):
                    best, anchor[c] = length(dx, dy), k


def _build_sign_table(
    layout: Layout, signs: list[Sign], tick: int, viewpoints: Viewpoints
) -> SignTable:
    def vectors(angles: list[float | None]) -> Floats:
        pairs = [(0.0, 0.0) if a is None else (math.cos(a), math.sin(a)) for a in angles]
        return np.array(pairs).reshape(-1, 2)

    up = signs_up(signs, tick)
    table = SignTable(
        position=np.array([sign.where for sign in signs]).reshape(-1, 2),
        layer=np.array([sign.floor for sign in signs], np.int32),
        lit=np.array([sign.lit for sign in signs], np.bool_),
        points=vectors([sign.points for sign in signs]),
        faces=vectors([sign.faces for sign in signs]),
        range=np.zeros(len(signs)),
        leads_to=np.full(len(signs), NONE, np.int32),
    )
    table.range[up] = [signs[n].range for n in up]
    walls = layout.walls
    _find_sign_targets(viewpoints, walls, np.arange(len(layout.solid)) == WALL, table)
    return table


@kernel
def _find_sign_targets(
    viewpoints: Viewpoints, walls: Walls, opaque: Bools, table: SignTable
) -> None:
    """Choose the spot that each sign sends people to.

    An arrow leads to the furthest spot in sight in its direction, and a plain sign to the nearest.
    """
    for s in range(len(table.layer)):
        layer, x, y, best = table.layer[s], table.position[s, 0], table.position[s, 1], -math.inf
        ex, ey = table.points[s, 0], table.points[s, 1]
        for c in range(len(viewpoints.layer) if table.range[s] else 0):
            dx, dy = viewpoints.position[c, 0] - x, viewpoints.position[c, 1] - y
            along, across = dx * ex + dy * ey, abs(dx * ey - dy * ex)
            score = (
                -length(dx, dy)
                if ex == 0 and ey == 0
                else ARROW_RANGE - abs(along - ARROW_RANGE) - 3 * across
            )
            score += 0.5 * viewpoints.on_grid[c] + 2 * (viewpoints.linked[c] != NONE)
            better = viewpoints.layer[c] == layer and score > best
            if better and is_clear(walls, opaque, layer, x, y, dx, dy, 0.0):
                best, table.leads_to[s] = (
                    score,
                    c if viewpoints.linked[c] == NONE else viewpoints.linked[c],
                )
