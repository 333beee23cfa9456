"""The interface through which the screen shows a live run and a replay alike."""

import math
from abc import ABC, abstractmethod

import numpy as np

from components.people.person import Outcome
from components.resources.frame import Frame
from components.resources.scene import Scene
from components.resources.tick_events import Mark
from levels.loading.level import Level

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, math.inf)


def interpolate_frames(before: Frame, after: Frame, share: float) -> Frame:
    """Return the frame that is `share` of the way from one frame to the next."""
    if share >= 1 or len(before.angle) != len(after.angle):
        return after
    turned = {}
    for name in ("angle", "gaze"):
        start, turn = getattr(before, name), getattr(after, name) - getattr(before, name)
        turned[name] = start + share * (turn - math.tau * np.rint(turn / math.tau))
    position = before.position + share * (after.position - before.position)
    arriving = before.outcome == int(Outcome.DUE)
    position[arriving] = after.position[arriving]
    return after._replace(position=position, angle=turned["angle"], gaze=turned["gaze"])


class PlaybackSource(ABC):
    """A run that can be played, paused and drawn: a `LiveRun` or a `ReplayPlayback`."""

    level: Level
    seed: int
    marks: list[Mark]

    def __init__(self) -> None:
        self.paused = False
        self.speed = 1.0
        self.pace = 1.0  # simulated seconds per second, as achieved
        self.times: list[float] = []
        self.out: list[int] = []  # people out by each of `times`
        self.notices: list[str] = []

    @property
    @abstractmethod
    def time(self) -> float: ...

    @property
    @abstractmethod
    def people(self) -> int:
        """The number of people in the run, counting those who have left or are yet to arrive."""

    @property
    @abstractmethod
    def ended(self) -> bool: ...

    @property
    @abstractmethod
    def span(self) -> float:
        """The seconds that the timeline and the chart cover."""

    @abstractmethod
    def advance(self, elapsed: float) -> None:
        """Move on by a frame that took `elapsed` real seconds."""

    @abstractmethod
    def single_step(self) -> None:
        """Pause, and move on by one tick or one recorded frame."""

    @abstractmethod
    def scene(self) -> Scene:
        """Return what is to be drawn at the present time."""

    def upcoming(self) -> list[Mark]:
        """Return a timeline entry for each scripted event that has not happened yet."""
        return []

    def change_speed(self, steps: int) -> None:
        """Move up or down the list of `SPEEDS` by some steps."""
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + steps, 0), len(SPEEDS) - 1)]
        self.pace = min(self.speed, 8.0)
