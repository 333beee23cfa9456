"""The application's window, and the moves from one screen to another."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Self, TypeVar

import pygame

from evacgame.api import Simulation
from evacgame.classroom.session import Classroom
from evacgame.common.folders import unused_path
from evacgame.common.level_files import OpenedLevel, open_for_editing, reopen_for_editing
from evacgame.compiling import parts
from evacgame.replay.reader import Replay
from evacgame.ui.app.loading import LoadingScreen, freeze_garbage
from evacgame.ui.app.main_loop import MainLoop
from evacgame.ui.app.menu import Menu, MenuContents, MenuTab
from evacgame.ui.editor.dialogs.importing import choose_plan
from evacgame.ui.editor.dialogs.saving import confirm_leaving
from evacgame.ui.editor.screen import Editor
from evacgame.ui.game.compare import ComparisonScreen
from evacgame.ui.game.screen import GameScreen
from evacgame.ui.game.sources.live_run import LARGE_CROWD, LiveRun
from evacgame.ui.game.sources.replay_playback import ReplayPlayback
from evacgame.ui.game.sources.session import Session
from evacgame.ui.widgets.modal_screen import ModalScreen
from levels.errors import InputError
from levels.loading.level import Level
from levels.loading.source import BUNDLED

Result = TypeVar("Result")


class App(MainLoop):
    """The application, which switches between the home screen, the game and the editor."""

    def __init__(self, size: tuple[int, int] | None = None) -> None:
        super().__init__(size)
        self.large_type = False
        self.classroom: Classroom | None = None
        self.scripted = True
        self.own_level: Level | None = None
        self.game: GameScreen | None = None  # kept behind the menu or a comparison
        self.editor: Editor | None = None  # kept behind any other screen
        self._level: Level | None = None  # the level as it was chosen, with its script
        self._draft: Level | None = None  # the level that the editor last sent to be played
        self._menu_contents: MenuContents | None = None
        self._shown_anything = False

    @classmethod
    def for_home(cls, size: tuple[int, int] | None = None) -> Self:
        """Open a window at the home screen."""
        app = cls(size)
        app.show_menu()
        return app

    @classmethod
    def for_level(cls, level: Level, seed: int, size: tuple[int, int] | None = None) -> Self:
        """Open a window that plays a level."""
        app = cls(size)
        app.own_level = None if level.source.folder == BUNDLED else level
        app.play(level, seed)
        return app

    @classmethod
    def for_class(
        cls, level: Level, seed: int, classroom: Classroom, size: tuple[int, int] | None = None
    ) -> Self:
        """Open a window that plays a level with a class, starting in its lobby."""
        app = cls.for_level(level, seed, size)
        app.classroom = classroom
        return app

    @classmethod
    def for_replay(cls, replay: Replay, size: tuple[int, int] | None = None) -> Self:
        """Open a window that plays a replay back."""
        app = cls(size)
        app._load(parts.PLAYBACK_PARTS, lambda: ReplayPlayback(replay), app._show_replay)
        return app

    @classmethod
    def for_comparison(
        cls, first: Replay, second: Replay, size: tuple[int, int] | None = None
    ) -> Self:
        """Open a window that plays two replays side by side."""
        app = cls(size)
        app.compare(lambda: (first, second))
        return app

    @classmethod
    def for_editor(cls, start: OpenedLevel, size: tuple[int, int] | None = None) -> Self:
        """Open a window with a level in the editor."""
        app = cls(size)
        app.screen = app.editor = Editor(app, start, app.size)
        app._show_editor()
        return app

    def _handle(self, event: pygame.Event) -> None:
        if event.type == pygame.DROPFILE and isinstance(self.screen, Menu):
            self.edit(open_for_editing(event.file))
        else:
            self.screen.handle(event)

    def _handle_and_draw(self, elapsed: float) -> None:
        try:
            super()._handle_and_draw(elapsed)
            if self.classroom is not None:
                game = self.game
                self.classroom.update(
                    game.host.run_state(game.is_running and self.screen is game) if game else None
                )
        except InputError as error:  # a replay that was removed or damaged while on show
            self._end_game()
            self._fail(str(error))

    def close(self) -> None:
        if isinstance(self.screen, ModalScreen):
            self.screen.cancel_job()
        if self.editor is not None:
            self.editor.autosave(now=True)
        self.stop_hosting()
        self._end_game()
        super().close()

    def edit(self, start: OpenedLevel | None = None) -> None:
        """Open a level in the editor. With no level, return to the editor or start a new level."""

        def begin() -> None:
            self.editor = Editor(self, start or open_for_editing(None), self.size, not self.editor)
            self._show_editor()

        if self.editor is None:
            begin()
        else:
            self._show_editor()
            if start is not None:
                confirm_leaving(self.editor, begin)

    def host(self) -> Classroom:
        """Return the class, and start its server if this is the first time."""
        self.classroom = self.classroom or Classroom()
        return self.classroom

    def host_from(self, level: Level) -> None:
        """Host a class, and open its lobby over a level."""
        self.host()
        self.play(level, 1)

    def stop_hosting(self) -> None:
        if self.classroom is not None:
            self.classroom.close()
        self.classroom = None

    def import_plan(self) -> None:
        """Open the editor, and ask for a plan to import."""
        self.edit()
        if self.editor is not None and self.editor.dialog is None:
            choose_plan(self.editor)

    def edit_current_level(self) -> None:
        """Open the level that is being played in the editor."""
        if self.game is None or self.trying_out:
            self.edit()
        else:
            self.edit(reopen_for_editing(self._level or self.game.session.level))

    def try_out(self, level: Level) -> None:
        """Play the editor's level, and keep the editor open behind it."""
        self._draft, self.scripted = level, True
        self.play(level, 1)

    @property
    def trying_out(self) -> bool:
        """Whether the level that is being played came from the editor."""
        return self._draft is not None and self._draft is self._level

    def _show_editor(self) -> None:
        assert self.editor is not None
        if self.screen is not self.editor and isinstance(self.screen, ModalScreen):
            self.screen.cancel_job()
        self._end_game()
        self.screen, self._shown_anything = self.editor, True
        self.window.title = "evacgame: editor"

    def play(self, level: Level, seed: int, previous: GameScreen | None = None) -> None:
        """Load a level and start a run, looking at it as the `previous` screen did, if given."""
        self._end_game()
        self._level, scripted = level, self.scripted or level.table.drill is not None

        def load() -> LiveRun:
            source = level.source
            without_events = replace(source, document={**source.document, "events": []})
            simulation = Simulation(level if scripted else Level(without_events), seed)
            if len(simulation.world.people) >= LARGE_CROWD:
                freeze_garbage()
            try:
                return LiveRun(simulation, unused_path("replays", level.name, ".evac"))
            except OSError as error:
                playback = LiveRun(simulation, None)
                playback.notices.append(f"This run is not being recorded: {error}")
                return playback

        def begin(playback: LiveRun) -> None:
            game = self._show_game(GameScreen(self, Session(playback), self.size))
            if previous is not None:
                game.viewer.copy_view_from(previous.viewer)
            if self.classroom is not None and previous is None:
                game.host.open_lobby()

        self._load(parts.parts_to_play(level), load, begin)

    def restart(self) -> None:
        if self.game is not None and self._level is not None:
            self.play(self._level, self.game.session.seed, previous=self.game)

    def toggle_script(self) -> None:
        """Restart with the level's timed events switched off, or on again."""
        self.scripted = not self.scripted
        self.restart()

    def watch(self, path: Path) -> None:
        """Play a replay from its start."""
        if self.game is not None and self.game.session.path == path:
            self._show_game(self.game).seek(0)
        else:
            self._load(
                parts.PLAYBACK_PARTS, lambda: ReplayPlayback(Replay(path)), self._show_replay
            )

    def compare(self, load: Callable[[], tuple[Replay, Replay]]) -> None:
        """Show the two replays that `load` returns side by side."""

        def prepare() -> ComparisonScreen:
            first, second = load()
            playbacks = ReplayPlayback(first), ReplayPlayback(second)
            return ComparisonScreen(self, playbacks, self.game.viewer if self.game else None)

        def begin(comparison: ComparisonScreen) -> None:
            self.screen, self._shown_anything = comparison, True

        if self.game is not None:
            self.game.playback.paused = True
        self._load(parts.PLAYBACK_PARTS, prepare, begin)

    def show_menu(self, notice: str = "") -> None:
        if self.game is not None and self.game.session.live is not None:
            self.game.session.live.flush()
        drills = self._level is None or self._level.table.drill is not None

        own = self.editor is not None and (self.screen is self.editor or self.trying_out)
        tab = MenuTab.YOURS if own else MenuTab.DRILLS if drills else MenuTab.BUILDINGS

        def begin(contents: MenuContents) -> None:
            self._menu_contents, self._shown_anything = contents, True
            self.window.title = "evacgame"
            self.screen = Menu(self, contents, notice, tab)
            for event in loading.typed:
                self.screen.handle(event)

        loading = self._load((), lambda: self._menu_contents or MenuContents(), begin)

    def _load(
        self, needs: Collection[str], work: Callable[[], Result], done: Callable[[Result], None]
    ) -> LoadingScreen[Result]:
        """Show the loading screen while `work` runs, and then pass the result to `done`.

        `needs` names the parts of the engine that must be compiled before the work starts.
        """
        self.screen = loading = LoadingScreen(self, needs, work, done, self._fail)
        return loading

    def can_go_back(self) -> bool:
        return self.game is not None or self.editor is not None

    def go_back(self) -> None:
        """Return to the game, or else to the editor, or else to the menu."""
        if self.game is not None:
            self._show_game(self.game)
        elif self.editor is not None:
            self._show_editor()
        else:
            self.show_menu()

    def quit(self) -> None:
        """Close the window, after asking about any unsaved work in the editor."""
        if self.editor is not None:
            with suppress(InputError):  # An invalid value that is half typed can be dropped.
                self.editor.panel.finish_typing()
        if self.editor is not None and self.editor.draft.unsaved:
            self._show_editor()
            confirm_leaving(self.editor, self._stop)
        else:
            self._stop()

    def _show_game(self, game: GameScreen) -> GameScreen:
        self.screen = self.game = game
        self._shown_anything, self.window.title = True, f"evacgame: {game.session.level.name}"
        return game

    def _show_replay(self, playback: ReplayPlayback) -> None:
        self._end_game()
        self._level, branches = playback.level, len(playback.replay.archive.branches)
        if not playback.replay.complete:
            playback.notices.append("This recording was cut short. It plays as far as it goes.")
        elif branches > 1:
            playback.notices.append(
                f"This replay has {branches} branches: see Branches, or Compare."
            )
        self._show_game(GameScreen(self, Session(playback), self.size))

    def _fail(self, message: str) -> None:
        """Report that something could not be loaded, in the editor, the menu or the terminal."""
        if not self._shown_anything:  # The command line asked for it, and reports the error.
            raise InputError(message)
        if self.trying_out and self.editor is not None and isinstance(self.screen, LoadingScreen):
            self._show_editor()
            self.editor.show_error(InputError(message))
        else:
            self.show_menu(message.splitlines()[0])

    def _end_game(self) -> None:
        if self.classroom is not None:
            self.classroom.update(None)
        if self.game is not None:
            self.game.session.close()
        self.game = None
