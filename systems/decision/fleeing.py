"""In the open, with no order to leave: stand, or run the way most intended (ASCRIBE 7)."""

import math

import numpy as np

from components.aid import Role
from components.behaviour import Behaviour
from components.belief import COMPASS, STAND, Beliefs
from components.body import Bodies
from components.columns import NONE, Bools, Floats, Ints
from components.layout import Walls
from components.mind import Activity
from components.parameters import OptionParameters
from components.perception import Cue
from components.world import World
from systems.decision.going import stand
from systems.kernels import kernel
from systems.spatial.walls import cast


def unled(world: World, rows: Ints) -> Bools:
    """Who goes by intention alone."""
    people = world.people
    senses, role = people.perceptions, people.aids.role[rows]
    outdoors = np.array([layer.outdoors for layer in world.building.layers])
    free = outdoors[people.bodies.floor[rows]] & people.minds.repertoire[rows, Behaviour.FLEE]
    free &= ~senses.ordered[rows] & (senses.cue[rows] != int(Cue.ARRIVAL))
    return np.asarray(free & (role != int(Role.SEEKING)) & (role != int(Role.HELPING)))


def flee(world: World, rows: Ints) -> Ints:
    """Returns those who have begun to run, or have stopped."""
    people, layout, p = world.people, world.layout, world.parameters.options
    minds, beliefs = people.minds, people.beliefs
    rows = rows[people.perceptions.noticed[rows] <= world.time]
    _pick(layout.walls, layout.solid, people.bodies, people.gaits.held, beliefs, rows, p)
    leader = people.groups.leader[rows]
    led = (leader != NONE) & (beliefs.direction[leader] != NONE)
    for column in (beliefs.direction, beliefs.resolve):
        column[rows[led]] = column[leader[led]]
    runs = beliefs.direction[rows] != STAND
    changed = runs != (minds.behaviour[rows] == int(Behaviour.FLEE))
    stand(world, rows[runs], Activity.FLEEING)
    stand(world, rows[~runs], Activity.PREPARING)
    minds.behaviour[rows] = np.where(runs, Behaviour.FLEE, Behaviour.NOTHING)
    minds.subject[rows], minds.rethink[rows] = beliefs.direction[rows], world.time
    people.persons.started[rows[runs]] = np.fmin(people.persons.started[rows[runs]], world.time)
    return np.asarray(rows[changed])


@kernel
def _pick(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    held: Floats,
    beliefs: Beliefs,
    rows: Ints,
    p: OptionParameters,
) -> None:
    """The highest intention that nothing obstructs: no wall, and no crowd that will not move."""
    first = beliefs.intention.shape[1] - len(COMPASS)
    for i in rows:
        floor, x, y, was = (
            bodies.floor[i],
            bodies.position[i, 0],
            bodies.position[i, 1],
            beliefs.direction[i],
        )
        best, most = STAND, beliefs.intention[i, first + STAND] + p.commitment * (was == STAND)
        for d in range(1, len(COMPASS)):
            worth, bearing = (
                beliefs.intention[i, first + d] + p.commitment * (d == was),
                (d - 1) * math.pi / 4,
            )
            if worth > most and (held[i] < p.blocked_after or d != was):
                room = p.obstructed * (0.5 if d == was else 1.0)
                if (
                    cast(walls, solid, floor, x, y, math.cos(bearing), math.sin(bearing), room)
                    >= room
                ):
                    best, most = d, worth
        beliefs.direction[i], beliefs.resolve[i] = best, beliefs.intention[i, first + best]
