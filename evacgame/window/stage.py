"""The main screen: the plan, with its bars and panel, for a live run or a replay."""

import bisect
from typing import Any

import pygame

from components.clock import TICKS_PER_SECOND
from components.columns import Point
from components.frame import Scene, ringing
from evacgame.window import actions, review, toolbar
from evacgame.window.avatar import Avatar
from evacgame.window.bands import between_bands, caption, draw_bands
from evacgame.window.coach import Coach
from evacgame.window.display import unit_for
from evacgame.window.floors import WIDTH, draw_floors, from_the_top
from evacgame.window.gestures import Gestures
from evacgame.window.help import draw_help
from evacgame.window.live import LARGE as CROWD
from evacgame.window.live import LiveShow
from evacgame.window.panel import draw_body, draw_panel
from evacgame.window.pen import Pen
from evacgame.window.screen import Host
from evacgame.window.session import Session
from evacgame.window.sheet import Sheet
from evacgame.window.sheeted import Sheeted
from evacgame.window.shows import Show
from evacgame.window.timeline import draw_pace, draw_timeline
from evacgame.window.tools import Tool
from evacgame.window.viewer import Viewer
from evacgame.window.words import advice_for, ending
from systems.rendering import Rendering, theme
from systems.rendering.camera import Camera
from systems.rendering.theme import ui

LARGE = 1.3  # times the usual size of type
STALEST = 0.15  # s for which the bars and the panel may be left as they are, in a hurry


