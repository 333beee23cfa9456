"""Stepping a live run for the window: between frames, or on a thread for a large crowd."""

import math
import sys
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from copy import copy
from typing import Any, NamedTuple

from components.building.alarms import Sounder
from components.clock import tick_at
from components.entities import EntitySnapshot
from components.resources.air import Grid
from components.resources.frame import Frame
from components.resources.layout import Layout
from components.resources.tick_events import Mark, TickEvents
from evacgame.api import Simulation
from evacgame.simulation.frame_capture import frame_of
from evacgame.ui.widgets.frame_priority import FRAME_PRIORITY
from levels.errors import InputError

# s for which one thread may keep the other waiting for the interpreter. Windows waits in whole
# milliseconds, and would round a shorter time down to none at all.
SWITCH_INTERVAL = 0.001 if sys.platform == "win32" else 0.0003
DEFAULT_SWITCH_INTERVAL = sys.getswitchinterval()


class TickSnapshot(NamedTuple):
    """A copy of all that the window reads of a tick, so that the next tick can run meanwhile."""

    tick: int
    frame: Frame
    layout: Layout
    entities: EntitySnapshot
    grid: Grid | None
    ended: bool
    upcoming: list[Mark]
    actions: int  # how many actions the player has taken
    marks: list[Mark]  # the marks that this tick made


class SimulationStepper:
    """Steps a simulation, on the caller's thread or its own, and takes a snapshot of each tick."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation
        self.target_tick = 0.0  # the stepper may run up to this tick
        self.stop_at: int | None = None
        self.outbox: deque[tuple[str, dict[str, Any]]] = deque()
        self.snapshots: deque[TickSnapshot] = deque()
        self.notices: deque[str] = deque()
        self._thread = ThreadPoolExecutor(1, "evacgame-ticks")
        self._futures: deque[Future[None]] = deque()
        simulation.system_hook = FRAME_PRIORITY.wait_for_late_frame

    @property
    def busy(self) -> bool:
        """Whether the stepping thread has work under way."""
        return bool(self._futures) and not self._futures[-1].done()

    def start(self) -> None:
        """Start stepping towards `target_tick` on the thread, unless the thread is busy."""
        if not self.busy:
            self._submit(self.step_to_target)

    def step_on_thread(self, command: tuple[str, dict[str, Any]] | None = None) -> None:
        """Run one more tick on the thread. With a command, do so only if it is accepted."""

        def work() -> None:
            self._send_outbox()
            if self.send(*command) if command else not self.simulation.finished:
                self.step()

        self._submit(work)

    def _submit(self, work: Callable[[], None]) -> None:
        if not self.busy:
            self._join()
        sys.setswitchinterval(SWITCH_INTERVAL)
        self._futures.append(self._thread.submit(work))

    def wait_until_idle(self) -> None:
        """Wait for the tick under way. The caller may then use the simulation, until `start`."""
        self.target_tick = 0.0
        self._join()
        self._send_outbox()

    def _join(self) -> None:
        if self.busy:
            FRAME_PRIORITY.release_ticks()
        while self._futures:
            self._futures.popleft().result()
        sys.setswitchinterval(DEFAULT_SWITCH_INTERVAL)

    def step_to_target(self, deadline: float = math.inf) -> None:
        """Step until `target_tick` or `stop_at`, or until `time.perf_counter` passes a deadline."""
        simulation = self.simulation
        while simulation.tick + 1 <= self.target_tick and simulation.tick != self.stop_at:
            self._send_outbox()
            if simulation.finished:
                break
            self.step()
            if time.perf_counter() > deadline:
                break

    def _send_outbox(self) -> None:
        while self.outbox:
            self.send(*self.outbox.popleft())

    def send(self, do: str, keys: dict[str, Any]) -> bool:
        """Send a command, and return whether it was accepted. A refusal becomes a notice."""
        try:
            self.simulation.send(do, **keys)
        except InputError as error:
            self.notices.append(str(error).split(": ", 2)[-1])
            return False
        return True

    def step(self) -> None:
        simulation, commands = self.simulation, self.simulation.commands
        try:
            simulation.step()
        except OSError as error:  # The tick is complete, and only its recording has failed.
            self.stop_recording(error)
        self.notices += commands.notices
        commands.notices.clear()
        snapshot = self.take_snapshot(simulation.world[TickEvents].marks)
        if snapshot.ended:
            self.flush(finish=True)
        self.snapshots.append(snapshot)

    def take_snapshot(self, marks: list[Mark]) -> TickSnapshot:
        simulation, world = self.simulation, self.simulation.world
        ringing = any(sounder.where is None for sounder in world.entities.all(Sounder))
        queued = (pending.command for pending in simulation.commands.pending[:50])
        pending = (event for event in queued if not (ringing and event.do == "alarm"))
        return TickSnapshot(
            world.tick,
            Frame._make(array.copy() for array in frame_of(world)),
            copy(world.layout),
            world.entities.snapshot(),
            world.air.grid if world.air else None,
            simulation.finished,
            [Mark(tick_at(e.at), e.do, 0, None, e.do.capitalize()) for e in pending],
            simulation.commands.actions,
            marks,
        )

    def flush(self, finish: bool = False) -> None:
        """Write what has been recorded to the replay's file. `finish` completes the file."""
        try:
            if (recorder := self.simulation.recorder) is not None:
                (recorder.finish if finish else recorder.flush)(self.simulation)
        except OSError as error:
            self.stop_recording(error)

    def stop_recording(self, error: Exception) -> None:
        """Give up recording after an error, and tell the player. The run goes on."""
        if self.simulation.recorder is not None:
            with suppress(OSError):
                self.simulation.recorder.abandon()
        self.simulation.recorder = None
        self.notices.append(f"This run is not being recorded: {error}")

    def close(self) -> None:
        try:
            self.wait_until_idle()
        finally:
            self._thread.shutdown()
            try:
                self.simulation.close()
            except OSError as error:
                self.stop_recording(error)
