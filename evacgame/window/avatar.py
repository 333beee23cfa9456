"""Being there: the keys and the mouse become commands that steer one person."""

import math
from typing import Any

import numpy as np
import pygame
import shapely

from components.columns import Point
from components.person import Outcome
from evacgame.window.live import LiveShow
from evacgame.window.viewer import ABOVE, EYES, PLAN, Viewer
from evacgame.wording import clock

WAYS = {
    **dict.fromkeys((pygame.K_UP, pygame.K_w), (0, 1)),
    **dict.fromkeys((pygame.K_DOWN, pygame.K_s), (0, -1)),
    **dict.fromkeys((pygame.K_LEFT, pygame.K_a), (-1, 0)),
    **dict.fromkeys((pygame.K_RIGHT, pygame.K_d), (1, 0)),
}
TURNING = 2.2  # rad/s
NOTCH = 3  # degrees: a smaller turn is not worth a command
ADVICE = {
    EYES: "Up and Down walk; Left and Right turn. Or hold the mouse button, and point the way.",
    ABOVE: "Walk with the arrows, or click where to go. You see only what this person sees.",
}


class Avatar:
    def __init__(self, show: LiveShow, viewer: Viewer, row: int) -> None:
        self._show, self._viewer, self.row = show, viewer, row
        scene = show.scene()
        frame = scene.frame
        self.running = False
        self.exit: int | None = None  # that a marshal sends people to
        if frame.duty[row]:
            gaps = shapely.distance(
                [e.area for e in scene.exits], shapely.Point(frame.position[row])
            )
            self.exit = int(frame.exit[row] if frame.exit[row] >= 0 else gaps.argmin())
        self._yaw = float(frame.gaze[row])
        self._held: set[int] = set()
        self._pressed = False
        self._towards: Point | None = None
        self._sent: tuple[int, dict[str, Any] | None] = (-1, None)
        viewer.rendering.selected, viewer.yaw = row, self._yaw
        viewer.choose(ABOVE)

    def next_exit(self) -> None:
        if self.exit is not None:
            self.exit = (self.exit + 1) % len(self._show.level.site.ways_out)

    def handle(self, event: pygame.event.Event) -> None:
        if event.type == pygame.KEYDOWN and event.key in WAYS:
            self._held.add(event.key)
        elif event.type == pygame.KEYUP:
            self._held.discard(event.key)
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == 1:
            self._pressed = self._viewer.camera.view.collidepoint(event.pos)
            if self._pressed and self._viewer.view == ABOVE:
                self._aim_at(event.pos)
        elif event.type == pygame.MOUSEBUTTONUP and event.button == 1:
            self._pressed = False

    def stop(self) -> None:
        """For when something else has the keys, and so their release would go unseen."""
        self._held, self._pressed = set(), False

    def steer(self, pointer: Point, elapsed: float) -> bool:
        """Whether they are still inside."""
        now, view = self._show.now, self._viewer.camera.view
        if (outcome := now.frame.outcome[self.row]) != Outcome.INSIDE:
            what = "are out" if outcome == Outcome.ESCAPED else "could not be saved"
            self._show.notices.append(f"You {what}, at {clock(self._show.time)}.")
            return False
        across, up = np.sum([(0, 0), *(WAYS[key] for key in self._held)], axis=0).tolist()
        heading = None
        if self._viewer.view == EYES:
            if self._pressed:
                across, up = 2 * (pointer[0] - view.centerx) / view.width, 1
            self._yaw -= across * TURNING * min(elapsed, 0.1)
            self._towards, heading = None, self._yaw + math.pi * (up < 0) if up else None
        else:
            if self._pressed:
                self._aim_at(pointer)
            elif across or up:
                self._towards, heading = None, math.atan2(up, across)
            if heading is not None:
                turn = math.remainder(heading - self._yaw, math.tau)
                self._yaw += turn * min(10 * elapsed, 1.0)
        self._viewer.yaw = self._yaw
        keys: dict[str, Any] = {
            "heading": None if heading is None else _degrees(heading),
            "towards": self._towards,
            "facing": _degrees(self._yaw),
            "run": self.running != bool(pygame.key.get_mods() & pygame.KMOD_SHIFT),
            "exit": None if self.exit is None else self._show.level.site.exit_ids[self.exit],
        }
        if self._sent[0] != now.tick and self._sent[1] != keys and not self._show.ended:
            self._sent = now.tick, keys
            given = {key: value for key, value in keys.items() if value is not None}
            self._show.post("steer", person=self.row + 1, **given)
        return True

    def leave(self) -> None:
        if self._show.now.frame.outcome[self.row] == Outcome.INSIDE and not self._show.ended:
            self._show.post("release", person=self.row + 1)
        self._viewer.yaw = None
        self._viewer.choose(PLAN)

    def _aim_at(self, pixel: Point) -> None:
        bounds, camera = self._show.level.site.bounds, self._viewer.camera
        x, y = np.clip(camera.to_plan(pixel), bounds[:2], bounds[2:]).round(1).tolist()
        self._towards, self._yaw = (x, y), math.atan2(y - camera.y, x - camera.x)


def _degrees(angle: float) -> int:
    return round(math.degrees(math.remainder(angle, math.tau)) / NOTCH) * NOTCH
