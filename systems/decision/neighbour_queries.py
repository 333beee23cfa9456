"""Queries about the people in sight: where they head, who is similar, and who knows the way."""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.building.exits import Exit
from components.parameters.decision import DecisionParameters
from components.people.body import Bodies, Gaits
from components.people.group import Groups
from components.people.mind import Activity, Minds
from components.people.perception import MAX_IN_VIEW, MAX_NEIGHBOURS, Perceptions
from components.people.person import Persons
from components.people.route import Routes
from components.resources.air import SmokeField, smoke_field_of
from components.resources.layout import Walls
from components.world import World
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform
from systems.spatial.air.smoke_visibility import UNLIT_OPTICAL_DEPTH
from systems.spatial.geometry import length
from systems.spatial.view_cone import Eye, in_sight, sees

MIN_WALKING_SPEED = 0.2  # m/s from which someone is seen to be walking
CROWD_SAMPLE_SIZE = 64  # people on their floor whom someone who herds looks for at a time
# The weights of nearness, heading, build, gait and crowd.
SIMILARITY_WEIGHTS = (0.35, 0.15, 0.15, 0.15, 0.2)


def count_people_by_exit(world: World, rows: Ints) -> tuple[Floats, Floats]:
    """Return how many others each person sees heading for each exit, and their least walk in m."""
    people, shape = world.people, (len(rows), world.entities.count(Exit))
    counts, foremost = np.empty(shape), np.empty(shape)
    _count_by_exit(
        people.bodies, people.perceptions, people.minds, people.routes, rows, counts, foremost
    )
    return counts, foremost


def count_crowd_by_exit(world: World, rows: Ints) -> tuple[Floats, Floats]:
    """Do as `count_people_by_exit`, for people who look over the heads of those round them.

    Each looks at a fresh sample of everyone on their floor, and counts those in sight.
    """
    people, layout, shape = world.people, world.layout, (len(rows), world.entities.count(Exit))
    counts, foremost, inside = np.zeros(shape), np.full(shape, np.inf), people.inside()
    for layer in np.unique(people.bodies.layer[rows]).tolist():
        _count_sample(
            layout.walls, layout.opaque, smoke_field_of(world.air), people.persons, people.bodies,
            people.minds, people.routes, rows, inside[people.bodies.layer[inside] == layer],
            world.tick, world.parameters.vision.range, counts, foremost,
        )  # fmt: skip
    return counts, foremost


@kernel
def _count_sample(
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    persons: Persons,
    bodies: Bodies,
    minds: Minds,
    routes: Routes,
    rows: Ints,
    on_floor: Ints,
    tick: int,
    reach: float,
    counts: Floats,
    foremost: Floats,
) -> None:
    stride = len(on_floor) // CROWD_SAMPLE_SIZE + 1
    for n, i in enumerate(rows):
        if bodies.layer[i] != bodies.layer[on_floor[0]]:
            continue
        eye = Eye(bodies.layer[i], bodies.position[i, 0], bodies.position[i, 1], 1.0, 0.0, -1.0)
        for j in on_floor[
            int(stride * uniform(persons.key[i], Purpose.CROWD_SAMPLE, tick)) :: stride
        ]:
            dx, dy, goal = (
                bodies.position[j, 0] - eye.x,
                bodies.position[j, 1] - eye.y,
                routes.goal[j],
            )
            if (
                j != i
                and length(dx, dy) < reach
                and goal < counts.shape[1]
                and _is_under_way(bodies, minds, routes, j)
                and sees(walls, opaque, smoke, eye, dx, dy, UNLIT_OPTICAL_DEPTH)
            ):
                counts[n, goal] += stride
                foremost[n, goal] = min(foremost[n, goal], routes.remaining[j])


