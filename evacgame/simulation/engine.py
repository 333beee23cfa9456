"""The engine: a level's world and its systems, stepped one tick at a time."""

import copy
import math
import os
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from numbers import Real
from types import TracebackType
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from components import released_names
from components.arrays import NONE
from components.clock import TICKS_PER_SECOND, tick_at
from components.people.behaviour import BEHAVIOURS
from components.people.helping import HelpingRole
from components.people.injury import Harm, Injuries
from components.people.mind import Activity, Minds
from components.people.person import Outcome, Persons
from components.people.procedure import GoesBack
from components.people.tasks import Tasks
from components.resources.decision_log import DECISIONS_KEPT, DecisionLog
from components.resources.tick_events import TickEvents
from evacgame.simulation.commands.queue import Commands
from evacgame.simulation.people_arrays import people_of
from evacgame.simulation.schedule import built_in_phases, idle_systems
from evacgame.simulation.spawning.arrivals import Arrivals
from evacgame.simulation.spawning.world import build_world
from evacgame.simulation.state.checkpoint import restore_state, save_state
from evacgame.simulation.state.hashing import hash_of
from levels import limits
from levels.errors import InputError, quote, unknown_name_message
from levels.loading.behaviour_checks import check_behaviour_names, tables_with_behaviours
from levels.loading.level import Level, as_input_error, load_level, to_plain_data
from levels.loading.source import Source
from levels.schema.events import AddEvent
from systems.core.garbage_collection import collect_young_objects, fewer_collections
from systems.core.kernels import kernel
from systems.core.system import System
from systems.decision.behaviours.custom_behaviours import CustomBehaviour
from systems.decision.decision_system import Decision
from systems.movement.steering.custom_steering import CustomSteering, SteeringRule
from systems.physics.dynamics import PhysicsState

MAX_SEED = 2**63 - 1
DEFAULT_AFTER = "decision"  # the system that a user's own follows, unless they name another

SystemHook = Callable[[System], AbstractContextManager[object]]


class AddedSystem(NamedTuple):
    """When a user's own system was added to a run, and which system it follows in each tick."""

    name: str  # the name of its class
    after: str = DEFAULT_AFTER
    tick: int = 0


