"""Input from the mouse and the arrow keys: panning, scrubbing the timeline and using a tool."""

import math
from functools import partial
from typing import NamedTuple

import pygame

from components.arrays import Point
from evacgame.ui.game import branches
from evacgame.ui.game.hud.timeline import time_at
from evacgame.ui.game.state import GameState
from evacgame.ui.game.tools.tool import Gesture
from evacgame.ui.widgets.floor_switcher import floor_rects

CLICK_REACH = 14  # pixels within which a click finds a person or a door
ARROWS = {
    pygame.K_LEFT: (1, 0),
    pygame.K_RIGHT: (-1, 0),
    pygame.K_UP: (0, 1),
    pygame.K_DOWN: (0, -1),
}


class Press(NamedTuple):
    """Where a mouse button went down on the plan."""

    pixel: Point
    point: Point  # m
    button: int


class PointerInput:
    """Turns the events that no button took into moves of the view, seeks and uses of a tool."""

    def __init__(self, game: GameState) -> None:
        self._game, self._viewer = game, game.viewer
        self.pressed: Press | None = None  # set while a mouse button is held on the plan
        self.scrubbing = self._panned = False
        self._last: Point = (0, 0)
        self._held: set[int] = set()

    def handle(self, event: pygame.event.Event) -> None:
        pointer = self._game.app.pointer
        if event.type == pygame.KEYDOWN and event.key in ARROWS:
            self._held.add(event.key)
        elif event.type == pygame.KEYUP:
            self._held.discard(event.key)
        elif event.type == pygame.MOUSEWHEEL and self._viewer.camera.view.collidepoint(pointer):
            self._viewer.zoom(1.2 ** min(max(event.y, -5), 5), pointer)
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button <= 3:
            self._press(event.pos, event.button)
        elif event.type == pygame.MOUSEMOTION:
            self._move(event.pos)
        elif event.type == pygame.MOUSEBUTTONUP and event.button <= 3:
            self._release(event.pos)

    def forget_input(self) -> None:
        """Forget held keys and buttons, since an open dialog will swallow their release."""
        self._held, self.pressed, self.scrubbing = set(), None, False

    def pan_by_keys(self, elapsed: float) -> None:
        """Move the view for as long as an arrow key is held."""
        for key in self._held:
            dx, dy = (400 * self._game.unit * elapsed * step for step in ARROWS[key])
            self._viewer.drag(dx, dy, turning=True)

    def draw(self, surface: pygame.Surface) -> None:
        """Draw the preview of the drag that is under way."""
        game = self._game
        if self.pressed is not None and self._is_tool_drag() and game.tool.preview is not None:
            start = self._viewer.pixel(self.pressed.point)
            game.tool.preview(surface, start, game.app.pointer, game.unit)

    def _press(self, pixel: Point, button: int) -> None:
        game, viewer = self._game, self._viewer
        rects = floor_rects(game.session.level.site.floors, viewer.camera.view, game.unit)
        picked = [floor for floor, rect in rects.items() if rect.collidepoint(pixel)]
        if picked and not (game.controls_hidden or viewer.is_personal):
            viewer.show_floor(picked[0])
        elif viewer.camera.view.collidepoint(pixel):
            if not viewer.is_personal:
                self.pressed, self._last = Press(pixel, viewer.to_plan(pixel), button), pixel
                self._panned = False
            if self.pressed and self.pressed.button == 1 and game.tool.on_press is not None:
                game.tool.on_press(game, self.pressed.point)
        elif button == 1 and game.timeline.inflate(16 * game.unit, 0).collidepoint(pixel):
            self.scrubbing = True
            self._move(pixel)

    def _move(self, pixel: Point) -> None:
        game = self._game
        if self.scrubbing:
            game.seek(time_at(game.timeline, game.span, pixel[0]))
        elif self._is_tool_drag():
            if game.tool.on_drag is not None:
                game.tool.on_drag(game, self._viewer.to_plan(pixel))
        elif self.pressed is not None:
            self._panned |= math.dist(pixel, self.pressed.pixel) > CLICK_REACH * game.unit / 2
            if self._panned:
                dx, dy = pixel[0] - self._last[0], pixel[1] - self._last[1]
                self._viewer.drag(dx, dy, turning=self.pressed.button == 1)
                self._last = pixel

    def _release(self, pixel: Point) -> None:
        game, viewer = self._game, self._viewer
        pressed, self.pressed, self.scrubbing = self.pressed, None, False
        use, reach = game.tool.use, CLICK_REACH * game.unit
        if pressed is None or pressed.button != 1 or self._panned or use is None:
            return
        person = viewer.person_at(game.playback.scene(), pixel, reach)
        gesture = Gesture(game, pressed.point, viewer.to_plan(pixel), reach, person)
        if game.tool.changes_run:
            game.notice = ""
            branches.take_over(game, partial(use, gesture))
        else:
            use(gesture)

    def _is_tool_drag(self) -> bool:
        """Return whether the left button is held with a tool that takes drags."""
        return self.pressed is not None and self.pressed.button == 1 and self._game.tool.takes_drags
