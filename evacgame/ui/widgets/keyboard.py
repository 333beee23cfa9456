"""Shortcuts on any keyboard layout. They are declared by their characters on a US keyboard.

- A letter is the key that types it. On a layout without Latin letters, such as Russian or Greek,
  every shortcut is where a US keyboard has it, because such keyboards print both.
- A digit is its key in the top row, even where that needs Shift to type the digit, as in France.
- A sign works when it is typed, with Shift or AltGr if need be. If `[`, `]` or `-` has no key of
  its own, a spare key stands in for it, and the buttons show that key.
"""

from collections.abc import Mapping
from functools import cache
from string import ascii_lowercase

import pygame

COMMAND_MODIFIERS = pygame.KMOD_CTRL | pygame.KMOD_GUI  # Ctrl, or a Mac's Command key
KEY_LABELS = {"escape": "Esc", "return": "Enter", "delete": "Del"}

# What each place on a US keyboard types, by its scancode, which SDL takes from the USB standard.
US_LAYOUT = {
    **dict(enumerate(ascii_lowercase + "1234567890", pygame.KSCAN_A)),
    **dict(enumerate("-=[]\\#;'`,./", pygame.KSCAN_MINUS)),
}
SCANCODES = {character: scancode for scancode, character in US_LAYOUT.items()}
DIGIT_ROW = range(pygame.KSCAN_1, pygame.KSCAN_0 + 1)
SHORTCUT_CHARACTERS = {*ascii_lowercase, *"[]-+=."}
ACCENTS = {*"^`´¨~'ˇ"}  # noqa: RUF001 (These may be dead keys, which wait for a letter.)
# The places, best first, that may stand in for some signs. They are named as on a US keyboard.
SPARE_KEYS = {"[]": ("[]", ";'", "'\\", ",.", "./"), "-": ("-", "/")}
LAST_CHARACTER = 0x1000  # The alphabets after Tibetan are found to have no Latin letters anyway.


class KeyboardLayout:
    """Works out which shortcut each key of a keyboard layout stands for."""

    def __init__(self, typed: Mapping[int, str]) -> None:
        """Read a layout from the character that each key types unshifted, by scancode."""
        self.shortcuts = {**US_LAYOUT}  # the character that each key stands for, by scancode
        self.labels: dict[str, str] = {}  # for the shortcuts that another key stands in for
        if "a" not in typed.values():
            return
        own = {place: typed[place] for place in typed if place not in DIGIT_ROW}
        for place, character in own.items():
            # A key with no use of its own may take the shortcut that it has in the US.
            if character in SHORTCUT_CHARACTERS or US_LAYOUT.get(place) in own.values():
                self.shortcuts[place] = character
        free = {p for p in own if own[p] not in SHORTCUT_CHARACTERS | ACCENTS}
        for signs, choices in SPARE_KEYS.items():
            spare = [keys for keys in choices if free.issuperset(SCANCODES[key] for key in keys)]
            if spare and not set(signs) <= set(own.values()):
                for sign, key in zip(signs, spare[0], strict=True):
                    self.shortcuts[SCANCODES[key]], self.labels[sign] = sign, own[SCANCODES[key]]
        if any(typed.get(place) == "+" for place in DIGIT_ROW):
            self.labels["+"] = "="


@cache
def current_layout() -> KeyboardLayout:
    """Return the layout that the user's keyboard has now."""
    if not pygame.display.get_init():
        return KeyboardLayout(US_LAYOUT)
    # pygame finds a character's scancode only as it looks up whether that key is pressed.
    scancodes = pygame.key.ScancodeWrapper(range(512))  # type: ignore[arg-type]
    typed = {int(scancodes[code]): chr(code) for code in range(ord("!"), LAST_CHARACTER)}
    return KeyboardLayout({place: typed[place] for place in typed if place in US_LAYOUT})


def with_shortcut_key(event: pygame.event.Event) -> pygame.event.Event:
    """Return the event, with a key's code changed to that of the shortcut that it stands for."""
    if event.type == pygame.KEYMAPCHANGED:
        current_layout.cache_clear()
    elif event.type in (pygame.KEYDOWN, pygame.KEYUP) and (
        shortcut := current_layout().shortcuts.get(getattr(event, "scancode", 0))
    ):
        return pygame.event.Event(event.type, event.dict | {"key": ord(shortcut)})
    return event


def key_by_position(event: pygame.event.Event) -> int:
    """Return the key's code on a US keyboard, for keys such as WASD whose places matter."""
    character = US_LAYOUT.get(getattr(event, "scancode", 0))
    return int(event.key) if character is None else ord(character)


def shortcut_names(event: pygame.event.Event) -> list[str]:
    """Return the shortcuts that a pressed key may mean, the likeliest first."""
    typed, key = getattr(event, "unicode", "").lower(), pygame.key.name(event.key)
    shift = "shift+" if event.mod & pygame.KMOD_SHIFT else ""
    if event.mod & (pygame.KMOD_ALT | pygame.KMOD_MODE):  # AltGr, or a Mac's Option key
        return [typed] if typed != key and not typed.isalnum() else []
    if event.mod & COMMAND_MODIFIERS:
        return [f"ctrl+{shift}{key}"]
    if event.key == pygame.K_KP_ENTER:
        return ["return"]
    return [shift + key, typed, key] if shift else [key, typed]


def shortcut_label(shortcut: str) -> str:
    """Return how a shortcut is written on a button, for the present layout."""
    key = current_layout().labels.get(shortcut, shortcut)
    return KEY_LABELS.get(key) or (key if key == "ß" else key.title())
