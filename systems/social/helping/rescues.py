"""The course of a rescue: reaching the casualty, pairing up, moving, and letting go."""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.parameters.social import HelpingParameters
from components.people.body import Bodies
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Harm, Injuries
from components.people.mind import Activity
from components.people.perception import MAX_NEIGHBOURS, News
from components.people.person import Outcome, Persons
from components.people.rare_states import Carried, GaveUpOn, SeekingCasualty
from components.resources.layout import Flights
from components.world import World
from systems.core.kernels import kernel
from systems.spatial.walls import is_clear

MIN_PROGRESS = 0.3  # m nearer to the casualty that counts as progress
SLOWING_DISTANCE = 0.3  # m short of losing their hold, from which a helper slows for a casualty
MIN_HELPER_SPEED = 0.02  # m/s, so that a helper who waits keeps their right of way
MAX_PARTED_TIME = 5.0  # s out of reach, after which a helper lets go


def update_seeker(world: World, i: int, unaided: Bools) -> None:
    """Pair a would-be helper with their casualty once in reach, or let the helper give up."""
    people, p = world.people, world.parameters.helping
    helping = people.helping
    j = int(people.helping.partner[i])
    remaining = people.routes.remaining[i]
    seeking = world.component_of(i, SeekingCasualty)
    assert seeking is not None
    if unaided[j] and not people.injuries.fallen[i] and can_reach(world, i, j, p.arm_reach):
        _pair_up(world, i, j)
        unaided[j] = False
    elif not unaided[j] or world.time >= seeking.gives_up_at:
        if unaided[j]:
            world.give(i, GaveUpOn(tuple(sorted({*given_up_on(world, i), j}))))
        release(
            world, i, HelpingRole.WILLING if helping.shares_identity[i] else HelpingRole.UNWILLING
        )
    elif remaining < seeking.closest - MIN_PROGRESS:
        seeking.closest, seeking.gives_up_at = float(remaining), world.time + p.patience


def given_up_on(world: World, i: int) -> tuple[int, ...]:
    """Return the casualties whom a person has given up trying to reach."""
    given_up = world.component_of(i, GaveUpOn)
    return given_up.casualties if given_up else ()


def can_reach(world: World, i: int, j: int, arm_reach: float) -> bool:
    """Return whether person i can take hold of person j."""
    bodies, layout = world.people.bodies, world.layout
    (x, y), (dx, dy) = bodies.position[i], bodies.position[j] - bodies.position[i]
    near = (
        bodies.layer[i] == bodies.layer[j]
        and math.hypot(dx, dy) < arm_reach + bodies.torso_radius[j]
    )
    return bool(
        near and is_clear(layout.walls, layout.solid, int(bodies.layer[i]), x, y, dx, dy, 0.0)
    )


def prompt_decision(world: World, i: int) -> None:
    """Make a person go through their decision tree at their next chance."""
    news = world.people.perceptions.news
    news[i] = max(news[i], News.PROMPT)


def _pair_up(world: World, helper: int, casualty: int) -> None:
    """Make a helper take hold of a casualty, who is carried along from then on."""
    people = world.people
    helping, routes, minds = people.helping, people.routes, people.minds
    helping.role[helper], helping.role[casualty] = HelpingRole.HELPING, HelpingRole.HELPED
    helping.partner[casualty], people.injuries.fallen[casualty] = helper, False
    x, y = people.bodies.position[helper].tolist()
    world.give(casualty, Carried((x, y)))
    world.take(helper, SeekingCasualty)
    routes.plan[casualty] = routes.goal[casualty] = routes.viewpoint[casualty] = NONE
    minds.activity[casualty], minds.exit[casualty] = Activity.OCCUPIED, NONE
    people.persons.started[casualty] = np.fmin(people.persons.started[casualty], world.time)
    prompt_decision(world, helper)


def release(world: World, i: int, role: HelpingRole) -> None:
    """End a person's part in a rescue, and give them a new role."""
    people = world.people
    people.helping.role[i] = role
    people.helping.partner[i] = NONE
    people.groups.speed_limit[i] = np.inf
    world.take(i, SeekingCasualty)
    world.take(i, Carried)
    prompt_decision(world, i)


