"""Injury from crushing and blasts, and how people fall and get up."""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.clock import DT
from components.parameters.health import InjuryParameters
from components.people.body import Bodies
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Harm, Injuries
from components.people.mind import Minds
from components.people.perception import Perceptions
from components.people.person import Persons
from components.people.route import Routes
from components.resources.layout import Flights, Layout
from components.resources.sounds import Blast, Sounds
from components.world import World
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform
from systems.core.system import System
from systems.spatial.geometry import clamp, length
from systems.spatial.walls import is_clear
from systems.state_changes.death import DYING, die

GRAVITY = 9.81  # m/s²
PILE_SIZE = 3  # This many fallen people close by leave no floor to fall on.
STANDING_SPEED = 0.1  # m/s below which a person counts as standing still


class CrushInjury(System):
    """Injures people by crushing, trampling and blasts, and lets them fall and get up."""

    reads = (Perceptions, Routes.direction, HelpingStates, Layout)
    writes = (*DYING, Injuries, Sounds)

    def process(self, world: World) -> None:
        people, p = world.people, world.parameters.injury
        persons, bodies, injuries = people.persons, people.bodies, people.injuries
        rows, minds = people.inside(), people.minds
        while world[Sounds].blasts:
            _apply_blast(world, world[Sounds].blasts.pop(0), rows)
        _update_injuries(
            world.layout.flights, persons, bodies, people.perceptions, minds,
            people.routes.direction, injuries, people.helping.role, rows, world.tick, p,
            np.zeros((2, len(people)), np.bool_),
        )  # fmt: skip


@kernel
def _update_injuries(
    flights: Flights,
    persons: Persons,
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    direction: Floats,
    injuries: Injuries,
    role: Ints,
    rows: Ints,
    tick: int,
    p: InjuryParameters,
    scratch: Bools,
) -> None:
    covered, in_pile = scratch[0], scratch[1]
    _trample(bodies, senses, minds, direction, injuries, role, rows, p, covered, in_pile)
    _fall_and_rise(flights, persons, bodies, minds, injuries, role, covered, in_pile, rows, tick, p)
    _accumulate_crush_doses(persons, bodies, minds, injuries, rows, p)


def _apply_blast(world: World, blast: Blast, rows: Ints) -> None:
    """Injure and knock down the people near a blast whom no wall shields. A blast kills nobody."""
    people, layout, (x, y) = world.people, world.layout, blast.where
    bodies, injuries = people.bodies, people.injuries
    far = np.hypot(*(bodies.position[rows] - blast.where).T)
    near = (bodies.floor[rows] == blast.floor) & (far <= 2 * blast.radius)
    for i, distance in zip(rows[near].tolist(), far[near].tolist(), strict=True):
        dx, dy = bodies.position[i] - (x, y)
        if is_clear(layout.walls, layout.opaque, blast.floor, x, y, dx, dy, 0.0):
            harm = Harm.SEVERE if distance <= blast.radius else Harm.MINOR
            injuries.harm[i] = max(injuries.harm[i], harm)
            injuries.fallen[i] = (
                not bodies.wheelchair[i] and people.helping.role[i] != HelpingRole.HELPED
            )
            injuries.rise_at[i] = world.time + world.parameters.injury.min_rise_time


@kernel
def time_to_asphyxia(load: float, p: InjuryParameters) -> float:
    """Return the seconds in which a steady crushing force, in N, kills a typical person."""
    return float(p.fatal_time * (p.fatal_load / load) ** p.exponent)


@kernel
def _carelessness(bodies: Bodies, minds: Minds, i: int, p: InjuryParameters) -> float:
    """Return how carelessly someone treads, from 0 to 1 (too desperate or pressed to care)."""
    return float(
        max(minds.urge[i] ** 2, clamp(2 * bodies.load[i] / p.loss_of_footing_load - 1, 0.0, 1.0))
    )


