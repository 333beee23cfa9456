"""Building a level's world, as it is before the first tick."""

from copy import copy
from dataclasses import replace

import numpy as np

from components.building.alarms import AlarmState
from components.building.exits import Exit
from components.building.gates import Gate, shut_gates
from components.building.signs import Sign
from components.parameters import Parameters
from components.parameters.physics import UNLIMITED_MOTOR
from components.parameters.tunable import with_constants
from components.people.behaviour import Behaviour
from components.people.belief import COMPASS, DOSES
from components.people.rare_states import OnDuty
from components.people.tables import People
from components.people.tasks import TaskLog
from components.resources.assigned_routes import AssignedRoutes
from components.resources.contagion import DisputedExits, DistantCrowd
from components.resources.decision_log import DecisionLog
from components.resources.names import Names
from components.resources.queues import Queues
from components.resources.sounds import Sounds
from components.resources.tick_events import TickEvents
from components.world import World
from evacgame.simulation.spawning.arrivals import spawn_stream
from evacgame.simulation.spawning.fire_setup import start_air
from evacgame.simulation.spawning.people import spawn
from levels import limits
from levels.loading.level import Level, as_input_error
from levels.population.placement import place_people
from systems.physics.dynamics import PhysicsState
from systems.physics.pymunk_space.space import Space
from systems.spatial.layout import build_layout
from systems.spatial.openings.capacities import find_passages, with_capacities
from systems.spatial.openings.dead_ends import mark_only_ways
from systems.state_changes.gates import update_gate_effects
from systems.state_changes.wayfinding import visibility_map_of


def build_world(level: Level, seed: int, custom_behaviours: list[str]) -> World:
    """Create a level's entities, resources and people."""
    site, model = level.site, level.table.model
    parameters = _parameters_of(level)
    bundles = with_capacities(site.building, site.entities, parameters.doors)
    passages = find_passages(site.building, site.entities)[: limits.PASSAGES]
    exits, gates = site.entities.count(Exit), site.entities.count(Gate) + len(passages)
    people = People(exits, gates)
    people.resize(
        0,
        behaviours=len(Behaviour) + len(custom_behaviours),
        options=len(site.exit_ids) + len(COMPASS) * any(floor.outdoors for floor in site.floors),
        doses=DOSES * (model.contagion == "epidemic"),
        signs=site.entities.count(Sign),
    )
    world = World(site.building, parameters, people)
    # Every run of a level starts from the same components, so each needs copies.
    bundles = mark_only_ways(site.building, [*bundles, *passages])
    world.entities.create(map(copy, bundle) for bundle in bundles)
    for resource in (
        build_layout(site.building, world.entities),
        Names(custom_behaviours),
        Queues.empty(exits + gates),
        AssignedRoutes(),
        Sounds(),
        AlarmState(),
        TaskLog(),
        DisputedExits(),
        DistantCrowd(),
        DecisionLog(),
        TickEvents(),
    ):
        world.add(resource)
    update_gate_effects(world)
    with as_input_error(level.source):
        placed = place_people(level.crowds, seed, {})
    for crowd, positions in zip(level.crowds, placed, strict=True):
        spawn(world, crowd.name, crowd, positions, seed)
    if level.fds_results:
        start_air(world, level)
    for crowd in level.streams:
        spawn_stream(world, crowd, seed)
    if world.entities.count(OnDuty) or not people.perceptions.knows_exit.all():
        visibility_map_of(world)  # Someone may have to search, and building it would stall the run.
    world.add(PhysicsState(Space(world), np.array(shut_gates(world.entities))))
    world.entities.last_of_level = world.entities.last
    return world


def _parameters_of(level: Level) -> Parameters:
    model = level.table.model
    parameters = with_constants(Parameters(), model.constants)
    if model.contagion == "none":
        parameters = with_constants(parameters, {"contagion": {"scream_rate": 0.0}})
    if model.steering != "anticipation":
        parameters = replace(parameters, motor=UNLIMITED_MOTOR)
    return parameters
