"""How long a person expects a route to take, from its length and the queues that they know of.

People walk and queues drain at the same time. So an opening delays someone only by as much as the
people ahead of them take longer to pass it than they take to reach it. Queues in series drain
together too, so the delay on a route is that of its worst opening, the bottleneck.
"""

from typing import NamedTuple

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.building.openings import Openings, openings_of
from components.people.body import Bodies
from components.people.route_choice import RouteChoices
from components.resources.air import SmokeField, smoke_field_of
from components.resources.layout import Walls
from components.resources.queues import Queues, QueueTable
from components.world import World
from systems.core.kernels import kernel
from systems.decision.route_choice.survey import QUEUE_HEAD_LENGTH, add_to_queues, band_of
from systems.spatial.air.smoke_visibility import UNLIT_OPTICAL_DEPTH
from systems.spatial.geometry import length
from systems.spatial.openings.tracing import Traces, trace_routes_of
from systems.spatial.view_cone import Eye, sees

MIN_SPEED = 0.3  # m/s: the slowest that anyone expects to walk
MIN_FLOW = 0.02  # persons/s: the slowest that any queue is expected to move


class Candidates(NamedTuple):
    """Some routes that people are weighing. Each array has a row for each route."""

    row: Ints  # the person
    goal: Ints
    plan: Ints
    walk: Floats  # m
    speed: Floats  # m/s at which the person expects to walk
    seen: Bools  # (route, nth): whether they can see the queue at each opening of `traces`
    traces: Traces


def look_along(world: World, rows: Ints, goals: Ints, plans: Ints, walk: Floats) -> Candidates:
    """Return one route for each person, with its openings and which of those they can see."""
    people, layout = world.people, world.layout
    bodies, traces = people.bodies, trace_routes_of(world, rows, plans)
    seen, reach = (
        np.zeros(traces.opening.shape, np.bool_),
        world.parameters.route_choice.sight_range,
    )
    smoke = smoke_field_of(world.air)
    _find_seen(layout.walls, layout.opaque, smoke, bodies, rows, traces, reach, seen)
    speed = np.maximum(people.gaits.free_speed[rows], MIN_SPEED)
    return Candidates(rows, goals, plans, walk, speed, seen, traces)


@kernel
def _find_seen(
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    bodies: Bodies,
    rows: Ints,
    traces: Traces,
    reach: float,
    seen: Bools,
) -> None:
    """Flag the openings in each person's line of sight. Someone weighing a way looks all round."""
    for n, i in enumerate(rows):
        eye = Eye(bodies.layer[i], bodies.position[i, 0], bodies.position[i, 1], 1.0, 0.0, -1.0)
        for nth in range(traces.listed[n]):
            dx, dy = traces.front[n, nth, 0] - eye.x, traces.front[n, nth, 1] - eye.y
            seen[n, nth] = traces.layer[n, nth] == eye.layer and (
                traces.distance[n, nth] < QUEUE_HEAD_LENGTH
                or (
                    length(dx, dy) < reach
                    and sees(walls, opaque, smoke, eye, dx, dy, UNLIT_OPTICAL_DEPTH)
                )
            )


def find_bottlenecks(
    world: World, routes: Candidates, all_taken: bool = False
) -> tuple[Floats, Ints]:
    """Return the delay in seconds on each route, and the opening that causes it or NONE.

    With `all_taken`, the delays are those that there would be if everyone took their route.
    """
    queues = world[Queues].table()
    if all_taken:
        queues = queues._replace(heading_for=queues.heading_for.copy())
        _add_each_to_queues(
            routes.traces, world.people.bodies.layer[routes.row], queues.heading_for
        )
    delay, opening = np.empty(len(routes.row)), np.empty(len(routes.row), np.int32)
    _find_each_bottleneck(
        openings_of(world.entities), queues, world.people.route_choices, routes, world.time,
        delay, opening,
    )  # fmt: skip
    return delay, opening


@kernel
def _add_each_to_queues(traces: Traces, layers: Ints, heading_for: Floats) -> None:
    for n, layer in enumerate(layers):
        add_to_queues(traces, n, layer, 1.0, heading_for)


@kernel
def _find_each_bottleneck(
    openings: Openings,
    queues: QueueTable,
    choices: RouteChoices,
    routes: Candidates,
    time: float,
    delay: Floats,
    opening: Ints,
) -> None:
    for n in range(len(routes.row)):
        delay[n], opening[n] = bottleneck_of(openings, queues, choices, routes, n, time)


@kernel
def bottleneck_of(
    openings: Openings,
    queues: QueueTable,
    choices: RouteChoices,
    routes: Candidates,
    n: int,
    time: float,
) -> tuple[float, int]:
    """Return the delay in seconds on route n, and the opening that causes it or NONE.

    A person knows of the queues that they can see, and of the one that they last left.
    """
    i, traces, worst, bottleneck = routes.row[n], routes.traces, 0.0, NONE
    for nth in range(traces.listed[n]):
        opening, distance = traces.opening[n, nth], traces.distance[n, nth]
        if routes.seen[n, nth]:
            wait = time_to_pass(openings, queues, opening, distance)
        elif opening == choices.left_opening[i]:
            wait = choices.left_clears_at[i] - time
        else:
            continue
        if wait - distance / routes.speed[n] > worst:
            worst, bottleneck = wait - distance / routes.speed[n], opening
    return worst, bottleneck


@kernel
def time_to_pass(openings: Openings, queues: QueueTable, opening: int, distance: float) -> float:
    """Return the seconds that an opening needs for all who are nearer to it than a distance."""
    band, ahead = band_of(distance), 0.0
    for nearer in range(int(band) + 1):
        ahead += queues.heading_for[opening, nearer] * min(band - nearer, 1.0)
    batch = openings.batch[opening]
    return float(max(ahead, 0.0) // batch * batch / max(queues.flow[opening], MIN_FLOW))
