"""Behaviours for when fire cuts off every known way: a window, the smoke, or a refuge."""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.building.exits import Exit, Window, broken_windows, high_windows, window_exits
from components.building.gates import Gate
from components.people.behaviour import Behaviour
from components.people.exposure import Hazard
from components.people.injury import Harm
from components.people.mind import Activity, Reason
from components.people.perception import News
from components.people.route import COMMITTED_DISTANCE
from components.resources.air import AMBIENT, Air, Reading
from components.world import World
from systems.core.queries import deterring_hazard
from systems.core.random_draws import Purpose, uniform
from systems.decision.behaviours.exit_choice import follow_staff, go_to_goal, leave_by, usable_exits
from systems.decision.exit_costs import best_routes
from systems.decision.route_assignment import (
    avoided_gates,
    follow_plans,
    nobody,
    plan_routes,
    point_goal_at,
    stand_still,
)
from systems.spatial.air.smoke_visibility import cell_near

MAX_REFUGES_TRIED = 4  # places of refuge that one person tries, the best first
MAX_REFUGE_DISTANCE = 30.0  # m in a straight line to a place of refuge
WAITING_DISTANCE = 1.0  # m from a high window, within which people stand to wait
WALK_COST = 0.02  # the optical depth of smoke that a metre's walk to a refuge counts as
COST_NOISE = 0.25  # the most that chance changes a refuge's cost, so that people spread out


def break_window(world: World, rows: Ints) -> Ints:
    """Send desperate people to a window that they know of, unless they are nearly out of a door.

    A high window is no way out. Only those who know no other go to one, to wait for rescue.
    """
    people, p = world.people, world.parameters.windows
    minds, senses, exposures = people.minds, people.perceptions, people.exposures
    rows = rows[exposures.desperate[rows] & ~people.bodies.wheelchair[rows]]
    if not len(rows):
        return nobody()
    going = minds.behaviour[rows] == int(Behaviour.BREAK_WINDOW)
    stays = going & (senses.news[rows] < int(News.WARNED_OF_GATE))
    high = high_windows(world.entities, p.max_drop, world.time)
    if world.air is None or not world.air.seats.heat_release.any():  # The way may be clear now.
        stays &= ~high[minds.exit[rows]] | (minds.reason[rows] != int(Reason.TRYING_AGAIN))
    free = going | (senses.density[rows] < world.parameters.decision.max_turning_density)
    kept, rows = rows[stays], rows[~stays & free]
    _wait_or_climb(world, kept[minds.activity[kept] == int(Activity.TRAPPED)], high)
    room = _room_at_windows(world, rows)
    options = senses.knows_exit[rows] & ~senses.believed_closed[rows] & (room > 0)
    options &= exposures.exit_hazard[rows] < int(Hazard.FLAMES)
    rows, options = rows[options.any(axis=1)], options[options.any(axis=1)]
    if not len(rows):
        return np.asarray(kept)
    burning = avoided_gates(world, rows, Hazard.FLAMES)
    way_out, plan, walk = best_routes(world, rows, options & ~high, burning)
    to_door = best_routes(world, rows, usable_exits(world, rows), avoided_gates(world, rows))[2]
    waits = (way_out == NONE) & np.isinf(to_door)
    way_out[waits], plan[waits], walk[waits] = best_routes(
        world, rows[waits], options[waits] & high, burning[waits]
    )
    goes = np.isinf(to_door) | (walk < p.max_distance) & (to_door > COMMITTED_DISTANCE)
    goes &= way_out != NONE
    exposures.braves_smoke[rows[goes]] = True
    for who, activity in ((goes & ~waits, Activity.LEAVING), (goes & waits, Activity.TRAPPED)):
        follow_plans(world, rows[who], way_out[who], plan[who], walk[who], activity)
    minds.reason[rows[goes & waits]] = Reason.AWAITS_RESCUE
    return np.append(kept, rows[goes])


def _wait_or_climb(world: World, rows: Ints, high: Bools) -> None:
    """Let people stand by a high window once it is open, until there is a ladder or they drop."""
    minds, routes = world.people.minds, world.people.routes
    window = minds.exit[rows]
    climbs = ~high[window] | world.people.exposures.will_drop[rows]
    plan, walk = plan_routes(
        world, rows[climbs], window[climbs], world.people.perceptions.believed_shut[rows[climbs]]
    )
    follow_plans(world, rows[climbs], window[climbs], plan, walk, Activity.LEAVING)

    minds.reason[rows[~climbs]] = Reason.AWAITS_RESCUE
    near = (routes.remaining[rows] < WAITING_DISTANCE) | (minds.queued_time[rows] > 1)
    routes.plan[rows[~climbs & near & broken_windows(world.entities)[window]]] = NONE


def _room_at_windows(world: World, choosing: Ints) -> Floats:
    """Return how many more people would join the crowd at each window.

    A window with a mob round it is no better a hope than the doors.
    """
    people, p = world.people, world.parameters.windows
    rows = np.setdiff1d(people.inside(), choosing)
    rows = rows[people.injuries.harm[rows] < int(Harm.SEVERE)]
    heading_there = np.bincount(
        people.minds.exit[rows] + 1, minlength=world.entities.count(Exit) + 1
    )[1:]
    width = [math.dist(*pane.line) if pane else 0.0 for pane in world.entities.beside(Exit, Window)]
    return np.asarray(p.max_queue * np.array(width) - heading_there)


