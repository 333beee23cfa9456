"""Painting triangles and capsules in perspective, with a depth for each pixel."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pygame
from numpy.typing import ArrayLike, NDArray

from components.arrays import Bytes, Floats
from systems.core.kernels import kernel

Pixels = NDArray[np.uint32]  # red in the lowest byte
Nearness = NDArray[np.float32]  # 1/m along the line of sight; 0 where there is nothing
NEAR_PLANE = 0.15  # m from the lens, within which nothing is drawn


class Mesh(NamedTuple):
    """A list of triangles, each of one colour."""

    corners: Floats  # (triangle, 3, 3)
    colours: Bytes

    @classmethod
    def join(cls, parts: "list[Mesh]") -> "Mesh":
        """Return one mesh that holds the triangles of several."""
        parts = [cls(np.empty((0, 3, 3)), np.empty((0, 3), np.uint8)), *parts]
        return cls(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


@dataclass(frozen=True)
class Lens:
    """A pinhole camera's position, direction and focal length."""

    at: tuple[float, float, float]  # m
    yaw: float  # rad: the way that it looks, anticlockwise from east
    pitch: float  # rad below the horizontal
    focal: float  # the focal length, in heights of the picture

    def axes(self) -> Floats:
        """Return the unit vectors that point right, down and forwards from the lens."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        flat, dip = math.cos(self.pitch), math.sin(self.pitch)
        right, down = (sin, -cos, 0.0), (-cos * dip, -sin * dip, -flat)
        return np.array([right, down, (cos * flat, sin * flat, -dip)])

    def relative(self, points: ArrayLike) -> Floats:
        """Return points as their distances right, down and forwards from the lens."""
        offsets = np.asarray(points, float) - self.at
        return np.asarray(offsets.reshape(-1, 3) @ self.axes().T).reshape(offsets.shape)

    def project(self, points: ArrayLike, view: pygame.Rect) -> tuple[Floats, Floats]:
        """Return the pixels and depths of some points.

        A point behind the lens has a depth below 0.
        """
        seen = self.relative(points)
        scale = self.focal * view.height / np.maximum(seen[..., 2:], 1e-6)
        return seen[..., :2] * scale + view.center, seen[..., 2]


class Canvas:
    """A picture with a depth buffer, on which shapes are drawn through a lens."""

    def __init__(self, size: tuple[int, int], lens: Lens, background: tuple[int, int, int]) -> None:
        self.lens, self.focal = lens, lens.focal * size[1]
        self.pixels: Pixels = np.full(size[::-1], int.from_bytes(background, "little"), np.uint32)
        self.nearness: Nearness = np.zeros(size[::-1], np.float32)

    def copy_from(self, other: Self) -> None:
        self.pixels[:], self.nearness[:] = other.pixels, other.nearness

    def draw_triangles(self, mesh: Mesh) -> None:
        corners = self.lens.relative(mesh.corners)
        _rasterise_triangles(self.pixels, self.nearness, corners, mesh.colours, self.focal)

    def draw_capsules(self, ends: Floats, radii: Floats, colours: Bytes) -> None:
        _rasterise_capsules(
            self.pixels, self.nearness, self.lens.relative(ends), radii, colours, self.focal
        )

    def is_visible(self, point: ArrayLike, view: pygame.Rect, slack: float) -> bool:
        """Return whether a point is in the picture, at most `slack` metres behind what is drawn."""
        return bool(len(self.visible_pixels(np.array([point]), view, slack)))

    def visible_pixels(self, points: ArrayLike, view: pygame.Rect, slack: float) -> Floats:
        """Return the pixels of the points that pass the test of `is_visible`."""
        pixels, depth = self.lens.project(points, view)
        within = (depth >= NEAR_PLANE) & (
            (pixels >= view.topleft) & (pixels < view.bottomright)
        ).all(1)
        pixels, depth = pixels[within], depth[within]
        x, y = ((pixels - view.topleft) * (len(self.pixels) / view.height)).astype(np.intp).T
        return np.asarray(pixels[self.nearness[y, x] * (depth - slack) < 1])

    def blit(self, surface: pygame.Surface, view: pygame.Rect) -> None:
        image = pygame.image.frombuffer(self.pixels.data, self.pixels.shape[::-1], "RGBX")
        if image.size != view.size:
            image = pygame.transform.smoothscale(image, view.size)
        surface.blit(image, view)


@kernel
def pack_colour(red: float, green: float, blue: float) -> int:
    return int(red) | int(green) << 8 | int(blue) << 16


@kernel
def _edge(corners: Floats, n: int, a: int, b: int) -> tuple[float, float, float]:
    """Return the normal of the plane through the lens and two corners of triangle n."""
    ax, ay, az = corners[n, a, 0], corners[n, a, 1], corners[n, a, 2]
    bx, by, bz = corners[n, b, 0], corners[n, b, 1], corners[n, b, 2]
    return ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx


@kernel
def _rasterise_triangles(
    pixels: Pixels, nearness: Nearness, corners: Floats, colours: Bytes, focal: float
) -> None:
    """Paint triangles whose corners are given relative to the lens.

    A ray meets a triangle if it is inside the planes of all three edges, so nothing needs clipping.
    """
    height, width = pixels.shape
    for n in range(len(corners)):
        top, bottom, behind = math.inf, -math.inf, 0
        for k in range(3):
            y = corners[n, k, 1] / max(corners[n, k, 2], NEAR_PLANE) * focal + height / 2
            top, bottom, behind = (
                min(top, y),
                max(bottom, y),
                behind + (corners[n, k, 2] < NEAR_PLANE),
            )
        edges = (_edge(corners, n, 1, 2), _edge(corners, n, 2, 0), _edge(corners, n, 0, 1))
        volume = edges[0][0] * corners[n, 0, 0] + edges[0][1] * corners[n, 0, 1]
        volume += edges[0][2] * corners[n, 0, 2]
        if behind == 3 or abs(volume) < 1e-9:
            continue
        top, bottom = (0.0, height) if behind else (max(top - 1, 0.0), min(bottom + 1, height))
        colour = pack_colour(colours[n, 0], colours[n, 1], colours[n, 2])
        for row in range(int(min(top, height)), int(max(bottom, 0.0))):
            left, right, slope, start = 0.0, float(width), 0.0, 0.0
            for x, y, z in edges:  # each is a * column + b, and must not be below 0
                a = x / focal / volume
                b = (y * (row + 0.5 - height / 2) / focal + z) / volume + a * (0.5 - width / 2)
                slope, start = slope + a, start + b
                if a > 0:
                    left = max(left, -b / a)
                elif a < 0:
                    right = min(right, -b / a + 1)
                elif b < 0:
                    right = 0.0
            for column in range(math.ceil(left), int(right)) if left < right else range(0):
                near = start + slope * column
                if near > nearness[row, column]:
                    nearness[row, column], pixels[row, column] = near, colour


@kernel
def _rasterise_capsules(
    pixels: Pixels, nearness: Nearness, ends: Floats, radii: Floats, colours: Bytes, focal: float
) -> None:
    """Paint capsules, each as a flat shape that is shaded and given depth as if it were round."""
    height, width = pixels.shape
    for n in range(len(radii)):
        z1, z2 = ends[n, 0, 2], ends[n, 1, 2]
        if min(z1, z2) < NEAR_PLANE + radii[n]:
            continue
        x1, y1 = ends[n, 0, 0] / z1 * focal + width / 2, ends[n, 0, 1] / z1 * focal + height / 2
        x2, y2 = ends[n, 1, 0] / z2 * focal + width / 2, ends[n, 1, 1] / z2 * focal + height / 2
        r1, r2 = max(radii[n] / z1 * focal, 0.9), max(radii[n] / z2 * focal, 0.9)
        left, right = max(min(x1 - r1, x2 - r2), 0.0), min(max(x1 + r1, x2 + r2) + 1, width)
        top, bottom = max(min(y1 - r1, y2 - r2), 0.0), min(max(y1 + r1, y2 + r2) + 1, height)
        dx, dy, front = x2 - x1, y2 - y1, 1 / (min(z1, z2) - radii[n])
        reach = 1 / max(dx * dx + dy * dy, 1e-6)
        for row in range(int(top), int(bottom)) if left < right and top < bottom else range(0):
            for column in range(int(left), int(right)):
                if nearness[row, column] > front:
                    continue
                x, y = column + 0.5 - x1, row + 0.5 - y1
                along = min(max((x * dx + y * dy) * reach, 0.0), 1.0)
                scale = 1 / (r1 + along * (r2 - r1))
                x, y = (x - along * dx) * scale, (y - along * dy) * scale
                if x * x + y * y < 1:
                    facing = math.sqrt(1 - x * x - y * y)
                    near = 1 / (z1 + along * (z2 - z1) - radii[n] * facing)
                    if near > nearness[row, column]:
                        light = 0.62 + 0.38 * (0.8 * facing - 0.35 * x - 0.48 * y)
                        nearness[row, column] = near
                        pixels[row, column] = pack_colour(
                            colours[n, 0] * light, colours[n, 1] * light, colours[n, 2] * light
                        )
