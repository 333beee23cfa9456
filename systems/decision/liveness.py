"""The rule that nobody is stuck for ever. docs/routes.md has it, under "Stalls"."""

import math

import numpy as np
import shapely

from components.arrays import NONE, Bools, Ints, is_one_of
from components.building.exits import Exit
from components.building.floors import CLEARANCE
from components.building.lifts import Lift
from components.clock import TICKS_PER_SECOND
from components.people.behaviour import Behaviour
from components.people.body import Bodies
from components.people.group import Groups
from components.people.helping import HelpingStates
from components.people.injury import Harm, Injuries
from components.people.mind import Activity, Minds, Reason
from components.people.perception import News, Perceptions
from components.people.procedure import Procedures
from components.people.progress import ProgressRecords
from components.people.rare_states import Controlled
from components.people.route import ARRIVAL_DISTANCE, LOST, Routes
from components.people.route_choice import RouteChoices
from components.people.visits import WALKING_TASKS, Visits
from components.resources.decision_log import DecisionLog, DecisionRecord
from components.resources.layout import Layout
from components.resources.tick_events import TickEvents
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.decision.decision_records import record_decision
from systems.decision.route_assignment import stand_still
from systems.spatial.bitsets import set_bit
from systems.spatial.geometry import length
from systems.spatial.walls import nearest_wall
from systems.state_changes.assigned_routes import abandon_routes
from systems.state_changes.knowledge import REPORTING
from systems.state_changes.wayfinding import MAP_SOURCES

MIN_ADVANCE = 0.3  # m nearer to an exit that counts as progress
MIN_DISPLACEMENT = 2.5  # m from where they were that counts as progress, whatever their goal
LIFT_QUEUE_LENGTH = 6.0  # m from a lift's car, within which people are waiting for it
PINNING_LOAD = 250.0  # N of load that explains why someone does not move
CHECK_TICK = TICKS_PER_SECOND // 2  # the tick of each second on which progress is checked


class Liveness(System):
    """Makes anyone who has long got nowhere, for no good reason, give up their goal."""

    reads = (
        *MAP_SOURCES, Exit, Controlled, Bodies, Injuries, HelpingStates, Perceptions.neighbours,
        Layout, Procedures, Visits,
    )  # fmt: skip
    writes = (
        *REPORTING, ProgressRecords, DecisionLog, TickEvents, Minds.activity, Minds.behaviour,
        Minds.exit,
        Minds.directed_exit, Minds.rejected_exits, Routes.plan, Routes.goal, Routes.viewpoint,
        Routes.waypoint, Routes.corner, Routes.remaining, Routes.onward, RouteChoices.detour,
        RouteChoices.via, RouteChoices.changes, Routes.step_to,
        Groups.complies, Perceptions.visited,
    )  # fmt: skip

    def process(self, world: World) -> None:
        if world.tick % TICKS_PER_SECOND != CHECK_TICK:
            return
        people, rows, time = world.people, world.people.inside(), world.time
        progress = people.progress
        _note_progress(people.bodies, people.minds, people.routes, progress, rows, time)
        _free_the_wedged(world, rows)
        if not (progress.since[rows] < time - 1).any():
            return

        pinned = rows[people.bodies.load[rows] > PINNING_LOAD]
        progress.since[pinned] = np.minimum(progress.since[pinned] + 1, time)  # Their clock stops.
        progress.since[rows[_has_reason_to_stay(world, rows)]] = time
        _share_progress(
            people.perceptions, people.minds, people.routes, people.groups, progress, rows
        )
        stalled = rows[progress.since[rows] < time - world.parameters.decision.stall_time]
        if len(stalled):
            _give_up(world, stalled)


@kernel
def _note_progress(
    bodies: Bodies, minds: Minds, routes: Routes, progress: ProgressRecords, rows: Ints, time: float
) -> None:
    """Note the time and place for everyone who is nearer to their exit, or somewhere new."""
    for i in rows:
        x, y, z = bodies.position[i, 0], bodies.position[i, 1], bodies.z[i]
        moved = length(x - progress.place[i, 0], y - progress.place[i, 1])
        moved += abs(z - progress.place[i, 2])
        remaining = routes.remaining[i] if minds.activity[i] == Activity.LEAVING else math.inf
        if moved > MIN_DISPLACEMENT:
            progress.place[i, 0], progress.place[i, 1], progress.place[i, 2] = x, y, z
            progress.recent_stalls[i] = 0
        elif not remaining < progress.least_remaining[i] - MIN_ADVANCE:
            continue
        progress.since[i], progress.least_remaining[i] = time, remaining


