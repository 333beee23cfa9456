"""The steering system, which sets free speeds and then calls the level's steering model."""

import math
from collections.abc import Callable

from components.arrays import NONE, Floats, Ints
from components.parameters.health import DoseParameters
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
from components.resources.layout import Layout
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
        flights, p = world.layout.flights, world.parameters.footing
        bodies, gaits, injuries = people.bodies, people.gaits, people.injuries
        minds, routes, limit = people.minds, people.routes, people.groups.speed_limit
        intention = people.beliefs.flight_intention
        set_free_speeds(flights, bodies, gaits, minds, routes, injuries, limit, intention, rows, p)
        count = _keep_walkers(
            gaits, people.perceptions, routes, people.helping, people.procedures,
            people.visits.pace, people.exposures.extinction, rows, world.parameters.dose,
        )  # fmt: skip
        self._steer(world, rows[:count])


@kernel
def _keep_walkers(
    gaits: Gaits,
    senses: Perceptions,
    routes: Routes,
    helping: HelpingStates,
    procedures: Procedures,
    stroll: Floats,
    extinction: Floats,
    rows: Ints,
    p: DoseParameters,
) -> int:
    """Limit free speeds, move to the front of `rows` those who steer themselves, and count them.

    Sleepers and people in need stay where they are, and others steer those who are moved.
    """
    count = 0
    for i in rows:
        limit_free_speed(gaits, routes, procedures.pace[i], stroll[i], extinction[i], i, p)
        if helping.role[i] == HelpingRole.HELPED or procedures.led_by[i] != NONE:
            continue
        if (senses.asleep[i] or procedures.need[i] > 0) and procedures.pace[i] == 0:
            gaits.desired_velocity[i, 0] = gaits.desired_velocity[i, 1] = 0.0
            gaits.rank[i] = math.inf
        else:
            rows[count] = i
            count += 1
    return count
