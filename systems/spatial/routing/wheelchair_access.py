"""Where a wheelchair cannot go: onto steps, and through narrow gaps."""

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Floats
from components.building.floors import PASSABLE_GAP, WHEELCHAIR_GAP, Building
from systems.spatial.geometry import segments_of
from systems.spatial.routing.floor_links import ends_of, segment_across


def wheelchair_barriers(building: Building, layer: int) -> Floats:
    """Return segments across the steps and the narrow gaps of one floor or stair."""
    mouths = [
        segment_across(point, inward, stair.width)
        for stair in building.stairs
        for floor, point, inward in ends_of(stair)
        if floor == layer and stair.kind != "ramp"
    ]
    return np.vstack([_narrow_gaps(building.layers[layer].walkable), *mouths])


def _narrow_gaps(walkable: Geometry) -> Floats:
    """Return a segment across each gap that a walker can pass and a wheelchair cannot."""
    edges = np.asarray(shapely.linestrings(segments_of(walkable).reshape(-1, 2, 2)))
    tree = shapely.STRtree(edges)
    a, b = tree.query(edges, "dwithin", WHEELCHAIR_GAP)
    spans = shapely.get_coordinates(shapely.shortest_line(edges[a[a < b]], edges[b[a < b]]))
    spans = spans.reshape(-1, 4)
    width = np.hypot(*(spans[:, 2:] - spans[:, :2]).T)
    spans, width = spans[width > 0.8 * PASSABLE_GAP], width[width > 0.8 * PASSABLE_GAP]
    middle = (spans[:, :2] + spans[:, 2:]) / 2
    # A chord of a curved wall is no gap: its middle lies nearer to that wall than to its ends.
    room = tree.query_nearest(shapely.points(middle), return_distance=True, all_matches=False)[1]
    gaps = shapely.contains_xy(walkable, *middle.T) & (room > 0.49 * width)
    distinct = np.unique((middle[gaps] / 0.1).round(), axis=0, return_index=True)[1]
    return np.asarray(spans[gaps][distinct])
