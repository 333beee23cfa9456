"""A live run in the window: keeping the simulation to the clock, and passing commands to it."""

import math
import time
from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from components.clock import DT, FRAME_TICKS, TICKS_PER_SECOND, tick_at
from components.entities import EntitySnapshot
from components.people.person import Outcome
from components.resources.contagion import DisputedExits
from components.resources.decision_log import DecisionLog
from components.resources.layout import Layout
from components.resources.names import Names
from components.resources.scene import Scene
from components.resources.tick_events import Mark
from evacgame.api import Simulation
from evacgame.common.jobs import Job
from evacgame.compiling import COMPILATION
from evacgame.compiling.parts import parts_to_run
from evacgame.replay.reader import Replay
from evacgame.ui.game.sources.playback_source import PlaybackSource, interpolate_frames
from evacgame.ui.game.sources.stepper import SimulationStepper, TickSnapshot
from levels.errors import InputError
from systems.core.threads import thread_count
from systems.spatial.routing.distance_fields import drop_fields

STEP_BUDGET = 0.02  # s of each frame that simulating may take, so that the window stays responsive
SKIP_BUDGET = 0.25  # s of simulating between two frames, while skipping ahead
LARGE_CROWD = 800  # people, from which number the ticks run on a thread of their own
THREAD_LEAD = 1.7  # ticks by which the stepping thread may run ahead of the clock
MAX_TICKS_BEHIND = 8  # how far the stepping thread may lag before the clock is held back
SNAPSHOTS_KEPT = 4  # the latest ticks, between which frames are interpolated


