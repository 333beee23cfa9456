"""Actions and their buttons. One `Action` gives a button, a key, a hint and a line of help."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import pygame
import pygame_gui
from pygame_gui.core import BlockingThreadedResourceLoader
from pygame_gui.elements import UIButton

from evacgame.ui.widgets.display import POINTER
from evacgame.ui.widgets.icons import Icon, render_icon
from evacgame.ui.widgets.keyboard import shortcut_label, shortcut_names
from systems.rendering import theme
from systems.rendering.text.typesetting import text_width
from systems.rendering.theme import ui

SHIFT_ARROW = ((0, -1), (4, 3.5), (1.7, 3.5), (1.7, 7), (-1.7, 7), (-1.7, 3.5), (-4, 3.5))
CARET = "▾"  # shown in place of a shortcut, on a button that opens a list
FRAMES_TO_SETTLE = 30  # frames after an event within which every button has changed its look


@dataclass
class Action:
    """Something that the user can do with a button or a key."""

    label: str
    icon: Icon | None  # With no icon, the button shows only its label.
    keys: tuple[str, ...]  # pygame's names, after any "ctrl+" and "shift+"; the first is shown
    hint: str
    callback: Callable[[], object]
    is_active: Callable[[], bool] = field(default=lambda: False)
    active_appearance: tuple[str, Icon | None] | None = None  # shown in place of a highlight

    @property
    def key(self) -> str:
        """The first shortcut, as it is written for the user's keyboard layout."""
        return shortcut_label(self.keys[0]) if self.keys else ""

    def appearance(self) -> tuple[str, Icon | None]:
        """Return the label and the icon that the button shows at present."""
        return (
            self.active_appearance
            if self.active_appearance and self.is_active()
            else (self.label, self.icon)
        )


class Section(NamedTuple):
    """Some actions under a heading, in the help or in a drop-down list."""

    heading: str
    actions: Sequence[Action]


@dataclass
class Group(Action):
    """A button that opens a drop-down list of actions."""

    sections: Sequence[Section] = ()
    shows_choice: bool = False  # whether the button looks like whichever of them is active

    @property
    def actions(self) -> list[Action]:
        return [action for section in self.sections for action in section.actions]

    def appearance(self) -> tuple[str, Icon | None]:
        chosen = (action for action in self.actions if self.shows_choice and action.is_active())
        return next((action.appearance() for action in chosen), (self.label, self.icon))


class _Manager(pygame_gui.UIManager):
    """A pygame_gui manager that measures the pointer in pixels, and is quick to make again."""

    _last_theme: ClassVar[tuple[object, Any]] = None, None  # its settings, and what they made

    def __init__(self, size: tuple[int, int], settings: dict[str, Any]) -> None:
        # Given a loader, pygame_gui does not start its threads, which a used theme has no need of.
        new_loader: Callable[[], Any] = BlockingThreadedResourceLoader
        loader = new_loader() if _Manager._last_theme[0] == settings else None
        super().__init__(size, settings, enable_live_theme_updates=False, resource_loader=loader)

    def create_new_theme(self, theme_path: Any = None) -> Any:
        """Use the last theme again if it is the same. It caches the shapes of its buttons."""
        if _Manager._last_theme[0] != theme_path:
            _Manager._last_theme = theme_path, super().create_new_theme(theme_path)
        return _Manager._last_theme[1]

    def _update_mouse_position(self) -> None:
        """Read the pointer in pixels. pygame_gui would use points, which differ on a Mac."""
        self.mouse_position = POINTER.in_pixels(pygame.mouse.get_pos())


