"""The main screen: the plan, with its bars and panel, for a live run or a replay."""

import bisect
import math

import numpy as np
import pygame
import shapely

from components.clock import TICKS_PER_SECOND
from components.columns import Point
from components.frame import Scene, ringing
from evacgame.window import toolbar, tools
from evacgame.window.display import unit_for
from evacgame.window.floors import WIDTH, draw_floors, floor_rects, from_the_top
from evacgame.window.help import draw_help
from evacgame.window.panel import draw_panel
from evacgame.window.screen import Host
from evacgame.window.shows import LiveShow, ReplayShow, Show
from evacgame.window.timeline import draw_timeline, time_at
from evacgame.window.tools import Tool
from evacgame.window.words import clock, ending
from systems.rendering import Rendering, theme
from systems.rendering.camera import Camera
from systems.rendering.plan import extent_of

PANEL = 292  # pixels wide, at 1280×720
HINT = 30  # pixels high
REACH = 14  # pixels within which a click finds a person or a door
NOTICE_LASTS = 5.0  # s
ARROWS = {
    pygame.K_LEFT: (1, 0),
    pygame.K_RIGHT: (-1, 0),
    pygame.K_UP: (0, 1),
    pygame.K_DOWN: (0, -1),
}


def _first_floor(show: Show) -> int:
    """An exit's floor, unless nobody is on it."""
    way_out, floors = show.level.site.exits()[0].floor, show.scene().frame.floor
    return way_out if way_out in floors or not len(floors) else int(np.bincount(floors).argmax())


