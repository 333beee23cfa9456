"""Drawing over the plan: the selection, any half-drawn shape, problems and the floor buttons."""

import math

import numpy as np
import pygame

from components.arrays import Point
from evacgame.ui.editor.drawing.canvas import draw_polyline
from evacgame.ui.editor.drawing.colours import SEVERITY_COLOURS, SHADE_COLOURS
from evacgame.ui.editor.kinds.tool import SCALE, SELECT, Gesture
from evacgame.ui.editor.model.geometry import GeometryType, rectangle
from evacgame.ui.editor.model.problems import Severity, Shade
from evacgame.ui.editor.workspace import Workspace
from evacgame.ui.widgets.floor_switcher import SWITCHER_ROW_HEIGHT, SWITCHER_WIDTH
from evacgame.ui.widgets.prompts import make_printable
from levels.editing.document import floor_ids
from systems.rendering import theme
from systems.rendering.plan_view.building import draw_scale
from systems.rendering.theme import ui

SHADE_LEGENDS = {
    Shade.SEALED: "no way out",
    Shade.UNHEARD: "no alarm heard",
    Shade.UNSIGNED: "no sign seen",
}
WELCOME = (
    "Bring your building in",
    "Press I to import a DXF, or a picture or PDF of the plan, or drop the file here.",
    "Or choose Room, and drag.",
)


def floor_buttons(editor: Workspace) -> dict[int, pygame.Rect]:
    """Return the rectangle of each floor's button, by the floor's index. The top floor is first."""
    count, view, unit = len(editor.draft.document["floors"]), editor.camera.view, editor.unit
    height = min(SWITCHER_ROW_HEIGHT * unit, (view.height - 60 * unit) / count)
    left, top = view.left + 10 * unit, view.top + 10 * unit
    return {
        count - 1 - n: pygame.Rect(
            left, top + n * height, 0.8 * SWITCHER_WIDTH * unit, height - 2 * unit
        )
        for n in range(count)
    }


def draw_overlay(surface: pygame.Surface, editor: Workspace, is_dragging: bool) -> None:
    """Draw all that lies over the plan. `is_dragging` says that a pressed pointer has moved."""
    view, unit = editor.camera.view, editor.unit
    surface.set_clip(view)
    _draw_problem_marks(surface, editor)
    _draw_selection(surface, editor, is_dragging)
    if editor.tool is not SELECT and not editor.dialog and view.collidepoint(editor.app.pointer):
        _draw_sketch(surface, editor)
    if editor.is_blank and not editor.sketch.points:
        for n, text in enumerate(WELCOME):
            at = (view.centerx, view.centery + (n - 1) * 30 * unit)
            theme.write(surface, text, (16 if n else 24) * unit, theme.WALL, bold=not n, center=at)
    _draw_floor_buttons(surface, editor)
    draw_scale(surface, editor.camera, unit)
    _draw_legend(surface, editor)
    surface.set_clip(None)


def _draw_floor_buttons(surface: pygame.Surface, editor: Workspace) -> None:
    unit = editor.unit
    for floor, rect in floor_buttons(editor).items():
        here, size = floor == editor.floor, round(min(14 * unit, 0.8 * rect.height))
        pygame.draw.rect(surface, ui.accent if here else ui.raised, rect, 0, round(5 * unit))
        name = make_printable(floor_ids(editor.draft.document)[floor])
        name = theme.shortened(name, size, round(rect.width - 12 * unit), True)
        theme.write(
            surface, name, size, theme.WHITE if here else ui.text, bold=True, center=rect.center
        )


