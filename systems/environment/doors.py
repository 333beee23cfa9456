"""Doors: a swinging leaf opens only once nobody in its sweep is being pressed against it."""

import numpy as np

from components.building.gates import Gate, Hinged, WaitingToOpen
from components.people.body import Bodies
from components.world import World
from systems.core.system import System
from systems.state_changes.gates import GATE_PARTS, MOVING_GATES, set_shut


class Doors(System):
    """Opens each hinged door that is waiting to open, once no crowd presses on its leaf."""

    runs_only_with = (WaitingToOpen,)
    reads = (*GATE_PARTS, Hinged, Bodies)
    writes = (*MOVING_GATES, WaitingToOpen)

    def process(self, world: World) -> None:
        for entity, door, hinged, _ in world.entities.query(Gate, Hinged, WaitingToOpen):
            if not _is_held_shut(world, door, hinged):
                world.entities.remove(entity, WaitingToOpen)
                set_shut(world, entity, False)


def _is_held_shut(world: World, door: Gate, hinged: Hinged) -> bool:
    """Return whether anyone within the sweep of a door's leaf is pressed hard enough to jam it."""
    bodies, rows = world.people.bodies, world.people.inside()
    rows = rows[(bodies.layer[rows] == door.floor)]
    pressed = bodies.position[rows[bodies.load[rows] > world.parameters.doors.jamming_load]]
    hinge, latch = np.array(door.line)
    side = np.array([hinge[1] - latch[1], latch[0] - hinge[0]])
    side *= np.sign(side @ (np.array(hinged.open_end) - hinge))
    within = np.hypot(*(pressed - hinge).T) < np.linalg.norm(latch - hinge)
    return bool((within & ((pressed - hinge) @ side > 0)).any())
