"""Putting companions side by side at the start."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

from components.arrays import Bools, Floats

MAX_ROUNDS = 30
SPACING = 0.6  # m between centres


def cluster_groups(
    points: Floats,
    others: Floats,
    size: int,
    spread: float | None,
    region: Geometry,
    rng: np.random.Generator,
) -> Floats:
    """Reorder and move the points so that each run of `size` points stands together.

    With a `spread`, members may be anywhere within that distance of the group's middle member, even
    out of sight.
    """
    from scipy.spatial import KDTree

    count = len(points)
    # In a crowd too dense to move anyone in, neighbours along a winding strip are close enough.
    strip = points[:, 1] // math.sqrt(size * shapely.area(region) / count)
    points = points[np.lexsort((np.where(strip % 2, -points[:, 0], points[:, 0]), strip))]
    middle = np.minimum(np.arange(count) // size * size + size // 2, count - 1)
    reach = spread or SPACING * math.sqrt(size) + 0.1
    padded_region = shapely.buffer(region, 1e-6)
    shapely.prepare(padded_region)

    def is_near_group(rows: NDArray[np.intp], spots: Floats) -> Bools:
        lines = shapely.linestrings(np.stack([points[middle[rows]], spots], axis=1))
        near = np.hypot(*(spots - points[middle[rows]]).T) <= reach
        return np.asarray(
            near & shapely.covers(padded_region, shapely.points(spots) if spread else lines)
        )

    too_far = np.flatnonzero(middle != np.arange(count))
    too_far = too_far[~is_near_group(too_far, points[too_far])]
    for _ in range(MAX_ROUNDS):
        if not len(too_far):
            break
        bearing, distance = (
            math.tau * rng.random(len(too_far)),
            reach * rng.random(len(too_far)) ** 0.5,
        )
        spots = points[middle[too_far]] + distance[:, None] * np.column_stack(
            [np.cos(bearing), np.sin(bearing)]
        )
        free = KDTree(np.vstack([others, points])).query(spots)[0] >= SPACING
        free[KDTree(spots).query_pairs(SPACING, output_type="ndarray")[:, 1]] = False
        free &= is_near_group(too_far, spots)
        points[too_far[free]], too_far = spots[free], too_far[~free]
    return points
