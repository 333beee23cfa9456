"""The selected person's view cone, rays, companions and route."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pygame

from components.arrays import Bools, Floats, Point
from components.parameters.perception import VisionParameters
from components.people.person import Outcome
from components.resources.air import SmokeField
from components.resources.layout import Walls
from components.resources.scene import Scene
from systems.core.kernels import kernel
from systems.rendering import theme
from systems.rendering.camera import Camera
from systems.rendering.smoke import smoke_field_in
from systems.rendering.strokes import dashes, stroke
from systems.spatial.air.smoke_visibility import UNLIT_OPTICAL_DEPTH, sight_reach
from systems.spatial.layout import gate_masks
from systems.spatial.routing.distance_fields import route_from
from systems.spatial.walls import cast_ray

RAYS = 300  # the number of rays that outline a view cone
WALL_FACE_DEPTH = 0.15  # m of a wall that is shown to someone who sees it
CONE_TINT = (222, 238, 255)  # multiplies the plan's colours


def _sight_ends(scene: Scene, row: int, turns: Floats, far: float) -> Floats:
    """Return the points where a person's sight ends, at each of some angles from their gaze."""
    frame = scene.frame
    layer, (x, y) = int(frame.layer[row]), frame.position[row].tolist()
    return sight_ends_from(scene, layer, (x, y), frame.gaze[row] + turns, far)


def sight_ends_from(scene: Scene, layer: int, where: Point, bearings: Floats, far: float) -> Floats:
    """Return the points at which sight from a point ends, along each of some bearings."""
    ends = np.tile(np.array(where, float), (len(bearings), 1))
    _cast_fan(
        scene.layout.walls, opaque_in(scene), smoke_field_in(scene), layer, bearings, far, ends
    )
    return ends


def view_cone(scene: Scene, row: int) -> Floats:
    """Return the outline of what a person can see."""
    p = VisionParameters()
    ends = _sight_ends(scene, row, np.linspace(-p.half_angle, p.half_angle, RAYS), p.range)
    return np.vstack([ends, scene.frame.position[row]])


def hide_unseen(surface: pygame.Surface, scene: Scene, camera: Camera, row: int) -> None:
    """Black out all but a person's view cone, and the little that they sense on every side."""
    frame, p, view = scene.frame, VisionParameters(), camera.view
    turns = np.linspace(-math.pi, math.pi, 2 * RAYS)
    bearings, ends = frame.gaze[row] + turns, _sight_ends(scene, row, turns, p.range)
    reach = np.hypot(*(ends - frame.position[row]).T) + WALL_FACE_DEPTH
    reach = np.where(np.abs(turns) < p.half_angle, reach, np.minimum(reach, p.near_range))
    outline = frame.position[row] + reach[:, None] * np.column_stack(
        [np.cos(bearings), np.sin(bearings)]
    )
    cover = _cover_for(view.size, surface.get_bitsize(), surface.get_masks())
    cover.fill(theme.UNSEEN)
    pygame.draw.polygon(cover, theme.WHITE, (camera.to_screen(outline) - view.topleft).tolist())
    surface.blit(cover, view)


@lru_cache(maxsize=1)
def _cover_for(size: tuple[int, int], depth: int, masks: tuple[int, ...]) -> pygame.Surface:
    """Return a surface on which white is transparent. It is kept, because making one is slow."""
    cover = pygame.Surface(size, 0, depth, masks)
    cover.set_colorkey(theme.WHITE)
    return cover


def opaque_in(scene: Scene) -> Bools:
    """Return whether each kind of wall, and each door or barrier, blocks sight in a scene.

    The array is indexed by `Walls.owner`. Those that have yet to be added count as open.
    """
    to_come = np.zeros(len(scene.gates) - len(scene.frame.shut), np.bool_)
    return gate_masks(scene.entities, np.append(scene.frame.shut, to_come))[1]


