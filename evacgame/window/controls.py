"""Actions. Each is declared once, and gets a button, a key, a hint and a line of help."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pygame
import pygame_gui
from pygame_gui.elements import UIButton

from evacgame.window.icons import icon
from systems.rendering import theme


@dataclass
class Action:
    label: str
    icon: str
    keys: tuple[str, ...]  # by pygame's names; the first is the one that is shown
    hint: str
    do: Callable[[], object]
    chosen: Callable[[], bool] = field(default=lambda: False)
    while_chosen: tuple[str, str] | None = None  # another label and icon, in place of a highlight

    @property
    def key(self) -> str:
        return {"escape": "Esc"}.get(self.keys[0], self.keys[0].capitalize())

    def look(self) -> tuple[str, str]:
        return self.while_chosen if self.while_chosen and self.chosen() else (self.label, self.icon)


class Controls:
    """The buttons of one screen at one size."""

    def __init__(self, size: tuple[int, int], unit: float) -> None:
        self._unit = unit
        self._manager = pygame_gui.UIManager(size, _theme(unit), enable_live_theme_updates=False)
        self.buttons: dict[UIButton, Action] = {}

    def add(self, action: Action, rect: pygame.Rect) -> None:
        self.buttons[UIButton(rect, action.look()[0], self._manager)] = action

    def handle(self, event: pygame.event.Event) -> bool:
        """Whether the event was for a button or a key."""
        if event.type == pygame_gui.UI_BUTTON_PRESSED and event.ui_element in self.buttons:
            self.buttons[event.ui_element].do()
            return True
        if event.type == pygame.KEYDOWN and not event.mod & (pygame.KMOD_CTRL | pygame.KMOD_ALT):
            for name in (getattr(event, "unicode", "").lower(), pygame.key.name(event.key)):
                for action in self.buttons.values():
                    if name in action.keys:
                        action.do()
                        return True
        return bool(self._manager.process_events(event))

    def under(self, pointer: tuple[int, int]) -> Action | None:
        return next((a for b, a in self.buttons.items() if b.rect.collidepoint(pointer)), None)

    def draw(self, surface: pygame.Surface, elapsed: float) -> None:
        for button, action in self.buttons.items():
            if button.text != action.look()[0]:
                button.set_text(action.look()[0])
            if button.is_selected != (action.chosen() and not action.while_chosen):
                toggle: Callable[[], None] = (
                    button.unselect if button.is_selected else button.select
                )
                toggle()
        self._manager.update(elapsed)
        self._manager.draw_ui(surface)
        unit = self._unit
        for button, action in self.buttons.items():
            rect, image = button.rect, icon(action.look()[1], round(21 * unit), theme.TEXT)
            if rect.height > 40 * unit:  # a slim button has its label alone
                surface.blit(image, image.get_rect(center=(rect.centerx, rect.top + 17 * unit)))
            if len(action.key) == 1:
                corner = (rect.right - 5 * unit, rect.top + 1 * unit)
                theme.write(surface, action.key, 11 * unit, theme.DIM, bold=True, topright=corner)


def _theme(unit: float) -> dict[str, Any]:
    colours = {"normal_bg": theme.RAISED, "hovered_bg": theme.HOVERED}
    colours |= dict.fromkeys(("selected_bg", "active_bg"), theme.ACCENT)
    colours |= {
        f"{state}_text": theme.TEXT for state in ("normal", "hovered", "selected", "active")
    }
    return {
        "button": {
            "colours": {name: "#" + bytes(colour).hex() for name, colour in colours.items()},
            "font": {"name": "noto_sans", "size": str(round(13 * unit))},
            "misc": {
                "shape": "rounded_rectangle",
                "shape_corner_radius": str(round(6 * unit)),
                "border_width": "0",
                "shadow_width": "0",
                "text_vert_alignment": "bottom",
                "text_vert_alignment_padding": str(round(2 * unit)),
                "text_horiz_alignment_padding": "0",
            },
        }
    }
