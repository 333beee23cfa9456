"""Reading the people in sight: where they are heading, who is alike, and who knows the way."""

import math

import numpy as np

from components.body import Bodies, Gaits
from components.columns import NONE, Floats, Ints
from components.group import Groups
from components.mind import Activity, Minds
from components.parameters import DecisionParameters
from components.perception import NEAR, SEEN, Perceptions
from components.person import Persons
from components.route import Routes
from components.world import World
from systems.kernels import kernel
from systems.news import in_sight
from systems.spatial.geometry import length

UNDER_WAY = 0.2  # m/s
ALIKE = (0.35, 0.15, 0.15, 0.15, 0.2)  # weights of nearness, heading, build, gait and crowd


def count_headings(world: World, rows: Ints) -> tuple[Floats, Floats]:
    """By exit, how many each sees heading there, and how far the foremost of them has to go."""
    people, shape = world.people, (len(rows), len(world.exits))
    counts, foremost = np.zeros(shape), np.full(shape, np.inf)
    _count(people.bodies, people.perceptions, people.minds, people.routes, rows, counts, foremost)
    return counts, foremost


@kernel
def _under_way(bodies: Bodies, minds: Minds, routes: Routes, j: int) -> bool:
    """Walking, or plainly queuing."""
    moving = length(bodies.velocity[j, 0], bodies.velocity[j, 1]) > UNDER_WAY
    waiting = minds.activity[j] == Activity.TRAPPED or minds.activity[j] == Activity.OCCUPIED
    return bool(routes.goal[j] != NONE and not waiting and (moving or minds.held_up[j] > 1))


@kernel
def _count(
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    rows: Ints,
    counts: Floats,
    foremost: Floats,
) -> None:
    for n, i in enumerate(rows):
        for at in range(NEAR + SEEN):
            j = in_sight(senses, i, at)
            if (
                j != NONE
                and routes.goal[j] < counts.shape[1]
                and _under_way(bodies, minds, routes, j)
            ):
                counts[n, routes.goal[j]] += 1
                foremost[n, routes.goal[j]] = min(foremost[n, routes.goal[j]], routes.remaining[j])


@kernel
def similarity(
    persons: Persons, bodies: Bodies, gaits: Gaits, i: int, j: int, reach: float
) -> float:
    """The Arching paper's equation 1. The attributes and their weights are ours."""
    far = length(
        bodies.position[j, 0] - bodies.position[i, 0], bodies.position[j, 1] - bodies.position[i, 1]
    )
    return float(
        ALIKE[0] * max(1 - far / reach, 0.0)
        + ALIKE[1] * (1 + math.cos(bodies.angle[j] - bodies.angle[i])) / 2
        + ALIKE[2] * max(1 - abs(bodies.radius[j] - bodies.radius[i]) / 0.1, 0.0)
        + ALIKE[3] * max(1 - abs(gaits.speed[j] - gaits.speed[i]), 0.0)
        + ALIKE[4] * (persons.crowd[j] == persons.crowd[i])
    )


@kernel
def most_alike(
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
    """Among those who look surer than oneself. So no two ever follow each other round."""
    for n, i in enumerate(rows):
        best = -1.0
        for at in range(NEAR + SEEN):
            j = in_sight(senses, i, at)
            surer = j != NONE and routes.goal[j] < senses.knows.shape[1]
            if (
                surer
                and _under_way(bodies, minds, routes, j)
                and not senses.closed[i, routes.goal[j]]
            ):
                alike = similarity(persons, bodies, gaits, i, j, reach) + 0.2 * (
                    j == minds.subject[i]
                )
                if alike > best and minds.lost[j] < minds.lost[i]:
                    best, found[n] = alike, j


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
    """The most influential person within earshot who is leaving by a way that they know well."""
    for n, i in enumerate(rows):
        best = p.influential
        for at in range(NEAR + SEEN):
            j = in_sight(senses, i, at)
            if j == NONE or minds.activity[j] != Activity.LEAVING or groups.influence[j] < best:
                continue
            dx, dy = (
                bodies.position[j, 0] - bodies.position[i, 0],
                bodies.position[j, 1] - bodies.position[i, 1],
            )
            way = minds.exit[j]
            if (
                length(dx, dy) < p.rallying
                and senses.familiar[j, way]
                and not senses.closed[i, way]
            ):
                best, found[n] = groups.influence[j], j
