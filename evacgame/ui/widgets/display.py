"""Finding out whether there is a screen, and opening a window on it."""

import os

import pygame

from levels.errors import InputError

DESIGN_SIZE = (1280, 720)
MIN_WINDOW_SIZE = (960, 540)
MOUSE_EVENTS = (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP)
LARGE_TYPE_SCALE = 1.3  # how much larger everything is with large type
BAR_HEIGHT = 62  # pixels: the height of a row of buttons


# Without this, Windows stretches the window on a dense screen, which blurs it.
os.environ.setdefault("SDL_WINDOWS_DPI_AWARENESS", "permonitorv2")


class Pointer:
    """Converts the pointer's position to pixels. macOS and Wayland give it in larger points."""

    def __init__(self) -> None:
        self.pixels_per_point = 1.0

    def in_pixels(self, place: tuple[int, int]) -> tuple[int, int]:
        return round(place[0] * self.pixels_per_point), round(place[1] * self.pixels_per_point)

    def with_pixels(self, event: pygame.event.Event) -> pygame.event.Event:
        """Return the event, with any place or movement of the pointer given in pixels."""
        if event.type not in MOUSE_EVENTS:
            return event
        places = {k: self.in_pixels(v) for k, v in event.dict.items() if k in ("pos", "rel")}
        return pygame.event.Event(event.type, event.dict | places)


POINTER = Pointer()  # A process has one window.


def has_screen() -> bool:
    """Return whether there is a real screen on which a window can be opened."""
    if not getattr(pygame, "IS_CE", False):
        raise InputError("evacgame needs pygame-ce: uninstall pygame, then reinstall pygame-ce")
    unix = os.name == "posix" and os.uname().sysname != "Darwin"
    if unix and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"))):
        return False
    try:
        pygame.display.init()
    except pygame.error:
        return False
    if pygame.display.get_driver() not in ("dummy", "offscreen"):
        return True
    pygame.display.quit()  # SDL would otherwise keep for itself the signal to terminate.
    return False


def open_window(size: tuple[int, int] | None = None) -> pygame.Window:
    """Open a resizable window, by default of the size of the screen."""
    pygame.display.init()
    pygame.font.init()
    if pygame.display.get_driver() == "x11":
        # SDL would pass each frame through OpenGL, which is slow where there is no graphics card.
        os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
    window = pygame.Window(
        "evacgame",
        size or pygame.display.get_desktop_sizes()[0],
        resizable=True,
        maximized=size is None,
        allow_high_dpi=True,
    )
    window.minimum_size = MIN_WINDOW_SIZE
    return window


def unit_for(size: tuple[int, int], large_type: bool = False) -> float:
    """Return the UI's scale, `unit`, by which every size in the 1280×720 design is multiplied."""
    return min(size[0] / DESIGN_SIZE[0], size[1] / DESIGN_SIZE[1]) * LARGE_TYPE_SCALE**large_type
