"""Captions for the sounds that one person hears, by the same acoustics as the simulation's."""

import bisect
import math
from dataclasses import replace

import numpy as np
import pygame

from components.clock import TICKS_PER_SECOND
from components.parameters import Parameters
from components.people.perception import Cue
from components.people.tables import People
from components.resources.scene import Scene
from components.resources.sounds import Sound
from components.resources.tick_events import Mark, ringing
from systems.perception.hearing.acoustics import sound_levels
from systems.rendering import theme
from systems.rendering.plan_view.selection import opaque_in

MARK_CUES = {"scream": Cue.SCREAM, "outcry": Cue.SCREAM, "bang": Cue.BANG, "blast": Cue.BANG}
MARK_CUES |= dict.fromkeys(("alarm", "announce", "all-clear"), Cue.LOUDSPEAKER) | {
    "rumour": Cue.RUMOUR
}
SOUND_NAMES = {"scream": "A scream", "outcry": "A scream", "bang": "A bang", "blast": "A blast"}
SOUND_NAMES |= {"alarm": "An alarm is ringing"}
DIRECTIONS = ("ahead", "to your left", "behind you", "to your right")
CAPTION_DURATION = 4.0  # s


def is_heard(scene: Scene, row: int, mark: Mark) -> bool:
    """Return whether a person hears a timeline event. A kind not in `MARK_CUES` is silent."""
    if mark.kind not in MARK_CUES or mark.where is None:
        return mark.kind in MARK_CUES
    frame, layout = scene.frame, replace(scene.layout, opaque=opaque_in(scene))
    layer, listener = frame.layer[row], People(0, 0)
    listener.resize(1)
    listener.bodies.position[0], listener.bodies.layer[0] = frame.position[row], layer
    p = Parameters().hearing
    if mark.kind == "rumour":
        near = math.dist(mark.where, frame.position[row]) < p.rumour_range
        return bool(near and frame.floor[row] == mark.floor)
    if layout.connected_part[layer] != layout.connected_part[mark.floor]:
        return False
    masking = np.array([scene.building.layers[layer].background])
    sound = Sound(MARK_CUES[mark.kind], mark.floor, mark.where)
    return bool(
        sound_levels(layout, listener.bodies, sound, np.zeros(1, np.int32), masking, p)[0]
        > masking[0]
    )


class SoundCaptions:
    """Works out which sounds a person hears, and draws a caption for each."""

    def __init__(self) -> None:
        self._cache: dict[tuple[int, Mark, int], bool] = {}

    def hears(self, scene: Scene, row: int, mark: Mark) -> bool:
        """Return whether a person hears an event, cached. An alarm is retested each second."""
        key = (row, mark, int(scene.time) * (mark.kind == "alarm"))
        if key not in self._cache:
            self._cache = {} if len(self._cache) > 1000 else self._cache
            self._cache[key] = is_heard(scene, row, mark)
        return self._cache[key]

    def draw(
        self,
        surface: pygame.Surface,
        view: pygame.Rect,
        scene: Scene,
        row: int,
        yaw: float,
        unit: float,
    ) -> None:
        """Draw what the person has just heard, and from which side if they face along `yaw`."""
        now = scene.time * TICKS_PER_SECOND
        past = scene.marks[: bisect.bisect_right(scene.marks, now, key=lambda mark: mark.tick)]
        recent = [m for m in past[-200:] if now - m.tick < CAPTION_DURATION * TICKS_PER_SECOND]
        cries = [mark for mark in recent if mark.kind == "outcry"][-2:]
        others = [mark for mark in recent if mark.kind not in ("outcry", "alarm")]
        captions = {}
        for mark in [*ringing(past)[-4:], *others, *cries]:
            if self.hears(scene, row, mark):
                words = SOUND_NAMES.get(mark.kind, mark.caption)
                if mark.where is not None and mark.kind != "alarm":
                    dx, dy = np.subtract(mark.where, scene.frame.position[row])
                    words += ", " + DIRECTIONS[round((math.atan2(dy, dx) - yaw) / math.tau * 4) % 4]
                captions[words] = theme.SOUNDS.get(mark.kind, theme.WALL)
        y = view.bottom - 14 * unit
        for words, colour in [*captions.items()][:4]:
            words = theme.shortened(words, round(17 * unit), view.width // 2, bold=True)
            y = (
                theme.tag(surface, words, 17 * unit, colour, midbottom=(view.centerx, y)).top
                - 4 * unit
            )
