"""Counting the people who pass each door, gap and stair."""

from components.arrays import NONE, Ints
from components.building.openings import OPENING_PARTS, Openings, openings_of
from components.people.body import Bodies
from components.people.person import Outcome, Persons
from components.people.route_choice import RouteChoices
from components.resources.layout import Layout, Walls
from components.resources.queues import Queues
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.spatial.geometry import crossing, length
from systems.spatial.openings.tracing import opening_of
from systems.spatial.walls import walls_near


class Crossings(System):
    """Notes each person who has just stepped through a door or passage."""

    reads = (*OPENING_PARTS, Bodies, Layout)
    writes = (RouteChoices.last_crossed, RouteChoices.via_crossed, RouteChoices.via_strayed, Queues)

    def process(self, world: World) -> None:
        people = world.people
        _count_crossings(
            world.layout.walls, openings_of(world.entities), people.persons, people.bodies,
            people.route_choices, world[Queues].passed,
        )  # fmt: skip


@kernel
def _count_crossings(
    walls: Walls,
    openings: Openings,
    persons: Persons,
    bodies: Bodies,
    choices: RouteChoices,
    passed: Ints,
) -> None:
    """Count this tick's crossings. Someone who is jostled to and fro in a doorway counts once."""
    for i in range(len(persons.outcome)):
        if persons.outcome[i] != Outcome.INSIDE:
            continue
        x, y = bodies.previous_position[i, 0], bodies.previous_position[i, 1]
        dx, dy = bodies.position[i, 0] - x, bodies.position[i, 1] - y
        for s in walls_near(walls, bodies.layer[i], x, y):
            opening = opening_of(walls, openings, s)
            if opening == NONE:
                continue
            step, gate = length(dx, dy), opening - openings.first_gate
            if step > 0 and 0 <= crossing(walls.segment, s, x, y, dx / step, dy / step) <= step:
                passed[opening] += gate != choices.last_crossed[i]
                choices.via_strayed[i] |= gate != choices.last_crossed[i]
                choices.last_crossed[i] = gate
                choices.via_crossed[i] |= gate == choices.via_gate[i]
