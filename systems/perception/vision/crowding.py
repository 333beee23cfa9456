"""Measuring occupancy and crowd pressure round each person."""

import math

from components.arrays import NONE, Bools, Ints
from components.clock import MIND_TICKS
from components.people.body import Bodies
from components.people.perception import MAX_NEIGHBOURS, Perceptions
from components.resources.layout import Walls
from systems.core.kernels import kernel
from systems.core.thinking_turns import has_nth_turn
from systems.spatial.geometry import length
from systems.spatial.walls import cast_ray

OCCUPANCY_RADIUS = 1.5  # m within which occupancy is counted
AREA_RAYS = 8  # rays that measure the free floor within OCCUPANCY_RADIUS
MEASURE_TICKS = 4 * MIND_TICKS  # ticks between measurements of one person's surroundings
PRESSURE_RADIUS = 1.0  # m: the R of Helbing's Gaussian, for crowd pressure


@kernel
def measure_crowding(
    walls: Walls, opaque: Bools, bodies: Bodies, senses: Perceptions, rows: Ints, tick: int
) -> None:
    """Update the occupancy and crowd pressure round each person.

    Occupancy is people per m² of floor in sight. Nothing needs these at once, so they are
    allowed to lag a little.
    """
    for i in rows:
        if not has_nth_turn(i, tick, MEASURE_TICKS) and tick >= MIND_TICKS:
            continue
        layer, x, y = bodies.layer[i], bodies.position[i, 0], bodies.position[i, 1]
        mean_x, mean_y = bodies.velocity[i, 0], bodies.velocity[i, 1]
        weights, mean_square, count, radius = 1.0, mean_x**2 + mean_y**2, 1.0, OCCUPANCY_RADIUS
        for at, j in enumerate(senses.neighbours[i]):
            if j == NONE:
                break
            distance = length(bodies.position[j, 0] - x, bodies.position[j, 1] - y)
            weight = math.exp(-((distance / PRESSURE_RADIUS) ** 2))
            vx, vy = bodies.velocity[j, 0], bodies.velocity[j, 1]
            weights, mean_x, mean_y = weights + weight, mean_x + weight * vx, mean_y + weight * vy
            mean_square += weight * (vx * vx + vy * vy)
            if distance < OCCUPANCY_RADIUS:
                count += 1.0
                if at == MAX_NEIGHBOURS - 1:  # the list is full, so count only as far as it goes
                    count, radius = count - 0.5, distance
        area = 0.0
        for ray in range(AREA_RAYS):
            bearing = math.tau * (ray + tick // MEASURE_TICKS % 2 / 2 + 0.25) / AREA_RAYS
            free = cast_ray(
                walls, opaque, layer, x, y, math.cos(bearing), math.sin(bearing), radius
            )
            area += math.pi * free**2 / AREA_RAYS
        share = 1.0 if tick < MIND_TICKS else 0.5
        senses.occupancy[i] += share * (count / max(area, 0.3) - senses.occupancy[i])
        variance = max(mean_square / weights - (mean_x**2 + mean_y**2) / weights**2, 0.0)
        pressure = senses.occupancy[i] * variance
        senses.pressure[i] = max(senses.pressure[i] + share * (pressure - senses.pressure[i]), 1e-9)
