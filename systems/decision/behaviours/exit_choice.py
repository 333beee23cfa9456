"""Behaviours that choose a known exit, by a route that the person believes to be open."""

import numpy as np

from components.arrays import NONE, Bools, Ints, as_ints
from components.building.exits import window_exits
from components.building.lifts import Lift
from components.people.behaviour import Behaviour
from components.people.exposure import Exposures
from components.people.mind import Activity, Minds, Reason
from components.people.perception import News, Perceptions
from components.people.route import COMMITTED_DISTANCE, Access
from components.world import World
from systems.core.kernels import kernel
from systems.core.queries import deterring_hazard
from systems.decision.exit_costs import best_routes
from systems.decision.route_assignment import (
    avoided_gates,
    avoids_exit,
    follow_plans,
    nobody,
)

# Whoever is leaving in one of these ways keeps to their exit until they learn something.
KEEPS_EXIT = np.zeros(256, np.bool_)
KEEPS_EXIT[[Behaviour.FAMILIAR_EXIT, Behaviour.VISIBLE_EXIT, Behaviour.LEAVE_JAM]] = True
KEEPS_EXIT[[Behaviour.FOLLOW_CROWD, Behaviour.FOLLOW_LEADER, Behaviour.THROUGH_SMOKE]] = True


def go_to_goal(world: World, rows: Ints) -> Ints:
    """Send people to the exit that the level or a command has assigned to them."""
    return _leave_as_told(world, rows, world.people.minds.assigned_exit[rows])


def follow_staff(world: World, rows: Ints) -> Ints:
    """Send people to the exit that a member of staff or a loudspeaker has directed them to."""
    minds = world.people.minds
    following = _leave_as_told(world, rows, minds.directed_exit[rows])
    minds.decision_subject[following] = minds.directed_by[following]
    return following


def _leave_as_told(world: World, rows: Ints, exits: Ints) -> Ints:
    """Send each person to the exit given for them, if any, and return those who go."""
    told = exits != NONE
    # Someone whom smoke has sent to another exit does not turn back when nearly there.
    if world.air is not None:
        current_exit = world.people.minds.exit[rows]
        told &= (
            (current_exit == NONE)
            | (current_exit == exits)
            | (world.people.routes.remaining[rows] > COMMITTED_DISTANCE)
        )
    if not len(rows := rows[told]):
        return nobody()
    options = usable_exits(world, rows)
    options &= np.arange(options.shape[1]) == exits[told, None]
    return leave_by(world, rows, options)


def familiar_exit(world: World, rows: Ints) -> Ints:
    """Send people to the best of the exits that they knew before the emergency."""
    options = usable_exits(world, rows) & world.people.perceptions.familiar_exit.take(rows, 0)
    return _keep_or_choose_exit(world, rows, options, options)


def visible_exit(world: World, rows: Ints) -> Ints:
    """Send people to an exit that they have seen or heard of, if it beats every familiar one."""
    options = usable_exits(world, rows)
    return _keep_or_choose_exit(
        world, rows, options, options & ~world.people.perceptions.familiar_exit.take(rows, 0)
    )


def _keep_or_choose_exit(world: World, rows: Ints, options: Bools, wanted: Bools) -> Ints:
    """Let people keep their exit or choose afresh, and return those who now have one.

    They choose the best of the exits in `options`, and go only if it is also in `wanted`.
    """
    if not np.count_nonzero(wanted):
        return nobody()
    has_option = wanted.any(axis=1)
    stays = has_option & keeps_exit(world, rows)
    fresh = has_option & ~stays
    return np.concatenate(
        [rows[stays], leave_by(world, rows[fresh], options[fresh], wanted[fresh])]
    )


