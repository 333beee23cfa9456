"""A floor's backdrop: the picture of a plan that the user traces over."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pygame

from components.arrays import Floats
from evacgame.ui.editor.model.floor_plan import FloorPlan
from levels.editing.document import value_at
from levels.errors import InputError
from levels.importing.picture import read_picture
from levels.schema.plan import BackdropTable
from systems.rendering.camera import Camera


class Backdrop(NamedTuple):
    """A picture that has been loaded, and where it lies on the plan."""

    path: Path
    picture: pygame.Surface
    bounds: Floats  # m: left, bottom, right, top


@lru_cache(maxsize=4)
def _load_picture(path: Path) -> pygame.Surface | None:
    try:
        image = read_picture(path)
    except (InputError, OSError):
        return None
    return pygame.image.frombytes(image.tobytes(), image.size, "RGB").convert(32)


def backdrop_of(plan: FloorPlan) -> Backdrop | None:
    """Return a floor's backdrop, or None if the floor has no picture that can be read."""
    try:
        table = BackdropTable.model_validate(
            value_at(plan.document, ("floors", plan.floor, "backdrop"))
        )
    except ValueError:
        return None
    path = (plan.source.folder or Path()) / table.file
    if (picture := _load_picture(path)) is None:
        return None
    size = (table.width, table.width * picture.height / picture.width)
    return Backdrop(path, picture, np.array([*table.corner, *np.add(table.corner, size)]))


def draw_backdrop(image: pygame.Surface, camera: Camera, backdrop: Backdrop) -> None:
    """Draw the picture paled, so that the plan shows through. Only the part in view is scaled."""
    _, picture, bounds = backdrop
    corner = camera.to_screen((bounds[0], bounds[3]))
    scale = (bounds[2] - bounds[0]) * camera.zoom / picture.width  # screen px per picture px
    low = np.floor(-corner / scale).clip(0, picture.size)
    high = np.ceil((image.size - corner) / scale).clip(0, picture.size)
    size = ((high - low) * scale).round()
    if size.min() >= 1 and scale < 500:
        part = pygame.transform.smoothscale(
            picture.subsurface([*low, *(high - low)]), size.tolist()
        )
        part.fill((150, 150, 150), special_flags=pygame.BLEND_RGB_MULT)
        part.fill((105, 105, 105), special_flags=pygame.BLEND_RGB_ADD)
        image.blit(
            part, (corner + low * scale).round().tolist(), special_flags=pygame.BLEND_RGB_MULT
        )
