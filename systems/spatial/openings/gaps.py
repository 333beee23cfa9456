"""Finding the gaps in a plan: places with no door where the way narrows.

A gap is a line from a jutting corner to the nearest point of another wall or piece of furniture.
Nothing else may lie within the circle on that line, and the floor must widen on at least one side.
"""

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Bools, Floats
from components.building.floors import PASSABLE_GAP
from systems.spatial.geometry import rings_of

MAX_WIDTH = 6.0  # m: a wider gap holds up no crowd
MAX_PILLAR_PERIMETER = 6.0  # m round an obstacle that is small enough to count as a pillar
MAX_PILLAR_GAP = 2.0  # m: beyond this, going either side of a pillar is the same way
MIN_TURN = 0.05  # the sine of the least bend that counts as a corner
# The radius of the circle that must fit beside a gap, as a share of the gap's width. A junction of
# equal corridors has room for 0.625, and a mere bend for 0.586.
MIN_WIDENING = 0.6
MAX_DEPTH = 2.0  # m along the way, within which two lines are the same opening
BATCH = 2_000  # corners that are searched at a time, to limit memory


def find_gaps(walkable: Geometry, taken: Floats) -> Floats:
    """Return a floor's gaps as rows of x1, y1, x2, y2, with the narrowest first.

    `taken` holds the lines of the floor's doors and stairs, which are not found again.
    """
    rings = rings_of(walkable)
    edges = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
    sizes = [len(ring) - 1 for ring in rings]
    previous = np.concatenate([np.roll(part, 1) for part in _ranges(sizes)]).astype(np.int64)
    perimeters = [np.hypot(*np.diff(ring, axis=0).T).sum() for ring in rings]
    on_pillar = np.repeat(np.array(perimeters) < MAX_PILLAR_PERIMETER, sizes)
    along = edges[:, 2:] - edges[:, :2]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    corners = np.flatnonzero(_cross(along[previous], along) < -MIN_TURN)
    tree = shapely.STRtree(np.asarray(shapely.linestrings(edges.reshape(-1, 2, 2))))
    shapely.prepare(walkable)
    found = [np.empty((0, 4))]
    for first in range(0, len(corners), BATCH):
        batch = corners[first : first + BATCH]
        nth, edge = tree.query(shapely.points(edges[batch, :2]), "dwithin", MAX_WIDTH)
        corner = batch[nth]
        start = edges[corner, :2]
        across = _nearest_points(edges[edge], start) - start
        width = np.hypot(*across.T)
        fits = (width >= PASSABLE_GAP - 1e-6) & (
            (width <= MAX_PILLAR_GAP) | ~(on_pillar[corner] | on_pillar[edge])
        )
        # The line must leave the corner clear of both of the walls that meet there.
        fits &= (across * along[corner]).sum(axis=1) < 0.05 * width
        fits &= (across * along[previous[corner]]).sum(axis=1) > -0.05 * width
        lines = np.hstack([start, start + across])[fits]
        lines = lines[_has_room(walkable, tree, lines, 0.0, 0.0, 0.49)]
        found.append(lines[_widens(walkable, tree, lines)])
    gaps = np.vstack(found)
    order = np.lexsort((*gaps.T.round(6), widths_of(gaps).round(6)))
    return _distinct(gaps[order], taken, walkable)


def widths_of(lines: Floats) -> Floats:
    """Return the length of each line, given as a row of x1, y1, x2, y2."""
    return np.asarray(np.hypot(*(lines[:, 2:] - lines[:, :2]).T))


def _ranges(sizes: list[int]) -> list[Floats]:
    """Return consecutive runs of whole numbers from 0, one of each size."""
    return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])


def _cross(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])


def _nearest_points(edges: Floats, points: Floats) -> Floats:
    """Return the point of each edge that is nearest to the point in the same row."""
    start, span = edges[:, :2], edges[:, 2:] - edges[:, :2]
    share = ((points - start) * span).sum(axis=1) / (span * span).sum(axis=1)
    return np.asarray(start + np.clip(share, 0, 1)[:, None] * span)


def _has_room(
    walkable: Geometry,
    edges: shapely.STRtree,
    lines: Floats,
    onward: float,
    sideways: float,
    radius: float,
) -> Bools:
    """Return whether a circle fits on the floor near the middle of each line.

    The circle's offset and radius are in units of the line's length.
    """
    span = lines[:, 2:] - lines[:, :2]
    centres = lines[:, :2] + (0.5 + sideways) * span + onward * span[:, ::-1] * (-1, 1)
    fits = np.asarray(shapely.contains_xy(walkable, *centres.T))
    inside = np.flatnonzero(fits)
    reach = radius * widths_of(lines[inside])
    fits[inside[edges.query(shapely.points(centres[inside]), "dwithin", reach)[0]]] = False
    return np.asarray(fits)


def _widens(walkable: Geometry, edges: shapely.STRtree, lines: Floats) -> Bools:
    """Return whether the floor is wider than each line, close to one side of it or the other."""
    widens = np.zeros(len(lines), np.bool_)
    for onward, sideways in ((0.75, 0), (0.375, 0), (0.75, 0.5), (0.75, -0.5), (1.5, 0), (3, 0)):
        for side in (1, -1):
            rest = np.flatnonzero(~widens)
            offset = side * onward, sideways
            widens[rest] = _has_room(walkable, edges, lines[rest], *offset, MIN_WIDENING)
    for sideways in (
        0.125,
        -0.125,
    ):  # Seen from one of its arms, a junction's middle is off centre.
        for side in (1, -1):
            rest = np.flatnonzero(~widens)
            widens[rest] = _has_room(walkable, edges, lines[rest], side / 2, sideways, MIN_WIDENING)
    return widens


def _distinct(gaps: Floats, taken: Floats, walkable: Geometry) -> Floats:
    """Drop each gap that lies across the same opening as an earlier gap or a taken line."""
    lines = np.vstack([taken, gaps])
    middle, width = (lines[:, :2] + lines[:, 2:]) / 2, widths_of(lines)
    along = (lines[:, 2:] - lines[:, :2]) / width[:, None]
    shapes = np.asarray(shapely.linestrings(lines.reshape(-1, 2, 2)))
    later, earlier = shapely.STRtree(shapes).query(shapes, "dwithin", MAX_DEPTH)
    is_pair = (later > earlier) & (later >= len(taken))
    later, earlier = later[is_pair], earlier[is_pair]
    offset = middle[later] - middle[earlier]
    same = np.abs(_cross(along[later], along[earlier])) < 0.5
    same &= np.abs((offset * along[earlier]).sum(axis=1)) < width[earlier] / 2
    # A much wider line has other ways leading from it, and so is an opening of its own.
    same &= width[later] < 1.5 * width[earlier]
    later, earlier = later[same], earlier[same]
    between = shapely.linestrings(np.stack([middle[later], middle[earlier] + 1e-6], axis=1))
    joined = shapely.covers(walkable, between)
    kept = np.ones(len(lines), np.bool_)
    for line, other in sorted(zip(later[joined].tolist(), earlier[joined].tolist(), strict=True)):
        kept[line] &= not kept[other]
    return np.asarray(gaps[kept[len(taken) :]])
