"""Putting companions side by side at the start."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

from components.columns import Bools, Floats

ROUNDS = 30
ROOM = 0.6  # m between centres


def gather(
    points: Floats,
    others: Floats,
    size: int,
    spread: float | None,
    region: Geometry,
    draws: np.random.Generator,
) -> Floats:
    """The points in such an order, and so moved, that each run of `size` stands together.

    With a `spread`, they are anywhere within that of the middle one, and perhaps out of sight.
    """
    from scipy.spatial import KDTree

    count = len(points)
    # In a crowd too dense to move anyone in, neighbours along a winding strip are close enough.
    strip = points[:, 1] // math.sqrt(size * shapely.area(region) / count)
    points = points[np.lexsort((np.where(strip % 2, -points[:, 0], points[:, 0]), strip))]
    middle = np.minimum(np.arange(count) // size * size + size // 2, count - 1)
    reach = spread or ROOM * math.sqrt(size) + 0.1
    floor = shapely.buffer(region, 1e-6)
    shapely.prepare(floor)

    def beside(rows: NDArray[np.intp], spots: Floats) -> Bools:
        lines = shapely.linestrings(np.stack([points[middle[rows]], spots], axis=1))
        near = np.hypot(*(spots - points[middle[rows]]).T) <= reach
        return np.asarray(near & shapely.covers(floor, shapely.points(spots) if spread else lines))

    astray = np.flatnonzero(middle != np.arange(count))
    astray = astray[~beside(astray, points[astray])]
    for _ in range(ROUNDS):
        if not len(astray):
            break
        bearing, far = (
            math.tau * draws.random(len(astray)),
            reach * draws.random(len(astray)) ** 0.5,
        )
        spots = points[middle[astray]] + far[:, None] * np.column_stack(
            [np.cos(bearing), np.sin(bearing)]
        )
        free = KDTree(np.vstack([others, points])).query(spots)[0] >= ROOM
        free[KDTree(spots).query_pairs(ROOM, output_type="ndarray")[:, 1]] = False
        free &= beside(astray, spots)
        points[astray[free]], astray = spots[free], astray[~free]
    return points
