"""Setting up the model of smoke and heat, and the spots that can burn ("seats" of fire)."""

import math
from typing import TypeVar

import numpy as np
import shapely

from components.arrays import Bools, Floats, Ints, Point
from components.building.fire import Combustible, FireSource, Ignition
from components.building.gates import Gate, Passage
from components.entities import Bundle
from components.resources.air import Air, Content, FireSources, Pairs, Seats, clean_air
from components.world import World
from levels import limits
from levels.loading.level import Level
from systems.environment.fire import FLAME_SPREAD_DISTANCE
from systems.spatial.air.cells import cells_in, divide_air
from systems.spatial.air.smoke_visibility import cell_at
from systems.spatial.layout import gate_masks
from systems.spatial.openings.capacities import find_passages
from systems.spatial.walls import is_clear
from systems.state_changes.gates import add_gates

BLOCK, FINE_BLOCK = 4, 2  # pixels across a cell: in the built-in model, and with FDS smoke
CLIMB_FACTOR = 5.0  # m across a floor that count as far from a fire as a metre up or down
IGNITION_RANGE = 8.0  # m within which a fire may light what is combustible
Table = TypeVar("Table", Seats, FireSources, Pairs)


def start_air(world: World, level: Level, floor: int = 0, near: Point | None = None) -> Air:
    """Add the smoke model to a run. `near` is where the fire or smoke starts.

    People remember smoke by the passage that it lies beyond. A huge building has more gaps than a
    run starts with passages for, and gets some more of them round the fire.
    """
    air, floors = build_air(world, level), world.building.floors
    place = near or air.cells.centre.mean(axis=0).tolist()

    def distance(passage: Bundle) -> float:
        gate = passage[0]
        assert isinstance(gate, Gate)
        climb = abs(floors[gate.floor].elevation - floors[floor].elevation)
        return math.dist(gate.line[0], place) + CLIMB_FACTOR * climb

    if world.entities.count(Passage) >= limits.PASSAGES:
        passages = sorted(find_passages(world.building, world.entities), key=distance)
        if passages:
            add_gates(world, passages[: limits.FIRE_PASSAGES])
    return air


def build_air(world: World, level: Level) -> Air:
    """Divide the building into cells of clean air, and lay its combustibles in them."""
    from scipy.spatial import KDTree

    block = FINE_BLOCK if level.fds_results else BLOCK
    grid, cells, faces, vents = divide_air(world.building, world.layout, world.entities, block)
    count, no_indices, no_numbers = len(cells.area), np.zeros(0, np.int32), np.zeros(0)
    no_pairs = Pairs(no_indices, no_indices, no_numbers)
    air = Air(
        grid=grid,
        cells=cells,
        faces=faces,
        vents=vents,
        contents=np.zeros((count, len(Content))),
        inflow=np.zeros((count, len(Content))),
        face_speed=np.zeros(len(faces.width)),
        readings=clean_air(count + 1),
        sprinkler_rate=np.zeros(count + 1),
        is_staged=np.zeros(count + 1, np.bool_),
        staged=clean_air(count + 1),
        seats=_unlit_seats(0, 0, np.zeros((0, 2)), no_indices, 0.0, 0.0, 0.0, 0.0, 0.0),
        sources=FireSources(*[no_numbers] * len(FireSources._fields)),
        plumes=no_pairs,
        contacts=no_pairs,
    )
    for _, source, combustible in world.entities.query(FireSource, Combustible):
        _add_combustible_seats(world, air, source, combustible)
    first, second = (
        KDTree(air.seats.position).query_pairs(FLAME_SPREAD_DISTANCE, output_type="ndarray").T
    )
    order = np.lexsort((second, first))
    first, second = first[order], second[order]
    _connect(world, air, np.append(first, second), np.append(second, first))
    return world.add(air)


def _joined(old: Table, new: Table) -> Table:
    return type(old)._make(np.concatenate((old[n], new[n])) for n in range(len(old)))


def _unlit_seats(
    blaze: int, layer: int, position: Floats, cell: Ints, *traits: Floats | float
) -> Seats:
    """Return seats of fire (spots that can burn) that are not yet alight.

    `traits` are the fields of `Seats` from `area` to `spread`.
    """
    count = len(cell)
    fixed = [np.broadcast_to(trait, count).astype(float) for trait in traits]
    changing = [np.full(count, start) for start in (0.0, 0.0, 1.0, 0.0, 0.0)]
    return Seats._make(
        [
            np.full(count, blaze, np.int32),
            np.full(count, layer, np.int32),
            position,
            cell,
            *fixed,
            *changing,
        ]
    )


