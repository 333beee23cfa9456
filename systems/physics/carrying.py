"""Carrying: a casualty is held at their helper's side, or behind where the way is narrow.

The casualty is not steered, so a pair passes wherever its helper does, under any steering model.
Other people keep clear of the casualty as of anyone, but cannot come between the two.
"""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.clock import DT
from components.people.body import Bodies, Gaits
from components.people.helping import HelpingStates
from components.people.mind import Minds
from components.people.perception import Perceptions
from components.people.person import Outcome, Persons
from components.people.rare_states import Carried
from components.resources.layout import Layout, Walls
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.spatial.geometry import clamp, length, wrap
from systems.spatial.walls import cast_ray, is_clear, push_clear_of_walls

TORSO_GAP = 0.17  # m between the torsos of a helper and a casualty
MAX_SWING_RATE = 1.6  # rad/s at which a casualty is brought round their helper
FULL_SWING_SPEED = 0.4  # m/s: a pair that goes slower than this hardly changes its hold
MAX_PULL_SPEED = 0.6  # m/s at which a casualty is drawn in or let out
CLEAR_AHEAD = 1.2  # m of clear way that a pair needs to walk abreast
SINGLE_FILE_DENSITY = 1.0  # persons/m² from which a pair goes in single file
WALL_CLEARANCE = 0.14  # m that a casualty's centre is kept from walls


class Carrying(System):
    """Moves each casualty who is being helped along with their helper."""

    reads = (Perceptions, HelpingStates, Layout)
    writes = (
        Carried, Persons.peak_load, Gaits.heading, Minds.exit, Bodies.position, Bodies.velocity,
        Bodies.layer, Bodies.floor, Bodies.flight, Bodies.z, Bodies.load, Bodies.jolt,
    )  # fmt: skip

    def process(self, world: World) -> None:
        if not (carried := world.people_with(Carried)):
            return
        people, layout = world.people, world.layout
        persons, rows = people.persons, np.fromiter(carried, np.int32)
        if not len(rows := rows[persons.outcome[rows] == int(Outcome.INSIDE)]):
            return
        holds = [carried[row] for row in rows.tolist()]
        offsets = np.array([hold.offset for hold in holds])
        _carry(
            layout.walls, layout.solid, people.bodies, people.gaits, people.perceptions.density,
            people.helping, rows, offsets,
        )  # fmt: skip
        for hold, (dx, dy) in zip(holds, offsets.tolist(), strict=True):
            hold.offset = dx, dy
        people.minds.exit[rows] = people.minds.exit[people.helping.partner[rows]]
        persons.peak_load[rows] = np.maximum(persons.peak_load[rows], people.bodies.load[rows])


@kernel
def _carry(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    gaits: Gaits,
    density: Floats,
    helping: HelpingStates,
    rows: Ints,
    offsets: Floats,
) -> None:
    """Update each casualty's offset from their helper, and put their body there."""
    for n, i in enumerate(rows):
        helper = helping.partner[i]
        layer, x, y = bodies.layer[helper], bodies.position[helper, 0], bodies.position[helper, 1]
        ex, ey = gaits.heading[helper, 0], gaits.heading[helper, 1]
        forward, apart = (
            math.atan2(ey, ex),
            bodies.torso_radius[i] + bodies.torso_radius[helper] + TORSO_GAP,
        )
        bearing = math.atan2(offsets[n, 1], offsets[n, 0])
        side = math.copysign(1.0, wrap(bearing - forward))
        side_x, side_y = -ey * side * apart, ex * side * apart
        abreast = density[helper] < SINGLE_FILE_DENSITY and bodies.flight[helper] == NONE
        abreast = abreast and is_clear(walls, solid, layer, x, y, side_x, side_y, 0.0)
        abreast = abreast and is_clear(
            walls,
            solid,
            layer,
            x + side_x,
            y + side_y,
            ex * CLEAR_AHEAD,
            ey * CLEAR_AHEAD,
            bodies.radius[i],
        )
        turn = wrap(forward + side * (math.pi / 2 if abreast else math.pi) - bearing)
        speed_share = min(
            length(bodies.velocity[helper, 0], bodies.velocity[helper, 1]) / FULL_SWING_SPEED, 1.0
        )
        bearing += clamp(4 * turn, -MAX_SWING_RATE, MAX_SWING_RATE) * speed_share**2 * DT
        to_x, to_y, far = (
            math.cos(bearing),
            math.sin(bearing),
            length(offsets[n, 0], offsets[n, 1]),
        )
        far += clamp(apart - far, -MAX_PULL_SPEED * DT, MAX_PULL_SPEED * DT)
        far = min(far, max(cast_ray(walls, solid, layer, x, y, to_x, to_y, far + 1.0) - 0.05, 0.01))
        offsets[n, 0], offsets[n, 1] = far * to_x, far * to_y
        new_x, new_y, _ = push_clear_of_walls(
            walls, solid, layer, x + far * to_x, y + far * to_y, WALL_CLEARANCE
        )
        bodies.position[i, 0], bodies.position[i, 1] = new_x, new_y
        bodies.velocity[i, 0], bodies.velocity[i, 1] = (
            bodies.velocity[helper, 0],
            bodies.velocity[helper, 1],
        )
        bodies.layer[i], bodies.floor[i], bodies.flight[i] = (
            layer,
            bodies.floor[helper],
            bodies.flight[helper],
        )
        bodies.z[i], bodies.load[i] = bodies.z[helper], bodies.load[helper]
        bodies.jolt[i, 0] = bodies.jolt[i, 1] = 0.0
        gaits.heading[i, 0], gaits.heading[i, 1] = ex, ey
