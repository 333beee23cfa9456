"""Smooth lines and shapes in pixels, which pygame.draw has only in part."""

import math

import pygame
import shapely
from shapely import Geometry

from components.arrays import Point
from systems.rendering.camera import Camera
from systems.rendering.pixels import paint_lines
from systems.rendering.theme import Colour


def stroke(surface: pygame.Surface, colour: Colour, a: Point, b: Point, width: float) -> None:
    """Draw a smooth line of any width between two pixels."""
    # pygame would walk all of a line that runs far off the screen.
    inside = pygame.FRect(surface.get_clip()).inflate(4 * width + 8, 4 * width + 8).clipline(a, b)
    if not inside or inside[0] == inside[1]:
        return
    (ax, ay), (bx, by) = inside
    half = max(width - 1, 0.01) / 2 / math.hypot(bx - ax, by - ay)
    dx, dy = (ay - by) * half, (bx - ax) * half
    corners = [(ax + dx, ay + dy), (bx + dx, by + dy), (bx - dx, by - dy), (ax - dx, ay - dy)]
    pygame.draw.polygon(surface, colour, [(round(x), round(y)) for x, y in corners])
    pygame.draw.aalines(surface, colour, True, corners)


def dashes(
    surface: pygame.Surface, colour: Colour, a: Point, b: Point, width: float, dash: float
) -> None:
    """Draw a dashed line between two pixels, with dashes about `dash` pixels long."""
    paint_lines(surface, colour, (a, b), width, dash)


def rings_in_view(camera: Camera, shape: Geometry) -> list[tuple[bool, list[Point]]]:
    """Return each visible outline of a shape as whether it is a hole, and its points in pixels.

    An outline comes before any that lie inside it.
    """
    seen = shapely.intersection(shape, shapely.box(*camera.visible(20 / camera.zoom)))
    parts = [part for part in shapely.get_parts(seen) if isinstance(part, shapely.Polygon)]
    parts.sort(key=lambda part: -shapely.area(shapely.envelope(part)))
    return [
        (n > 0, camera.to_screen(shapely.get_coordinates(ring)).tolist())
        for part in parts
        for n, ring in enumerate(shapely.get_rings(part))
    ]
