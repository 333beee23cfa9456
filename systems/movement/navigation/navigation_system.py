"""Following routes: choosing the point that each person aims at, and the direction to it."""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.building.exits import Exit
from components.building.floors import CLEARANCE
from components.clock import TICKS_PER_SECOND
from components.parameters.movement import SteeringParameters
from components.people.belief import STAND, Beliefs
from components.people.body import Bodies
from components.people.exposure import Exposures
from components.people.group import Groups
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Harm, Injuries
from components.people.perception import Perceptions
from components.people.route import ARRIVAL_DISTANCE, AT_GOAL, LOST, Routes
from components.resources.layout import DistanceFields, Layout, Outlines, Portals, Walls, Waypoints
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.core.thinking_turns import has_nth_turn, has_turn
from systems.core.threads import MIN_HEAVY_ROWS, MIN_LIGHT_ROWS, parallel_rows
from systems.movement.navigation.corners import (
    SAME_CORNER,
    along_lane,
    choose_lane,
    clearance_at,
    track_corner,
)
from systems.spatial.geometry import clamp, left_normal, length, offset_to, rotate
from systems.spatial.routing.distance_fields import (
    can_walk_to,
    changes_layer,
    find_way,
    slots_by_plan,
    straight_to_goal,
)
from systems.spatial.routing.waypoints import distance_to
from systems.spatial.walls import can_walk, push_clear_of_walls

REPLAN_TICKS = 2 * TICKS_PER_SECOND  # The crowd may have carried someone nearer to a better way.
MAX_SETBACK = 0.15  # m by which the straight way may lengthen before another is looked for
SHOULDER_ROOM = 0.3  # m kept from each end of a portal
PAST_PORTAL = 0.75  # m beyond a portal that people aim, which is short of the layer's end wall
FLIGHT_AIM = 3.0  # m ahead that someone aims who flees in the open
MAX_STEP_DISTANCE = 2.5  # m from the place that someone steps to, beyond which they forget it
FAR_OFF = 1e9  # m: further than the edge of any level
MIN_AIM_DISTANCE = 0.25  # m along their route, which is the nearest that anyone aims
MAX_SWING = 0.45  # rad off the straight line to a waypoint


class Navigation(System):
    """Follows each person's route, and gives the direction in which they should walk."""

    reads = (Exit, Bodies, Perceptions, Injuries, Groups, Beliefs, HelpingStates, Exposures)
    writes = (Routes, Layout)

    def process(self, world: World) -> None:
        people, layout = world.people, world.layout
        routes, rows = people.routes, people.inside()
        slot_of = slots_by_plan(layout, routes.plan.take(rows))
        bodies, senses, injuries = people.bodies, people.perceptions, people.injuries
        graph, position, exits = layout.waypoints, bodies.position, world.entities.count(Exit)
        plan = (graph, layout.walls, layout.portals, layout.goals, layout.fields, slot_of)
        groups, flame_swerve = people.groups, people.exposures.flame_swerve

        def update_aims(some: Ints) -> None:
            _update_aims(*plan, bodies, senses, routes, some, world.tick, world.parameters.steering)

        def set_directions(some: Ints) -> None:
            _set_directions(graph, position, injuries, groups, routes, flame_swerve, some, exits)

        due = np.empty_like(rows)
        count = _list_due(graph, position, routes, rows, world.tick, due)
        parallel_rows(update_aims, due[:count], MIN_HEAVY_ROWS)
        parallel_rows(set_directions, rows, MIN_LIGHT_ROWS)
        _set_directions_without_routes(
            position, people.beliefs.flight_direction, injuries, people.helping, routes, rows
        )


@kernel
def _list_due(
    graph: Waypoints, position: Floats, routes: Routes, rows: Ints, tick: int, due: Ints
) -> int:
    """List and count the walkers who aim afresh: on their turn, and at every tick by a corner."""
    count = 0
    for i in rows:
        k, x, y = routes.waypoint[i], position[i, 0], position[i, 1]
        if routes.plan[i] == NONE:
            routes.remaining[i], routes.corner[i], routes.lane_offset[i] = math.inf, NONE, 0.0
        elif has_turn(i, tick) or (k >= 0 and distance_to(graph, k, x, y) <= SAME_CORNER):
            due[count], count = i, count + 1
    return count


