"""Dividing the air into cells, so that no cell reaches through a wall or a door.

The floors are first covered with a fine grid of squares, called pixels, which are usually 0.25 m
across. A cell is a connected group of those squares.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from components.arrays import NONE, Bools, Floats, Ints
from components.building.exits import Exit, Shallow, Window, window_exits
from components.building.floors import Building
from components.building.gates import Door, Gate, LiftDoor
from components.entities import Entities
from components.resources.air import EAST, NORTH, Cells, Faces, Grid
from components.resources.layout import WALL, Layout, Walls
from systems.core.kernels import kernel
from systems.spatial.air.smoke_visibility import cell_at
from systems.spatial.geometry import left_normal
from systems.spatial.walls import is_clear

PIXEL = 0.25  # m: the side of a pixel, the smallest square of air
MAX_PIXELS = 1_500_000  # A building that would need more pixels gets larger ones.
GRID_OFFSET = 0.00371  # m, so that no pixel's centre lies on a wall drawn in round numbers
MIN_CELL_SHARE = 0.35  # share of a block below which a cell joins its neighbour
DOOR_HEIGHT = 2.1  # m
SILL_HEIGHT = 0.9  # m: the height of a window's sill
DOOR_TOLERANCE = 0.2  # m by which a door may be drawn short of its walls
DOOR_LEAKAGE_AREA = 0.02  # m² round a shut, loose-fitting door (Klote and Milke)
OUTFLOW_SHARE = 0.6  # share of an opening's height that smoke can take
STAIR_MIXING = 0.7  # share of the smoke on a stair that its turns and climb mix down
OUTDOOR_VENTING_RATE = 1.0  # 1/s at which an outdoor floor loses its smoke


class Links(NamedTuple):
    """The pairs of neighbouring squares of the air's fine grid that no wall separates."""

    pixels: Ints  # (n, 2)
    door: Ints  # the gate that lies across each pair, or NONE


def divide_air(
    building: Building, layout: Layout, entities: Entities, block: int
) -> tuple[Grid, Cells, Faces, Faces]:
    """Return the air's grid, its cells, the faces between the cells, and the vents.

    `block` is the side of a whole cell, in squares of the fine grid.
    """
    grid, layer, centre, in_air = _build_pixels(building)
    links = _link_pixels(grid, layout.walls, len(layout.solid), entities, layer, centre, in_air)
    blocks = np.floor((centre - grid.origin[layer]) / (block * grid.pixel)).astype(np.int32)
    grid = grid._replace(cell=_cells_of(links, blocks, in_air, block))
    open_links = links.pixels[links.door == NONE]
    eastward = open_links[:, 1] == open_links[:, 0] + 1
    grid.links[open_links[eastward, 0]] |= EAST
    grid.links[open_links[~eastward, 0]] |= NORTH
    cells = _measure_cells(building, grid, links, layer, centre)
    parts = (
        _faces_within_layers(grid, cells, links, entities.all(Gate)),
        _portal_faces(grid, cells, layout),
    )
    faces = Faces._make(
        np.concatenate((parts[0][n], parts[1][n])) for n in range(len(Faces._fields))
    )
    return grid, cells, faces, _build_vents(building, grid, cells, layout, entities)


def cells_in(grid: Grid, layer: int, area: shapely.Geometry) -> tuple[Ints, Floats, Floats]:
    """Return the cells that an area covers, and the m² and the centre of its part of each."""
    (left, bottom), (columns, rows) = grid.origin[layer], grid.shape[layer]
    low, high = (np.reshape(shapely.bounds(area), (2, 2)) - (left, bottom)) / grid.pixel
    first, last = (np.clip(v, 0, (columns, rows)).astype(int) for v in (low, high + 1))
    row, column = np.mgrid[first[1] : last[1], first[0] : last[0]].reshape(2, -1)
    x, y = left + (column + 0.5) * grid.pixel, bottom + (row + 0.5) * grid.pixel
    cell = grid.cell[grid.start[layer] + row * columns + column]
    inside = shapely.contains_xy(area, x, y) & (cell != grid.cell[0])
    found, which, counts = np.unique(cell[inside], return_inverse=True, return_counts=True)
    middles = [np.bincount(which, axis[inside], len(found)) / counts for axis in (x, y)]
    return found, counts.astype(float) * grid.pixel**2, np.column_stack(middles)


