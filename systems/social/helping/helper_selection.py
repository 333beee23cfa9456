"""Choosing who goes to help each casualty."""

import math
from collections import defaultdict

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.parameters.social import HelpingParameters
from components.people.behaviour import Behaviour, Duty
from components.people.body import Bodies
from components.people.exposure import Exposures
from components.people.group import Groups
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Harm, Injuries
from components.people.mind import Minds
from components.people.perception import Perceptions
from components.people.person import Persons
from components.people.rare_states import SeekingCasualty
from components.people.route import Routes
from components.world import World
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform
from systems.social.helping.bystander_effect import count_onlookers, holds_back
from systems.social.helping.rescues import can_reach, given_up_on, prompt_decision, release
from systems.spatial.geometry import length

REPLACEMENT_MARGIN = 0.5  # m nearer that someone must be to take another seeker's place
COMPANION_BONUS = 1e3  # m nearer that a companion counts as, which puts them before any stranger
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


@kernel
def _list_free_to_help(
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    injuries: Injuries,
    groups: Groups,
    helping: HelpingStates,
    busy: Bools,
    rows: Ints,
    time: float,
    free: Ints,
) -> int:
    """List and count the people who are ready, able and free of other duties to help someone."""
    count = 0
    for i in rows:
        free[count] = i
        count += (
            (helping.role[i] == HelpingRole.WILLING or helping.role[i] == HelpingRole.UNWILLING)
            and senses.alerted_at[i] + minds.premovement[i] <= time + 1e-9
            and injuries.harm[i] < Harm.SEVERE
            and not (injuries.fallen[i] or bodies.wheelchair[i] or groups.child[i])
            and not (routes.in_lift[i] or busy[i])
            and minds.duty[i] != Duty.DIRECT
            and minds.duty[i] != Duty.SWEEP
            and minds.repertoire[i, Behaviour.HELP.value]
        )
    return count


def choose_helpers(world: World, rows: Ints, casualties: Ints, bystanders: bool) -> None:
    """Send each free person to the nearest casualty who needs them, companions first.

    Cries for help are heard through walls, but not through floors.
    """
    people, p = world.people, world.parameters.helping
    helping = people.helping
    rows, distance, cost = _weigh_casualties(world, rows, casualties)
    if not len(rows):
        return
    first, seeker_distances = people.groups.first[rows, None], _seeker_distances(world)
    companion, known = (first != NONE) & (first == people.groups.first[casualties]), cost < np.inf
    onlookers = count_onlookers(world, casualties) if bystanders else np.zeros(len(casualties), int)
    for n in cost.min(axis=1).argsort(kind="stable").tolist():
        i = int(rows[n])
        for c in cost[n].argsort(kind="stable")[: known[n].sum()].tolist():
            j = int(casualties[c])
            limit = distance.item(n, c) + REPLACEMENT_MARGIN
            nearer = sum([other <= limit for other in seeker_distances[j]])
            if nearer >= p.max_seekers and not companion[n, c]:
                continue
            if j in given_up_on(world, i) and not can_reach(world, i, j, p.arm_reach):
                continue
            timid = not companion[n, c] and onlookers[c] > p.large_crowd
            if timid and holds_back(
                people.persons, people.perceptions, helping, i, onlookers[c], world.tick, p
            ):
                helping.role[i] = HelpingRole.HOLDING_BACK
            else:
                helping.role[i], helping.partner[i] = HelpingRole.SEEKING, j
                world.give(i, SeekingCasualty(gives_up_at=world.time + p.patience))
                seeker_distances[j].append(distance.item(n, c))
                prompt_decision(world, i)
            break