@kernel
def _update_aims(
    graph: Waypoints,
    walls: Walls,
    portals: Portals,
    goals: Outlines,
    fields: DistanceFields,
    slot_of: Ints,
    bodies: Bodies,
    senses: Perceptions,
    routes: Routes,
    rows: Ints,
    tick: int,
    p: SteeringParameters,
) -> None:
    """Keep each walker aiming at the furthest point of their route that they can walk to."""
    for i in rows:
        k, x, y = routes.waypoint[i], bodies.position[i, 0], bodies.position[i, 1]
        slot = slot_of[routes.plan[i]]
        blocks, way_out = fields.blocks[slot], fields.goal[slot]
        layer = bodies.layer[i]
        x, y, _ = push_clear_of_walls(walls, blocks, layer, x, y, CLEARANCE + 1e-3)
        k = LOST if has_nth_turn(i, tick, REPLAN_TICKS) else k
        far, dx, dy = math.nan, 0.0, 0.0  # the straight way to the goal, once it is worked out
        while k >= 0:
            onward = fields.next_waypoint[slot, k]
            # A far end of a broad exit may come into view, aslant, before its nearest part does.
            by_corner = distance_to(graph, k, x, y) + fields.distance[slot, k] + 1e-3
            if onward >= 0 and can_walk_to(graph, walls, blocks, onward, layer, x, y):
                k = onward
                continue
            if onward < 0:
                far, dx, dy = straight_to_goal(walls, goals, blocks, way_out, layer, x, y)
            if far < by_corner:
                k = AT_GOAL
            else:
                if not can_walk_to(graph, walls, blocks, k, layer, x, y):
                    k = LOST
                break
        if k == AT_GOAL:
            if math.isnan(far):
                far, dx, dy = straight_to_goal(walls, goals, blocks, way_out, layer, x, y)
            k = k if far < routes.remaining[i] + MAX_SETBACK else LOST
        if k == LOST:
            k = find_way(graph, walls, goals, fields, slot, layer, x, y, routes.waypoint[i])[0]
        routes.waypoint[i] = k
        if k == AT_GOAL:
            if math.isnan(far):
                far, dx, dy = straight_to_goal(walls, goals, blocks, way_out, layer, x, y)
            beyond = 1 + 0.1 / max(far, 0.01)  # Aim into the exit, not just up to its edge.
            routes.aim[i, 0], routes.aim[i, 1] = x + dx * beyond, y + dy * beyond
            routes.remaining[i], routes.clearance[i] = far, 0.0
        elif k >= 0:
            routes.aim[i, 0], routes.aim[i, 1] = _point_to_aim_at(
                graph, walls, goals, fields, slot, k, x, y
            )
            routes.remaining[i] = fields.distance[slot, k] + distance_to(graph, k, x, y)
            routes.clearance[i] = clearance_at(graph, k, x, y)
            if graph.portal[k] != NONE and changes_layer(graph, fields, slot, k):
                _aim_across(walls, blocks, portals, graph.portal[k], routes, i, layer, x, y)
        track_corner(graph, walls, goals, fields, slot, routes, i, x, y)
        choose_lane(
            graph,
            walls,
            blocks,
            routes,
            i,
            x,
            y,
            senses.density[i],
            bodies,
            senses.neighbours[i],
            p,
        )


@kernel
def _point_to_aim_at(
    graph: Waypoints,
    walls: Walls,
    goals: Outlines,
    fields: DistanceFields,
    slot: int,
    k: int,
    x: float,
    y: float,
) -> tuple[float, float]:
    """Return waypoint k or, if it is underfoot, a point a little further along the route.

    The direction to a point that is underfoot says nothing of the way on, and may lead into a jamb.
    """
    short_by = MIN_AIM_DISTANCE - distance_to(graph, k, x, y)
    x, y = graph.position[k, 0], graph.position[k, 1]
    while short_by > 0 and k >= 0 and graph.linked[k] == NONE:
        layer, k = graph.layer[k], fields.next_waypoint[slot, k]
        if k >= 0:
            dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
        else:
            blocks, goal = fields.blocks[slot], fields.goal[slot]
            _, dx, dy = straight_to_goal(walls, goals, blocks, goal, layer, x, y)
        share = min(short_by / max(length(dx, dy), 1e-9), 1.0)
        x, y, short_by = x + dx * share, y + dy * share, short_by - length(dx, dy)
    return x, y