class LiveRun(PlaybackSource):
    """A playback source that steps a simulation in real time."""

    def __init__(
        self, simulation: Simulation, replay: Path | None, past: Replay | None = None
    ) -> None:
        """Wrap a simulation. A new run is recorded to the file `replay`.

        For a run that was resumed from a recording, `past` is that recording.
        """
        super().__init__()
        self._stepper = SimulationStepper(simulation)
        self.level = simulation.level
        self.seed = simulation.seed
        self.replay: Path | None = None
        self.marks = [mark for mark in past.marks if mark.tick < simulation.tick] if past else []
        self.stop_at: int | None = None  # the run does not play past this tick
        self._clock = float(simulation.tick)  # in ticks: where the run should be by now
        self._snapshots = deque([self._stepper.take_snapshot([])], SNAPSHOTS_KEPT)
        self._drawing_layout: Layout | None = None
        self._snapshot_is_stale, self._pace_tick = False, simulation.tick
        self.times, self.out = [0.0], [0]
        if past is not None:
            frames = past.index_at(simulation.time) + 1
            self.times, self.out = [tick * DT for tick in past.ticks[:frames]], past.out[:frames]
        if replay is not None:
            try:
                simulation.record(replay)
                self.replay = replay
            except (InputError, OSError) as error:
                self._stepper.stop_recording(error)
                self.collect_ticks()

    @property
    def simulation(self) -> Simulation:
        """The simulation, which is stopped until the next `advance`. Drawing reads `latest`."""
        self._stepper.wait_until_idle()
        self.collect_ticks()
        self._snapshot_is_stale = True
        return self._stepper.simulation

    @property
    def latest(self) -> TickSnapshot:
        """The snapshot of the latest tick."""
        if self._snapshot_is_stale:  # Whoever took `simulation` may have changed it.
            self._snapshots[-1], self._snapshot_is_stale = self._stepper.take_snapshot([]), False
        return self._snapshots[-1]

    @property
    def time(self) -> float:
        return self.latest.tick / TICKS_PER_SECOND

    @property
    def people(self) -> int:
        return len(self.latest.frame.outcome)

    @property
    def ended(self) -> bool:
        return self.latest.ended

    @property
    def span(self) -> float:
        if self.ended:
            return max(self.time, 1.0)
        minutes = 2 ** math.ceil(math.log2(max(self.time / 55, 1)))
        return min(60.0 * minutes, self.level.duration)

    @property
    def busy(self) -> bool:
        """Whether a tick is running on another thread, so that reading `simulation` would block."""
        return self._stepper.busy

    @property
    def _uses_thread(self) -> bool:
        """Whether ticks run on a thread: for a large crowd, or while numba is still compiling."""
        return (
            (self.people >= LARGE_CROWD and thread_count() > 1)
            or COMPILATION.may_stall
            or self.busy
        )

    def stop_stepping(self) -> None:
        """Start no more ticks until the next `advance`."""
        self._stepper.target_tick = 0.0

    def advance(self, elapsed: float) -> None:
        stepper = self._stepper
        if self.paused or self.ended:
            self.stop_stepping()
            self._hold_latest_tick()
            self._pace_tick = self.latest.tick
            return
        self._clock = max(self._clock, self.latest.tick - THREAD_LEAD)
        self._clock += min(elapsed, 0.25) * self.speed * TICKS_PER_SECOND if elapsed > 0 else 0
        stepper.stop_at, threaded = self.stop_at, self._uses_thread
        if not threaded:
            stepper.target_tick = self._clock + 1e-6
            stepper.step_to_target(time.perf_counter() + STEP_BUDGET)
        self.collect_ticks()
        # Time that the run could not keep up with is dropped, so a slow run is slow but not stuck.
        self._clock = min(self._clock, self.latest.tick + (MAX_TICKS_BEHIND if threaded else 2))
        if threaded:
            stepper.target_tick = self._clock + THREAD_LEAD
            stepper.start()
        achieved = (self.latest.tick - self._pace_tick) * DT / max(elapsed, 1e-6)
        self.pace = self.pace + (achieved - self.pace) * min(elapsed, 1.0)
        self._pace_tick = self.latest.tick

    def skip_to(self, seconds: float) -> Job[None]:
        """Return a job that runs on to a time without drawing. It stops at a drill's question."""
        simulation, stepper = self.simulation, self._stepper
        first, last = simulation.tick, min(tick_at(seconds), self.stop_at or math.inf)
        while simulation.tick < last and not simulation.finished:
            stepper.target_tick, stepper.stop_at = last, self.stop_at
            stepper.step_to_target(time.perf_counter() + SKIP_BUDGET)
            self.stop_stepping()
            self._hold_latest_tick()
            self._clock = float(self.latest.tick)
            self._pace_tick = self.latest.tick
            yield (simulation.tick - first) / (last - first)

    def single_step(self) -> None:
        self.paused = True
        if self._uses_thread:
            self.stop_stepping()
            self._stepper.step_on_thread()
        elif not self.simulation.finished:
            self._step()

    def send(self, do: str, **keys: Any) -> None:
        """Send a command. A paused run takes one tick, so that the command's effect is seen."""
        if COMPILATION.compiling:
            COMPILATION.ask_for(parts_to_run(self.level, [do]))
        if self.time >= self.level.duration or (self.ended and do != "add"):
            self.notices.append("This run has ended. Drag the timeline back, and act there.")
        elif self.paused and self._uses_thread:
            self.stop_stepping()
            self._stepper.step_on_thread((do, keys))
        elif self.busy and not self.paused:
            self._stepper.outbox.append((do, keys))
        else:
            _ = self.simulation
            if self._stepper.send(do, keys) and self.paused:
                self._step()  # Otherwise nothing would show until play went on.
            self.collect_ticks()

    def post(self, do: str, **keys: Any) -> None:
        """Queue a command to be sent before the next tick, whenever that comes."""
        self._stepper.outbox.append((do, keys))

    def scene(self) -> Scene:
        world, last = self._stepper.simulation.world, self.latest
        at = last.tick if self.paused or last.ended else min(self._clock - 1, last.tick)
        n = next(n for n, snapshot in enumerate(self._snapshots) if snapshot.tick >= at)
        before, after = self._snapshots[max(n - 1, 0)], self._snapshots[n]
        share = 1 - (after.tick - at) if n else 1.0
        return Scene(
            world.building,
            after.entities,
            self._layout_for_drawing(after.layout),
            world[Names].crowds,
            world[DecisionLog].history,
            world[Names].custom_behaviours,
            world[DisputedExits].exits[: after.frame.belief.shape[1] // 2],
            interpolate_frames(before.frame, after.frame, share),
            self.marks,
            max(after.tick - 1 + share, 0) / TICKS_PER_SECOND,
            after.grid,
            world[Names].profiles,
        )

    def entities_and_layout(self) -> tuple[EntitySnapshot, Layout]:
        """Return the latest tick's entities and wall and route data, for drawing the past."""
        self.collect_ticks()
        return self.latest.entities, self._layout_for_drawing(self.latest.layout)

    def _layout_for_drawing(self, layout: Layout) -> Layout:
        """Return a copy of the wall and route data with its own cache of distances to goals.

        Drawing a route fills that cache, which must not be the one that a tick is using.
        """
        if self._drawing_layout is None or self._drawing_layout.walls is not layout.walls:
            self._drawing_layout = drop_fields(replace(layout))
        self._drawing_layout = replace(layout, field_cache=self._drawing_layout.field_cache)
        return self._drawing_layout

    def upcoming(self) -> list[Mark]:
        return [] if self.level.table.drill is not None else self.latest.upcoming  # no spoilers

    def flush(self) -> None:
        """Write the replay's file up to the latest tick."""
        self._stepper.wait_until_idle()
        self._stepper.flush()
        self.collect_ticks()

    def close(self) -> None:
        self._stepper.close()
        self.collect_ticks()
        if self.people >= LARGE_CROWD and thread_count() > 1:
            self._stepper.simulation.physics.space.discard()

    def _step(self) -> None:
        self._stepper.step()
        self._hold_latest_tick()
        self._clock = float(self.latest.tick)

    def _hold_latest_tick(self) -> None:
        """Keep only the latest snapshot, so that play cannot resume from an earlier one."""
        self.collect_ticks()
        self._snapshots = deque([self.latest], SNAPSHOTS_KEPT)

    def collect_ticks(self) -> None:
        """Take in the snapshots and notices from the ticks that have run since the last call."""
        stepper = self._stepper
        while stepper.snapshots:
            self._snapshots.append(snapshot := stepper.snapshots.popleft())
            self.marks += snapshot.marks
            self._snapshot_is_stale = False
            if snapshot.tick % FRAME_TICKS == 0 or snapshot.ended:
                self.times.append(snapshot.tick / TICKS_PER_SECOND)
                self.out.append(
                    int(np.count_nonzero(snapshot.frame.outcome == int(Outcome.ESCAPED)))
                )
        while stepper.notices:
            self.notices.append(stepper.notices.popleft())
