"""What someone does who knows no way out: ask those nearby, and look where they have not been."""

import math

import numpy as np

from components.body import Bodies, Gaits
from components.building import CLEARANCE
from components.columns import NONE, Bools, Ints
from components.layout import Walls, Waypoints
from components.mind import Activity, Minds
from components.parameters import DecisionParameters
from components.perception import Perceptions
from components.person import Persons
from components.route import AT_GOAL, LOST, REMEMBERED, Routes
from components.world import World
from systems.draws import Purpose, uniform
from systems.kernels import kernel
from systems.spatial.geometry import length
from systems.spatial.walls import cast, is_clear, with_room

BEARINGS = 16
ARRIVED = 0.3  # m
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
    people, layout = world.people, world.layout
    _search(
        layout.waypoints,
        layout.walls,
        layout.solid,
        people.persons,
        people.bodies,
        people.gaits,
        people.routes,
        rows,
        world.tick,
        world.parameters.decision,
    )


@kernel
def _search(
    graph: Waypoints,
    walls: Walls,
    solid: Bools,
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    routes: Routes,
    rows: Ints,
    tick: int,
    p: DecisionParameters,
) -> None:
    """Give whoever needs one a new spot in plain reach, as far as can be from those tried."""
    for i in rows:
        floor, x, y = bodies.floor[i], bodies.position[i, 0], bodies.position[i, 1]
        x, y, _ = with_room(walls, solid, floor, x, y, CLEARANCE + 1e-3)
        dx, dy = routes.aim[i, 0] - x, routes.aim[i, 1] - y
        under_way = routes.waypoint[i] != LOST and length(dx, dy) > ARRIVED
        if (
            under_way
            and gaits.held[i] < GIVES_UP
            and is_clear(walls, solid, floor, x, y, dx, dy, 0.1)
        ):
            continue
        gaits.held[i] = min(gaits.held[i], GIVES_UP / 2)
        _remember(routes, i, x, y)
        best, best_x, best_y = -1.0, x, y
        for option in range(BEARINGS + len(graph.floor)):
            luck = uniform(persons.key[i], Purpose.SEARCH, tick * 65_537 + option)
            if option < BEARINGS:
                bearing = math.tau * (option + luck) / BEARINGS
                ex, ey = math.cos(bearing), math.sin(bearing)
                far = max(cast(walls, solid, floor, x, y, ex, ey, p.search_stride) - 0.7, 0.0)
                dx, dy = ex * far, ey * far
            else:  # a corner is worth more than open floor, since it shows what lies beyond
                k = option - BEARINGS
                dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
                if graph.floor[k] != floor or length(dx, dy) > p.search_stride:
                    continue
                luck += 0.5
            worth = _novelty(routes, i, x + dx, y + dy) * (0.5 + luck)
            if worth > best and is_clear(walls, solid, floor, x, y, dx, dy, CLEARANCE):
                best, best_x, best_y = worth, x + dx, y + dy
        routes.aim[i, 0], routes.aim[i, 1] = best_x, best_y
        routes.waypoint[i], routes.berth[i], routes.pace[i] = AT_GOAL, 0.0, gaits.speed[i]


@kernel
def _remember(routes: Routes, i: int, x: float, y: float) -> None:
    for at in range(REMEMBERED - 1, 0, -1):
        routes.tried[i, at, 0] = routes.tried[i, at - 1, 0]
        routes.tried[i, at, 1] = routes.tried[i, at - 1, 1]
    routes.tried[i, 0, 0], routes.tried[i, 0, 1] = x, y


@kernel
def _novelty(routes: Routes, i: int, x: float, y: float) -> float:
    nearest = math.inf
    for at in range(REMEMBERED):
        if not np.isnan(routes.tried[i, at, 0]):
            nearest = min(nearest, length(routes.tried[i, at, 0] - x, routes.tried[i, at, 1] - y))
    return nearest
