"""The system by which a barrier gives way under a crowd."""

import numpy as np
import shapely

from components.arrays import Floats, Ints
from components.building.gates import Gate, Shut, Strength
from components.clock import MIND_TICKS
from components.people.body import Bodies
from components.people.injury import Injuries
from components.resources.tick_events import Mark, TickEvents
from components.world import World
from systems.core.system import System
from systems.state_changes.gates import GATE_PARTS, MOVING_GATES, set_shut

TOUCHING_GAP = 0.03  # m between a body and a barrier, within which it bears on it
RATED_LENGTH = 1.0  # m of a barrier that its strength is given for


class BarrierFailure(System):
    """Takes away a barrier whose load is too great. Those who leant on it fall."""

    runs_only_with = (Strength,)
    reads = (*GATE_PARTS, Strength, Bodies)
    writes = (*MOVING_GATES, Injuries.fallen, Injuries.rise_at, TickEvents)

    def process(self, world: World) -> None:
        if world.tick % MIND_TICKS:
            return
        people, rows = world.people, world.people.inside()
        rows = rows[people.bodies.load[rows] > 0]
        for entity, gate, strength in world.entities.query(Gate, Strength):
            if not world.entities.has(entity, Shut):
                continue
            touching, along = _touching(people.bodies, gate, rows)
            shares_metre = (
                np.abs(along[:, None] - along - RATED_LENGTH / 2 + 1e-6) <= RATED_LENGTH / 2
            )
            loads = people.bodies.load[touching] @ shares_metre
            if loads.max(initial=0) > strength.fails_at:
                set_shut(world, entity, False)
                falling = touching[~people.bodies.wheelchair[touching]]
                people.injuries.fallen[falling] = True
                people.injuries.rise_at[falling] = (
                    world.time + world.parameters.injury.min_rise_time
                )
                x, y = people.bodies.position[touching[loads.argmax()]].tolist()
                mark = Mark(world.tick, "collapse", gate.floor, (x, y), f"{gate.id} gives way")
                world[TickEvents].marks.append(mark)


def _touching(bodies: Bodies, gate: Gate, rows: Ints) -> tuple[Ints, Floats]:
    """Return those of some people who touch a barrier, and how far along it each is."""
    rows, line = rows[bodies.layer[rows] == gate.floor], shapely.LineString(gate.line)
    points = shapely.points(bodies.position[rows])
    touches = shapely.distance(points, line) < bodies.torso_radius[rows] + TOUCHING_GAP
    return rows[touches], np.asarray(shapely.line_locate_point(line, points[touches]))
