"""Passing between floors and stairs, and finding the height and slope underfoot."""

import numpy as np

from components.arrays import NONE, Floats, Ints
from components.building.floors import PORTAL_INSET
from components.people.body import Bodies
from components.people.route import LOST, Routes
from components.resources.layout import Flights, Layout, Portals
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.spatial.geometry import clamp, left_normal, leftwards, length, towards


class Stairs(System):
    """Moves people between floors and stairs, and finds the height and the slope underfoot."""

    reads = (Layout,)
    writes = (
        Bodies.layer, Bodies.floor, Bodies.flight, Bodies.z, Routes.waypoint, Routes.corner,
        Routes.lane_offset,
    )  # fmt: skip

    def process(self, world: World) -> None:
        if world.building.stairs:
            people, layout = world.people, world.layout
            rows = people.inside()
            elevation = np.array([layer.elevation for layer in world.building.floors])
            _cross_portals(layout.portals, people.bodies, people.routes, rows)
            _find_footing(layout.flights, elevation, people.bodies, people.routes, rows)


@kernel
def _far_from(segments: Floats, s: int, x: float, y: float, reach: float) -> bool:
    """Return whether a point is beyond `reach` of a segment's bounding box, as most people are."""
    x1, y1, x2, y2 = segments[s, 0] - x, segments[s, 1] - y, segments[s, 2] - x, segments[s, 3] - y
    return bool(max(min(x1, x2), min(y1, y2), -max(x1, x2), -max(y1, y2)) > reach)


@kernel
def _cross_portals(portals: Portals, bodies: Bodies, routes: Routes, rows: Ints) -> None:
    """Move each person who has stepped across a stair's end onto the floor or stair beyond."""
    for i in rows:
        x, y, layer = bodies.position[i, 0], bodies.position[i, 1], bodies.layer[i]
        for s in range(portals.start[layer], portals.start[layer + 1]):
            if _far_from(portals.segment, s, x, y, 3 * PORTAL_INSET):
                continue
            dx, dy = towards(portals.segment, s, x, y)
            past = -leftwards(portals.segment, s, dx, dy)
            # Squarely past it: someone beside the stair is nearest to one of the portal's ends.
            if 0 < past < 2 * PORTAL_INSET and length(dx, dy) < past + 1e-6:
                bodies.layer[i] = portals.beyond[s]
                routes.waypoint[i], routes.corner[i], routes.lane_offset[i] = LOST, NONE, 0.0
                break


@kernel
def _find_footing(
    flights: Flights, elevation: Floats, bodies: Bodies, routes: Routes, rows: Ints
) -> None:
    """Set each person's flight of stairs, height and floor from where they stand.

    On a landing, a body keeps the height of the end of the flight that it has just left.
    """
    line = flights.segment
    for i in rows:
        layer, bodies.flight[i] = bodies.layer[i], NONE
        between_floors = layer >= len(elevation)
        if not between_floors and not routes.in_lift[i]:
            bodies.floor[i], bodies.z[i] = layer, elevation[layer]
        for f in range(flights.start[layer], flights.start[layer + 1]):
            reach = flights.half_width[f] + 2 * PORTAL_INSET
            if _far_from(line, f, bodies.position[i, 0], bodies.position[i, 1], reach):
                continue
            dx, dy = bodies.position[i, 0] - line[f, 0], bodies.position[i, 1] - line[f, 1]
            left_x, left_y = left_normal(line, f)
            along, aside = dx * left_y - dy * left_x, dx * left_x + dy * left_y
            run = length(line[f, 2] - line[f, 0], line[f, 3] - line[f, 1])
            if abs(aside) <= flights.half_width[f] and -PORTAL_INSET < along < run + PORTAL_INSET:
                bodies.flight[i] = f if 0 <= along <= run else NONE
                rise = flights.z[f, 1] - flights.z[f, 0]
                bodies.z[i] = flights.z[f, 0] + clamp(along / run, 0.0, 1.0) * rise
                if between_floors:  # all of a half landing counts as one floor, from either side
                    past = clamp(along, 0.0, run) > flights.halfway[f] + 1e-6
                    bodies.floor[i] = flights.storeys[f, int(past)]
