"""The room ahead of each walker, and who makes room for whom.

Whoever has less far to go has right of way. That order is the same for everyone, so somebody
can always move. Someone who is making room borrows the rank of the person they make it for, and
so can ask room of others in turn.
"""

import math

from components.body import Bodies, Gaits
from components.columns import NONE, Bools, Floats, Ints
from components.parameters import SteeringParameters
from components.perception import NEAR, Perceptions
from components.person import Persons
from components.route import Routes
from systems.kernels import kernel
from systems.spatial.bits import lowest
from systems.spatial.geometry import clamp, length
from systems.steering.lanes import meets

STILL = 0.12  # m/s: slower progress than this counts as being held
WEDGED = 20.0  # N of load on someone who is held
IMPATIENT = 0.1  # urge
BLOCKING = 0.13  # m beyond the standoff, within which someone ahead is what holds one up
NEXT_RANK = 0.05  # m
CLOSE_AHEAD = 1.6  # m
ELBOW_ROOM = 0.11  # m between shoulders, within which one is in another's way


@kernel
def half_extents(
    bodies: Bodies, facing: Floats, i: int, ex: float, ey: float
) -> tuple[float, float]:
    """How far a body reaches across, and along, the direction e."""
    square_on = abs(facing[i, 0] * ex + facing[i, 1] * ey)
    side_on = abs(facing[i, 0] * ey - facing[i, 1] * ex)
    arm, torso = bodies.radius[i] - bodies.shoulder[i], bodies.torso[i]
    across, along = bodies.shoulder[i] + arm * square_on, bodies.shoulder[i] + arm * side_on
    return max(torso, across), max(torso, along)


@kernel
def goes_first(gaits: Gaits, routes: Routes, persons: Persons, i: int, j: int) -> bool:
    if gaits.rank[i] != gaits.rank[j]:
        return bool(gaits.rank[i] < gaits.rank[j])
    stands = routes.direction[j, 0] == 0 and routes.direction[j, 1] == 0
    walks = routes.direction[i, 0] != 0 or routes.direction[i, 1] != 0
    return bool(walks and (stands or persons.key[i] < persons.key[j]))


@kernel
def _placed(
    bodies: Bodies, i: int, j: int, ex: float, ey: float
) -> tuple[float, float, float, float]:
    """Where j is from i: in x and y, and then along and across the direction e."""
    dx = bodies.position[j, 0] - bodies.position[i, 0]
    dy = bodies.position[j, 1] - bodies.position[i, 1]
    return dx, dy, dx * ex + dy * ey, dy * ex - dx * ey


