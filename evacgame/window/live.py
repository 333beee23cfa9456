"""A live run on the stage: keeping it to the clock, and passing commands to it."""

import math
import time
from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from components.building import Exit, Gate
from components.clock import DT, FRAME_TICKS, TICKS_PER_SECOND
from components.frame import Mark, Scene
from components.layout import Layout
from components.person import Outcome
from evacgame.replay.reader import Replay
from evacgame.simulation import Simulation
from evacgame.window.shows import Show, blend
from evacgame.window.ticker import Moment, Ticker
from levels.errors import InputError
from systems.spatial.fields import empty_fields
from systems.threads import threads

STEPPING = 0.02  # s of each frame that simulating may take, so that the window stays responsive
LARGE = 800  # people, from whom ticks are made on a thread of their own
LEAD, OWED, KEPT = 1.7, 8, 4  # ticks: that thread's lead on the clock, its debt, and those kept


class LiveShow(Show):
    def __init__(
        self, simulation: Simulation, replay: Path | None, past: Replay | None = None
    ) -> None:
        """`replay` is where to record a new run. `past` is what led up to one taken over."""
        super().__init__()
        self._ticker, self.level, self.seed = Ticker(simulation), simulation.level, simulation.seed
        self.replay: Path | None = None
        self.marks = [mark for mark in past.marks if mark.tick < simulation.tick] if past else []
        self.stop_at: int | None = None  # a tick that it does not play past
        self._clock = float(simulation.tick)  # in ticks: where the run should be by now
        self._moments = deque([self._ticker.moment([])], KEPT)
        self._drawn: Layout | None = None
        self._lent, self._paced = False, simulation.tick
        self.times, self.out = [0.0], [0]
        if past is not None:
            frames = past.index_at(simulation.time) + 1
            self.times, self.out = [tick * DT for tick in past.ticks[:frames]], past.out[:frames]
        if replay is not None:
            try:
                simulation.record(replay)
                self.replay = replay
            except (InputError, OSError) as error:
                self._ticker.stop_recording(error)
                self.collect()

    @property
    def simulation(self) -> Simulation:
        """It stands still until the next `advance`. Each frame reads `now` instead."""
        self._ticker.settle()
        self.collect()
        self._lent = True
        return self._ticker.simulation

    @property
    def exits(self) -> list[Exit]:
        return self._ticker.simulation.world.exits

    @property
    def now(self) -> Moment:
        if self._lent:  # and perhaps changed
            self._moments[-1], self._lent = self._ticker.moment([]), False
        return self._moments[-1]

    @property
    def time(self) -> float:
        return self.now.tick / TICKS_PER_SECOND

    @property
    def people(self) -> int:
        return len(self.now.frame.outcome)

    @property
    def ended(self) -> bool:
        return self.now.ended

    @property
    def span(self) -> float:
        if self.ended:
            return max(self.time, 1.0)
        minutes = 2 ** math.ceil(math.log2(max(self.time / 55, 1)))
        return min(60.0 * minutes, self.level.duration)

    @property
    def busy(self) -> bool:
        """Whether `simulation` would have to wait for a tick."""
        return self._ticker.busy

    @property
    def _beside(self) -> bool:
        return self.people >= LARGE and threads() > 1

    def rest(self) -> None:
        """Begin no more ticks until the next `advance`."""
        self._ticker.until = 0.0

    def advance(self, elapsed: float) -> None:
        ticker = self._ticker
        if self.paused or self.ended:
            self.rest()
            self._stand_still()
            self._paced = self.now.tick
            return
        self._clock = max(self._clock, self.now.tick - LEAD)
        self._clock += min(elapsed, 0.25) * self.speed * TICKS_PER_SECOND if elapsed > 0 else 0
        ticker.stop_at, beside = self.stop_at, self._beside
        if not beside:
            ticker.until = self._clock + 1e-6
            ticker.catch_up(time.perf_counter() + STEPPING)
        self.collect()
        # What could not be done in time is let go of, so a slow run is slow and not stuck.
        self._clock = min(self._clock, self.now.tick + (OWED if beside else 2))
        if beside:
            ticker.until = self._clock + LEAD
            ticker.start()
        achieved = (self.now.tick - self._paced) * DT / max(elapsed, 1e-6)
        self.pace, self._paced = (
            self.pace + (achieved - self.pace) * min(elapsed, 1.0),
            self.now.tick,
        )

    def single_step(self) -> None:
        self.paused = True
        if self._beside:
            self.rest()
            self._ticker.nudge()
        elif not self.simulation.finished:
            self._step()

    def send(self, do: str, **keys: Any) -> None:
        if self.time >= self.level.duration or (self.ended and do != "add"):
            self.notices.append("This run has ended. Drag the timeline back, and act there.")
        elif self.paused and self._beside:
            self.rest()
            self._ticker.nudge((do, keys))
        elif self.busy and not self.paused:
            self._ticker.sent.append((do, keys))
        else:
            _ = self.simulation
            if self._ticker.send(do, keys) and self.paused:
                self._step()  # or nothing would show until play went on
            self.collect()

    def post(self, do: str, **keys: Any) -> None:
        """Send it before the next tick, whenever that comes."""
        self._ticker.sent.append((do, keys))

    def scene(self) -> Scene:
        world, last = self._ticker.simulation.world, self.now
        at = last.tick if self.paused or last.ended else min(self._clock - 1, last.tick)
        n = next(n for n, moment in enumerate(self._moments) if moment.tick >= at)
        before, after = self._moments[max(n - 1, 0)], self._moments[n]
        share = 1 - (after.tick - at) if n else 1.0
        return Scene(
            world.building,
            after.gates,
            world.exits,
            self._own_layout(after.layout),
            world.crowds,
            world.signs,
            world.choices,
            world.own_behaviours,
            world.disputed[: after.frame.belief.shape[1] // 2],
            blend(before.frame, after.frame, share),
            self.marks,
            max(after.tick - 1 + share, 0) / TICKS_PER_SECOND,
            after.grid,
        )

    def built(self) -> tuple[list[Gate], Layout]:
        """As of the latest tick, for drawing the past."""
        self.collect()
        return self.now.gates, self._own_layout(self.now.layout)

    def _own_layout(self, layout: Layout) -> Layout:
        """Drawing a route works out fields, which must not be those that a tick is using."""
        if self._drawn is None or self._drawn.walls is not layout.walls:
            fields = empty_fields(0, len(layout.solid), len(layout.waypoints.floor))
            self._drawn = replace(layout, fields=fields, slots={})
        self._drawn = replace(layout, fields=self._drawn.fields, slots=self._drawn.slots)
        return self._drawn

    def upcoming(self) -> list[Mark]:
        return [] if self.level.table.drill is not None else self.now.upcoming  # its surprises

    def flush(self) -> None:
        """Bring the replay up to the present."""
        self._ticker.settle()
        self._ticker.flush()
        self.collect()

    def close(self) -> None:
        self._ticker.close()
        self.collect()
        if self._beside:
            self._ticker.simulation.physics.space.discard()

    def _step(self) -> None:
        self._ticker.step()
        self._stand_still()
        self._clock = float(self.now.tick)

    def _stand_still(self) -> None:
        """The latest tick is on show, and play must not go on from an earlier one."""
        self.collect()
        self._moments = deque([self.now], KEPT)

    def collect(self) -> None:
        """Take in the ticks that have been made."""
        ticker = self._ticker
        while ticker.made:
            self._moments.append(moment := ticker.made.popleft())
            self.marks += moment.marks
            self._lent = False
            if moment.tick % FRAME_TICKS == 0 or moment.ended:
                self.times.append(moment.tick / TICKS_PER_SECOND)
                self.out.append(int(np.count_nonzero(moment.frame.outcome == int(Outcome.ESCAPED))))
        while ticker.notices:
            self.notices.append(ticker.notices.popleft())
