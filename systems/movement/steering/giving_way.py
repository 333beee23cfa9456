"""Giving way: who makes room for whom when people block each other.

Whoever has less far to go has right of way. That order is the same for everyone, so somebody
can always move. Someone who is making room borrows the rank of the person they make it for, and
so can ask room of others in turn.
"""

import math

from components.arrays import NONE, Bools, Floats, Ints
from components.parameters.movement import SteeringParameters
from components.people.behaviour import Behaviour
from components.people.body import Bodies, Gaits
from components.people.mind import Activity, Minds
from components.people.perception import MAX_NEIGHBOURS, Perceptions
from components.people.person import Persons
from components.people.route import Routes
from systems.core.kernels import kernel
from systems.movement.steering.lanes import are_meeting
from systems.movement.steering.pushing import rhythm
from systems.spatial.geometry import length


@kernel
def make_room(
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    before: Gaits,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    upright: Bools,
    wedged: Bools,
    i: int,
    time: float,
    p: SteeringParameters,
) -> bool:
    """Turn someone away from those whom they block, or out of a jam. Return whether they turn."""
    route_x, route_y = routes.direction[i, 0], routes.direction[i, 1]
    away_x, away_y, gaits.rank[i] = _direction_to_yield(
        persons, bodies, before, senses, routes, upright, i, p
    )
    unasked = away_x == 0 and away_y == 0
    if unasked and wedged[i] and _steps_back(persons, before, minds, i, time, p):
        away_x, away_y = -route_x, -route_y
    yielding = (away_x != 0 or away_y != 0) and not routes.in_lift[i]
    yielding &= minds.repertoire[i, Behaviour.GIVE_WAY.value]
    gaits.yielding[i] = yielding
    if route_x == 0 and route_y == 0:  # Someone who stands counts as blocked only while yielding.
        gaits.blocked_time[i] = p.give_way_after if yielding else 0.0
    if yielding:  # Their new heading asks the same of the people behind them.
        gaits.heading[i, 0], gaits.heading[i, 1], gaits.asks_for_room[i] = away_x, away_y, True
    return bool(yielding)


@kernel
def has_right_of_way(gaits: Gaits, routes: Routes, persons: Persons, i: int, j: int) -> bool:
    """Return whether person i has right of way over person j."""
    if gaits.rank[i] != gaits.rank[j]:
        return bool(gaits.rank[i] < gaits.rank[j])
    stands = routes.direction[j, 0] == 0 and routes.direction[j, 1] == 0
    walks = routes.direction[i, 0] != 0 or routes.direction[i, 1] != 0
    return bool(walks and (stands or persons.key[i] < persons.key[j]))


@kernel
def is_wedged(bodies: Bodies, gaits: Gaits, i: int, p: SteeringParameters) -> bool:
    """Return whether someone has been blocked for a while, and is being pressed."""
    return bool(bodies.load[i] > p.wedged_load and gaits.blocked_time[i] > 2 * p.give_way_after)


@kernel
def _steps_back(
    persons: Persons, gaits: Gaits, minds: Minds, i: int, time: float, p: SteeringParameters
) -> bool:
    """Return whether it is the turn of someone who has long been jammed to step back.

    Right of way is no use against someone who is pinned, so they take turns.
    """
    long_blocked = gaits.blocked_time[i] > p.step_back_share * p.stops_pushing_after
    way_is_open = minds.activity[i] != Activity.TRAPPED
    return bool(long_blocked and way_is_open and rhythm(persons.key[i], time / 3, p) > 0)


@kernel
def find_wedged(
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    urge: Floats,
    upright: Bools,
    rows: Ints,
    p: SteeringParameters,
    wedged: Bools,
    asks: Bools,
) -> None:
    """Mark in `wedged` the people who are pressed and will not put up with it.

    Calm people put up with it, unless they are at the head of the jam. Stepping back anywhere
    else frees nobody, and would drive the whole queue backwards.
    """
    for i in rows:
        if bodies.load[i] > p.wedged_load / 4:
            wedged[i] = urge[i] > p.impatient_urge or _heads_a_jam(bodies, gaits, i, p)
            for j in senses.neighbours[i, : 0 if wedged[i] else MAX_NEIGHBOURS]:
                wedged[i] |= j > NONE and upright[j] and _heads_a_jam(bodies, gaits, j, p)
            asks[i] |= wedged[i] and bodies.load[i] > p.wedged_load


@kernel
def _heads_a_jam(bodies: Bodies, gaits: Gaits, i: int, p: SteeringParameters) -> bool:
    """Return whether someone is in a doorway, or gets nowhere although they may ask for room."""
    vx, vy = bodies.velocity[i, 0], bodies.velocity[i, 1]
    still = vx * gaits.heading[i, 0] + vy * gaits.heading[i, 1] < p.blocked_speed / 2
    pressed = bodies.load[i] > p.wedged_load / 4 and gaits.blocked_time[i] >= p.give_way_after
    stuck = still and pressed and gaits.asks_for_room[i] and not gaits.yielding[i]
    return bool(stuck or gaits.in_doorway[i])


@kernel
def _direction_to_yield(
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    routes: Routes,
    upright: Bools,
    i: int,
    p: SteeringParameters,
) -> tuple[float, float, float]:
    """Return the direction in which someone must make room (zero if none), and then their rank.

    The rank is a distance to go, in metres. The lower rank has right of way.
    """
    x, y, rank = 0.0, 0.0, min(routes.remaining[i] + routes.onward[i], routes.borrowed_rank[i])
    stands = routes.direction[i, 0] == 0 and routes.direction[i, 1] == 0
    if stands:
        rank = (
            math.inf
        )  # Someone who chooses to stand has no claim over those who are on their way.
    # Someone who stands has no place in a queue to lose, and so makes room sooner.
    patience = p.give_way_after / 3 if stands else p.give_way_after
    for j in senses.neighbours[i]:
        if j <= NONE:
            break
        if not (gaits.blocked_time[j] >= patience) & upright[j] & gaits.asks_for_room[j]:
            continue
        dx = bodies.position[i, 0] - bodies.position[j, 0]
        dy = bodies.position[i, 1] - bodies.position[j, 1]
        distance = max(length(dx, dy), 1e-6)
        in_path = (dx * gaits.heading[j, 0] + dy * gaits.heading[j, 1]) / distance
        cosine = p.wedged_cosine if is_wedged(bodies, gaits, j, p) else p.in_path_cosine
        close = distance < bodies.radius[i] + bodies.radius[j] + p.elbow_room
        blocks_them = close and in_path > cosine
        if blocks_them and has_right_of_way(gaits, routes, persons, j, i):
            x, y, rank = (
                x + dx / distance,
                y + dy / distance,
                min(rank, gaits.rank[j] + p.rank_step),
            )
            ex, ey = routes.direction[j, 0], routes.direction[j, 1]
            if stands or are_meeting(routes, i, j):
                aside = math.copysign(1.0, dy * ex - dx * ey + p.step_aside_bias)
                x, y = x - ey * aside, y + ex * aside
    norm = length(x, y)
    return (x / norm, y / norm, rank) if norm > 1e-6 else (0.0, 0.0, rank)
