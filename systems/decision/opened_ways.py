"""What people do when they see an exit or a door open: they take it, whatever they were told."""

import numpy as np

from components.arrays import NONE, Bools, Ints
from components.building.exits import window_exits
from components.building.openings import openings_of
from components.people.belief import Message
from components.people.mind import Activity
from components.resources.contagion import DisputedExits
from components.world import World
from systems.decision.behaviours.exit_choice import cheapest_exits
from systems.decision.route_assignment import (
    avoided_gates,
    deterring_hazard,
    nobody,
    shortest_routes,
)
from systems.spatial.openings.tracing import trace_plans
from systems.state_changes.instructions import believe_of_exit

MAX_EXTRA_WALK = 20.0  # m further that someone who is held up would walk by the new way


def turn_to_opened_ways(world: World, rows: Ints) -> Ints:
    """Free people from their orders if a way that they have just seen open is better than theirs.

    Return those people. Their next decision then chooses the new way.
    """
    people = world.people
    senses, minds, choices = people.perceptions, people.minds, people.route_choices
    rows = rows[senses.seen_to_open[rows] != NONE]
    if not len(rows):
        return nobody()
    opening, senses.seen_to_open[rows] = senses.seen_to_open[rows], NONE
    # What they had settled about queues was for the building as it was.
    choices.detour[rows], choices.changes[rows], minds.rejected_exits[rows] = NONE, 0, False

    way_out, better = _find_better_exits(world, rows, opening)
    rows, way_out = rows[better], way_out[better]
    for column in (minds.directed_exit, minds.assigned_exit, choices.via):
        column[rows] = NONE
    people.instructions.pending[rows], senses.believed_closed[rows, way_out] = (
        Message.NOTHING,
        False,
    )
    for e in {*way_out.tolist()} & {*world[DisputedExits].exits}:
        believe_of_exit(world, rows[way_out == e], e, blocked=False)
    return np.asarray(rows)


def _find_better_exits(world: World, rows: Ints, opening: Ints) -> tuple[Ints, Bools]:
    """Return each person's nearest exit, and whether an opening makes it better than their way."""
    people, openings = world.people, openings_of(world.entities)
    senses, minds, routes = people.perceptions, people.minds, people.routes
    # Hearsay that an exit is blocked counts for nothing against the sight of its door opening.
    options = senses.knows_exit[rows] & ~window_exits(world.entities)
    seen_closed = np.arange(openings.first_gate) == senses.last_closed_exit[rows, None]
    options &= ~(seen_closed & senses.believed_closed[rows])
    options &= people.exposures.exit_hazard[rows] < deterring_hazard(world, rows)
    way_out, plan, walk = cheapest_exits(
        world, rows, np.where(options, 1.0, np.inf), avoided_gates(world, rows), shortest_routes
    )
    own_walk = routes.remaining[rows] + routes.onward[rows]
    better = walk < own_walk + MAX_EXTRA_WALK * (minds.queued_time[rows] > 1)
    better &= (minds.activity[rows] >= int(Activity.LEAVING)) & (minds.duty[rows] == 0)
    better &= routes.plan[rows] != NONE

    for plans, should_pass in ((plan, True), (routes.plan[rows], False)):
        who = rows[better]
        here = people.bodies.layer[who], people.bodies.position[who]
        passed = trace_plans(world.layout, openings, plans[better], *here).opening
        better[better] = (passed == opening[better, None]).any(axis=1) == should_pass
    return way_out, better
