"""Drawing smoke over the plan."""

import numpy as np
import pygame
import shapely

from components.building.floors import Building
from components.clock import TICKS_PER_SECOND
from components.resources.air import AIR_TICKS
from components.resources.scene import Scene
from systems.rendering import theme
from systems.rendering.camera import Camera
from systems.rendering.colour_modes import RAMP, visibility_loss
from systems.rendering.plan_view.stairs import outline_of
from systems.rendering.smoke import (
    SmokeTexture,
    build_smoke_texture,
    is_smoky,
    smoke_appearance,
    smoke_colour,
)
from systems.rendering.strokes import rings_in_view


class SmokeOverlay:
    """The smoke over the plan view. It is cached, since it changes five times a second at most."""

    def __init__(self) -> None:
        self._view: object = None
        self._moment: object = None
        self._rooms: list[tuple[int, pygame.Rect, pygame.Surface]] = []  # a layer, and its stencil
        self._images: list[pygame.Surface] = []

    def draw(
        self, surface: pygame.Surface, scene: Scene, camera: Camera, as_visibility: bool
    ) -> None:
        """Draw the smoke, in the colours of the visibility colour mode if `as_visibility`."""
        if scene.grid is None or not is_smoky(scene):
            return
        view = (tuple(camera.view), camera.x, camera.y, camera.zoom, camera.floor)
        if view != self._view:
            self._view, self._rooms = view, _stencils(scene.building, camera)
        moment = (
            view,
            int(scene.time * TICKS_PER_SECOND / AIR_TICKS),
            id(scene.marks),
            len(scene.marks),
            as_visibility,
        )
        if moment != self._moment:
            by_cell = (
                [visibility_loss(scene.frame.extinction)]
                if as_visibility
                else smoke_appearance(scene.frame)
            )
            self._moment, self._images = moment, []
            for layer, rect, stencil in self._rooms:
                texture = build_smoke_texture(scene.grid, layer, by_cell, camera.visible())
                self._images.append(_render_texture(texture, camera, rect, as_visibility))
                self._images[-1].blit(stencil)
        for image, (_, rect, _) in zip(self._images, self._rooms, strict=True):
            surface.blit(image, rect, special_flags=pygame.BLEND_RGB_MULT)


def _stencils(building: Building, camera: Camera) -> list[tuple[int, pygame.Rect, pygame.Surface]]:
    """Return the masks that clip smoke to the floor in view and to each of its stairs.

    Each comes after the index of its floor or stair, and its rectangle on the screen. A mask is
    white wherever that floor or stair has no air.
    """
    room, found = building.floors[camera.floor].room, []
    shapes = {
        s.layer: shapely.difference(outline_of(s), room)
        for s in building.stairs
        if camera.floor in s.floors
    }
    for layer, shape in (shapes | {camera.floor: room}).items():
        if rings := rings_in_view(camera, shape):
            points = np.vstack([ring for _, ring in rings])
            rect = pygame.Rect(*points.min(axis=0), *np.ptp(points, axis=0) + 2).clip(camera.view)
            stencil = pygame.Surface(rect.size, 0, 32)
            stencil.fill(theme.WHITE)
            for hole, ring in rings:
                shifted = np.subtract(ring, rect.topleft).tolist()
                pygame.draw.polygon(stencil, theme.WHITE if hole else theme.WALL, shifted)
            stencil.set_colorkey(theme.WALL, pygame.RLEACCEL)
            found.append((layer, rect, stencil))
    return found


def _render_texture(
    texture: SmokeTexture, camera: Camera, rect: pygame.Rect, as_visibility: bool
) -> pygame.Surface:
    """Return an image of the smoke, by which to multiply the plan's colours."""
    image, values = pygame.Surface(rect.size, 0, 32), texture.values
    image.fill(theme.WHITE)
    rows, columns = values.shape[:2]
    if min(rows, columns) < 2 or not values.any():
        return image
    if as_visibility:
        cover, tint = 0.4 * np.minimum(8 * values, 1), RAMP[(values[..., 0] * 255).astype(int)]
    else:
        cover, tint = values[..., :1], smoke_colour(values).astype(np.uint8)
    small, shades = pygame.Surface((columns, rows), 0, 32), 255 + cover * (tint - 255.0)
    pygame.surfarray.blit_array(small, shades[::-1].swapaxes(0, 1).astype(np.uint8))
    # Enlarging runs from the middle of the first pixel to the middle of the last.
    size = [max(round((n - 1) * texture.pixel * camera.zoom), 1) for n in (columns, rows)]
    x, y = camera.pixel(
        (texture.left + texture.pixel / 2, texture.bottom + (rows - 0.5) * texture.pixel)
    )
    image.blit(pygame.transform.smoothscale(small, size), (x - rect.left, y - rect.top))
    return image
