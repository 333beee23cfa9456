"""Rebuilding the state that a checkpoint leaves out, because it follows from the rest."""

from itertools import groupby

from components.building.exits import Exit
from components.building.fire import FireSource, Ignition
from components.building.gates import Gate, Passage
from components.building.signs import Sign
from components.building.venues import area_goal_count
from components.people.belief import blocked_claim
from components.resources.air import Air
from components.resources.contagion import DisputedExits
from components.resources.queues import Queues
from components.resources.wayfinding import VisibilityMap
from components.world import World
from evacgame.simulation.spawning.fire_setup import add_ignition_seat, build_air
from levels import limits
from levels.loading.level import Level
from systems.spatial.layout import index_gates
from systems.spatial.routing.distance_fields import add_point_goals, drop_fields
from systems.state_changes.gates import update_gate_effects
from systems.state_changes.wayfinding import visibility_map_of


def rebuild_derived_state(world: World, level: Level, resources: list[str]) -> None:
    """Rebuild the route data, the smoke model and the arrays' shapes from the restored entities.

    `resources` names those that the saved run had, some of which are made only when needed.
    """
    entities, layout = world.entities, world.layout
    too_many_gates = entities.count(Gate) > limits.ALL_GATES
    if too_many_gates or entities.count(Exit) != len(level.site.exit_ids):
        raise ValueError("it has gates or exits that no command could have added")
    added = [pair for pair in entities.by_entity(Gate).items() if pair[0] > entities.last_of_level]
    for are_passages, group in groupby(added, lambda pair: entities.has(pair[0], Passage)):
        index_gates(layout, [gate for _, gate in group], can_shut=not are_passages)
    update_gate_effects(world)
    world[Queues].extend_to(entities.count(Exit) + entities.count(Gate))
    # Assigned routes give a run its first few point goals as it is built.
    built = len(layout.goals.layer) - area_goal_count(entities)
    layout.point_goals, spots = layout.point_goals[:built], layout.point_goals[built:]
    if len(layout.point_goals) < built:
        raise ValueError("it lacks the goals of the level's assigned routes")
    add_point_goals(layout, spots)
    drop_fields(layout)
    layout.plan_index = {plan: n for n, plan in enumerate(layout.plans)}
    world.people.resize(
        len(world.people),
        gates=entities.count(Gate),
        signs=entities.count(Sign),
        claims=blocked_claim(len(world[DisputedExits].exits)),
    )
    if Air.__name__ in resources:
        air = world.air or build_air(world, level)
        for _, source, ignition in entities.query(FireSource, Ignition):
            add_ignition_seat(world, air, source, ignition)
    if VisibilityMap.__name__ in resources:
        visibility_map_of(world)
