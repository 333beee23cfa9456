"""Fire: how it grows, spreads and dies, and what it gives off. docs/fire.md has the model."""

import math

import numpy as np

from components.arrays import Bools, Floats, Ints
from components.clock import DT, TICKS_PER_SECOND
from components.parameters.environment import FireParameters
from components.resources.air import (
    AIR_TICKS,
    DENSITY,
    KELVIN,
    OXYGEN,
    SPECIFIC_HEAT,
    Air,
    Content,
    Grid,
    Reading,
    Seats,
)
from components.resources.layout import Layout, Walls
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.spatial.air.smoke_visibility import cell_near
from systems.spatial.walls import is_clear

STEP = AIR_TICKS * DT  # s between updates of the fires
OXYGEN_BY_MASS = 0.232  # the share of air's mass that is oxygen
MIN_FLUX = 0.05  # kW/m² below which radiant heat is ignored
MIN_FLAME_DISTANCE = 0.5  # m: no body is closer than this to the middle of a flame
FLAME_SPREAD_DISTANCE = 1.6  # m within which flame creeps from one seat of fire to another
MIN_OUTPUT_SHARE = 1e-3  # the share of its heat release rate at which a fire is out


class FireGrowth(System):
    """Grows and spreads each fire, and works out the smoke and radiant heat that it gives off."""

    reads = (Layout,)
    writes = (Air,)

    def __init__(self, smokes: bool) -> None:
        self._makes_smoke = smokes  # False if an FDS calculation gives the smoke

    def process(self, world: World) -> None:
        air, p, layout = world.air, world.parameters.fire, world.layout
        if air is None or not len(air.seats.cell):
            return
        if world.tick % AIR_TICKS == 2:
            _spread_flames(air, p)
            _update_heat_release(air, p)
            if self._makes_smoke:
                _emit_smoke(air, p)
        if world.tick % TICKS_PER_SECOND == 3:
            flame_flux = air.readings[int(Reading.FLAME_FLUX)]
            flame_flux[:] = 0.0
            counted = np.full(len(flame_flux), -1, np.int32)
            _add_flame_flux(
                air.grid,
                air.cells.centre,
                layout.walls,
                layout.opaque,
                air.seats,
                p.radiative_fraction,
                counted,
                flame_flux,
            )


def entrainment_rate(
    heat_release: Floats, diameter: Floats, height: Floats, radiative_fraction: float
) -> Floats:
    """Return the kg/s of air that a fire's plume has drawn in by a height (Heskestad 1984).

    The heat release rate is in kW, and the diameter and the height are in metres.
    """
    convected, scale = (1 - radiative_fraction) * heat_release, heat_release**0.4
    flame = np.maximum(0.235 * scale - 1.02 * diameter, 0.3)
    origin = np.minimum(0.083 * scale - 1.02 * diameter, flame / 2)
    rise = np.maximum(height, flame) - origin
    above = 0.071 * np.cbrt(convected) * rise ** (5 / 3) + 0.0019 * convected
    return np.asarray(above * np.minimum(height / flame, 1.0))


def _spread_flames(air: Air, p: FireParameters) -> None:
    """Bring unlit patches of fuel nearer ignition, by flame spread, radiant heat or flashover."""
    seats, (first, second, distance) = air.seats, air.contacts
    waiting = (
        (seats.ignition_progress < 1)
        & (seats.spread > 0)
        & (air.sprinkler_rate[seats.cell] + seats.decay_rate == 0)
    )
    if not waiting.any():
        return
    live = np.flatnonzero(
        waiting[second] & (seats.heat_release[first] > 0) & (seats.decay_rate[first] == 0)
    )
    first, second, distance = first[live], second[live], distance[live]
    # A combustible ignites its neighbours at its stated speed of spread, and not by radiation.
    flux = (
        (seats.spread[first] == 0)
        * p.radiative_fraction
        * seats.heat_release[first]
        / (4 * math.pi * distance**2)
    )
    rate = np.maximum(
        (distance < FLAME_SPREAD_DISTANCE) * seats.spread[second] / distance,
        (flux > p.ignition_flux) / p.ignition_time,
    )
    overhead = air.readings[Reading.FLUX, seats.cell] - air.readings[Reading.FLAME_FLUX, seats.cell]
    hot = air.readings[Reading.LAYER_TEMPERATURE, seats.cell] > p.flashover_temperature
    ignition_rate = (waiting & ((overhead > p.ignition_flux) | hot)) / p.ignition_time
    np.maximum.at(ignition_rate, second, rate)
    seats.ignition_progress[:] += ignition_rate * STEP


