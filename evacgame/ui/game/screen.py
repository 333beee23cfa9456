"""The game's main screen: the plan, with its bars and side panel, for a live run or a replay."""

import bisect
from typing import Any

import pygame

from components.clock import TICKS_PER_SECOND
from components.resources.scene import Scene
from components.resources.tick_events import ringing
from evacgame.compiling import COMPILATION
from evacgame.ui.game import measuring, toolbar
from evacgame.ui.game.actions.catalogue import help_columns
from evacgame.ui.game.drill_dialogs import DrillCoach, show_briefing
from evacgame.ui.game.hosting.host import Host
from evacgame.ui.game.hud.advice import choose_advice, describe_ending
from evacgame.ui.game.hud.side_panel import draw_panel, draw_player_status
from evacgame.ui.game.hud.timeline import draw_speed, draw_timeline
from evacgame.ui.game.hud.video_overlay import between_bands, describe_recent_events, draw_bands
from evacgame.ui.game.pointer_input import PointerInput
from evacgame.ui.game.sources.session import Session
from evacgame.ui.game.state import GameState
from evacgame.ui.widgets.display import MOUSE_EVENTS, unit_for
from evacgame.ui.widgets.drop_down import DropDown
from evacgame.ui.widgets.floor_switcher import SWITCHER_WIDTH, draw_floor_switcher
from evacgame.ui.widgets.frame_priority import FRAME_PRIORITY
from evacgame.ui.widgets.help import draw_help
from evacgame.ui.widgets.screen import Application
from systems.rendering import theme
from systems.rendering.theme import ui

# s for which the bars and the panel may go undrawn while a large run needs the time
MAX_HUD_AGE = 0.15
HELP_TITLE = "How to play"
MOUSE_HELP = (
    "Drag with the right button, or use the arrow keys, to pan. Scroll to zoom. "
    "Drag the timeline to look back; whatever you do there starts a new branch."
)
HIDDEN_ADVICE = "To end the run and show everyone's path, choose Reveal under Class."
STILL_COMPILING = "Still compiling. Until the bar at the top is full, the clock may stop to wait."


