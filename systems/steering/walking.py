"""The product's own way of walking: a headway rule with anticipation, and pushing when urgent."""

import math

import numpy as np

from components.behaviour import Behaviour
from components.body import Bodies, Gaits
from components.clock import DT
from components.columns import NONE, Bools, Floats, Ints
from components.layout import Walls
from components.mind import Activity, Minds
from components.parameters import SteeringParameters
from components.perception import Perceptions
from components.person import Outcome, Persons
from components.route import Routes
from components.world import World
from systems.draws import Purpose, uniform
from systems.kernels import kernel
from systems.spatial.geometry import clamp, length, rotate, wrap
from systems.spatial.walls import cast, nearest_wall
from systems.steering.anticipation import SLOTS, choose_swerves
from systems.steering.clearance import find_doorways, gap_to_wall, keep_off_walls, shoulder_turn
from systems.steering.headway import STILL, WEDGED, find_wedged, give_way, room_ahead
from systems.threads import FEWEST_ROWS, in_parts

SQUIRM = 0.6  # rad each way by which the wedged work their shoulders
STRENGTH = (1.0, 0.4, 0.0, 0.0)  # share of their push that is left, by harm
SIDESTEP = 0.3  # share of the free speed at which one steps square across the route
ROW = 0.8  # m between two walls, below which two people abreast are wedged
# Persons/m² between which people give up the distance that they would keep, and shuffle on.
PACKED, STANDSTILL = 3.0, 5.4  # the second is Weidmann's
SIDEWAYS = 1.3  # rad: how far the shoulders turn to edge past someone


def walk(world: World, rows: Ints) -> None:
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
        find_doorways(walls, solid, bodies, gaits, routes, senses.density, due)
        _turn_headings(walls, solid, bodies, gaits, routes, senses.density, some, p, facing)

    if not len(rows):
        return
    in_parts(look_ahead, rows, 2 * FEWEST_ROWS)
    # Everyone reads the others' gaits as they were, so that row order favours nobody.
    before = gaits._replace(
        heading=gaits.heading.copy(),
        held=gaits.held.copy(),
        rank=gaits.rank.copy(),
        asks=gaits.asks.copy(),
    )
    upright = (persons.outcome == int(Outcome.INSIDE)) & ~fallen
    wedged = np.zeros(len(people), np.bool_)
    in_parts(
        lambda some: find_wedged(
            bodies, gaits, senses, minds.urge, upright, some, p, wedged, before.asks
        ),
        rows,
        8 * FEWEST_ROWS,
    )
    tables = (walls, solid, persons, bodies, gaits, before, senses, minds, routes, upright)
    harm, time = people.injuries.harm, world.time
    in_parts(lambda some: _walk(*tables, harm, wedged, facing, some, time, p), rows)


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
    for i in rows:
        facing[i, 0], facing[i, 1] = math.cos(bodies.angle[i]), math.sin(bodies.angle[i])
        ex, ey = routes.direction[i, 0], routes.direction[i, 1]
        if ex == 0 and ey == 0:
            continue
        ex, ey = rotate(ex, ey, gaits.swerve[i])
        margin = p.wall_comfort * max(1 - density[i] / p.hemmed_in, 0.0)
        ex, ey = keep_off_walls(walls, solid, bodies, i, ex, ey, margin)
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
    upright: Bools,
    harm: Ints,
    wedged: Bools,
    facing: Floats,
    rows: Ints,
    time: float,
    p: SteeringParameters,
) -> None:
    for i in rows:
        if i <= NONE:
            continue
        route_x, route_y = routes.direction[i, 0], routes.direction[i, 1]
        speed = push = 0.0
        if not upright[i]:
            gaits.wanted[i, 0] = gaits.wanted[i, 1] = gaits.push[i] = gaits.held[i] = 0.0
            continue
        if route_x != 0 or route_y != 0:
            ex, ey, urge, held = (
                before.heading[i, 0],
                before.heading[i, 1],
                minds.urge[i],
                before.held[i],
            )
            vx, vy = bodies.velocity[i, 0], bodies.velocity[i, 1]
            progress = vx * ex + vy * ey
            haste = 1.0 if routes.borrowed_rank[i] < math.inf else min(urge / p.closed_up_at, 1.0)
            standoff = gaits.standoff[i] * (1 - haste) * _reserve(bodies, senses, minds, i)
            gap, crowd, may_squeeze, opposed = room_ahead(
                persons, bodies, before, senses, routes, upright, facing, i, standoff, p
            )
            crowd *= p.doorway if gaits.in_doorway[i] else 1.0
            turn = shoulder_turn(walls, solid, bodies, senses.near[i], i, ex, ey)
            free = min(
                max(gaits.free[i] / (1 + p.caution * crowd + p.wariness * crowd**2), gaits.belt[i]),
                routes.pace[i],
                gaits.free[i] * (SIDESTEP + max(ex * route_x + ey * route_y, 0.0)),
                p.sidling_speed / max(math.sin(turn), 0.01) ** 2,
            )
            headway = gaits.headway[i] + haste * min(p.urgent_headway - gaits.headway[i], 0.0)
            speed = max(gap - standoff, 0.0) / headway
            gaits.asks[i] = may_squeeze or opposed
            if may_squeeze:
                speed = max(speed, p.edging / headway * min(held, 1.0))
            speed = min(
                speed, gap_to_wall(walls, solid, bodies, i, ex, ey) / p.urgent_headway + STILL
            )
            if speed < free:
                push = _push(persons.key[i], urge, progress, time, p) * STRENGTH[harm[i]]
                if minds.activity[i] != Activity.TRAPPED:  # those in a wedge stop feeding it
                    push *= clamp(2 - 2 * held / p.stops_pushing_after, 0.0, 1.0)
            # Nobody speeds up while their momentum still carries them another way.
            speed = min(speed, free * clamp((progress + 0.5) / (length(vx, vy) + 0.5), 0.3, 1.0))
            # Being jostled to and fro is no progress, so a wait is forgotten only gradually.
            wait = clamp(1 - progress / min(STILL, free / 2), -3.0, 3.0)
            gaits.held[i] = clamp(held + wait * DT, 0.0, p.stops_pushing_after)
            if held > 1 and (opposed or (may_squeeze and bodies.load[i] > 10)):
                turn = SIDEWAYS
            if held > 2 * p.give_way_after and bodies.load[i] > WEDGED:
                turn += SQUIRM * _rhythm(persons.key[i], 2 * time)
            _face(
                gaits, bodies, i, route_x, route_y, progress, 0.0 if bodies.wheelchair[i] else turn
            )
        elif abs(wrap(senses.gaze[i] - gaits.stance[i])) > math.pi / 2:
            gaits.stance[i] = senses.gaze[i]  # the body follows a head that has turned too far
        away_x, away_y, gaits.rank[i] = give_way(
            persons, bodies, before, senses, routes, upright, i, p
        )
        unasked = away_x == 0 and away_y == 0
        if unasked and wedged[i] and _steps_back(persons, before, minds, i, time, p):
            away_x, away_y = -route_x, -route_y
        yielding = (away_x != 0 or away_y != 0) and not routes.riding[i]
        yielding &= minds.repertoire[i, Behaviour.GIVE_WAY.value]
        gaits.yielding[i] = yielding
        if route_x == 0 and route_y == 0:  # someone standing is held only while making room
            gaits.held[i] = p.give_way_after if yielding else 0.0
        if yielding:  # and the new heading asks the same of those behind
            gaits.heading[i, 0], gaits.heading[i, 1] = away_x, away_y
            speed, push, gaits.asks[i] = p.yielding_speed, 0.0, True
        # Even a gentle lean adds up through a large crowd, but the pressed brace and stop leaning.
        bearable = p.bearable + p.desperation * minds.urge[i] ** 2 * STRENGTH[harm[i]]
        effort = clamp(2 - bodies.load[i] / bearable, 0.0, 1.0)
        if effort < 1 and _pinned(walls, solid, bodies, before, minds, i, p):
            effort = 1.0
        speed, push = max(speed * effort, gaits.belt[i]), push * effort
        gaits.wanted[i, 0] = speed * gaits.heading[i, 0]
        gaits.wanted[i, 1] = speed * gaits.heading[i, 1]
        gaits.push[i] = push


