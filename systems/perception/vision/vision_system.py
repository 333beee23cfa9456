"""The system that works out what each person sees.

Each has a view cone that walls and shut doors occlude (the point test of MASSEgress 4.3.2).
"""

import numpy as np

from components.arrays import Bools, Floats, Ints
from components.building.exits import (
    EXIT_STATE,
    BehindDoor,
    Closed,
    Exit,
    Window,
    closed_exits,
    window_exits,
)
from components.building.gates import Barrier, Door, Gate, Handle, Shut, shut_gates
from components.building.openings import LastOpened
from components.entities import Entities, cached_query
from components.parameters.perception import VisionParameters
from components.people.body import Bodies, Gaits
from components.people.mind import Minds
from components.people.perception import Perceptions
from components.people.person import Persons
from components.people.route import Routes
from components.people.visits import Visits
from components.resources.air import Air, SmokeField, smoke_field_of
from components.resources.contagion import DisputedExits
from components.resources.layout import (
    FIRST_GATE,
    Layout,
    Outlines,
    Portals,
    Raster,
    SpatialGrid,
    Walls,
)
from components.resources.wayfinding import VisibilityMap
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.core.threads import MIN_HEAVY_ROWS, MIN_LIGHT_ROWS, parallel_rows
from systems.perception.vision.barriers_ahead import notice_barriers_ahead
from systems.perception.vision.crowding import measure_crowding
from systems.perception.vision.exits_and_gates import look_at_exits, look_at_gates, notice_openings
from systems.perception.vision.head_turning import turn_heads
from systems.perception.vision.neighbours import empty_shortlist, find_neighbours
from systems.perception.vision.people_in_view import (
    SAMPLE_SIZE,
    look_at_people,
    notice_people_leaving,
)
from systems.perception.vision.wayfinding import cast_rays, look_for_way_out
from systems.spatial.air.smoke_visibility import LIT_OPTICAL_DEPTH, UNLIT_OPTICAL_DEPTH
from systems.spatial.neighbour_grid import RasterFields, grid_parts
from systems.spatial.routing.many_barriers import has_many_barriers
from systems.state_changes.wayfinding import MAP_SOURCES

GATE_APPEARANCE = (Gate, Door, Barrier, Handle, Shut)  # what `_observable_gate_segments` reads


class Vision(System):
    """Turns people's heads, and finds the people, exits, doors and signs that each can see."""

    reads = (
        *MAP_SOURCES, *EXIT_STATE, Window, Barrier, Bodies, Gaits, Minds, Air,
        DisputedExits, LastOpened, Shut, Handle, BehindDoor, Visits, Routes,
    )  # fmt: skip
    writes = (Perceptions, VisibilityMap, Layout)

    def process(self, world: World) -> None:
        people, layout, p = world.people, world.layout, world.parameters.vision
        bodies, senses, minds = people.bodies, people.perceptions, people.minds
        inside, rows = people.inside(), world.thinking()
        heads = (people.persons, bodies, people.gaits, senses, minds)
        parallel_rows(lambda some: turn_heads(*heads, some, world.time, p), inside, MIN_LIGHT_ROWS)
        if not len(rows):
            return
        walls, opaque, smoke = layout.walls, layout.opaque, smoke_field_of(world.air)
        grid = grid_parts(
            bodies.position, bodies.layer, people.present(), len(world.building.layers)
        )
        closed, behind_door, depth = _exit_appearances(world.entities)
        disputed = np.zeros(len(closed), np.bool_)
        for way_out in world[DisputedExits].exits:
            disputed[way_out] = True
        gates = world.entities.cached(
            ("observable gates", *GATE_APPEARANCE), _observable_gate_segments, world
        )
        sight = (*grid, walls, layout.portals, opaque, layout.solid, smoke)
        ways_out = (layout.goals, closed, behind_door, disputed, depth, gates)

        def look(chunk: Ints) -> None:
            scratch = (*empty_shortlist(), np.empty(SAMPLE_SIZE + 1, np.int32))
            _look(*sight, *ways_out, people.persons, bodies, senses, chunk, world.tick, *scratch, p)

        parallel_rows(look, rows, MIN_HEAVY_ROWS)
        notice_openings(world, rows)
        if has_many_barriers(world):
            notice_barriers_ahead(world, rows)
        notice_people_leaving(bodies, senses, minds, people.visits, rows, world.time, p)
        look_for_way_out(world, rows)


@kernel
def _look(
    raster: RasterFields,
    cell_starts: Ints,
    members: Ints,
    walls: Walls,
    portals: Portals,
    opaque: Bools,
    solid: Bools,
    smoke: SmokeField,
    goals: Outlines,
    closed: Bools,
    behind_door: Bools,
    disputed: Bools,
    depth: Floats,
    gate_segments: Ints,
    persons: Persons,
    bodies: Bodies,
    senses: Perceptions,
    rows: Ints,
    tick: int,
    found: Ints,
    squares: Floats,
    candidates: Ints,
    p: VisionParameters,
) -> None:
    """Do all of some people's looking in one call, so that a thread seldom waits for Python.

    `found`, `squares` and `candidates` are scratch space.
    """
    grid = SpatialGrid(Raster(*raster), cell_starts, members)
    find_neighbours(grid, walls, portals, opaque, bodies, senses, rows, found, squares, p)
    measure_crowding(walls, opaque, bodies, senses, rows, tick)
    look_at_people(grid, walls, opaque, smoke, persons, bodies, senses, rows, tick, candidates, p)
    look_at_exits(
        walls, opaque, smoke, goals, closed, behind_door, disputed, depth, bodies, senses, rows, p
    )
    if len(gate_segments):
        look_at_gates(walls, opaque, smoke, solid, gate_segments, bodies, senses, rows, p)
    cast_rays(walls, opaque, smoke, bodies, senses, rows, p)


@cached_query(*EXIT_STATE, BehindDoor, Window)
def _exit_appearances(entities: Entities) -> tuple[Bools, Bools, Floats]:
    """Return whether each exit is closed, whether a door hides that, and its optical depth.

    The optical depth is that of the smoke which would hide the exit. Unlike a window, a door has a
    lit sign over it.
    """
    behind_door = entities.flags(Exit, BehindDoor) & ~entities.flags(Exit, Closed)
    depth = np.where(window_exits(entities), UNLIT_OPTICAL_DEPTH, LIT_OPTICAL_DEPTH)
    return closed_exits(entities), behind_door, depth


def _observable_gate_segments(world: World) -> Ints:
    """Return the segments of the doors and barriers that can be seen to be passable or not."""
    entities, layout = world.entities, world.layout
    is_observable = np.zeros(len(layout.solid), np.bool_)
    is_observable[FIRST_GATE:] = entities.flags(Gate, Door, Barrier)
    # Nobody can see whether a shut door is locked.
    is_observable[FIRST_GATE:] &= ~(entities.flags(Gate, Handle) & shut_gates(entities))
    return np.flatnonzero(is_observable[layout.walls.owner]).astype(np.int32)
