"""Stairs, ramps, escalators and lifts, as a floor's plan shows them."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pygame
import shapely
from shapely.ops import substring

from components.arrays import Point
from components.building.floors import Building, Stair
from components.building.lifts import Lift
from systems.rendering import theme
from systems.rendering.camera import Camera
from systems.rendering.strokes import rings_in_view, stroke
from systems.spatial.routing.floor_links import ends_of, segment_across

TREAD_DEPTH = 0.28  # m
ARROW_SIZE = 0.3  # m
CACHED_SHAPES = 1024  # The plan is painted again at every move of the view.


def _ends_on(building: Building, floor: int) -> Iterator[tuple[Stair, int]]:
    """Yield each stair that reaches a floor, with which of its ends (0 or 1) is there."""
    for stair in building.stairs:
        if floor in stair.floors:
            yield stair, stair.floors.index(floor)


def _half(stair: Stair, end: int) -> shapely.LineString:
    """Return a stair's path from one end to its middle, or all of it if it stays on one floor."""
    path = (*stair.path[:: -1 if end else 1],)
    return shapely.LineString(path) if stair.floors[0] == stair.floors[1] else _first_half(path)


@lru_cache(maxsize=CACHED_SHAPES)
def _first_half(path: tuple[Point, ...]) -> shapely.LineString:
    line = shapely.LineString(path)
    return shapely.LineString(substring(line, 0, line.length / 2).coords)


def outline_of(stair: Stair) -> shapely.Geometry:
    return _strip(shapely.LineString(stair.path), stair.width)


@lru_cache(maxsize=CACHED_SHAPES)
def _strip(line: shapely.LineString, width: float) -> shapely.Geometry:
    return line.buffer(width / 2, cap_style="flat", join_style="mitre")


@lru_cache(maxsize=CACHED_SHAPES)
def _sides(path: tuple[Point, ...], width: float) -> list[shapely.Geometry]:
    line = shapely.LineString(path)
    edges = [line.offset_curve(side * width, join_style="mitre") for side in (0.5, -0.5)]
    return [*shapely.get_parts(edges)]


def draw_stairs(
    image: pygame.Surface, building: Building, lifts: list[Lift], camera: Camera, unit: float
) -> None:
    """Draw a floor's stairs and lifts.

    In a stairwell one stair lies over another, so the half of each that is on this floor goes on
    top.
    """
    in_view = shapely.box(*camera.visible())
    ends = [
        (stair, end)
        for stair, end in _ends_on(building, camera.floor)
        if shapely.dwithin(shapely.LineString(stair.path), in_view, stair.width + 1)
    ]
    for stair, _ in ends:
        _draw_part(image, camera, stair, outline_of(stair), theme.FAR_STAIR, unit)
    for stair, end in ends:
        _draw_part(image, camera, stair, _strip(_half(stair, end), stair.width), theme.STAIR, unit)
    for stair, end in ends:
        for wall in _walls_of(building, stair, end):
            for a, b in pairwise(camera.to_screen(shapely.get_coordinates(wall)).tolist()):
                stroke(image, theme.WALL, a, b, max(1.5 * unit, 0.06 * camera.zoom))
        _draw_arrow(image, camera, stair, end, unit)
    for lift in lifts:
        if camera.floor in lift.doors:
            for _, ring in rings_in_view(camera, lift.car):
                pygame.draw.polygon(image, theme.STAIR, ring)
                for a, b in pairwise(ring):
                    stroke(image, theme.TREAD, a, b, 2 * unit)


def _draw_part(
    image: pygame.Surface,
    camera: Camera,
    stair: Stair,
    part: shapely.Geometry,
    fill: theme.Colour,
    unit: float,
) -> None:
    """Fill a part of a stair, and draw the treads on that part."""
    for hole, ring in rings_in_view(camera, part):
        pygame.draw.polygon(image, theme.WALL if hole else fill, ring)
    for flight in stair.flights if stair.kind != "ramp" else ():
        a, b = np.array(flight.line)
        run = float(np.linalg.norm(b - a))
        half = np.array([a[1] - b[1], b[0] - a[0]]) / run * stair.width / 2
        spots = np.linspace(a, b, round(run / max(TREAD_DEPTH, 4 * unit / camera.zoom)) + 1)
        spots = spots[shapely.dwithin(part, shapely.points(spots), 0.01)]
        ends = (camera.to_screen(spots + side).tolist() for side in (-half, half))
        for left, right in zip(*ends, strict=True):
            stroke(image, theme.TREAD, left, right, unit)


def _walls_of(building: Building, stair: Stair, end: int) -> Iterator[shapely.Geometry]:
    """Yield a stair's sides, and its far end unless another stair's mouth lies there."""
    for line in (*(flight.line for flight in stair.flights), stair.path):
        yield from _sides((*line,), stair.width)
    _, point, inward = ends_of(stair)[1 - end]
    if not shapely.contains_xy(building.floors[stair.floors[end]].walkable, *point + 0.2 * inward):
        yield shapely.LineString(segment_across(point, inward, stair.width).reshape(2, 2))


def _draw_arrow(image: pygame.Surface, camera: Camera, stair: Stair, end: int, unit: float) -> None:
    """Draw an arrow that points onto a stair from this floor, or the way that an escalator runs."""
    _, point, inward = ends_of(stair)[end]
    onward = -inward if stair.speed and end else inward
    middle = point + 1.3 * ARROW_SIZE * inward - onward * ARROW_SIZE / 2
    tip, side = middle + onward * ARROW_SIZE, np.array([-onward[1], onward[0]]) * ARROW_SIZE
    for tail in (middle + side, middle - side):
        start, stop = camera.to_screen([tail, tip]).tolist()
        stroke(image, theme.ROOM_NAME, start, stop, 2.5 * unit)


def stair_names(building: Building, lifts: list[Lift], floor: int) -> Iterator[tuple[str, Point]]:
    """Yield a label, and a place for it, for each stair and lift on a floor."""
    for stair, end in _ends_on(building, floor):
        way = "up" if (stair.rise > 0) != bool(end) else "down"
        words = way if stair.kind == "stair" else f"{stair.kind} {way}"
        if stair.speed and end:
            words = "escalator"
        half = _half(stair, end)
        spot = half.interpolate(half.length / 2 + 1.5 * ARROW_SIZE)
        yield words, (spot.x, spot.y)
    for lift in lifts:
        if floor in lift.doors:
            x, y = shapely.get_coordinates(shapely.centroid(lift.car))[0].tolist()
            yield "lift", (x, y)
