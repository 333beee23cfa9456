"""Bringing people into the world: their rows, their traits and their entities."""

import math
from collections.abc import Callable

import esper
import numpy as np

from components.body import Bodies, Body, Gait
from components.building import WHEELCHAIR_GAP
from components.columns import NONE, Bools, Floats, Ints
from components.injury import Harm, Injury
from components.layout import Access, Walls
from components.mind import MentalState
from components.people import People
from components.perception import Perception
from components.person import Person
from components.world import World
from levels.placement import Ground, stream
from levels.profiles import Kind, deal
from levels.quantities import Quantity
from systems.kernels import kernel
from systems.spatial.walls import nearest_wall

Draws = Callable[[str], Floats]  # uniform numbers for a purpose, one for each person


def spawn(world: World, crowd: str, ground: Ground, positions: Floats, seed: int) -> None:
    people, table = world.people, ground.table
    count, first = len(positions), len(people)
    people.resize(first + count, len(world.exits), len(world.gates))
    rows = np.arange(first, first + count, dtype=np.int32)

    def draws(purpose: str) -> Floats:
        return stream(seed, ground.name, purpose).random(count)

    if crowd not in world.crowds:
        world.crowds.append(crowd)
    people.persons.crowd[rows] = world.crowds.index(crowd)
    people.persons.key[rows] = stream(seed, ground.name, "key").bit_generator.random_raw(count)

    kinds = deal([share for share, _ in ground.kinds], count, stream(seed, ground.name, "kind"))
    _seat_wheelchairs(world, ground, positions, kinds)
    for n, (_, kind) in enumerate(ground.kinds):
        _give_traits(people, rows, kinds == n, kind, draws)

    bodies = people.bodies
    bodies.floor[rows] = bodies.storey[rows] = ground.floor
    bodies.z[rows] = world.building.floors[ground.floor].elevation
    if table.facing is None:
        bodies.angle[rows] = math.pi * (2 * draws("facing") - 1)
    elif isinstance(table.facing, float):
        bodies.angle[rows] = math.radians(table.facing)
    else:
        offset = np.asarray(table.facing) - positions
        bodies.angle[rows] = np.arctan2(offset[:, 1], offset[:, 0])
    put_down(world, rows, positions)

    minds, fear = people.minds, table.fear.values(draws("fear"))
    minds.fear[rows] = minds.threat[rows] = people.persons.peak_fear[rows] = fear
    minds.premovement[rows] = table.premovement.values(draws("premovement"))
    if table.urge is not None:
        minds.urge[rows] = minds.fixed_urge[rows] = table.urge
    exits = [way_out.id for way_out in world.exits]
    minds.told[rows] = exits.index(table.exit) if table.exit else NONE
    known = {table.exit, *(exits if table.knows is None else table.knows)}
    people.perceptions.knows[rows] = [name in known for name in exits]
    on_foot = Access.STAIRS_AND_LIFTS if table.takes_lifts else Access.STAIRS
    people.routes.access[rows] = np.where(bodies.wheelchair[rows], Access.STEP_FREE, on_foot)

    hurt = rows[np.argsort(draws("injured"))[: math.floor(table.injured * count + 0.5)]]
    people.injuries.harm[hurt], people.injuries.fallen[hurt] = Harm.SEVERE, ~bodies.wheelchair[hurt]

    views = (Person, Body, Gait, Perception, MentalState, Injury)
    for row in rows.tolist():
        esper.create_entity(*(view(people, row) for view in views))


def put_down(world: World, rows: Ints, positions: Floats) -> None:
    bodies, gaits = world.people.bodies, world.people.gaits
    bodies.position[rows] = bodies.previous[rows] = positions
    _square_to_walls(world.layout.walls, world.layout.solid, bodies, rows)
    gaits.stance[rows] = world.people.perceptions.gaze[rows] = angle = bodies.angle[rows]
    gaits.heading[rows] = np.column_stack([np.cos(angle), np.sin(angle)])


def _give_traits(people: People, crowd: Ints, members: Bools, kind: Kind, draws: Draws) -> None:
    profile, bodies, gaits, rows = kind.profile, people.bodies, people.gaits, crowd[members]

    def drawn(trait: str) -> Floats:
        quantity = kind.given.get(trait) or Quantity(*getattr(profile, trait))
        return quantity.values(draws(trait)[members])

    def given(trait: str, otherwise: Floats | float) -> Floats | float:
        """The quick on the level are quick on a slope too."""
        return (
            kind.given[trait].values(draws("speed")[members]) if trait in kind.given else otherwise
        )

    bodies.radius[rows] = radius = drawn("radius")
    bodies.torso[rows], bodies.shoulder[rows] = profile.torso * radius, profile.shoulder * radius
    bodies.mass[rows], bodies.wheelchair[rows] = (
        profile.mass_per_area * radius**2,
        profile.wheelchair,
    )
    gaits.speed[rows] = speed = drawn("speed")
    gaits.run[rows] = np.maximum(given("run_speed", speed * profile.run_factor), speed)
    gaits.down[rows] = given("down_speed", speed * profile.down_factor)
    gaits.up[rows] = given("up_speed", speed * profile.up_factor)
    gaits.ramp[rows] = given("ramp_speed", math.nan)
    gaits.headway[rows], people.injuries.tolerance[rows] = drawn("headway"), drawn("tolerance")
    gaits.standoff[rows] = drawn("standoff")
    for trait in ("expressiveness", "openness", "amplification", "bias"):
        getattr(people.minds, trait)[rows] = drawn(trait)


def _seat_wheelchairs(world: World, ground: Ground, positions: Floats, kinds: Ints) -> None:
    """A wheelchair that was dealt too tight a spot changes places with someone who has room."""
    wheels = np.array([kind.profile.wheelchair for _, kind in ground.kinds])[kinds]
    if wheels.any():
        walls, solid = world.layout.walls, world.layout.solid
        room = [nearest_wall(walls, solid, ground.floor, x, y)[0] for x, y in positions.tolist()]
        tight = np.array(room) < WHEELCHAIR_GAP / 2
        for a, b in zip(
            np.flatnonzero(wheels & tight), np.flatnonzero(~wheels & ~tight), strict=False
        ):
            kinds[[a, b]] = kinds[[b, a]]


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
