"""Timed events, including those that are placed on the plan: sounders, fires and barriers."""

from components.arrays import Point
from evacgame.ui.editor.kinds.commands import draw_event_point
from evacgame.ui.editor.kinds.declaration import EditableKind
from evacgame.ui.editor.kinds.style import EVENT_COLOUR, Painter, Style
from evacgame.ui.editor.kinds.tool import Edit, Gesture, Stroke, Tab, Tool
from evacgame.ui.editor.model.floor_plan import Element
from evacgame.ui.editor.model.kind import Placement
from evacgame.ui.widgets import icons
from levels.editing.document import RawTable, floor_key, with_item, with_value
from levels.errors import InputError
from systems.rendering.plan_view.building import draw_barrier


def _create_sounder(stroke: Stroke) -> Edit:
    """Add an alarm at a point, timed with the first alarm.

    If the level's only alarm is heard everywhere, that alarm is given the point instead.
    """
    document = stroke.plan.document
    alarms = [(n, e) for n, e in enumerate(document.get("events", [])) if e.get("do") == "alarm"]
    if len(alarms) == 1 and "where" not in alarms[0][1]:
        n, alarm = alarms[0]
        placed = alarm | floor_key(document, stroke.plan.floor) | {"where": stroke.point}
        return with_value(document, ("events", n), placed), ("events", n)
    return stroke.add(at=alarms[0][1].get("at", 0) if alarms else 0, do="alarm", where=stroke.point)


def _create_closure(stroke: Stroke) -> Edit:
    """Add an event that closes the door, exit or sign that was clicked."""
    under = stroke.plan.elements_at(stroke.point, stroke.reach)
    targets = [element.table.get("id") for element in under if element.kind.can_be_closed]
    if not targets:
        raise InputError("Click on the door, the exit or the sign that is to be closed.")
    event = {"at": 20, "do": "close", "target": targets[0]}
    return with_item(stroke.plan.document, stroke.kind.path, event)


def _draw_barrier(painter: Painter, _: Element, a: Point, b: Point) -> None:
    draw_barrier(painter.surface, a, b, painter.line_width)


def _describe_event(event: RawTable) -> str | None:
    if "do" not in event:
        return None
    reach = " everywhere" if event["do"] == "alarm" and "where" not in event else ""
    return f"{event.get('at')} s: {event['do']}{reach} {event.get('target', '')}".strip()


TIMED_EVENTS = EditableKind(
    key="events",
    label="Event",
    placement=Placement.OPTIONAL_FLOOR,
    chosen_by=("target",),
    unique_ids=False,
    style=Style(colour=EVENT_COLOUR, draw_segment=_draw_barrier, draw_point=draw_event_point),
    describe=_describe_event,
    listed_first=True,
    tools=(
        Tool(
            id="sounder",
            label="Sounder",
            icon=icons.ALARM,
            shortcut="o",
            hint="An alarm from one place",
            tab=Tab.PEOPLE,
            gesture=Gesture.POINT,
            create=_create_sounder,
        ),
        Tool(
            id="fire",
            label="Fire",
            icon=icons.FIRE,
            shortcut="x",
            hint="Where it starts",
            tab=Tab.FIRE,
            gesture=Gesture.POINT,
            create=lambda stroke: stroke.add(at=0, do="fire", where=stroke.point),
        ),
        Tool(
            id="scream",
            label="Scream",
            icon=icons.SCREAM,
            shortcut="s",
            hint="Where someone screams",
            tab=Tab.EVENTS,
            gesture=Gesture.POINT,
            create=lambda stroke: stroke.add(at=5, do="scream", where=stroke.point),
        ),
        Tool(
            id="bang",
            label="Bang",
            icon=icons.BANG,
            shortcut="shift+b",
            hint="Where it goes off",
            tab=Tab.EVENTS,
            gesture=Gesture.POINT,
            create=lambda stroke: stroke.add(at=5, do="bang", where=stroke.point),
        ),
        Tool(
            id="rumour",
            label="Rumour",
            icon=icons.RUMOUR,
            shortcut="shift+o",
            hint="Where word of danger starts",
            tab=Tab.EVENTS,
            gesture=Gesture.POINT,
            create=lambda stroke: stroke.add(at=5, do="rumour", where=stroke.point, says="danger"),
        ),
        Tool(
            id="barrier",
            label="Barrier",
            icon=icons.BARRIER,
            shortcut="y",
            hint="A line that is put up",
            tab=Tab.EVENTS,
            gesture=Gesture.LINE,
            create=lambda stroke: stroke.add(at=0, do="barrier", line=stroke.line),
        ),
        Tool(
            id="close",
            label="Close",
            icon=icons.DOOR,
            shortcut="shift+y",
            hint="Click the door or exit that is shut",
            tab=Tab.EVENTS,
            gesture=Gesture.POINT,
            create=_create_closure,
        ),
    ),
)
KINDS = [TIMED_EVENTS]