class GameScreen(GameState):
    """The screen on which a run is played or watched. It lays out, takes input and draws."""

    def __init__(self, app: Application, session: Session, size: tuple[int, int]) -> None:
        super().__init__(app, session)
        self.host = Host(self)
        self.host.update()
        self.coach, self.pointer_input = DrillCoach(self, self.host), PointerInput(self)
        self.is_running = False  # whether the clock ran in the last frame
        self._marks_played = 0  # how many of the scene's marks have had their sound played
        self._ringing = False
        self._layout_key: object = None  # everything that the present layout depends on
        self._hud_age = MAX_HUD_AGE  # s since the bars and the panel were drawn
        self._docked_top: int | None = None  # the top of a dialog that is docked at the bottom
        self._lay_out(size)
        self.tip = "" if self.drill else session.level.table.description
        self.show_opening()

    def show_opening(self) -> None:
        self.close_dialog()
        if self.drill and self.session.live and not self.session.time:
            show_briefing(self)

    def show_measurement(self, kind: str, name: str) -> None:
        measuring.show_measurement(self, kind, name)

    def add_target(self, kind: str, table: dict[str, Any]) -> None:
        measuring.add_target(self, kind, table)

    def render_snapshot(self) -> pygame.Surface:
        """Return a picture of the view, with a clock and a legend in place of the controls."""
        view, unit = self.camera.view, self.unit
        bands = view.height - between_bands(view, unit).height
        picture = pygame.Surface((view.width, view.height + bands), 0, 32)
        self.camera.view = between_bands(picture.get_rect(), unit)
        self._draw_without_controls(picture, self.playback.scene(), "", unit)
        self.camera.view = view
        return picture

    def handle_input(self, event: pygame.event.Event) -> None:
        """Pass an event to the help, the banner, the buttons or the plan, whichever is on top."""
        if self.help_open:
            self.help_open = event.type not in (pygame.KEYDOWN, pygame.MOUSEBUTTONDOWN)
            return
        if self.drop_down is not None and self._handle_in_drop_down(self.drop_down, event):
            self._lay_out(self._size)
            return
        dragging = self.pointer_input.pressed is not None or self.pointer_input.scrubbing
        pressing = event.type == pygame.MOUSEBUTTONDOWN and self._docked_top is not None
        if pressing and self.banner is not None and self.banner.rect.collidepoint(event.pos):
            self.banner = None
            return
        is_blind = self.host.is_plan_hidden and self.camera.view.collidepoint(self.app.pointer)
        if (not self.controls.handle(event) and not is_blind) or dragging:
            (self.controller or self.pointer_input).handle(event)
        self._lay_out(self._size)

    def _handle_in_drop_down(self, drop_down: DropDown, event: pygame.event.Event) -> bool:
        """Pass an event to the open list, and return whether it is finished with.

        A shortcut, or a click on another button, closes the list and then does what it always does.
        """
        if (action := drop_down.choice(event)) is not None:
            self.drop_down = None
            action.callback()
            return True
        if event.type == pygame.KEYDOWN:
            if event.key in (pygame.K_UP, pygame.K_DOWN):
                return True
            self.drop_down = drop_down if event.key == pygame.K_TAB else None
            return bool(event.key == pygame.K_ESCAPE)
        if event.type == pygame.MOUSEBUTTONDOWN and not drop_down.rect.collidepoint(event.pos):
            button = self.controls.action_at(event.pos)
            self.drop_down = drop_down if button is drop_down.group else None
            return button is None
        return event.type in MOUSE_EVENTS and drop_down.rect.collidepoint(event.pos)

    def _lay_out(self, size: tuple[int, int]) -> None:
        """Place the buttons, the view and the panel, if what they depend on has changed."""
        key = (
            size,
            self.playback is self.session.live,
            self.shows_card,
            self.controls_hidden,
            self.controller,
            self.host.classroom,
            self.app.large_type,
            ui.light,
            self._docked_top,
        )
        if key == self._layout_key:
            return
        FRAME_PRIORITY.mark_late()  # The plan may have to be painted again, too.
        replaced = None if self._layout_key is None else self.controls
        self._layout_key, self._size, self.drop_down = key, size, None
        self.screen, self.unit = pygame.Rect((0, 0), size), unit_for(size, self.app.large_type)
        self._layout = toolbar.lay_out(self, self.host, size, self._docked_top, replaced)
        self.controls, self.timeline = self._layout.controls, self._layout.timeline
        for rect in (self._layout.view, self._layout.panel):
            rect.height = max(
                min(rect.height, (self._docked_top or rect.bottom) - rect.top), rect.height // 3
            )
        floors = len(self.session.level.site.floors) > 1 and not self.controls_hidden
        self.viewer.set_viewport(self._layout.view, self.unit, SWITCHER_WIDTH * self.unit * floors)

    def draw(self, surface: pygame.Surface, elapsed: float) -> None:
        self.host.update()
        waiting = self._advance(elapsed)
        self.is_running = not waiting
        if (
            not self.playback.paused
            or self.playback is not self.session.live
            or self.controller is not None
        ):
            self.banner = self.banner if self.pointer_input.scrubbing else None
        docked = self.dialog if self.dialog is not None and self.dialog.docked else self.banner
        self._docked_top = docked.top(surface, self.unit) if docked else None
        playback, scene, row = self.playback, self.playback.scene(), self.rendering.selected
        self.shows_card = row is not None and row < len(scene.frame.outcome)
        self._lay_out(surface.get_size())
        live = self.session.live  # Once a drill is over, all of it can be seen.
        self.rendering.shows_rays = self.shows_numbers
        self.viewer.cameras = self.drill.cameras if self.drill and live and not live.ended else None
        self._play_sounds(scene, running=not (waiting or playback.paused or playback.ended))
        self.update_notice(elapsed)
        may_skip_hud = not (
            self.controls_hidden
            or waiting
            or self.controller
            or self.banner
            or self.drop_down
            or self.pointer_input.pressed
        )
        self._hud_age += elapsed
        if may_skip_hud and self.app.may_skip_hud and self._hud_age < MAX_HUD_AGE:
            self._draw_view(surface, scene)
            return
        self._hud_age = 0.0 if may_skip_hud else MAX_HUD_AGE
        if self.controls_hidden:
            self._draw_without_controls(
                surface, scene, self.notice or "Paused" * playback.paused, self.unit
            )
        else:
            self._draw_with_controls(surface, scene)
        self.pointer_input.draw(surface)
        self.controls.draw(surface, elapsed)
        if self.banner is not None:
            self.banner.draw(surface, self.unit, elapsed)
        if self.drop_down is not None and self.dialog is None:
            self.drop_down.draw(surface, self.app.pointer)
        if self.help_open:
            draw_help(
                surface, help_columns(self, self.host), unit_for(self._size), HELP_TITLE, MOUSE_HELP
            )
        elif self.dialog is not None:
            self.dialog.draw(surface, self.unit, elapsed)

    def _advance(self, elapsed: float) -> bool:
        """Move the run on by a frame. Return whether a dialog or a drag is holding the clock."""
        live = self.session.live
        if self.dialog is None and live is not None and self.playback is live:
            self.finish_taking_control(live)
            self.coach.update(live)
        if self.help_open or self.dialog is not None:
            (self.controller or self.pointer_input).forget_input()
            if live is not None and live.ended:
                self.release_control()
            return True
        self.pointer_input.pan_by_keys(elapsed)
        if not self.pointer_input.scrubbing:
            self.session.advance(elapsed)
        if self.controller is not None and not self.controller.steer(self.app.pointer, elapsed):
            self.release_control()
        return self.pointer_input.scrubbing

    def _draw_without_controls(
        self, surface: pygame.Surface, scene: Scene, words: str, unit: float
    ) -> None:
        self._draw_scene(surface, scene, unit)
        title = ": ".join(filter(None, (self.session.level.name, self.session.branch_name)))
        draw_bands(
            surface,
            scene,
            self.rendering.overlay,
            title,
            words or describe_recent_events(scene),
            unit,
        )

    def _draw_scene(self, surface: pygame.Surface, scene: Scene, unit: float) -> None:
        if self.host.is_gathering:
            surface.fill(ui.panel, self.camera.view)
            return
        if self.host.is_plan_hidden:
            self.host.draw_cover(surface)
            return
        self.viewer.draw(surface, scene, unit)
        self.pen.draw(surface, self.viewer, unit)
        surface.set_clip(self.camera.view)
        measuring.draw_targets(surface, self)
        self.host.draw(surface, scene)
        surface.set_clip(None)

    def _draw_view(self, surface: pygame.Surface, scene: Scene) -> None:
        self._draw_scene(surface, scene, self.unit)
        if self.controller is None and not self.host.is_plan_hidden:
            surface.set_clip(self.camera.view)
            self._draw_banners(surface, scene)
            surface.set_clip(None)

    def _draw_with_controls(self, surface: pygame.Surface, scene: Scene) -> None:
        layout, view, unit, described = self._layout, self.camera.view, self.unit, ""
        self._draw_view(surface, scene)
        surface.fill(ui.panel, (0, 0, self._size[0], view.top))
        surface.fill(ui.panel, (0, view.bottom, *self._size))
        if self.controller is not None:
            draw_player_status(
                surface, layout.panel, scene, self.controller, self.rendering.overlay, unit
            )
        else:
            draw_panel(
                surface,
                layout.panel,
                self,
                scene,
                is_secret=self.host.is_plan_hidden or self.host.is_gathering,
            )
            described = draw_timeline(surface, self.timeline, self.session, self.app.pointer, unit)
            draw_speed(surface, self.timeline, self.playback, unit)
        surface.fill(ui.raised, layout.hint)
        advice = HIDDEN_ADVICE if self.host.is_plan_hidden else choose_advice(self, scene)
        self.draw_hint(surface, layout.hint, described or advice, 15 * self.unit)

    def _play_sounds(self, scene: Scene, running: bool) -> None:
        """Play the sounds of new events. In a person's view, play only what that person hears."""
        now, row = scene.time * TICKS_PER_SECOND, self.viewer.selected_person(scene)
        reached = bisect.bisect_right(scene.marks, now, key=lambda mark: mark.tick)
        fresh = [
            m for m in scene.marks[self._marks_played : reached] if now - m.tick < TICKS_PER_SECOND
        ]
        alarms, self._marks_played = ringing(scene.marks[:reached]), reached
        if row is not None and self.viewer.is_personal:
            hears = self.viewer.sound_captions.hears
            fresh, alarms = (
                [m for m in some if hears(scene, row, m)] for some in (fresh[-3:], alarms)
            )
        for mark in () if self.pointer_input.scrubbing else fresh:
            self.app.audio.play(mark.kind)
            if mark.kind in ("problem", "collapse"):
                self.notices.append(f"{mark.caption}.")
        self._ringing = bool(alarms)
        self.app.audio.ring(self._ringing and running)

    def _draw_banners(self, surface: pygame.Surface, scene: Scene) -> None:
        """Draw the floor switcher, and the notes that lie over the view."""
        view, unit, playback = self.camera.view, self.unit, self.playback
        if self.viewer.is_personal:
            return
        draw_floor_switcher(surface, scene, view, self.camera.floor, self.unit)
        if COMPILATION.compiling and not playback.ended:
            at = (view.centerx, view.top + 12 * unit)
            theme.tag(surface, STILL_COMPILING, 13 * unit, theme.WALL, midtop=at)
        if self._ringing and not playback.ended:
            corner = (view.right - 16 * unit, view.bottom - 14 * unit)
            theme.tag(
                surface, "Alarm ringing", 14 * unit, theme.SOUNDS["alarm"], bottomright=corner
            )
        if playback.ended and self.dialog is None:
            words, all_out = describe_ending(
                scene, playback.level.duration, playback is self.session.live
            )
            at, size = (view.centerx, view.top + 20 * unit), 24 * self.unit
            theme.tag(surface, words, size, theme.EXIT if all_out else theme.WALL, midtop=at)