@kernel
def _trample(
    bodies: Bodies,
    perceptions: Perceptions,
    minds: Minds,
    direction: Floats,
    injuries: Injuries,
    role: Ints,
    rows: Ints,
    p: InjuryParameters,
    covered: Bools,
    in_pile: Bools,
) -> None:
    """Add up the weight that people put on the fallen.

    This also marks the fallen who have no room to rise as `covered`, and the people who have no
    room to fall as `in_pile`.
    """
    anyone_fallen = False
    for i, is_fallen in enumerate(injuries.fallen):
        injuries.trampling_load[i] = injuries.standing_on_fallen[i] = 0.0
        anyone_fallen |= is_fallen
    if not anyone_fallen:
        return
    for i in rows:
        if role[i] == HelpingRole.HELPED:
            continue
        beneath = 0
        for j in perceptions.neighbours[i]:
            if j == NONE or not injuries.fallen[j]:
                continue
            dx = bodies.position[j, 0] - bodies.position[i, 0]
            dy = bodies.position[j, 1] - bodies.position[i, 1]
            over = clamp(2 - 2 * length(dx, dy) / p.fallen_radius, 0.0, 1.0)
            beneath += length(dx, dy) < 2 * p.fallen_radius
            in_pile[i] = beneath >= PILE_SIZE
            weight = over * bodies.mass[i] * GRAVITY
            if not injuries.fallen[i]:
                carelessness = _carelessness(bodies, minds, i, p)
                injuries.standing_on_fallen[i] = max(injuries.standing_on_fallen[i], over)
                injuries.trampling_load[j] += weight * p.trampling_share * carelessness
                # Someone who is free to, and is not trying to get by, moves off for them.
                moving = length(bodies.velocity[i, 0], bodies.velocity[i, 1]) > STANDING_SPEED
                pressed = bodies.load[i] > p.loss_of_footing_load / 2
                pressing_on = minds.urge[i] > 0 and length(direction[i, 0], direction[i, 1]) > 0
                covered[j] |= length(dx, dy) < p.room_to_rise and (moving or pressed or pressing_on)
            elif injuries.rise_at[i] > injuries.rise_at[j]:  # fallen later, and so on top
                injuries.trampling_load[j] += weight / 2


@kernel
def _fall_and_rise(
    flights: Flights,
    persons: Persons,
    bodies: Bodies,
    minds: Minds,
    injuries: Injuries,
    role: Ints,
    covered: Bools,
    in_pile: Bools,
    rows: Ints,
    tick: int,
    p: InjuryParameters,
) -> None:
    """Make people fall if they are jolted, trip or collapse, and let the fallen get up."""
    for i in rows:
        if role[i] == HelpingRole.HELPED:
            continue
        key, disabled = persons.key[i], injuries.harm[i] == Harm.SEVERE
        if injuries.fallen[i]:
            injuries.fallen[i] = disabled or covered[i] or tick * DT < injuries.rise_at[i]
        elif not bodies.wheelchair[i]:
            on_steps = bodies.flight[i] != NONE and flights.steps[bodies.flight[i]]
            balance = p.knock_down_jolt * (p.stair_jolt_share if on_steps else 1.0)
            step = length(bodies.velocity[i, 0], bodies.velocity[i, 1]) * DT
            risk = (
                p.trip_chance
                * step
                * injuries.standing_on_fallen[i]
                * _carelessness(bodies, minds, i, p)
            )
            trips = risk > 0 and not in_pile[i] and uniform(key, Purpose.TRIP, tick) < risk
            collapses = (
                disabled and bodies.load[i] < p.loss_of_footing_load
            )  # A crush holds them up.
            if collapses or trips or length(bodies.jolt[i, 0], bodies.jolt[i, 1]) > balance:
                lying = p.min_rise_time * (1 + uniform(key, Purpose.GET_UP, tick))
                injuries.fallen[i], injuries.rise_at[i] = True, tick * DT + lying


@kernel
def _accumulate_crush_doses(
    persons: Persons,
    bodies: Bodies,
    minds: Minds,
    injuries: Injuries,
    rows: Ints,
    p: InjuryParameters,
) -> None:
    """Update each person's accumulated harm from being pressed, and injure or kill them by it."""
    for i in rows:
        dose = injuries.dose[i]
        if bodies.load[i] > p.tolerable_load:
            dose += DT / (injuries.tolerance[i] * time_to_asphyxia(bodies.load[i], p))
        elif dose > 0:
            dose = dose * math.exp(-DT / p.recovery_time) if dose > 1e-6 else 0.0
        else:
            continue
        injuries.dose[i] = dose
        harm = (
            int(dose >= p.winded_dose)
            + int(dose >= p.minor_injury_dose)
            + int(dose >= p.severe_injury_dose)
        )
        injuries.harm[i] = max(harm, injuries.harm[i]) if injuries.harm[i] > Harm.WINDED else harm
        if dose >= 1:
            die(persons, bodies, minds, injuries, i)
