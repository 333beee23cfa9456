"""Drawing what shows people the way, over the crowd: signs, staff and one-way doors."""

import math

import numpy as np
import pygame
from pygame import Vector2

from components.arrays import Point
from components.building.gates import Gate, OneWay
from components.building.signs import signs_up
from components.clock import TICKS_PER_SECOND
from components.resources.frame import on_plan
from components.resources.scene import Scene
from systems.rendering import theme
from systems.rendering.camera import Camera
from systems.rendering.strokes import stroke

ARROW = ((-0.7, 0.2), (0, 0.2), (0, 0.6), (0.8, 0), (0, -0.6), (0, -0.2), (-0.7, -0.2))


def draw_guidance(surface: pygame.Surface, scene: Scene, camera: Camera, unit: float) -> None:
    frame = scene.frame
    for _, gate, one_way in scene.entities.query(Gate, OneWay):
        if gate.floor == camera.floor:
            start, end = camera.to_screen(one_way.line).tolist()
            draw_one_way_mark(surface, Vector2(start), Vector2(end), unit)
    for n in signs_up(scene.signs, scene.time * TICKS_PER_SECOND):
        sign = scene.signs[n]
        if sign.floor == camera.floor and camera.view.collidepoint(at := camera.pixel(sign.where)):
            draw_sign_mark(surface, at, sign.points, sign.faces, max(8 * unit, 0.25 * camera.zoom))
    here = on_plan(frame) & (frame.floor == camera.floor)
    for row in np.flatnonzero(here & (frame.duty > 0)).tolist():
        if camera.view.collidepoint(at := camera.pixel(frame.position[row].tolist())):
            draw_staff_mark(
                surface, at, max(frame.radius[row] * camera.zoom, 3 * unit) + 3 * unit, unit
            )


def draw_sign_mark(
    surface: pygame.Surface, at: Point, points: float | None, faces: float | None, half: float
) -> None:
    """Draw a green square with an arrow or a doorway. A dark bar marks a one-sided sign's back."""
    centre = Vector2(at)
    square = pygame.Rect(0, 0, 2 * half, 2 * half).move_to(center=at)
    pygame.draw.rect(surface, theme.EXIT, square, border_radius=round(half / 4))
    if points is None:
        pygame.draw.rect(surface, theme.WHITE, square.scale_by(0.4, 0.65), max(round(half / 5), 1))
    else:
        corners = [centre + half * Vector2(corner).rotate_rad(-points) for corner in ARROW]
        pygame.draw.polygon(surface, theme.WHITE, corners)
    if faces is not None:
        a, b = (centre + half * Vector2(-1.2, side).rotate_rad(-faces) for side in (-1, 1))
        stroke(surface, theme.WALL, (a.x, a.y), (b.x, b.y), half / 3)


def draw_staff_mark(surface: pygame.Surface, at: Point, radius: float, unit: float) -> None:
    pygame.draw.aacircle(surface, theme.WALL, at, radius + 2 * unit, math.ceil(4 * unit))
    pygame.draw.aacircle(surface, theme.STAFF, at, radius + 1.2 * unit, round(2.5 * unit))


def draw_one_way_mark(surface: pygame.Surface, a: Vector2, b: Vector2, unit: float) -> None:
    """Draw an arrowhead on the one-way door from a to b, pointing the way that people may pass."""
    side = (b - a).normalize() * min(7 * unit, a.distance_to(b) / 2)
    middle, onward = (a + b) / 2, side.rotate(-90)
    pygame.draw.polygon(surface, theme.EXIT, [middle + side, middle + 1.6 * onward, middle - side])