def _build_pixels(building: Building) -> tuple[Grid, Ints, Floats, Bools]:
    """Cover each floor and stair with a fine grid of squares, not yet grouped into cells.

    Return the grid, and each square's floor or stair, its centre and whether it has air.
    """
    bounds = shapely.bounds([layer.room for layer in building.layers])
    size = bounds[:, 2:] - bounds[:, :2]
    pixel = max(PIXEL, math.sqrt(size.prod(axis=1).sum() / MAX_PIXELS))
    origin = bounds[:, :2] - 4 * pixel + GRID_OFFSET
    shape = (np.ceil(size / pixel) + 6).astype(np.int32)
    start = np.append(0, np.cumsum(shape.prod(axis=1))).astype(np.int32)
    layer = np.repeat(np.arange(len(shape), dtype=np.int32), np.diff(start))
    row, column = np.divmod(np.arange(start[-1]) - start[layer], shape[layer, 0])
    centre = origin[layer] + (np.column_stack([column, row]) + 0.5) * pixel
    in_air = np.concatenate(
        [
            shapely.contains_xy(plan.room, *centre[start[f] : start[f + 1]].T)
            for f, plan in enumerate(building.layers)
        ]
    )
    links = np.zeros(len(layer), np.uint8)
    return Grid(pixel, origin, shape, start, layer[:0], links), layer, centre, in_air


