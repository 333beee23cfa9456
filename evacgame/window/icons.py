"""Line icons, drawn on a grid from -10 to 10 with y down."""

import math
from functools import lru_cache
from itertools import pairwise

import pygame

from components.columns import Point
from systems.rendering.theme import Colour

OVERSAMPLING = 4


def _arc(x: float, y: float, radius: float, start: float = 0, end: float = 360) -> list[Point]:
    angles = [math.radians(start + (end - start) * n / 24) for n in range(25)]
    return [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]


def _star() -> list[Point]:
    radii = [9 if n % 2 else 4 for n in range(17)]
    return [
        (r * math.cos(n * math.pi / 8), r * math.sin(n * math.pi / 8)) for n, r in enumerate(radii)
    ]


_LENS: list[list[Point]] = [_arc(-2, -2, 6.5), [(3, 3), (8, 8)]]
_SPEAKER: list[Point] = [(-8, -3), (-4, -3), (1, -8), (1, 8), (-4, 3), (-8, 3), (-8, -3)]
ICONS: dict[str, list[list[Point]]] = {
    "menu": [[(-8, y), (8, y)] for y in (-6, 0, 6)],
    "inspect": [[(-5, -8), (7, 2), (1, 3), (-4, 8), (-5, -8)]],
    "alarm": [
        [(-8, 5), (-6, 2), *_arc(0, -2, 6, 180, 360), (6, 2), (8, 5), (-8, 5)],
        [(-2, 8.5), (2, 8.5)],
    ],
    "scream": [_arc(-4, 0, 4), _arc(-3, 0, 8, -40, 40), _arc(-3, 0, 12, -40, 40)],
    "bang": [_star()],
    "blast": [_star(), _arc(0, 0, 1.2)],
    "voice": [_SPEAKER, [(6, -7), (6, 2)], [(6, 6.5), (6, 6.7)]],
    "rumour": [
        [*_arc(0, -2, 7.5, 130, 460), (-7, 9), (-4.8, 3.7)],
        [(-3, -2), (-2.8, -2)],
        [(3, -2), (3.2, -2)],
    ],
    "speak": [[(-8, -2), (7, -8), (7, 6), (-8, 2), (-8, -2)], [(-4, 3), (-3, 8), (1, 8), (0, 4.5)]],
    "all-clear": [_arc(0, 0, 8.5), [(-4, 0), (-1, 3.5), (4.5, -3)]],
    "wave": [_arc(-9, 0, r, -45, 45) for r in (5, 10)] + [_arc(-9, 0, 16, -32, 32)],
    "belief": [_arc(1, -3, 6), _arc(-6, 7, 1.5)],
    "door": [[(-5, 8), (-5, -8), (5, -8), (5, 8)], [(-8, 8), (8, 8)], [(1.5, 0), (2, 0)]],
    "barrier": [
        [(-9, -6), (9, -6), (9, 1), (-9, 1), (-9, -6)],
        [(-6, 8), (-6, 1), (-2, -6)],
        [(1, 1), (5, -6)],
        [(6, 1), (6, 8)],
    ],
    "people": [
        _arc(-3, -4, 3.5),
        _arc(-3, 9, 6.5, 180, 360),
        [(4, -3), (10, -3)],
        [(7, -6), (7, 0)],
    ],
    "fear": [_arc(0, 0, 8.5), _arc(0, 3.5, 1.8), [(-3.2, -3), (-3, -3)], [(3, -3), (3.2, -3)]],
    "speed": [_arc(0, 3, 9, 160, 380), [(0, 3), (4, -2)]],
    "density": [_arc(x, y, 1) for x in (-6, 0, 6) for y in (-6, 0, 6)],
    "load": [_arc(0, 0, 2.5), [(-9, -5), (-5, 0), (-9, 5)], [(9, -5), (5, 0), (9, 5)]],
    "service": [[(x, 8), (x, 8 - 4 * n)] for n, x in enumerate((-7.5, -2.5, 2.5, 7.5), 1)],
    "pressure": [[(-9, 0), (-6, -6), (-2, 7), (2, -8), (6, 5), (9, 0)]],
    "sign": [
        [(-9, -6), (9, -6), (9, 6), (-9, 6), (-9, -6)],
        [(-5, 0), (5, 0)],
        [(2, -3), (5, 0), (2, 3)],
    ],
    "staff": [
        _arc(-3, -5, 3),
        _arc(-3, 9, 6.5, 180, 360),
        [(2, 4), (9, -3)],
        [(5, -3), (9, -3), (9, 1)],
    ],
    "behaviour": [[(0, 9), (0, 1), (-7, -7)], [(0, 1), (7, -7)]],
    "group": [_arc(-5, 3, 3), _arc(5, 3, 3), _arc(0, -5, 3)],
    "exit": [[(-1, -8), (-8, -8), (-8, 8), (-1, 8)], [(-2, 0), (9, 0)], [(5, -4), (9, 0), (5, 4)]],
    "down": [[(-9, -7), (-3, -7), (-3, 0), (3, 0), (3, 7), (9, 7)]],
    "replay": [_arc(0, 0, 8.5), [(-2, -4), (4, 0), (-2, 4), (-2, -4)]],
    "back": [[(8, 0), (-8, 0)], [(-2, -6), (-8, 0), (-2, 6)]],
    "restart": [_arc(0, 0, 7.5, -140, 160), [(-6.5, -9), (-6.5, -4), (-1.5, -4)]],
    "script": [_arc(0, 0, 8.5), [(0, -5), (0, 0), (4, 2)]],
    "sound": [_SPEAKER, _arc(2, 0, 6, -50, 50)],
    "muted": [_SPEAKER, [(4.5, -2.5), (9, 2.5)], [(9, -2.5), (4.5, 2.5)]],
    "help": [[*_arc(0, -4, 4.5, 180, 420), (0, 1), (0, 3)], [(0, 8), (0, 8.2)]],
    "pause": [[(x, -7), (x, 7)] for x in (-4, -3, 3, 4)],
    "play": [[(-5, -7), (7, 0), (-5, 7), (-5, -7)]],
    "step": [[(-7, -6), (3, 0), (-7, 6), (-7, -6)], [(7, -6), (7, 6)]],
    "slower": [[(x + 3, -6), (x - 3, 0), (x + 3, 6)] for x in (-4, 4)],
    "faster": [[(x - 3, -6), (x + 3, 0), (x - 3, 6)] for x in (-4, 4)],
    "in": [*_LENS, [(-5, -2), (1, -2)], [(-2, -5), (-2, 1)]],
    "out": [*_LENS, [(-5, -2), (1, -2)]],
    "fit": [[(8 * x, 3 * y), (8 * x, 8 * y), (3 * x, 8 * y)] for x in (-1, 1) for y in (-1, 1)],
    "full": [[(-9, -7), (9, -7), (9, 4), (-9, 4), (-9, -7)], [(-4, 8), (4, 8)]],
    "floor": [[(-9, 7), (-3, 7), (-3, 0), (3, 0), (3, -7), (9, -7)]],
}


@lru_cache(maxsize=256)
def icon(name: str, size: int, colour: Colour) -> pygame.Surface:
    side = size * OVERSAMPLING
    image = pygame.Surface((side, side), pygame.SRCALPHA)
    image.fill((*colour, 0))
    for line in ICONS[name]:
        points = [pygame.Vector2(point) * side / 23 + (side / 2, side / 2) for point in line]
        for a, b in pairwise(points):
            steps = int(a.distance_to(b)) + 1
            for n in range(steps + 1):
                pygame.draw.circle(image, colour, a.lerp(b, n / steps), side / 23)
    return pygame.transform.smoothscale(image, (size, size))
