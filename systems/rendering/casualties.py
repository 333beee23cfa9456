"""Marks on those who are hurt or help them, and wheelchairs. Nothing here is graphic."""

import math

import numpy as np
import pygame

from components.aid import Role
from components.columns import Point
from components.frame import Frame
from components.injury import Harm
from components.person import Outcome
from systems.rendering import theme
from systems.rendering.camera import Camera
from systems.rendering.strokes import dashes, stroke


def draw_wheels(surface: pygame.Surface, frame: Frame, camera: Camera) -> None:
    inside = frame.outcome == int(Outcome.INSIDE)
    for row in np.flatnonzero(frame.wheelchair & inside & (frame.floor == camera.floor)).tolist():
        ahead = np.array([math.cos(frame.angle[row]), math.sin(frame.angle[row])])
        ahead *= frame.radius[row]
        for side in (0.8, -0.8):
            hub = frame.position[row] + side * np.array([-ahead[1], ahead[0]])
            a, b = camera.to_screen([hub - 0.7 * ahead, hub + 0.7 * ahead]).tolist()
            stroke(surface, theme.WALL, a, b, max(0.09 * camera.zoom, 1.5))


def draw_injuries(surface: pygame.Surface, frame: Frame, camera: Camera, unit: float) -> None:
    hurt = (frame.harm >= int(Harm.MINOR)) & (frame.outcome == int(Outcome.INSIDE))
    rows = np.flatnonzero(hurt & (frame.floor == camera.floor))
    for row, at in zip(rows, camera.to_screen(frame.position[rows]).tolist(), strict=True):
        if camera.view.collidepoint(at):
            size = min(max(0.15 * camera.zoom, 3 * unit), 9 * unit)
            injury_mark(surface, at, size, frame.harm[row] == Harm.SEVERE)


def draw_helpers(surface: pygame.Surface, frame: Frame, camera: Camera, unit: float) -> None:
    """A ring on each helper, tied to their charge; dashes while they are on their way."""
    busy = (frame.role == int(Role.SEEKING)) | (frame.role == int(Role.HELPING))
    busy &= (frame.outcome == int(Outcome.INSIDE)) & (frame.floor == camera.floor)
    for row in np.flatnonzero(busy).tolist():
        at, to = camera.to_screen(frame.position[[row, frame.partner[row]]]).tolist()
        if not camera.view.collidepoint(at):
            continue
        if frame.role[row] == Role.SEEKING:
            dashes(surface, theme.HELPER, at, to, 1.5 * unit, 4 * unit)
        else:
            stroke(surface, theme.HELPER, at, to, max(0.08 * camera.zoom, 2 * unit))
            helper_mark(
                surface, at, max(frame.radius[row] * camera.zoom, 3 * unit) + 2 * unit, unit
            )


def helper_mark(surface: pygame.Surface, at: Point, radius: float, unit: float) -> None:
    pygame.draw.aacircle(surface, theme.HELPER, at, radius + unit, round(2.5 * unit))


def injury_mark(surface: pygame.Surface, at: Point, size: float, severe: bool) -> None:
    ground, cross = (theme.SHUT, theme.WHITE) if severe else (theme.WHITE, theme.SHUT)
    pygame.draw.aacircle(surface, ground, at, size)
    for width, height in ((1.4, 0.5), (0.5, 1.4)):
        bar = pygame.Rect(0, 0, round(width * size), max(round(height * size), 1))
        pygame.draw.rect(surface, cross, bar.move_to(center=at))
