"""What someone does who knows no way out: ask those nearby, and look where they have not been."""

import math

import numpy as np

from components.body import Bodies, Gaits
from components.building import CLEARANCE
from components.columns import NONE, Bools, Floats, Ints
from components.layout import Walls, Waypoints
from components.mind import Activity, Minds
from components.perception import Perceptions
from components.route import AT_GOAL, LOST, REMEMBERED, Routes
from components.world import World
from systems.draws import Purpose, uniform
from systems.kernels import kernel
from systems.spatial.dijkstra import OUTWARD, first_legs, spread
from systems.spatial.fields import believed_blocks
from systems.spatial.geometry import length
from systems.spatial.walls import cast, is_clear, with_room

BEARINGS = 6
ARRIVED = 0.3  # m
LOOKED_ROUND = 0.7  # m from a waypoint, at which its corner hides nothing more
SHORT_OF = 0.03  # m by which one may still be on the near side of it
GIVES_UP = 2.0  # s held, on the way to a spot that others stand on


def ask_the_way(world: World, rows: Ints, searching: Bools) -> Bools:
    """Who among `rows` learns of an exit from a neighbour who is making for it."""
    asked = searching.copy()
    _ask(world.people.perceptions, world.people.minds, rows, asked)
    return asked


@kernel
def _ask(senses: Perceptions, minds: Minds, rows: Ints, asked: Bools) -> None:
    for n, i in enumerate(rows):
        learned = False
        for j in senses.near[i]:
            if asked[n] and j != NONE and minds.activity[j] == Activity.LEAVING:
                learned |= not senses.knows[i, minds.exit[j]]
                senses.knows[i, minds.exit[j]] = True
        asked[n] = learned


def search(world: World, rows: Ints) -> None:
    """Send whoever needs a new aim towards the nearest corner that they have not looked round."""
    people, layout = world.people, world.layout
    graph, walls, bodies, routes = layout.waypoints, layout.walls, people.bodies, people.routes
    due = np.zeros(len(rows), np.bool_)
    _tick_off(graph, walls, layout.solid, bodies, people.gaits, routes, rows, due)
    distance, back = np.empty(len(graph.floor)), np.empty(len(graph.floor), np.int32)
    barred = np.where(np.isinf(graph.toll[0]), np.inf, 0.0)  # a searcher counts no cost
    for i in rows[due].tolist():
        shut = [*np.flatnonzero(people.perceptions.shut[i]).tolist(), *layout.lift_doors]
        blocks = believed_blocks(layout, shut, routes.access[i])
        floor, (x, y) = int(bodies.floor[i]), bodies.position[i].tolist()
        x, y, _ = with_room(walls, blocks, floor, x, y, CLEARANCE + 1e-3)
        first_legs(graph, walls, blocks, floor, x, y, math.inf, CLEARANCE, distance)
        back[:] = NONE
        spread(graph, walls, blocks, barred, OUTWARD, distance, back)
        k = _towards_untried(graph, routes, i, distance, back)
        if k == NONE:  # every corner is tried, so cross the open floor and start again
            routes.tried[i] = 0
            far, key = world.parameters.decision.wander, people.persons.key[i]
            routes.aim[i] = _wander(walls, blocks, floor, x, y, far, key, world.tick)
        else:
            routes.aim[i] = graph.position[k]
        routes.waypoint[i], routes.berth[i], routes.pace[i] = AT_GOAL, 0.0, people.gaits.speed[i]


@kernel
def _tick_off(
    graph: Waypoints,
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    gaits: Gaits,
    routes: Routes,
    rows: Ints,
    due: Bools,
) -> None:
    """Remember the corners that each has come to, and find who has arrived or cannot."""
    for n, i in enumerate(rows):
        floor, x, y = bodies.floor[i], bodies.position[i, 0], bodies.position[i, 1]
        dx, dy = routes.aim[i, 0] - x, routes.aim[i, 1] - y
        gives_up = gaits.held[i] > GIVES_UP
        arrived = routes.waypoint[i] == LOST or length(dx, dy) < ARRIVED
        due[n] = arrived or gives_up or not is_clear(walls, solid, floor, x, y, dx, dy, 0.1)
        if gives_up:
            gaits.held[i] = GIVES_UP / 2
        for k in range(len(graph.floor)):
            dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
            reach = 4 * LOOKED_ROUND if gives_up else LOOKED_ROUND
            close = graph.floor[k] == floor and dx * dx + dy * dy < reach**2
            round_it = gives_up or dx * graph.outward[k, 0] + dy * graph.outward[k, 1] < SHORT_OF
            if close and round_it and is_clear(walls, solid, floor, x, y, dx, dy, 0.0):
                routes.tried[i, k % REMEMBERED // 8] |= 1 << k % 8


@kernel
def _towards_untried(graph: Waypoints, routes: Routes, i: int, distance: Floats, back: Ints) -> int:
    """The first waypoint on the way to the nearest untried one."""
    best, nearest = math.inf, NONE
    for k in range(len(distance)):
        tried = routes.tried[i, k % REMEMBERED // 8] & 1 << k % 8
        if distance[k] < best and not tried and graph.twin[k] == NONE:
            best, nearest = distance[k], k
    while nearest != NONE and back[nearest] != NONE and distance[back[nearest]] > ARRIVED:
        nearest = back[nearest]
    return nearest


@kernel
def _wander(
    walls: Walls,
    blocks: Bools,
    floor: int,
    x: float,
    y: float,
    far: float,
    key: np.uint64,
    tick: int,
) -> tuple[float, float]:
    """The end of the longest of a few random walks in a straight line."""
    best, best_x, best_y = 0.0, x, y
    for n in range(BEARINGS):
        bearing = math.tau * uniform(key, Purpose.SEARCH, tick * BEARINGS + n)
        ex, ey = math.cos(bearing), math.sin(bearing)
        walk = cast(walls, blocks, floor, x, y, ex, ey, far) - 0.7
        if walk > best and is_clear(walls, blocks, floor, x, y, ex * walk, ey * walk, CLEARANCE):
            best, best_x, best_y = walk, x + ex * walk, y + ey * walk
    return best_x, best_y
