"""Direct access to a surface's pixels, and a kernel that paints smooth lines into them."""

import math

import numpy as np
import pygame
from numpy.typing import ArrayLike

from components.arrays import Bytes, Floats
from systems.core.kernels import kernel
from systems.rendering.theme import Colour


def pixels_of(surface: pygame.Surface, colours: ArrayLike) -> tuple[Bytes, int, Bytes]:
    """Return a surface's bytes, a pixel's first colour byte, and colours in that byte order."""
    assert surface.get_bytesize() == 4
    pixels = np.asarray(surface.get_buffer()).view(np.uint8).reshape(surface.get_height(), -1, 4)
    shifts = surface.get_shifts()[:3]
    ordered = np.asarray(colours, np.uint8)[..., sorted(range(3), key=shifts.__getitem__)]
    return pixels, min(shifts) // 8, np.ascontiguousarray(ordered)


def paint_lines(
    surface: pygame.Surface, colour: Colour, lines: ArrayLike, width: float, dash: float = 0.0
) -> None:
    """Paint smooth lines, each given as two points in pixels.

    If `dash` is a length, each line is dashed, and begins and ends with a dash.
    """
    ends, clip = np.ascontiguousarray(lines, float).reshape(-1, 4), surface.get_clip()
    box = clip.left, clip.top, clip.right, clip.bottom
    _rasterise_lines(*pixels_of(surface, colour), *box, ends, float(width), float(dash))


@kernel
def coverage(inside: float) -> float:
    """Return the share of a pixel that is covered, given how far inside an edge its centre lies."""
    return min(max(inside + 0.5, 0.0), 1.0)


@kernel
def _rasterise_lines(
    pixels: Bytes,
    first: int,
    colour: Bytes,
    left: int,
    top: int,
    right: int,
    bottom: int,
    lines: Floats,
    width: float,
    dash: float,
) -> None:
    pad = width / 2 + 1
    for n in range(len(lines)):
        x, y, dx, dy = (
            lines[n, 0],
            lines[n, 1],
            lines[n, 2] - lines[n, 0],
            lines[n, 3] - lines[n, 1],
        )
        far = math.hypot(dx, dy)
        if not 1e-6 < far < 1e9:
            continue
        ex, ey = dx / far, dy / far
        piece = far / (2 * max(round(far / dash / 2), 1) + 1) if dash else far
        for row in range(
            int(max(y + min(dy, 0) - pad, top)), int(min(y + max(dy, 0) + pad + 1, bottom))
        ):
            low, high = x + min(dx, 0) - pad, x + max(dx, 0) + pad
            if abs(ey) > 1e-3:
                middle = x + (row + 0.5 - y) * ex / ey
                low, high = max(low, middle - pad / abs(ey)), min(high, middle + pad / abs(ey))
            for column in range(int(max(low, left)), int(min(high + 1, right))):
                u, v = column + 0.5 - x, row + 0.5 - y
                along = u * ex + v * ey
                middle = piece * (2 * math.floor(along / piece / 2 + 0.25) + 0.5)
                lengthwise = min(piece / 2 - abs(along - middle), along, far - along)
                cover = coverage(width / 2 - abs(v * ex - u * ey)) * coverage(lengthwise)
                for channel in range(3 if cover > 0 else 0):
                    old = pixels[row, column, first + channel]
                    pixels[row, column, first + channel] = (
                        old + (colour[channel] - float(old)) * cover
                    )
