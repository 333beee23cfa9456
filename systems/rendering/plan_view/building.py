"""Drawing the building from above: a cached backdrop, and the doors, names and scale bar."""

import math
from itertools import pairwise

import pygame
import shapely

from components.building.fire import Combustible, FireSource
from components.building.floors import Building
from components.building.gates import Barrier, Door, Handle
from components.building.lifts import Lift
from components.building.venues import Destination
from components.building.zones import Zone
from components.clock import TICKS_PER_SECOND
from components.resources.scene import Scene
from systems.rendering import theme
from systems.rendering.camera import Camera
from systems.rendering.door_leaves import DoorLeaves
from systems.rendering.pixels import paint_lines
from systems.rendering.plan_view.procedures import ZONE_COLOURS
from systems.rendering.plan_view.stairs import draw_stairs, outline_of, stair_names
from systems.rendering.strokes import dashes, rings_in_view, stroke

WALL_THICKNESS = 0.22  # m of wall shown outside the floor's edge
MAX_SOLID_AREA = 6.0  # m²: a smaller hole in the floor is drawn as solid wall
REST_FRAMES = 5  # frames for which the view must be still before it is smoothed
SMOOTHING_BANDS = 3  # strips in which it is smoothed, one on each frame
MIN_LEAF_ZOOM = 14  # pixels a metre, at 1280×720, from which open doors show their leaves
COLOUR_KEY = (255, 0, 255)  # the colour that stands for transparent


