"""The default steering model: keep a time gap ahead, anticipate others, and push when urgent."""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.clock import DT
from components.parameters.movement import SteeringParameters
from components.people.behaviour import Behaviour
from components.people.body import Bodies, Gaits
from components.people.mind import Activity, Minds
from components.people.perception import Perceptions
from components.people.person import Persons
from components.people.route import Routes
from components.people.route_choice import RouteChoices
from components.resources.layout import Walls
from components.world import World
from systems.core.kernels import kernel
from systems.core.threads import MIN_HEAVY_ROWS, parallel_rows
from systems.movement.steering.collision_avoidance import SLOTS, choose_swerves
from systems.movement.steering.headway import room_ahead
from systems.movement.steering.neighbour_table import copy_neighbours, empty_neighbour_table
from systems.movement.steering.personal_space import keep_apart
from systems.movement.steering.poses import POSE_COLUMNS, UPRIGHT, take_poses
from systems.movement.steering.pushing import push_force
from systems.movement.steering.spacing import preferred_spacing, update_spacing
from systems.movement.steering.wall_avoidance import brake_for_walls, keep_off_walls, shoulder_turn
from systems.spatial.geometry import clamp, length, rotate, wrap


def walk(world: World, rows: Ints) -> None:
    """Set the desired velocity, push and angle of some people."""
    people, layout, p = world.people, world.layout, world.parameters.steering
    persons, bodies, gaits, routes = people.persons, people.bodies, people.gaits, people.routes
    senses, minds, walls, solid = people.perceptions, people.minds, layout.walls, layout.solid
    fallen = people.injuries.fallen
    if not len(rows):
        return

    def look_ahead(some: Ints) -> None:
        _look_ahead(
            walls, solid, persons, bodies, gaits, senses, routes, people.route_choices, minds.urge,
            fallen, some, world.tick, np.empty_like(some), np.zeros(3 * SLOTS), p,
        )  # fmt: skip

    parallel_rows(look_ahead, rows)
    poses = np.empty((len(people), POSE_COLUMNS))
    take_poses(persons, bodies, gaits, fallen, poses)
    tables = (walls, solid, persons, bodies, gaits, senses, minds, routes, people.injuries.harm)
    parallel_rows(
        lambda some: _walk(*tables, poses, some, empty_neighbour_table(), p), rows, MIN_HEAVY_ROWS
    )


@kernel
def _look_ahead(
    walls: Walls,
    solid: Bools,
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    routes: Routes,
    choices: RouteChoices,
    urge: Floats,
    fallen: Bools,
    rows: Ints,
    tick: int,
    due: Ints,
    options: Floats,
    p: SteeringParameters,
) -> None:
    """Update each walker's spacing, swerve and heading. `due` and `options` are scratch space."""
    count = update_spacing(
        bodies, gaits, routes, choices, senses.occupancy, urge, rows, tick, p, due
    )
    choose_swerves(
        walls, solid, persons, bodies, gaits, senses, routes, fallen, due[:count], options, p
    )
    _turn_headings(walls, solid, bodies, gaits, routes, rows, p)


@kernel
def _turn_headings(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    gaits: Gaits,
    routes: Routes,
    rows: Ints,
    p: SteeringParameters,
) -> None:
    """Ease each heading towards the turn that avoids people and walls."""
    for i in rows:
        ex, ey = routes.direction[i, 0], routes.direction[i, 1]
        if ex == 0 and ey == 0:
            continue
        ex, ey = rotate(ex, ey, gaits.swerve[i])
        stride_room, spare_width = gaits.stride_room[i], gaits.spare_width[i]
        ex, ey = keep_off_walls(walls, solid, bodies, i, ex, ey, stride_room, spare_width, p)
        old_x, old_y = gaits.heading[i, 0], gaits.heading[i, 1]
        if old_x * ex + old_y * ey > 0:  # A turn right round needs no easing, as the legs lag.
            share = DT / p.turn_time
            ex, ey = old_x + (ex - old_x) * share, old_y + (ey - old_y) * share
        norm = length(ex, ey)
        gaits.heading[i, 0], gaits.heading[i, 1] = ex / norm, ey / norm


