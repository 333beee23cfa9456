"""The clock, legend and captions round a picture with no controls: a video, or a bare screen."""

import bisect

import numpy as np
import pygame

from components.clock import TICKS_PER_SECOND
from components.frame import Scene
from components.injury import Harm
from components.person import Outcome
from evacgame.window.legend import draw_colours
from evacgame.wording import clock
from systems.rendering.overlays import Categories, Overlay
from systems.rendering.theme import shortened, ui, write

TOP, BOTTOM = 54, 68  # pixels, at 1280×720
CAPTIONED = 6.0  # s


def between_bands(whole: pygame.Rect, unit: float) -> pygame.Rect:
    top, bottom = round(TOP * unit), round(BOTTOM * unit)
    return pygame.Rect(whole.left, whole.top + top, whole.width, whole.height - top - bottom)


def tally(scene: Scene) -> str:
    frame = scene.frame
    inside, out, dead, _ = np.bincount(frame.outcome, minlength=len(Outcome)).tolist()
    hurt = int(((frame.harm >= int(Harm.MINOR)) & (frame.outcome != int(Outcome.DUE))).sum())
    words = [f"{out:,} out", f"{inside:,} inside"]
    words += [f"{count:,} {what}" for count, what in ((hurt, "injured"), (dead, "dead")) if count]
    return " · ".join(words)


def caption(scene: Scene, lasts: float = CAPTIONED) -> str:
    """The last two things that have just happened."""
    now = scene.time * TICKS_PER_SECOND
    since, until = (
        bisect.bisect_right(scene.marks, tick, key=lambda mark: mark.tick)
        for tick in (now - lasts * TICKS_PER_SECOND, now)
    )
    said = [mark for mark in scene.marks[since:until] if mark.caption][-2:]
    return "    ".join(f"{clock(mark.tick / TICKS_PER_SECOND)}  {mark.caption}" for mark in said)


def draw_bands(
    surface: pygame.Surface,
    scene: Scene,
    overlay: Overlay | Categories,
    title: str,
    words: str,
    unit: float,
) -> None:
    whole = surface.get_rect()
    view, margin = between_bands(whole, unit), 18 * unit
    surface.fill(ui.panel, (0, 0, whole.width, view.top))
    surface.fill(ui.panel, (0, view.bottom, *whole.size))
    y = view.top / 2
    time = clock(scene.time)
    write(surface, time, 32 * unit, ui.text, bold=True, midright=(whole.right - margin, y))
    right = whole.right - margin - (18 + 17 * len(time)) * unit
    counts = write(surface, tally(scene), 19 * unit, ui.good, midright=(right, y))
    title = shortened(title, round(22 * unit), round(counts.left - 2 * margin), bold=True)
    write(surface, title, 22 * unit, ui.text, bold=True, midleft=(margin, y))
    wide = isinstance(overlay, Categories)
    legend = pygame.Rect(margin, view.bottom + 4 * unit, whole.width * (0.56 if wide else 0.26), 0)
    draw_colours(surface, legend, overlay, scene, unit, columns=5)
    words = shortened(words, round(21 * unit), round(whole.right - legend.right - 2 * margin), True)
    at = (whole.right - margin, (view.bottom + whole.bottom) / 2)
    write(surface, words, 21 * unit, ui.warning, bold=True, midright=at)
