"""The Be there mode, in which the keys and the mouse become commands that steer one person."""

import math
from typing import Any

import numpy as np
import pygame
import shapely

from components.arrays import Point
from components.people.behaviour import Duty
from components.people.person import Outcome
from components.resources.frame import on_plan
from evacgame.common.wording import format_clock
from evacgame.player.orders import order_within_reach
from evacgame.ui.game.sources.live_run import LiveRun
from evacgame.ui.game.viewer import ABOVE, EYES, PLAN, Viewer
from evacgame.ui.widgets.keyboard import key_by_position

KEY_DIRECTIONS = {
    **dict.fromkeys((pygame.K_UP, pygame.K_w), (0, 1)),
    **dict.fromkeys((pygame.K_DOWN, pygame.K_s), (0, -1)),
    **dict.fromkeys((pygame.K_LEFT, pygame.K_a), (-1, 0)),
    **dict.fromkeys((pygame.K_RIGHT, pygame.K_d), (1, 0)),
}
TURN_RATE = 2.2  # rad/s
ANGLE_STEP = 3  # degrees: a smaller turn is not worth a command
STEERING_ADVICE = {
    EYES: "Up and Down walk; Left and Right turn. Or hold the mouse button, and point the way.",
    ABOVE: "Walk with the arrows, or click a spot in sight. You see only what this person sees.",
}


class PlayerController:
    """Turns the keys and the mouse into `steer` commands for the person under player control."""

    def __init__(self, live: LiveRun, viewer: Viewer, row: int) -> None:
        self._live, self._viewer, self.row = live, viewer, row
        scene = live.scene()
        frame = scene.frame
        self.running = False
        self.exit: int | None = None  # the index of the exit that a marshal sends people to
        if frame.duty[row] and frame.duty[row] != Duty.ASSIST:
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
        viewer.set_view(ABOVE)

    def next_exit(self) -> None:
        """Cycle to the next exit as the one that the player's marshal sends people to."""
        if self.exit is not None:
            self.exit = (self.exit + 1) % len(self._live.level.site.ordinary_exit_ids)

    def act(self) -> None:
        """Do by hand whatever is within reach, such as shutting a door or moving a resident."""
        if order := order_within_reach(self._live.scene(), self.row):
            self._towards = None
            self._live.send("order", person=self.row + 1, **order.keys)
        else:
            self._live.notices.append(
                "Stand beside a door, a call point, a fire or someone in need."
            )

    def handle(self, event: pygame.event.Event) -> None:
        if event.type == pygame.KEYDOWN and key_by_position(event) in KEY_DIRECTIONS:
            self._held.add(key_by_position(event))
        elif event.type == pygame.KEYUP:
            self._held.discard(key_by_position(event))
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == 1:
            self._pressed = self._viewer.camera.view.collidepoint(event.pos)
            if self._pressed and self._viewer.view == ABOVE:
                self._aim_at(event.pos)
        elif event.type == pygame.MOUSEBUTTONUP and event.button == 1:
            self._pressed = False

    def forget_input(self) -> None:
        """Forget held keys and buttons, since an open dialog will swallow their release."""
        self._held, self._pressed = set(), False

    def steer(self, pointer: Point, elapsed: float) -> bool:
        """Send a command if the input has changed. Return whether the person is still inside."""
        now, view = self._live.latest, self._viewer.camera.view
        if (outcome := now.frame.outcome[self.row]) != Outcome.INSIDE:
            what = "are out" if outcome == Outcome.ESCAPED else "could not be saved"
            self._live.notices.append(f"You {what}, at {format_clock(self._live.time)}.")
            return False
        across, up = np.sum([(0, 0), *(KEY_DIRECTIONS[key] for key in self._held)], axis=0).tolist()
        heading = None
        if self._viewer.view == EYES:
            if self._pressed:
                across, up = 2 * (pointer[0] - view.centerx) / view.width, 1
            self._yaw -= across * TURN_RATE * min(elapsed, 0.1)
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
            "heading": None if heading is None else _to_rounded_degrees(heading),
            "towards": self._towards,
            "facing": _to_rounded_degrees(self._yaw),
            "run": self.running != bool(pygame.key.get_mods() & pygame.KMOD_SHIFT),
            "exit": None if self.exit is None else self._live.level.site.exit_ids[self.exit],
        }
        if self._sent[0] != now.tick and self._sent[1] != keys and not self._live.ended:
            self._sent = now.tick, keys
            given = {key: value for key, value in keys.items() if value is not None}
            self._live.post("steer", person=self.row + 1, **given)
        return True

    def release(self) -> None:
        """Hand the person back to the simulation, and return to the plan view."""
        if on_plan(self._live.latest.frame)[self.row] and not self._live.ended:
            self._live.post("release", person=self.row + 1)
            if self._live.paused:  # As after any tool, one step shows the effect.
                self._live.single_step()
        self._viewer.yaw = None
        self._viewer.set_view(PLAN)

    def _aim_at(self, pixel: Point) -> None:
        """Walk towards the point under a pixel."""
        bounds, camera = self._live.level.site.bounds, self._viewer.camera
        x, y = np.clip(camera.to_plan(pixel), bounds[:2], bounds[2:]).round(1).tolist()
        self._towards, self._yaw = (x, y), math.atan2(y - camera.y, x - camera.x)


def _to_rounded_degrees(angle: float) -> int:
    return round(math.degrees(math.remainder(angle, math.tau)) / ANGLE_STEP) * ANGLE_STEP
