"""The building: what never changes, drawn once for each view, and the doors and exits."""

import math

import pygame
import shapely

from components.building import Barrier, Floor
from components.frame import Scene
from systems.rendering import theme
from systems.rendering.camera import Camera
from systems.rendering.strokes import dashes, polygon, rings_in_view, stroke

WALL_DRAWN = 0.22  # m of wall shown outside the floor's edge


class Backdrop:
    def __init__(self) -> None:
        self._walls: dict[tuple[int, float], shapely.Geometry] = {}
        self._key: object = None
        self._image = pygame.Surface((1, 1))

    def draw(self, surface: pygame.Surface, scene: Scene, camera: Camera, unit: float) -> None:
        view, closed = camera.view, scene.frame.closed
        key = (view.size, camera.x, camera.y, camera.zoom, camera.floor, closed.tobytes())
        if key != self._key:
            self._key = key
            if self._image.get_size() != view.size:
                self._image = pygame.Surface(view.size, 0, surface)
            local = Camera(self._image.get_rect(), camera.x, camera.y, camera.zoom, camera.floor)
            self._paint(self._image, scene, local, unit)
        surface.blit(self._image, view)

    def _paint(self, image: pygame.Surface, scene: Scene, camera: Camera, unit: float) -> None:
        floor = scene.floors[camera.floor]
        image.fill(theme.OUTSIDE)
        # From far off, walls are drawn thicker so that they still show.
        thickness = WALL_DRAWN * 2 ** max(
            0, math.ceil(math.log2(1.5 * unit / WALL_DRAWN / camera.zoom))
        )
        if (camera.floor, thickness) not in self._walls:
            outline = shapely.buffer(floor.room, thickness, join_style="mitre", mitre_limit=2)
            self._walls[camera.floor, thickness] = outline
        for hole, ring in rings_in_view(camera, self._walls[camera.floor, thickness]):
            polygon(image, theme.OUTSIDE if hole else theme.WALL, ring)
        solid = image.copy()
        for hole, ring in rings_in_view(camera, floor.room):
            if hole:
                _restore(image, solid, ring)
            else:
                pygame.draw.polygon(image, theme.FLOOR, ring)
            pygame.draw.aalines(image, theme.WALL, True, ring)
        for way_out, closed in zip(scene.exits, scene.frame.closed, strict=True):
            if way_out.floor == camera.floor:
                colours = (theme.SHUT_FILL, theme.SHUT) if closed else (theme.EXIT_FILL, theme.EXIT)
                _patch(image, camera, way_out.area, *colours)
        _patch(image, camera, floor.furniture, theme.FURNITURE, theme.FURNITURE_EDGE)
        _thin_walls_and_names(image, floor, camera, unit)


def _restore(
    image: pygame.Surface, behind: pygame.Surface, ring: list[tuple[float, float]]
) -> None:
    """Show what was there before inside a hole, which pygame's polygons cannot have."""
    box = pygame.draw.polygon(image, (255, 0, 255), ring)
    top = image.subsurface(box).copy()
    top.set_colorkey((255, 0, 255))
    image.blit(behind, box, box)
    image.blit(top, box)


def _patch(
    image: pygame.Surface,
    camera: Camera,
    shape: shapely.Geometry,
    fill: theme.Colour,
    edge: theme.Colour,
) -> None:
    rings = rings_in_view(camera, shape)
    behind = image.copy() if any(hole for hole, _ in rings) else image
    for hole, ring in rings:
        if hole:
            _restore(image, behind, ring)
        else:
            pygame.draw.polygon(image, fill, ring)
        pygame.draw.aalines(image, edge, True, ring)


def _thin_walls_and_names(image: pygame.Surface, floor: Floor, camera: Camera, unit: float) -> None:
    for wall in floor.walls:
        points = camera.to_screen(wall).tolist()
        for a, b in zip(points, points[1:], strict=False):  # noqa: RUF007
            stroke(image, theme.WALL, a, b, max(2 * unit, 0.08 * camera.zoom))
    for words, where in floor.labels if unit >= 1 / 2 else ():
        if camera.view.collidepoint(camera.pixel(where)):
            theme.write(
                image, words, 13 * unit, theme.ROOM_NAME, bold=True, center=camera.pixel(where)
            )


def draw_gates(surface: pygame.Surface, scene: Scene, camera: Camera, unit: float) -> None:
    width = max(3.5 * unit, 0.12 * camera.zoom)
    for gate, shut in zip(scene.gates, scene.frame.shut, strict=False):
        if gate.floor == camera.floor:
            a, b = camera.to_screen(gate.line).tolist()
            if isinstance(gate, Barrier):
                if shut:
                    barrier(surface, a, b, width)
            elif shut:
                stroke(surface, theme.SHUT, a, b, width * 1.4)
            else:
                dashes(surface, theme.OPEN_DOOR, a, b, width * 0.7, 4 * unit)


def barrier(
    surface: pygame.Surface, a: tuple[float, float], b: tuple[float, float], width: float
) -> None:
    stroke(surface, theme.WALL, a, b, width + 2)
    dashes(surface, theme.BARRIER, a, b, width, 2 * width)


def draw_names(surface: pygame.Surface, scene: Scene, camera: Camera, unit: float) -> None:
    """Each exit's name, and each shut door's."""
    for way_out, closed in zip(scene.exits, scene.frame.closed, strict=True):
        spot = shapely.point_on_surface(way_out.area)
        at = camera.pixel((spot.x, spot.y))
        if way_out.floor == camera.floor and camera.view.collidepoint(at):
            words, fill = (
                (f"{way_out.id}: closed", theme.SHUT) if closed else (way_out.id, theme.EXIT)
            )
            theme.tag(surface, words, 13 * unit, fill, camera.view, center=at)
    for gate, shut in zip(scene.gates, scene.frame.shut, strict=False):
        (ax, ay), (bx, by) = camera.to_screen(gate.line).tolist()
        at = ((ax + bx) / 2, min(ay, by) - 6 * unit)
        named = shut and not isinstance(gate, Barrier) and math.hypot(bx - ax, by - ay) > 12 * unit
        if named and gate.floor == camera.floor and camera.view.collidepoint(at):
            theme.tag(surface, f"{gate.id}: shut", 12 * unit, theme.SHUT, camera.view, midbottom=at)


def draw_scale(surface: pygame.Surface, camera: Camera, unit: float) -> None:
    most = 110 * unit / camera.zoom
    decade = 10.0 ** math.floor(math.log10(most))
    metres = max(step * decade for step in (1, 2, 5) if step * decade <= most * 1.0001)
    left, y = camera.view.left + 16 * unit, camera.view.bottom - 14 * unit
    right = left + metres * camera.zoom
    stroke(surface, theme.WALL, (left, y), (right, y), 2 * unit)
    for x in (left, right):
        stroke(surface, theme.WALL, (x, y - 5 * unit), (x, y + 5 * unit), 2 * unit)
    theme.write(
        surface, f"{metres:g} m", 13 * unit, theme.WALL, bold=True, midleft=(right + 7 * unit, y)
    )
