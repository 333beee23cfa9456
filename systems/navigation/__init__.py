"""Navigation: from the chosen goal's distance field to a direction to walk in."""

import math

import numpy as np

from components.aid import Aids, Role
from components.belief import STAND
from components.body import Bodies
from components.building import CLEARANCE
from components.clock import MIND_TICKS, TICKS_PER_SECOND
from components.columns import NONE, Bools, Floats, Ints
from components.group import Groups
from components.injury import Harm, Injuries
from components.layout import Fields, Outlines, Seams, Walls, Waypoints
from components.mind import Activity, Minds
from components.perception import Perceptions
from components.route import ARRIVED, AT_GOAL, LOST, Routes
from components.world import World
from systems.base import System
from systems.kernels import kernel
from systems.navigation.corners import (
    CLOSE,
    along_lane,
    berth_at,
    choose_lane,
    pace_at,
    take_corner,
)
from systems.spatial.fields import can_walk_to, changes_layer, find_way, slots_for, straight_to_goal
from systems.spatial.geometry import clamp, left_normal, length, offset_to, rotate
from systems.spatial.walls import can_walk, with_room
from systems.spatial.waypoints import distance_to
from systems.threads import FEWEST_ROWS, in_parts

AFRESH_TICKS = 2 * TICKS_PER_SECOND  # the crowd may have carried someone to a better way
SETBACK = 0.15  # m by which the straight way may lengthen before another is looked for
SHOULDER_ROOM = 0.3  # m
BEYOND = 0.75  # m past a seam, which is short of the wall that ends the layer
OPEN_WAY = 3.0  # m ahead that someone who flees aims
FAR_OFF = 1e9  # m: past any level's edge
WIDEST_SWING = 0.45  # rad off the straight line to a waypoint


class Navigation(System):
    def process(self, world: World) -> None:
        people, layout = world.people, world.layout
        routes, rows = people.routes, people.inside()
        plans = routes.plan[rows]
        in_use = np.flatnonzero(np.bincount(plans[plans != NONE]))
        slot_of = np.zeros(len(layout.plans), np.int32)
        slot_of[in_use] = slots_for(layout, in_use.tolist())
        bodies, senses, injuries, minds = (
            people.bodies,
            people.perceptions,
            people.injuries,
            people.minds,
        )
        graph, position, exits = layout.waypoints, bodies.position, len(world.exits)
        plan = (graph, layout.walls, layout.seams, layout.goals, layout.fields, slot_of)
        groups, skirting = people.groups, people.exposures.skirting

        def find_ways(some: Ints) -> None:
            _follow(*plan, bodies, senses, routes, some, world.tick)
            _point(graph, position, injuries, minds, groups, routes, skirting, some, exits)

        in_parts(find_ways, rows, 2 * FEWEST_ROWS)
        _point_without_plans(
            position, people.beliefs.direction, injuries, people.aids, routes, rows
        )


@kernel
def _follow(
    graph: Waypoints,
    walls: Walls,
    seams: Seams,
    goals: Outlines,
    fields: Fields,
    slot_of: Ints,
    bodies: Bodies,
    senses: Perceptions,
    routes: Routes,
    rows: Ints,
    tick: int,
) -> None:
    """Keep each walker's aim on the furthest point of their route that is in plain reach."""
    for i in rows:
        if routes.plan[i] == NONE:
            routes.remaining[i], routes.corner[i], routes.lane[i] = math.inf, NONE, 0.0
            continue
        k, x, y = routes.waypoint[i], bodies.position[i, 0], bodies.position[i, 1]
        thinking = i % MIND_TICKS == tick % MIND_TICKS
        if not thinking and (k < 0 or distance_to(graph, k, x, y) > CLOSE):
            continue
        slot = slot_of[routes.plan[i]]
        blocks, way_out = fields.blocks[slot], fields.goal[slot]
        floor = bodies.floor[i]
        x, y, _ = with_room(walls, blocks, floor, x, y, CLEARANCE + 1e-3)
        k = LOST if i % AFRESH_TICKS == tick % AFRESH_TICKS else k
        far, dx, dy = math.nan, 0.0, 0.0  # straight to the goal, once that has been looked for
        while k >= 0:
            onward = fields.onward[slot, k]
            # A far end of a broad exit may come into view, aslant, before its nearest part does.
            by_corner = distance_to(graph, k, x, y) + fields.distance[slot, k] + 1e-3
            if onward >= 0 and can_walk_to(graph, walls, blocks, onward, floor, x, y):
                k = onward
                continue
            if onward < 0:
                far, dx, dy = straight_to_goal(walls, goals, blocks, way_out, floor, x, y)
            if far < by_corner:
                k = AT_GOAL
            else:
                if not can_walk_to(graph, walls, blocks, k, floor, x, y):
                    k = LOST
                break
        if k == AT_GOAL:
            if math.isnan(far):
                far, dx, dy = straight_to_goal(walls, goals, blocks, way_out, floor, x, y)
            k = k if far < routes.remaining[i] + SETBACK else LOST
        if k == LOST:
            k = find_way(graph, walls, goals, fields, slot, floor, x, y, routes.waypoint[i])[0]
        routes.waypoint[i] = k
        if k == AT_GOAL:
            if math.isnan(far):
                far, dx, dy = straight_to_goal(walls, goals, blocks, way_out, floor, x, y)
            beyond = 1 + 0.1 / max(far, 0.01)  # into the exit, not just up to its edge
            routes.aim[i, 0], routes.aim[i, 1] = x + dx * beyond, y + dy * beyond
            routes.remaining[i], routes.berth[i], routes.pace[i] = far, 0.0, math.inf
        elif k >= 0:
            routes.aim[i, 0], routes.aim[i, 1] = graph.position[k, 0], graph.position[k, 1]
            routes.remaining[i] = fields.distance[slot, k] + distance_to(graph, k, x, y)
            routes.berth[i] = berth_at(graph, k, x, y)
            if graph.seam[k] != NONE and changes_layer(graph, fields, slot, k):
                _aim_across(walls, blocks, seams, graph.seam[k], routes, i, floor, x, y)
        take_corner(graph, walls, goals, fields, slot, routes, i, x, y)
        if k >= 0:
            routes.pace[i] = pace_at(graph, k, routes.bend[i], x, y)
        choose_lane(graph, walls, blocks, routes, i, x, y, senses.density[i])


