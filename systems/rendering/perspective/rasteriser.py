"""Painting triangles and capsules in perspective, with a depth for each pixel."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import NamedTuple, Self

import numpy as np
import pygame
from numpy.typing import ArrayLike, NDArray

from components.arrays import Bytes, Floats
from systems.core.kernels import kernel
from systems.core.threads import parallel_slices, run_together, thread_count

Pixels = NDArray[np.uint32]  # red in the lowest byte
Nearness = NDArray[np.float32]  # 1/m along the line of sight; 0 where there is nothing
NEAR_PLANE = 0.15  # m from the lens, within which nothing is drawn
single = np.float32  # Twice as many single-precision numbers fit in a vector register.
MIN_BAND_HEIGHT, MIN_SHARED_CAPSULES = (
    100,
    150,
)  # the rows, and the capsules, that are worth a thread


class Material(IntEnum):
    """How lighting treats a surface. It is kept in the highest byte of each pixel."""

    PLAIN = 0
    FLOOR = 1
    WALL = 2
    CEILING = 3


class Mesh(NamedTuple):
    """A list of triangles, each of one colour."""

    corners: Floats  # (triangle, 3, 3)
    colours: Bytes  # red, green, blue and the material

    @classmethod
    def join(cls, parts: "list[Mesh]") -> "Mesh":
        """Return one mesh that holds the triangles of several."""
        parts = [cls(np.empty((0, 3, 3)), np.empty((0, 4), np.uint8)), *parts]
        return cls(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


class Capsule(NamedTuple):
    """A capsule on the screen. Its lengths are in pixels, and its depths in metres."""

    dx: single  # with `dy`, from its first end to its second
    dy: single
    per_length_squared: single
    radius: single  # at its first end
    widening: single
    depth: single  # at its first end
    deepening: single
    thickness: single  # its true radius
    red: single
    green: single
    blue: single


@dataclass(frozen=True)
class Lens:
    """A pinhole camera's position, direction and focal length."""

    at: tuple[float, float, float]  # m
    yaw: float  # rad: the way that it looks, anticlockwise from east
    pitch: float  # rad below the horizontal
    focal: float  # the focal length, in heights of the picture
    shift: float = 0.0  # heights of the picture by which it looks down, with uprights kept upright

    def axes(self) -> Floats:
        """Return the unit vectors that point right, down and forwards from the lens."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        flat, dip = math.cos(self.pitch), math.sin(self.pitch)
        right, down = (sin, -cos, 0.0), (-cos * dip, -sin * dip, -flat)
        return np.array([right, down, (cos * flat, sin * flat, -dip)])

    def relative(self, points: ArrayLike) -> Floats:
        """Return points as their distances right, down and forwards from the lens."""
        offsets = np.asarray(points, float) - self.at
        return np.asarray(offsets.reshape(-1, 3) @ self.matrix()).reshape(offsets.shape)

    def matrix(self) -> Floats:
        """Return the matrix that turns a row vector in the world into one relative to the lens."""
        axes = self.axes()
        axes[1] -= axes[2] * self.shift / self.focal
        return axes.T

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

    def rays(self) -> Floats:
        """Return the lens's place, the first pixel's ray, and its change by column and by row.

        A pixel shows the point that is its ray times its depth from the lens.
        """
        (height, width), (right, down, onward) = self.pixels.shape, self.lens.axes()
        right, down = right / self.focal, down / self.focal
        first = onward + right * (1 - width) / 2 + down * (0.5 + (self.lens.shift - 0.5) * height)
        return np.array([self.lens.at, first, right, down])

    def in_bands(self, paint: Callable[..., None], *arguments: object) -> None:
        """Run a kernel on bands of rows in parallel. It is given its pixels, depths and rays."""
        rays = self.rays()

        def paint_band(band: slice) -> None:
            own = rays.copy()
            own[1] += rays[3] * (band.start or 0)
            paint(self.pixels[band], self.nearness[band], own, *arguments)

        height = len(self.pixels)
        parallel_slices(paint_band, height, max(MIN_BAND_HEIGHT, height // thread_count()))

    def draw_triangles(self, mesh: Mesh) -> None:
        corners = self.lens.relative(mesh.corners)
        _rasterise_triangles(self.pixels, self.nearness, corners, mesh.colours, self.focal)

    def draw_capsules(self, ends: Floats, radii: Floats, colours: Bytes) -> None:
        self.draw_seen_capsules(self.lens.relative(ends), radii, colours)

    def draw_seen_capsules(self, ends: Floats, radii: Floats, colours: Bytes) -> None:
        """Draw capsules whose ends are already relative to the lens. Threads take rows in turn."""
        shares = min(thread_count(), 1 + len(radii) // MIN_SHARED_CAPSULES)
        paint = partial(
            _rasterise_capsules, self.pixels, self.nearness, ends, radii, colours, self.focal
        )
        run_together(*(partial(paint, n, shares) for n in range(shares)))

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
        x, y = ((pixels - view.topleft) / view.size * self.pixels.shape[::-1]).astype(np.intp).T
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
def pack_singles(red: single, green: single, blue: single) -> np.uint32:
    """Return a packed pixel, in a way that a vectorised loop can use."""
    return np.uint32(np.int32(red) | np.int32(green) << 8 | np.int32(blue) << 16)


@kernel
def scale_colour(value: int, share: float) -> int:
    """Return a packed pixel times a share from 0 to 1. It keeps its material."""
    scale = int(share * 256)
    red_and_blue, green = (value & 0xFF00FF) * scale >> 8, (value & 0xFF00) * scale >> 8
    return red_and_blue & 0xFF00FF | green & 0xFF00 | value & 0xFF000000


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
        top, bottom, behind, aside = math.inf, -math.inf, 0, 0
        for k in range(3):
            edge, x = corners[n, k, 2] * width / 2 / focal, corners[n, k, 0]
            aside += (x > edge) + 4 * (x < -edge)
            y = corners[n, k, 1] / max(corners[n, k, 2], NEAR_PLANE) * focal + height / 2
            top, bottom, behind = (
                min(top, y),
                max(bottom, y),
                behind + (corners[n, k, 2] < NEAR_PLANE),
            )
        edges = (_edge(corners, n, 1, 2), _edge(corners, n, 2, 0), _edge(corners, n, 0, 1))
        volume = edges[0][0] * corners[n, 0, 0] + edges[0][1] * corners[n, 0, 1]
        volume += edges[0][2] * corners[n, 0, 2]
        if behind == 3 or aside & 3 == 3 or aside >> 2 == 3 or abs(volume) < 1e-9:
            continue
        top, bottom = (0.0, height) if behind else (max(top - 1, 0.0), min(bottom + 1, height))
        colour = pack_colour(colours[n, 0], colours[n, 1], colours[n, 2]) | colours[n, 3] << 24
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
            if left < right:
                first = math.ceil(left)
                span = pixels[row, first : int(right)], nearness[row, first : int(right)]
                _fill_span(*span, single(start + slope * first), single(slope), np.uint32(colour))


# The loops along a row have no branches, so that the compiler vectorises them.


@kernel
def _fill_span(
    pixels: Pixels, nearness: Nearness, start: single, slope: single, colour: np.uint32
) -> None:
    for n in range(len(pixels)):
        near, old, before = start + slope * single(np.int32(n)), nearness[n], pixels[n]
        pixels[n], nearness[n] = colour if near > old else before, max(near, old)


@kernel
def _rasterise_capsules(
    pixels: Pixels,
    nearness: Nearness,
    ends: Floats,
    radii: Floats,
    colours: Bytes,
    focal: float,
    share: int,
    shares: int,
) -> None:
    """Paint capsules, each as a flat shape that is shaded and given depth as if it were round.

    Only the rows whose numbers leave `share` when divided by `shares` are painted.
    """
    height, width = pixels.shape
    for n in range(len(radii)):
        z1, z2 = ends[n, 0, 2], ends[n, 1, 2]
        if radii[n] <= 0 or min(z1, z2) < NEAR_PLANE + radii[n]:
            continue
        x1, y1 = ends[n, 0, 0] / z1 * focal + width / 2, ends[n, 0, 1] / z1 * focal + height / 2
        x2, y2 = ends[n, 1, 0] / z2 * focal + width / 2, ends[n, 1, 1] / z2 * focal + height / 2
        r1, r2 = max(radii[n] / z1 * focal, 0.8), max(radii[n] / z2 * focal, 0.8)
        top = int(min(max(min(y1 - r1, y2 - r2) + 0.5, 0.0), height))
        bottom = int(max(min(max(y1 + r1, y2 + r2) + 0.5, height), 0.0))
        dx, dy, widest = x2 - x1, y2 - y1, max(r1, r2)
        per_row, front = 1 / (dy if abs(dy) > 1e-6 else 1e-6), single(1 / (min(z1, z2) - radii[n]))
        capsule = Capsule(
            single(dx), single(dy), single(1 / max(dx * dx + dy * dy, 1e-6)), single(r1),
            single(r2 - r1),
            single(z1), single(z2 - z1), single(radii[n]),
            single(colours[n, 0]), single(colours[n, 1]), single(colours[n, 2]),
        )  # fmt: skip
        for row in range(top + (share - top) % shares, bottom, shares):
            # Only the part of the axis that is within a radius of this row can reach it.
            a = x1 + dx * min(max((row + 0.5 - y1 - widest) * per_row, 0.0), 1.0)
            b = x1 + dx * min(max((row + 0.5 - y1 + widest) * per_row, 0.0), 1.0)
            left = np.uint32(min(max(min(a, b) - widest + 0.5, 0.0), width))
            right = np.uint32(max(min(max(a, b) + widest + 0.5, width), 0.0))
            while left < right and nearness[row, left] > front:  # Skip what is hidden.
                left += np.uint32(1)
            if left < right:
                end = min(left + ((right - left + 7) & ~7), width)
                span = pixels[row, left:end], nearness[row, left:end]
                _shade_span(*span, single(left + 0.5 - x1), single(row + 0.5 - y1), capsule)


@kernel
def _shade_span(
    pixels: Pixels, nearness: Nearness, first: single, down: single, c: Capsule
) -> None:
    zero, one = single(0), single(1)
    for n in range(len(pixels)):
        across = first + single(np.int32(n))
        along = min(max((across * c.dx + down * c.dy) * c.per_length_squared, zero), one)
        scale = one / (c.radius + along * c.widening)
        x, y = (across - along * c.dx) * scale, (down - along * c.dy) * scale
        inside = one - x * x - y * y
        facing = np.sqrt(max(inside, zero))
        near = one / (c.depth + along * c.deepening - c.thickness * facing)
        light = single(0.68) + single(0.255) * facing - single(0.11) * x - single(0.15) * y
        colour = pack_singles(c.red * light, c.green * light, c.blue * light)
        old, before = nearness[n], pixels[n]
        is_seen = (inside > zero) & (near > old)
        pixels[n], nearness[n] = colour if is_seen else before, near if is_seen else old
