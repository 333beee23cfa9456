"""Building the `Layout`, which holds the walls and routes as arrays, and keeping it up to date."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Bools, Floats, Ints
from components.building.exits import Exit, Shallow
from components.building.floors import CLEARANCE, Building
from components.building.gates import Door, Gate, LiftDoor, OneWay, OpenLeaf, Passage, shut_gates
from components.building.lifts import Lift
from components.building.venues import Destination, Focus
from components.entities import Entities
from components.resources.layout import FIRST_GATE, FURNITURE, NO_WHEELS, WALL, Layout, Outlines
from systems.spatial.geometry import rings_of, segments_of
from systems.spatial.routing.distance_fields import drop_fields, empty_cache
from systems.spatial.routing.floor_links import (
    build_crossings,
    build_flights,
    build_portals,
    label_connected_layers,
)
from systems.spatial.routing.waypoints import add_corners, build_graph
from systems.spatial.routing.wheelchair_access import wheelchair_barriers
from systems.spatial.walls import index_walls

MAX_SEGMENT_LENGTH = 4.0  # m: a long diagonal would fill its whole bounding box in a grid


def build_layout(building: Building, entities: Entities) -> Layout:
    """Index a building's walls, doors, barriers and exits, and build its graph of routes."""
    gates, exits, lifts = entities.all(Gate), entities.all(Exit), entities.all(Lift)
    layers, portals = building.layers, build_portals(building)
    pieces = [
        (segments_of(shapely.segmentize(shape, MAX_SEGMENT_LENGTH)), index, owner)
        for index, layer in enumerate(layers)
        for shape, owner in ((layer.room, WALL), (layer.furniture, FURNITURE))
    ]
    pieces += [(_pieces_of(gate), gate.floor, FIRST_GATE + g) for g, gate in enumerate(gates)]
    pieces += [(wheelchair_barriers(building, f), f, NO_WHEELS) for f in range(len(layers))]
    one_way = [(*o.line[0], *o.line[1], gate.floor) for _, gate, o in entities.query(Gate, OneWay)]
    walls = index_walls(*_concatenate_pieces(pieces), np.array(one_way, float).reshape(-1, 5))
    rings = [(f, ring) for f, layer in enumerate(layers) for ring in rings_of(layer.walkable)]
    rings += [_ring_of(gate) for gate in entities.all(Gate, without=Passage)]
    waypoints = build_graph(walls, build_crossings(building, lifts, portals), rings)
    solid, opaque = gate_masks(entities, shut_gates(entities))
    return Layout(
        walls=walls,
        waypoints=waypoints,
        goals=_outlines([*((e.floor, e.goal) for e in exits), *_goals_of_places(entities)]),
        areas=_outlines([(e.floor, e.area) for e in exits]),
        solid=solid,
        opaque=opaque,
        field_cache=empty_cache(len(solid), len(waypoints.layer)),
        portals=portals,
        flights=build_flights(building),
        connected_part=label_connected_layers(building, lifts),
        leaves={g: leaf.door for g, leaf in enumerate(entities.beside(Gate, OpenLeaf)) if leaf},
    )


def index_gates(layout: Layout, gates: Sequence[Gate], can_shut: bool) -> None:
    """Add new, open gates (doors, barriers or passages) to a layout.

    Routes go round the ends of those that can be shut. Waypoints keep their indices, and
    distance fields stay true, because no plan avoids the new gates yet.
    """
    old, owners = layout.walls, len(layout.solid)
    new = [(_pieces_of(gate), gate.floor, owners + g) for g, gate in enumerate(gates)]
    segments, layers, owner = _concatenate_pieces(new)
    layout.walls = index_walls(
        np.vstack([old.segment, segments]),
        np.append(old.layer, layers),
        np.append(old.owner, owner),
        old.one_way,
    )
    for g, gate in enumerate(gates if can_shut else (), owners - FIRST_GATE):
        layout.waypoints = add_corners(layout.waypoints, layout.walls, [_ring_of(gate)], g)
        layout.new_barriers += (g,)
    layout.solid, layout.opaque = (
        np.pad(m, (0, len(gates))) for m in (layout.solid, layout.opaque)
    )
    fields = layout.fields
    if (
        len(layout.solid) > fields.blocks.shape[1]
        or len(layout.waypoints.layer) > fields.distance.shape[1]
    ):
        drop_fields(layout)


def gate_masks(entities: Entities, shut: Bools) -> tuple[Bools, Bools]:
    """Return what stops bodies and what stops sight, given which doors and barriers are shut.

    Both arrays are indexed by `Walls.owner`: walls, furniture, lines that stop only wheelchairs,
    and then each door, barrier or passage.
    """
    doors = entities.flags(Gate, Door, LiftDoor)
    return np.append([True, True, False], shut), np.append([True, False, False], shut & doors)


def is_covered(way_out: Exit, shallow: Shallow, shut: list[Gate]) -> bool:
    """Return whether shut doors or barriers cut off all of an exit that is too shallow to stand in.

    People reach such an exit by coming close to its edge, which must not work through a shut door.
    """
    lines = [gate.line for gate in shut if gate.floor == way_out.floor]
    blocked = shapely.buffer(shapely.MultiLineString(lines), CLEARANCE)
    parts = shapely.get_parts(shapely.difference(way_out.area, blocked))
    joins = shapely.intersects(parts, shallow.edge) & shapely.intersects(parts, way_out.goal)
    return not joins.any()


def _pieces_of(gate: Gate) -> Floats:
    """Return the line of a door or barrier, cut into segments that are short enough to index."""
    line = shapely.segmentize(shapely.LineString(gate.line), MAX_SEGMENT_LENGTH)
    points = shapely.get_coordinates(line)
    return np.hstack([points[:-1], points[1:]])


def _ring_of(gate: Gate) -> tuple[int, Floats]:
    """Return a door's or barrier's floor, and its line as a closed outline to route round."""
    return gate.floor, np.array([*gate.line, gate.line[0]])


def _concatenate_pieces(pieces: list[tuple[Floats, int, int]]) -> tuple[Floats, Ints, Ints]:
    """Join groups of wall segments into one array.

    It is returned with each segment's layer (floor or stair) and owner (the wall, furniture, door
    or barrier that it is part of).
    """
    segments, layers, owners = zip(*pieces, strict=True)
    counts = [len(part) for part in segments]
    layer, owner = (np.repeat(values, counts).astype(np.int32) for values in (layers, owners))
    return np.vstack(segments), layer, owner


def _goals_of_places(entities: Entities) -> Iterator[tuple[int, Geometry]]:
    """Yield the floor and the shape of each place, and then of its front."""
    for place, focus in zip(
        entities.all(Destination), entities.beside(Destination, Focus), strict=True
    ):
        yield place.floor, place.goal
        yield place.floor, focus.front if focus else place.goal


def _outlines(areas: list[tuple[int, Geometry]]) -> Outlines:
    """Return the edges of some shapes, each of which is given with its floor."""
    floors, shapes = zip(*areas, strict=True)
    segments = [segments_of(shape) for shape in shapes]
    return Outlines(
        segment=np.vstack(segments),
        start=np.cumsum([0, *map(len, segments)]).astype(np.int32),
        layer=np.array(floors, np.int32),
        bounds=shapely.bounds(shapes),
    )
