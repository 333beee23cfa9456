"""A replay on the stage."""

import bisect

from components.clock import DT, TICKS_PER_SECOND
from components.frame import Scene
from evacgame.replay.reader import Replay
from evacgame.window.live import LiveShow
from evacgame.window.shows import Show, blend
from systems.spatial.fields import add_spots
from systems.spatial.layout import build_layout

FASTEST_REPLAY = 40.0


class ReplayShow(Show):
    def __init__(self, replay: Replay, live: LiveShow | None = None) -> None:
        """`live` is the run that is still adding to it, whose building it can share."""
        super().__init__()
        self.replay, self.level, self.seed = replay, replay.level, replay.head.seed
        self._time, site = 0.0, self.level.site
        if live is not None:
            self._exits, (self._gates, self._layout) = live.exits, live.built()
        else:
            self._gates, self._exits = [*site.gates(), *replay.barriers], site.exits()
            # Only for drawing views and routes: where people are comes from the frames.
            self._layout = build_layout(site.building, self._gates, self._exits)
            self._layout.plans = replay.plans
            add_spots(self._layout, replay.spots)
        self._live = live
        self._read()

    def catch_up(self) -> None:
        self.replay.archive.catch_up()
        if self._live is not None:
            self.replay.catch_up()
            self._read()

    def _read(self) -> None:
        replay, rate = self.replay, self.replay.head.ticks_per_second
        self.times += [tick / rate for tick in replay.ticks[len(self.times) :]]
        self.out, self.marks = replay.out, replay.marks
        if rate != TICKS_PER_SECOND:
            self.marks = [m._replace(tick=m.tick * TICKS_PER_SECOND // rate) for m in self.marks]

    @property
    def time(self) -> float:
        return self._time

    @property
    def people(self) -> int:
        return self.replay.people

    @property
    def ended(self) -> bool:
        return self.time >= self.times[-1]

    @property
    def span(self) -> float:
        return max(self.times[-1], DT)

    def advance(self, elapsed: float) -> None:
        self.pace = min(self.speed, FASTEST_REPLAY)
        if not self.paused:
            self.seek(self.time + min(elapsed, 0.25) * self.pace)
            self.paused = self.ended and self._live is None

    def single_step(self) -> None:
        self.paused = True
        self._time = self.times[
            min(bisect.bisect_right(self.times, self.time), len(self.times) - 1)
        ]

    def seek(self, seconds: float) -> None:
        self._time = min(max(seconds, 0.0), self.times[-1])

    def scene(self) -> Scene:
        after = bisect.bisect_left(self.times, self.time)
        frame = self.replay.frame(after)
        if after and self.time < self.times[after]:
            start, end = self.times[after - 1], self.times[after]
            frame = blend(self.replay.frame(after - 1), frame, (self.time - start) / (end - start))
        replay = self.replay
        if self._live is not None:
            self._gates, self._layout = self._live.built()
        return Scene(
            self.level.site.building,
            self._gates,
            self._exits,
            self._layout,
            replay.crowds,
            replay.signs,
            replay.choices,
            replay.behaviours,
            replay.disputed,
            frame,
            self.marks,
            self.time,
            replay.grid,
        )
