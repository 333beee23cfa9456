"""Contagion by sight at long range, which takes in thousands of people in a full square.

People are gathered into clusters. A cluster is the people in one cell of a grid who can see its
first member. Clusters then see each other from centre to centre. `sum_signals_exactly` is the sum
that this approximates.
"""

import math

import numpy as np
from numpy.typing import NDArray

from components.arrays import NONE, Bools, Floats, Ints
from components.parameters.social import ContagionParameters
from components.people.body import Bodies
from components.resources.air import SmokeField, smoke_field_of
from components.resources.layout import Walls
from components.world import World
from systems.core.kernels import kernel
from systems.social.contagion.equations import channel_strength
from systems.spatial.air.smoke_visibility import UNLIT_OPTICAL_DEPTH, shows_through
from systems.spatial.geometry import length
from systems.spatial.walls import blocking_segment, is_clear

CELLS_PER_RANGE = 8  # cells across the range of sight, in a large crowd
LARGE_CROWD = 2000  # people; a smaller crowd can afford finer cells
MAX_CELLS_ACROSS = 2**26  # far more than any plan has
CUTOFF = 4.0  # logistic units beyond the range, where alpha is under 2% and the sum stops


def sum_signals_by_cluster(world: World, signals: Floats) -> Floats:
    """Sum the fear, alarm and intentions that each person sees in others, a cluster at a time.

    Each is weighted by ASCRIBE's alpha, a strength that falls with distance.
    """
    layout, bodies, p = world.layout, world.people.bodies, world.parameters.contagion
    rows = world.people.inside()
    across = CELLS_PER_RANGE * max(LARGE_CROWD / len(rows), 1) ** (1 / 3)
    cells = np.empty(len(rows), np.int64)
    _number_cells(bodies, rows, across / p.sight_range, cells)
    order = cells.argsort(kind="stable")
    rows, cells = rows.take(order), cells.take(order)
    cluster, first = np.empty((2, len(rows)), np.int32)
    count = _form_clusters(layout.walls, layout.opaque, bodies, rows, cells, cluster, first)
    centre, sent = np.zeros((count, 3)), np.zeros((count, signals.shape[1]))
    _sum_clusters(layout.walls, layout.opaque, bodies, signals, rows, cluster, first, centre, sent)
    at_hand = channel_strength(0.0, p.sight_range, p.sight_steepness)
    seen = sent * at_hand
    _exchange_signals(
        layout.walls,
        layout.opaque,
        smoke_field_of(world.air),
        bodies.layer[first[:count]],
        centre,
        sent,
        p,
        seen,
    )
    sums = np.zeros(signals.shape)
    _copy_cluster_signals(seen, signals, rows, cluster, at_hand, p.sight_strength, sums)
    return sums


def sum_signals_exactly(world: World, signals: Floats, rows: Ints) -> Floats:
    """Sum the fear, alarm and intentions that each of `rows` sees in others, pair by pair.

    No distance is too great to count.
    """
    layout, people, p = world.layout, world.people, world.parameters.contagion
    sums = np.zeros((len(rows), signals.shape[1]))
    _sum_pairs(layout.walls, layout.opaque, people.bodies, signals, people.inside(), rows, p, sums)
    return sums


@kernel
def _sees(walls: Walls, opaque: Bools, bodies: Bodies, i: int, x: float, y: float) -> bool:
    """Return whether nothing opaque lies between person i and a point."""
    own_x, own_y = bodies.position[i, 0], bodies.position[i, 1]
    return is_clear(walls, opaque, bodies.layer[i], own_x, own_y, x - own_x, y - own_y, 0.0)


@kernel
def _number_cells(bodies: Bodies, rows: Ints, per_metre: float, cells: NDArray[np.int64]) -> None:
    """Give each person's cell a number, by which cells sort in order of layer, then x, then y."""
    x, y = bodies.position[rows[0], 0], bodies.position[rows[0], 1]
    first_column, first_row = math.floor(x * per_metre), math.floor(y * per_metre)
    for n, i in enumerate(rows):
        column = math.floor(bodies.position[i, 0] * per_metre) - first_column
        row = math.floor(bodies.position[i, 1] * per_metre) - first_row
        cells[n] = (bodies.layer[i] * MAX_CELLS_ACROSS + column) * MAX_CELLS_ACROSS + row


