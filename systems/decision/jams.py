"""Leaving a queue for another way, when that promises to be much quicker."""

import numpy as np

from components.behaviour import Behaviour
from components.columns import NONE, Floats, Ints
from components.mind import Activity, Minds
from components.perception import NEAR, Perceptions
from components.person import Outcome, Persons
from components.world import World
from systems.decision.exits import best_routes, usable
from systems.decision.going import barred, follow_plans, nobody, plans_to
from systems.kernels import kernel
from systems.spatial.walls import is_clear

JAMMED = 3.0  # s held up, from which someone is seen to be queuing
CREEPING = 0.02  # m/s: the least progress that is reckoned with
ABREAST = 1.5  # m
DEEPEST = 10.0  # m of the way that is taken to be queue
HEAD = 7.0  # m from its exit, within which a queue is at its head
TRIES_SIGNS = 40.0  # s for which someone who has left a queue for a sign keeps away from it


def leave_jam(world: World, rows: Ints) -> Ints:
    people, p = world.people, world.parameters.decision
    minds, routes, bodies = people.minds, people.routes, people.bodies
    restless = (minds.held_up[rows] >= p.queues_for) & (
        minds.activity[rows] == int(Activity.LEAVING)
    )
    caught = _go_along(world, rows[restless & minds.spurned[rows].any(axis=1)])
    restless &= (people.perceptions.density[rows] < p.hemmed_in) & (bodies.flight[rows] == NONE)
    rows = rows[restless & ~minds.spurned[rows].any(axis=1)]
    rows = rows[np.array([_free_to_go(world, i) for i in rows.tolist()], np.bool_)]
    if not len(rows):
        return caught
    own = minds.exit[rows]
    options = usable(world, rows) & (np.arange(len(world.exits)) != own[:, None])
    way_out, plan, walk = best_routes(world, rows, options, barred(world, rows))
    ahead, there = np.array([_queues(world, *pair) for pair in zip(rows, way_out, strict=True)]).T
    # A queue funnels, so it moves about twice as fast on the whole as at its back.
    creep = np.maximum(2 * minds.progress[rows], CREEPING)
    wait = np.minimum(np.minimum(routes.remaining[rows], DEEPEST) / creep, ahead * p.per_person)
    further = (walk - routes.remaining[rows]) / people.gaits.speed[rows]
    goes = further + wait * there / np.maximum(ahead, 1) < p.worth_leaving * wait
    follow_plans(world, rows[goes], way_out[goes], plan[goes], walk[goes], Activity.LEAVING)
    minds.spurned[rows[goes], own[goes]], minds.held_up[rows[goes]] = True, 0.0
    minds.subject[rows[goes]], minds.number[rows[goes]] = own[goes], np.minimum(wait[goes], 3600)
    _turn_to_signs(world, rows[(way_out == NONE) & (wait > TRIES_SIGNS)])
    return np.append(caught, rows[goes])


@kernel
def _prevailing_exit(senses: Perceptions, minds: Minds, i: int) -> int:
    """The exit that most of those round someone make for, if it is not their own."""
    for j in senses.near[i]:
        if j != NONE and minds.exit[j] != minds.exit[i] and minds.exit[j] != NONE:
            count = 0
            for k in senses.near[i]:
                count += k != NONE and minds.exit[k] == minds.exit[j]
            if 2 * count > NEAR:
                return int(minds.exit[j])
    return NONE


@kernel
def _prevailing_exits(senses: Perceptions, minds: Minds, rows: Ints, exits: Ints) -> None:
    for n, i in enumerate(rows):
        exits[n] = _prevailing_exit(senses, minds, i)


def _go_along(world: World, rows: Ints) -> Ints:
    """Someone who has left a queue, and is carried on to its head, rejoins it or would block it."""
    minds, routes, senses = world.people.minds, world.people.routes, world.people.perceptions
    _prevailing_exits(senses, minds, rows, way_out := np.empty_like(rows))
    able = (way_out != NONE) & usable(world, rows)[np.arange(len(rows)), way_out]
    able &= world.people.groups.first[rows] == NONE
    rows, way_out = rows[able], way_out[able]
    if not len(rows):
        return nobody()
    plan, walk = plans_to(world, rows, way_out, barred(world, rows))
    nearer = walk < np.minimum(routes.remaining[rows], HEAD)
    rows, own = rows[nearer], minds.exit[rows[nearer]]
    follow_plans(world, rows, way_out[nearer], plan[nearer], walk[nearer], Activity.LEAVING)
    minds.spurned[rows, own], minds.subject[rows] = True, own
    minds.number[rows], minds.held_up[rows] = minds.held_up[rows], 0.0
    return np.asarray(rows)


def _free_to_go(world: World, i: int) -> bool:
    """A group does not turn back once some of it has got further."""
    groups, remaining = world.people.groups, world.people.routes.remaining
    first = groups.first[i]
    return bool(
        first == NONE or remaining[first : first + groups.size[i]].min() > remaining[i] - ABREAST
    )


def _queues(world: World, i: int, other: int) -> tuple[int, int]:
    """How many are ahead in someone's own queue, and how many they see queuing for another exit."""
    people, layout = world.people, world.layout
    bodies, there = people.bodies, np.empty(len(people), np.int32)
    floor, (x, y) = int(bodies.floor[i]), bodies.position[i].tolist()
    ahead, count = _count_queues(
        people.persons, bodies.floor, people.minds, people.routes.remaining, i, other, there
    )
    there = there[:count]
    dx, dy = np.median(bodies.position[there], axis=0) - (x, y) if len(there) else (0.0, 0.0)
    seen = is_clear(layout.walls, layout.opaque, floor, x, y, dx, dy, 0.0)
    return ahead, len(there) * seen


@kernel
def _count_queues(
    persons: Persons, floor: Ints, minds: Minds, remaining: Floats, i: int, other: int, there: Ints
) -> tuple[int, int]:
    """With those in the other queue listed `there`."""
    ahead = count = 0
    for j in range(len(floor)):
        here = (persons.outcome[j] == Outcome.INSIDE) & (floor[j] == floor[i])
        before = remaining[i] - remaining[j]
        ahead += here & (minds.exit[j] == minds.exit[i]) & (before > 0) & (before < DEEPEST)
        if here & (minds.exit[j] == other):
            joining = minds.held_up[j] > JAMMED
            for spurned in minds.spurned[j]:
                joining |= spurned
            there[count] = j
            count += joining
    return ahead, count


def _turn_to_signs(world: World, rows: Ints) -> None:
    """Someone who knows no other exit, and reads a sign that points elsewhere, gives it a try."""
    people, atlas = world.people, world.layout.atlas
    minds, senses = people.minds, people.perceptions
    rows = rows[(senses.sign[rows] != NONE) & minds.repertoire[rows, Behaviour.FOLLOW_SIGN]]
    if atlas is not None and len(rows):
        there = atlas.patches.position[atlas.signposts.leads_to[senses.sign[rows]]]
        elsewhere = ((there - people.bodies.position[rows]) * people.routes.direction[rows]).sum(
            axis=1
        ) < 0
        rows = rows[elsewhere & ~(senses.knows[rows] | world.windows()).all(axis=1)]
        minds.spurned[rows, minds.exit[rows]], minds.persists[rows] = True, world.time + TRIES_SIGNS
