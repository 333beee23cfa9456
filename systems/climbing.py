"""Climbing: passing between floors and stairs, and what is underfoot."""

import numpy as np

from components.body import Bodies
from components.building import SEAM
from components.columns import NONE, Floats, Ints
from components.layout import Flights, Seams
from components.route import LOST, Routes
from components.world import World
from systems.base import System
from systems.kernels import kernel
from systems.spatial.geometry import clamp, left_normal, leftwards, length, towards


class Climbing(System):
    def __init__(self, world: World) -> None:
        self._elevation = np.array([floor.elevation for floor in world.building.floors])

    def process(self, world: World) -> None:
        if world.building.stairs:
            people, layout = world.people, world.layout
            rows = people.inside()
            _cross_seams(layout.seams, people.bodies, people.routes, rows)
            _find_footing(layout.flights, self._elevation, people.bodies, people.routes, rows)


@kernel
def _far_from(segments: Floats, s: int, x: float, y: float, reach: float) -> bool:
    """A quick look at its box, since nearly everyone is."""
    x1, y1, x2, y2 = segments[s, 0] - x, segments[s, 1] - y, segments[s, 2] - x, segments[s, 3] - y
    return bool(max(min(x1, x2), min(y1, y2), -max(x1, x2), -max(y1, y2)) > reach)


@kernel
def _cross_seams(seams: Seams, bodies: Bodies, routes: Routes, rows: Ints) -> None:
    for i in rows:
        x, y, floor = bodies.position[i, 0], bodies.position[i, 1], bodies.floor[i]
        for s in range(seams.start[floor], seams.start[floor + 1]):
            if _far_from(seams.segment, s, x, y, 3 * SEAM):
                continue
            dx, dy = towards(seams.segment, s, x, y)
            past = -leftwards(seams.segment, s, dx, dy)
            # Squarely past it: someone beside the stair is nearest to one of the seam's ends.
            if 0 < past < 2 * SEAM and length(dx, dy) < past + 1e-6:
                bodies.floor[i] = seams.beyond[s]
                routes.waypoint[i], routes.corner[i], routes.lane[i] = LOST, NONE, 0.0
                break


@kernel
def _find_footing(
    flights: Flights, elevation: Floats, bodies: Bodies, routes: Routes, rows: Ints
) -> None:
    """On a landing, a body keeps the height of the flight's end that it has just left."""
    line = flights.segment
    for i in rows:
        floor, bodies.flight[i] = bodies.floor[i], NONE
        between_floors = floor >= len(elevation)
        if not between_floors and not routes.riding[i]:
            bodies.storey[i], bodies.z[i] = floor, elevation[floor]
        for f in range(flights.start[floor], flights.start[floor + 1]):
            reach = flights.half_width[f] + 2 * SEAM
            if _far_from(line, f, bodies.position[i, 0], bodies.position[i, 1], reach):
                continue
            dx, dy = bodies.position[i, 0] - line[f, 0], bodies.position[i, 1] - line[f, 1]
            left_x, left_y = left_normal(line, f)
            along, aside = dx * left_y - dy * left_x, dx * left_x + dy * left_y
            run = length(line[f, 2] - line[f, 0], line[f, 3] - line[f, 1])
            if abs(aside) <= flights.half_width[f] and -SEAM < along < run + SEAM:
                bodies.flight[i] = f if 0 <= along <= run else NONE
                rise = flights.z[f, 1] - flights.z[f, 0]
                bodies.z[i] = flights.z[f, 0] + clamp(along / run, 0.0, 1.0) * rise
                if between_floors:  # all of a half landing counts as one floor, from either side
                    past = clamp(along, 0.0, run) > flights.halfway[f] + 1e-6
                    bodies.storey[i] = flights.storeys[f, int(past)]
