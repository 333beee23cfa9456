"""What the window shows at one time, and what it may ask of the window."""

from collections.abc import Callable
from pathlib import Path
from typing import Protocol

import pygame

from evacgame.editor.files import Opening
from evacgame.replay.reader import Replay
from evacgame.window.audio import Audio
from levels.level import Level


class Screen(Protocol):
    def handle(self, event: pygame.event.Event) -> None: ...

    def draw(self, surface: pygame.Surface, elapsed: float) -> None:
        """Move on by `elapsed` real seconds, and draw."""


class Host(Protocol):
    audio: Audio
    pointer: tuple[int, int]
    own_level: Level | None  # the file that was named on the command line
    scripted: bool  # whether levels run their own events
    full_screen: bool
    large: bool  # whether the type is
    hurried: bool  # the run needs the time, and the last frame is still there, with no event since

    def play(self, level: Level, seed: int) -> None: ...

    def edit(self, start: Opening | None = None) -> None: ...

    def edit_this(self) -> None: ...

    def try_out(self, level: Level) -> None: ...

    def watch(self, path: Path) -> None: ...

    def compare(self, load: Callable[[], tuple[Replay, Replay]]) -> None: ...

    def restart(self) -> None: ...

    def toggle_script(self) -> None: ...

    def show_menu(self) -> None: ...

    def can_go_back(self) -> bool: ...

    def go_back(self) -> None: ...

    def toggle_full_screen(self) -> None: ...

    def quit(self) -> None: ...
