"""Outlines that show what a drag will make. Each takes the drag's two ends, in pixels."""

import math

import pygame

from components.arrays import Point
from systems.rendering import theme
from systems.rendering.strokes import stroke


def preview_box(surface: pygame.Surface, start: Point, end: Point, unit: float) -> None:
    box = pygame.Rect(start, (end[0] - start[0], end[1] - start[1]))
    box.normalize()
    pygame.draw.rect(surface, theme.SELECTED, box, round(2 * unit))


def preview_circle(surface: pygame.Surface, start: Point, end: Point, unit: float) -> None:
    pygame.draw.aacircle(surface, theme.SHUT, start, math.dist(start, end), round(2 * unit))


def preview_line(
    surface: pygame.Surface,
    start: Point,
    end: Point,
    unit: float,
    colour: theme.Colour = theme.EXIT,
) -> None:
    stroke(surface, colour, start, end, 3 * unit)
