"""The window, its loop, and the moves from one screen to another."""

from dataclasses import replace
from pathlib import Path
from typing import Self

import pygame

from evacgame.folders import unused_path
from evacgame.replay.reader import Replay
from evacgame.simulation import Simulation
from evacgame.window.audio import Audio
from evacgame.window.display import open_window
from evacgame.window.loading import Loading
from evacgame.window.menu import Menu, bundled_shows
from evacgame.window.screen import Screen
from evacgame.window.shows import LiveShow, ReplayShow
from evacgame.window.stage import Stage
from levels.errors import InputError
from levels.level import Level
from levels.source import BUNDLED

FRAME_RATE = 60


class App:
    screen: Screen

    def __init__(self, size: tuple[int, int] | None = None) -> None:
        self.window = open_window(size)
        self.window.get_surface()  # pygame_gui needs a pixel format from the start
        self.audio = Audio()
        self.pointer = (-1, -1)
        self.scripted = True
        self.own_level: Level | None = None
        self.running = True
        self.game: Stage | None = None  # the live run, which waits behind a replay or the menu
        self._level: Level | None = None  # as it was chosen, with its script
        self._behind_menu: Stage | None = None
        self._bundled: list[tuple[Level, LiveShow]] = []
        self._full_screen = False
        self._shown_anything = False

    @classmethod
    def playing(cls, level: Level, seed: int, size: tuple[int, int] | None = None) -> Self:
        app = cls(size)
        app.own_level = None if level.source.folder == BUNDLED else level
        app.play(level, seed)
        return app

    @classmethod
    def watching(cls, replay: Replay, size: tuple[int, int] | None = None) -> Self:
        app = cls(size)
        app.screen = Loading(lambda: ReplayShow(replay), app._show_replay, app._fail)
        return app

    def run(self) -> None:
        clock = pygame.Clock()
        try:
            while self.running:
                self.frame(clock.tick(FRAME_RATE) / 1000)
        finally:
            self.close()

    def frame(self, elapsed: float) -> None:
        try:
            for event in pygame.event.get():
                if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
                    self.quit()
                if event.type in (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN):
                    self.pointer = event.pos
                self.screen.handle(event)
            if not isinstance(self.screen, Stage):
                self.audio.ring(False)
            surface = self.window.get_surface()
            # People are painted into 32-bit pixels, which an old display may not have.
            canvas = surface if surface.get_bytesize() == 4 else pygame.Surface(surface.size, 0, 32)
            self.screen.draw(canvas, elapsed)
            if canvas is not surface:
                surface.blit(canvas, (0, 0))
        except InputError as error:  # a replay that was removed or damaged while on show
            self._behind_menu = None
            self._fail(str(error))
        self.window.flip()

    def close(self) -> None:
        self._end_game()
        self.audio.ring(False)
        self.window.destroy()

    def play(self, level: Level, seed: int, like: Stage | None = None) -> None:
        self._end_game()
        self._level, scripted = level, self.scripted

        def load() -> LiveShow:
            source = level.source
            bare = replace(source, document={**source.document, "events": []})
            simulation = Simulation(level if scripted else Level(bare), seed)
            try:
                return LiveShow(simulation, unused_path("replays", level.name, ".evac"))
            except OSError as error:
                show = LiveShow(simulation, None)
                show.notices.append(f"This run is not being recorded: {error}")
                return show

        def begin(show: LiveShow) -> None:
            self.game = Stage(self, show, self.window.size)
            if like is not None:
                self.game.take_view_of(like)
            self._show(self.game)

        self.screen = Loading(load, begin, self._fail)

    def restart(self) -> None:
        if self.game is not None and self._level is not None:
            self.play(self._level, self.game.show.seed, like=self.game)

    def toggle_script(self) -> None:
        self.scripted = not self.scripted
        self.restart()

    def watch(self, path: Path, at: float = 0.0) -> None:
        like = self.screen if isinstance(self.screen, Stage) else None
        if self.game is not None:
            self.game.show.paused = True
        self.screen = Loading(
            lambda: ReplayShow(Replay(path)),
            lambda show: self._show_replay(show, at, like),
            self._fail,
        )

    def show_menu(self, notice: str = "") -> None:
        if isinstance(self.screen, Stage) and not notice:
            self._behind_menu = self.screen
        if self.game is not None and isinstance(self.game.show, LiveShow):
            self.game.show.flush()

        def begin(shows: list[tuple[Level, LiveShow]]) -> None:
            self._bundled = shows
            self.screen = Menu(self, shows, notice)

        self.screen = Loading(lambda: self._bundled or bundled_shows(), begin, self._fail)

    def can_go_back(self) -> bool:
        return (self._behind_menu or self.game) is not None

    def go_back(self) -> None:
        if stage := self._behind_menu or self.game:
            self._show(stage)

    def toggle_full_screen(self) -> None:
        self._full_screen = not self._full_screen
        if self._full_screen:
            self.window.set_fullscreen(desktop=True)
        else:
            self.window.set_windowed()

    def quit(self) -> None:
        self.running = False

    def _show(self, stage: Stage) -> None:
        self.screen, self._behind_menu, self._shown_anything = stage, None, True
        self.window.title = f"evacgame: {stage.show.level.name}"

    def _show_replay(self, show: ReplayShow, at: float = 0.0, like: Stage | None = None) -> None:
        show.seek(at)
        live = self.game.show if self.game else None
        if not show.replay.complete and getattr(live, "replay", None) != show.replay.path:
            show.notices.append("This recording was cut short. It plays as far as it goes.")
        self._behind_menu = None
        stage = Stage(self, show, self.window.size)
        if like is not None:
            stage.take_view_of(like)
        self._show(stage)

    def _fail(self, message: str) -> None:
        if not self._shown_anything:  # it came from the command line, which should report it
            raise InputError(message)
        self.show_menu(message.splitlines()[0])

    def _end_game(self) -> None:
        if self.game is not None and isinstance(self.game.show, LiveShow):
            self.game.show.close()
        self.game = self._behind_menu = None