def _free_the_wedged(world: World, rows: Ints) -> None:
    """Send anyone who has been pushed or steered into a crack, where no route leads, back out."""
    people, layout, bodies = world.people, world.layout, world.people.bodies
    no_way = (people.routes.plan[rows] == NONE) | (people.routes.waypoint[rows] == LOST)
    for i in rows[no_way & (people.minds.lost_time[rows] > 0)].tolist():
        layer, (x, y) = int(bodies.layer[i]), bodies.position[i].tolist()
        if nearest_wall(layout.walls, layout.solid, layer, x, y)[0] < CLEARANCE:
            spot = shapely.Point(x, y)
            near = shapely.intersection(world.building.layers[layer].walkable, spot.buffer(3))
            room = shapely.buffer(near, -ARRIVAL_DISTANCE - CLEARANCE)
            if not shapely.is_empty(room):
                people.routes.step_to[i] = shapely.shortest_line(spot, room).coords[1]


def _has_reason_to_stay(world: World, rows: Ints) -> Bools:
    """Return whether each person is not trying to get anywhere, or plainly cannot yet."""
    people, graph = world.people, world.layout.waypoints
    minds, routes, activity = people.minds, people.routes, people.minds.activity[rows]
    excused = is_one_of(
        activity, (Activity.UNAWARE, Activity.PREPARING, Activity.TRAPPED, Activity.FLEEING)
    )
    visits = people.visits
    excused &= ~is_one_of(visits.task[rows], WALKING_TASKS) | visits.shut_out[rows]
    excused |= visits.held_by[rows] != NONE
    behaviour = minds.behaviour[rows]
    excused |= is_one_of(behaviour, (Behaviour.DO_DUTY, Behaviour.BREAK_WINDOW))
    excused |= (behaviour >= len(Behaviour)) | np.isin(rows, [*world.people_with(Controlled)])
    excused |= people.injuries.fallen[rows] | (people.injuries.harm[rows] == int(Harm.SEVERE))
    excused |= routes.in_lift[rows] | people.procedures.busy[rows]  # A task has its own patience.
    # Someone who knows no way out, and has nowhere left to look, has no goal to give up.
    excused |= (activity == int(Activity.SEARCHING)) & (routes.plan[rows] == NONE)

    waypoint = routes.waypoint[rows]
    for lift in world.entities.all(Lift):
        wants = (waypoint >= 0) & (graph.position[waypoint] == lift.back).all(axis=1)
        near = np.hypot(*(people.bodies.position[rows] - lift.back).T) < LIFT_QUEUE_LENGTH
        excused |= wants & near & (graph.linked[waypoint] != NONE)
    return np.asarray(excused)


@kernel
def _share_progress(
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    groups: Groups,
    progress: ProgressRecords,
    rows: Ints,
) -> None:
    """Count the progress of those ahead in a queue, and of companions, as a person's own.

    So a queue that moves at its head explains everyone in it, and a deadlock explains nobody.
    """
    for i in rows:
        if minds.queued_time[i] > 0:
            for j in senses.neighbours[i]:
                if j != NONE and _is_ahead_in_queue(minds, routes, i, j):
                    progress.since[i] = max(progress.since[i], progress.since[j])
        if groups.leader[i] != NONE:
            for j in range(groups.first[i], groups.first[i] + groups.size[i]):
                if groups.leader[j] != NONE:
                    progress.since[i] = max(progress.since[i], progress.since[j])


@kernel
def _is_ahead_in_queue(minds: Minds, routes: Routes, i: int, j: int) -> bool:
    """Return whether person j is ahead of i, or shares i's queue on the way to another goal."""
    if routes.goal[j] == routes.goal[i]:
        return bool(routes.remaining[j] < routes.remaining[i])
    ex, ey = routes.direction[i, 0], routes.direction[i, 1]
    same_way = ex * routes.direction[j, 0] + ey * routes.direction[j, 1] > 0
    return bool(same_way and minds.queued_time[j] > 0)


def _give_up(world: World, rows: Ints) -> None:
    """Take away people's goals, so that they decide afresh. At a second stall, a group parts."""
    people = world.people
    minds, progress, choices = people.minds, people.progress, people.route_choices
    progress.since[rows] = world.time
    progress.stalls[rows] += 1
    progress.recent_stalls[rows] += 1
    # A visitor only looks for their way again.
    visitors, rows = rows[people.visits.task[rows] > 0], rows[people.visits.task[rows] == 0]
    choices.detour[visitors], choices.changes[visitors] = NONE, 0
    people.perceptions.news[visitors] = np.maximum(people.perceptions.news[visitors], News.PROMPT)
    people.groups.complies[rows[progress.recent_stalls[rows] > 1]] = False

    for i in rows.tolist():
        if minds.exit[i] != NONE:
            minds.rejected_exits[i, minds.exit[i]] = True
        if people.routes.viewpoint[i] != NONE:
            set_bit(people.perceptions.visited, i, int(people.routes.viewpoint[i]), True)
        record = Behaviour.NOTHING.value, NONE, Reason.NO_PROGRESS.value, NONE, NONE, 0
        record_decision(world, DecisionRecord(world.tick, i, *record))
    minds.directed_exit[rows] = choices.detour[rows] = NONE
    abandon_routes(people, rows)
    stand_still(world, rows, Activity.SEARCHING)
    minds.behaviour[rows] = Behaviour.NOTHING
    people.perceptions.news[rows] = np.maximum(people.perceptions.news[rows], News.PROMPT)
