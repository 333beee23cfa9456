"""Bringing people into the world: their rows, their traits and their entities."""

import math

import esper
import numpy as np

from components.body import Bodies, Body, Gait
from components.columns import NONE, Bools, Floats, Ints
from components.layout import Walls
from components.mind import MentalState
from components.perception import Perception
from components.person import Person
from components.profiles import PROFILES, Range
from components.world import World
from levels.placement import Ground, stream
from levels.quantities import Quantity
from systems.kernels import kernel
from systems.spatial.walls import nearest_wall


def spawn(world: World, crowd: str, ground: Ground, positions: Floats, seed: int) -> None:
    people, table, profile = world.people, ground.table, PROFILES[ground.table.profile]
    count, first = len(positions), len(people)
    people.resize(first + count, len(world.exits), len(world.gates))
    rows = np.arange(first, first + count, dtype=np.int32)

    def draw(purpose: str, spread: Quantity | Range) -> Floats:
        quantity = spread if isinstance(spread, Quantity) else Quantity(*spread)
        return quantity.values(stream(seed, ground.name, purpose).random(count))

    if crowd not in world.crowds:
        world.crowds.append(crowd)
    people.persons.crowd[rows] = world.crowds.index(crowd)
    people.persons.key[rows] = stream(seed, ground.name, "key").bit_generator.random_raw(count)

    bodies, radius = people.bodies, draw("radius", profile.radius)
    bodies.floor[rows] = ground.floor
    bodies.position[rows] = bodies.previous[rows] = positions
    bodies.radius[rows], bodies.mass[rows] = radius, profile.mass_per_area * radius**2
    bodies.torso[rows], bodies.shoulder[rows] = profile.torso * radius, profile.shoulder * radius
    if table.facing is None:
        bodies.angle[rows] = draw("facing", (-math.pi, math.pi))
    elif isinstance(table.facing, float):
        bodies.angle[rows] = math.radians(table.facing)
    else:
        offset = np.asarray(table.facing) - positions
        bodies.angle[rows] = np.arctan2(offset[:, 1], offset[:, 0])
    _square_to_walls(world.layout.walls, world.layout.solid, bodies, rows)

    gaits, angle = people.gaits, bodies.angle[rows]
    gaits.speed[rows] = draw("speed", table.speed or profile.speed)
    gaits.run[rows] = gaits.speed[rows] * profile.run_factor
    gaits.headway[rows] = draw("headway", profile.headway)
    gaits.stance[rows] = people.perceptions.gaze[rows] = angle
    gaits.heading[rows] = np.column_stack([np.cos(angle), np.sin(angle)])

    minds = people.minds
    minds.fear[rows] = minds.threat[rows] = people.persons.peak_fear[rows] = draw(
        "fear", table.fear
    )
    minds.premovement[rows] = draw("premovement", table.premovement)
    for trait in ("expressiveness", "openness", "amplification", "bias"):
        getattr(minds, trait)[rows] = draw(trait, getattr(profile, trait))
    if table.urge is not None:
        minds.urge[rows] = minds.fixed_urge[rows] = table.urge
    exits = [way_out.id for way_out in world.exits]
    minds.told[rows] = exits.index(table.exit) if table.exit else NONE
    known = {table.exit, *(exits if table.knows is None else table.knows)}
    people.perceptions.knows[rows] = [name in known for name in exits]

    for row in rows.tolist():
        esper.create_entity(
            *(view(people, row) for view in (Person, Body, Gait, Perception, MentalState))
        )


@kernel
def _square_to_walls(walls: Walls, solid: Bools, bodies: Bodies, rows: Ints) -> None:
    """Whoever has a shoulder in a wall turns to face it, or away from it."""
    for i in rows:
        x, y, angle = bodies.position[i, 0], bodies.position[i, 1], bodies.angle[i]
        gap, away_x, away_y = nearest_wall(walls, solid, bodies.floor[i], x, y)
        side_on = abs(math.cos(angle) * away_y - math.sin(angle) * away_x)
        if gap < bodies.shoulder[i] + side_on * (bodies.radius[i] - bodies.shoulder[i]):
            towards = math.cos(angle) * away_x + math.sin(angle) * away_y < 0
            bodies.angle[i] = math.atan2(away_y, away_x) + (math.pi if towards else 0.0)
