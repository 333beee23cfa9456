"""Finding the main routes among many people's, by K-means clustering.

The method follows section 5.5 of the MASSEgress thesis (Pan 2006).
"""

import warnings
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.cluster.vq import kmeans2
from scipy.spatial.distance import cdist
from shapely import Geometry

from components.arrays import Floats, Ints
from levels.schema.shapes import repair_polygon

SAMPLE_POINTS = 20  # routes are compared at this many evenly spaced points
MAX_CLUSTERS = 5  # for the routes from one floor to one exit
FLOOR_DISTANCE = 10.0  # m that a difference of one floor counts as
# This share of a route's first leg is ignored in merging clusters, because it shows where people
# stood and not which way they went.
IGNORED_START = 0.3
SAME_STAIR_DISTANCE = 5.0  # m: two legs that end this close together lead to the same stair
MAX_SCORED_ROUTES = 300  # routes that are sampled for a silhouette score

# A route has an "exit", and "legs", each of which is a floor's index and a list of points.
Route = dict[str, Any]


@dataclass
class Cluster:
    """A group of similar routes, represented by one of them."""

    route: Route  # the member nearest to the cluster's centre
    weight: float  # the total weight of the members


def find_main_routes(routes: list[Route], weights: Floats, floors: list[Geometry]) -> list[Cluster]:
    """Cluster routes, and return the commonest first. `floors` holds each floor's walkable area."""
    alike, clusters = defaultdict(list), []
    for n, route in enumerate(routes):
        alike[route["exit"], route["legs"][0][0]].append(n)
    for members in map(np.array, alike.values()):
        features = np.array([_feature_vector(routes[n]) for n in members])
        labels, own = _cluster_labels(features), []
        for label in np.unique(labels):
            inside = features[labels == label]
            central = members[labels == label][cdist(inside, [inside.mean(axis=0)]).argmin()]
            own.append(Cluster(routes[central], float(weights[members[labels == label]].sum())))
        clusters += _merge_clusters(own, floors)
    return sorted(clusters, key=lambda cluster: -cluster.weight)


def _feature_vector(route: Route) -> Floats:
    """Return evenly spaced points of a route as a vector, weighted more towards the exit."""
    points = np.array(
        [(x, y, FLOOR_DISTANCE * floor) for floor, leg in route["legs"] for x, y in leg]
    )
    along = np.cumsum([0, *np.linalg.norm(np.diff(points, axis=0), axis=1)])
    steps = np.linspace(0, along[-1], SAMPLE_POINTS)
    even = np.array([np.interp(steps, along, axis) for axis in points.T])
    return np.asarray((even * np.linspace(0, 2, SAMPLE_POINTS).clip(0.2, 1)).ravel())


def _cluster_labels(features: Floats) -> Ints:
    """Return each route's cluster, using the number of clusters with the best silhouette score."""
    best, labels = 0.0, np.zeros(len(features), np.int32)
    scored = np.linspace(0, len(features) - 1, min(len(features), MAX_SCORED_ROUTES)).astype(int)
    apart = cdist(features[scored], features[scored])
    for count in range(2, min(MAX_CLUSTERS, len(np.unique(features, axis=0))) + 1):
        with warnings.catch_warnings(action="ignore"):  # SciPy warns if a cluster is left empty.
            tries = [kmeans2(features, count, minit="++", seed=seed) for seed in range(3)]
        _, found = min(tries, key=lambda t: np.square(features - t[0][t[1]]).sum())
        if (score := _silhouette_score(apart, found[scored])) > best or count == 2:
            best, labels = score, found
    return labels


def _silhouette_score(apart: Floats, labels: Ints) -> float:
    """Return the mean silhouette score of a clustering, given the distances between its routes."""
    member = labels[:, None] == np.unique(labels)
    sizes = member.sum(axis=0)
    if len(sizes) < 2:
        return 0.0
    means = apart @ member / np.maximum(sizes - member, 1)
    own, other = means[member], np.where(member, np.inf, means).min(axis=1)
    return float(
        ((other - own) / np.maximum(np.maximum(own, other), 1e-9) * (member @ sizes > 1)).mean()
    )


def _merge_clusters(clusters: list[Cluster], floors: list[Geometry]) -> list[Cluster]:
    """Merge clusters that take the same route, which K-means separates if they start far apart."""
    kept: list[Cluster] = []
    for cluster in sorted(clusters, key=lambda cluster: -cluster.weight):
        for other in kept:
            pair = cluster.route, other.route
            if _is_same_route(*pair, floors) or _is_same_route(*pair[::-1], floors):
                other.weight += cluster.weight
                break
        else:
            kept.append(cluster)
    return kept


def _is_same_route(a: Route, b: Route, floors: list[Geometry]) -> bool:
    """Return whether two routes take the same stairs and, after the start, have no wall between."""
    if [floor for floor, _ in a["legs"]] != [floor for floor, _ in b["legs"]]:
        return False
    for n, ((floor, own), (_, other)) in enumerate(zip(a["legs"], b["legs"], strict=True)):
        ours, theirs = shapely.LineString(own), shapely.LineString(other)
        if (
            n < len(a["legs"]) - 1
            and np.hypot(*np.subtract(own[-1], other[-1])) > SAME_STAIR_DISTANCE
        ):
            return False
        start = IGNORED_START * ours.length * (n == 0)
        met = theirs.project(ours.interpolate(start)) if theirs.length and n == 0 else 0.0
        ring = [*_points_beyond(ours, start), *_points_beyond(theirs, met)[::-1]]
        between = shapely.buffer(repair_polygon(shapely.Polygon(ring)), -0.25)
        if shapely.area(shapely.difference(between, floors[floor])) > 0.005:
            return False
    return True


def _points_beyond(line: shapely.LineString, start: float) -> list[Any]:
    """Return the points of a line from `start` metres along it to its end."""
    points = shapely.get_coordinates(line)
    along = np.cumsum([0, *np.linalg.norm(np.diff(points, axis=0), axis=1)])
    first = [np.interp(start, along, axis) for axis in points.T]
    return [first, *points[along > start].tolist(), points[-1].tolist()]
