"""Assembly points: people who have left by an exit that leads to one walk on to it, and stay."""

import numpy as np

from components.arrays import NONE, Ints, is_one_of
from components.building.exits import Exit
from components.building.zones import LeadsToAssembly, Zone, is_in_zone
from components.clock import TICKS_PER_SECOND
from components.people.behaviour import Behaviour
from components.people.body import Bodies, Gaits
from components.people.group import Groups
from components.people.helping import HelpingRole, HelpingStates
from components.people.mind import Activity, Minds, Reason
from components.people.person import Outcome, Persons
from components.people.procedure import Procedures
from components.people.route import LOST, Routes
from components.people.visits import Visits
from components.resources.layout import Layout, RoutePlan
from components.world import World
from systems.core.random_draws import Purpose, uniforms
from systems.core.system import System
from systems.spatial.routing.distance_fields import goal_at, plan_index_of, route_lengths

MAX_PLACES = 60  # that people make for in one assembly point, since each needs a route
SETTLING_DISTANCE = 0.7  # m from their place, within which someone alone stops
SETTLING_TIME = 1.0  # s for which someone is held up in the assembly point, before they stop


class Assembly(System):
    """Keeps people who have just escaped in the run, if they have an assembly point to walk to."""

    runs_only_with = (LeadsToAssembly,)
    reads = (Exit, LeadsToAssembly, Zone, Bodies, Gaits, HelpingStates, Visits)
    writes = (
        Layout, Persons.outcome, Procedures.assembly, Procedures.busy, Groups.complies,
        Groups.speed_limit, Minds.activity, Minds.behaviour, Minds.exit, Minds.reason,
        Routes.plan, Routes.goal,
        Routes.viewpoint, Routes.waypoint, Routes.corner, Routes.remaining, Routes.onward,
    )  # fmt: skip

    def process(self, world: World) -> None:
        people, links = world.people, world.entities.beside(Exit, LeadsToAssembly)
        just_out = people.persons.left == (world.tick + 1) / TICKS_PER_SECOND
        # Casualties and people in need are looked after at the door, with whoever carried them.
        just_out &= ~is_one_of(people.helping.role, (HelpingRole.HELPING, HelpingRole.HELPED))
        just_out &= people.visits.task == 0  # A visitor who is only going home is not counted.
        for row in np.flatnonzero(just_out & (people.procedures.need == 0)).tolist():
            if link := links[people.persons.exit[row]]:
                _walk_on(world, row, link)
        on_way = (people.procedures.assembly != NONE) & (
            people.minds.reason == int(Reason.ASSEMBLY)
        )
        _settle(world, np.flatnonzero(on_way & (people.routes.plan != NONE)).astype(np.int32))


def _walk_on(world: World, row: int, link: LeadsToAssembly) -> None:
    """Send someone from an exit to a place in the assembly point, if they can get there."""
    people, layout, zone = world.people, world.layout, world.entities.all(Zone)[link.zone]
    routes, minds, rows = people.routes, people.minds, np.array([row], np.int32)
    places = zone.spots[:: len(zone.spots) // MAX_PLACES + 1]
    chooser = rows if people.groups.first[row] == NONE else people.groups.first[rows]
    draw = uniforms(people.persons.key[chooser], Purpose.ASSEMBLY).item()
    goal = goal_at(layout, zone.floor, *places[int(draw * len(places))])
    plan = plan_index_of(layout, RoutePlan(goal, link.avoid, int(routes.access[row])))
    (walk,) = route_lengths(layout, [plan], people.bodies.layer[rows], people.bodies.position[rows])
    if np.isinf(walk):
        return
    people.persons.outcome[row], minds.behaviour[row] = Outcome.INSIDE, Behaviour.GO_TO_GOAL
    people.procedures.assembly[row], people.procedures.busy[row] = link.zone, True
    people.groups.complies[row], people.groups.speed_limit[row] = False, np.inf
    minds.activity[row], minds.exit[row], minds.reason[row] = (
        Activity.OCCUPIED,
        NONE,
        Reason.ASSEMBLY,
    )
    routes.plan[row], routes.goal[row], routes.remaining[row] = plan, goal, walk
    routes.waypoint[row], routes.corner[row], routes.viewpoint[row] = LOST, NONE, NONE
    routes.onward[row] = 0.0


def _settle(world: World, rows: Ints) -> None:
    """Stop those who have reached their place, or have got as near to it as the crowd allows."""
    people = world.people
    stops = people.routes.remaining[rows] < SETTLING_DISTANCE * np.sqrt(people.groups.size[rows])
    rows = rows[stops | (people.gaits.blocked_time[rows] > SETTLING_TIME)]
    for n in np.unique(people.procedures.assembly[rows]).tolist():
        own = rows[people.procedures.assembly[rows] == n]
        there = is_in_zone(
            world.entities.all(Zone)[n], people.bodies.floor[own], people.bodies.position[own]
        )
        # If the assembly point is full, people wait at its edge.
        own = own[there | (people.gaits.blocked_time[own] > 10 * SETTLING_TIME)]
        people.routes.plan[own] = people.routes.goal[own] = NONE
        people.minds.activity[own] = Activity.ASSEMBLED
