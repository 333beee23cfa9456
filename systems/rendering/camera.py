"""The camera, which converts between metres, with y up, and pixels, with y down."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pygame
from numpy.typing import ArrayLike

from components.arrays import Floats, Point

MAX_ZOOM = 400.0  # pixels a metre
MIN_ZOOM = 0.02  # pixels a metre


@dataclass
class Camera:
    """The part of a floor that the plan view shows, and where on the screen it goes."""

    view: pygame.Rect  # the part of the screen that shows the plan
    x: float = 0.0  # m, at the middle of the view
    y: float = 0.0
    zoom: float = 1.0  # pixels a metre
    floor: int = 0

    def fit(self, bounds: Floats, margin: float) -> None:
        """Centre and zoom so that some bounds, in metres, fill the view less a pixel margin."""
        left, bottom, right, top = bounds.tolist()
        self.x, self.y = (left + right) / 2, (bottom + top) / 2
        across, down = self.view.width - 2 * margin, self.view.height - 2 * margin
        self.zoom = max(min(across / (right - left), down / (top - bottom), MAX_ZOOM), MIN_ZOOM)

    def to_screen(self, points: ArrayLike) -> Floats:
        """Convert an array of points from metres to pixels."""
        pixels = np.array(points, float, order="C")
        # An axis at a time, since numpy is slow along rows of two.
        pixels[..., 0], pixels[..., 1] = self._scaled(pixels[..., 0], pixels[..., 1])
        return pixels

    def pixel(self, point: Point) -> Point:
        """Convert one point from metres to pixels."""
        return self._scaled(float(point[0]), float(point[1]))

    def _scaled(self, x: Any, y: Any) -> tuple[Any, Any]:
        view = self.view
        return (x - self.x) * self.zoom + view.centerx, (self.y - y) * self.zoom + view.centery

    def to_plan(self, pixel: Point) -> Point:
        """Convert one point from pixels to metres."""
        dx, dy = pixel[0] - self.view.centerx, pixel[1] - self.view.centery
        return self.x + dx / self.zoom, self.y - dy / self.zoom

    def pan(self, dx: float, dy: float) -> None:
        """Drag the plan by some pixels."""
        self.x, self.y = self.x - dx / self.zoom, self.y + dy / self.zoom

    def zoom_about(self, pixel: Point, factor: float) -> None:
        """Zoom by a factor, keeping the same place under a pixel."""
        anchor = self.to_plan(pixel)
        self.zoom = min(max(self.zoom * factor, MIN_ZOOM), MAX_ZOOM)
        x, y = self.pixel(anchor)
        self.pan(pixel[0] - x, pixel[1] - y)

    def visible(self, margin: float = 0.0) -> tuple[float, float, float, float]:
        """Return the left, bottom, right and top, in metres, of what is in view."""
        (left, top), (right, bottom) = (
            self.to_plan(self.view.topleft),
            self.to_plan(self.view.bottomright),
        )
        return left - margin, bottom - margin, right + margin, top + margin