@kernel
def _walk(
    walls: Walls,
    solid: Bools,
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    harm: Ints,
    poses: Floats,
    rows: Ints,
    table: Floats,
    p: SteeringParameters,
) -> None:
    """Work out each person's desired velocity, push and angle.

    `poses` holds what people see of each other, and `table` is scratch space.
    """
    for i in rows:
        if i <= NONE:  # This never happens, but tells numba that no index is negative.
            continue
        gaits.push_force[i] = 0.0
        if not poses[i, UPRIGHT]:
            gaits.desired_velocity[i, 0] = gaits.desired_velocity[i, 1] = 0.0
            gaits.blocked_time[i], gaits.yielding[i] = 0.0, False
            continue
        # Their route ends in a shut door, or in a packed audience.
        is_shut_in = minds.activity[i] == Activity.TRAPPED or minds.presses_on[i]
        if is_shut_in:  # With nowhere to go, even a packed crowd claims its full personal space.
            gaits.least_density[i] = min(gaits.least_density[i], p.shut_in_density)
        copy_neighbours(persons, bodies, senses, poses, i, table)
        headway, standoff, space = preferred_spacing(gaits, minds.urge, i, p)
        speed, rank = 0.0, math.inf  # Someone who stands has no claim over those on their way.
        if routes.direction[i, 0] != 0 or routes.direction[i, 1] != 0:
            speed, is_held = _follow_route(
                walls, solid, bodies, gaits, senses, routes, poses, table, i,
                minds.urge[i], headway, standoff, p,
            )  # fmt: skip
            rank = min(routes.remaining[i] + routes.onward[i], routes.borrowed_rank[i])
            rank = min(rank, gaits.turnstile_distance[i])  # The nearest is next, wherever bound.
            rank += p.turn_taking * minds.progress[i] * max(2 * gaits.spare_width[i] - 1, 0.0)
            if is_held:
                gaits.push_force[i] = push_force(
                    bodies, minds, harm[i], i, gaits.blocked_time[i], p
                )
        else:
            gaits.blocked_time[i] = 0.0
            if abs(wrap(senses.gaze[i] - gaits.desired_angle[i])) > math.pi / 2:
                gaits.desired_angle[i] = senses.gaze[i]  # The body follows a head that has turned.
        speed = max(speed, gaits.escalator_speed[i])
        gives_way = minds.repertoire[i, Behaviour.GIVE_WAY.value] and not routes.in_lift[i]
        vx, vy, borrowed = keep_apart(
            bodies, gaits, senses, routes, poses, table, i, speed, space, gives_way, p
        )
        if routes.plan[i] == NONE or routes.max_speed[i] < p.blocked_speed:
            vx, vy = vx + routes.shuffle[i, 0], vy + routes.shuffle[i, 1]
        if is_shut_in or speed > p.brisk_speed:
            on_arrival = p.wall_approach_speed * (minds.urge[i] if is_shut_in else 1.0)
            vx, vy = brake_for_walls(walls, solid, bodies, i, vx, vy, on_arrival, p)
        gaits.desired_velocity[i, 0], gaits.desired_velocity[i, 1] = vx, vy
        gaits.rank[i] = min(rank, borrowed)
        onward = vx * routes.direction[i, 0] + vy * routes.direction[i, 1]
        gaits.yielding[i] = borrowed < math.inf and onward <= 0 and length(vx, vy) > p.blocked_speed


@kernel
def _follow_route(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    routes: Routes,
    poses: Floats,
    table: Floats,
    i: int,
    urge: float,
    headway: float,
    standoff: float,
    p: SteeringParameters,
) -> tuple[float, bool]:
    """Return a walker's speed along their heading, and whether the person ahead holds them back.

    Their shoulders are turned to fit.
    """
    ex, ey, blocked = gaits.heading[i, 0], gaits.heading[i, 1], gaits.blocked_time[i]
    progress = bodies.velocity[i, 0] * ex + bodies.velocity[i, 1] * ey
    gap, crowd, may_squeeze, opposed = room_ahead(
        bodies, gaits, senses, routes, poses, table, i, standoff, p
    )
    turn = shoulder_turn(walls, solid, bodies, senses.neighbours[i], i, ex, ey, p)
    limit = _speed_limit(gaits, i, crowd, turn, p)
    speed = max(gap - standoff, 0.0) / headway
    if may_squeeze:
        speed = max(speed, p.edging_step / headway * min(blocked / p.edging_after, 1.0))

    gaits.blocked_time[i] = _next_blocked_time(blocked, progress, limit, p)
    if blocked > p.edging_after and (opposed or (may_squeeze and bodies.load[i] > p.touching_load)):
        turn = p.sidling_turn
    _face_forward(gaits, bodies, routes, i, progress, 0.0 if bodies.wheelchair[i] else turn, p)
    return min(speed, limit), speed < limit


@kernel
def _speed_limit(gaits: Gaits, i: int, crowd: float, turn: float, p: SteeringParameters) -> float:
    """Return the most speed that the crowd ahead and turned shoulders allow."""
    crowd *= 1 - gaits.closing_up[i] * (1 - p.closed_up_crowd_share)
    slowing = p.crowd_slowing * crowd + p.crowd_slowing_squared * crowd**2
    slowing *= gaits.stride_room[i]
    return float(
        min(
            max(gaits.free_speed[i] / (1 + slowing), gaits.escalator_speed[i]),
            p.sidling_speed / max(math.sin(turn), 0.01) ** 2,
        )
    )


@kernel
def _next_blocked_time(
    blocked: float, progress: float, limit: float, p: SteeringParameters
) -> float:
    """Return someone's blocked time after this tick.

    Being jostled to and fro is no progress, so a wait is forgotten only gradually.
    """
    rate = 1 - progress / min(p.blocked_speed, limit / 2)
    rate = clamp(rate, -p.max_blocked_rate, p.max_blocked_rate)
    return clamp(blocked + rate * DT, 0.0, p.stops_pushing_after)


@kernel
def _face_forward(
    gaits: Gaits,
    bodies: Bodies,
    routes: Routes,
    i: int,
    progress: float,
    turn: float,
    p: SteeringParameters,
) -> None:
    """Face a walker the way they step, or along their route if shuffling, plus a shoulder turn."""
    route_x, route_y = routes.direction[i, 0], routes.direction[i, 1]
    share = clamp(progress / p.facing_speed, 0.0, 1.0)
    forward = math.atan2(
        route_y + (gaits.heading[i, 1] - route_y) * share,
        route_x + (gaits.heading[i, 0] - route_x) * share,
    )
    gaits.desired_angle[i] = forward + turn * math.copysign(1.0, wrap(bodies.angle[i] - forward))