@kernel
def _cast_fan(
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    layer: int,
    bearings: Floats,
    far: float,
    points: Floats,
) -> None:
    """Move each point along its bearing until a wall or smoke ends sight, or by `far`."""
    for n, bearing in enumerate(bearings):
        ex, ey = math.cos(bearing), math.sin(bearing)
        reach = cast_ray(walls, opaque, layer, points[n, 0], points[n, 1], ex, ey, far)
        reach = sight_reach(
            smoke, layer, points[n, 0], points[n, 1], ex, ey, reach, UNLIT_OPTICAL_DEPTH
        )
        points[n, 0] += ex * reach
        points[n, 1] += ey * reach


def draw_view_cone(surface: pygame.Surface, scene: Scene, camera: Camera, row: int) -> None:
    outline = camera.to_screen(view_cone(scene, row))
    low, high = outline.min(axis=0), outline.max(axis=0)
    box = pygame.Rect(*low.tolist(), *(high - low + 2).tolist()).clip(camera.view)
    if box.width and box.height:
        tint = pygame.Surface(box.size, 0, surface)
        tint.fill(theme.WHITE)
        pygame.draw.polygon(tint, CONE_TINT, (outline - box.topleft).tolist())
        surface.blit(tint, box, special_flags=pygame.BLEND_RGB_MULT)


def draw_rays_and_companions(
    surface: pygame.Surface, scene: Scene, camera: Camera, unit: float, row: int, shows_rays: bool
) -> None:
    """Draw a line to each of a person's companions and, if asked, their three sight rays."""
    frame, p = scene.frame, VisionParameters()
    centre, far = camera.pixel(frame.position[row]), float(frame.ray_share[row] * p.range)
    ends = _sight_ends(scene, row, p.ray_spread * np.arange(-1.0, 2.0), far)
    for end in camera.to_screen(ends).tolist() if shows_rays else ():
        stroke(surface, theme.RAY, centre, end, 1.5 * unit)
    here = (frame.floor == camera.floor) & (frame.outcome == int(Outcome.INSIDE))
    companions = here & (frame.group == frame.group[row]) & (frame.group >= 0)
    for other in np.flatnonzero(companions).tolist():
        at = camera.to_screen(frame.position[other]).tolist()
        if other != row and camera.view.collidepoint(at):
            stroke(surface, theme.COMPANION, centre, at, 1.5 * unit)
            radius = max(frame.radius[other] * camera.zoom, 4 * unit) + 3 * unit
            pygame.draw.aacircle(surface, theme.COMPANION, at, radius, round(2 * unit))


def draw_route(
    surface: pygame.Surface, scene: Scene, camera: Camera, unit: float, row: int
) -> None:
    """Draw a person's route as far as it stays on this floor or its stairs, and ring the person."""
    frame = scene.frame
    x, y = frame.position[row].tolist()
    if frame.plan[row] >= 0:
        route = route_from(scene.layout, int(frame.plan[row]), int(frame.layer[row]), (x, y))
        floors = len(scene.building.floors)
        for (layer, a), (_, b) in pairwise(route):
            if layer != camera.floor and layer < floors:
                break  # it goes on out of sight
            dashes(surface, theme.SELECTED, camera.pixel(a), camera.pixel(b), 3 * unit, 7 * unit)
    draw_selection_ring(surface, scene, camera, unit, row)


def draw_selection_ring(
    surface: pygame.Surface, scene: Scene, camera: Camera, unit: float, row: int
) -> None:
    frame = scene.frame
    if camera.view.collidepoint(centre := camera.pixel(frame.position[row].tolist())):
        radius = max(frame.radius[row] * camera.zoom, 4 * unit) + 5 * unit
        pygame.draw.aacircle(surface, theme.WHITE, centre, radius + 1.5 * unit, round(6 * unit))
        pygame.draw.aacircle(surface, theme.SELECTED, centre, radius, round(3 * unit))
