"""People: shoulders and a head, painted straight into the pixels.

Sprites would snap to whole pixels and angles, which reads as jitter in a slow crowd.
"""

import math
from typing import NamedTuple

import numpy as np
import pygame
from numpy.typing import NDArray

from components.columns import Bools, Bytes, Floats, Ints
from components.frame import Frame
from components.person import Outcome
from systems.kernels import kernel
from systems.rendering import theme
from systems.rendering.camera import Camera
from systems.rendering.overlays import Categories, Overlay

Words = NDArray[np.uint32]
single = np.float32  # twice as many fit in a vector

SMALLEST = 2.2  # pixels of half-breadth: from far off, people are drawn larger than life
DOT = 3.0  # pixels of half-breadth, below which they are round
DETAILED = 4.0  # pixels of half-breadth from which the head shows
DEPTH = 0.56  # of the chest, as a share of the breadth
HEAD = 0.41  # likewise
LENGTH = 1.8  # likewise, of someone who lies curled on the floor
SEATED = 0.7  # share of a wheelchair's breadth that is its user's
LANES = 0x00FF00FF00FF00FF  # a pixel's four bytes, spread out so that one product scales them all
BATCH = 8192  # pixels whose ink is worked out at once


class Figure(NamedTuple):
    """In pixels, from the middle of the first pixel of the box that is being inked."""

    x: single
    y: single
    size: single
    depth: single
    cos: single  # of the chest
    sin: single
    gaze_x: single
    gaze_y: single
    neck: single  # from the middle to the head
    head: single  # its radius, or below 0 for none


def draw_people(
    surface: pygame.Surface, frame: Frame, camera: Camera, overlay: Overlay | Categories
) -> None:
    dead = frame.outcome == int(Outcome.DEAD)
    here = (dead | (frame.outcome == int(Outcome.INSIDE))) & (frame.floor == camera.floor)
    lying = frame.fallen & ~frame.wheelchair
    rows = np.concatenate([np.flatnonzero(here & lying), np.flatnonzero(here & ~lying)])
    size = np.where(frame.wheelchair, SEATED * frame.radius, frame.radius) * camera.zoom
    colours = overlay.colours(frame)
    colours[np.flatnonzero(dead)] = theme.DEAD
    figures = camera.to_screen(frame.position), np.maximum(size, SMALLEST), frame.angle, frame.gaze
    assert surface.get_bytesize() == 4
    pixels = np.asarray(surface.get_buffer()).view(np.uint32).reshape(surface.get_height(), -1)
    view = camera.view.clip(surface.get_rect())
    box, ink = (
        (view.left, view.top, view.right, view.bottom),
        np.empty(BATCH + view.width + 16, np.int32),
    )
    _paint(
        pixels, surface.get_shifts()[:3], box, *figures, lying, colours, rows.astype(np.int32), ink
    )


