"""Stepping a live run for the window: between frames, or for a large crowd beside them."""

import math
import sys
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from copy import copy
from typing import Any, NamedTuple

from components.air import Grid
from components.building import Gate
from components.frame import Frame, Mark
from components.layout import Layout
from evacgame.commands import tick_at
from evacgame.replay.frames import frame_of
from evacgame.replay.recorder import unbidden
from evacgame.simulation import Simulation
from evacgame.window.precedence import PRECEDENCE
from levels.errors import InputError

TURNS = 0.0003  # s for which one thread may keep the other waiting for the interpreter


class Moment(NamedTuple):
    """All that the window reads of a tick, so that the next can be under way meanwhile."""

    tick: int
    frame: Frame
    layout: Layout
    gates: list[Gate]
    grid: Grid | None
    ended: bool
    upcoming: list[Mark]
    actions: int  # that the player has taken
    marks: list[Mark]  # of this tick alone


class Ticker:
    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation
        self.until = 0.0  # the tick that it may step to
        self.stop_at: int | None = None
        self.sent: deque[tuple[str, dict[str, Any]]] = deque()
        self.made: deque[Moment] = deque()
        self.notices: deque[str] = deque()
        self._thread = ThreadPoolExecutor(1, "evacgame-ticks")
        self._work: deque[Future[None]] = deque()
        for system in simulation.systems:
            vars(system)["process"] = PRECEDENCE.after_late_frames(system.process)

    @property
    def busy(self) -> bool:
        return bool(self._work) and not self._work[-1].done()

    def start(self) -> None:
        if not self.busy:
            self._submit(self.catch_up)

    def nudge(self, sending: tuple[str, dict[str, Any]] | None = None) -> None:
        """Make one more tick on the thread; with a command, only if that is taken."""

        def work() -> None:
            self._pass_on()
            if self.send(*sending) if sending else not self.simulation.finished:
                self.step()

        self._submit(work)

    def _submit(self, work: Callable[[], None]) -> None:
        if not self.busy:
            self._join()
        sys.setswitchinterval(TURNS)
        self._work.append(self._thread.submit(work))

    def settle(self) -> None:
        """Wait for the tick under way. The simulation is then the caller's, until `start`."""
        self.until = 0.0
        self._join()
        self._pass_on()

    def _join(self) -> None:
        if self.busy:
            PRECEDENCE.waive()
        while self._work:
            self._work.popleft().result()

    def catch_up(self, deadline: float = math.inf) -> None:
        simulation = self.simulation
        while simulation.tick + 1 <= self.until and simulation.tick != self.stop_at:
            self._pass_on()
            if simulation.finished:
                break
            self.step()
            if time.perf_counter() > deadline:
                break

    def _pass_on(self) -> None:
        while self.sent:
            self.send(*self.sent.popleft())

    def send(self, do: str, keys: dict[str, Any]) -> bool:
        try:
            self.simulation.send(do, **keys)
        except InputError as error:
            self.notices.append(str(error).split(": ", 2)[-1])
            return False
        return True

    def step(self) -> None:
        simulation, commands = self.simulation, self.simulation.commands
        done = len(commands.marks)
        try:
            simulation.step()
        except OSError as error:  # the tick is whole: only recording it has failed
            self.stop_recording(error)
        self.notices += commands.notices
        commands.notices.clear()
        moment = self.moment(commands.marks[done:] + unbidden(simulation.world))
        if moment.ended:
            self.flush(finish=True)
        self.made.append(moment)

    def moment(self, marks: list[Mark]) -> Moment:
        simulation, world = self.simulation, self.simulation.world
        ringing = any(alarm.where is None for alarm in world.alarms)
        pending = (e for e in simulation.commands.pending[:50] if not (ringing and e.do == "alarm"))
        return Moment(
            world.tick,
            Frame._make(array.copy() for array in frame_of(world)),
            copy(world.layout),
            [*world.gates],
            world.air.grid if world.air else None,
            simulation.finished,
            [Mark(tick_at(e.at), e.do, 0, None, e.do.capitalize()) for e in pending],
            simulation.commands.actions,
            marks,
        )

    def flush(self, finish: bool = False) -> None:
        try:
            if (recorder := self.simulation.recorder) is not None:
                (recorder.finish if finish else recorder.flush)(self.simulation.world)
        except OSError as error:
            self.stop_recording(error)

    def stop_recording(self, error: Exception) -> None:
        if self.simulation.recorder is not None:
            with suppress(OSError):
                self.simulation.recorder.abandon()
        self.simulation.recorder = None
        self.notices.append(f"This run is not being recorded: {error}")

    def close(self) -> None:
        try:
            self.settle()
        finally:
            self._thread.shutdown()
            for system in self.simulation.systems:  # a cycle would outlast the run, once frozen
                vars(system).pop("process", None)
            try:
                self.simulation.close()
            except OSError as error:
                self.stop_recording(error)
