"""Drawing wheelchairs, and marks on the injured and their helpers. Nothing here is graphic."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pygame

from components.arrays import Floats, Point
from components.people.helping import HelpingRole
from components.people.injury import Harm
from components.people.person import Outcome
from components.people.procedure import Aid
from components.resources.frame import Frame, on_plan
from systems.rendering import theme
from systems.rendering.camera import Camera
from systems.rendering.pixels import paint_lines


def draw_wheels(surface: pygame.Surface, frame: Frame, camera: Camera) -> None:
    inside = on_plan(frame) & (frame.aid < int(Aid.BED))
    rows = np.flatnonzero(frame.wheelchair & inside & (frame.floor == camera.floor))
    ahead = np.column_stack([np.cos(frame.angle[rows]), np.sin(frame.angle[rows])])
    ahead *= frame.radius[rows, None]
    for side in (0.8, -0.8) if len(rows) else ():
        hub = frame.position[rows] + side * ahead[:, ::-1] * (-1, 1)
        ends = [camera.to_screen(hub + way * ahead) for way in (-0.7, 0.7)]
        paint_lines(surface, theme.WALL, np.hstack(ends), max(0.09 * camera.zoom, 1.5))


def draw_injuries(surface: pygame.Surface, frame: Frame, camera: Camera, unit: float) -> None:
    here = (frame.outcome == int(Outcome.INSIDE)) & (frame.floor == camera.floor)
    size = round(min(max(0.15 * camera.zoom, 3 * unit), 9 * unit))
    for harm in (Harm.MINOR, Harm.SEVERE):
        places = camera.to_screen(frame.position[here & (frame.harm == int(harm))])
        mark_injured(surface, places, size, harm)


def mark_injured(surface: pygame.Surface, pixels: Floats, size: int, harm: Harm) -> None:
    """Draw the mark for a degree of harm at each of some pixels."""
    _stamp(surface, _sprite(size, draw_injury_mark, harm == Harm.SEVERE), pixels)


def draw_helpers(surface: pygame.Surface, frame: Frame, camera: Camera, unit: float) -> None:
    """Draw a ring on each helper and a line to their casualty, dashed until they get there."""
    here = (frame.outcome == int(Outcome.INSIDE)) & (frame.floor == camera.floor)
    for role, width, dash in (
        (HelpingRole.SEEKING, 1.5 * unit, 4 * unit),
        (HelpingRole.HELPING, max(0.08 * camera.zoom, 2 * unit), 0),
    ):
        if len(rows := np.flatnonzero(here & (frame.role == int(role)))):
            at, to = (camera.to_screen(frame.position[r]) for r in (rows, frame.partner[rows]))
            paint_lines(surface, theme.HELPER, np.hstack([at, to]), width, dash)
            if role == HelpingRole.HELPING:
                radius = round(max(0.24 * camera.zoom, 3 * unit) + 2 * unit)
                _stamp(surface, _sprite(radius, draw_helper_mark, unit), at)


@lru_cache(maxsize=16)
def _sprite(size: int, mark: Callable[..., None], detail: float) -> pygame.Surface:
    """Return a cached picture of a mark. `detail` is the last argument of the mark's function."""
    half = math.ceil(1.3 * size) + 2
    sprite = pygame.Surface((2 * half, 2 * half), pygame.SRCALPHA)
    mark(sprite, (half, half), size, detail)
    return sprite


def _stamp(surface: pygame.Surface, sprite: pygame.Surface, places: Floats) -> None:
    """Draw a sprite centred on each of some pixels."""
    corners = (places - sprite.width / 2).round().clip(-9999, 99999).tolist()
    surface.fblits([(sprite, corner) for corner in corners])


def draw_helper_mark(surface: pygame.Surface, at: Point, radius: float, unit: float) -> None:
    pygame.draw.aacircle(surface, theme.HELPER, at, radius + unit, round(2.5 * unit))


def draw_injury_mark(surface: pygame.Surface, at: Point, size: float, severe: bool) -> None:
    """Draw a cross in a disc: white on red for a severe injury, and otherwise red on white."""
    ground, cross = (theme.SHUT, theme.WHITE) if severe else (theme.WHITE, theme.SHUT)
    pygame.draw.aacircle(surface, ground, at, size)
    for width, height in ((1.4, 0.5), (0.5, 1.4)):
        bar = pygame.Rect(0, 0, round(width * size), max(round(height * size), 1))
        pygame.draw.rect(surface, cross, bar.move_to(center=at))