def _draw_legend(surface: pygame.Surface, editor: Workspace) -> None:
    """Explain the colours of this floor's problem areas, in the plan's lower right corner."""
    view, unit = editor.camera.view, editor.unit
    x = view.right - 10 * unit
    for shade in sorted({problem.shade for problem in editor.shaded_problems() if problem.shade}):
        label = theme.lettering(SHADE_LEGENDS[shade], round(13 * unit), theme.WALL, True)
        box = label.get_rect().inflate(14 * unit, 4 * unit)
        box = box.move_to(bottomright=(x, view.bottom - 9 * unit))
        pygame.draw.rect(surface, SHADE_COLOURS[shade], box, border_radius=round(5 * unit))
        surface.blit(label, label.get_rect(center=box.center))
        x = box.left - 6 * unit


def _draw_problem_marks(surface: pygame.Surface, editor: Workspace) -> None:
    for problem in editor.current_problems():
        element = editor.plan.by_place.get(problem.place)
        where = problem.where or (element.anchor if element else None)
        shown = problem.floor == editor.floor and problem.severity is not Severity.NOTE
        if where and shown and editor.is_in_view(where):
            at, colour = editor.camera.pixel(where), SEVERITY_COLOURS[problem.severity]
            theme.tag(surface, "!", 13 * editor.unit, colour, midbottom=at)


def _draw_selection(surface: pygame.Surface, editor: Workspace, is_dragging: bool) -> None:
    """Draw the selected elements' outlines and handles, as dragged so far, or the selection box."""
    camera, unit, elements = editor.camera, editor.unit, editor.selection.elements
    drag = editor.selection.drag if is_dragging else None
    transform = editor.selection.drag_transform() if drag and drag.elements else None
    for part in (part for element in elements for part in element.parts):
        for points in part.point_lists:
            if transform and drag and drag.reshaped in (None, part):
                points = transform(points)
            if part.type.has_edges:
                draw_polyline(surface, camera, part.as_polyline(points), theme.SELECTED, 2.5 * unit)
            if len(elements) == 1 or not part.type.has_edges:
                for at in camera.to_screen(points).clip(-1e5, 1e5).tolist():
                    _draw_handle(surface, editor, at, part.type is GeometryType.POINT)
    if drag and not drag.elements:
        corners = rectangle(drag.start, np.array(editor.pointer_position))
        draw_polyline(surface, camera, corners[[0, 1, 2, 3, 0]], theme.SELECTED, 1.5 * unit)


def _draw_handle(surface: pygame.Surface, editor: Workspace, at: Point, is_symbol: bool) -> None:
    """Draw a drag handle: a small square on a corner, or an open frame round a point's symbol."""
    side = (28 if is_symbol else 9) * editor.unit
    box = pygame.Rect(0, 0, side, side).move_to(center=at)
    if not is_symbol:
        surface.fill(theme.WHITE, box.clip(editor.camera.view))
    pygame.draw.rect(surface, theme.SELECTED, box, round(2 * editor.unit))


def _draw_sketch(surface: pygame.Surface, editor: Workspace) -> None:
    camera, unit, sketch = editor.camera, editor.unit, editor.sketch
    outline, target = sketch.outline(), sketch.next_point()
    is_closed = editor.tool.gesture is Gesture.AREA and len(outline) > 2
    line = np.vstack([outline, outline[:1]]) if is_closed else outline
    draw_polyline(surface, camera, line, theme.SELECTED, 2.5 * unit)
    x, y = camera.pixel(target.tolist())
    pygame.draw.aacircle(surface, theme.SELECTED, (x, y), 5 * unit, round(2 * unit))
    is_unscaled = editor.tool is SCALE and not editor.plan.elements  # so lengths mean nothing yet
    if sketch.points and not is_unscaled:
        wide, deep = np.abs(target - sketch.points[-1])
        is_rectangle = len(outline) == 4 and len(sketch.points) == 1
        text = f"{wide:.2f} × {deep:.2f} m" if is_rectangle else f"{math.hypot(wide, deep):.2f} m"
        text = f"{sketch.typed}_ m, then Enter" if sketch.typed else text
        at = (x + 14 * unit, y + 14 * unit)
        theme.tag(surface, text, 13 * unit, theme.WALL, camera.view, topleft=at)
