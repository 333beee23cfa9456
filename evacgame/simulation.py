"""A run of a level: the world, its systems, and the calls that drive it."""

import itertools
import math
import os
import weakref
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import esper
import numpy as np
from numpy.typing import NDArray

from components.aid import Role
from components.behaviour import BEHAVIOURS
from components.injury import Harm
from evacgame.commands import Commands, tick_at
from evacgame.populating.arrivals import Arrivals
from evacgame.populating.world import populated
from evacgame.replay.frames import frame_of
from evacgame.replay.recorder import Recorder, begin
from evacgame.replay.tape import Tape
from evacgame.schedule import schedule
from evacgame.state import hash_of, people_of
from evacgame.summary import summary_of
from levels import limits
from levels.behaviours import check_named, namings
from levels.errors import InputError, quoted, unknown
from levels.level import Level, load_level, plain, reporting
from levels.schema.events import AddEvent
from levels.source import Source
from systems.base import System
from systems.decision.own import OwnBehaviour
from systems.physics import Physics

MOST_SEED = 2**63 - 1
_NAMES = (f"evacgame-{n}" for n in itertools.count())


class Simulation:
    """One run. The same level, seed and commands always give the same run.

    `level` is a `Level`, or anything that `load_level` takes.
    """

    def __init__(
        self,
        level: Level | str | os.PathLike[str] | Mapping[str, Any],
        seed: int = 1,
        *,
        behaviours: Mapping[str, OwnBehaviour] | None = None,
    ) -> None:
        if not isinstance(seed, int | np.integer) or not 0 <= seed <= MOST_SEED:
            raise InputError(f"the seed must be a whole number from 0 to 2^63 - 1: {quoted(seed)}")
        self.level = level if isinstance(level, Level) else load_level(level)
        self.seed, own = int(seed), _checked(behaviours or {})
        with reporting(self.level.source):
            for naming in namings(self.level.table):
                check_named(naming, own)
        self._name = next(_NAMES)
        self._release = weakref.finalize(self, _delete_world, self._name)
        esper.switch_world(self._name)
        self.world = populated(self.level, self.seed, [*own])
        self.commands = Commands(self.level, self.seed, [*own])
        self._arrivals = Arrivals(self.world, self.level.streams, self.seed)
        self.systems = schedule(
            self.world, self.commands, self._arrivals, self.level, [*own.values()]
        )
        self.physics = next(system for system in self.systems if isinstance(system, Physics))
        self._added: list[str] = []
        self._register()
        self.recorder: Recorder | None = None

    @property
    def tick(self) -> int:
        return self.world.tick

    @property
    def time(self) -> float:
        """Simulated seconds since the start."""
        return self.world.time

    @property
    def finished(self) -> bool:
        """Whether the level's time is up, or nobody is left who can move and nobody more is due."""
        if self.tick >= tick_at(self.level.duration):
            return True
        due = (event for event in self.commands.pending if isinstance(event, AddEvent))
        expected = any(event.at < self.level.duration for event in due)
        if expected or self._arrivals.next_at() < self.level.duration:
            return False
        people = self.world.people
        rows = people.inside()
        if len(rows) and self.world.air is not None:  # the smoke may yet come to them
            return False
        # Someone severely injured may yet die of a load, but not once nobody is left to press.
        return (
            bool((people.injuries.harm[rows] == int(Harm.SEVERE)).all())
            and not (people.aids.role[rows] == int(Role.HELPED)).any()  # yet to be let go of
            and not (people.bodies.load[rows] > self.world.parameters.injury.tolerable).any()
        )

    def record(self, path: str | os.PathLike[str]) -> None:
        """Write a replay to a new file as the run goes. `close`, or `with`, finishes it."""
        if self.tick or self.recorder is not None:
            raise InputError("a run is recorded once, from before its first step")
        tape = begin(Path(path), self.level, self.seed)
        self.recorder = Recorder(tape, 0, self.level, self.commands, self.systems, self._added)
        self.recorder.record(self.world)

    def record_branch(self, tape: Tape, branch: int) -> None:
        """Go on recording a run that has been taken over. `take_over` calls this."""
        self.recorder = Recorder(tape, branch, self.level, self.commands, self.systems, self._added)
        self.recorder.carry_on(self.world)

    def step(self, ticks: int = 1) -> None:
        """Advance by ticks of 0.05 s."""
        if not isinstance(ticks, int | np.integer) or ticks < 0:
            raise InputError(f"ticks must be a whole number, 0 or more, not {quoted(ticks)}")
        self.activate()
        for _ in range(ticks):
            try:
                esper.process(self.world)
            finally:
                self.physics.abandon()
            self.world.tick += 1
            if self.recorder is not None:
                self.recorder.record(self.world)

    def run(self, until: float | None = None) -> None:
        """Step until the run has finished, or `until` seconds from its start."""
        if until is not None and not (isinstance(until, Real) and math.isfinite(until)):
            raise InputError(f"until must be a number of seconds, not {quoted(until)}")
        while not self.finished and (until is None or self.tick < tick_at(until)):
            self.step()

    def send(self, do: str, *, at: float | None = None, **keys: Any) -> None:
        """Send a command, with the keys of a level's event. It acts on the next tick, or `at`."""
        keys = plain({"at": self.time if at is None else at, "do": do, **keys})
        folder = self.level.source.folder
        self.commands.send(keys, Source(f"command {quoted(do)}", keys, folder), self.tick)

    def add_system(self, system: System, *, after: str = "decision") -> None:
        """Run a system of your own on every tick, straight after the one named."""
        if not isinstance(system, System):
            raise InputError(f"expected an instance of a System subclass, not {quoted(system)}")
        names = [existing.name for existing in self.systems]
        if after not in names:
            raise InputError(unknown("system", after, names))
        if any(type(existing) is type(system) for existing in self.systems):
            raise InputError(f"a {type(system).__name__} system has been added already")
        self.activate()
        for existing in self.systems:
            esper.remove_processor(type(existing))
        self.systems.insert(names.index(after) + 1, system)
        self._register()
        self._added.append(type(system).__name__)
        self.physics.may_begin_early = False

    def people(self) -> dict[str, NDArray[Any]]:
        """A copy of everyone's state, with one array for each quantity and one row a person."""
        return people_of(self.world)

    def summary(self) -> dict[str, Any]:
        """The contents of summary.json, but for `wall_seconds`."""
        frame, crowds = frame_of(self.world), self.world.crowds
        return summary_of(self.level, frame, crowds, self.time, self.seed, self.state_hash())

    def state_hash(self) -> str:
        """A digest of every column of every person, and of the doors, exits and air."""
        return hash_of(self.world)

    def activate(self) -> None:
        """Make this run's entities the ones that esper's functions see. `step` does it too."""
        if not self._release.alive:
            raise RuntimeError("this simulation has been closed")
        if esper.current_world != self._name:
            esper.switch_world(self._name)

    def close(self) -> None:
        """Finish the replay and free the entities. People and the summary can still be read."""
        if self.recorder is not None:
            recorder, self.recorder = self.recorder, None
            recorder.close(self.world)
        self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        if kind is KeyboardInterrupt and self.recorder is not None:
            self.recorder.abandon()
            self.recorder = None
        self.close()

    def _register(self) -> None:
        for position, system in enumerate(self.systems):
            esper.add_processor(system, priority=-position)


def _checked(behaviours: Mapping[str, OwnBehaviour]) -> Mapping[str, OwnBehaviour]:
    if not isinstance(behaviours, Mapping) or len(behaviours) > limits.BEHAVIOURS:
        raise InputError(
            f"behaviours are a dictionary of up to {limits.BEHAVIOURS} functions by name"
        )
    for name, function in behaviours.items():
        if not (
            isinstance(name, str)
            and 0 < len(name) <= 80
            and name.isprintable()
            and callable(function)
        ):
            raise InputError(f"behaviour {quoted(name)}: expected a short name, and a function")
        if name in BEHAVIOURS:
            raise InputError(f"there is a behaviour {name!r} already: choose another name")
    return behaviours


def _delete_world(name: str) -> None:
    if esper.current_world == name:
        esper.switch_world("default")
    esper.delete_world(name)
