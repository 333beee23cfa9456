"""Detectors: smoke or heat under the ceiling trips an alarm, or the sprinklers."""

import numpy as np
import shapely

from components.arrays import Ints
from components.building.alarms import Detector, Triggered, Tripped
from components.building.fire import SPRINKLER_DENSITY, suppression_rate
from components.registry import Place
from components.resources.air import AIR_TICKS, Air, Reading
from components.resources.layout import Layout
from components.resources.tick_events import Mark, TickEvents
from components.world import World
from systems.core.system import System
from systems.spatial.air.cells import cells_in
from systems.spatial.air.smoke_visibility import cell_at
from systems.state_changes.alarms import PANEL_PARTS, SIGNALLING, signal_fire

MOUNTING_DEPTH = 0.05  # m below the ceiling at which a detector hangs


class Detectors(System):
    """Trips the alarm or the sprinklers once a detector has sensed smoke or heat."""

    runs_only_with = (Detector,)
    reads = (*PANEL_PARTS, Detector, Layout)
    writes = (*SIGNALLING, Triggered, Tripped, Air)

    def __init__(self) -> None:
        self._sensed_cells: tuple[Ints, Ints] | None = None  # pairs of a detector and a cell

    def process(self, world: World) -> None:
        air, entities, p = world.air, world.entities, world.parameters.smoke
        if air is None or world.tick % AIR_TICKS or not entities.all(Detector, without=Tripped):
            return
        detectors = entities.all(Detector)
        if self._sensed_cells is None:
            watched = [_cells_of(world, air, detector) for detector in detectors]
            counts = [len(cells) for cells in watched]
            self._sensed_cells = (
                np.repeat(np.arange(len(counts), dtype=np.int32), counts),
                np.concatenate(watched),
            )
        which, cell = self._sensed_cells
        by_smoke = np.array([detector.senses == "smoke" for detector in detectors])[which]
        smoky = air.readings[Reading.LAYER_EXTINCTION, cell] >= p.detector_extinction
        hot = air.readings[Reading.LAYER_TEMPERATURE, cell] >= p.detector_temperature
        sensed = np.where(by_smoke, smoky, hot) & (
            air.readings[Reading.DEPTH, cell] > MOUNTING_DEPTH
        )
        for n in np.unique(which[sensed]).tolist():
            if not entities.flags(Detector, Triggered, Tripped)[n]:
                entities.add(entities.nth(Detector, n), Triggered(world.time + detectors[n].delay))
        for n, triggered in enumerate(entities.beside(Detector, Triggered)):
            if triggered and triggered.trips_at <= world.time:
                entities.remove(entities.nth(Detector, n), Triggered)
                entities.add(entities.nth(Detector, n), Tripped())
                _trip(world, air, detectors[n], cell[which == n])


def _cells_of(world: World, air: Air, detector: Detector) -> Ints:
    """Return the cells of the smoke model's grid that a detector senses."""
    cells = cells_in(air.grid, detector.floor, detector.covers)[0]
    if len(cells):
        return cells
    x, y = shapely.get_coordinates(shapely.point_on_surface(detector.covers))[0].tolist()
    cell = cell_at(air.grid, world.layout.walls, world.layout.opaque, detector.floor, x, y)
    return np.array([cell], np.int32)


def _trip(world: World, air: Air, detector: Detector, cells: Ints) -> None:
    """Start the sprinklers or sound the alarm for a detector, and mark that on the timeline."""
    if detector.trips == "sprinklers":
        if isinstance(detector.covers, shapely.Point):
            cells = np.flatnonzero(air.cells.layer == detector.floor).astype(np.int32)
        air.sprinkler_rate[cells] = np.maximum(
            air.sprinkler_rate[cells], suppression_rate(SPRINKLER_DENSITY)
        )
        caption = f"{detector.id} starts the sprinklers"
        world[TickEvents].marks.append(
            Mark(world.tick, "sprinklers", detector.floor, None, caption)
        )
    else:
        smoke = air.readings[Reading.LAYER_EXTINCTION, cells] * air.readings[Reading.DEPTH, cells]
        x, y = air.cells.centre[cells[smoke.argmax()]].tolist()
        caption, voice = f"{detector.id} trips the alarm", detector.trips == "voice"
        signal_fire(world, Place(detector.floor, (x, y)), caption, voice)