def end_failed_rescues(world: World) -> None:
    """Release each helper who is badly hurt in turn, or whose casualty is no longer inside."""
    people = world.people
    helping, failed = people.helping, np.empty(len(people), np.int32)
    for i in failed[: _list_failed(people.persons, people.injuries, helping, failed)].tolist():
        j, paired = int(helping.partner[i]), helping.role[i] == HelpingRole.HELPING
        if paired and people.persons.outcome[j] == Outcome.INSIDE:
            release(world, j, HelpingRole.DONE)
        release(
            world,
            i,
            HelpingRole.DONE
            if paired
            else HelpingRole.WILLING
            if helping.shares_identity[i]
            else HelpingRole.UNWILLING,
        )


@kernel
def _list_failed(persons: Persons, injuries: Injuries, helping: HelpingStates, failed: Ints) -> int:
    count = 0
    for i, role in enumerate(helping.role):
        if HelpingRole.SEEKING <= role <= HelpingRole.HELPING and persons.exit[i] == NONE:
            can_walk = persons.outcome[i] == Outcome.INSIDE and injuries.harm[i] != Harm.SEVERE
            failed[count] = i
            count += not (can_walk and persons.outcome[helping.partner[i]] == Outcome.INSIDE)
    return count


def release_parted_pairs(world: World) -> None:
    """End each rescue whose pair has been out of reach for a while, as when a door shuts between.

    The helper is free to come back for the casualty, if they know a way.
    """
    helping, arm_reach = world.people.helping, world.parameters.helping.arm_reach
    for casualty, carried in [*world.people_with(Carried).items()]:
        helper = int(helping.partner[casualty])
        if world.people.persons.outcome[casualty] != Outcome.INSIDE or can_reach(
            world, helper, casualty, 2 * arm_reach
        ):
            carried.parted_since = math.inf
        elif world.time - carried.parted_since > MAX_PARTED_TIME:
            release(world, casualty, HelpingRole.DONE)
            release(world, helper, HelpingRole.WILLING)
        else:
            carried.parted_since = min(carried.parted_since, world.time)


def set_helper_speeds(world: World) -> None:
    """Limit the speed of each helper who is moving a casualty, and more so if the casualty lags.

    Those still on their way to a casualty are freed from their group's speed limit.
    """
    people = world.people
    _set_helper_speeds(
        world.layout.flights, people.persons, people.bodies, people.helping,
        people.perceptions.neighbours, people.groups.speed_limit, world.parameters.helping,
    )  # fmt: skip


@kernel
def _set_helper_speeds(
    flights: Flights,
    persons: Persons,
    bodies: Bodies,
    helping: HelpingStates,
    neighbours: Ints,
    speed_limit: Floats,
    p: HelpingParameters,
) -> None:
    for i, role in enumerate(helping.role):
        if role == HelpingRole.SEEKING:
            speed_limit[i] = math.inf
        if role != HelpingRole.HELPING or persons.outcome[i] != Outcome.INSIDE:
            continue
        j, flight, speed = helping.partner[i], bodies.flight[i], p.speed
        if flight != NONE and flights.steps[flight]:
            speed = p.stair_speed / math.hypot(1.0, flights.gradient[flight])
        dx = bodies.position[i, 0] - bodies.position[j, 0]
        apart = math.hypot(dx, bodies.position[i, 1] - bodies.position[j, 1])
        reach = p.arm_reach + bodies.torso_radius[i] + bodies.torso_radius[j]
        speed_limit[i] = max(speed * min((reach - apart) / SLOWING_DISTANCE, 1.0), MIN_HELPER_SPEED)
        kept = 0  # A helper does not step round the casualty whom they hold.
        for at in range(MAX_NEIGHBOURS):
            other, neighbours[i, at] = neighbours[i, at], NONE
            if other != j and other != NONE:
                neighbours[i, kept] = other
                kept += 1