@kernel
def _paint(
    pixels: Words,
    shifts: tuple[int, int, int],
    box: tuple[int, int, int, int],
    place: Floats,
    sizes: Floats,
    angle: Floats,
    gaze: Floats,
    lying: Bools,
    colours: Bytes,
    rows: Ints,
    ink: Ints,
) -> None:
    white = 255 << shifts[0] | 255 << shifts[1] | 255 << shifts[2]
    for i in rows:
        x, y, size = place[i, 0], place[i, 1], sizes[i]
        if not (box[0] - 3 * size < x < box[2] + 3 * size):
            continue
        if not (box[1] - 3 * size < y < box[3] + 3 * size):
            continue
        dot, head = size < DOT and not lying[i], size >= DETAILED
        depth = size * (LENGTH if lying[i] else DEPTH if head else 0.8)
        size *= 0.9 if dot else 0.8 if lying[i] else 1.0
        cos = sin = gaze_x = gaze_y = 0.0
        wide = high = size + 0.5
        if not dot:
            look = angle[i] if lying[i] else gaze[i]
            cos, sin = math.cos(angle[i]), -math.sin(angle[i])
            gaze_x, gaze_y = math.cos(look), -math.sin(look)
            wide = math.sqrt((depth * cos) ** 2 + (size * sin) ** 2) + size * 0.15 + 1
            high = math.sqrt((depth * sin) ** 2 + (size * cos) ** 2) + size * 0.15 + 1
        left, right = max(int(x - wide + 0.5), box[0]), min(int(x + wide + 0.5), box[2])
        top, bottom = max(int(y - high + 0.5), box[1]), min(int(y + high + 0.5), box[3])
        colour = (
            colours[i, 0] << shifts[0] | colours[i, 1] << shifts[1] | colours[i, 2] << shifts[2]
        )
        while left < right and top < bottom:
            height = bottom - top
            if height * (right - left) > BATCH:
                height = max(BATCH // (right - left), 1)
            figure = Figure(
                single(x - left - 0.5), single(y - top - 0.5), single(size), single(depth),
                single(cos), single(sin), single(gaze_x), single(gaze_y),
                single(0.8 * depth * lying[i]), single(size * HEAD if head else -1e3),
            )  # fmt: skip
            if dot:
                _ink_dot(figure, right - left, height, ink)
            else:
                _ink_figure(figure, right - left, height, ink)
            _press(pixels, left, top, right - left, height, ink, colour, white)
            top += height


# The ink of a box is worked out in one loop with no branch, which the compiler turns into vectors.


@kernel
def _offset(figure: Figure, width: int, n: int) -> tuple[single, single]:
    row = np.floor((single(np.int32(n)) + single(0.5)) * (single(1) / single(width)))
    return single(np.int32(n)) - row * single(width) - figure.x, row - figure.y


@kernel
def _covered(inside: single) -> single:
    return min(max(inside + single(0.5), single(0)), single(1))


@kernel
def _mixed(cover: single, shade: single, light: single) -> int:
    """In 256ths: the share of a pixel that is covered, and its parts of colour and of white."""
    whole = cover * single(256)
    tinted, pale = whole * shade * (single(1) - light), whole * light
    return int(np.int32(whole) | np.int32(tinted) << 10 | np.int32(pale) << 20)


@kernel
def _ink_dot(figure: Figure, width: int, height: int, ink: Ints) -> None:
    """From far off, nobody's shoulders can be told from their chest."""
    slope = single(0.5) / figure.size
    for n in range((width * height + 15) & ~15):
        dx, dy = _offset(figure, width, n)
        inside = (figure.size * figure.size - dx * dx - dy * dy) * slope
        shade = single(0.55) + single(0.45) * _covered(inside - single(0.4))
        ink[n] = _mixed(_covered(inside), shade, single(0))


@kernel
def _ink_figure(f: Figure, width: int, height: int, ink: Ints) -> None:
    rim, one = max(single(0.7), f.size * single(0.05)), single(1)
    per_depth, per_size = one / f.depth, one / f.size
    for n in range((width * height + 15) & ~15):
        dx, dy = _offset(f, width, n)
        u, v = (dx * f.cos + dy * f.sin) * per_depth, (dy * f.cos - dx * f.sin) * per_size
        # Near an ellipse's edge, its equation over its slope is the distance in pixels.
        du, dv = u * per_depth, v * per_size
        inside = (one - u * u - v * v) / (single(2) * np.sqrt(du * du + dv * dv) + single(1e-6))
        shade = single(0.55) + single(0.45) * _covered(inside - rim)
        dx, dy = dx - f.neck * f.cos, dy - f.neck * f.sin
        ahead, aside = dx * f.gaze_x + dy * f.gaze_y, dy * f.gaze_x - dx * f.gaze_y
        off = ahead - single(0.45) * f.head
        skull = f.head - np.sqrt(off * off + aside * aside)
        # Dark hair behind and a pale face in front show where they look.
        hair = _covered(skull)
        face = _covered(min(skull - rim * single(0.7), ahead - single(0.7) * f.head))
        shade += (single(0.5) - shade) * hair
        ink[n] = _mixed(max(_covered(inside), hair), shade, single(0.6) * face)


@kernel
def _spread(pixel: int | np.int64) -> np.int64:
    return np.int64(pixel | pixel << 24) & LANES


@kernel
def _press(
    pixels: Words, left: int, top: int, width: int, height: int, ink: Ints, colour: int, white: int
) -> None:
    tint, pale = _spread(colour), _spread(white)
    for row in range(height):
        line, inked = pixels[top + row, left : left + width], ink[row * width :]
        for n in range(len(line)):
            old, mix = np.int64(line[n]), np.int64(inked[n])
            new = (
                _spread(old) * (256 - (mix & 1023)) + tint * (mix >> 10 & 1023) + pale * (mix >> 20)
            )
            new = new >> 8 & LANES
            line[n] = (new | new >> 24) & white | old & ~white
