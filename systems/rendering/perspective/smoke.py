"""Drawing smoke in the 3D view and the first-person view."""

import math

import numpy as np

from components.arrays import Floats
from components.resources.scene import Scene
from systems.core.kernels import kernel
from systems.rendering.perspective.rasteriser import Canvas, Nearness, Pixels, pack_colour
from systems.rendering.smoke import (
    SmokeTexture,
    build_smoke_texture,
    is_smoky,
    smoke_appearance,
    smoke_colour,
)

FOG_COLOUR = (74.0, 70.0, 68.0)  # the colour of smoke from inside it
FOG_DENSITY_SCALE = 0.6  # below 1, since a screen shows less contrast than an eye sees
STEP, STEPS = 0.25, 160  # the length in m, and the number, of steps along a line of sight


def draw_smoke_3d(canvas: Canvas, scene: Scene, heights: Floats) -> None:
    """Draw each floor's smoke in the 3D view, as a plane at a height, from the lowest floor up."""
    if scene.grid is None or not is_smoky(scene):
        return
    appearance, axes = smoke_appearance(scene.frame), canvas.lens.axes()
    for floor in np.argsort(heights).tolist():
        texture = build_smoke_texture(scene.grid, floor, appearance, (-1e9, -1e9, 1e9, 1e9))
        if texture.values[..., 0].max() > 0.01:
            coloured = np.dstack(
                [smoke_colour(texture.values) * 0.8, 0.85 * texture.values[..., 0]]
            )
            at = np.subtract(canvas.lens.at, (texture.left, texture.bottom, heights[floor]))
            _paint_plane(
                canvas.pixels, canvas.nearness, axes, at, canvas.focal, texture.pixel, coloured
            )


@kernel
def _blend(value: int, red: float, green: float, blue: float, share: float) -> int:
    """Return a packed pixel, moved a share of the way towards a colour."""
    kept = 1 - share
    return pack_colour(
        (value & 255) * kept + red * share,
        (value >> 8 & 255) * kept + green * share,
        (value >> 16 & 255) * kept + blue * share,
    )


@kernel
def _paint_plane(
    pixels: Pixels,
    nearness: Nearness,
    axes: Floats,
    at: Floats,
    focal: float,
    pixel: float,
    texture: Floats,
) -> None:
    """Blend a horizontal RGBA texture over whatever lies behind it.

    `at` is the camera's position, measured from the texture's corner.
    """
    height, width = pixels.shape
    for row in range(height):
        down = (row + 0.5 - height / 2) / focal
        depth = -at[2] / (axes[2, 2] + down * axes[1, 2])  # the lens is never rolled
        if not 0 < depth < 1e6:
            continue
        x = (at[0] + depth * (axes[2, 0] + down * axes[1, 0])) / pixel
        y = (at[1] + depth * (axes[2, 1] + down * axes[1, 1])) / pixel
        dx, dy = (depth * axes[0, 0] / focal / pixel, depth * axes[0, 1] / focal / pixel)
        for column in range(width):
            u, v = x + (column - width / 2) * dx, y + (column - width / 2) * dy
            if 0 <= u < texture.shape[1] and 0 <= v < texture.shape[0]:
                i, j = int(v), int(u)
                if texture[i, j, 3] > 0.004 and nearness[row, column] * depth < 1:
                    pixels[row, column] = _blend(
                        pixels[row, column],
                        texture[i, j, 0],
                        texture[i, j, 1],
                        texture[i, j, 2],
                        texture[i, j, 3],
                    )


def draw_fog(canvas: Canvas, scene: Scene, layer: int, eye: float) -> None:
    """Draw smoke as it looks to a person whose eyes are `eye` metres above their feet."""
    if scene.grid is None or not is_smoky(scene):
        return
    frame, (x, y, _), reach = scene.frame, canvas.lens.at, STEP * STEPS
    by_cell = [frame.extinction, frame.layer_extinction * (frame.depth > 0), frame.headroom]
    texture = build_smoke_texture(
        scene.grid, layer, by_cell, (x - reach, y - reach, x + reach, y + reach)
    )
    sums = np.zeros((canvas.pixels.shape[1], STEPS + 2, 3))
    _march_rays(texture, x, y, canvas.lens.yaw, canvas.focal, sums)
    _paint_fog(canvas.pixels, canvas.nearness, sums, canvas.focal, eye)


@kernel
def _march_rays(
    texture: SmokeTexture, x: float, y: float, yaw: float, focal: float, sums: Floats
) -> None:
    """Step a ray through the smoke for each column of pixels, and write running totals to `sums`.

    Each step has two optical depths so far, and the mean headroom under the smoke. The two optical
    depths are those at head height and in the smoke layer.
    """
    cos, sin, (rows, columns, _) = math.cos(yaw), math.sin(yaw), texture.values.shape
    for column in range(len(sums)):
        right = (column + 0.5 - len(sums) / 2) / focal
        stride, counted = STEP * math.sqrt(1 + right * right), 0
        for n in range(STEPS + 1):
            u = (x + (n + 0.5) * STEP * (cos + right * sin) - texture.left) / texture.pixel
            v = (y + (n + 0.5) * STEP * (sin - right * cos) - texture.bottom) / texture.pixel
            i, j = min(max(int(v), 0), rows - 1), min(max(int(u), 0), columns - 1)
            for k in range(2):
                sums[column, n + 1, k] = sums[column, n, k] + stride * texture.values[i, j, k]
            headroom, mean = texture.values[i, j, 2], sums[column, n, 2]
            counted += headroom > 0
            sums[column, n + 1, 2] = mean + (headroom - mean) / counted if headroom > 0 else mean


@kernel
def _optical_depth_at(sums: Floats, column: int, k: int, depth: float) -> float:
    """Interpolate one of the optical depths that `_march_rays` wrote, at a distance."""
    steps = min(depth / STEP, STEPS)
    n = int(steps)
    return float(sums[column, n, k] + (steps - n) * (sums[column, n + 1, k] - sums[column, n, k]))


@kernel
def _paint_fog(pixels: Pixels, nearness: Nearness, sums: Floats, focal: float, eye: float) -> None:
    """Fade each pixel towards the fog's colour, by the optical depth along its ray."""
    height, width = pixels.shape
    for row in range(height):
        up = (height / 2 - row - 0.5) / focal
        for column in range(width):
            depth = min(1 / max(nearness[row, column], 1e-6), STEP * STEPS)
            headroom = sums[column, min(int(depth / STEP) + 1, 24), 2]
            clear = min(max(headroom - eye, 0.15) / up, depth) if up > 0 else depth
            optical = _optical_depth_at(sums, column, 0, clear)
            if clear < depth:
                optical += _optical_depth_at(sums, column, 1, depth) - _optical_depth_at(
                    sums, column, 1, clear
                )
            if optical > 0.004:
                share = 1 - math.exp(-FOG_DENSITY_SCALE * optical)
                pixels[row, column] = _blend(
                    pixels[row, column], FOG_COLOUR[0], FOG_COLOUR[1], FOG_COLOUR[2], share
                )