def _link_pixels(
    grid: Grid,
    walls: Walls,
    owners: int,
    entities: Entities,
    layer: Ints,
    centre: Floats,
    in_air: Bools,
) -> Links:
    """Link each grid square to its east and north neighbours, unless a wall lies between them."""
    first = np.tile(np.flatnonzero(in_air), 2)
    step = np.append(np.ones(len(first) // 2, int), grid.shape[layer[first[len(first) // 2 :]], 0])
    pixels = np.column_stack([first, first + step]).astype(np.int32)
    pixels = pixels[in_air[pixels[:, 1]]]
    clear = np.empty(len(pixels), np.bool_)
    _mark_clear_pairs(walls, np.arange(owners) == WALL, layer, centre, pixels, clear)
    pixels = pixels[clear]
    pixels = pixels[np.argsort(pixels[:, 0], kind="stable")]
    door, firsts = np.full(len(pixels), NONE, np.int32), pixels[:, 0].copy()
    for g, gate in enumerate(entities.all(Gate)):
        if entities.flags(Gate, Door, LiftDoor)[g]:
            a, b = np.array(gate.line)
            rows = (np.sort([a[1], b[1]]) - grid.origin[gate.floor, 1]) // grid.pixel + (-3, 3)
            rows = np.clip(rows, 0, grid.shape[gate.floor, 1])
            band = grid.start[gate.floor] + rows * grid.shape[gate.floor, 0]
            near = slice(*np.searchsorted(firsts, band.astype(np.int32)))
            door[near][_crosses(centre[pixels[near]], a, b)] = g
    return Links(pixels, door)


@kernel
def _mark_clear_pairs(
    walls: Walls, blocks: Bools, layer: Ints, centre: Floats, pixels: Ints, clear: Bools
) -> None:
    """Mark each pair of grid squares that has no wall between their centres."""
    for n in range(len(pixels)):
        a, b = pixels[n, 0], pixels[n, 1]
        x, y = centre[a, 0], centre[a, 1]
        clear[n] = is_clear(walls, blocks, layer[a], x, y, centre[b, 0] - x, centre[b, 1] - y, 0.0)


def _crosses(ends: Floats, a: Floats, b: Floats) -> Bools:
    """Return whether each pair of points lies on opposite sides of the door from a to b."""
    width = float(np.linalg.norm(b - a))
    unit = (b - a) / width
    side, along = (ends - a) @ (-unit[1], unit[0]), ((ends - a) @ unit).mean(axis=1)
    return np.asarray(
        ((side[:, 0] > 0) != (side[:, 1] > 0))
        & (abs(along - width / 2) < width / 2 + DOOR_TOLERANCE)
    )


def _cells_of(links: Links, blocks: Ints, in_air: Bools, block: int) -> Ints:
    """Group the fine grid's squares into cells of air, and return each square's cell.

    A cell is a connected part of one `block` by `block` tile of squares, with any slivers next to
    it.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    a, b = links.pixels[links.door == NONE].T
    within = (blocks[a] == blocks[b]).all(axis=1)
    graph = coo_array((np.ones(within.sum(), np.bool_), (a[within], b[within])), (len(in_air),) * 2)
    part = connected_components(graph, directed=False)[1]
    size, joins = np.bincount(part), np.arange(part.max() + 1)
    one, other = np.append(part[a], part[b]), np.append(part[b], part[a])
    sliver = (size[one] < MIN_CELL_SHARE * block**2) & (size[other] >= MIN_CELL_SHARE * block**2)
    one, other = one[sliver], other[sliver]
    last = np.lexsort((other, size[other], one))  # each sliver's largest neighbour comes last
    last = last[np.append(np.diff(one[last]) != 0, True)[: len(last)]]
    joins[one[last]] = other[last]
    found, number = np.unique(joins[part[in_air]], return_inverse=True)
    cell = np.full(len(in_air), len(found), np.int32)
    cell[in_air] = number
    return cell


def _measure_cells(
    building: Building, grid: Grid, links: Links, layers: Ints, centres: Floats
) -> Cells:
    """Work out each cell's place, size, ceiling and ventilation from the grid squares in it."""
    count = int(grid.cell[0])
    pixels = np.bincount(grid.cell)[:count]

    def mean(values: Floats | Ints) -> Floats:
        return np.asarray(np.bincount(grid.cell, values)[:count] / pixels)

    layer = np.rint(mean(layers)).astype(np.int32)
    centre = np.column_stack([mean(centres[:, 0]), mean(centres[:, 1])])
    elevation = np.array([plan.elevation for plan in building.layers])[layer]
    height = np.array([plan.ceiling for plan in building.layers])[layer]
    for ceiling in building.ceilings:
        found, area, _ = cells_in(grid, ceiling.floor, ceiling.area)
        height[found[2 * area >= pixels[found] * grid.pixel**2]] = ceiling.height
    for stair in building.stairs:
        if stair.floors[0] != stair.floors[1]:
            on, path = layer == stair.layer, shapely.LineString(stair.path)
            share = shapely.line_locate_point(path, shapely.points(centre[on]), normalized=True)
            ends = [building.floors[end] for end in stair.floors]
            elevation[on] = np.interp(share, (0, 1), [end.elevation for end in ends])
            height[on] = np.interp(share, (0, 1), [end.ceiling for end in ends])
    sides = np.bincount(grid.cell[links.pixels].ravel(), minlength=count)[:count]
    return Cells(
        layer=layer,
        centre=centre,
        area=pixels.astype(float) * grid.pixel**2,
        height=height,
        ceiling=elevation + height,
        wall=(4 * pixels - sides) * grid.pixel,
        min_mixing=np.where(layer >= len(building.floors), STAIR_MIXING, 0.0),
        venting_rate=OUTDOOR_VENTING_RATE
        * np.array([plan.outdoors for plan in building.layers])[layer],
    )


def _open_faces(cells: Cells, pairs: Ints, width: Floats, min_span: float) -> Faces:
    """Return the boundaries through which smoke flows between pairs of cells with no door."""
    span = np.linalg.norm(np.diff(cells.centre[pairs], axis=1)[:, 0], axis=1)
    top, none = cells.ceiling[pairs].min(axis=1), np.full(len(pairs), NONE, np.int32)
    max_depth = cells.height[pairs].max(axis=1) * 2
    return Faces(pairs, width, width.copy(), np.maximum(span, min_span), top, max_depth, none)


def _faces_within_layers(grid: Grid, cells: Cells, links: Links, gates: list[Gate]) -> Faces:
    """Return the boundaries between neighbouring cells on one floor or stair, doorways included."""
    pairs = np.sort(grid.cell[links.pixels], axis=1)
    parted = pairs[:, 0] != pairs[:, 1]
    pairs, door = pairs[parted], links.door[parted]
    keys = (pairs[:, 0].astype(np.int64) * len(cells.area) + pairs[:, 1]) * (len(gates) + 1) + door
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    faces = _open_faces(cells, pairs[first], counts.astype(float) * grid.pixel, 2 * grid.pixel)
    faces.owner[:] = door[first]
    doors = np.flatnonzero(faces.owner != NONE)
    owner = faces.owner[doors]
    share = faces.width[doors] / np.bincount(owner, faces.width[doors])[owner]
    faces.width[doors] = share * np.array([math.dist(*gate.line) for gate in gates])[owner]
    faces.leak[doors] = share * DOOR_LEAKAGE_AREA / (OUTFLOW_SHARE * DOOR_HEIGHT)
    floor_elevation = (cells.ceiling - cells.height)[faces.cells[doors, 0]]
    faces.top[doors] = np.minimum(faces.top[doors], floor_elevation + DOOR_HEIGHT)
    faces.max_depth[doors] = OUTFLOW_SHARE * DOOR_HEIGHT
    return faces


def _portal_faces(grid: Grid, cells: Cells, layout: Layout) -> Faces:
    """Return the cell boundaries through which smoke passes between a floor and a stair."""
    portals, pairs, widths = layout.portals, [], []
    walls_only = np.arange(len(layout.solid)) == WALL
    for s, layer in enumerate(
        np.repeat(np.arange(len(grid.shape)), np.diff(portals.start)).tolist()
    ):
        ends, beyond = portals.segment[s].reshape(2, 2), int(portals.beyond[s])
        width, onward = math.dist(*ends), np.array(left_normal(portals.segment, s)) * 0.2
        count = math.ceil(width / grid.pixel) if beyond > layer else 0  # each is listed twice
        for n in range(count):
            point = ends[0] + (ends[1] - ends[0]) * (n + 0.5) / count
            pair = [
                cell_at(grid, layout.walls, walls_only, side, *(point + way * onward).tolist())
                for side, way in ((layer, -1), (beyond, 1))
            ]
            if max(pair) < len(cells.area):
                pairs.append(pair)
                widths.append(width / count)
    return _open_faces(cells, np.array(pairs, np.int32).reshape(-1, 2), np.array(widths), 1.0)


def _build_vents(
    building: Building, grid: Grid, cells: Cells, layout: Layout, entities: Entities
) -> Faces:
    """Return the vents to the outside. Each exit vents as a doorway of its own width would."""
    walls_only = np.arange(len(layout.solid)) == WALL
    found, widths, owners = [], [], []
    for e, (entity, way_out) in enumerate(entities.by_entity(Exit).items()):
        inside, area, _ = cells_in(grid, way_out.floor, way_out.area)
        if not len(inside):
            x, y = shapely.get_coordinates(shapely.point_on_surface(way_out.goal))[0].tolist()
            own = cell_at(grid, layout.walls, walls_only, way_out.floor, x, y)
            inside, area = np.array([own] * (own < len(cells.area)), np.int32), np.ones(1)
        found.append(inside)
        widths.append(_width_of(building, entities, entity) * area[: len(inside)] / area.sum())
        owners.append(np.full(len(inside), e, np.int32))
    cell, width, owner = np.concatenate(found), np.concatenate(widths), np.concatenate(owners)
    opening = DOOR_HEIGHT - SILL_HEIGHT * window_exits(entities)[owner]
    top = cells.ceiling[cell] - np.maximum(cells.height[cell] - DOOR_HEIGHT, 0)
    pairs, spans = np.column_stack([cell, cell]), np.ones(len(cell))
    return Faces(pairs, width, np.zeros(len(cell)), spans, top, OUTFLOW_SHARE * opening, owner)


def _width_of(building: Building, entities: Entities, entity: int) -> float:
    """Return the width in metres of the opening that an exit makes in the wall."""
    if window := entities.get(entity, Window):
        return math.dist(*window.line)
    way_out, shallow = entities.by_entity(Exit)[entity], entities.get(entity, Shallow)
    shape = way_out.area if shallow is None else shallow.edge
    corners = shapely.get_coordinates(shapely.oriented_envelope(shape))
    longest = float(np.linalg.norm(np.diff(corners, axis=0), axis=1).max())
    inner = shapely.buffer(building.floors[way_out.floor].room, -1e-4)
    facing = float(shapely.length(shapely.intersection(shapely.boundary(way_out.area), inner)))
    return min(longest, facing or longest)