class Stage:
    def __init__(self, host: Host, show: Show, size: tuple[int, int]) -> None:
        self.host, self.show = host, show
        self.camera = Camera(pygame.Rect(0, 0, 1, 1))
        self.camera.floor = _first_floor(show)
        self.rendering = Rendering(self.camera)
        self.tool = Tool.INSPECT
        self.helping = False
        self._fitted = True  # until the user moves the camera
        self._pressed: tuple[Point, Point, int] | None = None  # pixel, place and mouse button
        self._panned = self._scrubbing = False
        self._held: set[int] = set()
        self._notice, self._notice_left = "", 0.0
        self._heard = 0  # marks that have been sounded
        self._ringing = False
        self._resize(size)

    def take_view_of(self, other: "Stage") -> None:
        """Look at the same place, in the same colours, as another stage of the same level."""
        vars(self.camera).update(vars(other.camera), view=self.camera.view)
        self._fitted = other._fitted
        self.rendering.overlay, self.rendering.selected = (
            other.rendering.overlay,
            other.rendering.selected,
        )

    def fit(self) -> None:
        building, camera = self.show.level.site.building, self.camera
        # The floor switcher takes a strip on the left.
        whole, strip = camera.view, WIDTH * self.unit * (len(building.floors) > 1)
        camera.view = whole.inflate(-strip, 0)
        camera.fit(shapely.bounds(extent_of(building, camera.floor)), 30 * self.unit)
        camera.view = whole
        camera.pan(strip / 2, 0)
        self._fitted = True

    def zoom(self, factor: float, about: Point | None = None) -> None:
        self.camera.zoom_about(about or self.camera.view.center, factor)
        self._fitted = False

    def change_floor(self, up: int) -> None:
        """From the top floor, going up comes round to the bottom one."""
        order = from_the_top(self.show.level.site.floors)
        self.show_floor(order[(order.index(self.camera.floor) - up) % len(order)])

    def show_floor(self, floor: int) -> None:
        self.camera.floor = floor
        if self._fitted:
            self.fit()

    def toggle_pause(self) -> None:
        self.show.paused = not self.show.paused
        if isinstance(self.show, ReplayShow) and self.show.ended:
            self.show.seek(0)

    def seek(self, seconds: float) -> None:
        """Go to a moment. In a live run, that opens its replay."""
        show = self.show
        if isinstance(show, ReplayShow):
            show.seek(seconds)
        elif isinstance(show, LiveShow):
            show.flush()
            if show.replay is None:
                show.notices.append("This run was not recorded, so there is no replay.")
            else:
                self.host.watch(show.replay, seconds)

    def handle(self, event: pygame.event.Event) -> None:
        if self.helping:
            self.helping = event.type not in (pygame.KEYDOWN, pygame.MOUSEBUTTONDOWN)
        elif event.type == pygame.KEYDOWN and event.key in ARROWS:
            self._held.add(event.key)
        elif self.controls.handle(event) and self._pressed is None:
            pass
        elif event.type == pygame.MOUSEWHEEL and self.camera.view.collidepoint(self.host.pointer):
            self.zoom(1.2 ** min(max(event.y, -5), 5), self.host.pointer)
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button <= 3:
            self._press(event.pos, event.button)
        elif event.type == pygame.MOUSEMOTION:
            self._move(event.pos)
        elif event.type == pygame.MOUSEBUTTONUP and event.button <= 3:
            self._release(event.pos)
        if event.type == pygame.KEYUP:
            self._held.discard(event.key)

    def _press(self, pixel: Point, button: int) -> None:
        rects = floor_rects(self.show.level.site.floors, self.camera.view, self.unit)
        picked = [floor for floor, rect in rects.items() if rect.collidepoint(pixel)]
        if picked:
            self.show_floor(picked[0])
        elif self.camera.view.collidepoint(pixel):
            self._pressed, self._panned = (pixel, self.camera.to_plan(pixel), button), False
        elif button == 1 and self.timeline.inflate(16 * self.unit, 0).collidepoint(pixel):
            seconds = time_at(self.timeline, self.show, pixel[0])
            self._scrubbing = isinstance(self.show, ReplayShow)
            if self._scrubbing or seconds < self.show.times[-1]:
                self.seek(seconds)

    def _move(self, pixel: Point) -> None:
        if self._scrubbing:
            self.seek(time_at(self.timeline, self.show, pixel[0]))
        elif self._pressed is not None and not self._drawing():
            self._panned |= math.dist(pixel, self._pressed[0]) > REACH * self.unit / 2
            if self._panned:
                x, y = self.camera.pixel(self._pressed[1])
                self.camera.pan(pixel[0] - x, pixel[1] - y)
                self._fitted = False

    def _release(self, pixel: Point) -> None:
        pressed, self._pressed, self._scrubbing = self._pressed, None, False
        if pressed is None or pressed[2] != 1 or self._panned:
            return
        where, reach = self.camera.to_plan(pixel), REACH * self.unit
        if self.tool == Tool.INSPECT:
            self.rendering.selected = tools.person_at(self.show.scene(), self.camera, where, reach)
        elif isinstance(self.show, LiveShow):
            self._notice_left = 0.0
            tools.use(self.tool, self.show, self.camera, pressed[1], where, reach)

    def _drawing(self) -> bool:
        return self._pressed is not None and self._pressed[2] == 1 and self.tool.drags

    def _resize(self, size: tuple[int, int]) -> None:
        self._size, self.unit = size, unit_for(size)
        bar, panel, hint = (round(length * self.unit) for length in (toolbar.BAR, PANEL, HINT))
        self._panel = pygame.Rect(size[0] - panel, bar, panel, size[1] - 2 * bar)
        self._hint = pygame.Rect(0, bar, size[0] - panel, hint)
        self.camera.view = pygame.Rect(0, bar + hint, size[0] - panel, size[1] - 2 * bar - hint)
        self.camera.view.height -= round(toolbar.CHIPS * self.unit)
        self.controls, self.timeline = toolbar.lay_out(self, size, self.unit)
        if self._fitted:
            self.fit()

    def draw(self, surface: pygame.Surface, elapsed: float) -> None:
        if surface.get_size() != self._size:
            self._resize(surface.get_size())
        show, unit, pointer = self.show, self.unit, self.host.pointer
        for key in self._held:
            self.camera.pan(*(600 * unit * elapsed * step for step in ARROWS[key]))
            self._fitted = False
        waiting = self.helping or self._scrubbing
        if not waiting:
            show.advance(elapsed)
        scene = show.scene()
        self._sound(scene, running=not (waiting or show.paused or show.ended))

        self.rendering.process(surface, scene, unit)
        if self._pressed is not None and self._drawing():
            tools.draw_drag(surface, self.tool, self.camera.pixel(self._pressed[1]), pointer, unit)
        self._draw_banners(surface, scene)
        surface.fill(theme.PANEL, (0, 0, self._size[0], self._hint.top))
        surface.fill(theme.PANEL, (0, self.camera.view.bottom, *self._size))
        draw_panel(surface, self._panel, show, scene, self.rendering, unit)
        described = draw_timeline(surface, self.timeline, show, scene, pointer, unit)
        self._draw_pace(surface)
        self._draw_hint(surface, scene, described, elapsed)
        self.controls.draw(surface, elapsed)
        if self.helping:
            draw_help(surface, list(self.controls.buttons.values()), unit)

    def _sound(self, scene: Scene, running: bool) -> None:
        now = scene.time * TICKS_PER_SECOND
        reached = bisect.bisect_right(scene.marks, now, key=lambda mark: mark.tick)
        for mark in scene.marks[self._heard : reached]:
            if now - mark.tick < TICKS_PER_SECOND and not self._scrubbing:
                self.host.audio.play(mark.kind)
        self._heard = reached
        self._ringing = bool(ringing(scene.marks[:reached]))
        self.host.audio.ring(self._ringing and running)

    def _draw_banners(self, surface: pygame.Surface, scene: Scene) -> None:
        view, unit = self.camera.view, self.unit
        draw_floors(surface, scene, view, self.camera.floor, unit)
        if self._ringing and not self.show.ended:
            corner = (view.right - 16 * unit, view.bottom - 14 * unit)
            theme.tag(
                surface, "Alarm ringing", 14 * unit, theme.SOUNDS["alarm"], bottomright=corner
            )
        if self.show.ended:
            words, all_out = ending(
                scene, self.show.level.duration, isinstance(self.show, LiveShow)
            )
            fill = theme.EXIT if all_out else theme.WALL
            theme.tag(surface, words, 26 * unit, fill, midtop=(view.centerx, view.top + 20 * unit))

    def _draw_pace(self, surface: pygame.Surface) -> None:
        show, unit = self.show, self.unit
        x, y = self.timeline.left - 60 * unit, self.timeline.top
        asked = "Max" if math.isinf(show.speed) else f"{show.speed:g}×"
        behind = show.pace < 0.85 * show.speed and not (show.paused or show.ended)
        below = "paused" if show.paused else f"at {show.pace:.1f}×" if behind else "speed"
        theme.write(surface, asked, 19 * unit, theme.TEXT, bold=True, midtop=(x, y + 2 * unit))
        colour = theme.DIM if below == "speed" else theme.WARNING
        theme.write(surface, below, 13 * unit, colour, midtop=(x, y + 28 * unit))

    def _draw_hint(self, surface: pygame.Surface, scene: Scene, mark: str, elapsed: float) -> None:
        show, unit = self.show, self.unit
        self._notice_left -= elapsed
        if show.notices:
            self._notice, self._notice_left = show.notices[-1], NOTICE_LASTS
            show.notices.clear()
        action, colour = self.controls.under(self.host.pointer), theme.TEXT
        if self._notice_left > 0:
            words, colour = self._notice[:1].upper() + self._notice[1:], theme.WARNING
        elif mark or (action and not action.chosen()):
            words = f"{action.hint}. Key: {action.key}" if action else mark
        elif self.tool == Tool.INSPECT:
            words = self._advice(scene)
        else:
            words = self.tool.value
        surface.fill(theme.RAISED, self._hint)
        words = theme.shortened(words, round(15 * unit), round(self._hint.width - 28 * unit))
        theme.write(surface, words, 15 * unit, colour, midleft=(14 * unit, self._hint.centery))

    def _advice(self, scene: Scene) -> str:
        show = self.show
        if isinstance(show, ReplayShow):
            return "This is a replay. Drag along the timeline, and click anyone to read their mind."
        if show.ended:
            return "The run is over. Press R to watch the replay, or N to try again."
        if scene.frame.activity.any() or scene.frame.cue.any():
            return Tool.INSPECT.value
        alarms = [mark.tick for mark in show.upcoming() if mark.kind == "alarm"]
        due = (
            f" Otherwise it rings by itself at {clock(alarms[0] / TICKS_PER_SECOND)}."
            if alarms
            else ""
        )
        return f"All is calm. Press A to sound the alarm.{due} Press H for help."
