"""Injury: load that winds, injures and asphyxiates; blasts; falling, and getting up."""

import math

import numpy as np

from components.aid import Role
from components.body import Bodies
from components.clock import DT
from components.columns import NONE, Bools, Ints
from components.injury import Harm, Injuries
from components.layout import Flights
from components.mind import Minds
from components.parameters import InjuryParameters
from components.perception import Perceptions
from components.person import Outcome, Persons
from components.sound import Blast
from components.world import World
from systems.base import System
from systems.draws import Purpose, uniform
from systems.kernels import kernel
from systems.spatial.geometry import clamp, length
from systems.spatial.walls import is_clear

GRAVITY = 9.81  # m/s²
HEAP = 3  # fallen people close by, who leave no floor to fall on
STILL = 0.1  # m/s


class Injury(System):
    def process(self, world: World) -> None:
        people, p = world.people, world.parameters.injury
        persons, bodies, injuries = people.persons, people.bodies, people.injuries
        rows, minds = people.inside(), people.minds
        while world.blasts:
            _blast(world, world.blasts.pop(0), rows)
        own_feet = rows[people.aids.role[rows] != int(Role.HELPED)]
        covered, heaped = np.zeros((2, len(people)), np.bool_)
        injuries.trodden[:] = injuries.underfoot[:] = 0.0
        if injuries.fallen.any():
            _tread(bodies, people.perceptions, minds, injuries, own_feet, p, covered, heaped)
        flights, tick = world.layout.flights, world.tick
        _fall_and_rise(
            flights, persons, bodies, minds, injuries, covered, heaped, own_feet, tick, p
        )
        _bear_loads(persons, bodies, minds, injuries, rows, p)


def _blast(world: World, blast: Blast, rows: Ints) -> None:
    """It injures and fells those whom no wall shields. It kills nobody."""
    people, layout, (x, y) = world.people, world.layout, blast.where
    bodies, injuries = people.bodies, people.injuries
    far = np.hypot(*(bodies.position[rows] - blast.where).T)
    near = (bodies.storey[rows] == blast.floor) & (far <= 2 * blast.radius)
    for i, distance in zip(rows[near].tolist(), far[near].tolist(), strict=True):
        dx, dy = bodies.position[i] - (x, y)
        if is_clear(layout.walls, layout.opaque, blast.floor, x, y, dx, dy, 0.0):
            harm = Harm.SEVERE if distance <= blast.radius else Harm.MINOR
            injuries.harm[i] = max(injuries.harm[i], harm)
            injuries.fallen[i] = not bodies.wheelchair[i] and people.aids.role[i] != Role.HELPED
            injuries.rise_at[i] = world.time + world.parameters.injury.getting_up


@kernel
def time_to_asphyxia(load: float, p: InjuryParameters) -> float:
    return float(p.fatal_time * (p.fatal_load / load) ** p.exponent)


@kernel
def _heedless(bodies: Bodies, minds: Minds, i: int, p: InjuryParameters) -> float:
    """0 for someone who picks their steps, 1 for someone too desperate or too pressed to."""
    return float(max(minds.urge[i] ** 2, clamp(2 * bodies.load[i] / p.driven - 1, 0.0, 1.0)))


@kernel
def _tread(
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    injuries: Injuries,
    rows: Ints,
    p: InjuryParameters,
    covered: Bools,
    heaped: Bools,
) -> None:
    """Find the fallen who have no room to rise, and the upright who have none to fall."""
    for i in rows:
        beneath = 0
        for j in senses.near[i]:
            if j == NONE or not injuries.fallen[j]:
                continue
            dx = bodies.position[j, 0] - bodies.position[i, 0]
            dy = bodies.position[j, 1] - bodies.position[i, 1]
            over = clamp(2 - 2 * length(dx, dy) / p.lying, 0.0, 1.0)
            beneath += length(dx, dy) < 2 * p.lying
            heaped[i] = beneath >= HEAP
            weight = over * bodies.mass[i] * GRAVITY
            if not injuries.fallen[i]:
                heedless = _heedless(bodies, minds, i, p)
                injuries.underfoot[i] = max(injuries.underfoot[i], over)
                injuries.trodden[j] += weight * p.treading * heedless
                # Someone at ease who merely stands close moves off for them.
                moving = length(bodies.velocity[i, 0], bodies.velocity[i, 1]) > STILL
                covered[j] |= length(dx, dy) < p.room_to_rise and (moving or heedless > 0)
            elif injuries.rise_at[i] > injuries.rise_at[j]:  # fallen later, and so on top
                injuries.trodden[j] += weight / 2


@kernel
def _fall_and_rise(
    flights: Flights,
    persons: Persons,
    bodies: Bodies,
    minds: Minds,
    injuries: Injuries,
    covered: Bools,
    heaped: Bools,
    rows: Ints,
    tick: int,
    p: InjuryParameters,
) -> None:
    for i in rows:
        key, disabled = persons.key[i], injuries.harm[i] == Harm.SEVERE
        if injuries.fallen[i]:
            injuries.fallen[i] = disabled or covered[i] or tick * DT < injuries.rise_at[i]
        elif not bodies.wheelchair[i]:
            on_steps = bodies.flight[i] != NONE and flights.steps[bodies.flight[i]]
            balance = p.knock_down * (p.on_steps if on_steps else 1.0)
            step = length(bodies.velocity[i, 0], bodies.velocity[i, 1]) * DT
            risk = p.tripping * step * injuries.underfoot[i] * _heedless(bodies, minds, i, p)
            trips = risk > 0 and not heaped[i] and uniform(key, Purpose.TRIP, tick) < risk
            collapses = disabled and bodies.load[i] < p.driven  # a press holds them upright
            if collapses or trips or length(bodies.jolt[i, 0], bodies.jolt[i, 1]) > balance:
                lying = p.getting_up * (1 + uniform(key, Purpose.GET_UP, tick))
                injuries.fallen[i], injuries.rise_at[i] = True, tick * DT + lying


@kernel
def _bear_loads(
    persons: Persons,
    bodies: Bodies,
    minds: Minds,
    injuries: Injuries,
    rows: Ints,
    p: InjuryParameters,
) -> None:
    for i in rows:
        dose = injuries.dose[i]
        if bodies.load[i] > p.tolerable:
            dose += DT / (injuries.tolerance[i] * time_to_asphyxia(bodies.load[i], p))
        elif dose > 0:
            dose = dose * math.exp(-DT / p.recovery) if dose > 1e-6 else 0.0
        else:
            continue
        injuries.dose[i] = dose
        harm = int(dose >= p.winded) + int(dose >= p.minor) + int(dose >= p.severe)
        injuries.harm[i] = max(harm, injuries.harm[i]) if injuries.harm[i] > Harm.WINDED else harm
        if dose >= 1:
            persons.outcome[i], injuries.fallen[i] = Outcome.DEAD.value, True
            bodies.velocity[i, 0] = bodies.velocity[i, 1] = bodies.load[i] = 0.0
            minds.expressiveness[i] = 0.0
