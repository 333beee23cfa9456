"""Drawing sounds as spreading rings, and speech as captions."""

import bisect

import pygame

from components.clock import TICKS_PER_SECOND
from components.resources.scene import Scene
from components.resources.tick_events import Mark, ringing
from systems.rendering import theme
from systems.rendering.camera import Camera

RING_DURATION = 1.6  # s
# m that the ring of each kind of sound grows to
RING_RADIUS = {"alarm": 14.0, "scream": 12.0, "outcry": 1.3, "bang": 30.0}
RING_RADIUS |= {"blast": 30.0, "rumour": 3.0, "announce": 14.0}
SPOKEN = ("rumour", "announce", "all-clear", "panel", "task")
CAPTION_DURATION = 6.0  # s for which what was said stays up
MAX_RINGS = 60  # drawn at once


def draw_sounds(surface: pygame.Surface, scene: Scene, camera: Camera, unit: float) -> None:
    now = scene.time * TICKS_PER_SECOND
    start = bisect.bisect_left(
        scene.marks, now - RING_DURATION * TICKS_PER_SECOND, key=lambda m: m.tick
    )
    end = bisect.bisect_right(scene.marks, now, key=lambda mark: mark.tick)
    recent = [
        mark for mark in scene.marks[max(start, end - MAX_RINGS) : end] if mark.kind != "alarm"
    ]
    alarms = ringing(scene.marks[:end])
    recent.sort(key=lambda mark: mark.kind != "outcry")  # so that no small ring covers a caption
    for mark in [*alarms[-MAX_RINGS:], *recent]:
        age = (now - mark.tick) / TICKS_PER_SECOND / RING_DURATION
        if mark.kind == "alarm" and mark.where is None:
            width = round(unit * (1.5 + 7 * abs(1 - 2 * (age % 1)) ** 2))
            pygame.draw.rect(surface, theme.SOUNDS["alarm"], camera.view, width)
        elif mark.kind in RING_RADIUS and mark.where is not None and mark.floor == camera.floor:
            centre, colour = camera.pixel(mark.where), theme.SOUNDS[mark.kind]
            if not camera.view.inflate(camera.view.size).collidepoint(centre):
                continue
            for lag in (0.0,) if mark.kind == "outcry" else (0.0, 0.14, 0.28):
                share = age % 1 - lag
                radius = 6 * unit + RING_RADIUS[mark.kind] * camera.zoom * share
                if share >= 0 and radius < camera.view.width:
                    faded = pygame.Color(colour).lerp(theme.FLOOR, min(share**2, 1))
                    width = max(1, round(unit * (2 if mark.kind == "outcry" else 4) * (1 - share)))
                    pygame.draw.aacircle(surface, faded, centre, radius, width)
            if mark.kind != "outcry" and mark.kind not in SPOKEN:
                at = (centre[0], centre[1] - 12 * unit)
                theme.tag(surface, mark.caption[:20], 13 * unit, colour, midbottom=at)
    _draw_captions(surface, _recent_speech(scene), camera, unit)
    draw_announcements(surface, scene, camera.view, unit)


def _recent_speech(scene: Scene) -> list[Mark]:
    """Return the timeline's events for what was said recently enough to have a caption."""
    now = scene.time * TICKS_PER_SECOND
    since = bisect.bisect_left(
        scene.marks, now - CAPTION_DURATION * TICKS_PER_SECOND, key=lambda m: m.tick
    )
    end = bisect.bisect_right(scene.marks, now, key=lambda mark: mark.tick)
    return [mark for mark in scene.marks[since:end] if mark.kind in SPOKEN]


def _draw_captions(surface: pygame.Surface, said: list[Mark], camera: Camera, unit: float) -> None:
    """Draw each caption at the place where it was said."""
    view = camera.view
    for mark in said[-MAX_RINGS:]:
        words, colour = (
            theme.shortened(mark.caption, round(15 * unit), view.width // 2),
            theme.SOUNDS[mark.kind],
        )
        if (
            mark.where is not None
            and mark.floor == camera.floor
            and view.collidepoint(at := camera.pixel(mark.where))
        ):
            theme.tag(surface, words, 15 * unit, colour, view, midbottom=(at[0], at[1] - 12 * unit))


def draw_announcements(
    surface: pygame.Surface, scene: Scene, view: pygame.Rect, unit: float
) -> None:
    """Draw the latest announcement that is heard everywhere, along the top of the view."""
    for mark in [mark for mark in _recent_speech(scene) if mark.where is None][-1:]:
        words = theme.shortened(f"Loudspeaker: {mark.caption}", round(20 * unit), view.width // 2)
        theme.tag(
            surface,
            words,
            20 * unit,
            theme.SOUNDS[mark.kind],
            midtop=(view.centerx, view.top + 12 * unit),
        )
