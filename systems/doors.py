"""Doors: a swinging leaf opens only once nobody in its sweep is being pressed against it."""

import numpy as np

from components.building import Door
from components.world import World
from systems.base import System
from systems.spatial.layout import follow_gates


class Doors(System):
    def process(self, world: World) -> None:
        for index in world.layout.leaves:
            door = world.gates[index]
            if isinstance(door, Door) and door.opening and not _held_shut(world, door):
                door.opening = door.shut = False
                follow_gates(world.layout, world.gates, world.exits)


def _held_shut(world: World, door: Door) -> bool:
    bodies, rows = world.people.bodies, world.people.inside()
    rows = rows[(bodies.floor[rows] == door.floor)]
    pressed = bodies.position[rows[bodies.load[rows] > world.parameters.doors.pressing]]
    hinge, latch = np.array(door.line)
    side = np.array([hinge[1] - latch[1], latch[0] - hinge[0]])
    side *= np.sign(side @ (np.array(door.leaf) - hinge))
    within = np.hypot(*(pressed - hinge).T) < np.linalg.norm(latch - hinge)
    return bool((within & ((pressed - hinge) @ side > 0)).any())