@kernel
def _reserve(bodies: Bodies, senses: Perceptions, minds: Minds, i: int) -> float:
    """The share of their standoff that someone keeps. With all of it, a packed queue would freeze.

    The touched and the cut off keep it all, or a calm crowd would go on compacting.
    """
    if minds.activity[i] == Activity.TRAPPED:
        return 1.0
    room = (STANDSTILL - senses.density[i]) / (STANDSTILL - PACKED)
    return clamp(max(room, bodies.load[i] / WEDGED), 0.0, 1.0)


@kernel
def _pinned(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    gaits: Gaits,
    minds: Minds,
    i: int,
    p: SteeringParameters,
) -> bool:
    """Two abreast in a row of seats load each other with no crowd's help, and must work free."""
    if gaits.held[i] < 2 * p.give_way_after or minds.activity[i] == Activity.TRAPPED:
        return False
    floor, x, y = bodies.floor[i], bodies.position[i, 0], bodies.position[i, 1]
    gap, away_x, away_y = nearest_wall(walls, solid, floor, x, y)
    return bool(gap + cast(walls, solid, floor, x, y, away_x, away_y, ROW) < ROW)


@kernel
def _steps_back(
    persons: Persons, gaits: Gaits, minds: Minds, i: int, time: float, p: SteeringParameters
) -> bool:
    """Right of way is no use against someone pinned, so the long wedged ease off in turn."""
    long = gaits.held[i] > 0.7 * p.stops_pushing_after
    return bool(
        long and minds.activity[i] != Activity.TRAPPED and _rhythm(persons.key[i], time / 3) > 0
    )


@kernel
def _rhythm(key: np.uint64, time: float) -> float:
    """A wave between -1 and 1, of each person's own period and phase."""
    own = uniform(key, Purpose.SURGE, 0)
    return math.sin(time * (1.5 + 2 * own) + 100 * own)


@kernel
def _push(
    key: np.uint64, urge: float, progress: float, time: float, p: SteeringParameters
) -> float:
    """People push in surges. A steady push would hold an arch for ever."""
    surge = 1 + 0.7 * _rhythm(key, time)
    fading = clamp(1 - progress / p.push_fades_at, 0.0, 1.0)
    return float(p.push * urge**p.push_onset * surge * fading)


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
    gaits.stance[i] = forward + turn * math.copysign(1.0, wrap(bodies.angle[i] - forward))
