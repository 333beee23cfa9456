"""The default steering model: keep a time gap ahead, anticipate others, and push when urgent."""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.clock import DT
from components.parameters.movement import SteeringParameters
from components.people.body import Bodies, Gaits
from components.people.mind import Minds
from components.people.perception import Perceptions
from components.people.person import Outcome, Persons
from components.people.route import Routes
from components.resources.layout import Walls
from components.world import World
from systems.core.kernels import kernel
from systems.core.threads import MIN_ROWS_PER_THREAD, parallel_rows
from systems.movement.steering.collision_avoidance import SLOTS, choose_swerves
from systems.movement.steering.giving_way import find_wedged, is_wedged, make_room
from systems.movement.steering.headway import preferred_spacing, room_ahead
from systems.movement.steering.pushing import effort_under_load, push_force, rhythm
from systems.movement.steering.wall_avoidance import (
    find_doorways,
    gap_to_wall,
    keep_off_walls,
    shoulder_turn,
)
from systems.spatial.geometry import clamp, length, rotate, wrap


def walk(world: World, rows: Ints) -> None:
    """Set the desired velocity, push and angle of some people."""
    people, layout, p = world.people, world.layout, world.parameters.steering
    persons, bodies, gaits, routes = people.persons, people.bodies, people.gaits, people.routes
    senses, minds, walls, solid = people.perceptions, people.minds, layout.walls, layout.solid
    thinking, fallen, facing = world.thinking(), people.injuries.fallen, np.empty((len(people), 2))

    def look_ahead(some: Ints) -> None:
        due = thinking[slice(*np.searchsorted(thinking, (some[0], some[-1] + 1)))]
        scratch = np.zeros(3 * SLOTS)
        choose_swerves(
            walls, solid, persons, bodies, gaits, senses, routes, fallen, due, scratch, p
        )
        find_doorways(walls, solid, bodies, gaits, routes, senses.density, due, p)
        _turn_headings(walls, solid, bodies, gaits, routes, senses.density, some, p, facing)

    if not len(rows):
        return
    parallel_rows(look_ahead, rows, 2 * MIN_ROWS_PER_THREAD)
    # Everyone reads the others' gaits as they were, so that row order favours nobody.
    before = gaits._replace(
        heading=gaits.heading.copy(),
        blocked_time=gaits.blocked_time.copy(),
        rank=gaits.rank.copy(),
        asks_for_room=gaits.asks_for_room.copy(),
    )
    upright = (persons.outcome == int(Outcome.INSIDE)) & ~fallen
    wedged = np.zeros(len(people), np.bool_)
    parallel_rows(
        lambda some: find_wedged(
            bodies, gaits, senses, minds.urge, upright, some, p, wedged, before.asks_for_room
        ),
        rows,
        8 * MIN_ROWS_PER_THREAD,
    )
    tables = (walls, solid, persons, bodies, gaits, before, senses, minds, routes, upright)
    harm, time = people.injuries.harm, world.time
    parallel_rows(lambda some: _walk(*tables, harm, wedged, facing, some, time, p), rows)


@kernel
def _turn_headings(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    gaits: Gaits,
    routes: Routes,
    density: Floats,
    rows: Ints,
    p: SteeringParameters,
    facing: Floats,
) -> None:
    """Ease each heading towards the turn that avoids collisions, and write where chests point.

    The chests' directions go in `facing`.
    """
    for i in rows:
        facing[i, 0], facing[i, 1] = math.cos(bodies.angle[i]), math.sin(bodies.angle[i])
        ex, ey = routes.direction[i, 0], routes.direction[i, 1]
        if ex == 0 and ey == 0:
            continue
        ex, ey = rotate(ex, ey, gaits.swerve[i])
        margin = p.wall_clearance * max(1 - density[i] / p.wall_clearance_density, 0.0)
        ex, ey = keep_off_walls(walls, solid, bodies, i, ex, ey, margin, p)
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
    before: Gaits,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    upright: Bools,
    harm: Ints,
    wedged: Bools,
    facing: Floats,
    rows: Ints,
    time: float,
    p: SteeringParameters,
) -> None:
    """Work out each person's desired velocity, push and angle.

    `before` holds everyone's walking state (`Gaits`) as it was before this update.
    """
    for i in rows:
        if i <= NONE:  # This never happens, but tells numba that no index is negative.
            continue
        if not upright[i]:
            gaits.desired_velocity[i, 0] = gaits.desired_velocity[i, 1] = 0.0
            gaits.push_force[i] = gaits.blocked_time[i] = 0.0
            continue
        speed = push = 0.0
        if routes.direction[i, 0] != 0 or routes.direction[i, 1] != 0:
            speed, push = _follow_route(
                walls, solid, persons, bodies, gaits, before, senses, minds, routes, upright,
                facing, harm[i], i, time, p,
            )  # fmt: skip
        elif abs(wrap(senses.gaze[i] - gaits.desired_angle[i])) > math.pi / 2:
            gaits.desired_angle[i] = senses.gaze[i]  # The body follows a head that has turned far.
        if make_room(
            persons, bodies, gaits, before, senses, minds, routes, upright, wedged, i, time, p
        ):
            speed, push = p.yielding_speed, 0.0
        effort = effort_under_load(walls, solid, bodies, before, minds, harm[i], i, p)
        speed = max(speed * effort, gaits.escalator_speed[i])
        gaits.desired_velocity[i, 0] = speed * gaits.heading[i, 0]
        gaits.desired_velocity[i, 1] = speed * gaits.heading[i, 1]
        gaits.push_force[i] = push * effort


