"""The window, its loop, and the moves from one screen to another."""

import signal
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

import pygame

from evacgame.editor.files import Opening, opening, opening_of
from evacgame.editor.saving import before_leaving
from evacgame.editor.screen import Editor
from evacgame.folders import unused_path
from evacgame.replay.reader import Replay
from evacgame.simulation import Simulation
from evacgame.window.audio import Audio
from evacgame.window.compare import Comparison
from evacgame.window.display import open_window
from evacgame.window.live import LARGE, LiveShow
from evacgame.window.loading import Loading, compile_aside, freeze_garbage
from evacgame.window.menu import Menu, bundled_shows
from evacgame.window.playback import ReplayShow
from evacgame.window.precedence import PRECEDENCE
from evacgame.window.screen import Screen
from evacgame.window.session import Session
from evacgame.window.sheeted import Sheeted
from evacgame.window.stage import Stage
from levels.errors import InputError
from levels.level import Level
from levels.source import BUNDLED

FRAME_RATE, LEAST_RATE = 62, 32  # pygame waits in whole milliseconds
HEAVY = 5000  # people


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
        self.large = self.hurried = False
        self._drawn: object = None  # the screen of the last frame, and its surface
        self.game: Stage | None = None  # which waits behind the menu or a comparison
        self.editor: Editor | None = None  # which waits behind anything else
        self._level: Level | None = None  # as it was chosen, with its script
        self._draft: Level | None = None  # as the editor last sent it to be played
        self._bundled: list[tuple[Level, LiveShow]] = []
        self.full_screen = False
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

    @classmethod
    def comparing(cls, first: Replay, second: Replay, size: tuple[int, int] | None = None) -> Self:
        app = cls(size)
        app.compare(lambda: (first, second))
        return app

    @classmethod
    def editing(cls, start: Opening, size: tuple[int, int] | None = None) -> Self:
        app = cls(size)
        app.screen = app.editor = Editor(app, start, app.window.size)
        app._show_editor()
        return app

    def run(self) -> None:
        clock = pygame.Clock()
        if self.screen is self.editor:
            compile_aside()
        # SDL would take it for a click on the close box, which may stop to ask a question.
        signal.signal(signal.SIGTERM, lambda *_: self._stop())
        try:
            while self.running:
                self.frame(clock.tick(self.frame_rate()) / 1000)
        finally:
            self.close()

    def frame_rate(self) -> int:
        """A run that needs the time gets it, down to a rate that still looks smooth."""
        return LEAST_RATE if self._playing() > HEAVY else FRAME_RATE

    def _playing(self) -> int:
        """How many people are being simulated."""
        show = self.screen.show if isinstance(self.screen, Stage) else None
        return show.people if isinstance(show, LiveShow) and not show.paused else 0

    def frame(self, elapsed: float) -> None:
        with PRECEDENCE.frame():
            self._handle_and_draw(elapsed)
        self.window.flip()

    def _handle_and_draw(self, elapsed: float) -> None:
        try:
            for event in (events := pygame.event.get()):
                if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
                    self.quit()
                if event.type in (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
                    self.pointer = event.pos
                if event.type == pygame.DROPFILE and isinstance(self.screen, Menu):
                    self.edit(opening(event.file))
                else:
                    self.screen.handle(event)
            if not isinstance(self.screen, Stage):
                self.audio.ring(False)
            surface = self.window.get_surface()
            # People are painted into 32-bit pixels, which an old display may not have.
            canvas = surface if surface.get_bytesize() == 4 else pygame.Surface(surface.size, 0, 32)
            last, self._drawn = self._drawn, (self.screen, canvas, canvas.size)
            self.hurried = last == self._drawn and not events and self._playing() >= LARGE
            self.screen.draw(canvas, elapsed)
            if canvas is not surface:
                surface.blit(canvas, (0, 0))
        except InputError as error:  # a replay that was removed or damaged while on show
            self._end_game()
            self._fail(str(error))

    def close(self) -> None:
        if isinstance(self.screen, Sheeted):
            self.screen.abandon_work()
        if self.editor is not None:
            self.editor.keep(now=True)
        self._end_game()
        self.audio.ring(False)
        self.window.destroy()

    def edit(self, start: Opening | None = None) -> None:
        """With nothing to open, go back to the editor, or start a new level."""

        def begin() -> None:
            self.editor = Editor(self, start or opening(None), self.window.size, not self.editor)
            self._show_editor()

        if self.editor is None:
            begin()
        else:
            self._show_editor()
            if start is not None:
                before_leaving(self.editor, begin)

    def edit_this(self) -> None:
        """The level that is being played."""
        if self.game is None or self.trying_out:
            self.edit()
        else:
            self.edit(opening_of(self._level or self.game.session.level))

    def try_out(self, level: Level) -> None:
        self._draft, self.scripted = level, True
        self.play(level, 1)

    @property
    def trying_out(self) -> bool:
        return self._draft is not None and self._draft is self._level

    def _show_editor(self) -> None:
        assert self.editor is not None
        if self.screen is not self.editor and isinstance(self.screen, Sheeted):
            self.screen.abandon_work()
        self._end_game()
        self.screen, self._shown_anything = self.editor, True
        self.window.title = "evacgame: editor"

    def play(self, level: Level, seed: int, like: Stage | None = None) -> None:
        self._end_game()
        self._level, scripted = level, self.scripted or level.table.drill is not None

        def load() -> LiveShow:
            source = level.source
            bare = replace(source, document={**source.document, "events": []})
            simulation = Simulation(level if scripted else Level(bare), seed)
            if len(simulation.world.people) >= LARGE:
                freeze_garbage()
            try:
                return LiveShow(simulation, unused_path("replays", level.name, ".evac"))
            except OSError as error:
                show = LiveShow(simulation, None)
                show.notices.append(f"This run is not being recorded: {error}")
                return show

        def begin(show: LiveShow) -> None:
            stage = self._show(Stage(self, Session(show), self.window.size))
            if like is not None:
                stage.viewer.take_view_of(like.viewer)

        self.screen = Loading(load, begin, self._fail)

    def restart(self) -> None:
        if self.game is not None and self._level is not None:
            self.play(self._level, self.game.session.seed, like=self.game)

    def toggle_script(self) -> None:
        self.scripted = not self.scripted
        self.restart()

    def watch(self, path: Path) -> None:
        if self.game is not None and self.game.session.path == path:
            self._show(self.game).seek(0)
        else:
            self.screen = Loading(lambda: ReplayShow(Replay(path)), self._show_replay, self._fail)

    def compare(self, load: Callable[[], tuple[Replay, Replay]]) -> None:
        def prepare() -> Comparison:
            first, second = load()
            return Comparison(self, (ReplayShow(first), ReplayShow(second)))

        def begin(comparison: Comparison) -> None:
            self.screen, self._shown_anything = comparison, True

        if self.game is not None:
            self.game.show.paused = True
        self.screen = Loading(prepare, begin, self._fail)

    def show_menu(self, notice: str = "") -> None:
        if self.game is not None and self.game.session.live is not None:
            self.game.session.live.flush()
        drills = self._level is not None and self._level.table.drill is not None

        own = self.editor is not None and (self.screen is self.editor or self.trying_out)
        tab = "Yours" if own else "Drills" if drills else "Buildings"

        def begin(shows: list[tuple[Level, LiveShow]]) -> None:
            self._bundled = shows
            self.screen = Menu(self, shows, notice, tab)
            for event in loading.typed:
                self.screen.handle(event)

        self.screen = loading = Loading(lambda: self._bundled or bundled_shows(), begin, self._fail)

    def can_go_back(self) -> bool:
        return self.game is not None or self.editor is not None

    def go_back(self) -> None:
        if self.game is not None:
            self._show(self.game)
        elif self.editor is not None:
            self._show_editor()
        else:
            self.show_menu()

    def toggle_full_screen(self) -> None:
        self.full_screen = not self.full_screen
        if self.full_screen:
            self.window.set_fullscreen(desktop=True)
        else:
            self.window.set_windowed()

    def quit(self) -> None:
        if self.editor is not None:
            with suppress(InputError):  # a value that is wrong is no loss
                self.editor.panel.finish_typing()
        if self.editor is not None and self.editor.draft.unsaved:
            self._show_editor()
            before_leaving(self.editor, self._stop)
        else:
            self._stop()

    def _stop(self) -> None:
        self.running = False

    def _show(self, stage: Stage) -> Stage:
        self.screen = self.game = stage
        self._shown_anything, self.window.title = True, f"evacgame: {stage.session.level.name}"
        return stage

    def _show_replay(self, show: ReplayShow) -> None:
        self._end_game()
        self._level, branches = show.level, len(show.replay.archive.branches)
        if not show.replay.complete:
            show.notices.append("This recording was cut short. It plays as far as it goes.")
        elif branches > 1:
            show.notices.append(f"This replay has {branches} branches: see Branches, or Compare.")
        self._show(Stage(self, Session(show), self.window.size))

    def _fail(self, message: str) -> None:
        if not self._shown_anything:  # it came from the command line, which should report it
            raise InputError(message)
        if self.trying_out and self.editor is not None and isinstance(self.screen, Loading):
            self._show_editor()
            self.editor.complain(InputError(message))
        else:
            self.show_menu(message.splitlines()[0])

    def _end_game(self) -> None:
        if self.game is not None:
            self.game.session.close()
        self.game = None