def _weigh_casualties(world: World, rows: Ints, casualties: Ints) -> tuple[Ints, Floats, Floats]:
    """Return who might go to help, with their distance from each casualty and its cost to them.

    The cost is infinite for a casualty whom they would not help.
    """
    people, p = world.people, world.parameters
    bodies, senses, groups, helping = (
        people.bodies,
        people.perceptions,
        people.groups,
        people.helping,
    )
    free = np.empty_like(rows)
    count = _list_free_to_help(
        bodies, senses, people.minds, people.routes, people.injuries, groups, helping,
        people.procedures.busy, rows, world.time, free,
    )  # fmt: skip
    nearest = np.empty((len(people), max(p.helping.max_seekers, 1)))
    _find_nearest_seekers(people.persons, bodies, helping, casualties, nearest)
    distance, cost = np.empty((count, len(casualties))), np.empty((count, len(casualties)))
    count = _keep_candidates(
        bodies, senses, groups, helping, people.exposures, free[:count], casualties, nearest,
        p.hazards.max_helping_extinction, p.decision.max_turning_density, p.helping, distance, cost,
    )  # fmt: skip
    return free[:count], distance[:count], cost[:count]


@kernel
def _find_nearest_seekers(
    persons: Persons, bodies: Bodies, helping: HelpingStates, casualties: Ints, nearest: Floats
) -> None:
    """Fill each casualty's row of `nearest` with the distances of their seekers, in order."""
    for j in casualties:
        for nth in range(nearest.shape[1]):
            nearest[j, nth] = math.inf
    for i, role in enumerate(helping.role):
        if role == HelpingRole.SEEKING and persons.exit[i] == NONE:
            j = helping.partner[i]
            distance = _distance(bodies, i, j)
            for nth in range(nearest.shape[1]):
                if distance < nearest[j, nth]:
                    distance, nearest[j, nth] = nearest[j, nth], distance


@kernel
def _distance(bodies: Bodies, i: int, j: int) -> float:
    return length(
        bodies.position[i, 0] - bodies.position[j, 0], bodies.position[i, 1] - bodies.position[j, 1]
    )


@kernel
def _keep_candidates(
    bodies: Bodies,
    senses: Perceptions,
    groups: Groups,
    helping: HelpingStates,
    exposures: Exposures,
    rows: Ints,
    casualties: Ints,
    nearest: Floats,
    max_extinction: float,
    packed_density: float,
    p: HelpingParameters,
    distance: Floats,
    cost: Floats,
) -> int:
    """Move to the front of `rows` those who might be of use to a casualty, and count them.

    Each gets a row of `distance` and of `cost`. Most people are too far off, or have others nearer.
    """
    count = 0
    for i in rows:
        has_child = has_hurt_child = is_of_use = False
        for j in range(groups.first[i], groups.first[i] + groups.size[i]):
            has_child |= groups.first[i] != NONE and groups.child[j] and groups.complies[j]
        for j in casualties[: len(casualties) * (groups.first[i] != NONE)]:
            has_hurt_child |= groups.first[j] == groups.first[i] and groups.child[j]
        # A member of a group leaves strangers to its leader, and nobody leaves a child for one.
        leads = groups.leader[i] == NONE or groups.leader[i] == i
        is_willing = helping.shares_identity[i] and leads and not has_child
        is_willing &= exposures.extinction[i] < max_extinction
        reach = CLOSE_RANGE if senses.density[i] >= packed_density else p.awareness_range
        for c, j in enumerate(casualties):
            away, is_companion = _distance(bodies, i, j), groups.first[j] == groups.first[i] != NONE
            distance[count, c], cost[count, c] = away, math.inf
            if (
                away < reach
                and bodies.floor[i] == bodies.floor[j]
                and (is_companion or is_willing)
                and (is_companion or exposures.heat_felt[j] < 1 or away < CLOSE_RANGE)
                and (groups.child[j] or not has_hurt_child)
            ):
                cost[count, c] = away - COMPANION_BONUS * is_companion
                is_of_use |= is_companion or away < nearest[j, -1] - REPLACEMENT_MARGIN + 1e-6
        rows[count] = i
        count += is_of_use
    return count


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