class Controls:
    """The buttons of one screen at one size."""

    def __init__(
        self, size: tuple[int, int], unit: float, replaced: "Controls | None" = None
    ) -> None:
        """Start with no buttons. If these replace other controls, their buttons are used again."""
        self._unit, self._size_and_theme = unit, (size, _build_theme(unit))
        self._manager: _Manager
        self._spare: dict[tuple[object, ...], UIButton] = {}  # hidden, by label and rectangle
        if replaced is not None and replaced._size_and_theme == self._size_and_theme:
            self._manager, self._spare = replaced._manager, replaced._spare
            for button, action in replaced.buttons.items():
                hide: Callable[[], None] = button.hide
                hide()
                self._spare[action.label, *button.rect], button.held = button, False
        else:
            self._manager = _Manager(*self._size_and_theme)
        self._frames_to_update = FRAMES_TO_SETTLE
        self.buttons: dict[UIButton, Action] = {}
        self.hidden_actions: list[Action] = []  # actions that have a working key but no button

    def add(self, action: Action, rect: pygame.Rect) -> None:
        # The labels are drawn here, since pygame_gui would take a user's words for its own keys.
        button = self._spare.pop((action.label, *rect), None) or UIButton(rect, "", self._manager)
        show: Callable[[], None] = button.show
        show()
        self.buttons[button] = action

    def handle(self, event: pygame.event.Event) -> bool:
        """Run the action that an event asks for. Return whether a button or key took the event."""
        if event.type == pygame_gui.UI_BUTTON_PRESSED and event.ui_element in self.buttons:
            self.buttons[event.ui_element].callback()
            return True
        if event.type == pygame.KEYDOWN:
            for name in shortcut_names(event):
                for action in (*self.buttons.values(), *self.hidden_actions):
                    if name and name in action.keys:
                        action.callback()
                        return True
        self._frames_to_update = FRAMES_TO_SETTLE
        return bool(self._manager.process_events(event))

    def action_at(self, pointer: tuple[int, int]) -> Action | None:
        """Return the action whose button is under the pointer, if there is one."""
        return next((a for b, a in self.buttons.items() if b.rect.collidepoint(pointer)), None)

    def draw(self, surface: pygame.Surface, elapsed: float) -> None:
        for button, action in self.buttons.items():
            if button.is_selected != (action.is_active() and not action.active_appearance):
                toggle: Callable[[], None] = (
                    button.unselect if button.is_selected else button.select
                )
                toggle()
                self._frames_to_update = FRAMES_TO_SETTLE
        if self._frames_to_update:  # Idle buttons are skipped, to leave time for the run.
            self._manager.update(elapsed)
            self._frames_to_update -= 1
        self._manager.draw_ui(surface)
        labels = (
            (
                _render_label(
                    b.rect.size,
                    a.appearance(),
                    CARET if isinstance(a, Group) else a.key,
                    b.is_selected,
                    self._unit,
                    ui.light,
                ),
                b.rect.topleft,
            )
            for b, a in self.buttons.items()
        )
        surface.fblits(labels)


@lru_cache(maxsize=300)
def _render_label(
    extent: tuple[float, float],
    appearance: tuple[str, Icon | None],
    key: str,
    selected: bool,
    unit: float,
    _: bool,
) -> pygame.Surface:
    """Draw a button's icon, label and shortcut. The last argument keys the cache by theme."""
    (label, icon), surface = appearance, pygame.Surface(extent, pygame.SRCALPHA)
    rect = surface.get_rect()
    ink, faint = (theme.WHITE, theme.WHITE) if selected else (ui.text, ui.dim)
    surface.fill((*faint, 0))
    if icon and rect.height > 40 * unit:
        image = render_icon(icon, round(21 * unit), ink)
        surface.blit(image, image.get_rect(center=(rect.centerx, rect.top + 17 * unit)))
        label = theme.shortened(label, round(13 * unit), rect.width)
        theme.write(
            surface, label, 13 * unit, ink, midbottom=(rect.centerx, rect.bottom - 2 * unit)
        )
    else:
        size, room = round((15 if rect.height > 30 * unit else 13) * unit), rect.width - 8 * unit
        if not icon and key:
            room -= 2 * text_width(key, round(11 * unit), True)
        centre = (rect.centerx - 4 * unit * bool(icon and len(key) == 1), rect.centery)
        size -= round(unit) * bool(icon)
        small = round(12 * unit)
        wrapped = theme.lettering(label, small, ink, False, max(round(room), small))
        if text_width(label, size) > room and wrapped.height <= rect.height:
            surface.blit(wrapped, wrapped.get_rect(center=centre))
        else:
            theme.write(
                surface, theme.shortened(label, size, round(room)), size, ink, center=centre
            )
    shifted = (
        bool(icon) and rect.height > 40 * unit and len(key.removeprefix("Shift+")) == 1 < len(key)
    )
    if key == CARET:
        tip = rect.right - 9 * unit, rect.top + 12 * unit
        pygame.draw.polygon(
            surface,
            faint,
            [(tip[0] + x * unit, tip[1] + y * unit) for x, y in ((0, 0), (-4, -4), (4, -4))],
        )
    elif len(key) == 1 or shifted or not icon:
        corner = (rect.right - 5 * unit, rect.top + 1 * unit)
        box = theme.write(
            surface, key[-1] if shifted else key, 11 * unit, faint, bold=True, topright=corner
        )
        if shifted:  # The font has no Shift arrow.
            arrow = [(box.centerx + x * unit, box.bottom + y * unit) for x, y in SHIFT_ARROW]
            pygame.draw.aalines(surface, faint, True, arrow)
    return surface


def _build_theme(unit: float) -> dict[str, Any]:
    """Return the pygame_gui theme for buttons, in the present colours."""
    colours = {"normal_bg": ui.raised, "hovered_bg": ui.hovered, "active_bg": ui.line}
    colours["selected_bg"] = ui.accent
    return {
        "button": {
            "colours": {name: "#" + bytes(colour).hex() for name, colour in colours.items()},
            "misc": {
                "shape": "rounded_rectangle",
                "shape_corner_radius": str(round(6 * unit)),
                "border_width": "0",
                "shadow_width": "0",
            },
        }
    }
