"""Gathering a tool's points from clicks, drags and typed lengths."""

import math

import numpy as np
import pygame

from components.arrays import Floats
from evacgame.ui.editor.kinds.tool import Gesture, Tool
from evacgame.ui.editor.model.fields import parse_lengths
from evacgame.ui.editor.model.geometry import rectangle
from evacgame.ui.editor.tools.plan_view import PlanView
from levels import limits
from levels.editing.openings import fit_in_wall
from levels.errors import InputError


class Sketch:
    """The points drawn so far with the chosen tool. Once complete, they are handed to the tool."""

    def __init__(self, editor: PlanView) -> None:
        self._editor = editor
        self.points: list[Floats] = []
        self.typed = ""  # the length that is being typed
        self._dragging = False

    @property
    def tool(self) -> Tool:
        return self._editor.tool

    def clear(self) -> None:
        self.points, self.typed, self._dragging = [], "", False

    def next_point(self) -> Floats:
        """Return the snapped point that a click would add."""
        return self._editor.snap_pointer(self.points[-1] if self.points else None)

    def outline(self) -> Floats:
        """Return the points to preview: those drawn so far, and then the pointer."""
        points = np.array([*self.points, self.next_point()])
        is_rectangle = (
            self.tool.gesture is Gesture.AREA
            and len(points) == 2
            and (self._dragging or self.typed)
        )
        return rectangle(*points) if is_rectangle else points

    def press(self) -> None:
        """Add a point. A press on the last point, or on an area's first, finishes the shape."""
        spot, reach = self.next_point(), self._editor.reach
        if not self.points:
            self.points, self._dragging = [spot], True
            if self.tool.gesture is Gesture.POINT:
                self._complete(self.points)
        elif math.dist(spot, self.points[-1]) < reach / 2 or (
            self.tool.gesture is Gesture.AREA
            and len(self.points) > 2
            and math.dist(spot, self.points[0]) < reach
        ):
            self.finish()
        else:
            self._add_point(spot)

    def release(self, moved: bool) -> None:
        """Finish the shape being drawn if its first press became a drag, or one click suffices."""
        dragging, self._dragging = self._dragging, False
        if not dragging or not self.points:
            return
        start, end, editor = self.points[0], self.next_point(), self._editor
        if moved and math.dist(start, end) > 0.01:
            along_wall = (
                self.tool.accepts_wall_click and np.abs(end - start).min() < editor.reach / 2
            )
            self._complete(
                [*rectangle(start, end)]
                if self.tool.gesture is Gesture.AREA and not along_wall
                else [start, end]
            )
        elif self.tool.gesture is Gesture.CLICK_OR_DRAG or (
            self.tool.accepts_wall_click
            and fit_in_wall(editor.plan.air, editor.pointer_position, 1, editor.reach)
        ):
            self._complete([np.array(editor.pointer_position).round(2)])

    def handle_key(self, event: pygame.event.Event) -> bool:
        """Handle typed lengths, Enter and Backspace. Return whether drawing used the key press."""
        letter = getattr(event, "unicode", "")
        if not self.points:
            return False
        if event.key in (pygame.K_RETURN, pygame.K_KP_ENTER):
            (self._apply_typed_length if self.typed else self.finish)()
        elif event.key == pygame.K_BACKSPACE and not self.typed:
            self.points.pop()
        elif event.key == pygame.K_BACKSPACE:
            self.typed = self.typed[:-1]
        elif letter and letter in "0123456789.," + "xX* " * bool(self.typed):
            self.typed = (self.typed + letter)[:20]
        else:
            return False
        return True

    def finish(self) -> None:
        """Have the chosen tool make its element from the drawn points, or drop them if too few."""
        if len(self.points) < 2:
            self.clear()
        else:
            is_rectangle = self.tool.gesture is Gesture.AREA and len(self.points) == 2
            self._complete([*rectangle(*self.points)] if is_rectangle else self.points)

    def _apply_typed_length(self) -> None:
        """Draw a typed length, or a rectangle's two typed sides, towards the pointer."""
        typed, self.typed, last = self.typed, "", self.points[-1]
        sizes = parse_lengths(typed)
        if not 0 < len(sizes) < 3 or not all(0.01 <= size <= limits.EXTENT for size in sizes):
            raise InputError("Type a length in metres, such as 4.5, or a rectangle's sides: 6x4.")
        dx, dy = np.subtract(self._editor.pointer_position, last)
        if len(sizes) == 2 and self.tool.gesture is Gesture.AREA:
            signs = np.where(np.array([dx, dy]) < -self._editor.reach, -1, 1)
            self._complete([*rectangle(last, last + signs * sizes)])
            return
        angle = math.atan2(dy, dx) if math.hypot(dx, dy) > self._editor.reach else 0.0
        angle = (
            math.radians(15 * round(math.degrees(angle) / 15)) if self._editor.snapping else angle
        )
        self._add_point((last + sizes[0] * np.array([math.cos(angle), math.sin(angle)])).round(3))

    def _add_point(self, spot: Floats) -> None:
        self.points, self.typed = [*self.points, spot], ""
        if self.tool.gesture in (Gesture.LINE, Gesture.CLICK_OR_DRAG):
            self.finish()

    def _complete(self, points: list[Floats]) -> None:
        self.clear()
        self._editor.apply_tool(np.array(points))