@kernel
def _is_under_way(bodies: Bodies, minds: Minds, routes: Routes, j: int) -> bool:
    """Return whether a person is walking to a goal, or plainly queuing for one."""
    moving = length(bodies.velocity[j, 0], bodies.velocity[j, 1]) > MIN_WALKING_SPEED
    waiting = minds.activity[j] == Activity.TRAPPED or minds.activity[j] == Activity.OCCUPIED
    return bool(routes.goal[j] != NONE and not waiting and (moving or minds.queued_time[j] > 1))


@kernel
def _count_by_exit(
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    rows: Ints,
    counts: Floats,
    foremost: Floats,
) -> None:
    for n, i in enumerate(rows):
        for e in range(counts.shape[1]):
            counts[n, e], foremost[n, e] = 0.0, math.inf
        for at in range(MAX_NEIGHBOURS + MAX_IN_VIEW):
            j = in_sight(senses, i, at)
            if (
                j != NONE
                and routes.goal[j] < counts.shape[1]
                and _is_under_way(bodies, minds, routes, j)
            ):
                counts[n, routes.goal[j]] += 1
                foremost[n, routes.goal[j]] = min(foremost[n, routes.goal[j]], routes.remaining[j])


@kernel
def similarity(
    persons: Persons, bodies: Bodies, gaits: Gaits, i: int, j: int, reach: float
) -> float:
    """Return how alike two people are, from 0 to 1, by the Arching paper's equation 1.

    The paper does not give the attributes or their weights, so those are assumptions.
    """
    distance = length(
        bodies.position[j, 0] - bodies.position[i, 0], bodies.position[j, 1] - bodies.position[i, 1]
    )
    return float(
        SIMILARITY_WEIGHTS[0] * max(1 - distance / reach, 0.0)
        + SIMILARITY_WEIGHTS[1] * (1 + math.cos(bodies.angle[j] - bodies.angle[i])) / 2
        + SIMILARITY_WEIGHTS[2] * max(1 - abs(bodies.radius[j] - bodies.radius[i]) / 0.1, 0.0)
        + SIMILARITY_WEIGHTS[3] * max(1 - abs(gaits.walk_speed[j] - gaits.walk_speed[i]), 0.0)
        + SIMILARITY_WEIGHTS[4] * (persons.crowd[j] == persons.crowd[i])
    )


@kernel
def find_most_similar(
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    rows: Ints,
    reach: float,
    found: Ints,
) -> None:
    """Fill in `found` with the most similar person in sight who is heading for an exit.

    Only someone who has been lost for less time counts, so that no two people follow each other
    round.
    """
    for n, i in enumerate(rows):
        best = -1.0
        for at in range(MAX_NEIGHBOURS + MAX_IN_VIEW):
            j = in_sight(senses, i, at)
            heads_for_exit = j != NONE and routes.goal[j] < senses.knows_exit.shape[1]
            if (
                heads_for_exit
                and _is_under_way(bodies, minds, routes, j)
                and not senses.believed_closed[i, routes.goal[j]]
            ):
                score = similarity(persons, bodies, gaits, i, j, reach) + 0.2 * (
                    j == minds.decision_subject[i]
                )
                if score > best and minds.lost_time[j] < minds.lost_time[i]:
                    best, found[n] = score, j


@kernel
def find_leaders(
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    groups: Groups,
    rows: Ints,
    p: DecisionParameters,
    found: Ints,
) -> None:
    """Fill in `found` with the most influential person nearby who is leaving by a familiar exit."""
    for n, i in enumerate(rows):
        best = p.leader_influence
        for at in range(MAX_NEIGHBOURS + MAX_IN_VIEW):
            j = in_sight(senses, i, at)
            if j == NONE or minds.activity[j] != Activity.LEAVING or groups.influence[j] < best:
                continue
            dx = bodies.position[j, 0] - bodies.position[i, 0]
            dy = bodies.position[j, 1] - bodies.position[i, 1]
            their_exit = minds.exit[j]
            if (
                length(dx, dy) < p.leader_range
                and senses.familiar_exit[j, their_exit]
                and not senses.believed_closed[i, their_exit]
            ):
                best, found[n] = groups.influence[j], j
