"""Fleeing outdoors with no order to leave: people stand or run, whichever they most intend.

This follows section 7 of the paper on ASCRIBE, the contagion model.
"""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.parameters.social import OptionParameters
from components.people.behaviour import Behaviour
from components.people.belief import COMPASS, STAND, Beliefs
from components.people.body import Bodies
from components.people.helping import HelpingRole
from components.people.mind import Activity
from components.people.perception import Cue
from components.resources.layout import Walls
from components.world import World
from systems.core.kernels import kernel
from systems.decision.route_assignment import stand_still
from systems.spatial.walls import cast_ray


def goes_by_intention(world: World, rows: Ints) -> Bools:
    """Return whether each person is outdoors with no exit or casualty to make for."""
    people = world.people
    senses, role = people.perceptions, people.helping.role[rows]
    outdoors = np.array([layer.outdoors for layer in world.building.layers])
    free = outdoors[people.bodies.layer[rows]] & people.minds.repertoire[rows, Behaviour.FLEE]
    free &= ~senses.means_to_leave[rows] & (senses.cue[rows] != int(Cue.ARRIVAL))
    return np.asarray(
        free & (role != int(HelpingRole.SEEKING)) & (role != int(HelpingRole.HELPING))
    )


def flee(world: World, rows: Ints) -> Ints:
    """Make people run or stand as they intend, and return those who have started or stopped."""
    people, layout, p = world.people, world.layout, world.parameters.options
    minds, beliefs = people.minds, people.beliefs
    rows = rows[people.perceptions.alerted_at[rows] <= world.time]
    _choose_directions(
        layout.walls, layout.solid, people.bodies, people.gaits.blocked_time, beliefs, rows, p
    )
    leader = people.groups.leader[rows]
    led = (leader != NONE) & (beliefs.flight_direction[leader] != NONE)
    for column in (beliefs.flight_direction, beliefs.flight_intention):
        column[rows[led]] = column[leader[led]]
    runs = beliefs.flight_direction[rows] != STAND
    changed = runs != (minds.behaviour[rows] == int(Behaviour.FLEE))
    stand_still(world, rows[runs], Activity.FLEEING)
    stand_still(world, rows[~runs], Activity.PREPARING)
    minds.behaviour[rows] = np.where(runs, Behaviour.FLEE, Behaviour.NOTHING)
    minds.decision_subject[rows], minds.decide_at[rows] = beliefs.flight_direction[rows], world.time
    people.persons.started[rows[runs]] = np.fmin(people.persons.started[rows[runs]], world.time)
    return np.asarray(rows[changed])


@kernel
def _choose_directions(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    blocked_time: Floats,
    beliefs: Beliefs,
    rows: Ints,
    p: OptionParameters,
) -> None:
    """Give each person their most intended direction that no wall or standing crowd obstructs."""
    first = beliefs.intention.shape[1] - len(COMPASS)
    for i in rows:
        layer = bodies.layer[i]
        x = bodies.position[i, 0]
        y = bodies.position[i, 1]
        previous = beliefs.flight_direction[i]
        best = STAND
        best_score = beliefs.intention[i, first + STAND] + p.switch_margin * (previous == STAND)
        for d in range(1, len(COMPASS)):
            score = beliefs.intention[i, first + d] + p.switch_margin * (d == previous)
            bearing = (d - 1) * math.pi / 4
            if score > best_score and (blocked_time[i] < p.max_blocked_time or d != previous):
                room = p.min_clearance * (0.5 if d == previous else 1.0)
                if (
                    cast_ray(walls, solid, layer, x, y, math.cos(bearing), math.sin(bearing), room)
                    >= room
                ):
                    best, best_score = d, score
        beliefs.flight_direction[i] = best
        beliefs.flight_intention[i] = beliefs.intention[i, first + best]