class Stage(Sheeted):
    def __init__(self, host: Host, session: Session, size: tuple[int, int]) -> None:
        super().__init__(host, session.notices)
        self.session, self.viewer = session, Viewer(session.show.scene())
        self.viewer.orbit.hurried = session.show.people >= CROWD
        self.tool, self.tab = Tool.INSPECT, "Act" if session.live else "Review"
        self.pen, self.coach, self.gestures = Pen(), Coach(self), Gestures(self)
        self.avatar: Avatar | None = None
        self.banner: Sheet | None = None  # which stays up while paused, and blocks nothing
        self.helping = self.bare = False
        self._entering: int | None = None  # the row that the player is about to be
        self._heard = 0  # marks that have been sounded
        self._ringing = False
        self._laid_out: object = None
        self._stale = STALEST  # s since all was drawn
        self._foot: int | None = None  # the top of a sheet along the bottom
        self._lay_out(size)
        if self.coach.drill and session.live:
            self.coach.brief()

    @property
    def show(self) -> Show:
        return self.session.show

    @property
    def camera(self) -> Camera:
        return self.viewer.camera

    @property
    def rendering(self) -> Rendering:
        return self.viewer.rendering

    @property
    def span(self) -> float:
        """The seconds that the timeline covers."""
        return (self.session.live or self.show).span

    def open_tab(self, tab: str) -> None:
        self.tab = tab

    def change_floor(self, up: int) -> None:
        """From the top floor, going up comes round to the bottom one."""
        order = from_the_top(self.session.level.site.floors)
        self.viewer.show_floor(order[(order.index(self.camera.floor) - up) % len(order)])

    def toggle_pause(self) -> None:
        if self.show.ended and self.session.path is not None:  # play it again
            self.seek(0)
            self.show.paused = True
        self.show.paused = not self.show.paused

    def seek(self, seconds: float) -> None:
        self.session.seek(seconds)

    def send(self, do: str, **keys: Any) -> None:
        """A command. In the past, that starts a new branch."""

        def go() -> None:
            assert self.session.live is not None
            self.session.live.send(do, **keys)

        review.take_over(self, go)

    def be_there(self, row: int | None, where: Point) -> None:
        """As someone, or with no row as a new marshal."""
        live = self.session.live
        assert live is not None
        if row is None:
            row, floor = len(live.scene().frame.fear), live.level.site.floors[self.camera.floor]
            live.paused = True  # so that they are there at once
            live.send("add", id="staff", floor=floor.id, positions=[where], duty="direct")
        self._entering = row
        self._enter(live)

    def _enter(self, live: LiveShow) -> None:
        if self._entering is None or (live.paused and live.busy):  # a marshal is on the way
            return
        row, self._entering = self._entering, None
        live.collect()
        if live.ended:
            self.notices.append("This run has ended. Drag the timeline back to take part in it.")
        elif row < len(live.scene().frame.fear):
            self.avatar, live.paused, live.speed = Avatar(live, self.viewer, row), False, 1.0
            self.tool, self.bare = Tool.INSPECT, False
            self.notices.clear()

    def leave(self) -> None:
        if self.avatar is not None:
            self.avatar.leave()
            self.avatar = None

    def picture(self) -> pygame.Surface:
        """The view as it is, with a clock and a legend in place of the controls."""
        view, unit = self.camera.view, self.unit
        bands = view.height - between_bands(view, unit).height
        picture = pygame.Surface((view.width, view.height + bands), 0, 32)
        self.camera.view = between_bands(picture.get_rect(), unit)
        self._draw_bare(picture, self.show.scene(), "", unit)
        self.camera.view = view
        return picture

    def respond(self, event: pygame.event.Event) -> None:
        if self.helping:
            self.helping = event.type not in (pygame.KEYDOWN, pygame.MOUSEBUTTONDOWN)
            return
        dragging = self.gestures.pressed is not None or self.gestures.scrubbing
        pressing = event.type == pygame.MOUSEBUTTONDOWN and self._foot is not None
        if pressing and self.banner is not None and self.banner.rect.collidepoint(event.pos):
            self.banner = None
            return
        if not self.controls.handle(event) or dragging:
            (self.avatar or self.gestures).handle(event)
        self._lay_out(self._size)

    def _lay_out(self, size: tuple[int, int]) -> None:
        key = (size, self.tab, self.bare, self.avatar, self.host.large, ui.light, self._foot)
        if key == self._laid_out:
            return
        self._laid_out, self._size, self.unit = key, size, unit_for(size)
        self.type = self.unit * (LARGE if self.host.large else 1)
        self._places = toolbar.lay_out(self, size)
        self.controls, self.timeline = self._places.controls, self._places.timeline
        for rect in (self._places.view, self._places.panel):
            rect.height = max(
                min(rect.height, (self._foot or rect.bottom) - rect.top), rect.height // 3
            )
        floors = len(self.session.level.site.floors) > 1 and not self.bare
        self.viewer.place(self._places.view, self.unit, WIDTH * self.unit * floors)

    def draw(self, surface: pygame.Surface, elapsed: float) -> None:
        waiting = self._move_on(elapsed)
        if not self.show.paused or self.show is not self.session.live or self.avatar is not None:
            self.banner = self.banner if self.gestures.scrubbing else None
        low = self.sheet if self.sheet is not None and self.sheet.low else self.banner
        self._foot = low.top(surface, self.type) if low else None
        self._lay_out(surface.get_size())
        show, scene = self.show, self.show.scene()
        self._sound(scene, running=not (waiting or show.paused or show.ended))
        self.take_notice(elapsed)
        plain = not (self.bare or waiting or self.avatar or self.banner or self.gestures.pressed)
        self._stale += elapsed
        if plain and self.host.hurried and self._stale < STALEST:
            self._draw_view(surface, scene)
            return
        self._stale = 0.0 if plain else STALEST
        if self.bare:
            self._draw_bare(surface, scene, self.notice or "Paused" * show.paused, self.type)
        else:
            self._draw_whole(surface, scene)
        self.gestures.draw(surface)
        self.controls.draw(surface, elapsed)
        if self.banner is not None:
            self.banner.draw(surface, self.type, elapsed)
        if self.helping:
            draw_help(surface, actions.by_heading(self), self.unit)
        elif self.sheet is not None:
            self.sheet.draw(surface, self.type, elapsed)

    def _move_on(self, elapsed: float) -> bool:
        """Whether the clock is being held."""
        live = self.session.live
        if self.sheet is None and live is not None and self.show is live:
            self._enter(live)
            self.coach.watch(live)
        if self.helping or self.sheet is not None:
            (self.avatar or self.gestures).stop()
            if live is not None and live.ended:
                self.leave()
            return True
        self.gestures.hold(elapsed)
        if not self.gestures.scrubbing:
            self.session.advance(elapsed)
        if self.avatar is not None and not self.avatar.steer(self.host.pointer, elapsed):
            self.leave()
        return self.gestures.scrubbing

    def _draw_bare(self, surface: pygame.Surface, scene: Scene, words: str, unit: float) -> None:
        self.viewer.draw(surface, scene, unit)
        self.pen.draw(surface, self.viewer, unit)
        title = ": ".join(filter(None, (self.session.level.name, self.session.title)))
        draw_bands(surface, scene, self.rendering.overlay, title, words or caption(scene), unit)

    def _draw_view(self, surface: pygame.Surface, scene: Scene) -> None:
        self.viewer.draw(surface, scene, self.type)
        self.pen.draw(surface, self.viewer, self.unit)
        if self.avatar is None:
            surface.set_clip(self.camera.view)
            self._draw_banners(surface, scene)
            surface.set_clip(None)

    def _draw_whole(self, surface: pygame.Surface, scene: Scene) -> None:
        places, view, unit, described = self._places, self.camera.view, self.unit, ""
        self._draw_view(surface, scene)
        surface.fill(ui.panel, (0, 0, self._size[0], view.top))
        surface.fill(ui.panel, (0, view.bottom, *self._size))
        if self.avatar is not None:
            draw_body(surface, places.panel, scene, self.avatar, self.rendering.overlay, unit)
        else:
            draw_panel(surface, places.panel, self, scene)
            described = draw_timeline(surface, self.timeline, self.session, self.host.pointer, unit)
            draw_pace(surface, self.timeline, self.show, unit)
        surface.fill(ui.raised, places.hint)
        self.draw_hint(surface, places.hint, described or advice_for(self, scene), 15 * self.type)

    def _sound(self, scene: Scene, running: bool) -> None:
        now, row = scene.time * TICKS_PER_SECOND, self.viewer.subject(scene)
        reached = bisect.bisect_right(scene.marks, now, key=lambda mark: mark.tick)
        fresh = [m for m in scene.marks[self._heard : reached] if now - m.tick < TICKS_PER_SECOND]
        alarms, self._heard = ringing(scene.marks[:reached]), reached
        if row is not None and self.viewer.personal:
            hears = self.viewer.earshot.hears
            fresh, alarms = (
                [m for m in some if hears(scene, row, m)] for some in (fresh[-3:], alarms)
            )
        for mark in () if self.gestures.scrubbing else fresh:
            self.host.audio.play(mark.kind)
        self._ringing = bool(alarms)
        self.host.audio.ring(self._ringing and running)

    def _draw_banners(self, surface: pygame.Surface, scene: Scene) -> None:
        view, unit, show = self.camera.view, self.type, self.show
        if self.viewer.personal:
            return
        draw_floors(surface, scene, view, self.camera.floor, self.unit)
        if self._ringing and not show.ended:
            corner = (view.right - 16 * unit, view.bottom - 14 * unit)
            theme.tag(
                surface, "Alarm ringing", 14 * unit, theme.SOUNDS["alarm"], bottomright=corner
            )
        if show.ended and self.sheet is None:
            words, all_out = ending(scene, show.level.duration, show is self.session.live)
            at, size = (view.centerx, view.top + 20 * unit), 24 * self.unit
            theme.tag(surface, words, size, theme.EXIT if all_out else theme.WALL, midtop=at)
