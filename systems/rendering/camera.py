"""Between metres, with y up, and pixels, with y down."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pygame
from numpy.typing import ArrayLike

from components.columns import Floats, Point

CLOSEST = 400.0  # pixels a metre
FURTHEST = 0.02


@dataclass
class Camera:
    view: pygame.Rect  # the part of the screen that shows the plan
    x: float = 0.0  # m, at the middle of the view
    y: float = 0.0
    zoom: float = 1.0  # pixels a metre
    floor: int = 0

    def fit(self, bounds: Floats, margin: float) -> None:
        left, bottom, right, top = bounds.tolist()
        self.x, self.y = (left + right) / 2, (bottom + top) / 2
        across, down = self.view.width - 2 * margin, self.view.height - 2 * margin
        self.zoom = max(min(across / (right - left), down / (top - bottom), CLOSEST), FURTHEST)

    def to_screen(self, points: ArrayLike) -> Floats:
        pixels = np.array(points, float, order="C")
        # An axis at a time, since numpy is slow along rows of two.
        pixels[..., 0], pixels[..., 1] = self._scaled(pixels[..., 0], pixels[..., 1])
        return pixels

    def pixel(self, point: Point) -> Point:
        return self._scaled(float(point[0]), float(point[1]))

    def _scaled(self, x: Any, y: Any) -> tuple[Any, Any]:
        view = self.view
        return (x - self.x) * self.zoom + view.centerx, (self.y - y) * self.zoom + view.centery

    def to_plan(self, pixel: Point) -> Point:
        dx, dy = pixel[0] - self.view.centerx, pixel[1] - self.view.centery
        return self.x + dx / self.zoom, self.y - dy / self.zoom

    def pan(self, dx: float, dy: float) -> None:
        self.x, self.y = self.x - dx / self.zoom, self.y + dy / self.zoom

    def zoom_about(self, pixel: Point, factor: float) -> None:
        anchor = self.to_plan(pixel)
        self.zoom = min(max(self.zoom * factor, FURTHEST), CLOSEST)
        x, y = self.pixel(anchor)
        self.pan(pixel[0] - x, pixel[1] - y)

    def visible(self, margin: float = 0.0) -> tuple[float, float, float, float]:
        """The bounds, in metres, of what is in view."""
        (left, top), (right, bottom) = (
            self.to_plan(self.view.topleft),
            self.to_plan(self.view.bottomright),
        )
        return left - margin, bottom - margin, right + margin, top + margin
