"""The state of the game's screen, which its actions, dialogs and panels share."""

from abc import ABC, abstractmethod
from typing import Any

import pygame

from components.arrays import Point
from components.building.venues import Show
from evacgame.player.orders import listed_orders
from evacgame.ui.game.pen import Pen
from evacgame.ui.game.player_control import PlayerController
from evacgame.ui.game.sources.live_run import LARGE_CROWD, LiveRun
from evacgame.ui.game.sources.playback_source import PlaybackSource
from evacgame.ui.game.sources.session import Session
from evacgame.ui.game.tools.general import INSPECT
from evacgame.ui.game.viewer import Viewer
from evacgame.ui.widgets.controls import Group
from evacgame.ui.widgets.dialog import Dialog
from evacgame.ui.widgets.drop_down import DropDown
from evacgame.ui.widgets.floor_switcher import floors_from_top
from evacgame.ui.widgets.modal_screen import ModalScreen
from evacgame.ui.widgets.prompts import choose_from
from evacgame.ui.widgets.screen import Application
from systems.rendering.camera import Camera
from systems.rendering.renderer import Rendering

LEAD_IN = 5.0  # s before a show's start or end, at which a skip stops


class GameState(ModalScreen, ABC):
    """What is being shown, and what the player has chosen. `GameScreen` adds input and drawing."""

    # The screen sets these when it lays itself out.
    unit: float  # the UI's scale: 1 in a window of 1280×720, and more with large type
    screen: pygame.Rect
    timeline: pygame.Rect

    def __init__(self, app: Application, session: Session) -> None:
        super().__init__(app, session.notices)
        self.session, self.viewer = session, Viewer(session.playback.scene())
        self.viewer.orbit.hurried = session.playback.people >= LARGE_CROWD
        self.drill = session.level.table.drill
        self.tool = INSPECT
        self.drop_down: DropDown | None = None
        self.pen = Pen()
        self.controller: PlayerController | None = None  # set while the player steers someone
        self.banner: Dialog | None = None  # a dialog that stays up while paused, and blocks nothing
        self.tip = ""  # a drill's latest advice, which stays in the side panel
        level = session.level.table
        # Whether the side panel shows a control room's counts and warnings, in place of the chart.
        self.control_room = bool(level.shows) or any(zone.capacity for zone in level.zones)
        # The lines and zones that the player has drawn to measure at, as a level's tables.
        self.drawn: dict[str, list[dict[str, Any]]] = {"lines": [], "zones": []}
        self.shows_numbers = False  # whether the inspector gives the model's own figures
        self.has_been_helped = False  # whether the answer to a question has been given away
        self.help_open = self.controls_hidden = False
        self.shows_card = False  # whether someone is selected who has joined the run by now
        self._row_to_control: int | None = None  # the person whom the player is about to steer

    @abstractmethod
    def show_opening(self) -> None:
        """Show a drill's briefing if its run has yet to begin, or else close any dialog."""

    @abstractmethod
    def show_measurement(self, kind: str, name: str) -> None:
        """Show what was measured at a door, a stair, a line or a zone."""

    @abstractmethod
    def add_target(self, kind: str, table: dict[str, Any]) -> None:
        """Measure the run at a new line or zone, and show the result."""

    @abstractmethod
    def render_snapshot(self) -> pygame.Surface:
        """Return a picture of the view, with a clock and a legend in place of the controls."""

    @property
    def playback(self) -> PlaybackSource:
        return self.session.playback

    @property
    def camera(self) -> Camera:
        return self.viewer.camera

    @property
    def rendering(self) -> Rendering:
        return self.viewer.rendering

    @property
    def span(self) -> float:
        """The seconds that the timeline covers."""
        return (self.session.live or self.playback).span

    def toggle_group(self, group: Group) -> None:
        """Open the list of one of the screen's group buttons, or close it if it is open."""
        if self.drop_down is not None and self.drop_down.group is group:
            self.drop_down = None
        else:
            button = next(b.rect for b, action in self.controls.buttons.items() if action is group)
            self.drop_down = DropDown(group, pygame.Rect(button), self.screen, self.unit)

    def open_next_group(self) -> None:
        """Open the list of the next group button. After the last, none is open."""
        groups = [action for action in self.controls.buttons.values() if isinstance(action, Group)]
        is_open = [self.drop_down is not None and self.drop_down.group is g for g in groups]
        following = groups[is_open.index(True) + 1 :] if any(is_open) else groups
        self.drop_down = None
        for group in following[:1]:
            self.toggle_group(group)

    def change_floor(self, up: int) -> None:
        """Show the floor that is `up` floors higher, wrapping round at the top and the bottom."""
        order = floors_from_top(self.session.level.site.floors)
        self.viewer.show_floor(order[(order.index(self.camera.floor) - up) % len(order)])

    def toggle_pause(self) -> None:
        """Pause or play. A run that has ended is played again from its start."""
        if self.playback.ended and self.session.path is not None:
            self.seek(0)
            self.playback.paused = True
        self.playback.paused = not self.playback.paused

    def toggle_controls(self) -> None:
        """Hide the bars and the side panel, or show them again."""
        self.controls_hidden = not self.controls_hidden
        self.notice = ""
        if self.controls_hidden:
            self.notices.append("Esc shows the controls again")

    def seek(self, seconds: float) -> None:
        self.session.seek(seconds)

    def offer_skip(self) -> None:
        """Open a list of the later moments that the run can skip to."""
        now, scene = self.session.time, self.playback.scene()
        moments = {f"{minutes} min on": now + 60.0 * minutes for minutes in (1, 2, 5)}
        starts, ends = scene.frame.show_start.tolist(), scene.frame.show_end.tolist()
        for show, start, end in zip(scene.entities.all(Show), starts, ends, strict=False):
            times = {f"Start of {show.id}": start, f"End of {show.id}": end}
            moments |= {words: at - LEAD_IN for words, at in times.items() if at - LEAD_IN > now}

        def skip(words: str) -> None:
            self.seek(moments[words])
            if (live := self.session.live) is not None and self.playback is live:
                self.run_job("Skipping ahead", live.skip_to(moments[words]), lambda _: None)

        choose_from(self, "Skip to", [*moments], skip)

    def take_control(self, row: int | None, where: Point) -> None:
        """Let the player steer the person at index `row` or, if None, a new marshal at `where`."""
        live = self.session.live
        assert live is not None
        if row is None:
            row, floor = len(live.scene().frame.fear), live.level.site.floors[self.camera.floor]
            live.paused = True  # A paused run carries out a command at once.
            live.send("add", id="staff", floor=floor.id, positions=[where], duty="direct")
        self._row_to_control = row
        self.finish_taking_control(live)

    def offer_orders(self, row: int) -> None:
        """Open a list of the orders that need no place, to give one to a person."""
        live = self.session.live
        assert live is not None
        orders = dict(listed_orders(live.scene()))

        def give(label: str) -> None:
            live.send("order", person=row + 1, **orders[label])

        choose_from(
            self,
            "What will you do?" if self.controller else f"Orders for person {row + 1:,}",
            [*orders],
            give,
        )

    def finish_taking_control(self, live: LiveRun) -> None:
        """Start steering the chosen person, unless a new marshal is still being added."""
        if self._row_to_control is None or (live.paused and live.busy):
            return
        row, self._row_to_control = self._row_to_control, None
        live.collect_ticks()
        if live.ended:
            self.notices.append("This run has ended. Drag the timeline back to take part in it.")
        elif row < len(live.scene().frame.fear):
            self.controller = PlayerController(live, self.viewer, row)
            live.paused, live.speed = False, 1.0
            self.tool, self.controls_hidden = INSPECT, False
            self.notices.clear()

    def release_control(self) -> None:
        """Let the person whom the player is steering decide for themselves again."""
        if self.controller is not None:
            self.controller.release()
            self.controller = None
