"""Covering the floors with patches: a grid, and points at each corner, door and stair.

Whatever a wall hides has a corner in it, so even a passage that the grid misses has its patches.
"""

import math

import numpy as np
import shapely
from shapely import Geometry

from components.building import PASSABLE_GAP, Building, Door, Gate
from components.columns import NONE, Floats, Ints
from components.layout import Patches, Seams
from systems.spatial.neighbours import index_points

CELLS = 2_500  # of the grid, where that leaves them between FINEST and COARSEST
FINEST, COARSEST = 1.0, 8.0  # m
MOST_CELLS, MOST_TRIED = 12_000, 2_000_000
REACH = 20.0  # m: well within the range of sight, so that no exit is overlooked
FROM_SEAM = 0.5  # m
OVERLAP = 1.1  # m past a seam, where a layer runs on and nobody can stay


def patches_of(building: Building, gates: list[Gate], seams: Seams) -> Patches:
    rooms = [_standing_room(building, seams, layer) for layer in range(len(building.layers))]
    spacing = _spacing(rooms)
    doors = [gate for gate in gates if isinstance(gate, Door)]
    # Kind 0 is of the grid, 1 a corner, and 2 a landmark. Seams come first, in their own order.
    beside, twin = _beside_seams(seams)
    layers = np.repeat(np.arange(len(rooms)), np.diff(seams.start))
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
    position, floor = table[:, :2].copy(), table[:, 2].astype(np.int32)
    everything = np.arange(len(floor), dtype=np.int32)
    twins = np.append(twin, np.full(len(floor) - len(twin), NONE)).astype(np.int32)
    return Patches(
        position=position,
        floor=floor,
        on_grid=table[:, 3] == 0,
        height=_heights(building, position, floor, twins),
        twin=twins,
        landmark=table[:, 3] == 2,
        spacing=spacing,
        reach=max(REACH, 2.5 * spacing),
        grid=index_points(position, floor, everything, len(rooms)),
    )


def street_level(building: Building) -> float:
    return min((floor.elevation for floor in building.floors), key=abs)


def _standing_room(building: Building, seams: Seams, layer: int) -> Geometry:
    barred = [lift.car for lift in building.lifts if layer in lift.doors]
    for ends in seams.segment[seams.start[layer] : seams.start[layer + 1]]:
        line = shapely.LineString(ends.reshape(2, 2))
        barred.append(line.buffer(OVERLAP, single_sided=True))
    walkable = shapely.difference(building.layers[layer].walkable, shapely.union_all(barred))
    return shapely.buffer(walkable, -PASSABLE_GAP / 2, join_style="mitre", mitre_limit=1.5)


def _spacing(rooms: list[Geometry]) -> float:
    area, boxes = shapely.area(rooms).sum(), shapely.area(shapely.envelope(rooms)).sum()
    liked = min(max(math.sqrt(area / CELLS), FINEST), COARSEST)
    return max(liked, math.sqrt(area / MOST_CELLS), math.sqrt(boxes / MOST_TRIED))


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


def _beside_seams(seams: Seams) -> tuple[Floats, Ints]:
    """A point on each layer's own side of each of its seams, and the one across from it."""
    a, b = seams.segment[:, :2], seams.segment[:, 2:]
    rightward = (b - a)[:, ::-1] * (1, -1) / np.linalg.norm(b - a, axis=1, keepdims=True)
    twins = [
        next(t for t in range(*seams.start[beyond : beyond + 2]) if seams.beyond[t] == layer)
        for layer in range(len(seams.start) - 1)
        for beyond in seams.beyond[seams.start[layer] : seams.start[layer + 1]].tolist()
    ]
    return (a + b) / 2 + FROM_SEAM * rightward, np.array(twins, np.int32)


def _heights(building: Building, position: Floats, floor: Ints, twin: Ints) -> Floats:
    height = np.array([layer.elevation for layer in building.layers])[floor]
    for stair in building.stairs:
        if stair.floors[0] != stair.floors[1]:
            on = np.flatnonzero(floor == stair.layer)
            points = shapely.points(position[on])
            share = shapely.line_locate_point(
                shapely.LineString(stair.path), points, normalized=True
            )
            share = np.where(twin[on] == NONE, share, share < 0.5)
            ends = [building.floors[end].elevation for end in stair.floors]
            height[on] = np.interp(share, (0, 1), ends)
    return np.asarray(np.abs(height - street_level(building)))