@kernel
def _copy_cluster_signals(
    seen: Floats,
    signals: Floats,
    rows: Ints,
    cluster: Ints,
    at_hand: float,
    strength: float,
    sums: Floats,
) -> None:
    """Give each person what their cluster sees, less what they show themselves."""
    for n, i in enumerate(rows):
        for column in range(signals.shape[1]):
            others = seen[cluster[n], column] - signals[i, column] * at_hand
            sums[i, column] = strength * max(others, 0.0)


@kernel
def _form_clusters(
    walls: Walls,
    opaque: Bools,
    bodies: Bodies,
    rows: Ints,
    cells: NDArray[np.int64],
    cluster: Ints,
    first: Ints,
) -> int:
    """Fill in each person's cluster and each cluster's first member, and return their count."""
    count = start = 0
    for n, i in enumerate(rows):
        start, cluster[n] = start if n and cells[n] == cells[n - 1] else count, NONE
        for k in range(start, count):
            if _sees(walls, opaque, bodies, first[k], bodies.position[i, 0], bodies.position[i, 1]):
                cluster[n] = k
                break
        if cluster[n] == NONE:
            cluster[n], first[count] = count, i
            count += 1
    return count


@kernel
def _sum_clusters(
    walls: Walls,
    opaque: Bools,
    bodies: Bodies,
    signals: Floats,
    rows: Ints,
    cluster: Ints,
    first: Ints,
    centre: Floats,
    sent: Floats,
) -> None:
    """Sum the fear, alarm and intentions that each cluster of people shows, and find its centre.

    `centre` receives x, y and the number of members.
    """
    for n, i in enumerate(rows):
        k = cluster[n]
        centre[k, 2] += 1
        for axis in range(2):
            centre[k, axis] += (bodies.position[i, axis] - centre[k, axis]) / centre[k, 2]
        for column in range(signals.shape[1]):
            sent[k, column] += signals[i, column]
    for k in range(len(centre)):
        # The centre may be hidden from the cluster's members, as it is inside a pillar.
        if not _sees(walls, opaque, bodies, first[k], centre[k, 0], centre[k, 1]):
            centre[k, 0], centre[k, 1] = bodies.position[first[k], 0], bodies.position[first[k], 1]


@kernel
def _exchange_signals(
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    layer: Ints,
    centre: Floats,
    sent: Floats,
    p: ContagionParameters,
    seen: Floats,
) -> None:
    """Add to `seen` the fear, alarm and intentions that each cluster of people sees in the others.

    The clusters must be in order of layer, and then of their cell's x.
    """
    furthest = p.sight_range + CUTOFF / p.sight_steepness
    for a in range(len(centre)):
        x, y, wall = centre[a, 0], centre[a, 1], NONE
        for b in range(a + 1, len(centre)):
            dx, dy = centre[b, 0] - x, centre[b, 1] - y
            if layer[b] != layer[a] or dx > furthest + p.sight_range / CELLS_PER_RANGE:
                break
            distance = math.sqrt(dx * dx + dy * dy)
            if distance >= furthest:
                continue
            wall = blocking_segment(walls, opaque, layer[a], x, y, dx, dy, 0.0, wall)
            if wall == NONE and shows_through(smoke, layer[a], x, y, dx, dy, UNLIT_OPTICAL_DEPTH):
                alpha = channel_strength(distance, p.sight_range, p.sight_steepness)
                for column in range(sent.shape[1]):
                    seen[a, column] += alpha * sent[b, column]
                    seen[b, column] += alpha * sent[a, column]


@kernel
def _sum_pairs(
    walls: Walls,
    opaque: Bools,
    bodies: Bodies,
    signals: Floats,
    everyone: Ints,
    rows: Ints,
    p: ContagionParameters,
    sums: Floats,
) -> None:
    for n, i in enumerate(rows):
        for j in everyone:
            x, y = bodies.position[j, 0], bodies.position[j, 1]
            if (
                j != i
                and bodies.layer[j] == bodies.layer[i]
                and _sees(walls, opaque, bodies, i, x, y)
            ):
                distance = length(x - bodies.position[i, 0], y - bodies.position[i, 1])
                alpha = p.sight_strength * channel_strength(
                    distance, p.sight_range, p.sight_steepness
                )
                for column in range(signals.shape[1]):
                    sums[n, column] += alpha * signals[j, column]