class Engine:
    """One run. The same level, seed and commands always give the same run.

    `level` is a `Level`, or anything that `load_level` takes. `Simulation` adds recording to this.
    """

    @fewer_collections()
    def __init__(
        self,
        level: Level | str | os.PathLike[str] | Mapping[str, Any],
        seed: int = 1,
        *,
        behaviours: Mapping[str, CustomBehaviour] | None = None,
    ) -> None:
        if not isinstance(seed, int | np.integer) or not 0 <= seed <= MAX_SEED:
            raise InputError(f"the seed must be a whole number from 0 to 2^63 - 1: {quote(seed)}")
        self.level = level if isinstance(level, Level) else load_level(level)
        self.seed, custom = int(seed), _check_behaviours(behaviours or {})
        with as_input_error(self.level.source):
            for naming in tables_with_behaviours(self.level.table):
                check_behaviour_names(naming, custom)
        self.behaviours = custom
        self.world = build_world(self.level, self.seed, [*custom])
        self.commands = Commands(self.level, self.seed, [*custom])
        self._arrivals = Arrivals(self.level.streams, self.seed)
        phases = built_in_phases(self.level, self.commands, self._arrivals, [*custom.values()])
        self._built_in = [system for phase in phases.values() for system in phase]
        self.systems = [*self._built_in]
        self.added_systems: list[AddedSystem] = []
        needed = (kind for system in self._built_in for kind in system.runs_only_with)
        self._idle_query = ("idle systems", *needed)
        self._idle: set[type[System]] = set()
        self._idle_as_of = NONE  # the entities' count of changes when `_idle` was found
        # If there is a hook, each system runs inside the context that the hook returns for it.
        self.system_hook: SystemHook | None = None
        self.is_mid_tick = False  # It stays true if a system raises an error.
        self.physics = self.world[PhysicsState]
        self.physics.may_begin_early = not custom  # A user's code might move someone meanwhile.
        self.activate()
        collect_young_objects()

    @property
    def tick(self) -> int:
        return self.world.tick

    @property
    def time(self) -> float:
        """Return the simulated seconds since the start."""
        return self.world.time

    @property
    def finished(self) -> bool:
        """Return whether time is up, or nobody has anywhere left to go and nobody is due."""
        duration, people = self.level.duration, self.world.people
        if self.tick >= tick_at(duration):
            return True
        if _is_anyone_still_evacuating(people.persons, people.minds, people.injuries):
            return False
        queued = (pending.command for pending in self.commands.pending)
        expected = any(isinstance(event, AddEvent) and event.at < duration for event in queued)
        if expected or self._arrivals.next_at(self.world, bool(self.commands.pending)) < duration:
            return False
        rows = people.inside()
        has_plans = [*self.world.people_with(GoesBack), *self.world.people_with(Tasks)]
        if (people.persons.outcome[[*self.world.people_with(Tasks)]] == int(Outcome.ESCAPED)).any():
            return False  # They have yet to make their report.
        if self.commands.pending:  # An all clear would bring visitors back in.
            has_plans += rows[people.visits.itinerary[rows] != NONE].tolist()
        waits = people.minds.activity[rows] == int(Activity.ASSEMBLED)
        rows = rows[~waits | np.isin(rows, has_plans)] if waits.any() else rows
        if len(rows) and self.world.air is not None:  # The smoke may yet reach them.
            return False
        if not self.commands.pending:
            rows = rows[people.minds.activity[rows] != int(Activity.SHELTERING)]
        # Someone severely injured may yet die of a load, but not once nobody is left to press.
        return (
            bool((people.injuries.harm[rows] == int(Harm.SEVERE)).all())
            and not (
                people.helping.role[rows] == int(HelpingRole.HELPED)
            ).any()  # A helper holds them.
            and not (people.bodies.load[rows] > self.world.parameters.injury.tolerable_load).any()
        )

    def step(self, ticks: int = 1) -> None:
        """Advance by ticks of 0.05 s."""
        if not isinstance(ticks, (int, np.integer)) or ticks < 0:
            raise InputError(f"ticks must be a whole number, 0 or more, not {quote(ticks)}")
        self.activate()
        for _ in range(ticks):
            self._run_tick()

    def run(self, until: float | None = None) -> None:
        """Step until the run has finished, or `until` seconds from its start."""
        if until is not None and not (isinstance(until, Real) and math.isfinite(until)):
            raise InputError(f"until must be a number of seconds, not {quote(until)}")
        while not self.finished and (until is None or self.tick < tick_at(until)):
            self.step()

    def send(self, do: str, *, at: float | None = None, **keys: Any) -> None:
        """Send a command, with the same settings as a level's timed event.

        It acts on the next tick, or at the time `at`.
        """
        # A user's system may send a command, after this tick's have been carried out.
        tick = self.tick + self.is_mid_tick
        if at is None or (self.is_mid_tick and at == self.time):
            at = tick / TICKS_PER_SECOND
        keys = to_plain_data({"at": at, "do": do, **keys})
        folder = self.level.source.folder
        self.commands.send(keys, Source(f"command {quote(do)}", keys, folder), tick)

    def add_system(self, system: System, *, after: str = DEFAULT_AFTER) -> None:
        """Run a system of your own on every tick, straight after the one named."""
        if not isinstance(system, System):
            raise InputError(f"expected an instance of a System subclass, not {quote(system)}")
        position = self._position_of(after) + 1
        if any(type(existing) is type(system) for existing in self.systems):
            raise InputError(f"a {type(system).__name__} system has been added already")
        self.activate()
        self.systems.insert(position, system)
        self.added_systems.append(AddedSystem(type(system).__name__, after, self.tick))
        self.physics.may_begin_early = False

    def steer_with(self, rule: SteeringRule) -> None:
        """Have a function of your own give the velocity that each walker wants, from now on."""
        if not callable(rule):
            raise InputError(f"a steering rule is a function, not {quote(rule)}")
        self.add_system(CustomSteering(rule), after="steering")

    def fork(self) -> Self:
        """Return a copy of this run, which goes on separately and is not being recorded."""
        if self.is_mid_tick:
            raise InputError("a run can be forked only between two steps")
        self.activate()
        saved, twin = (
            save_state(self.world),
            type(self)(self.level, self.seed, behaviours=self.behaviours),
        )
        restore_state(twin.world, self.level, saved)
        twin.commands.skip_to(self.tick, self.commands.sent)
        for sent in self.commands.sent:
            if sent.tick >= self.tick:
                twin.commands.resend(sent)
        history = self.world[DecisionLog].history
        twin.world[DecisionLog].history = history.first(history.count, DECISIONS_KEPT)
        # A user's system that refers to this run is to refer to the copy.
        shared: dict[int, Any] = {
            id(self): twin,
            id(self.world): twin.world,
            id(self.level): self.level,
        }
        for system, copied in zip(self._built_in, twin._built_in, strict=True):
            shared[id(system)] = copied
            if isinstance(system, Decision) and isinstance(copied, Decision):
                copied.copy_memories_from(system)
        twin.systems, twin.added_systems = (
            copy.deepcopy(self.systems, shared),
            [*self.added_systems],
        )
        twin.physics.may_begin_early = self.physics.may_begin_early
        return twin

    def people(self) -> dict[str, NDArray[Any]]:
        """Return a copy of everyone's state, with an array for each quantity and a row a person."""
        return people_of(self.world)

    def state_hash(self) -> str:
        """Return a digest of the whole state. Runs with the same hash are in the same state."""
        return hash_of(self.world)

    def activate(self) -> None:
        """Make this run's entities the ones that esper's functions see. `step` does it too."""
        self.world.entities.activate()

    def close(self) -> None:
        """Free the entities. People and the summary can still be read."""
        self.world.entities.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self.close()

    def _run_tick(self) -> None:
        world, entities, hook = self.world, self.world.entities, self.system_hook
        world.add(TickEvents())
        self.is_mid_tick = True
        try:
            for system in self.systems:
                if self._idle_as_of != entities.changes:
                    self._idle_as_of = entities.changes
                    self._idle = entities.cached(
                        self._idle_query, idle_systems, self._built_in, entities
                    )
                if type(system) in self._idle:
                    continue
                if hook is None:
                    system.process(world)
                else:
                    with hook(system):
                        system.process(world)
        finally:  # If a system fails, pymunk's thread must not be left waiting for forces.
            self.physics.space.background_step.finish()
        world.tick, self.is_mid_tick = world.tick + 1, False

    def _position_of(self, name: str) -> int:
        """Return a system's place in the schedule. Its name may be given without its hyphens."""
        names = [system.name for system in self.systems]
        if isinstance(name, str):
            wanted = released_names.SYSTEMS.get(name, name).replace("-", "")
            found = [n for n, known in enumerate(names) if known.replace("-", "") == wanted]
            # A user's system may have the name that a built-in one was given in a later version.
            custom = [n for n in found if self.systems[n] not in self._built_in]
            if found:
                return found[0] if name in released_names.SYSTEMS else (custom or found)[0]
        raise InputError(unknown_name_message("system", name, names))


@kernel
def _is_anyone_still_evacuating(persons: Persons, minds: Minds, injuries: Injuries) -> bool:
    """Return whether anyone who can walk is inside, and neither sheltered nor assembled."""
    for i, activity in enumerate(minds.activity):
        is_safe = activity == Activity.ASSEMBLED or activity == Activity.SHELTERING
        if persons.outcome[i] == Outcome.INSIDE and injuries.harm[i] != Harm.SEVERE and not is_safe:
            return True
    return False


def _check_behaviours(behaviours: Mapping[str, CustomBehaviour]) -> Mapping[str, CustomBehaviour]:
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
            raise InputError(f"behaviour {quote(name)}: expected a short name, and a function")
        if name in BEHAVIOURS:
            raise InputError(f"there is a behaviour {name!r} already: choose another name")
    return behaviours
