"""The mouse and the arrow keys on the stage: panning, scrubbing, drawing and using a tool."""

import math
from functools import partial
from typing import TYPE_CHECKING

import pygame

from components.columns import Point
from evacgame.window import review, tools
from evacgame.window.floors import floor_rects
from evacgame.window.timeline import time_at
from evacgame.window.tools import Tool

if TYPE_CHECKING:
    from evacgame.window.stage import Stage

REACH = 14  # pixels within which a click finds a person or a door
ARROWS = {
    pygame.K_LEFT: (1, 0),
    pygame.K_RIGHT: (-1, 0),
    pygame.K_UP: (0, 1),
    pygame.K_DOWN: (0, -1),
}


class Gestures:
    def __init__(self, stage: "Stage") -> None:
        self._stage, self._viewer = stage, stage.viewer
        self.pressed: tuple[Point, Point, int] | None = None  # pixel, place and mouse button
        self.scrubbing = self._panned = False
        self._last: Point = (0, 0)
        self._held: set[int] = set()

    def handle(self, event: pygame.event.Event) -> None:
        pointer = self._stage.host.pointer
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

    def stop(self) -> None:
        self._held, self.pressed, self.scrubbing = set(), None, False

    def hold(self, elapsed: float) -> None:
        for key in self._held:
            dx, dy = (400 * self._stage.unit * elapsed * step for step in ARROWS[key])
            self._viewer.drag(dx, dy, turning=True)

    def draw(self, surface: pygame.Surface) -> None:
        stage = self._stage
        if self.pressed is not None and self._drawing():
            start = self._viewer.pixel(self.pressed[1])
            tools.draw_drag(surface, stage.tool, start, stage.host.pointer, stage.unit)

    def _press(self, pixel: Point, button: int) -> None:
        stage, viewer = self._stage, self._viewer
        rects = floor_rects(stage.session.level.site.floors, viewer.camera.view, stage.unit)
        picked = [floor for floor, rect in rects.items() if rect.collidepoint(pixel)]
        if picked and not (stage.bare or viewer.personal):
            viewer.show_floor(picked[0])
        elif viewer.camera.view.collidepoint(pixel):
            if not viewer.personal:
                self.pressed, self._last = (pixel, viewer.to_plan(pixel), button), pixel
                self._panned = False
            if self.pressed and self._drawing() and stage.tool == Tool.PEN:
                stage.pen.put_down(viewer.camera.floor, self.pressed[1])
        elif button == 1 and stage.timeline.inflate(16 * stage.unit, 0).collidepoint(pixel):
            self.scrubbing = True
            self._move(pixel)

    def _move(self, pixel: Point) -> None:
        stage = self._stage
        if self.scrubbing:
            stage.seek(time_at(stage.timeline, stage.span, pixel[0]))
        elif self._drawing():
            if stage.tool == Tool.PEN:
                stage.pen.move(self._viewer.to_plan(pixel))
        elif self.pressed is not None:
            self._panned |= math.dist(pixel, self.pressed[0]) > REACH * stage.unit / 2
            if self._panned:
                dx, dy = pixel[0] - self._last[0], pixel[1] - self._last[1]
                self._viewer.drag(dx, dy, turning=self.pressed[2] == 1)
                self._last = pixel

    def _release(self, pixel: Point) -> None:
        stage, viewer = self._stage, self._viewer
        pressed, self.pressed, self.scrubbing = self.pressed, None, False
        if pressed is None or pressed[2] != 1 or self._panned or stage.tool == Tool.PEN:
            return
        where, reach, tool = viewer.to_plan(pixel), REACH * stage.unit, stage.tool
        row = viewer.person_at(stage.show.scene(), pixel, reach)

        def use() -> None:
            assert stage.session.live is not None
            tools.use(tool, stage.session.live, viewer.camera, pressed[1], where, reach)

        if tool == Tool.INSPECT:
            viewer.rendering.selected = row
        else:
            stage.notice = ""
            review.take_over(
                stage, partial(stage.be_there, row, where) if tool == Tool.THERE else use
            )

    def _drawing(self) -> bool:
        return self.pressed is not None and self.pressed[2] == 1 and self._stage.tool.drags
