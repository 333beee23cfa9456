"""The handlers of commands about fire, sprinklers and staged smoke."""

import numpy as np

from components.arrays import Ints, Point
from components.building.fire import REFERENCE_HEAT_RELEASE, FireSource, Ignition, suppression_rate
from components.resources.air import Air, Reading, clean_air
from evacgame.simulation.commands.registry import Caption, Context, handles
from evacgame.simulation.spawning.fire_setup import add_ignition_seat, cell_containing, start_air
from levels.geometry.fire_features import nearest_open_point
from levels.schema.events import ExtinguishEvent, FireEvent, SmokeEvent, SprinklersEvent
from systems.spatial.air.cells import cells_in

INSTANT_GROWTH = 1e12  # kW/s², for a fire that starts at its peak


@handles("fire")
def start_fire(context: Context, command: FireEvent) -> Caption:
    assert command.id is not None
    world, floor, air = context.world, context.floor, _air_for(context, command.where)
    spot = nearest_open_point(world.building.floors[floor], command.where, ())
    fuel = context.level.site.fuels[command.fuel]
    source = FireSource(command.id, floor, fuel, command.peak, command.burns_for)
    growth = REFERENCE_HEAT_RELEASE / command.growth**2 if command.growth else INSTANT_GROWTH
    ignition = Ignition(spot, cell_containing(world, air, world.layout.opaque, floor, spot), growth)
    world.entities.create([(source, ignition)])
    add_ignition_seat(world, air, source, ignition)
    return Caption("Fire", spot)


@handles("extinguish")
def extinguish(context: Context, command: ExtinguishEvent) -> Caption:
    world, seats = context.world, _air_for(context, command.where).seats
    hit = (seats.layer == context.floor) | (command.floor is None and command.where is None)
    if command.target is not None:
        named = [source.id == command.target for source in world.entities.all(FireSource)]
        hit = np.array(named, np.bool_)[seats.source]
    elif command.where is not None:
        hit &= np.linalg.norm(seats.position - command.where, axis=1) <= command.radius
    # What has not caught is soaked too, or its neighbours would light it as they died.
    seats.decay_rate[hit] = 1 / world.parameters.fire.extinguishing_time
    was_alight = (seats.ignition_progress[hit] >= 1).any()
    return Caption("Fire put out" if was_alight else "No fire there", command.where)


@handles("sprinklers")
def start_sprinklers(context: Context, command: SprinklersEvent) -> Caption:
    air = _air_for(context, None)
    air.sprinkler_rate[_cells_covered(context, air, command)] = suppression_rate(command.density)
    return Caption("Sprinklers")


@handles("smoke")
def stage_smoke(context: Context, command: SmokeEvent) -> Caption:
    """Hold the air in an area at the conditions that the command gives."""
    air = _air_for(context, None)
    cells = _cells_covered(context, air, command)
    fixed = clean_air(len(cells))
    fixed[[Reading.EXTINCTION, Reading.LAYER_EXTINCTION]] = command.extinction
    fixed[[Reading.TEMPERATURE, Reading.LAYER_TEMPERATURE]] = command.temperature
    for gas in ("co", "co2", "o2", "hcn", "nox", "flux"):
        fixed[Reading[gas.upper()]] = getattr(command, gas)
    fixed[Reading.DEPTH] = air.cells.height[cells] * (command.extinction > 0)
    air.is_staged[cells], air.staged[:, cells] = True, fixed
    return Caption("Smoke")


def _air_for(context: Context, near: Point | None) -> Air:
    """Return the model of smoke and heat, starting it if this is the run's first fire command."""
    return context.world.air or start_air(context.world, context.level, context.floor, near)


def _cells_covered(context: Context, air: Air, command: SprinklersEvent | SmokeEvent) -> Ints:
    """Return the smoke model's cells in a command's area, or else its floor, or else all cells."""
    if command.area is not None:
        return cells_in(air.grid, context.floor, command.area)[0]
    covered = (air.cells.layer == context.floor) | (command.floor is None)
    return np.flatnonzero(covered).astype(np.int32)
