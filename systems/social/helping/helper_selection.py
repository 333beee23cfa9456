"""Choosing who goes to help each casualty."""

import math
from collections import defaultdict

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.people.behaviour import Behaviour, Duty
from components.people.body import Bodies
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Harm
from components.people.perception import Perceptions
from components.people.person import Persons
from components.people.rare_states import SeekingCasualty
from components.world import World
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform
from systems.social.helping.bystander_effect import count_onlookers, holds_back
from systems.social.helping.rescues import can_reach, given_up_on, prompt_decision, release

REPLACEMENT_MARGIN = 0.5  # m nearer that someone must be to take another seeker's place
CLOSE_RANGE = 1.5  # m within which someone helps even in a packed crowd, or in great heat


@kernel
def draw_shared_identity(
    persons: Persons, senses: Perceptions, helping: HelpingStates, rows: Ints, time: float
) -> None:
    """Decide by chance whether each newly alerted person feels part of the crowd.

    That shared social identity is what makes someone willing to help a stranger.
    """
    for i in rows:
        if helping.role[i] == HelpingRole.UNDECIDED and senses.alerted_at[i] <= time:
            helping.shares_identity[i] = (
                uniform(persons.key[i], Purpose.IDENTITY, 0) < helping.identity_chance[i]
            )
            helping.role[i] = (
                HelpingRole.WILLING.value
                if helping.shares_identity[i]
                else HelpingRole.UNWILLING.value
            )


def is_free_to_help(world: World, rows: Ints) -> Bools:
    """Return whether each person is ready, able and free of other duties to help someone."""
    people = world.people
    minds, role, injuries = people.minds, people.helping.role[rows], people.injuries
    free = (role == int(HelpingRole.WILLING)) | (role == int(HelpingRole.UNWILLING))
    free &= people.perceptions.alerted_at[rows] + minds.premovement[rows] <= world.time + 1e-9
    free &= (injuries.harm[rows] < int(Harm.SEVERE)) & ~injuries.fallen[rows]
    free &= ~(
        people.bodies.wheelchair[rows] | people.groups.child[rows] | people.routes.in_lift[rows]
    )
    free &= ~people.procedures.busy[rows]
    on_duty = (minds.duty[rows] == int(Duty.DIRECT)) | (minds.duty[rows] == int(Duty.SWEEP))
    return np.asarray(free & ~on_duty & minds.repertoire[rows, Behaviour.HELP])


def choose_helpers(world: World, rows: Ints, casualties: Ints, bystanders: bool) -> None:
    """Send each free person to the nearest casualty who needs them, companions first.

    Cries for help are heard through walls, but not through floors.
    """
    people, p = world.people, world.parameters.helping
    bodies, helping, groups = people.bodies, people.helping, people.groups
    if not len(rows) or not len(casualties):
        return
    places, seeker_distances = bodies.position[casualties], _seeker_distances(world)
    # Most people are too far off, or have others nearer. Only the rest are weighed in full.
    nearest = (
        sorted(seeker_distances[j])[p.max_seekers - 1 : p.max_seekers] for j in casualties.tolist()
    )
    max_distance = np.array(
        [last[0] - REPLACEMENT_MARGIN + 1e-6 if last else np.inf for last in nearest]
    )
    is_candidate = np.zeros(len(rows), np.bool_)
    reach = max(p.awareness_range, CLOSE_RANGE)
    _find_candidates(
        bodies, helping, groups.first, rows, casualties, places, max_distance, reach, is_candidate
    )
    if not len(rows := rows[is_candidate]):
        return
    distance = np.linalg.norm(bodies.position[rows, None] - places, axis=2)
    first = groups.first[rows, None]
    companion = (first != NONE) & (first == groups.first[casualties])
    # A member of a group leaves strangers to its leader, and nobody leaves a child for a stranger.
    with_child = np.isin(groups.first[rows], groups.first[groups.child & groups.complies])
    leads = (groups.leader[rows] == NONE) | (groups.leader[rows] == rows)
    willing = helping.shares_identity[rows] & leads & ~with_child
    willing &= people.exposures.extinction[rows] < world.parameters.hazards.max_helping_extinction
    packed = people.perceptions.density[rows] >= world.parameters.decision.max_turning_density
    known = distance < np.where(packed, CLOSE_RANGE, p.awareness_range)[:, None]
    known &= (bodies.floor[rows, None] == bodies.floor[casualties]) & (companion | willing[:, None])
    onlookers = count_onlookers(world, casualties) if bystanders else np.zeros(len(casualties), int)
    known &= (people.exposures.heat_felt[casualties] < 1) | companion | (distance < CLOSE_RANGE)
    # While a child of the group lies hurt, its members help nobody else.
    child_hurt = (companion & groups.child[casualties]).any(axis=1, keepdims=True)
    known &= ~child_hurt | groups.child[casualties]
    cost = np.where(known, distance - 1e3 * companion, np.inf)
    for n in np.argsort(cost.min(axis=1, initial=np.inf), kind="stable")[
        : known.any(axis=1).sum()
    ].tolist():
        i = int(rows[n])
        for c in np.argsort(cost[n], kind="stable")[: known[n].sum()].tolist():
            j = int(casualties[c])
            if j in given_up_on(world, i) and not can_reach(world, i, j, p.arm_reach):
                continue
            if (
                not companion[n, c]
                and sum(d <= distance[n, c] + REPLACEMENT_MARGIN for d in seeker_distances[j])
                >= p.max_seekers
            ):
                continue
            timid = not companion[n, c] and onlookers[c] > p.large_crowd
            if timid and holds_back(
                people.persons, people.perceptions, helping, i, onlookers[c], world.tick, p
            ):
                helping.role[i] = HelpingRole.HOLDING_BACK
            else:
                helping.role[i], helping.partner[i] = HelpingRole.SEEKING, j
                world.give(i, SeekingCasualty(gives_up_at=world.time + p.patience))
                seeker_distances[j].append(distance[n, c])
                prompt_decision(world, i)
            break