def _update_heat_release(air: Air, p: FireParameters) -> None:
    """Grow or decay the heat release rate of each burning patch, up to its whole fire's peak."""
    seats = air.seats
    decay_rate = np.maximum(
        seats.decay_rate, (seats.age >= p.suppression_delay) * air.sprinkler_rate[seats.cell]
    )
    seats.decay_rate[:] = np.maximum(decay_rate, (seats.age >= seats.burns_for) / p.burnout_time)
    alight = seats.ignition_progress >= 1
    seats.age[alight & (seats.decay_rate == 0)] += STEP
    seats.output_share[:] *= np.exp(-seats.decay_rate * STEP) * (
        seats.output_share > MIN_OUTPUT_SHARE
    )
    unsuppressed = np.minimum(seats.growth * seats.age**2, seats.max_heat_release)
    total = np.bincount(seats.source, unsuppressed * (seats.decay_rate < 1 / p.burnout_time))
    capped = np.minimum(air.sources.peak / np.maximum(total, 1e-9), 1.0)
    seats.heat_release[:] = unsuppressed * seats.output_share * capped[seats.source]


def _emit_smoke(air: Air, p: FireParameters) -> None:
    """Work out the smoke, heat and gases that the fires add to each cell in a second.

    Each fire source makes one plume, under the mean of the smoke layer over its burning patches. A
    fire that is short of oxygen releases less heat, and yields more CO.
    """
    seats, sources, cells = air.seats, air.sources, air.cells
    seat, cell, share = air.plumes
    source, weight = seats.source[seat], seats.heat_release[seat] * share
    heat_release = np.bincount(source, weight).astype(float)
    weight /= np.maximum(heat_release, 1e-9)[source]
    contents = air.contents[cell]
    spent = contents[:, Content.SPENT_OXYGEN] / np.maximum(
        OXYGEN_BY_MASS * contents[:, Content.MASS], 1e-9
    )
    oxygen = OXYGEN * (1 - np.bincount(source, weight * spent))
    volume = (
        contents[:, Content.MASS] + contents[:, Content.HEAT] / (SPECIFIC_HEAT * KELVIN)
    ) / DENSITY
    clear = np.maximum(cells.height[cell] - volume / cells.area[cell], 0.0)
    headroom = np.bincount(source, weight * clear)
    base = np.maximum(
        heat_release / p.heat_release_per_area,
        np.bincount(seats.source, seats.area * (seats.heat_release > 0)),
    )
    fresh = entrainment_rate(
        heat_release, np.sqrt(4 * base / math.pi), headroom.astype(float), p.radiative_fraction
    )

    vitiation = np.clip(
        (p.vitiated_oxygen - oxygen) / (p.vitiated_oxygen - p.limiting_oxygen), 0.0, 1.0
    )
    supported = (
        p.max_oxygen_use * OXYGEN_BY_MASS * p.heat_per_oxygen * fresh
        + (1 - vitiation) * heat_release
    )
    burning = np.minimum(heat_release, supported)
    seats.heat_release[:] *= (burning / np.maximum(heat_release, 1e-9))[seats.source]
    fuel, max_co = (
        burning / sources.heat,
        np.minimum(p.vitiated_co_factor * sources.co, p.max_co_yield),
    )
    emitted = np.empty((len(heat_release), len(Content)))
    emitted[:, Content.MASS], emitted[:, Content.HEAT] = (
        fresh + fuel,
        (1 - p.radiative_fraction) * burning,
    )
    emitted[:, Content.SOOT], emitted[:, Content.CO2] = fuel * sources.soot, fuel * sources.co2
    emitted[:, Content.CO] = fuel * (sources.co + vitiation * np.maximum(max_co - sources.co, 0.0))
    emitted[:, Content.SPENT_OXYGEN] = burning / p.heat_per_oxygen
    air.inflow[cell] = 0.0
    np.add.at(air.inflow, cell, weight[:, None] * emitted[source])


@kernel
def _add_flame_flux(
    grid: Grid,
    centre: Floats,
    walls: Walls,
    opaque: Bools,
    seats: Seats,
    radiative_fraction: float,
    counted: Ints,
    flame_flux: Floats,
) -> None:
    """Add to each cell the radiant heat flux from flames.

    Each burning patch is a point source, which walls and shut doors screen.
    """
    step = 2 * grid.pixel
    for s in range(len(seats.cell)):
        strength, layer = radiative_fraction * seats.heat_release[s] / (4 * math.pi), seats.layer[s]
        x, y = seats.position[s, 0], seats.position[s, 1]
        reach = int(min(math.sqrt(strength / MIN_FLUX), 20.0) / step) + 1 if strength > 0 else -1
        for row in range(-reach, reach + 1):
            for column in range(-reach, reach + 1):
                c = cell_near(grid, layer, x + column * step, y + row * step)
                if c < len(centre) and counted[c] != s:
                    counted[c] = s
                    dx, dy = centre[c, 0] - x, centre[c, 1] - y
                    flux = strength / max(dx * dx + dy * dy, MIN_FLAME_DISTANCE**2)
                    if flux > MIN_FLUX and is_clear(walls, opaque, layer, x, y, dx, dy, 0.0):
                        flame_flux[c] += flux
