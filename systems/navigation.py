"""Navigation: from the chosen exit's distance field to a direction to walk in."""

import math

import numpy as np

from components.body import Bodies
from components.building import CLEARANCE
from components.clock import MIND_TICKS, TICKS_PER_SECOND
from components.columns import NONE, Floats, Ints
from components.layout import Fields, Outlines, Walls, Waypoints
from components.mind import Activity, Minds
from components.perception import Perceptions
from components.person import Persons
from components.route import AT_GOAL, LOST, Routes
from components.world import World
from systems.base import System
from systems.draws import Purpose, uniform
from systems.kernels import kernel
from systems.spatial.fields import can_walk_to, find_way, slots_for, straight_to_goal
from systems.spatial.geometry import clamp, length, rotate
from systems.spatial.walls import with_room
from systems.spatial.waypoints import STAND_OFF, distance_to

AFRESH_TICKS = 2 * TICKS_PER_SECOND  # the crowd may have carried someone to a better way
CLOSE = 1.0  # m from a waypoint, within which the next is looked for on every tick
BERTH = 0.2  # m beyond the waypoint, by which someone alone rounds a corner
CROWDED = 1.5  # persons/m², at which people spread across the whole width round a corner
CORNERING = 0.7  # s that eyes, heading and legs together need to follow a bend
WIDEST_SWING = 0.45  # rad off the straight line to a waypoint


class Navigation(System):
    def process(self, world: World) -> None:
        people, layout = world.people, world.layout
        routes, rows = people.routes, people.inside()
        plans = routes.plan[rows]
        in_use = np.flatnonzero(np.bincount(plans[plans != NONE]))
        slot_of = np.zeros(len(layout.plans), np.int32)
        slot_of[in_use] = slots_for(layout, in_use.tolist())
        _follow(
            layout.waypoints,
            layout.walls,
            layout.goals,
            layout.fields,
            slot_of,
            people.persons,
            people.bodies,
            people.perceptions,
            routes,
            rows,
            world.tick,
        )
        _point(people.bodies.position, people.minds, routes, rows)


@kernel
def _follow(
    graph: Waypoints,
    walls: Walls,
    goals: Outlines,
    fields: Fields,
    slot_of: Ints,
    persons: Persons,
    bodies: Bodies,
    senses: Perceptions,
    routes: Routes,
    rows: Ints,
    tick: int,
) -> None:
    """Keep each walker's aim on the furthest point of their route that is in plain reach."""
    for i in rows:
        if routes.plan[i] == NONE:
            routes.remaining[i] = math.inf
            continue
        k, x, y = routes.waypoint[i], bodies.position[i, 0], bodies.position[i, 1]
        thinking = i % MIND_TICKS == tick % MIND_TICKS
        if not thinking and (k < 0 or distance_to(graph, k, x, y) > CLOSE):
            continue
        slot = slot_of[routes.plan[i]]
        blocks, way_out = fields.blocks[slot], fields.exit[slot]
        x, y, _ = with_room(walls, blocks, bodies.floor[i], x, y, CLEARANCE + 1e-3)
        k = LOST if i % AFRESH_TICKS == tick % AFRESH_TICKS else k
        while k >= 0:
            onward = fields.onward[slot, k]
            if onward >= 0 and can_walk_to(graph, walls, blocks, onward, x, y):
                k = onward
            elif onward < 0 and straight_to_goal(walls, goals, blocks, way_out, x, y)[0] < math.inf:
                k = AT_GOAL
            else:
                if not can_walk_to(graph, walls, blocks, k, x, y):
                    k = LOST
                break
        if k == AT_GOAL and straight_to_goal(walls, goals, blocks, way_out, x, y)[0] == math.inf:
            k = LOST
        if k == LOST:
            k = find_way(graph, walls, goals, fields, slot, x, y)[0]
        routes.waypoint[i] = k
        if k == AT_GOAL:
            far, dx, dy = straight_to_goal(walls, goals, blocks, way_out, x, y)
            beyond = 1 + 0.1 / max(far, 0.01)  # into the exit, not just up to its edge
            routes.aim[i, 0], routes.aim[i, 1] = x + dx * beyond, y + dy * beyond
            routes.remaining[i], routes.berth[i], routes.pace[i] = far, 0.0, math.inf
        elif k >= 0:
            routes.aim[i, 0], routes.aim[i, 1] = graph.position[k, 0], graph.position[k, 1]
            routes.remaining[i] = fields.distance[slot, k] + distance_to(graph, k, x, y)
            lane = uniform(persons.key[i], Purpose.LANE, 0) * min(senses.density[i] / CROWDED, 1.0)
            routes.berth[i] = _berth(graph, k, x, y, lane)
            routes.pace[i] = _pace(graph, fields.onward[slot], k, x, y)


@kernel
def _berth(graph: Waypoints, k: int, x: float, y: float, lane: float) -> float:
    """How wide to pass a corner, so that a crowd does not all make for one point."""
    middle = graph.width[k] / 2 - STAND_OFF
    dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
    to_the_left = (dx * graph.outward[k, 1] - dy * graph.outward[k, 0]) / max(length(dx, dy), 1e-9)
    return float(clamp(max(BERTH, lane * middle), 0.0, max(middle, 0.0)) * to_the_left)


@kernel
def _pace(graph: Waypoints, onward: Ints, k: int, x: float, y: float) -> float:
    """Slow down for a bend, by its angle and the room there, or a runner would overshoot it."""
    last = k
    while (
        onward[last] >= 0
        and distance_to(graph, onward[last], graph.position[k, 0], graph.position[k, 1]) < CLOSE / 2
    ):
        last = onward[last]
    turned = (
        graph.outward[k, 0] * graph.outward[last, 0] + graph.outward[k, 1] * graph.outward[last, 1]
    )
    bend = math.acos(clamp(turned, -1.0, 1.0)) + 2 * graph.slack[k]
    return float(graph.width[k] / bend + distance_to(graph, k, x, y)) / CORNERING


@kernel
def _point(position: Floats, minds: Minds, routes: Routes, rows: Ints) -> None:
    for i in rows:
        dx, dy = routes.aim[i, 0] - position[i, 0], routes.aim[i, 1] - position[i, 1]
        far = length(dx, dy)
        if minds.activity[i] < Activity.LEAVING or far < 1e-6:
            dx = dy = 0.0
        else:
            swing = clamp(routes.berth[i] / far, -WIDEST_SWING, WIDEST_SWING)
            dx, dy = rotate(dx / far, dy / far, swing)
        routes.direction[i, 0], routes.direction[i, 1] = dx, dy