@kernel
def _find_candidates(
    bodies: Bodies,
    helping: HelpingStates,
    group: Ints,
    rows: Ints,
    casualties: Ints,
    places: Floats,
    max_distance: Floats,
    reach: float,
    is_candidate: Bools,
) -> None:
    """Flag the people who are near enough to some casualty to be considered as helpers.

    `max_distance` is how near a stranger must be to each casualty to be of any use.
    """
    for n, i in enumerate(rows):
        x, y = bodies.position[i, 0], bodies.position[i, 1]
        for c, j in enumerate(casualties):
            squared_distance = (places[c, 0] - x) ** 2 + (places[c, 1] - y) ** 2
            if squared_distance < reach**2 + 1e-6 and bodies.floor[i] == bodies.floor[j]:
                needed = (
                    helping.shares_identity[i] and math.sqrt(squared_distance) < max_distance[c]
                )
                is_candidate[n] |= needed or (group[i] != NONE and group[i] == group[j])


def _seeker_distances(world: World) -> defaultdict[int, list[float]]:
    """Return, for each casualty, the distances of the people who are on their way to help."""
    helping, position = world.people.helping, world.people.bodies.position
    rows = np.flatnonzero(
        (helping.role == int(HelpingRole.SEEKING)) & (world.people.persons.exit == NONE)
    )
    distances = np.hypot(*(position[rows] - position[helping.partner[rows]]).T)
    by_casualty = defaultdict(list)
    for j, distance in zip(helping.partner[rows].tolist(), distances.tolist(), strict=True):
        by_casualty[j].append(distance)
    return by_casualty


def release_surplus_seekers(world: World, seekers: Ints) -> None:
    """Call off each would-be helper who has enough others nearer to their casualty.

    The casualty's companions are never called off. In the SIMA model of helping, everyone goes. In
    a full room, that makes a mob through which no pair can leave.
    """
    people, seeker_distances = world.people, _seeker_distances(world)
    helping, position, first = people.helping, people.bodies.position, people.groups.first
    for i in seekers[helping.role[seekers] == int(HelpingRole.SEEKING)].tolist():
        j = int(helping.partner[i])
        nearer = sum(
            d < math.dist(position[i], position[j]) - REPLACEMENT_MARGIN
            for d in seeker_distances[j]
        )
        if nearer >= world.parameters.helping.max_seekers and not first[i] == first[j] != NONE:
            release(world, i, HelpingRole.WILLING)
