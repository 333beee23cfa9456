"""Leaving a queue for another way, when that promises to be much quicker."""

import numpy as np

from components.arrays import NONE, Floats, Ints
from components.building.exits import Exit, window_exits
from components.people.behaviour import Behaviour
from components.people.mind import Activity, Minds
from components.people.perception import MAX_NEIGHBOURS, Perceptions
from components.people.person import Outcome, Persons
from components.resources.wayfinding import VisibilityMap
from components.world import World
from systems.core.kernels import kernel
from systems.decision.behaviours.exit_choice import best_routes, usable_exits
from systems.decision.route_assignment import avoided_gates, follow_plans, nobody, plan_routes
from systems.spatial.walls import is_clear

MIN_QUEUED_TIME = 3.0  # s held up, from which someone is seen to be queuing
MIN_QUEUE_SPEED = 0.02  # m/s: the slowest that a queue is assumed to move
MAX_COMPANION_LEAD = 1.5  # m that a companion may be ahead, if a group is to leave a queue
MAX_QUEUE_LENGTH = 10.0  # m of the route ahead that is taken to be queue
QUEUE_HEAD_LENGTH = 7.0  # m from its exit, within which a queue is at its head
SIGN_TRIAL_TIME = 40.0  # s for which someone who left a queue for a sign keeps away from it


def leave_jam(world: World, rows: Ints) -> Ints:
    """Send people who have queued for long to another exit, if that promises to be much quicker."""
    people, p = world.people, world.parameters.decision
    minds, routes, bodies = people.minds, people.routes, people.bodies
    reconsiders = (minds.queued_time[rows] >= p.min_queue_time) & (
        minds.activity[rows] == int(Activity.LEAVING)
    )
    rejoined = _rejoin_queue(world, rows[reconsiders & minds.rejected_exits[rows].any(axis=1)])
    reconsiders &= (people.perceptions.density[rows] < p.max_turning_density) & (
        bodies.flight[rows] == NONE
    )
    rows = rows[reconsiders & ~minds.rejected_exits[rows].any(axis=1)]
    rows = rows[np.array([_can_leave_queue(world, i) for i in rows.tolist()], np.bool_)]
    if not len(rows):
        return rejoined
    own_exit = minds.exit[rows]
    options = usable_exits(world, rows) & (
        np.arange(world.entities.count(Exit)) != own_exit[:, None]
    )
    way_out, plan, walk = best_routes(world, rows, options, avoided_gates(world, rows))
    ahead, other_queue = np.array(
        [_queue_lengths(world, *pair) for pair in zip(rows, way_out, strict=True)]
    ).T
    # A queue funnels, so it moves about twice as fast on the whole as at its back.
    queue_speed = np.maximum(2 * minds.progress[rows], MIN_QUEUE_SPEED)
    wait = np.minimum(
        np.minimum(routes.remaining[rows], MAX_QUEUE_LENGTH) / queue_speed,
        ahead * p.queue_time_per_person,
    )
    extra_time = (walk - routes.remaining[rows]) / people.gaits.walk_speed[rows]
    goes = extra_time + wait * other_queue / np.maximum(ahead, 1) < p.queue_switch_share * wait
    follow_plans(world, rows[goes], way_out[goes], plan[goes], walk[goes], Activity.LEAVING)
    minds.rejected_exits[rows[goes], own_exit[goes]], minds.queued_time[rows[goes]] = True, 0.0
    minds.decision_subject[rows[goes]] = own_exit[goes]
    minds.decision_number[rows[goes]] = np.minimum(wait[goes], 3600)
    _turn_to_signs(world, rows[(way_out == NONE) & (wait > SIGN_TRIAL_TIME)])
    return np.append(rejoined, rows[goes])


@kernel
def _majority_exit(senses: Perceptions, minds: Minds, i: int) -> int:
    """Return the exit that most of a person's neighbours make for, or NONE if it is their own."""
    for j in senses.neighbours[i]:
        if j != NONE and minds.exit[j] != minds.exit[i] and minds.exit[j] != NONE:
            count = 0
            for k in senses.neighbours[i]:
                count += k != NONE and minds.exit[k] == minds.exit[j]
            if 2 * count > MAX_NEIGHBOURS:
                return int(minds.exit[j])
    return NONE


@kernel
def _find_majority_exits(senses: Perceptions, minds: Minds, rows: Ints, exits: Ints) -> None:
    for n, i in enumerate(rows):
        exits[n] = _majority_exit(senses, minds, i)