class Backdrop:
    """A cached picture of the parts of a floor that seldom change.

    It is drawn quickly while the view moves, and again with smooth edges once the view rests.
    """

    def __init__(self) -> None:
        self._walls: dict[tuple[int, float], shapely.Geometry] = {}
        self.hurried = True  # If False, the backdrop is smooth even while the view moves.
        self._key: object = None
        self._rested = 0  # frames
        self._image = pygame.Surface((1, 1))
        self._fine: pygame.Surface | None = None
        self._canvases: dict[int, pygame.Surface] = {}  # by scale; kept, as making one is slow

    def draw(self, surface: pygame.Surface, scene: Scene, camera: Camera, unit: float) -> None:
        view, closed = camera.view, scene.frame.closed
        key = (view.size, camera.x, camera.y, camera.zoom, camera.floor, closed.tobytes())
        self._rested = self._rested + 1 if key == self._key else 0
        self._key = key
        if self._rested == 0:
            self._image = self._render(surface, scene, camera, unit, 1 if self.hurried else 2)
            if not self.hurried:
                self._image = pygame.transform.smoothscale(self._image, view.size)
        elif self.hurried and view.width < 2000:
            self._smooth(surface, scene, camera, unit)
        surface.blit(self._image, view)

    def _smooth(self, like: pygame.Surface, scene: Scene, camera: Camera, unit: float) -> None:
        """Paint the backdrop at twice the size on one frame, then shrink a band each frame."""
        band, (width, height) = self._rested - REST_FRAMES - 1, camera.view.size
        if band == -1:
            self._fine = self._render(like, scene, camera, unit, 2)
        elif 0 <= band < SMOOTHING_BANDS and self._fine is not None:
            top, bottom = (height * n // SMOOTHING_BANDS for n in (band, band + 1))
            part = self._fine.subsurface(0, 2 * top, 2 * width, 2 * (bottom - top))
            self._image.blit(pygame.transform.smoothscale(part, (width, bottom - top)), (0, top))
        else:
            self._fine = None

    def _render(
        self, like: pygame.Surface, scene: Scene, camera: Camera, unit: float, scale: int
    ) -> pygame.Surface:
        """Paint the backdrop at a multiple of the view's size, over the last one at that scale."""
        width, height = (
            scale * max(sides) for sides in zip(like.size, camera.view.size, strict=True)
        )
        if scale not in self._canvases or self._canvases[scale].size != (width, height):
            self._canvases[scale] = pygame.Surface((width, height), 0, like)
        image = self._canvases[scale].subsurface(
            0, 0, camera.view.width * scale, camera.view.height * scale
        )
        local = Camera(image.get_rect(), camera.x, camera.y, camera.zoom * scale, camera.floor)
        self._paint(image, scene, local, unit * scale)
        return image

    def _paint(self, image: pygame.Surface, scene: Scene, camera: Camera, unit: float) -> None:
        floor = scene.building.floors[camera.floor]
        image.fill(theme.OUTSIDE)
        # From far off, walls are drawn thicker so that they still show.
        thickness = WALL_THICKNESS * 2 ** max(
            0, math.ceil(math.log2(1.5 * unit / WALL_THICKNESS / camera.zoom))
        )
        if (camera.floor, thickness) not in self._walls:
            self._walls[camera.floor, thickness] = walls_of(scene.building, camera.floor, thickness)
        fill_shape(image, camera, self._walls[camera.floor, thickness], theme.WALL)
        fill_shape(image, camera, floor.room, theme.FLOOR, theme.WALL)
        for place in scene.entities.all(Destination):
            if place.floor == camera.floor:
                fill_shape(image, camera, place.area, theme.PLACE_FILL)
        for zone in scene.entities.all(Zone):
            if zone.floor == camera.floor and zone.role in ZONE_COLOURS:
                fill_shape(image, camera, zone.area, *ZONE_COLOURS[zone.role])
        for _, source, combustible in scene.entities.query(FireSource, Combustible):
            if source.floor == camera.floor:
                fill_shape(
                    image, camera, combustible.area, theme.COMBUSTIBLE, theme.COMBUSTIBLE_EDGE
                )
        for way_out, closed in scene.doorways():
            if way_out.floor == camera.floor:
                colours = (theme.SHUT_FILL, theme.SHUT) if closed else (theme.EXIT_FILL, theme.EXIT)
                fill_shape(image, camera, way_out.area, *colours)
        fill_shape(image, camera, floor.furniture, theme.FURNITURE, theme.FURNITURE_EDGE)
        for wall in floor.walls:
            for a, b in pairwise(camera.to_screen(wall).tolist()):
                stroke(image, theme.WALL, a, b, max(2 * unit, 0.08 * camera.zoom))
        draw_stairs(image, scene.building, scene.entities.all(Lift), camera, unit)
        named = (
            stair_names(scene.building, scene.entities.all(Lift), camera.floor)
            if camera.zoom > 16 * unit
            else ()
        )
        for words, where in (*floor.labels, *named):
            if camera.view.collidepoint(at := camera.pixel(where)):
                theme.write(image, words, 13 * unit, theme.ROOM_NAME, bold=True, center=at)


def extent_of(building: Building, floor: int) -> shapely.Geometry:
    """Return the shape of a floor, together with the stairs that lead from it."""
    return shapely.union_all(parts_of(building, floor))


def parts_of(building: Building, floor: int) -> list[shapely.Geometry]:
    stairs = [outline_of(stair) for stair in building.stairs if floor in stair.floors]
    return [building.floors[floor].room, *stairs]


def walls_of(building: Building, floor: int, thickness: float) -> shapely.Geometry:
    """Return a floor's shape, grown by its walls. Courtyards stay open, and pillars are filled."""
    outline = shapely.buffer(
        extent_of(building, floor), thickness, join_style="mitre", mitre_limit=2
    )
    parts = [
        shapely.Polygon(
            part.exterior, [h for h in part.interiors if shapely.Polygon(h).area > MAX_SOLID_AREA]
        )
        for part in shapely.get_parts(outline)
    ]
    return shapely.union_all(parts)


def fill_shape(
    image: pygame.Surface,
    camera: Camera,
    shape: shapely.Geometry,
    fill: theme.Colour,
    edge: theme.Colour | None = None,
) -> None:
    """Fill a shape that is given in metres, and outline it if `edge` is a colour."""
    rings = rings_in_view(camera, shape)
    # pygame's polygons cannot have holes, so a shape that has any goes through a keyed surface.
    target = image
    if any(hole for hole, _ in rings):
        target = pygame.Surface(image.get_size(), 0, image)
        target.fill(COLOUR_KEY)
        target.set_colorkey(COLOUR_KEY)
    for hole, ring in rings:
        pygame.draw.polygon(target, COLOUR_KEY if hole else fill, ring)
    if target is not image:
        image.blit(target, (0, 0))
    if edge is not None:
        for _, ring in rings:
            pygame.draw.lines(image, edge, True, ring)


def draw_gates(surface: pygame.Surface, scene: Scene, camera: Camera, unit: float) -> None:
    width = max(3.5 * unit, 0.12 * camera.zoom)
    barred = scene.barred_doors()
    for n, (entity, gate, shut) in enumerate(scene.gate_states()):
        if gate.floor == camera.floor:
            a, b = camera.to_screen(gate.line).tolist()
            if scene.entities.has(entity, Barrier):
                if shut:
                    draw_barrier(surface, a, b, width)
            elif not scene.entities.has(entity, Door):
                if shut:
                    stroke(surface, theme.OPEN_DOOR, a, b, width)
            elif shut:
                stroke(surface, theme.SHUT if entity in barred else theme.DOOR, a, b, width * 1.4)
            else:
                dashes(surface, theme.OPEN_DOOR, a, b, width * 0.7, 4 * unit)
                if scene.frame.wedged[n]:
                    draw_wedge_mark(surface, a, 7 * unit)


def draw_leaves(
    surface: pygame.Surface, scene: Scene, camera: Camera, unit: float, leaves: DoorLeaves
) -> None:
    """Draw the leaves of the doors that stand open or are swinging, once they are large enough."""
    if camera.zoom > MIN_LEAF_ZOOM * unit:
        gates, lines = leaves.lines(scene, camera.floor)
        is_open = ~scene.frame.shut[gates]
        paint_lines(surface, theme.DOOR, camera.to_screen(lines[is_open]), 0.06 * camera.zoom + 0.5)


def draw_wedge_mark(surface: pygame.Surface, at: tuple[float, float], size: float) -> None:
    corners = [(at[0] + size * x, at[1] + size * y) for x, y in ((-1, 0.6), (1, 0.6), (1, -0.6))]
    pygame.draw.polygon(surface, theme.BARRIER, corners)
    pygame.draw.aalines(surface, theme.WALL, True, corners)


def draw_barrier(
    surface: pygame.Surface, a: tuple[float, float], b: tuple[float, float], width: float
) -> None:
    stroke(surface, theme.WALL, a, b, width + 2)
    dashes(surface, theme.BARRIER, a, b, width, 2 * width)


def draw_names(surface: pygame.Surface, scene: Scene, camera: Camera, unit: float) -> None:
    """Draw the name of each exit and of each door that nobody can open."""
    for way_out, closed in scene.doorways():
        spot = shapely.point_on_surface(way_out.area)
        at = camera.pixel((spot.x, spot.y))
        if way_out.floor == camera.floor and camera.view.collidepoint(at):
            words, fill = (
                (f"{way_out.id}: closed", theme.SHUT) if closed else (way_out.id, theme.EXIT)
            )
            theme.tag(surface, words, 13 * unit, fill, camera.view, center=at)
    barred = scene.barred_doors()
    for entity, gate, _ in scene.gate_states():
        if entity not in barred or gate.floor != camera.floor:
            continue
        (ax, ay), (bx, by) = map(camera.pixel, gate.line)
        at = ((ax + bx) / 2, min(ay, by) - 6 * unit)
        if math.hypot(bx - ax, by - ay) > 12 * unit and camera.view.collidepoint(at):
            orders = {f"{gate.id} opened": "held shut by the crowd", f"{gate.id} closed": "shut"}
            told = [
                m.caption
                for m in scene.marks
                if m.caption in orders and m.tick < scene.time * TICKS_PER_SECOND - 2
            ]
            state = orders[told[-1]] if told else "shut"
            state = "locked" if scene.entities.has(entity, Handle) else state
            theme.tag(
                surface, f"{gate.id}: {state}", 12 * unit, theme.SHUT, camera.view, midbottom=at
            )


def draw_scale(surface: pygame.Surface, camera: Camera, unit: float) -> None:
    """Draw a scale bar of a round length in the bottom left corner."""
    max_metres = 110 * unit / camera.zoom
    decade = 10.0 ** math.floor(math.log10(max_metres))
    metres = max(step * decade for step in (1, 2, 5) if step * decade <= max_metres * 1.0001)
    left, y = camera.view.left + 16 * unit, camera.view.bottom - 20 * unit
    right = left + metres * camera.zoom
    backing = (left - 7 * unit, y - 11 * unit, right - left + 58 * unit, 22 * unit)
    pygame.draw.rect(surface, theme.OUTSIDE, backing, border_radius=round(5 * unit))
    stroke(surface, theme.WALL, (left, y), (right, y), 2 * unit)
    for x in (left, right):
        stroke(surface, theme.WALL, (x, y - 5 * unit), (x, y + 5 * unit), 2 * unit)
    theme.write(
        surface, f"{metres:g} m", 13 * unit, theme.WALL, bold=True, midleft=(right + 7 * unit, y)
    )