@kernel
def _aim_across(
    walls: Walls,
    blocks: Bools,
    portals: Portals,
    s: int,
    routes: Routes,
    i: int,
    layer: int,
    x: float,
    y: float,
) -> None:
    """Aim a walker across the nearest part of a stair's end, so that its whole width is used."""
    on_x, on_y = left_normal(portals.segment, s)
    x1, y1 = portals.segment[s, 0] - x, portals.segment[s, 1] - y
    x2, y2 = portals.segment[s, 2] - x, portals.segment[s, 3] - y
    inset = min(SHOULDER_ROOM, length(x2 - x1, y2 - y1) / 2)
    dx, dy = offset_to(x1 + on_y * inset, y1 - on_x * inset, x2 - on_y * inset, y2 + on_x * inset)
    dx, dy = dx + on_x * PAST_PORTAL, dy + on_y * PAST_PORTAL
    if can_walk(walls, blocks, layer, x, y, dx, dy):
        routes.aim[i, 0], routes.aim[i, 1] = x + dx, y + dy
    else:
        routes.aim[i, 0] += 0.1 * on_x
        routes.aim[i, 1] += 0.1 * on_y


@kernel
def _set_directions(
    graph: Waypoints,
    position: Floats,
    injuries: Injuries,
    groups: Groups,
    routes: Routes,
    flame_swerve: Floats,
    rows: Ints,
    exits: int,
) -> None:
    """Point each walker at the next point of their route, swinging wide of corners and flames.

    A direction of zero means stand still.
    """
    for i in rows:
        dx, dy = routes.aim[i, 0] - position[i, 0], routes.aim[i, 1] - position[i, 1]
        far = length(dx, dy)
        helpless = injuries.fallen[i] or injuries.harm[i] == Harm.SEVERE
        there = routes.goal[i] >= exits and routes.waypoint[i] == AT_GOAL and far < ARRIVAL_DISTANCE
        waits = routes.plan[i] == NONE or there or groups.speed_limit[i] == 0
        if far < 1e-6 or routes.in_lift[i] or helpless or waits:
            dx = dy = 0.0
        else:
            swing = clamp(routes.clearance[i] / far, -MAX_SWING, MAX_SWING)
            dx, dy = rotate(dx / far, dy / far, swing + routes.companion_bearing[i])
            lane = routes.lane_offset[i]
            if lane != 0:
                ex, ey = along_lane(graph, routes.corner[i], position[i, 0], position[i, 1], lane)
                if (dx * ey - dy * ex) * lane > 0:  # The lane passes wider of the corner.
                    dx, dy = ex, ey
            if flame_swerve[i] != 0:
                dx, dy = rotate(dx, dy, flame_swerve[i])
        routes.direction[i, 0], routes.direction[i, 1] = dx, dy


@kernel
def _set_directions_without_routes(
    position: Floats,
    direction: Ints,
    injuries: Injuries,
    helping: HelpingStates,
    routes: Routes,
    rows: Ints,
) -> None:
    """Give a direction and a right of way to people who flee in the open or are being helped."""
    for i in rows:
        if not math.isnan(routes.step_to[i, 0]):
            _step_clear(position, injuries, routes, i)
        if helping.role[i] == HelpingRole.HELPED:
            helper = helping.partner[i]
            ex, ey = routes.direction[helper, 0], routes.direction[helper, 1]
            routes.remaining[i] = routes.remaining[helper] + 0.01
        elif direction[i] > STAND and not injuries.fallen[i] and injuries.harm[i] < Harm.SEVERE:
            ex, ey = rotate(1.0, 0.0, (direction[i] - 1) * math.pi / 4)
            routes.remaining[i] = FAR_OFF - position[i, 0] * ex - position[i, 1] * ey
        else:
            continue
        routes.direction[i, 0], routes.direction[i, 1] = ex, ey
        routes.aim[i, 0], routes.aim[i, 1] = (
            position[i, 0] + FLIGHT_AIM * ex,
            position[i, 1] + FLIGHT_AIM * ey,
        )


@kernel
def _step_clear(position: Floats, injuries: Injuries, routes: Routes, i: int) -> None:
    """Walk someone out of a lift or a narrow gap, if they would otherwise stand there."""
    dx, dy = routes.step_to[i, 0] - position[i, 0], routes.step_to[i, 1] - position[i, 1]
    far = length(dx, dy)
    if far < ARRIVAL_DISTANCE or far > MAX_STEP_DISTANCE:
        routes.step_to[i, 0] = routes.step_to[i, 1] = math.nan
    elif (
        routes.direction[i, 0] == 0
        and routes.direction[i, 1] == 0
        and not (injuries.fallen[i] or injuries.harm[i] == Harm.SEVERE)
    ):
        routes.direction[i, 0], routes.direction[i, 1] = dx / far, dy / far
        routes.aim[i, 0], routes.aim[i, 1] = routes.step_to[i, 0], routes.step_to[i, 1]
