"""The line icons of buttons and timeline events, and the function that draws one."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import pygame

from components.arrays import Point
from systems.rendering.theme import Colour

OVERSAMPLING = 4


@dataclass(frozen=True, eq=False)
class Icon:
    """A small picture made of lines. Its points run from -10 to 10, with y down."""

    lines: list[list[Point]]


def arc(x: float, y: float, radius: float, start: float = 0, end: float = 360) -> list[Point]:
    """Return the points of an arc about (x, y), from `start` to `end` degrees clockwise."""
    angles = [math.radians(start + (end - start) * n / 24) for n in range(25)]
    return [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]


def _star() -> list[Point]:
    radii = [9 if n % 2 else 4 for n in range(17)]
    return [
        (r * math.cos(n * math.pi / 8), r * math.sin(n * math.pi / 8)) for n, r in enumerate(radii)
    ]


_LENS: list[list[Point]] = [arc(-2, -2, 6.5), [(3, 3), (8, 8)]]
_SPEAKER: list[Point] = [(-8, -3), (-4, -3), (1, -8), (1, 8), (-4, 3), (-8, 3), (-8, -3)]
MENU = Icon([[(-8, y), (8, y)] for y in (-6, 0, 6)])
INSPECT = Icon([[(-5, -8), (7, 2), (1, 3), (-4, 8), (-5, -8)]])
ALARM = Icon(
    [
        [(-8, 5), (-6, 2), *arc(0, -2, 6, 180, 360), (6, 2), (8, 5), (-8, 5)],
        [(-2, 8.5), (2, 8.5)],
    ]
)
SCREAM = Icon([arc(-4, 0, 4), arc(-3, 0, 8, -40, 40), arc(-3, 0, 12, -40, 40)])
BANG = Icon([_star()])
BLAST = Icon([_star(), arc(0, 0, 1.2)])
FIRE = Icon(
    [
        [(0, -9), (1, -4), (5, -1), *arc(0, 3, 6, -20, 200), (-4, -3), (-2.5, -1), (0, -9)],
        arc(0, 5, 1.5),
    ]
)
WATER = Icon([[(0, -9), *arc(0, 3, 6, -30, 210), (0, -9)]])
WINDOW = Icon([[(-7, -8), (7, -8), (7, 8), (-7, 8), (-7, -8)], [(7, -8), (0, -2), (2, 2), (-7, 8)]])
VISIBILITY = Icon([[(-9, y), (-4, y - 2), (4, y + 2), (9, y)] for y in (-6, 0, 6)])
DOSE = Icon([[(-9, 1), (-4, 1), (-2, -7), (2, 7), (4, 1), (9, 1)]])
VOICE = Icon([_SPEAKER, [(6, -7), (6, 2)], [(6, 6.5), (6, 6.7)]])
RUMOUR = Icon(
    [
        [*arc(0, -2, 7.5, 130, 460), (-7, 9), (-4.8, 3.7)],
        [(-3, -2), (-2.8, -2)],
        [(3, -2), (3.2, -2)],
    ]
)
SPEAK = Icon([[(-8, -2), (7, -8), (7, 6), (-8, 2), (-8, -2)], [(-4, 3), (-3, 8), (1, 8), (0, 4.5)]])
ALL_CLEAR = Icon([arc(0, 0, 8.5), [(-4, 0), (-1, 3.5), (4.5, -3)]])
WAVE = Icon([arc(-9, 0, r, -45, 45) for r in (5, 10)] + [arc(-9, 0, 16, -32, 32)])
BELIEF = Icon([arc(1, -3, 6), arc(-6, 7, 1.5)])
DOOR = Icon([[(-5, 8), (-5, -8), (5, -8), (5, 8)], [(-8, 8), (8, 8)], [(1.5, 0), (2, 0)]])
BARRIER = Icon(
    [
        [(-9, -6), (9, -6), (9, 1), (-9, 1), (-9, -6)],
        [(-6, 8), (-6, 1), (-2, -6)],
        [(1, 1), (5, -6)],
        [(6, 1), (6, 8)],
    ]
)
PEOPLE = Icon(
    [
        arc(-3, -4, 3.5),
        arc(-3, 9, 6.5, 180, 360),
        [(4, -3), (10, -3)],
        [(7, -6), (7, 0)],
    ]
)
FEAR = Icon([arc(0, 0, 8.5), arc(0, 3.5, 1.8), [(-3.2, -3), (-3, -3)], [(3, -3), (3.2, -3)]])
SPEED = Icon([arc(0, 3, 9, 160, 380), [(0, 3), (4, -2)]])
DENSITY = Icon([arc(x, y, 1) for x in (-6, 0, 6) for y in (-6, 0, 6)])
LOAD = Icon([arc(0, 0, 2.5), [(-9, -5), (-5, 0), (-9, 5)], [(9, -5), (5, 0), (9, 5)]])
SERVICE = Icon([[(x, 8), (x, 8 - 4 * n)] for n, x in enumerate((-7.5, -2.5, 2.5, 7.5), 1)])
PRESSURE = Icon([[(-9, 0), (-6, -6), (-2, 7), (2, -8), (6, 5), (9, 0)]])
SIGN = Icon(
    [
        [(-9, -6), (9, -6), (9, 6), (-9, 6), (-9, -6)],
        [(-5, 0), (5, 0)],
        [(2, -3), (5, 0), (2, 3)],
    ]
)
STAFF = Icon(
    [
        arc(-3, -5, 3),
        arc(-3, 9, 6.5, 180, 360),
        [(2, 4), (9, -3)],
        [(5, -3), (9, -3), (9, 1)],
    ]
)
BEHAVIOUR = Icon([[(0, 9), (0, 1), (-7, -7)], [(0, 1), (7, -7)]])
GROUP = Icon([arc(-5, 3, 3), arc(5, 3, 3), arc(0, -5, 3)])
EXIT = Icon([[(-1, -8), (-8, -8), (-8, 8), (-1, 8)], [(-2, 0), (9, 0)], [(5, -4), (9, 0), (5, 4)]])
STAIRS_DOWN = Icon([[(-9, -7), (-3, -7), (-3, 0), (3, 0), (3, 7), (9, 7)]])
REPLAY = Icon([arc(0, 0, 8.5), [(-2, -4), (4, 0), (-2, 4), (-2, -4)]])
BACK = Icon([[(8, 0), (-8, 0)], [(-2, -6), (-8, 0), (-2, 6)]])
RESTART = Icon([arc(0, 0, 7.5, -140, 160), [(-6.5, -9), (-6.5, -4), (-1.5, -4)]])
SCRIPT = Icon([arc(0, 0, 8.5), [(0, -5), (0, 0), (4, 2)]])
SOUND = Icon([_SPEAKER, arc(2, 0, 6, -50, 50)])
MUTED = Icon([_SPEAKER, [(4.5, -2.5), (9, 2.5)], [(9, -2.5), (4.5, 2.5)]])
HELP = Icon([[*arc(0, -4, 4.5, 180, 420), (0, 1), (0, 3)], [(0, 8), (0, 8.2)]])
PAUSE = Icon([[(x, -7), (x, 7)] for x in (-4, -3, 3, 4)])
PLAY = Icon([[(-5, -7), (7, 0), (-5, 7), (-5, -7)]])
STEP = Icon([[(-7, -6), (3, 0), (-7, 6), (-7, -6)], [(7, -6), (7, 6)]])
SLOWER = Icon([[(x + 3, -6), (x - 3, 0), (x + 3, 6)] for x in (-4, 4)])
FASTER = Icon([[(x - 3, -6), (x + 3, 0), (x - 3, 6)] for x in (-4, 4)])
ZOOM_IN = Icon([*_LENS, [(-5, -2), (1, -2)], [(-2, -5), (-2, 1)]])
ZOOM_OUT = Icon([*_LENS, [(-5, -2), (1, -2)]])
FIT = Icon([[(8 * x, 3 * y), (8 * x, 8 * y), (3 * x, 8 * y)] for x in (-1, 1) for y in (-1, 1)])
FULL_SCREEN = Icon([[(-9, -7), (9, -7), (9, 4), (-9, 4), (-9, -7)], [(-4, 8), (4, 8)]])
REWIND = Icon(
    [
        arc(0, 0, 7.5, -140, 160),
        [(-6.5, -9), (-6.5, -4), (-1.5, -4)],
        [(0, -4), (0, 0), (3, 2)],
    ]
)
TAKE_OVER = Icon([[(-9, 5), (9, 5)], [(-4, 5), (0, -4), (8, -4)], [(4, -8), (8, -4), (4, 0)]])
BRANCHES = Icon([[(-9, 0), (-2, 0), (3, -6), (9, -6)], [(-2, 0), (3, 6), (9, 6)]])
COMPARE = Icon([[(x, -7), (x + 7, -7), (x + 7, 7), (x, 7), (x, -7)] for x in (-9, 2)])
BOOKMARKS = Icon([[(-5, -8), (5, -8), (5, 8), (0, 3), (-5, 8), (-5, -8)]])
RESULT = Icon([[(-6, 9), (-6, -8), (8, -4), (-6, 1)]])
DEBRIEF = Icon(
    [
        [(-7, -9), (7, -9), (7, 9), (-7, 9), (-7, -9)],
        [(-3, -3), (3, -3)],
        [(-3, 3), (3, 3)],
    ]
)
VIDEO = Icon([[(-9, -6), (3, -6), (3, 6), (-9, 6), (-9, -6)], [(3, 0), (9, -5), (9, 5), (3, 0)]])
EXPORT = Icon([[(-8, 3), (-8, 8), (8, 8), (8, 3)], [(0, -8), (0, 3)], [(-4, -1), (0, 3), (4, -1)]])
BE_THERE = Icon(
    [
        arc(0, -6, 2.5),
        [(-6, 0), (0, -2), (6, 0)],
        [(-4, 9), (0, 3), (4, 9)],
        [(0, -2), (0, 3)],
    ]
)
CUBE = Icon(
    [
        [(0, -9), (8, -5), (8, 5), (0, 9), (-8, 5), (-8, -5), (0, -9)],
        [(-8, -5), (0, -1), (8, -5)],
        [(0, -1), (0, 9)],
    ]
)
FOLLOW = Icon(
    [
        arc(0, 0, 5.5),
        *([arc(0, 0, r)[n] for r in (5, 9)] for n in (0, 6, 12, 18)),
    ]
)
EYE = Icon([arc(0, 6, 11.5, 215, 325), arc(0, -6, 11.5, 35, 145), arc(0, 0, 1.5)])
PEN = Icon([[(-8, 8), (-7, 3), (4, -8), (8, -4), (-3, 7), (-8, 8)]])
WIPE = Icon([[(-3, 7), (-8, 2), (2, -8), (8, -2), (-1, 7)], [(-3, 7), (8, 7)], [(-3, -3), (3, 3)]])
SNAPSHOT = Icon(
    [
        [(-9, -4), (-4, -4), (-2, -7), (2, -7), (4, -4), (9, -4), (9, 7), (-9, 7), (-9, -4)],
        arc(0, 1, 2.6),
    ]
)
LARGE_TYPE = Icon([[(-7, 8), (0, -8), (7, 8)], [(-4, 3), (4, 3)]])
LIGHT = Icon(
    [
        arc(0, 0, 3.5),
        *([a, b] for a, b in zip(arc(0, 0, 7.5)[::3], arc(0, 0, 9)[::3], strict=True)),
    ]
)
HIDE = Icon([[(-9, -7), (9, -7), (9, 7), (-9, 7), (-9, -7)], [(-9, 7), (9, -7)]])
STAIRS_UP = Icon([[(-9, 7), (-3, 7), (-3, 0), (3, 0), (3, -7), (9, -7)]])
EDIT = Icon([[(-1, -8), (-8, -8), (-8, 8), (8, 8), (8, 1)], [(-2, 2), (8, -8)]])
ROOM = Icon([[(-2, 7), (-9, 7), (-9, -7), (9, -7), (9, 7), (4, 7)]])
GROUND = Icon([[(-9, -7), (1, -7), (1, 0), (9, 0), (9, 7), (-9, 7), (-9, -7)]])
WALL = Icon([[(-8, 8), (-8, -4), (8, -4)], arc(-8, 8, 1), arc(8, -4, 1)])
BLOCK = Icon([[(-r, -r), (r, -r), (r, r), (-r, r), (-r, -r)] for r in (6, 4, 2, 0.5)])
FURNITURE = Icon([[(-9, -3), (9, -3)], [(-6, -3), (-6, 7)], [(6, -3), (6, 7)]])
RAMP = Icon([[(-9, 6), (9, 6), (9, -4), (-9, 6)]])
ESCALATOR = Icon(
    [
        [(-9, 7), (-4, 7), (4, -3), (9, -3)],
        [(-7, -1), (-1, -8)],
        [(-5, -8), (-1, -8), (-1, -4)],
    ]
)
LIFT = Icon(
    [
        [(-7, -9), (7, -9), (7, 9), (-7, 9), (-7, -9)],
        [(-3, -2), (0, -5), (3, -2)],
        [(-3, 2), (0, 5), (3, 2)],
    ]
)
PERSON = Icon([arc(0, -4, 3.5), arc(0, 9, 6.5, 180, 360)])
COMBUSTIBLE = Icon(
    [
        [(-9, -6), (9, -6), (9, 6), (-9, 6), (-9, -6)],
        [(-5, 6), (-1, -6)],
        [(1, 6), (5, -6)],
    ]
)
DETECTOR = Icon([arc(0, 0, 8), arc(0, 0, 2.5)])
CEILING = Icon([[(-9, -8), (9, -8)], [(0, 8), (0, -4)], [(-4, 0), (0, -4), (4, 0)]])
IMPORT = Icon([[(1, -8), (8, -8), (8, 8), (1, 8)], [(-9, 0), (2, 0)], [(-2, -4), (2, 0), (-2, 4)]])
SCALE = Icon([[(-9, 0), (9, 0)], [(-9, -5), (-9, 5)], [(9, -5), (9, 5)], [(0, -3), (0, 3)]])
MOVE = Icon(
    [
        [(-9, 0), (9, 0)],
        [(0, -9), (0, 9)],
        [(-3, -6), (0, -9), (3, -6)],
        [(6, -3), (9, 0), (6, 3)],
    ]
)
SAVE = Icon(
    [
        [(-8, -8), (4, -8), (8, -4), (8, 8), (-8, 8), (-8, -8)],
        [(-4, 8), (-4, 2), (4, 2), (4, 8)],
    ]
)
OPEN = Icon([[(-9, 7), (-9, -7), (-3, -7), (-1, -4), (9, -4), (9, 7), (-9, 7)]])
NEW = Icon([[(-7, 0), (7, 0)], [(0, -7), (0, 7)]])
UNDO = Icon([[(-8, -3), *arc(3, 2, 5, -90, 90), (-3, 7)], [(-4, -7), (-8, -3), (-4, 1)]])
REDO = Icon([[(8, -3), *arc(-3, 2, 5, 270, 90), (3, 7)], [(4, -7), (8, -3), (4, 1)]])
COPY = Icon([[(-3, -3), (8, -3), (8, 8), (-3, 8), (-3, -3)], [(-8, 3), (-8, -8), (3, -8)]])
PASTE = Icon(
    [
        [(-7, -6), (7, -6), (7, 9), (-7, 9), (-7, -6)],
        [(-3, -4), (-3, -9), (3, -9), (3, -4)],
    ]
)
DELETE = Icon([[(-8, -6), (8, -6)], [(-6, -6), (-5, 8), (5, 8), (6, -6)], [(-2, -9), (2, -9)]])
SNAP = Icon([[(-6, -8), *arc(0, 2, 6, 180, 0), (6, -8)], [(-8, -4), (-4, -4)], [(4, -4), (8, -4)]])


@lru_cache(maxsize=256)
def render_icon(icon: Icon, size: int, colour: Colour) -> pygame.Surface:
    """Return an icon as a square image, `size` pixels wide, with a clear background."""
    side = size * OVERSAMPLING
    image = pygame.Surface((side, side), pygame.SRCALPHA)
    image.fill((*colour, 0))
    for line in icon.lines:
        points = [pygame.Vector2(point) * side / 23 + (side / 2, side / 2) for point in line]
        for a, b in pairwise(points):
            steps = int(a.distance_to(b)) + 1
            for n in range(steps + 1):
                pygame.draw.circle(image, colour, a.lerp(b, n / steps), side / 23)
    return pygame.transform.smoothscale(image, (size, size))
