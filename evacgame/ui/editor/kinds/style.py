"""How a kind of element looks on the plan, and the symbols that several kinds share."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pygame

from components.arrays import Point
from evacgame.ui.editor.model.floor_plan import Element, FloorPlan
from evacgame.ui.widgets import icons
from evacgame.ui.widgets.icons import Icon, render_icon
from systems.rendering import theme
from systems.rendering.camera import Camera
from systems.rendering.plan_view.guidance import draw_sign_mark
from systems.rendering.strokes import dashes

PEOPLE_COLOUR, EVENT_COLOUR, FITTING_COLOUR = (30, 112, 196), (150, 60, 170), (110, 116, 130)


@dataclass(frozen=True)
class Painter:
    """The surface that symbols are drawn on, with its camera and its scale."""

    surface: pygame.Surface
    camera: Camera
    unit: float  # the interface's scale: 1 at 1280×720

    @property
    def line_width(self) -> float:
        """Return the width in pixels of a line symbol, such as a door or a window."""
        return max(3.5 * self.unit, 0.12 * self.camera.zoom)

    def pixel(self, where: Point) -> Point:
        """Return the pixel of a point on the plan, limited to a range that pygame accepts."""
        x, y = np.clip(self.camera.pixel(where), -1e6, 1e6).tolist()
        return x, y

    def draw_badge(self, at: Point, icon: Icon, colour: theme.Colour) -> None:
        """Draw a white icon on a coloured disc."""
        pygame.draw.aacircle(self.surface, colour, at, 12 * self.unit)
        picture = render_icon(icon, round(16 * self.unit), theme.WHITE)
        self.surface.blit(picture, picture.get_rect(center=at))

    def draw_dashes(self, a: Point, b: Point, colour: theme.Colour) -> None:
        """Draw a dashed line symbol between two pixels."""
        dashes(self.surface, colour, a, b, self.line_width * 0.8, 4 * self.unit)


def default_caption(_: FloorPlan, element: Element) -> str:
    """Return an element's caption: an event's command or else the id, then any count of people."""
    table = element.table
    count = f": {table['count']}" if "count" in table else ""
    return f"{table.get('do', table.get('id', ''))}{count}"


@dataclass(frozen=True, kw_only=True)
class Style:
    """How a kind of element is drawn. By default, outlines are dashed and points are discs."""

    colour: theme.Colour = FITTING_COLOUR  # of its dashes, its badge and its caption
    fill: tuple[theme.Colour, theme.Colour] | None = None  # an area's inside and edge, not dashed
    clip_to_air: bool = False  # the fill stops at walls
    icon: Icon = icons.SCRIPT  # on the badge of a point
    # Draws one straight piece of a line, between two pixels, in place of the dashes.
    draw_segment: Callable[[Painter, Element, Point, Point], None] | None = None
    # Draws a point at a pixel, in place of the badge.
    draw_point: Callable[[Painter, Element, Point], None] | None = None
    shows_directions: bool = False  # a thin line leads to each point that it aims at
    # Returns the words on an element that covers an area.
    caption: Callable[[FloorPlan, Element], str] = default_caption


def draw_sign(painter: Painter, element: Element, at: Point) -> None:
    """Draw an exit sign, with its arrow and the side that it faces."""
    points, facing = _bearing(element, "points"), _bearing(element, "facing")
    draw_sign_mark(painter.surface, at, points, facing, 9 * painter.unit)


def _bearing(element: Element, key: str) -> float | None:
    """Return a direction in radians, from a setting that is either degrees or a point to aim at."""
    if (target := element.part(key)) is not None:
        return math.atan2(*(target.corners[0] - element.main_part.corners[0])[::-1])
    given = element.table.get(key)
    return math.radians(given) if isinstance(given, int | float) and abs(given) <= 360 else None
