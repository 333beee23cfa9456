"""Steering: from a direction to the velocity, push and stance that each person wants."""

import math

import numpy as np

from components.body import Bodies, Gaits
from components.clock import DT
from components.columns import Bools, Floats, Ints
from components.layout import Walls
from components.mind import Minds
from components.parameters import SteeringParameters
from components.perception import Perceptions
from components.person import Persons
from components.route import Routes
from components.world import World
from systems.base import System
from systems.draws import Purpose, uniform
from systems.kernels import kernel
from systems.spatial.geometry import clamp, length, rotate, wrap
from systems.steering.anticipation import SWERVES, choose_swerves
from systems.steering.clearance import gap_to_wall, keep_off_walls, shoulder_turn
from systems.steering.headway import free_speed, give_way, room_ahead

STILL = 0.12  # m/s: slower progress than this counts as being held
LONGEST_HELD = 6.0  # s: a longer wait changes nothing more
SIDEWAYS = 1.3  # rad: how far the shoulders turn to edge past someone


class Steering(System):
    def process(self, world: World) -> None:
        people, layout, p = world.people, world.layout, world.parameters.steering
        persons, bodies, gaits, routes = people.persons, people.bodies, people.gaits, people.routes
        senses, minds, walls, solid = people.perceptions, people.minds, layout.walls, layout.solid
        rows, scratch = people.inside(), np.empty((len(SWERVES), 3))
        choose_swerves(
            walls,
            solid,
            persons,
            bodies,
            gaits,
            senses,
            minds,
            routes,
            world.thinking(),
            scratch,
            p,
        )
        facing = np.empty((len(people), 2))
        _turn_headings(walls, solid, bodies, gaits, routes, rows, p, facing)
        # Everyone reads the others' gaits as they were, so that row order favours nobody.
        before = gaits._replace(heading=gaits.heading.copy(), held=gaits.held.copy())
        _walk(
            walls, solid, persons, bodies, gaits, before, senses, minds, routes, facing, rows,
            world.time, p,
        )  # fmt: skip


@kernel
def _turn_headings(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    gaits: Gaits,
    routes: Routes,
    rows: Ints,
    p: SteeringParameters,
    facing: Floats,
) -> None:
    for i in rows:
        facing[i, 0], facing[i, 1] = math.cos(bodies.angle[i]), math.sin(bodies.angle[i])
        ex, ey = routes.direction[i, 0], routes.direction[i, 1]
        if ex == 0 and ey == 0:
            continue
        ex, ey = rotate(ex, ey, gaits.swerve[i])
        ex, ey = keep_off_walls(walls, solid, bodies, i, ex, ey, p)
        old_x, old_y = gaits.heading[i, 0], gaits.heading[i, 1]
        if old_x * ex + old_y * ey > 0:  # a turn right round needs no easing: the legs lag anyway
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
    facing: Floats,
    rows: Ints,
    time: float,
    p: SteeringParameters,
) -> None:
    for i in rows:
        route_x, route_y = routes.direction[i, 0], routes.direction[i, 1]
        walking = route_x != 0 or route_y != 0
        yield_x, yield_y, yielding = give_way(persons, bodies, before, senses, routes, i, p)
        vx = vy = push = 0.0
        if walking:
            ex, ey, urge = before.heading[i, 0], before.heading[i, 1], minds.urge[i]
            gap, may_squeeze, opposed = room_ahead(
                persons, bodies, before, senses, routes, facing, i
            )
            headway = gaits.headway[i] + urge * min(p.urgent_headway - gaits.headway[i], 0.0)
            free = free_speed(gaits, minds, i)
            speed = clamp((gap - p.standoff * (1 - urge)) / headway, 0.0, free)
            if may_squeeze:
                speed = max(speed, min(p.squeeze_speed * min(before.held[i], 1.0), free))
            speed = min(
                speed, gap_to_wall(walls, solid, bodies, i, ex, ey) / p.urgent_headway + STILL
            )
            vx, vy = ex * speed, ey * speed
            progress = bodies.velocity[i, 0] * ex + bodies.velocity[i, 1] * ey
            if speed < free:
                push = _push(persons.key[i], urge, progress, time, p)
            wait = DT if progress < min(STILL, free / 2) else -2 * DT
            gaits.held[i] = clamp(before.held[i] + wait, 0.0, LONGEST_HELD)
            squirming = before.held[i] > 1 and (opposed or (may_squeeze and bodies.load[i] > 10))
            turn = SIDEWAYS if squirming else shoulder_turn(walls, solid, bodies, i, ex, ey)
            _face(gaits, bodies, i, route_x, route_y, progress, turn)
        elif abs(wrap(senses.gaze[i] - gaits.stance[i])) > math.pi / 2:
            gaits.stance[i] = senses.gaze[i]  # the body follows a head that has turned too far
        if yielding:
            vx, vy, push = yield_x * p.squeeze_speed, yield_y * p.squeeze_speed, 0.0
            # Whoever is backing off asks the same of those behind them.
            gaits.heading[i, 0], gaits.heading[i, 1] = yield_x, yield_y
        gaits.wanted[i, 0], gaits.wanted[i, 1], gaits.push[i] = vx, vy, push


@kernel
def _push(
    key: np.uint64, urge: float, progress: float, time: float, p: SteeringParameters
) -> float:
    """People push in surges, each to their own rhythm: a steady push would hold an arch for ever."""
    if urge == 0:
        return 0.0
    rhythm = uniform(key, Purpose.SURGE, 0)
    surge = 1 + 0.7 * math.sin(time * (1.5 + 2 * rhythm) + 100 * rhythm)
    return p.push * urge**2 * surge * clamp(1 - progress / p.push_fades_at, 0.0, 1.0)


@kernel
def _face(
    gaits: Gaits,
    bodies: Bodies,
    i: int,
    route_x: float,
    route_y: float,
    progress: float,
    turn: float,
) -> None:
    """Face the way one walks, or the goal when shuffling, less any turn of the shoulders."""
    share = clamp(progress / 0.6, 0.0, 1.0)
    forward = math.atan2(
        route_y + (gaits.heading[i, 1] - route_y) * share,
        route_x + (gaits.heading[i, 0] - route_x) * share,
    )
    gaits.stance[i] = forward + math.copysign(turn, wrap(bodies.angle[i] - forward))
