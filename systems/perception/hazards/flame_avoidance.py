"""Steering round flames that lie on a person's way, with no change of route."""

import math

from components.arrays import Bools, Floats
from components.resources.air import Grid, Reading
from components.resources.layout import Walls
from systems.core.kernels import kernel
from systems.spatial.air.smoke_visibility import cell_near
from systems.spatial.geometry import length, rotate
from systems.spatial.walls import can_walk, is_clear

TURN_STEP = 0.45  # rad between the headings that are tried
PROBE_LENGTH = 2.5  # m ahead that each heading is checked for heat
MIN_AIM_DISTANCE = 1.0  # m from a person's aim, within which a turn would only circle it
MAX_SIDESTEP = 6.0  # m that someone would step to pass a fire


@kernel
def _max_flux_along(
    grid: Grid, readings: Floats, layer: int, x: float, y: float, dx: float, dy: float
) -> float:
    """Return the greatest heat flux from flames, in kW/m², along the offset (dx, dy)."""
    flux = 0.0
    for n in range(1, 4):
        cell = cell_near(grid, layer, x + dx * n / 3, y + dy * n / 3)
        flux = max(flux, readings[Reading.FLAME_FLUX.value, cell])
    return flux


@kernel
def choose_swerve(
    grid: Grid, readings: Floats, walls: Walls, blocks: Bools, layer: int,
    x: float, y: float, dx: float, dy: float, last_swerve: float, flux_limit: float,
) -> float:  # fmt: skip
    """Return the least turn from the direction (dx, dy), in rad, that keeps the heat bearable.

    The side of the last swerve is tried first. If no turn is bearable, the coolest is returned.
    Someone who is being scorched will turn right round.
    """
    distance = length(dx, dy)
    scorched = readings[Reading.FLAME_FLUX.value, cell_near(grid, layer, x, y)] > flux_limit
    if distance < 1e-6 or (distance < MIN_AIM_DISTANCE and not scorched):
        return 0.0
    best, least_flux, reach = 0.0, math.inf, min(PROBE_LENGTH, distance + 0.5)
    for n in range(15 if scorched else 7):
        swerve = math.copysign(TURN_STEP * ((n + 1) // 2), last_swerve) * (1 if n % 2 else -1)
        ex, ey = rotate(dx * reach / distance, dy * reach / distance, swerve)
        flux = _max_flux_along(grid, readings, layer, x, y, ex, ey)
        if flux < 0.8 * least_flux and (
            n == 0 or can_walk(walls, blocks, layer, x, y, ex / 2, ey / 2)
        ):
            best, least_flux = swerve, flux
            if flux <= flux_limit:
                break
    return float(best)


@kernel
def min_flux_beside(
    grid: Grid, readings: Floats, walls: Walls, blocks: Bools, layer: int,
    x: float, y: float, ex: float, ey: float, room: float,
) -> float:  # fmt: skip
    """Return the least flux from flames at a point, or beside it on a route that runs along e.

    `room` is how many metres someone could stray from the route there, and still rejoin it.
    """
    least = readings[Reading.FLAME_FLUX.value, cell_near(grid, layer, x, y)]
    for side in (-0.5, 0.5):
        for n in range(1, int(2 * min(room, MAX_SIDESTEP)) + 1):
            dx, dy = -ey * side * n, ex * side * n
            if not is_clear(walls, blocks, layer, x, y, dx, dy, 0.1):
                break
            least = min(
                least, readings[Reading.FLAME_FLUX.value, cell_near(grid, layer, x + dx, y + dy)]
            )
    return float(least)
