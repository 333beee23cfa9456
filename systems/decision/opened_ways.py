"""What people do when they see an exit or a door open: they take it, whatever they were told."""

import numpy as np

from components.arrays import NONE, Bools, Ints
from components.building.exits import window_exits
from components.building.openings import openings_of
from components.people.belief import Message
from components.people.mind import Activity
from components.resources.contagion import DisputedExits
from components.world import World
from systems.core.queries import deterring_hazard
from systems.decision.route_assignment import (
    avoided_gates,
    nobody,
    shortest_routes,
)
from systems.spatial.openings.tracing import trace_routes_of
from systems.state_changes.assigned_routes import abandon_routes
from systems.state_changes.instructions import believe_of_exit

MAX_EXTRA_WALK = 20.0  # m further that someone who is held up would walk by the new way


def turn_to_opened_ways(world: World, rows: Ints) -> Ints:
    """Free people from their orders if a way that they have just seen open is better than theirs.

    Return those people. They then choose between the ways for themselves.
    """
    people = world.people
    senses, minds, choices = people.perceptions, people.minds, people.route_choices
    rows = rows[senses.seen_to_open[rows] != NONE]
    if not len(rows):
        return nobody()
    opening, senses.seen_to_open[rows] = senses.seen_to_open[rows], NONE
    # What they had settled about queues was for the building as it was.
    choices.detour[rows], choices.changes[rows], minds.rejected_exits[rows] = NONE, 0, False

    way_out = _find_better_exits(world, rows, opening)
    rows, way_out = rows[way_out != NONE], way_out[way_out != NONE]
    if not len(rows):
        return nobody()
    told = people.instructions.pending[rows] == int(Message.LEAVE)
    people.instructions.overruled[rows] = np.where(
        told.any(axis=1), told.argmax(axis=1), minds.directed_exit[rows]
    )
    minds.directed_exit[rows] = minds.assigned_exit[rows] = NONE
    choices.saw_way_open[rows] = True
    abandon_routes(people, rows)
    people.instructions.pending[rows], senses.believed_closed[rows, way_out] = (
        Message.NOTHING,
        False,
    )
    for e in {*way_out.tolist()} & {*world[DisputedExits].exits}:
        believe_of_exit(world, rows[way_out == e], e, blocked=False)
    return np.asarray(rows)


def _find_better_exits(world: World, rows: Ints, opening: Ints) -> Ints:
    """Return each person's nearest exit by way of an opening, or NONE if their way is better."""
    people, openings = world.people, openings_of(world.entities)
    senses, minds, routes = people.perceptions, people.minds, people.routes
    # Hearsay that an exit is blocked counts for nothing against the sight of its door opening.
    options = senses.knows_exit[rows] & ~window_exits(world.entities)
    seen_closed = np.arange(openings.first_gate) == senses.last_closed_exit[rows, None]
    options &= ~(seen_closed & senses.believed_closed[rows])
    options &= people.exposures.exit_hazard[rows] < deterring_hazard(world, rows)
    options &= (minds.activity[rows, None] >= int(Activity.LEAVING)) & (minds.duty[rows, None] == 0)
    # Nothing changes for someone whose own route passes the opening already.
    on_way = routes.plan[rows] != NONE
    options[on_way] &= ~_passes(world, rows[on_way], routes.plan[rows[on_way]], opening[on_way])[
        :, None
    ]
    if not options.any():
        return np.full(len(rows), NONE, np.int32)

    longest = routes.remaining[rows] + routes.onward[rows]
    longest += MAX_EXTRA_WALK * (minds.queued_time[rows] > 1)
    way_out, avoided = np.full(len(rows), NONE, np.int32), avoided_gates(world, rows).copy()
    # Someone in a queue asks where the new way leads, whatever lies beyond their own door.
    queued = np.flatnonzero(on_way & (minds.queued_time[rows] > 1))
    gate = (
        trace_routes_of(world, rows[queued], routes.plan[rows[queued]]).opening[:, 0]
        - openings.first_gate
    )
    avoided[queued[gate >= 0], gate[gate >= 0]] = True
    for e in np.flatnonzero(options.any(axis=0)).tolist():
        who = np.flatnonzero(options[:, e])
        plans, walk = shortest_routes(
            world, rows[who], np.full(len(who), e, np.int32), avoided[who]
        )
        better = walk < longest[who]
        better[better] = _passes(world, rows[who[better]], plans[better], opening[who[better]])
        way_out[who[better]], longest[who[better]] = e, walk[better]
    return way_out


def _passes(world: World, rows: Ints, plans: Ints, opening: Ints) -> Bools:
    """Return whether each person's route, by a plan, passes an opening."""
    passed = trace_routes_of(world, rows, plans).opening
    return np.asarray((passed == opening[:, None]).any(axis=1))
