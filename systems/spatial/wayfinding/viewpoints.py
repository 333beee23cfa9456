"""Covering the floors with viewpoints: fixed spots by which searchers remember what they saw.

They lie on a grid, and at each corner, door and stair.

Whatever a wall hides has a corner in it, so even a passage that the grid misses has viewpoints.
"""

import math

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import NONE, Floats, Ints, Point
from components.building.floors import PASSABLE_GAP, Building, street_level
from components.building.gates import Door, Gate, OneWay
from components.building.lifts import Lift
from components.entities import Entities
from components.resources.layout import Portals
from components.resources.wayfinding import Viewpoints
from systems.spatial.neighbour_grid import index_points

TARGET_GRID_POINTS = 2_500  # the number aimed at, if its spacing is within the limits below
MIN_SPACING, MAX_SPACING = 1.0, 8.0  # m
MAX_GRID_POINTS, MAX_CANDIDATES = 12_000, 2_000_000  # on the floors, and in their bounding boxes
REACH = 20.0  # m: well within the range of sight, so that no exit is overlooked
PORTAL_OFFSET = 0.5  # m from a portal to the viewpoint on either side of it
OVERLAP = 1.1  # m past a portal, where a layer runs on and nobody can stay


def build_viewpoints(building: Building, entities: Entities, portals: Portals) -> Viewpoints:
    """Cover every floor and stair with the spots by which searchers remember what they saw."""
    lifts = entities.all(Lift)
    rooms = [
        _standing_room(building, lifts, portals, layer) for layer in range(len(building.layers))
    ]
    spacing = _spacing(rooms)
    doors = entities.all(Gate, having=Door)
    # Kind 0 is on the grid, 1 a corner, and 2 a landmark. Portals come first, in their own order.
    beside, opposite = _beside_portals(portals)
    layers = np.repeat(np.arange(len(rooms)), np.diff(portals.start))
    parts = [np.column_stack([beside, layers, np.full(len(beside), 2)])]
    for layer, room in enumerate(rooms):
        corners = shapely.get_coordinates(shapely.simplify(room, 0.1))
        middles = np.array([np.mean(d.line, axis=0) for d in doors if d.floor == layer])
        for kind, points in enumerate(
            (
                _within(room, _grid(room, spacing)),
                np.unique(corners, axis=0),
                _within(room, middles),
            )
        ):
            parts.append(np.column_stack([points, np.tile((layer, kind), (len(points), 1))]))
    table = np.vstack(parts)
    for _, door, one_way in entities.query(Gate, OneWay):
        _move_off_line(table, door.floor, one_way.line)
    position, layer_of = table[:, :2].copy(), table[:, 2].astype(np.int32)
    everything = np.arange(len(layer_of), dtype=np.int32)
    linked = np.append(opposite, np.full(len(layer_of) - len(opposite), NONE)).astype(np.int32)
    return Viewpoints(
        position=position,
        layer=layer_of,
        on_grid=table[:, 3] == 0,
        height=_heights(building, position, layer_of, linked),
        linked=linked,
        landmark=table[:, 3] == 2,
        spacing=spacing,
        reach=max(REACH, 2.5 * spacing),
        grid=index_points(position, layer_of, everything, len(rooms)),
    )


def _move_off_line(table: Floats, floor: int, line: tuple[Point, Point]) -> None:
    """Move any spot on a one-way door's line to the side that people come from.

    Whether a spot on the line itself can be reached from beyond would depend on rounding.
    """
    on_line = shapely.dwithin(shapely.points(table[:, :2]), shapely.LineString(line), 1e-3)
    rightward = np.subtract(line[1], line[0])[::-1] * (1, -1) / math.dist(*line)
    table[on_line & (table[:, 2] == floor), :2] += 0.05 * rightward


def _standing_room(building: Building, lifts: list[Lift], portals: Portals, layer: int) -> Geometry:
    """Return where a body's centre can be on a floor or stair, leaving out lifts and overlaps."""
    barred = [lift.car for lift in lifts if layer in lift.doors]
    for ends in portals.segment[portals.start[layer] : portals.start[layer + 1]]:
        line = shapely.LineString(ends.reshape(2, 2))
        barred.append(line.buffer(OVERLAP, single_sided=True))
    walkable = shapely.difference(building.layers[layer].walkable, shapely.union_all(barred))
    return shapely.buffer(walkable, -PASSABLE_GAP / 2, join_style="mitre", mitre_limit=1.5)


def _spacing(rooms: list[Geometry]) -> float:
    """Return the metres between the spots that searchers look from. It grows with floor area."""
    area, boxes = shapely.area(rooms).sum(), shapely.area(shapely.envelope(rooms)).sum()
    liked = min(max(math.sqrt(area / TARGET_GRID_POINTS), MIN_SPACING), MAX_SPACING)
    return max(liked, math.sqrt(area / MAX_GRID_POINTS), math.sqrt(boxes / MAX_CANDIDATES))


def _grid(room: Geometry, spacing: float) -> Floats:
    if shapely.is_empty(room):
        return np.empty((0, 2))
    left, bottom, right, top = shapely.bounds(room)
    xs, ys = (
        np.arange(a + (b - a) % spacing / 2, b, spacing) for a, b in ((left, right), (bottom, top))
    )
    return np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)


def _within(room: Geometry, points: Floats) -> Floats:
    points = points.reshape(-1, 2)
    return np.asarray(points[shapely.contains_xy(room, *points.T)])


def _beside_portals(portals: Portals) -> tuple[Floats, Ints]:
    """Return a point on each side of every floor-to-stair join, and the index of its opposite."""
    a, b = portals.segment[:, :2], portals.segment[:, 2:]
    rightward = (b - a)[:, ::-1] * (1, -1) / np.linalg.norm(b - a, axis=1, keepdims=True)
    opposite = [
        next(t for t in range(*portals.start[beyond : beyond + 2]) if portals.beyond[t] == layer)
        for layer in range(len(portals.start) - 1)
        for beyond in portals.beyond[portals.start[layer] : portals.start[layer + 1]].tolist()
    ]
    return (a + b) / 2 + PORTAL_OFFSET * rightward, np.array(opposite, np.int32)


def _heights(building: Building, position: Floats, layer_of: Ints, linked: Ints) -> Floats:
    """Return how far above or below the street each spot is, in metres.

    A spot at a stair's end takes the height of the floor that the stair leads to.
    """
    height = np.array([layer.elevation for layer in building.layers])[layer_of]
    for stair in building.stairs:
        if stair.floors[0] != stair.floors[1]:
            on = np.flatnonzero(layer_of == stair.layer)
            points = shapely.points(position[on])
            share = shapely.line_locate_point(
                shapely.LineString(stair.path), points, normalized=True
            )
            share = np.where(linked[on] == NONE, share, share < 0.5)
            ends = [building.floors[end].elevation for end in stair.floors]
            height[on] = np.interp(share, (0, 1), ends)
    return np.asarray(np.abs(height - street_level(building)))
