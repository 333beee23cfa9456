"""What the stage and the comparison share: sheets, jobs, and a line of notices and hints."""

from collections.abc import Callable
from typing import Any

import pygame

from evacgame.jobs import Job
from evacgame.window.controls import Controls
from evacgame.window.screen import Host
from evacgame.window.sheet import Row, Sheet, Words, Working, button
from levels.errors import InputError
from systems.rendering import theme
from systems.rendering.theme import ui

NOTICE_LASTS = 6.0  # s


class Sheeted:
    controls: Controls

    def __init__(self, host: Host, notices: list[str]) -> None:
        self.host, self.notices = host, notices
        self.sheet: Sheet | None = None
        self.notice, self._notice_left = "", 0.0

    def handle(self, event: pygame.event.Event) -> None:
        try:
            if (sheet := self.sheet) is None:
                self.respond(event)
                return
            sheet.handle(event)
            escaped = event.type == pygame.KEYDOWN and event.key == pygame.K_ESCAPE
            if escaped and self.sheet is sheet and not isinstance(sheet, Working):
                self.dismiss()
        except (InputError, OSError) as error:
            self.complain(error)

    def respond(self, event: pygame.event.Event) -> None:
        raise NotImplementedError

    def dismiss(self) -> None:
        self.sheet = None

    def complain(self, error: Exception) -> None:
        close = Row([button("Close", "return", self.dismiss, main=True)])
        self.sheet = Sheet("That could not be done", [Words(str(error)[:1000]), close])

    def work(
        self,
        title: str,
        job: Job[Any],
        done: Callable[[Any], None],
        failed: Callable[[InputError], None] | None = None,
    ) -> None:
        def finished(result: Any) -> None:
            self.dismiss()
            done(result)

        def stopped(error: InputError | None) -> None:
            self.dismiss()
            if error is not None:
                (failed or self.complain)(error)

        self.sheet = Working(title, job, finished, stopped)

    def abandon_work(self) -> None:
        """So that no encoder or unfinished file outlives the window."""
        if isinstance(self.sheet, Working):
            self.sheet.cancel()

    def take_notice(self, elapsed: float) -> None:
        self._notice_left -= elapsed
        if self.notices:
            self.notice, self._notice_left = self.notices[-1], NOTICE_LASTS
            self.notice = self.notice[:1].upper() + self.notice[1:]
            self.notices.clear()
        elif self._notice_left <= 0:
            self.notice = ""

    def draw_hint(
        self, surface: pygame.Surface, rect: pygame.Rect, advice: str, size: float
    ) -> None:
        """A notice, or else what the button under the pointer does, or else the advice."""
        action = None if self.sheet else self.controls.under(self.host.pointer)
        if action and action.hint and not action.chosen():
            advice = f"{action.hint}. Key: {action.key}"
        words, colour = (self.notice, ui.warning) if self.notice else (advice, ui.text)
        room = round(rect.width - 1.4 * size)
        size *= max(min(room / max(theme.font(round(size)).size(words)[0], 1) - 0.03, 1), 0.8)
        words = theme.shortened(words, round(size), room)
        theme.write(surface, words, size, colour, midleft=(rect.left + 0.8 * size, rect.centery))