@kernel
def room_ahead(
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    routes: Routes,
    upright: Bools,
    facing: Floats,
    i: int,
    standoff: float,
    p: SteeringParameters,
) -> tuple[float, float, bool, bool]:
    """The foreseen gap, the number close ahead, whether one may edge on, and whether opposed."""
    ex, ey = gaits.heading[i, 0], gaits.heading[i, 1]
    own_across, own_along = half_extents(bodies, facing, i, ex, ey)
    gap, crowd, may_squeeze, opposed = math.inf, 0.0, True, False
    in_path = 0  # a bit for each neighbour, as a branch for each would often be guessed wrongly
    for at in range(NEAR):
        j = senses.near[i, at]
        if j <= NONE:
            break
        dx, dy, along, across = _placed(bodies, i, j, ex, ey)
        ahead, distance = (along > 0) & upright[j], max(length(dx, dy), 1e-9)
        crowd += ahead * along / distance * clamp(2 - 2 * distance / CLOSE_AHEAD, 0.0, 1.0)
        widest = p.brushing * (own_across + max(bodies.radius[j], bodies.torso[j])) + 1e-9
        in_path |= (ahead & (abs(across) <= min(widest, 0.6))) << at
    while in_path != 0:
        j = max(senses.near[i, lowest(in_path)], 0)
        in_path &= in_path - 1
        _, _, along, across = _placed(bodies, i, j, ex, ey)
        their_across, their_along = half_extents(bodies, facing, j, ex, ey)
        offset = abs(across) / (p.brushing * (own_across + their_across))
        if offset < 1:
            room = along - (own_along + their_along) * math.sqrt(1 - offset**2)
            receding = bodies.velocity[j, 0] * ex + bodies.velocity[j, 1] * ey
            foreseen = room + receding * p.anticipation
            if meets(routes, i, j):
                foreseen += p.meeting * offset  # each counts on the other to turn a shoulder
            gap = min(gap, foreseen)
            if room < standoff + BLOCKING:
                first = goes_first(gaits, routes, persons, i, j)
                facing_me = routes.direction[j, 0] * ex + routes.direction[j, 1] * ey < 0.01
                may_squeeze &= first
                opposed |= facing_me and (first or routes.remaining[j] < math.inf)
    return gap, crowd, may_squeeze, opposed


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
    """Those who are pressed, and will not put up with it.

    The calm do, unless they are at the head of the jam. Stepping back anywhere else frees nobody,
    and would drive the whole queue backwards.
    """
    for i in rows:
        if bodies.load[i] > WEDGED / 4:
            wedged[i] = urge[i] > IMPATIENT or _heads_a_jam(bodies, gaits, i, p)
            for j in senses.near[i, : 0 if wedged[i] else NEAR]:
                wedged[i] |= j > NONE and upright[j] and _heads_a_jam(bodies, gaits, j, p)
            asks[i] |= wedged[i] and bodies.load[i] > WEDGED


@kernel
def _heads_a_jam(bodies: Bodies, gaits: Gaits, i: int, p: SteeringParameters) -> bool:
    """They are in a doorway; or have room ahead, or meet someone, and yet get nowhere."""
    vx, vy = bodies.velocity[i, 0], bodies.velocity[i, 1]
    still = vx * gaits.heading[i, 0] + vy * gaits.heading[i, 1] < STILL / 2
    pressed = bodies.load[i] > WEDGED / 4 and gaits.held[i] >= p.give_way_after
    stuck = still and pressed and gaits.asks[i] and not gaits.yielding[i]
    return bool(stuck or gaits.in_doorway[i])


@kernel
def give_way(
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    routes: Routes,
    upright: Bools,
    i: int,
    p: SteeringParameters,
) -> tuple[float, float, float]:
    """The direction in which to make room for those whom one holds up, if any, and one's rank."""
    x, y, rank = 0.0, 0.0, min(routes.remaining[i], routes.borrowed_rank[i])
    stands = routes.direction[i, 0] == 0 and routes.direction[i, 1] == 0
    patience = p.give_way_after / 3 if stands else p.give_way_after  # they have no place to lose
    for j in senses.near[i]:
        if j <= NONE:
            break
        if not (gaits.held[j] >= patience) & upright[j] & gaits.asks[j]:
            continue
        dx = bodies.position[i, 0] - bodies.position[j, 0]
        dy = bodies.position[i, 1] - bodies.position[j, 1]
        distance = max(length(dx, dy), 1e-6)
        in_path = (dx * gaits.heading[j, 0] + dy * gaits.heading[j, 1]) / distance
        wedged = bodies.load[j] > WEDGED and gaits.held[j] > 2 * p.give_way_after
        close = distance < bodies.radius[i] + bodies.radius[j] + ELBOW_ROOM
        in_the_way = close and in_path > (-0.1 if wedged else 0.5)
        if in_the_way and goes_first(gaits, routes, persons, j, i):
            x, y, rank = x + dx / distance, y + dy / distance, min(rank, gaits.rank[j] + NEXT_RANK)
            ex, ey = routes.direction[j, 0], routes.direction[j, 1]
            if stands or meets(routes, i, j):
                aside = math.copysign(1.0, dy * ex - dx * ey + 0.1)
                x, y = x - ey * aside, y + ex * aside
    norm = length(x, y)
    return (x / norm, y / norm, rank) if norm > 1e-6 else (0.0, 0.0, rank)
