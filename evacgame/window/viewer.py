"""The ways of looking at a scene: the plan, in the round, and as one person does."""

import numpy as np
import pygame
import shapely

from components.columns import Point
from components.frame import Scene
from components.person import Outcome
from evacgame.window import tools
from evacgame.window.earshot import Earshot
from systems.rendering import Rendering
from systems.rendering.camera import Camera
from systems.rendering.eyes import Eyes
from systems.rendering.orbit import Orbit
from systems.rendering.plan import extent_of
from systems.rendering.selection import hide_unseen
from systems.rendering.sounds import draw_announcements

VIEWS = PLAN, ROUND, ABOVE, EYES = ("plan", "3d", "above", "eyes")
AROUND = 11.0  # m that are shown each side of someone, from above


def first_floor(scene: Scene) -> int:
    """An exit's floor, unless nobody is on it."""
    way_out, floors = scene.exits[0].floor, scene.frame.floor
    return way_out if way_out in floors or not len(floors) else int(np.bincount(floors).argmax())


class Viewer:
    def __init__(self, scene: Scene) -> None:
        self.camera = Camera(pygame.Rect(0, 0, 1, 1), floor=first_floor(scene))
        self.rendering = Rendering(self.camera)
        self.orbit, self.earshot = Orbit(scene.building), Earshot()
        self.view, self.following = PLAN, False
        self.fitted = True  # until the user moves the camera
        self.yaw: float | None = None  # rad: where a player looks, in place of the person's gaze
        self._building, self._eyes = scene.building, Eyes(scene.building)
        self._unit, self._strip = 1.0, 0.0

    @property
    def personal(self) -> bool:
        return self.view in (ABOVE, EYES)

    def take_view_of(self, other: "Viewer") -> None:
        """Look at the same place, in the same way, as another viewer of the same building."""
        vars(self.camera).update(vars(other.camera), view=self.camera.view)
        for name in ("yaw", "pitch", "target", "distance"):
            setattr(self.orbit, name, getattr(other.orbit, name))
        self.fitted, self.view = other.fitted, PLAN if other.personal else other.view
        self.rendering.overlay = other.rendering.overlay

    def place(self, rect: pygame.Rect, unit: float, strip: float = 0.0) -> None:
        """`strip` is of pixels on the left that something else may cover."""
        self.camera.view, self._unit, self._strip = rect, unit, strip
        if self.fitted:
            self.fit()

    def choose(self, view: str) -> None:
        moved, self.view = self.personal or view in (ABOVE, EYES), view
        if moved or self.fitted:
            self.fit()

    def fit(self) -> None:
        camera, whole = self.camera, self.camera.view
        camera.view = whole.inflate(-self._strip, 0)
        camera.fit(shapely.bounds(extent_of(self._building, camera.floor)), 38 * self._unit)
        camera.view = whole
        camera.pan(self._strip / 2, 0)
        if self.view == ABOVE:
            camera.zoom = whole.height / 2 / AROUND
        self.orbit.fit(whole)
        self.fitted, self.following = True, False

    def zoom(self, factor: float, about: Point | None = None) -> None:
        if self.view == ROUND:
            self.orbit.zoom(factor)
        else:
            self.camera.zoom_about(about or self.camera.view.center, factor)
        self.fitted = False

    def drag(self, dx: float, dy: float, turning: bool = False) -> None:
        if self.view != ROUND:
            self.camera.pan(dx, dy)
        elif turning:
            self.orbit.turn(dx / self._unit / 180, dy / self._unit / 240)
            return
        else:
            self.orbit.pan(dx, dy, self.camera.view)
        self.fitted = self.following = False

    def follow(self) -> None:
        """Close in on whoever is selected, and stay with them."""
        self.following, self.fitted = True, False
        self.camera.zoom = max(self.camera.zoom, self.camera.view.height / 2 / AROUND)
        self.orbit.distance = min(self.orbit.distance, 28.0)

    def show_floor(self, floor: int) -> None:
        self.camera.floor = floor
        if self.fitted:
            self.fit()
        else:
            self.orbit.target[2] = self.orbit.heights[floor]

    def to_plan(self, pixel: Point) -> Point:
        if self.view == ROUND:
            return self.orbit.to_plan(pixel, self.camera.view, self.camera.floor)
        return self.camera.to_plan(pixel)

    def pixel(self, point: Point) -> Point:
        if self.view != ROUND:
            return self.camera.pixel(point)
        at = (*point, self.orbit.heights[self.camera.floor])
        x, y = self.orbit.lens().project(at, self.camera.view)[0].clip(-1e5, 1e5).tolist()
        return x, y

    def person_at(self, scene: Scene, pixel: Point, reach: float) -> int | None:
        if self.view == ROUND:
            return self.orbit.person_at(scene, pixel, self.camera.view, reach)
        return tools.person_at(scene, self.camera, self.camera.to_plan(pixel), reach)

    def subject(self, scene: Scene) -> int | None:
        """Whoever is selected, if they are inside."""
        row, outcome = self.rendering.selected, scene.frame.outcome
        inside = row is not None and row < len(outcome) and outcome[row] == Outcome.INSIDE
        return row if inside else None

    def draw(self, surface: pygame.Surface, scene: Scene, unit: float) -> None:
        camera, frame, row = self.camera, scene.frame, self.subject(scene)
        if row is None and self.personal:  # they have left
            self.choose(PLAN)
        if row is not None and (self.following or self.personal):
            (camera.x, camera.y), camera.floor = frame.position[row].tolist(), int(frame.floor[row])
            self.orbit.target = np.append(frame.position[row], self.orbit.raised(frame.z[row]) + 1)
        overlay, view = self.rendering.overlay, camera.view
        if self.view == ROUND:
            self.orbit.draw(surface, view, scene, overlay, row, camera.floor, unit)
            draw_announcements(surface, scene, view, unit)
        elif row is None or self.view == PLAN:
            self.rendering.process(surface, scene, unit)
        else:
            yaw = float(frame.gaze[row]) if self.yaw is None else self.yaw
            if self.view == EYES:
                self._eyes.draw(surface, view, scene, overlay, row, yaw, unit)
            else:
                self.rendering.as_seen(surface, scene, unit, row)
                hide_unseen(surface, scene, camera, row)
            self.earshot.draw(surface, view, scene, row, yaw, unit)
