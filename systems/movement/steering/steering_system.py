"""The steering system, which sets free speeds and then calls the level's steering model."""

import math
from collections.abc import Callable

from components.arrays import NONE, Ints
from components.parameters.health import DoseParameters
from components.parameters.movement import FootingParameters
from components.people.belief import Beliefs
from components.people.body import Bodies, Gaits
from components.people.exposure import Exposures
from components.people.group import Groups
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Injuries
from components.people.mind import Minds
from components.people.perception import Perceptions
from components.people.procedure import Procedures
from components.people.route import Routes
from components.people.route_choice import RouteChoices
from components.people.visits import Visits
from components.resources.air import Air
from components.resources.layout import Flights, Layout
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.movement.steering.free_speed import limit_free_speed, set_free_speeds
from systems.movement.steering.paper_models.field_of_desire import steer_by_field_of_desire
from systems.movement.steering.paper_models.optimal_steps import steer_by_optimal_steps
from systems.movement.steering.paper_models.social_force import steer_by_social_force
from systems.movement.steering.walking import walk

MODELS: dict[str, Callable[[World, Ints], None]] = {
    "anticipation": walk,
    "social-force": steer_by_social_force,
    "optimal-steps": steer_by_optimal_steps,
    "field-of-desire": steer_by_field_of_desire,
}


class Steering(System):
    """Works out each person's desired velocity, push and angle, by the level's steering model."""

    reads = (
        Bodies,
        Perceptions,
        Minds,
        Routes,
        Injuries,
        Groups,
        Beliefs,
        Exposures,
        Air,
        Layout,
        RouteChoices,
        HelpingStates,
        Procedures,
        Visits.pace,
    )
    writes = (Gaits,)

    def __init__(self, model: str) -> None:
        self._steer = MODELS[model]

    def process(self, world: World) -> None:
        people, rows = world.people, world.people.inside()
        count = _prepare_walkers(
            world.layout.flights, people.bodies, people.gaits, people.perceptions, people.minds,
            people.routes, people.injuries, people.groups, people.beliefs, people.helping,
            people.procedures, people.visits, people.exposures, rows, world.parameters.footing,
            world.parameters.dose,
        )  # fmt: skip
        self._steer(world, rows[:count])


@kernel
def _prepare_walkers(
    flights: Flights,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    injuries: Injuries,
    groups: Groups,
    beliefs: Beliefs,
    helping: HelpingStates,
    procedures: Procedures,
    visits: Visits,
    exposures: Exposures,
    rows: Ints,
    footing: FootingParameters,
    dose: DoseParameters,
) -> int:
    """Set free speeds, move to the front of `rows` those who steer themselves, and count them.

    Sleepers and people in need stay where they are, and others steer those who are moved.
    """
    set_free_speeds(
        flights, bodies, gaits, minds, routes, injuries, groups.speed_limit,
        beliefs.flight_intention, rows, footing,
    )  # fmt: skip
    count = 0
    for i in rows:
        stroll, extinction = visits.pace[i], exposures.extinction[i]
        limit_free_speed(gaits, routes, procedures.pace[i], stroll, extinction, i, dose)
        if helping.role[i] == HelpingRole.HELPED or procedures.led_by[i] != NONE:
            continue
        if (senses.asleep[i] or procedures.need[i] > 0) and procedures.pace[i] == 0:
            gaits.desired_velocity[i, 0] = gaits.desired_velocity[i, 1] = 0.0
            gaits.rank[i] = math.inf
        else:
            rows[count] = i
            count += 1
    return count