def _add_source(air: Air, source: FireSource, seats: Seats) -> None:
    fuel = source.fuel
    row = np.array([[source.peak], [1000 * fuel.heat], [fuel.soot], [fuel.co], [fuel.co2]])
    air.sources, air.seats = _joined(air.sources, FireSources._make(row)), _joined(air.seats, seats)


def cell_containing(world: World, air: Air, opaque: Bools, floor: int, spot: Point) -> int:
    """Return the smoke model's cell at a point, or the nearest in a crack too fine for the grid."""
    cell = cell_at(air.grid, world.layout.walls, opaque, floor, *spot)
    if cell < len(air.contents):
        return cell
    far = np.linalg.norm(air.cells.centre - spot, axis=1)
    return int(np.where(air.cells.layer == floor, far, np.inf).argmin())


def _add_combustible_seats(world: World, air: Air, source: FireSource, fuel: Combustible) -> None:
    """Add an unlit seat of fire (a spot that can burn) in each cell of air over a combustible."""
    cells, area, middles = cells_in(air.grid, source.floor, fuel.area)
    if not len(cells):
        middles, area = shapely.get_coordinates(shapely.point_on_surface(fuel.area)), np.ones(1)
        cell = cell_containing(world, air, _screens(world), source.floor, tuple(middles[0]))
        cells = np.array([cell], np.int32)
    area *= shapely.area(fuel.area) / area.sum()
    cap, own = fuel.intensity * area, len(air.seats.cell) + np.arange(len(cells), dtype=np.int32)
    traits = (
        area,
        cap / world.parameters.fire.flare_up_time**2,
        cap,
        source.burns_for,
        fuel.spread,
    )
    _add_source(
        air, source, _unlit_seats(len(air.sources.peak), source.floor, middles, cells, *traits)
    )
    air.plumes = _joined(air.plumes, Pairs(own, cells, np.ones(len(cells))))


def _screens(world: World) -> Bools:
    """Return a mask of what stops fire spreading by line of sight: walls and doors.

    Which spots can ignite each other is settled once, so all doors count as shut.
    """
    return gate_masks(world.entities, np.ones(world.entities.count(Gate), np.bool_))[1]


def _in_sight(world: World, blocks: Bools, floor: int, start: Floats, end: Floats) -> bool:
    (x, y), (dx, dy) = start.tolist(), (end - start).tolist()
    return is_clear(world.layout.walls, blocks, floor, x, y, dx, dy, 0.0)


def _connect(world: World, air: Air, first: Ints, second: Ints) -> None:
    """Let each burnable spot in `first` ignite its `second`, unless a wall or door is between."""
    layer, position, blocks = air.seats.layer, air.seats.position, _screens(world)
    pairs = [
        (a, b)
        for a, b in zip(first.tolist(), second.tolist(), strict=True)
        if layer[a] == layer[b]
        and _in_sight(world, blocks, int(layer[a]), position[a], position[b])
    ]
    first, second = np.array(pairs, np.int32).reshape(-1, 2).T
    apart = np.maximum(np.linalg.norm(position[first] - position[second], axis=1), 0.25)
    air.contacts = _joined(air.contacts, Pairs(first, second, apart))


def add_ignition_seat(world: World, air: Air, source: FireSource, ignition: Ignition) -> None:
    """Add the burning spot at which a fire starts.

    Link it to the cells of air that its plume feeds, and to the spots that it may ignite.
    """
    own, floor, cell = len(air.seats.cell), source.floor, ignition.cell
    here, cells = np.array(ignition.where), np.array([cell], np.int32)
    traits = (0.0, ignition.growth, source.peak, source.burns_for, 0.0)
    seat = _unlit_seats(len(air.sources.peak), floor, here[None], cells, *traits)
    seat.ignition_progress[:] = 1.0
    _add_source(air, source, seat)

    close = (
        np.linalg.norm(air.cells.centre - here, axis=1) < world.parameters.fire.ceiling_jet_radius
    )
    close &= (air.cells.layer == floor) & (air.cells.ceiling == air.cells.ceiling[cell])
    blocks = _screens(world)
    seen = [
        c
        for c in np.flatnonzero(close).tolist()
        if _in_sight(world, blocks, floor, here, air.cells.centre[c])
    ]
    cells = np.unique([cell, *seen]).astype(np.int32)
    share = air.cells.area[cells] / air.cells.area[cells].sum()
    air.plumes = _joined(air.plumes, Pairs(np.full(len(cells), own, np.int32), cells, share))

    near = np.linalg.norm(air.seats.position - here, axis=1) < IGNITION_RANGE
    others = np.flatnonzero(near & (air.seats.spread > 0)).astype(np.int32)
    _connect(world, air, np.full(len(others), own, np.int32), others)