@kernel
def _follow_route(
    walls: Walls,
    solid: Bools,
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    before: Gaits,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    upright: Bools,
    facing: Floats,
    harm: int,
    i: int,
    time: float,
    p: SteeringParameters,
) -> tuple[float, float]:
    """Return a walker's speed and push along their heading, and turn their shoulders to fit."""
    ex, ey, blocked = before.heading[i, 0], before.heading[i, 1], before.blocked_time[i]
    progress = bodies.velocity[i, 0] * ex + bodies.velocity[i, 1] * ey
    headway, standoff = preferred_spacing(bodies, gaits, senses, minds, routes, i, p)
    gap, crowd, may_squeeze, opposed = room_ahead(
        persons, bodies, before, senses, routes, upright, facing, i, standoff, p
    )
    gaits.asks_for_room[i] = may_squeeze or opposed
    turn = shoulder_turn(walls, solid, bodies, senses.neighbours[i], i, ex, ey, p)
    limit = _speed_limit(gaits, routes, i, ex, ey, crowd, turn, p)

    speed = max(gap - standoff, 0.0) / headway
    if may_squeeze:
        speed = max(speed, p.edging_step / headway * min(blocked / p.edging_after, 1.0))
    to_wall = gap_to_wall(walls, solid, bodies, i, ex, ey)
    speed = min(speed, to_wall / p.urgent_headway + p.blocked_speed)
    push = push_force(persons, minds, harm, i, progress, blocked, time, p) if speed < limit else 0.0
    speed = min(speed, limit * _share_left_by_drift(bodies, i, progress, p))

    gaits.blocked_time[i] = _next_blocked_time(blocked, progress, limit, p)
    if blocked > p.edging_after and (opposed or (may_squeeze and bodies.load[i] > p.touching_load)):
        turn = p.sidling_turn
    if is_wedged(bodies, before, i, p):
        turn += p.squirm_angle * rhythm(persons.key[i], 2 * time, p)
    _face_forward(gaits, bodies, routes, i, progress, 0.0 if bodies.wheelchair[i] else turn, p)
    return speed, push


@kernel
def _speed_limit(
    gaits: Gaits,
    routes: Routes,
    i: int,
    ex: float,
    ey: float,
    crowd: float,
    turn: float,
    p: SteeringParameters,
) -> float:
    """Return the most speed that the crowd ahead, a bend, a sidestep and turned shoulders allow."""
    crowd *= p.doorway_crowd_share if gaits.in_doorway[i] else 1.0
    slowing = 1 + p.crowd_slowing * crowd + p.crowd_slowing_squared * crowd**2
    along_route = max(ex * routes.direction[i, 0] + ey * routes.direction[i, 1], 0.0)
    return float(
        min(
            max(gaits.free_speed[i] / slowing, gaits.escalator_speed[i]),
            routes.corner_speed[i],
            gaits.free_speed[i] * (p.sidestep_share + along_route),
            p.sidling_speed / max(math.sin(turn), 0.01) ** 2,
        )
    )


@kernel
def _share_left_by_drift(bodies: Bodies, i: int, progress: float, p: SteeringParameters) -> float:
    """Return the share of their speed left to someone whose momentum carries them another way."""
    moving = length(bodies.velocity[i, 0], bodies.velocity[i, 1])
    return clamp((progress + p.drift_speed) / (moving + p.drift_speed), p.min_drift_share, 1.0)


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
