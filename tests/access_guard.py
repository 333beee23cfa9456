"""A hook that holds each system to what it declares that it reads and writes."""

from contextlib import contextmanager

import numpy as np

from components.entities import EntityStore
from components.people.person import Persons
from components.people.tables import TABLES, People
from components.registry import ExternalState
from components.world import World
from evacgame.simulation.state.encoding import encode
from evacgame.simulation.state.inventory import component_types, resource_state
from systems.core.kernels import tables

# The table that each column belongs to, and its name there.
COLUMNS = {getattr(t, name): (t, name) for t in TABLES.values() for name in t._fields}


def spelled(item):
    if item in COLUMNS:
        return f"{COLUMNS[item][0].__name__}.{COLUMNS[item][1]}"
    return item.__name__


def may_read(system):
    declared = (Persons, *system.reads, *system.writes)
    return {COLUMNS[item][0] if item in COLUMNS else item for item in declared}


def writable_columns(system):
    return {c for c, (table, _) in COLUMNS.items() if c in system.writes or table in system.writes}


class AccessGuard:
    """As a `system_hook`, makes every array read-only that the running system may not write.

    numba refuses to compile a kernel that could write to such an array, even on a branch that the
    run never takes. Components and other values are compared before and after instead.
    """

    def __init__(self, world):
        self._world, self._read = world, set()
        read = self._read

        class WatchedPeople(People):
            def __getattribute__(self, name):
                if name in TABLES:
                    read.add(TABLES[name])
                return super().__getattribute__(name)

            def resize(self, rows, **counts):  # Making room reads no values.
                before = {*read}
                super().resize(rows, **counts)
                read.intersection_update(before)

        class WatchedEntities(EntityStore):
            def by_entity(self, kind):
                read.add(kind)
                return super().by_entity(kind)

            def cached(self, key, *computation):
                read.update(part for part in key if isinstance(part, type))
                return super().cached(key, *computation)

        class WatchedWorld(World):
            def __getitem__(self, kind):
                read.add(kind)
                return super().__getitem__(kind)

            def get(self, kind):
                read.add(kind)
                return super().get(kind)

        world.people.__class__, world.entities.__class__ = WatchedPeople, WatchedEntities
        world.__class__ = WatchedWorld

    @contextmanager
    def __call__(self, system):
        if system.writes is None:
            yield
            return
        before = self._values()
        with self._locked(system):
            self._read.clear()
            yield
            read = {*self._read}
        after = self._values()
        written = {kind for kind in after if after[kind] != before.get(kind)}
        self.judge(system, read - may_read(system), written - {*system.writes})

    def judge(self, system, undeclared_reads, undeclared_writes):
        for verb, kinds in (("reads", undeclared_reads), ("writes", undeclared_writes)):
            assert not kinds, f"{system.name} {verb} {', '.join(sorted(map(spelled, kinds)))}"

    @contextmanager
    def _locked(self, system):
        people, writable = self._world.people, writable_columns(system)
        arrays = [
            getattr(getattr(people, attribute), name)
            for attribute, table in TABLES.items()
            for name in table._fields
            if getattr(table, name) not in writable
        ]
        for resource, field in resource_state(self._world):
            if type(resource) not in system.writes and isinstance(field.get(resource), np.ndarray):
                arrays.append(field.get(resource))
        for array in arrays:
            array.flags.writeable = False
        tables.forget_tables()  # A packed table remembers whether its arrays could be written.
        try:
            yield
        finally:
            for array in arrays:
                array.flags.writeable = True
            tables.forget_tables()

    def _values(self):
        """Return something for each type of component and resource that changes when it does."""
        world = self._world
        values = {kind: encode(world.entities.by_entity(kind)) for kind in component_types()}
        for kind, resource in world.resources.items():
            held = vars(resource).values()
            values[kind] = [len(v) if isinstance(v, list | dict) else id(v) for v in held]
        for resource, field in resource_state(world):
            if not isinstance(value := field.get(resource), np.ndarray | ExternalState):
                values[type(resource)].append(encode(value))
        return values
