"""Which sounds one person hears, by the acoustics that the crowd hears by, and their captions."""

import bisect
import math
from dataclasses import replace

import numpy as np
import pygame

from components.clock import TICKS_PER_SECOND
from components.frame import Mark, Scene, ringing
from components.people import People
from components.perception import Cue
from components.sound import Sound
from components.world import World
from systems.hearing.acoustics import sound_levels
from systems.rendering import theme
from systems.rendering.selection import opaque_in

CUES = {"scream": Cue.SCREAM, "outcry": Cue.SCREAM, "bang": Cue.BANG, "blast": Cue.BANG}
CUES |= dict.fromkeys(("alarm", "announce", "all-clear"), Cue.LOUDSPEAKER) | {"rumour": Cue.RUMOUR}
NAMES = {"scream": "A scream", "outcry": "A scream", "bang": "A bang", "blast": "A blast"}
NAMES |= {"alarm": "An alarm is ringing"}
SIDES = ("ahead", "to your left", "behind you", "to your right")
CAPTIONED = 4.0  # s


def is_heard(scene: Scene, row: int, mark: Mark) -> bool:
    if mark.kind not in CUES or mark.where is None:
        return mark.kind in CUES
    frame, layout = scene.frame, replace(scene.layout, opaque=opaque_in(scene))
    layer, listener = frame.layer[row], People(0, 0)
    listener.resize(1)
    listener.bodies.position[0], listener.bodies.floor[0] = frame.position[row], layer
    world = World(scene.building, scene.gates, scene.exits, layout, listener)
    if mark.kind == "rumour":
        near = math.dist(mark.where, frame.position[row]) < world.parameters.hearing.rumour_within
        return bool(near and frame.floor[row] == mark.floor)
    if layout.part[layer] != layout.part[mark.floor]:
        return False
    masking = np.array([scene.building.layers[layer].background])
    sound = Sound(CUES[mark.kind], mark.floor, mark.where)
    return bool(sound_levels(world, sound, np.zeros(1, np.int32), masking)[0] > masking[0])


class Earshot:
    def __init__(self) -> None:
        self._known: dict[tuple[int, Mark, int], bool] = {}

    def hears(self, scene: Scene, row: int, mark: Mark) -> bool:
        """An alarm is listened for afresh each second."""
        key = (row, mark, int(scene.time) * (mark.kind == "alarm"))
        if key not in self._known:
            self._known = {} if len(self._known) > 1000 else self._known
            self._known[key] = is_heard(scene, row, mark)
        return self._known[key]

    def draw(
        self,
        surface: pygame.Surface,
        view: pygame.Rect,
        scene: Scene,
        row: int,
        yaw: float,
        unit: float,
    ) -> None:
        now = scene.time * TICKS_PER_SECOND
        past = scene.marks[: bisect.bisect_right(scene.marks, now, key=lambda mark: mark.tick)]
        recent = [m for m in past[-200:] if now - m.tick < CAPTIONED * TICKS_PER_SECOND]
        cries = [mark for mark in recent if mark.kind == "outcry"][-2:]
        others = [mark for mark in recent if mark.kind not in ("outcry", "alarm")]
        captions = {}
        for mark in [*ringing(past)[-4:], *others, *cries]:
            if self.hears(scene, row, mark):
                words = NAMES.get(mark.kind, mark.caption)
                if mark.where is not None and mark.kind != "alarm":
                    dx, dy = np.subtract(mark.where, scene.frame.position[row])
                    words += ", " + SIDES[round((math.atan2(dy, dx) - yaw) / math.tau * 4) % 4]
                captions[words] = theme.SOUNDS[mark.kind]
        y = view.bottom - 14 * unit
        for words, colour in [*captions.items()][:4]:
            words = theme.shortened(words, round(17 * unit), view.width // 2, bold=True)
            y = (
                theme.tag(surface, words, 17 * unit, colour, midbottom=(view.centerx, y)).top
                - 4 * unit
            )
