"""What is left when fire cuts off every known way: a window, the smoke, or a refuge."""

import math

import numpy as np

from components.air import AMBIENT, Air, Reading
from components.behaviour import Behaviour
from components.columns import NONE, Floats, Ints
from components.exposure import Hazard
from components.injury import Harm
from components.mind import Activity
from components.perception import News
from components.route import ALL_BUT_OUT
from components.world import World
from systems.decision.exits import best_routes, follow_staff, go_to_goal, leave_by, usable
from systems.decision.going import barred, deterrent, follow_plans, nobody, plans_to, spot, stand
from systems.draws import Purpose, uniform

REFUGES = 4  # that are tried, the best first
FARTHEST_REFUGE = 30.0  # m
WALK, WHIM = 0.02, 0.25  # 1/m of smoke that a metre's walk is worth; and that chance is


def break_window(world: World, rows: Ints) -> Ints:
    """For the desperate: one that they know of, unless they are all but out of a door."""
    people, p = world.people, world.parameters.windows
    minds, senses, exposures = people.minds, people.perceptions, people.exposures
    rows = rows[exposures.desperate[rows] & ~people.bodies.wheelchair[rows]]
    if not len(rows):
        return nobody()
    going = minds.behaviour[rows] == int(Behaviour.BREAK_WINDOW)
    stays = going & (senses.news[rows] < int(News.WARNED_OF_GATE))
    free = going | (senses.density[rows] < world.parameters.decision.hemmed_in)
    kept, rows = rows[stays], rows[~stays & free]
    room = _room_at_windows(world, rows)
    options = senses.knows[rows] & ~senses.closed[rows] & (room > 0)
    options &= exposures.exit_hazard[rows] < int(Hazard.FLAMES)
    rows, options = rows[options.any(axis=1)], options[options.any(axis=1)]
    if not len(rows):
        return np.asarray(kept)
    way_out, plan, walk = best_routes(world, rows, options, barred(world, rows, Hazard.FLAMES))
    to_door = best_routes(world, rows, usable(world, rows), barred(world, rows))[2]
    goes = np.isinf(to_door) | (walk < p.furthest) & (to_door > ALL_BUT_OUT)
    goes &= way_out != NONE
    exposures.braving[rows[goes]] = True
    follow_plans(world, rows[goes], way_out[goes], plan[goes], walk[goes], Activity.LEAVING)
    return np.append(kept, rows[goes])


def _room_at_windows(world: World, choosing: Ints) -> Floats:
    """How many more would join the press at each. A mob round a window is no better a hope."""
    people, p = world.people, world.parameters.windows
    rows = np.setdiff1d(people.inside(), choosing)
    rows = rows[people.injuries.harm[rows] < int(Harm.SEVERE)]
    bound = np.bincount(people.minds.exit[rows] + 1, minlength=len(world.exits) + 1)[1:]
    width = [math.dist(*e.window.line) if e.window else 0.0 for e in world.exits]
    return np.asarray(p.mob * np.array(width) - bound)


def through_smoke(world: World, rows: Ints) -> Ints:
    """Every way that they know has smoke on it. From now on only flames turn them back."""
    exposures = world.people.exposures
    if world.air is None:
        return nobody()
    smoky = (exposures.gate_hazard[rows] == int(Hazard.SMOKE)).any(axis=1)
    smoky |= (exposures.exit_hazard[rows] == int(Hazard.SMOKE)).any(axis=1)
    # Someone in good air first looks for another way, unless they know that there is none.
    ways_out = world.people.perceptions.knows[rows] | world.windows()
    pressed = ways_out.all(axis=1) | (exposures.extinction[rows] > exposures.balks_at[rows] / 2)
    pressed |= world.people.minds.lost[rows] > world.parameters.wariness.looks_for
    rows = rows[smoky & pressed & ~exposures.braving[rows]]
    exposures.braving[rows] = True
    going = follow_staff(world, rows)
    going = np.append(going, go_to_goal(world, np.setdiff1d(rows, going)))
    rest = np.setdiff1d(rows, going)
    going = np.append(going, leave_by(world, rest, usable(world, rest)))
    stuck = np.setdiff1d(rows, going)  # flames bar those ways too
    exposures.braving[stuck] = exposures.extinction[stuck] > 0
    return going


def retreat(world: World, rows: Ints) -> Ints:
    """Cut off by fire, with no other way to look for, they make for the best air."""
    people, air = world.people, world.air
    if air is None:
        return nobody()
    exposures, minds = people.exposures, people.minds
    least = deterrent(world, rows)
    cut_off = (exposures.gate_hazard[rows] >= least).any(axis=1)
    cut_off |= (exposures.exit_hazard[rows] >= least).any(axis=1)
    rows = rows[cut_off & (people.perceptions.knows[rows] | world.windows()).all(axis=1)]
    going = (minds.behaviour[rows] == int(Behaviour.RETREAT)) & (people.routes.plan[rows] != NONE)
    going &= people.perceptions.news[rows] < int(News.SMOKE_AHEAD)
    for i in rows[~going].tolist():
        _find_refuge(world, air, i)
    return np.asarray(rows)


def _find_refuge(world: World, air: Air, i: int) -> None:
    people, row = world.people, np.array([i], np.int32)
    layer, far = (
        int(people.bodies.floor[i]),
        np.hypot(*(air.cells.centre - people.bodies.position[i]).T),
    )
    cells = np.flatnonzero((air.cells.layer == layer) & (far < FARTHEST_REFUGE))
    smoke = air.readings[Reading.LAYER_EXTINCTION, cells]
    heat = air.readings[Reading.LAYER_TEMPERATURE, cells]
    whim = np.sin(
        cells * (1 + 1e3 * uniform(people.persons.key[i], Purpose.REFUGE.value, 0))
    )  # to spread out
    badness = smoke * air.readings[Reading.DEPTH, cells] + (heat - AMBIENT) / 50
    # The best air may be behind a wall, so each that fails rules out those round it.
    cost = badness + WALK * far[cells] + WHIM * whim
    for _ in range(min(REFUGES, len(cells))):
        centre = air.cells.centre[cells[cost.argmin()]]
        goal = np.array([spot(world, layer, *centre.tolist())], np.int32)
        plan, walk = plans_to(world, row, goal, people.perceptions.shut[row])
        if walk[0] < 2 * FARTHEST_REFUGE:
            follow_plans(world, row, goal, plan, walk, Activity.TRAPPED)
            return
        cost[np.hypot(*(air.cells.centre[cells] - centre).T) < 5] += 1e3
    stand(world, row, Activity.TRAPPED)
