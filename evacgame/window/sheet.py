"""A sheet over the screen: a title, some lines and rows of buttons. It has all the input."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pygame

from evacgame.jobs import Job
from evacgame.window.controls import Action, Controls
from evacgame.window.display import BAR, unit_for
from levels.errors import InputError
from systems.rendering import theme
from systems.rendering.theme import lettering, ui, write

WIDTH, PADDING, BUTTON = 760, 28, 40  # pixels, at 1280×720
SLICE = 0.04  # s of work between two frames
PATIENCE = 0.25  # s, within which work is done without showing its progress


@dataclass(frozen=True)
class Words:
    text: str
    size: float = 17
    colour: str = "text"  # of the theme
    bold: bool = False
    mark: str = ""  # a short word in a column on the left


@dataclass(frozen=True)
class Row:
    actions: Sequence[Action]
    label: str = ""
    shares: Sequence[float] = ()  # of the width; by default, even


@dataclass
class Entry:
    """A line that is typed into. What it starts with goes at the first key."""

    text: str
    fresh: bool = True

    def handle(self, event: pygame.event.Event) -> None:
        if event.type == pygame.TEXTINPUT and event.text.isprintable():
            self.text, self.fresh = (self.text * (not self.fresh) + event.text)[:40], False
        elif event.type == pygame.KEYDOWN and event.key == pygame.K_BACKSPACE:
            self.text, self.fresh = self.text[:-1] * (not self.fresh), False

    def draw(self, surface: pygame.Surface, rect: pygame.Rect, unit: float) -> None:
        pygame.draw.rect(surface, ui.accent, rect, round(2 * unit), round(6 * unit))
        text = theme.shortened(self.text, round(18 * unit), round(rect.width - 24 * unit))
        at = (rect.left + 10 * unit, rect.centery)
        box = write(surface, text, 18 * unit, ui.dim if self.fresh else ui.text, midleft=at)
        surface.fill(ui.text, (box.right + unit, box.top + 3 * unit, 2 * unit, 20 * unit))


@dataclass
class Bar:
    share: float = 0.0

    def draw(self, surface: pygame.Surface, rect: pygame.Rect, unit: float) -> None:
        track = rect.inflate(0, 10 * unit - rect.height)
        surface.fill(ui.raised, track)
        surface.fill(ui.accent, (*track.topleft, track.width * self.share, track.height))


Item = Words | Row | Entry | Bar


@dataclass
class Sheet:
    title: str
    items: list[Item]
    low: bool = (
        False  # it sits above the timeline and dims nothing, so that the scene can be discussed
    )
    controls: Controls = field(init=False)
    rect: pygame.Rect = field(init=False)
    _key: object = None

    def handle(self, event: pygame.event.Event) -> None:
        if self._key is not None and not self.controls.handle(event):
            for item in self.items:
                if isinstance(item, Entry):
                    item.handle(event)

    def draw(self, surface: pygame.Surface, unit: float, elapsed: float) -> None:
        self.top(surface, unit)
        unit = self._unit
        if not self.low:
            surface.fill((120, 120, 120), special_flags=pygame.BLEND_RGB_MULT)
            pygame.draw.rect(surface, ui.panel, self.rect, border_radius=round(12 * unit))
            pygame.draw.rect(surface, ui.line, self.rect, round(unit), round(12 * unit))
        else:
            surface.fill(ui.panel, self.rect)
            surface.fill(ui.accent, (*self.rect.topleft, self.rect.width, 3 * unit))
        for item, rect in self._placed:
            if isinstance(item, Words):
                colour, size = getattr(ui, item.colour), item.size * unit
                write(surface, item.mark, size, colour, bold=True, topleft=rect.topleft)
                surface.blit(_set(item, rect.width, unit), rect.move(_indent(item, unit), 0))
            elif isinstance(item, Row):
                write(surface, item.label, 15 * unit, ui.dim, midleft=rect.midleft)
            else:
                item.draw(surface, rect, unit)
        self.controls.draw(surface, elapsed)

    def top(self, surface: pygame.Surface, unit: float) -> int:
        """Where it begins, so that what is behind a low one can keep clear of it."""
        if (key := (surface.get_size(), unit, ui.light)) != self._key:
            self._key = key
            self._lay_out(surface.get_rect(), unit)
        return self.rect.top

    def _lay_out(self, screen: pygame.Rect, unit: float) -> None:
        """The type shrinks until it all fits."""
        items = [Words(self.title, 21 if self.low else 25, bold=True), *self.items]
        width = screen.width if self.low else min(WIDTH * unit, 0.96 * screen.width)
        while True:
            inner = round(width - 2 * PADDING * unit)
            heights = [
                _set(item, inner, unit).height if isinstance(item, Words) else BUTTON * unit
                for item in items
            ]
            total = sum(heights) + (len(items) * 9 + 1.3 * PADDING) * unit
            if total <= 0.97 * screen.height or unit < 0.3:
                break
            unit *= 0.94
        self._unit, self.controls = unit, Controls(screen.size, unit)
        self.rect = pygame.Rect(0, 0, width, total).move_to(center=screen.center)
        if self.low:
            self.rect.bottom = screen.bottom - round(BAR * unit_for(screen.size))
        self._placed: list[tuple[Item, pygame.Rect]] = []
        y = self.rect.top + 0.7 * PADDING * unit
        for item, height in zip(items, heights, strict=True):
            rect = pygame.Rect(self.rect.left + PADDING * unit, y, inner, height)
            self._placed.append((item, rect))
            y += height + 9 * unit
            if isinstance(item, Row):
                shares = item.shares or [1] * len(item.actions)
                x = rect.left + 86 * unit * bool(item.label)
                step = (rect.right - x + 8 * unit) / sum(shares)
                for action, share in zip(item.actions, shares, strict=True):
                    self.controls.add(
                        action, pygame.Rect(x, rect.top, share * step - 8 * unit, height)
                    )
                    x += share * step


def _indent(words: Words, unit: float) -> int:
    return round(words.size * unit * (0 if not words.mark else 1 if len(words.mark) < 2 else 4.4))


def _set(words: Words, width: int, unit: float) -> pygame.Surface:
    colour = ui.text if words.mark else getattr(ui, words.colour)
    return lettering(
        words.text, round(words.size * unit), colour, words.bold, width - _indent(words, unit)
    )


def button(label: str, key: str, do: Callable[[], object], main: bool = False) -> Action:
    return Action(label, "", (key,) if key else (), "", do, lambda: main)


class Working(Sheet):
    """A job, done a slice at a time, with its progress."""

    def __init__(
        self,
        title: str,
        job: Job[Any],
        done: Callable[[Any], None],
        failed: Callable[[InputError | None], None],
    ) -> None:
        """`failed` is given None if the user cancels."""
        self._job, self._done, self._failed, self._bar = job, done, failed, Bar()
        self._began = time.perf_counter()
        super().__init__(title, [self._bar, Row([button("Cancel", "escape", self.cancel)])])

    def cancel(self) -> None:
        self._job.close()
        self._failed(None)

    def draw(self, surface: pygame.Surface, unit: float, elapsed: float) -> None:
        deadline = time.perf_counter() + SLICE
        try:
            while time.perf_counter() < deadline:
                self._bar.share = next(self._job)
        except StopIteration as finished:
            self._done(finished.value)
        except (InputError, OSError) as error:
            self._failed(error if isinstance(error, InputError) else InputError(str(error)))
        else:
            if deadline > self._began + PATIENCE:
                super().draw(surface, unit, elapsed)
