"""Finding the parts of each floor where no alarm is heard or no sign is seen, on a grid."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Bools, Floats
from components.building.signs import Sign
from components.parameters import Parameters
from components.people.perception import Cue
from components.people.tables import People
from components.resources.sounds import Sound
from levels.geometry.site import Site
from levels.schema import LevelTable
from levels.schema.events import AlarmEvent
from levels.schema.shapes import overlap
from systems.perception.hearing.acoustics import sound_levels
from systems.perception.vision.wayfinding import MIN_READING_COSINE
from systems.spatial.layout import build_layout

MIN_CELL_SIZE = 0.5  # m
MAX_CELLS = 5000  # on one floor; a larger floor gets larger cells
EXIT_SIGHT_RANGE = 30.0  # m within which a visible exit or stair needs no sign


def _sample_grid(area: Geometry) -> tuple[Floats, float]:
    """Return the points of a grid that lie inside an area, and their spacing in metres."""
    left, bottom, right, top = shapely.bounds(area).tolist()
    step = max(
        MIN_CELL_SIZE,
        math.sqrt(max(shapely.area(area), (right - left) * (top - bottom) / 50) / MAX_CELLS),
    )
    x, y = np.meshgrid(np.arange(left + 0.02, right, step), np.arange(bottom + 0.02, top, step))
    inside = shapely.contains_xy(area, x, y)
    return np.column_stack([x[inside], y[inside]]), step


def _area_of_cells(
    site: Site, floor: int, spots: Floats, step: float
) -> Iterator[tuple[int, Geometry]]:
    """Yield the floor and the walkable area that some grid points cover, unless it is tiny."""
    if len(spots) > 1:
        cells = shapely.box(*(spots - 0.51 * step).T, *(spots + 0.51 * step).T)
        area = overlap(
            shapely.simplify(shapely.union_all(cells), 0.01), site.floors[floor].walkable
        )
        if not shapely.is_empty(area):
            yield floor, area


def find_unheard_areas(
    table: LevelTable, site: Site, served: list[Geometry]
) -> Iterator[tuple[int, Geometry]]:
    """Yield each floor's index with the part of its `served` area where no alarm is heard.

    `served` holds the area of each floor that has a way out. The game's own acoustics decide, with
    the doors as they are at the start.
    """
    alarms = [event for event in table.events if isinstance(event, AlarmEvent)]
    ids = [floor.id for floor in site.floors]
    if not alarms or any(alarm.where is None for alarm in alarms):
        return
    layout, p = build_layout(site.building, site.entities), Parameters().hearing
    for floor, whole in enumerate(served):
        area = shapely.difference(whole, site.stair_and_lift_areas[floor])  # nobody waits in a lift
        if shapely.is_empty(area):
            continue
        spots, step = _sample_grid(area)
        listeners = People(0, 0)
        listeners.resize(len(spots))
        listeners.bodies.position[:], listeners.bodies.layer[:] = spots, floor
        rows = np.arange(len(spots), dtype=np.int32)
        for alarm in alarms:
            on = ids.index(alarm.floor) if alarm.floor in ids else 0
            if len(rows) and layout.connected_part[on] == layout.connected_part[floor]:
                masking = np.full(len(rows), site.floors[floor].background)
                sound = Sound(Cue.ALARM, on, alarm.where)
                rows = rows[
                    sound_levels(layout, listeners.bodies, sound, rows, masking, p) <= masking
                ]
        yield from _area_of_cells(site, floor, spots[rows], step)


def find_unsigned_areas(site: Site, served: list[Geometry]) -> Iterator[tuple[int, Geometry]]:
    """Yield each floor's index with the part of its `served` area where no way out is shown.

    A sign, an exit or a stair counts if someone who looks all round sees it, in clear air and with
    the doors open.
    """
    for floor, area in enumerate(served):
        if shapely.is_empty(area):
            continue
        spots, step = _sample_grid(area)
        room = site.floors[floor].room
        shapely.prepare(room)
        ways = [e.goal for e in site.ordinary_exits() if e.floor == floor]
        shown = [*ways, *shapely.get_parts(overlap(site.stair_and_lift_areas[floor], room))]
        for way in shown:
            nearest = shapely.get_coordinates(shapely.shortest_line(shapely.points(spots), way))[
                1::2
            ]
            spots = spots[~_can_see(room, spots, nearest, EXIT_SIGHT_RANGE)]
        for sign in (sign for sign in site.entities.all(Sign) if sign.floor == floor):
            seen = _can_see(room, spots, np.tile(sign.where, (len(spots), 1)), sign.range)
            if sign.faces is not None:
                away = spots - sign.where
                facing = (math.cos(sign.faces), math.sin(sign.faces))
                seen &= away @ facing > MIN_READING_COSINE * np.hypot(*away.T)
            spots = spots[~seen]
        yield from _area_of_cells(site, floor, spots, step)


def _can_see(room: Geometry, spots: Floats, targets: Floats, furthest: float) -> Bools:
    """Return whether each spot has a clear line to its own target, within `furthest` metres."""
    apart = np.hypot(*(spots - targets).T)
    near = (apart <= furthest) & (apart > 0)
    if near.any():
        near[near] = shapely.covers(room, shapely.linestrings(np.stack([spots, targets], 1)[near]))
    return np.asarray(near | (apart == 0))
