"""The ways of looking at a scene: as a plan, in 3D, or as one person sees it."""

import numpy as np
import pygame
import shapely

from components.arrays import Point
from components.people.person import Outcome
from components.resources.scene import Scene
from evacgame.ui.game import picking
from evacgame.ui.game.sound_captions import SoundCaptions
from systems.rendering.camera import Camera
from systems.rendering.control_room import only_seen, shade_unseen, views_in
from systems.rendering.perspective.first_person import FirstPersonView
from systems.rendering.perspective.orbit import Orbit
from systems.rendering.plan_view.building import parts_of
from systems.rendering.plan_view.selection import hide_unseen
from systems.rendering.plan_view.sounds import draw_announcements
from systems.rendering.renderer import Rendering

VIEWS = PLAN, ORBIT, ABOVE, EYES = ("plan", "3d", "above", "eyes")
CLOSE_UP_RADIUS = 11.0  # m that are shown each side of someone, from above


def initial_floor(scene: Scene) -> int:
    """Return the floor to show first: the first exit's or, if that is empty, the fullest."""
    way_out, floors = scene.exits[0].floor, scene.frame.floor
    return way_out if way_out in floors or not len(floors) else int(np.bincount(floors).argmax())


class Viewer:
    """Holds the cameras of every view, and draws a scene in the view that is chosen."""

    def __init__(self, scene: Scene) -> None:
        self.camera = Camera(pygame.Rect(0, 0, 1, 1), floor=initial_floor(scene))
        self.rendering = Rendering(self.camera)
        self.orbit, self.sound_captions = Orbit(scene.building, scene.entities), SoundCaptions()
        self.view, self.following = PLAN, False
        self.fitted = True  # true until the user moves the camera
        self.yaw: float | None = None  # rad: where a player looks, in place of the person's gaze
        self.cameras: list[str] | None = None  # If set, only what these and staff see is shown.
        self._building, self._eyes = scene.building, FirstPersonView(scene.building)
        self._unit, self._left_margin = 1.0, 0.0

    @property
    def is_personal(self) -> bool:
        """Whether the view shows only what the selected person perceives."""
        return self.view in (ABOVE, EYES)

    def draw_in_full(self) -> None:
        """Draw every frame at its best, however long that takes."""
        self.rendering.backdrop.hurried = False
        self.orbit.resolution.is_on = self._eyes.resolution.is_on = False

    def copy_view_from(self, other: "Viewer") -> None:
        """Look at the same place, in the same way, as another viewer of the same building."""
        vars(self.camera).update(vars(other.camera), view=self.camera.view)
        for name in ("yaw", "pitch", "target", "distance"):
            setattr(self.orbit, name, getattr(other.orbit, name))
        self.fitted, self.view = other.fitted, PLAN if other.is_personal else other.view
        self.rendering.overlay = other.rendering.overlay

    def set_viewport(self, rect: pygame.Rect, unit: float, left_margin: float = 0.0) -> None:
        """Set where the view is drawn. Other things may cover `left_margin` pixels of it."""
        self.camera.view, self._unit, self._left_margin = rect, unit, left_margin
        if self.fitted:
            self.fit()

    def set_view(self, view: str) -> None:
        moved, self.view = self.is_personal or view in (ABOVE, EYES), view
        if moved or self.fitted:
            self.fit()

    def toggle_3d(self) -> None:
        self.set_view(PLAN if self.view == ORBIT else ORBIT)

    def fit(self) -> None:
        """Move the cameras so that the whole floor is in view."""
        camera, whole = self.camera, self.camera.view
        camera.view = whole.inflate(-self._left_margin, 0)
        camera.fit(shapely.total_bounds(parts_of(self._building, camera.floor)), 38 * self._unit)
        camera.view = whole
        camera.pan(self._left_margin / 2, 0)
        if self.view == ABOVE:
            camera.zoom = whole.height / 2 / CLOSE_UP_RADIUS
        if not self.is_personal:  # `set_view` fits again on leaving a person's view.
            self.orbit.fit(whole)
        self.fitted, self.following = True, False

    def zoom(self, factor: float, about: Point | None = None) -> None:
        if self.view == ORBIT:
            self.orbit.zoom(factor)
        else:
            self.camera.zoom_about(about or self.camera.view.center, factor)
        self.fitted = False

    def drag(self, dx: float, dy: float, turning: bool = False) -> None:
        """Pan by some pixels. In 3D, `turning` goes round the building instead."""
        if self.view != ORBIT:
            self.camera.pan(dx, dy)
        elif turning:
            self.orbit.turn(dx / self._unit / 180, dy / self._unit / 240)
            return
        else:
            self.orbit.pan(dx, dy, self.camera.view)
        self.fitted = self.following = False

    def follow(self) -> None:
        """Zoom in on the selected person, and keep them in the middle of the view."""
        self.following, self.fitted = True, False
        self.camera.zoom = max(self.camera.zoom, self.camera.view.height / 2 / CLOSE_UP_RADIUS)
        self.orbit.distance = min(self.orbit.distance, 28.0)

    def show_floor(self, floor: int) -> None:
        self.camera.floor = floor
        if self.fitted:
            self.fit()
        else:
            self.orbit.target[2] = self.orbit.heights[floor]

    def to_plan(self, pixel: Point) -> Point:
        """Return the point on the present floor that is under a pixel, in metres."""
        if self.view == ORBIT:
            return self.orbit.to_plan(pixel, self.camera.view, self.camera.floor)
        return self.camera.to_plan(pixel)

    def pixel(self, point: Point) -> Point:
        """Return the pixel at which a point on the present floor is drawn."""
        if self.view != ORBIT:
            return self.camera.pixel(point)
        at = (*point, self.orbit.heights[self.camera.floor])
        x, y = self.orbit.lens().project(at, self.camera.view)[0].clip(-1e5, 1e5).tolist()
        return x, y

    def person_at(self, scene: Scene, pixel: Point, reach: float) -> int | None:
        """Return the index of the person within `reach` pixels of a screen position, if any."""
        scene = self.as_seen(scene)
        if self.view == ORBIT:
            return self.orbit.person_at(scene, pixel, self.camera.view, reach)
        return picking.person_at(scene, self.camera, self.camera.to_plan(pixel), reach)

    def selected_person(self, scene: Scene) -> int | None:
        """Return the selected person's index, or None if they are not inside."""
        row, outcome = self.rendering.selected, scene.frame.outcome
        inside = row is not None and row < len(outcome) and outcome[row] == Outcome.INSIDE
        return row if inside else None

    def as_seen(self, scene: Scene) -> Scene:
        """Return a scene without the people whom a control room's cameras do not show."""
        return scene if self.cameras is None else only_seen(scene, views_in(scene, self.cameras))

    def draw(self, surface: pygame.Surface, scene: Scene, unit: float) -> None:
        scene = scene if self.is_personal else self.as_seen(scene)
        camera, frame, row = self.camera, scene.frame, self.selected_person(scene)
        if row is None and self.is_personal:  # The selected person has left.
            self.set_view(PLAN)
        if row is not None and (self.following or self.is_personal):
            (camera.x, camera.y), camera.floor = frame.position[row].tolist(), int(frame.floor[row])
            self.orbit.target = np.append(
                frame.position[row], self.orbit.to_shown_height(frame.z[row]) + 1
            )
        overlay, view = self.rendering.overlay, camera.view
        if self.view == ORBIT:
            self.orbit.draw(surface, view, scene, overlay, row, camera.floor, unit)
            draw_announcements(surface, scene, view, unit)
        elif row is None or self.view == PLAN:
            self.rendering.process(surface, scene, unit)
            if self.cameras is not None:
                shade_unseen(surface, camera, views_in(scene, self.cameras))
        else:
            yaw = float(frame.gaze[row]) if self.yaw is None else self.yaw
            if self.view == EYES:
                self._eyes.draw(surface, view, scene, overlay, row, yaw, unit)
            else:
                self.rendering.draw_as_seen(surface, scene, unit, row)
                hide_unseen(surface, scene, camera, row)
            self.sound_captions.draw(surface, view, scene, row, yaw, unit)