def through_smoke(world: World, rows: Ints) -> Ints:
    """Send people through smoke when every way that they know has some.

    From then on, only flames turn them back.
    """
    exposures = world.people.exposures
    if world.air is None:
        return nobody()
    smoky = (exposures.gate_hazard[rows] == int(Hazard.SMOKE)).any(axis=1)
    smoky |= (exposures.exit_hazard[rows] == int(Hazard.SMOKE)).any(axis=1)
    # Someone in good air first looks for another way, unless they know that there is none.
    ways_out = world.people.perceptions.knows_exit[rows] | window_exits(world.entities)
    must_try = ways_out.all(axis=1) | (
        exposures.extinction[rows] > exposures.smoke_tolerance[rows] / 2
    )
    must_try |= world.people.minds.lost_time[rows] > world.parameters.hazards.search_time
    rows = rows[smoky & must_try & ~exposures.braves_smoke[rows]]
    exposures.braves_smoke[rows] = True
    going = follow_staff(world, rows)
    going = np.append(going, go_to_goal(world, np.setdiff1d(rows, going)))
    rest = np.setdiff1d(rows, going)
    going = np.append(going, leave_by(world, rest, usable_exits(world, rest)))
    stuck = np.setdiff1d(rows, going)  # Flames block these people's ways too.
    exposures.braves_smoke[stuck] = exposures.extinction[stuck] > 0
    return going


def retreat(world: World, rows: Ints) -> Ints:
    """Send people whom fire has cut off, with no other way to look for, to the best air nearby."""
    people, air = world.people, world.air
    if air is None:
        return nobody()
    exposures, minds = people.exposures, people.minds
    min_hazard = deterring_hazard(world, rows)
    cut_off = (exposures.gate_hazard[rows] >= min_hazard).any(axis=1)
    cut_off |= (exposures.exit_hazard[rows] >= min_hazard).any(axis=1)
    rows = rows[
        cut_off & (people.perceptions.knows_exit[rows] | window_exits(world.entities)).all(axis=1)
    ]
    going = (minds.behaviour[rows] == int(Behaviour.RETREAT)) & (people.routes.plan[rows] != NONE)
    going &= people.perceptions.news[rows] < int(News.SMOKE_AHEAD)
    for i in rows[~going].tolist():
        _find_refuge(world, air, i)
    return np.asarray(rows)


def _find_refuge(world: World, air: Air, i: int) -> None:
    """Send one person to the best air in reach on their floor or stair, or make them stand."""
    people, row = world.people, np.array([i], np.int32)
    layer = int(people.bodies.layer[i])
    distance = np.hypot(*(air.cells.centre - people.bodies.position[i]).T)
    cells = np.flatnonzero((air.cells.layer == layer) & (distance < MAX_REFUGE_DISTANCE))
    smoke = air.readings[Reading.LAYER_EXTINCTION, cells]
    heat = air.readings[Reading.LAYER_TEMPERATURE, cells]
    noise = np.sin(cells * (1 + 1e3 * uniform(people.persons.key[i], Purpose.REFUGE.value, 0)))
    hazard_cost = smoke * air.readings[Reading.DEPTH, cells] + (heat - AMBIENT) / 50
    hazard_cost += air.readings[Reading.FLAME_FLUX, cells] / world.parameters.hazards.flux_limit
    # The best air may be behind a wall, so an unreachable cell rules out those round it.
    cost = hazard_cost + WALK_COST * distance[cells] + COST_NOISE * noise
    # They may be past the gate by which they remember the flames, and must go back through it.
    avoided = people.perceptions.believed_shut[row] | _blazing_gates(world, air, row)
    for _ in range(min(MAX_REFUGES_TRIED, len(cells))):
        centre = air.cells.centre[cells[cost.argmin()]]
        goal = np.array([point_goal_at(world, layer, *centre.tolist())], np.int32)
        plan, walk = plan_routes(world, row, goal, avoided)
        if walk[0] < 2 * MAX_REFUGE_DISTANCE:
            follow_plans(world, row, goal, plan, walk, Activity.TRAPPED)
            return
        cost[np.hypot(*(air.cells.centre[cells] - centre).T) < 5] += 1e3
    stand_still(world, row, Activity.TRAPPED)


def forget_hazards(world: World, rows: Ints) -> None:
    """Let people hope that the ways they turned back from have cleared, unless a door is ablaze."""
    if (air := world.air) is not None and len(rows):
        world.people.exposures.gate_hazard[rows] *= _blazing_gates(world, air, rows)
        world.people.exposures.exit_hazard[rows] = 0


def _blazing_gates(world: World, air: Air, rows: Ints) -> Bools:
    """Return the gates at which each person found flames, and which are too hot to dash through."""
    known = world.people.exposures.gate_hazard[rows] == int(Hazard.FLAMES)
    gates, p = world.entities.all(Gate), world.parameters.hazards
    for g in np.flatnonzero(known.any(axis=0)).tolist():
        cell = cell_near(air.grid, gates[g].floor, *np.mean(gates[g].line, axis=0).tolist())
        known[:, g] &= air.readings[Reading.FLAME_FLUX, cell] > p.dash_flux_factor * p.flux_limit
    return np.asarray(known)