@kernel
def _aim_across(
    walls: Walls,
    blocks: Bools,
    seams: Seams,
    s: int,
    routes: Routes,
    i: int,
    floor: int,
    x: float,
    y: float,
) -> None:
    """Cross a seam wherever one comes to it, so that a stair's whole width is used."""
    on_x, on_y = left_normal(seams.segment, s)
    x1, y1 = seams.segment[s, 0] - x, seams.segment[s, 1] - y
    x2, y2 = seams.segment[s, 2] - x, seams.segment[s, 3] - y
    inset = min(SHOULDER_ROOM, length(x2 - x1, y2 - y1) / 2)
    dx, dy = offset_to(x1 + on_y * inset, y1 - on_x * inset, x2 - on_y * inset, y2 + on_x * inset)
    dx, dy = dx + on_x * BEYOND, dy + on_y * BEYOND
    if can_walk(walls, blocks, floor, x, y, dx, dy):
        routes.aim[i, 0], routes.aim[i, 1] = x + dx, y + dy
    else:
        routes.aim[i, 0] += 0.1 * on_x
        routes.aim[i, 1] += 0.1 * on_y


@kernel
def _point(
    graph: Waypoints,
    position: Floats,
    injuries: Injuries,
    minds: Minds,
    groups: Groups,
    routes: Routes,
    skirting: Floats,
    rows: Ints,
    exits: int,
) -> None:
    for i in rows:
        dx, dy = routes.aim[i, 0] - position[i, 0], routes.aim[i, 1] - position[i, 1]
        far = length(dx, dy)
        helpless = injuries.fallen[i] or injuries.harm[i] == Harm.SEVERE
        there = routes.goal[i] >= exits and routes.waypoint[i] == AT_GOAL and far < ARRIVED
        waits = routes.plan[i] == NONE or there or groups.pace[i] == 0
        if (
            minds.activity[i] < Activity.LEAVING
            or far < 1e-6
            or routes.riding[i]
            or helpless
            or waits
        ):
            dx = dy = 0.0
        else:
            swing = clamp(routes.berth[i] / far, -WIDEST_SWING, WIDEST_SWING)
            dx, dy = rotate(dx / far, dy / far, swing + routes.bearing[i])
            lane = routes.lane[i]
            if lane != 0:
                ex, ey = along_lane(graph, routes.corner[i], position[i, 0], position[i, 1], lane)
                if (dx * ey - dy * ex) * lane > 0:  # the wider of the two
                    dx, dy = ex, ey
            if skirting[i] != 0:
                dx, dy = rotate(dx, dy, skirting[i])
        routes.direction[i, 0], routes.direction[i, 1] = dx, dy


@kernel
def _point_without_plans(
    position: Floats, direction: Ints, injuries: Injuries, aids: Aids, routes: Routes, rows: Ints
) -> None:
    """Those who flee in the open, and those who are helped along. Both need a right of way."""
    for i in rows:
        if aids.role[i] == Role.HELPED:
            helper = aids.partner[i]
            ex, ey = routes.direction[helper, 0], routes.direction[helper, 1]
            routes.remaining[i] = routes.remaining[helper] + 0.01
        elif direction[i] > STAND and not injuries.fallen[i] and injuries.harm[i] < Harm.SEVERE:
            ex, ey = rotate(1.0, 0.0, (direction[i] - 1) * math.pi / 4)
            routes.remaining[i] = FAR_OFF - position[i, 0] * ex - position[i, 1] * ey
        else:
            continue
        routes.direction[i, 0], routes.direction[i, 1], routes.pace[i] = ex, ey, math.inf
        routes.aim[i, 0], routes.aim[i, 1] = (
            position[i, 0] + OPEN_WAY * ex,
            position[i, 1] + OPEN_WAY * ey,
        )
