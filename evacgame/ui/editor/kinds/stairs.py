"""The ways between floors: stairs, ramps, escalators and lifts."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Point
from evacgame.ui.editor.kinds.declaration import EditableKind
from evacgame.ui.editor.kinds.style import (
    Painter,
    Style,
)
from evacgame.ui.editor.kinds.tool import Edit, Gesture, Stroke, Tab, Tool
from evacgame.ui.editor.model.floor_plan import Element, FloorPlan, size_in
from evacgame.ui.editor.model.geometry import Part
from evacgame.ui.editor.model.kind import Placement
from evacgame.ui.widgets import icons
from levels.editing.document import (
    RawTable,
    floor_ids,
)
from levels.errors import InputError
from levels.geometry.stairs import strip
from levels.importing.result import rounded
from levels.schema.shapes import overlap
from systems.rendering import theme
from systems.rendering.strokes import stroke as draw_line

FILL = (theme.STAIR, theme.WALL)


def _create_flight(stroke: Stroke, width: float, gradient: float | None) -> Edit:
    """Add a flight up to the next floor, or down from the top floor.

    In a level with one floor, the flight rises within that floor at `gradient`, in metres up for
    each metre along. An escalator has no gradient, since it needs a second floor.
    """
    ids, floor = floor_ids(stroke.plan.document), stroke.plan.floor
    start, shape = {"from": ids[floor]}, {"path": stroke.line, "width": width}
    if len(ids) > 1:
        return stroke.add(
            **start, to=ids[floor + 1 if floor + 1 < len(ids) else floor - 1], **shape
        )
    if gradient is None:
        raise InputError("An escalator leads to another floor, so add one first.")
    rise = round(shapely.LineString(stroke.points).length * gradient, 2)
    return stroke.add(**start, **shape, rise=rise)


def _flight_footprint(table: RawTable, path: Part) -> Geometry:
    return strip(path.corners, size_in(table, "width", 1.0))


def _flight_caption(plan: FloorPlan, flight: Element) -> str:
    """Return a stair's caption: the floor at its other end, or its kind if on one floor."""
    start, end = flight.kind.floors_of(plan.document, flight.table)
    if start == end:
        return flight.kind.label.lower()
    ids = floor_ids(plan.document)
    return f"from {ids[start]}" if end == plan.floor else f"to {ids[end]}"


def _draw_treads(painter: Painter, flight: Element, a: Point, b: Point) -> None:
    zoom, unit, length = painter.camera.zoom, painter.unit, math.dist(a, b)
    if length > 1:
        across = np.array([a[1] - b[1], b[0] - a[0]]) / length
        side = across * size_in(flight.table, "width", 1) * zoom / 2
        for at in np.linspace(a, b, min(round(length / max(0.28 * zoom, 4 * unit)), 200)):
            draw_line(
                painter.surface, theme.TREAD, (at - side).tolist(), (at + side).tolist(), unit
            )


def _create_lift(stroke: Stroke) -> Edit:
    """Add a lift, with its door on the side that has the most floor in front of it."""
    if len(stroke.plan.document["floors"]) < 2:
        raise InputError("A lift needs two floors, so add one first.")
    corners = shapely.get_coordinates(stroke.area)
    sides = np.stack([corners[:-1], corners[1:]], axis=1)
    outside = shapely.difference(stroke.plan.air, stroke.area)
    room = [shapely.area(overlap(shapely.Point(s.mean(axis=0)).buffer(4), outside)) for s in sides]
    a, b = sides[int(np.argmax(room))]
    inset = (b - a) * max(0.5 - 0.5 / math.dist(a, b), 0.05)
    return stroke.add(area=stroke.outline, door=rounded([a + inset, b - inset]))


def _draw_lift_door(painter: Painter, _: Element, a: Point, b: Point) -> None:
    painter.draw_dashes(a, b, theme.OPEN_DOOR)


STEPS = Style(fill=FILL, draw_segment=_draw_treads, caption=_flight_caption)
KINDS = [
    EditableKind(
        key="stairs",
        label="Stair",
        id_prefix="stair",
        placement=Placement.BETWEEN_FLOORS,
        mentioned_by=("via",),
        footprint=_flight_footprint,
        style=STEPS,
        tools=(
            Tool(
                id="stair",
                label="Stair",
                icon=icons.STAIRS_UP,
                shortcut="t",
                hint="Its centre line, from this floor",
                tab=Tab.BUILD,
                gesture=Gesture.PATH,
                create=partial(_create_flight, width=1.2, gradient=0.5),
            ),
        ),
    ),
    EditableKind(
        key="ramps",
        label="Ramp",
        id_prefix="ramp",
        placement=Placement.BETWEEN_FLOORS,
        mentioned_by=("via",),
        footprint=_flight_footprint,
        style=replace(STEPS, draw_segment=lambda *_: None),  # a ramp has no treads
        tools=(
            Tool(
                id="ramp",
                label="Ramp",
                icon=icons.RAMP,
                shortcut="shift+r",
                hint="Its centre line, from this floor",
                tab=Tab.BUILD,
                gesture=Gesture.PATH,
                create=partial(_create_flight, width=1.2, gradient=1 / 12),
            ),
        ),
    ),
    EditableKind(
        key="escalators",
        label="Escalator",
        id_prefix="escalator",
        placement=Placement.BETWEEN_FLOORS,
        mentioned_by=("via",),
        footprint=_flight_footprint,
        style=STEPS,
        tools=(
            Tool(
                id="escalator",
                label="Escalator",
                icon=icons.ESCALATOR,
                shortcut="shift+e",
                hint="Its centre line, the way it runs",
                tab=Tab.BUILD,
                gesture=Gesture.LINE,
                create=partial(_create_flight, width=1.0, gradient=None),
            ),
        ),
    ),
    EditableKind(
        key="lifts",
        label="Lift",
        id_prefix="lift",
        placement=Placement.MANY_FLOORS,
        style=Style(fill=FILL, draw_segment=_draw_lift_door),
        tools=(
            Tool(
                id="lift",
                label="Lift",
                icon=icons.LIFT,
                shortcut="l",
                hint="Its car",
                tab=Tab.BUILD,
                gesture=Gesture.AREA,
                create=_create_lift,
            ),
        ),
    ),
]