def keeps_exit(world: World, rows: Ints) -> Bools:
    """Return whether each person has chosen an exit, and has no news to make them think again."""
    minds, news = world.people.minds, world.people.perceptions.news[rows]
    leaving = minds.activity[rows] == int(Activity.LEAVING)
    return np.asarray(leaving & KEEPS_EXIT[minds.behaviour[rows]] & (news <= int(News.PROMPT)))


def usable_exits(world: World, rows: Ints) -> Bools:
    """Return the exits that each person knows and believes open, less any just turned away from."""
    people, windows = world.people, window_exits(world.entities)
    usable = np.empty((len(rows), len(windows)), np.bool_)
    _fill_usable_exits(
        people.perceptions,
        people.minds,
        people.exposures,
        windows,
        as_ints(rows),
        world.time,
        usable,
    )
    return usable


@kernel
def _fill_usable_exits(
    senses: Perceptions,
    minds: Minds,
    exposures: Exposures,
    windows: Bools,
    rows: Ints,
    time: float,
    usable: Bools,
) -> None:
    for n, i in enumerate(rows):
        for e in range(len(windows)):
            is_rejected = minds.rejected_exits[i, e] and time < minds.follows_until[i]
            is_avoided = avoids_exit(senses, minds, exposures, windows, i, e)
            usable[n, e] = senses.knows_exit[i, e] and not (is_avoided or is_rejected)


def leave_by(world: World, rows: Ints, options: Bools, wanted: Bools | None = None) -> Ints:
    """Send each person to the best of the exits in `options`, and return those who go.

    If `wanted` is given, a person goes only if that best exit is also in `wanted`.
    """
    if not len(rows):
        return nobody()
    shut, access = avoided_gates(world, rows), world.people.routes.access
    way_out, plan, walk = best_routes(world, rows, options, shut)
    if world.entities.count(Lift):  # A lift will do if there is no other way.
        stuck = (way_out == NONE) & (access[rows] == int(Access.STAIRS))
        who = rows[stuck]
        access[who] = Access.STAIRS_AND_LIFTS
        way_out[stuck], plan[stuck], walk[stuck] = best_routes(
            world, who, options[stuck], shut[stuck]
        )
        access[who[way_out[stuck] == NONE]] = Access.STAIRS
    goes = way_out != NONE
    if wanted is not None:
        goes &= wanted[np.arange(len(rows)), way_out]
    follow_plans(world, rows, way_out, plan, walk, Activity.LEAVING, goes)
    return np.asarray(rows[goes])


def wait(world: World, rows: Ints) -> Ints:
    """Send trapped people who know every exit to wait where the way to the nearest is blocked.

    They wait there in case it opens.
    """
    people = world.people
    windows = window_exits(world.entities)
    knows = people.perceptions.knows_exit[rows] & ~windows
    knows_all = (knows | windows | _disconnected_exits(world, rows)).all(axis=1)
    rows, knows = rows[knows_all], knows[knows_all]
    if not len(rows):
        return nobody()
    hazardous_gates = people.exposures.gate_hazard[rows] >= deterring_hazard(world, rows)
    knows &= people.exposures.exit_hazard[rows] < deterring_hazard(world, rows)
    open_exits = knows & ~people.perceptions.believed_closed[rows]
    options = np.where(open_exits.any(axis=1, keepdims=True), open_exits, knows)
    way_out, plan, walk = best_routes(world, rows, options, hazardous_gates)
    # A wheelchair user who knows the building knows that no search would find a way.
    waits = (way_out != NONE) | people.bodies.wheelchair[rows]
    follow_plans(world, rows, way_out, plan, walk, Activity.TRAPPED, waits)
    people.minds.reason[rows[waits & (way_out == NONE)]] = Reason.STEPS
    return np.asarray(rows[waits])


def _disconnected_exits(world: World, rows: Ints) -> Bools:
    """Return, for each person, the exits on floors that nothing joins to theirs."""
    part, layers = world.layout.connected_part, world.layout.areas.layer
    return np.asarray(part[layers] != part[world.people.bodies.layer[rows], None])