def _rejoin_queue(world: World, rows: Ints) -> Ints:
    """Make people rejoin a queue that has carried them to its head, or they would block it."""
    minds, routes, senses = world.people.minds, world.people.routes, world.people.perceptions
    _find_majority_exits(senses, minds, rows, way_out := np.empty_like(rows))
    able = (way_out != NONE) & usable_exits(world, rows)[np.arange(len(rows)), way_out]
    able &= world.people.groups.first[rows] == NONE
    rows, way_out = rows[able], way_out[able]
    if not len(rows):
        return nobody()
    plan, walk = plan_routes(world, rows, way_out, avoided_gates(world, rows))
    nearer = walk < np.minimum(routes.remaining[rows], QUEUE_HEAD_LENGTH)
    rows, own_exit = rows[nearer], minds.exit[rows[nearer]]
    follow_plans(world, rows, way_out[nearer], plan[nearer], walk[nearer], Activity.LEAVING)
    minds.rejected_exits[rows, own_exit], minds.decision_subject[rows] = True, own_exit
    minds.decision_number[rows], minds.queued_time[rows] = minds.queued_time[rows], 0.0
    return np.asarray(rows)


def _can_leave_queue(world: World, i: int) -> bool:
    """Return whether a person may turn back, which they do not once a companion has got further."""
    groups, remaining = world.people.groups, world.people.routes.remaining
    first = groups.first[i]
    return bool(
        first == NONE
        or remaining[first : first + groups.size[i]].min() > remaining[i] - MAX_COMPANION_LEAD
    )


def _queue_lengths(world: World, i: int, other_exit: int) -> tuple[int, int]:
    """Return how many are ahead in a person's queue, and how many they see at another exit."""
    people, layout = world.people, world.layout
    bodies, other_queue = people.bodies, np.empty(len(people), np.int32)
    layer, (x, y) = int(bodies.layer[i]), bodies.position[i].tolist()
    ahead, count = _count_queues(
        people.persons,
        bodies.layer,
        people.minds,
        people.routes.remaining,
        i,
        other_exit,
        other_queue,
    )
    other_queue = other_queue[:count]
    dx, dy = (
        np.median(bodies.position[other_queue], axis=0) - (x, y) if len(other_queue) else (0.0, 0.0)
    )
    seen = is_clear(layout.walls, layout.opaque, layer, x, y, dx, dy, 0.0)
    return ahead, len(other_queue) * seen


@kernel
def _count_queues(
    persons: Persons,
    layer: Ints,
    minds: Minds,
    remaining: Floats,
    i: int,
    other_exit: int,
    other_queue: Ints,
) -> tuple[int, int]:
    """Count the people ahead of person i, and list and count those queuing for another exit."""
    ahead = count = 0
    for j in range(len(layer)):
        here = (persons.outcome[j] == Outcome.INSIDE) & (layer[j] == layer[i])
        lead = remaining[i] - remaining[j]
        ahead += here & (minds.exit[j] == minds.exit[i]) & (lead > 0) & (lead < MAX_QUEUE_LENGTH)
        if here & (minds.exit[j] == other_exit):
            joining = minds.queued_time[j] > MIN_QUEUED_TIME
            for rejected in minds.rejected_exits[j]:
                joining |= rejected
            other_queue[count] = j
            count += joining
    return ahead, count


def _turn_to_signs(world: World, rows: Ints) -> None:
    """Make people who know no other exit leave their queue for a sign that points elsewhere."""
    people, visibility_map = world.people, world.get(VisibilityMap)
    minds, senses = people.minds, people.perceptions
    rows = rows[(senses.sign_in_view[rows] != NONE) & minds.repertoire[rows, Behaviour.FOLLOW_SIGN]]
    if visibility_map is not None and len(rows):
        destination = visibility_map.viewpoints.position[
            visibility_map.signs.leads_to[senses.sign_in_view[rows]]
        ]
        elsewhere = (
            (destination - people.bodies.position[rows]) * people.routes.direction[rows]
        ).sum(axis=1) < 0
        rows = rows[
            elsewhere & ~(senses.knows_exit[rows] | window_exits(world.entities)).all(axis=1)
        ]
        minds.rejected_exits[rows, minds.exit[rows]] = True
        minds.follows_until[rows] = world.time + SIGN_TRIAL_TIME
