"""The building as triangles. `heights` are those at which its floors are shown."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry

from components.building import Barrier, Building, Door, Stair
from components.columns import Floats
from components.frame import Scene
from systems.rendering import theme
from systems.rendering.plan import WALL_DRAWN, extent_of, walls_of
from systems.rendering.solids import Mesh
from systems.rendering.stairs import TREAD
from systems.rendering.theme import Colour

LIGHT = (-0.6, 0.8)  # across the plan
WALL_SIDE = (196, 203, 216)
FURNITURE, BARRIER = 0.75, 1.1  # m high
PAINT = 0.03  # m above the floor


def flat(shape: Geometry, z: float, colour: Colour) -> Mesh:
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(shape))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    return _mesh(np.dstack([corners, np.full(corners.shape[:2], z)]), np.array(colour))


def prism(shape: Geometry, z: float, height: float, side: Colour, top: Colour) -> Mesh:
    rings = shapely.get_rings(shapely.get_parts(shape))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[:-1] == ring[1:]
    a, b = points[:-1][joined], points[1:][joined]
    along = (b - a) / np.maximum(np.hypot(*(b - a).T), 1e-9)[:, None]
    shades = np.outer(0.72 + 0.28 * np.abs(along @ LIGHT) ** 2, side)
    low, high = np.full((len(a), 1), z), np.full((len(a), 1), z + height)
    corners = [np.hstack(corner) for corner in ((a, low), (b, low), (b, high), (a, high))]
    return Mesh.of([_quads(np.stack(corners, axis=1), shades), flat(shape, z + height, top)])


def _quads(corners: Floats, colours: Floats) -> Mesh:
    return Mesh.of([_mesh(corners[:, half], colours) for half in ([0, 1, 2], [0, 2, 3])])


def _mesh(corners: Floats, colours: Floats) -> Mesh:
    return Mesh(corners, np.broadcast_to(colours, (len(corners), 3)).astype(np.uint8))


def furnished(building: Building, floor: int, z: float) -> Mesh:
    layer = building.floors[floor]
    things = prism(layer.furniture, z, FURNITURE, theme.FURNITURE_EDGE, theme.FURNITURE)
    burns = [
        flat(c.area, z + PAINT / 2, theme.COMBUSTIBLE)
        for c in building.combustibles
        if c.floor == floor
    ]
    return Mesh.of([things, *burns, flat(layer.room, z, theme.FLOOR)])


def walls(building: Building, floor: int, z: float, height: float) -> Mesh:
    solid = shapely.difference(walls_of(building, floor, WALL_DRAWN), extent_of(building, floor))
    return prism(solid, z, height, WALL_SIDE, theme.WALL)


def steps(stair: Stair, heights: Floats) -> Mesh:
    """A striped slope, with a square landing at each turn."""
    line, (low, high) = shapely.LineString(stair.path), heights[[*stair.floors]] + PAINT
    ends = [line.project(shapely.Point(end)) for flight in stair.flights for end in flight.line]
    shares = [share for flight in stair.flights for share in (flight.start, flight.end)]
    shades = np.array([theme.STAIR, theme.STAIR if stair.kind == "ramp" else theme.TREAD])
    path, parts, walked = np.array(stair.path), [], 0.0
    for a, b in pairwise(path):
        run = float(np.linalg.norm(b - a))
        onward, cuts = (b - a) / run, np.linspace(0, run, round(run / TREAD) + 2)
        if walked:
            cuts = np.append(-stair.width / 2, cuts)
        if walked + run < line.length - 1e-6:
            cuts = np.append(cuts, run + stair.width / 2)
        z = low + (high - low) * np.interp(
            walked + np.clip(cuts, 0, run), ends or [0], shares or [0]
        )
        middle = np.column_stack([a + cuts[:, None] * onward, z])
        half = np.array([-onward[1], onward[0], 0]) * stair.width / 2
        corners = [middle[:-1] - half, middle[:-1] + half, middle[1:] + half, middle[1:] - half]
        striped = np.arange(len(cuts) - 1) % 2 * ((np.diff(z) != 0) | (low == high))
        parts.append(_quads(np.stack(corners, axis=1), shades[striped]))
        walked += run
    return Mesh.of(parts)


def fixed(building: Building, heights: Floats, high: float) -> Iterator[Mesh]:
    """All that never changes, a part at a time. `high` is the height of walls."""
    for floor, z in enumerate(heights.tolist()):
        yield walls(building, floor, z, high)
        yield furnished(building, floor, z)
        for lift in building.lifts:
            if floor in lift.doors:
                yield flat(lift.car, z + PAINT, theme.FAR_STAIR)
    for stair in building.stairs:
        yield steps(stair, heights)


def changing(scene: Scene, floors: list[int], heights: Floats, doors: float) -> Mesh:
    """Exits, windows, and whatever is shut. `doors` is their height."""
    parts = [
        flat(e.area, heights[e.floor] + PAINT, theme.SHUT_FILL if closed else theme.EXIT_FILL)
        for e, closed in zip(scene.exits, scene.frame.closed, strict=True)
        if e.floor in floors and e.window is None
    ]
    for e, broken in zip(scene.exits, scene.frame.broken, strict=True):
        if e.floor in floors and e.window is not None:
            pane = shapely.LineString(e.window.line).buffer(0.03, cap_style="flat")
            colour = theme.UNSEEN if broken else theme.GLASS
            parts.append(prism(pane, heights[e.floor] + 0.4 * doors, 0.62 * doors, colour, colour))
    for gate, shut in zip(scene.gates, scene.frame.shut, strict=False):
        if shut and gate.floor in floors:
            colour = theme.SHUT if isinstance(gate, Door) else theme.OPEN_DOOR
            colour, high = (
                (theme.BARRIER, BARRIER) if isinstance(gate, Barrier) else (colour, doors)
            )
            leaf = shapely.LineString(gate.line).buffer(0.04, cap_style="flat")
            parts.append(prism(leaf, heights[gate.floor], high, colour, colour))
    return Mesh.of(parts)
