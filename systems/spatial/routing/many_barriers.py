"""Routes for people who know of many barriers that were put up during the run.

No two such people know of the same barriers, and each set would need a distance field of its own.
So their plans avoid only the barriers that would otherwise be in their way. The route is the same,
and many people share its plan. Someone whom the crowd carries to a barrier that their plan leaves
out notices it afresh.
"""

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.building.floors import CLEARANCE
from components.people.route import AT_GOAL, LOST
from components.resources.layout import FIRST_GATE, DistanceFields, Outlines, Walls, Waypoints
from components.world import World
from systems.core.kernels import kernel
from systems.spatial.routing.distance_fields import find_ways, straight_to_goal
from systems.spatial.walls import blocking_segment, push_clear_of_walls

FEW_BARRIERS = 8  # A plan avoids all of so few, whether or not they are in the way.


def has_many_barriers(world: World) -> bool:
    return len(world.layout.new_barriers) > FEW_BARRIERS


def barriers_to_leave_out(world: World, shut: Bools) -> Bools:
    """Return, by segment's owner, the barriers that each person's plan may leave out at first."""
    left_out, new = np.zeros_like(shut), [*world.layout.new_barriers]
    left_out[:, new] = shut[:, new]
    left_out[left_out.sum(axis=1) <= FEW_BARRIERS] = False
    return np.pad(left_out, ((0, 0), (FIRST_GATE, 0)))


def find_barriers_on_routes(world: World, rows: Ints, plans: Ints, left_out: Bools) -> Bools:
    """Clear in `left_out` each barrier that lies across a person's route. Return who met any."""
    layout, bodies, met = world.layout, world.people.bodies, np.zeros(len(rows), np.bool_)
    layers, positions = bodies.layer[rows], bodies.position[rows]
    slots, first, _ = find_ways(layout, plans, layers, positions)
    _walk_routes(
        layout.waypoints, layout.walls, layout.goals, layout.fields, slots, first, layers,
        positions, left_out, met,
    )  # fmt: skip
    return met


@kernel
def _walk_routes(
    graph: Waypoints,
    walls: Walls,
    goals: Outlines,
    fields: DistanceFields,
    slots: Ints,
    first: Ints,
    layers: Ints,
    positions: Floats,
    left_out: Bools,
    met: Bools,
) -> None:
    for n, slot in enumerate(slots):
        blocks, layer, k = fields.blocks[slot], layers[n], first[n]
        x, y = positions[n, 0], positions[n, 1]
        x, y, _ = push_clear_of_walls(walls, blocks, layer, x, y, CLEARANCE + 1e-3)
        while k != LOST:
            if k == AT_GOAL:
                _, dx, dy = straight_to_goal(walls, goals, blocks, fields.goal[slot], layer, x, y)
            else:
                dx, dy = graph.position[k, 0] - x, graph.position[k, 1] - y
            while k == AT_GOAL or graph.layer[k] == layer:
                s = blocking_segment(walls, left_out[n], layer, x, y, dx, dy, CLEARANCE, NONE)
                if s == NONE:
                    break
                left_out[n, walls.owner[s]], met[n] = False, True
            if k == AT_GOAL:
                break
            x, y, layer, k = x + dx, y + dy, graph.layer[k], fields.next_waypoint[slot, k]
