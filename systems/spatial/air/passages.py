"""Finding the gaps and corridor mouths that have no door, so that routes can avoid smoky ones."""

import numpy as np
import shapely

from components.arrays import Floats, Point
from components.building.floors import PASSABLE_GAP, Building
from components.building.gates import Gate, Passage
from components.entities import Bundle
from systems.spatial.geometry import rings_of, segments_of

MAX_WIDTH = 6.0  # m: a wider gap is not a passage
MIN_SPACING = 0.8  # m between the middles of two passages or doors
MAX_PILLAR_PERIMETER = 6.0  # m: going either side of a smaller obstacle is the same way


def passages_of(
    building: Building, doors: list[Gate], floor: int, near: Point, limit: int
) -> list[Bundle]:
    """Return the passages nearest to a place, up to a limit, with the nearest first.

    A passage is a line from a jutting corner to the wall across from it.
    """
    found = []
    for f, plan in enumerate(building.floors):
        if not plan.outdoors:
            taken = [np.mean(g.line, axis=0) for g in doors if g.floor == f]
            climb = 5 * abs(plan.elevation - building.floors[floor].elevation)
            for line in _lines_across_gaps(_without_pillars(plan.room)):
                middle = line.mean(axis=0)
                if (
                    not taken
                    or np.linalg.norm(np.array(taken) - middle, axis=1).min() > MIN_SPACING
                ):
                    taken.append(middle)
                    found.append((float(np.linalg.norm(middle - near)) + climb, f, line.tolist()))
    return [
        (Gate(f"passage {n}", f, ((a[0], a[1]), (b[0], b[1]))), Passage())
        for n, (_, f, (a, b)) in enumerate(sorted(found)[:limit], 1)
    ]


def _without_pillars(room: shapely.Geometry) -> shapely.Geometry:
    return shapely.MultiPolygon(
        [
            shapely.Polygon(
                part.exterior,
                [hole for hole in part.interiors if hole.length > MAX_PILLAR_PERIMETER],
            )
            for part in shapely.get_parts(room)
            if isinstance(part, shapely.Polygon)
        ]
    )


def _lines_across_gaps(room: shapely.Geometry) -> list[Floats]:
    """Return the shortest clear line from each jutting corner to a wall, the shortest first."""
    edges = np.asarray(shapely.linestrings(segments_of(room).reshape(-1, 2, 2)))
    corners = []
    for ring in rings_of(room):
        leaving = np.diff(ring, axis=0)
        leaving /= np.linalg.norm(leaving, axis=1, keepdims=True)
        arriving = np.roll(leaving, 1, axis=0)
        turn = arriving[:, 0] * leaving[:, 1] - arriving[:, 1] * leaving[:, 0]
        corners.append(ring[:-1][turn < -0.3])
    points = np.asarray(shapely.points(np.vstack(corners)))
    corner, edge = shapely.STRtree(edges).query(points, "dwithin", MAX_WIDTH)
    ends = shapely.get_coordinates(shapely.shortest_line(points[corner], edges[edge]))
    ends = ends.reshape(-1, 2, 2)
    width = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    ends, corner, width = (part[width > PASSABLE_GAP] for part in (ends, corner, width))
    inset = (ends[:, ::-1] - ends) * (0.03 / width)[:, None, None]
    inner = shapely.buffer(room, -1e-3, join_style="mitre")
    shapely.prepare(inner)
    clear = np.flatnonzero(shapely.contains(inner, shapely.linestrings(ends + inset)))
    clear = clear[np.argsort(width[clear], kind="stable")]
    return list(ends[clear[np.sort(np.unique(corner[clear], return_index=True)[1])]])
