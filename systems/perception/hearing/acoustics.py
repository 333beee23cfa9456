"""How loud a sound is at each listener."""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.parameters.perception import HearingParameters
from components.people.body import Bodies
from components.people.perception import Cue
from components.resources.layout import FIRST_GATE, WALL, Layout, Walls, Waypoints
from components.resources.sounds import Sound
from components.world import World
from systems.core.kernels import kernel
from systems.spatial.geometry import length
from systems.spatial.routing.dijkstra import SOUND, propagate_distances, seed_distances
from systems.spatial.routing.waypoints import distance_to, is_taut
from systems.spatial.walls import is_clear, sum_crossed


def sound_levels(
    layout: Layout,
    bodies: Bodies,
    sound: Sound,
    rows: Ints,
    threshold: Floats,
    p: HearingParameters,
) -> Floats:
    """Return a sound's level in dB(A) at each listener.

    Sound takes the louder of two ways: straight through walls, or round them by open air. A level
    that cannot pass the listener's `threshold` is not worked out exactly.
    """
    source = {Cue.SCREAM: p.scream_level, Cue.BANG: p.bang_level}.get(
        sound.cue, p.alarm_level
    ) - sound.softer
    loss = np.zeros(len(layout.opaque))
    loss[WALL] = p.wall_loss / 2  # A wall has two faces.
    loss[FIRST_GATE:] = layout.opaque[FIRST_GATE:] * p.door_loss
    assert sound.where is not None
    x, y = sound.where
    level, detour = np.empty(len(rows)), np.zeros(len(rows))
    layer, corner_loss = sound.layer, p.corner_loss
    _direct_levels(
        layout.walls, loss, bodies, rows, layer, x, y, source, corner_loss, threshold, level, detour
    )
    if np.count_nonzero(detour):
        graph, walls, opaque = layout.waypoints, layout.walls, layout.opaque
        distance = np.empty(len(graph.layer))
        seed_distances(graph, walls, opaque, sound.layer, x, y, detour.max(), 0.0, distance)
        by_stairs = np.where(graph.portal == NONE, np.inf, 0.0)
        propagate_distances(
            graph, walls, opaque, by_stairs, SOUND, distance, np.empty(len(distance), np.int32)
        )
        _detour_levels(
            graph, walls, opaque, distance, bodies, rows, source - p.corner_loss, detour, level
        )
    return level


class ScreamListeners:
    """A quick filter for who might hear a scream above their threshold, ignoring walls."""

    def __init__(self, world: World, rows: Ints, threshold: Floats) -> None:
        self._rows, self._found = rows, np.empty_like(rows)
        self._places = world.people.bodies.position.take(rows, axis=0)
        self._squared_ranges = np.exp(
            (world.parameters.hearing.scream_level - threshold) * (math.log(10) / 10)
        )

    def in_range_of(self, sound: Sound) -> Ints:
        """Return the rows of those who might hear a scream. The next call overwrites them."""
        assert sound.where is not None
        share = 10 ** (-sound.softer / 10) * 1.001
        count = _list_in_range(
            self._places, self._squared_ranges, share, *sound.where, self._rows, self._found
        )
        return self._found[:count]


@kernel
def _list_in_range(
    places: Floats,
    squared_ranges: Floats,
    power_share: float,
    x: float,
    y: float,
    rows: Ints,
    found: Ints,
) -> int:
    """List in `found` the people within their own range of (x, y), and return how many."""
    count = 0
    for n, i in enumerate(rows):
        found[count] = i
        count += (
            max((places[n, 0] - x) ** 2 + (places[n, 1] - y) ** 2, 1.0)
            < power_share * squared_ranges[n]
        )
    return count


@kernel
def level_in_open_air(source: float, distance: float) -> float:
    """Return the level in dB(A) at a distance in metres, given the level at 1 m."""
    return source - 20 * math.log10(max(distance, 1.0))


@kernel
def _direct_levels(
    walls: Walls,
    loss: Floats,
    bodies: Bodies,
    rows: Ints,
    layer: int,
    x: float,
    y: float,
    source: float,
    corner_loss: float,
    threshold: Floats,
    level: Floats,
    detour: Floats,
) -> None:
    """Fill in each listener's sound level by the straight line, through any walls.

    `detour` receives the length in m of the longest way round the walls that would be louder.
    """
    for n, i in enumerate(rows):
        dx, dy = bodies.position[i, 0] - x, bodies.position[i, 1] - y
        level[n] = level_in_open_air(source, length(dx, dy))
        if level[n] > threshold[n]:
            at_best = level[n] - corner_loss
            if bodies.layer[i] == layer:
                level[n] -= sum_crossed(walls, loss, layer, x, y, dx, dy)
            else:  # nothing comes through a floor, only up and down its stairs
                level[n] = -math.inf
            to_beat = max(level[n], threshold[n])
            if at_best > to_beat:
                detour[n] = 10 ** ((source - corner_loss - to_beat) / 20)


@kernel
def _detour_levels(
    graph: Waypoints,
    walls: Walls,
    opaque: Bools,
    distance: Floats,
    bodies: Bodies,
    rows: Ints,
    source: float,
    detour: Floats,
    level: Floats,
) -> None:
    """Raise the sound level of each listener who hears it louder round corners than through walls.

    `detour` holds the longest way round, in m, that is worth considering for each listener.
    """
    for n, i in enumerate(rows):
        x, y, best = bodies.position[i, 0], bodies.position[i, 1], detour[n]
        for k in range(len(distance) if best > 0 else 0):
            dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
            on_the_way = distance[k] < best and graph.layer[k] == bodies.layer[i]
            if on_the_way and (is_taut(graph, k, dx, dy) or dx * dx + dy * dy < 0.25):
                total = distance[k] + distance_to(graph, k, x, y)
                if total < best and is_clear(walls, opaque, bodies.layer[i], x, y, dx, dy, 0.0):
                    best = total
        if best < detour[n]:
            level[n] = level_in_open_air(source, best)
