"""Finding the other ways that someone who faces a queue could take.

The search starts from the shortest route. It rules out that route's bottleneck, takes the shortest
route that is left, and goes on until a route has no queue or is too long to be worth the walk.
"""

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints, is_one_of
from components.building.exits import Exit
from components.building.openings import openings_of
from components.people.behaviour import Behaviour
from components.people.mind import Activity
from components.world import World
from systems.decision.behaviours.exit_choice import usable_exits
from systems.decision.exit_costs import cheapest_exits, exit_preferences
from systems.decision.route_assignment import avoided_gates, shortest_routes
from systems.decision.route_choice.expected_time import Candidates, find_bottlenecks, look_along

MAX_ROUNDS = 8  # routes that one person weighs at a time, besides their own

# People who are leaving in one of these ways may change their route, but not their exit.
BOUND_TO_EXIT = (Behaviour.GO_TO_GOAL, Behaviour.FOLLOW_STAFF)


def exit_options(world: World, rows: Ints) -> Bools:
    """Return the exits that each person would consider. Those who were told one keep to it.

    Someone bound for a familiar exit considers a strange one only after a wait, if they are calm.
    """
    minds = world.people.minds
    behaviour, saw_open = minds.behaviour[rows], world.people.route_choices.saw_way_open[rows]
    free = ~is_one_of(behaviour, BOUND_TO_EXIT) & (behaviour < len(Behaviour))
    free &= (minds.activity[rows] == int(Activity.LEAVING)) & (minds.assigned_exit[rows] == NONE)
    free &= ~(minds.herding[rows] & minds.competing[rows]) | saw_open  # A crowd is what draws them.
    options = usable_exits(world, rows) & free[:, None]
    own, familiar = world.people.routes.goal[rows], world.people.perceptions.familiar_exit[rows]
    set_on_familiar = minds.queued_time[rows] < world.parameters.route_choice.unfamiliar_exit_wait
    set_on_familiar |= minds.competing[rows]
    set_on_familiar &= familiar[np.arange(len(rows)), own] & ~saw_open
    options &= familiar | ~set_on_familiar[:, None]
    options[np.arange(len(rows)), own] = True
    return options


def find_alternatives(world: World, rows: Ints, longest: Floats) -> list[Candidates]:
    """Return the routes that people could take instead, each shorter than `longest` metres."""
    exits, found = world.entities.count(Exit), []
    weights = np.where(exit_options(world, rows), exit_preferences(world, rows), np.inf)
    avoided = avoided_gates(world, rows).copy()
    only_way = np.full(len(rows), NONE)  # an opening that an exit has proved to depend on
    searching = np.arange(len(rows))
    for _ in range(MAX_ROUNDS):
        goal, plan, walk = cheapest_exits(
            world, rows[searching], weights[searching], avoided[searching], shortest_routes
        )
        worthwhile = walk < longest[searching]
        searching, goal = searching[worthwhile], goal[worthwhile]
        if not len(searching):
            break
        found.append(look_along(world, rows[searching], goal, plan[worthwhile], walk[worthwhile]))
        bottleneck = find_bottlenecks(world, found[-1], all_taken=True)[1]
        searching, goal, bottleneck = (a[bottleneck != NONE] for a in (searching, goal, bottleneck))

        # Rule out the bottleneck, or else the exit if that cannot be reached without it.
        avoidable = ~openings_of(world.entities).only_way[bottleneck]
        searching, goal, bottleneck = (a[avoidable] for a in (searching, goal, bottleneck))
        at_gate = (bottleneck >= exits) & (bottleneck != only_way[searching])
        who, gate = searching[at_gate], bottleneck[at_gate] - exits
        avoided[who, gate] = True
        cut_off = np.isinf(shortest_routes(world, rows[who], goal[at_gate], avoided[who])[1])
        avoided[who[cut_off], gate[cut_off]], only_way[who[cut_off]] = False, gate[cut_off] + exits
        at_gate[at_gate] = ~cut_off
        weights[searching[~at_gate], goal[~at_gate]] = np.inf
        searching = searching[np.isfinite(weights[searching]).any(axis=1)]
        if not len(searching):
            break
    return found


def find_detours(world: World, rows: Ints, longest: Floats, bottleneck: Ints) -> list[Candidates]:
    """Return other routes to people's own goals. The first of each avoids their `bottleneck`."""
    exits, found = world.entities.count(Exit), []
    goals, avoided = world.people.routes.goal[rows], avoided_gates(world, rows).copy()
    searching = np.arange(len(rows))
    for _ in range(MAX_ROUNDS):
        avoidable = (bottleneck >= exits) & ~openings_of(world.entities).only_way[bottleneck]
        if not len(searching := searching[avoidable]):
            break
        avoided[searching, bottleneck[avoidable] - exits] = True
        plan, walk = shortest_routes(world, rows[searching], goals[searching], avoided[searching])
        worthwhile = walk < longest[searching]
        if not len(searching := searching[worthwhile]):
            break
        found.append(
            look_along(world, rows[searching], goals[searching], plan[worthwhile], walk[worthwhile])
        )
        bottleneck = find_bottlenecks(world, found[-1], all_taken=True)[1]
    return found
