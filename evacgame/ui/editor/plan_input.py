"""What the mouse and the arrow keys do on the editor's plan."""

import math

import numpy as np
import pygame

from components.arrays import Point
from evacgame.ui.editor.drawing.overlay import floor_buttons
from evacgame.ui.editor.kinds.tool import SELECT
from evacgame.ui.editor.workspace import REACH_PIXELS, Workspace

LEFT, RIGHT = pygame.BUTTON_LEFT, pygame.BUTTON_RIGHT
# The direction of each arrow key on the plan, where y points up.
ARROW_KEYS = {
    pygame.K_LEFT: (-1, 0),
    pygame.K_RIGHT: (1, 0),
    pygame.K_UP: (0, 1),
    pygame.K_DOWN: (0, -1),
}


class PlanInput:
    """Pans and zooms the plan, and passes other input to the shape being drawn or the selection."""

    def __init__(self, editor: Workspace) -> None:
        self._editor = editor
        self.is_dragging = False  # the pointer has moved since a button was pressed
        self._button: int | None = None  # the mouse button that is held down
        self._start: Point = (0, 0)  # the pixel at which the button was pressed
        self._last: Point = (0, 0)  # the pixel at which the plan was last panned

    def handle(self, event: pygame.event.Event) -> bool:
        """Handle an event, and return whether it was meant for the plan."""
        editor = self._editor
        on_plan = editor.pointer_is_on_plan
        if event.type == pygame.KEYDOWN:
            return self._handle_key(event)
        if event.type == pygame.MOUSEWHEEL and on_plan:
            editor.camera.zoom_about(editor.app.pointer, 1.2 ** min(max(event.y, -5), 5))
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button <= RIGHT and on_plan:
            self._press(event.pos, event.button)
        elif event.type == pygame.MOUSEMOTION and self._button is not None:
            self.is_dragging |= math.dist(event.pos, self._start) > REACH_PIXELS * editor.unit / 2
            if self.is_dragging and self._button != LEFT:
                editor.camera.pan(event.pos[0] - self._last[0], event.pos[1] - self._last[1])
                self._last = event.pos
        elif event.type == pygame.MOUSEBUTTONUP and event.button == self._button:
            moved, self._button, self.is_dragging = self.is_dragging, None, False
            if event.button == LEFT:
                (editor.selection if editor.tool is SELECT else editor.sketch).release(moved)
            elif event.button == RIGHT and not moved:
                (editor.sketch.finish if editor.sketch.points else editor.selection.toggle_corner)()
        else:
            return False
        return True

    def _handle_key(self, event: pygame.event.Event) -> bool:
        editor = self._editor
        if event.key in (pygame.K_LALT, pygame.K_RALT, pygame.K_LSHIFT, pygame.K_RSHIFT):
            return False
        editor.selection.drag = None  # the key may change what is being dragged
        if event.key not in ARROW_KEYS:
            return editor.sketch.handle_key(event)
        if editor.selection.elements and editor.tool is SELECT:
            step = 1.0 if event.mod & pygame.KMOD_SHIFT else 0.1
            editor.selection.nudge(np.multiply(ARROW_KEYS[event.key], step))
        else:
            dx, dy = ARROW_KEYS[event.key]
            editor.camera.pan(-dx * 80 * editor.unit, dy * 80 * editor.unit)
        return True

    def _press(self, pixel: Point, button: int) -> None:
        editor = self._editor
        for floor, rect in floor_buttons(editor).items():
            if rect.collidepoint(pixel):
                editor.show_floor(floor)
                editor.selection.select([("floors", floor)])
                return
        self._button, self._start, self._last, self.is_dragging = button, pixel, pixel, False
        if button == LEFT and editor.tool is SELECT:
            editor.selection.press(bool(pygame.key.get_mods() & pygame.KMOD_SHIFT))
        elif button == LEFT:
            editor.sketch.press()
