"""Carrying: someone who is helped is held at their helper's side, or behind where it is narrow.

They have no legs of their own to be steered, so a pair passes wherever its helper does, under any
steering model. Others keep clear of them as of anyone, but cannot come between the two.
"""

import math

import numpy as np

from components.aid import Aids, Role
from components.body import Bodies, Gaits
from components.clock import DT
from components.columns import NONE, Bools, Floats, Ints
from components.layout import Walls
from components.world import World
from systems.base import System
from systems.kernels import kernel
from systems.spatial.geometry import clamp, length, wrap
from systems.spatial.walls import cast, is_clear, with_room

BETWEEN = 0.17  # m between their torsos
SWING = 1.6  # rad/s at which they are brought round
UNDER_WAY = 0.4  # m/s: a pair that goes slower hardly changes its hold
DRAW = 0.6  # m/s at which they are drawn in, or let out
AHEAD = 1.2  # m of clear way that walking abreast needs
CROWDED = 1.0  # persons/m², from which they go in file
OFF_WALLS = 0.14  # m


class Carrying(System):
    def process(self, world: World) -> None:
        people, layout = world.people, world.layout
        rows = people.inside()
        rows = rows[people.aids.role[rows] == int(Role.HELPED)]
        if len(rows):
            _carry(
                layout.walls, layout.solid, people.bodies, people.gaits,
                people.perceptions.density, people.aids, rows,
            )  # fmt: skip
            people.minds.exit[rows] = people.minds.exit[people.aids.partner[rows]]
            people.persons.peak_load[rows] = np.maximum(
                people.persons.peak_load[rows], people.bodies.load[rows]
            )


@kernel
def _carry(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    gaits: Gaits,
    density: Floats,
    aids: Aids,
    rows: Ints,
) -> None:
    for i in rows:
        h = aids.partner[i]
        floor, x, y = bodies.floor[h], bodies.position[h, 0], bodies.position[h, 1]
        ex, ey = gaits.heading[h, 0], gaits.heading[h, 1]
        forward, apart = math.atan2(ey, ex), bodies.torso[i] + bodies.torso[h] + BETWEEN
        bearing = math.atan2(aids.hold[i, 1], aids.hold[i, 0])
        side = math.copysign(1.0, wrap(bearing - forward))
        side_x, side_y = -ey * side * apart, ex * side * apart
        abreast = density[h] < CROWDED and bodies.flight[h] == NONE
        abreast = abreast and is_clear(walls, solid, floor, x, y, side_x, side_y, 0.0)
        abreast = abreast and is_clear(
            walls, solid, floor, x + side_x, y + side_y, ex * AHEAD, ey * AHEAD, bodies.radius[i]
        )
        turn = wrap(forward + side * (math.pi / 2 if abreast else math.pi) - bearing)
        going = min(length(bodies.velocity[h, 0], bodies.velocity[h, 1]) / UNDER_WAY, 1.0)
        bearing += clamp(4 * turn, -SWING, SWING) * going**2 * DT
        to_x, to_y, far = (
            math.cos(bearing),
            math.sin(bearing),
            length(aids.hold[i, 0], aids.hold[i, 1]),
        )
        far += clamp(apart - far, -DRAW * DT, DRAW * DT)
        far = min(far, max(cast(walls, solid, floor, x, y, to_x, to_y, far + 1.0) - 0.05, 0.01))
        aids.hold[i, 0], aids.hold[i, 1] = far * to_x, far * to_y
        new_x, new_y, _ = with_room(walls, solid, floor, x + far * to_x, y + far * to_y, OFF_WALLS)
        bodies.position[i, 0], bodies.position[i, 1] = new_x, new_y
        bodies.velocity[i, 0], bodies.velocity[i, 1] = bodies.velocity[h, 0], bodies.velocity[h, 1]
        bodies.floor[i], bodies.storey[i], bodies.flight[i] = (
            floor,
            bodies.storey[h],
            bodies.flight[h],
        )
        bodies.z[i], bodies.load[i] = bodies.z[h], bodies.load[h]
        bodies.jolt[i, 0] = bodies.jolt[i, 1] = 0.0
        gaits.heading[i, 0], gaits.heading[i, 1] = ex, ey
