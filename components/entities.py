"""Storing entities in esper, and querying them by their components.

esper keeps its worlds in module globals, and returns entities in no fixed order. These classes
give each run its own esper world, and return entities in the order that they were created. That
order numbers them: gate 3 is the fourth entity that has a `Gate`, in every column and array.
"""

import functools
import itertools
import threading
import weakref
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, overload

import esper
import numpy as np

from components.arrays import Bools
from components.registry import COMPONENT_TYPES, Component, StateComponent

A = TypeVar("A")
B = TypeVar("B")
C = TypeVar("C")
Bundle = tuple[Component, ...]  # the components of one entity

_ESPER_LOCK = threading.RLock()  # esper has one active world for the whole process.
_WORLD_NAMES = (f"evacgame-{n}" for n in itertools.count())


class Entities:
    """Queries over a set of entities. Results are cached, so a caller must not change them."""

    def __init__(self) -> None:
        self._by_type: dict[type, dict[int, Any]] = {}
        self._results: dict[tuple[Any, ...], Any] = {}  # by a query's name and component types
        self._queries_of: defaultdict[Any, set[tuple[Any, ...]]] = defaultdict(set)  # by type

    def by_entity(self, kind: type[A]) -> dict[int, A]:
        """Return each component of a type, by its entity."""
        found = self._by_type.get(kind)
        if found is None:
            found = self._by_type[kind] = self._fetch(kind)
        return found

    def get(self, entity: int, kind: type[A]) -> A | None:
        """Return an entity's component of a type, or None if it has none."""
        return self.by_entity(kind).get(entity)

    def has(self, entity: int, kind: type) -> bool:
        return entity in self.by_entity(kind)

    def count(self, kind: type) -> int:
        found = self._by_type.get(kind)
        return len(self.by_entity(kind) if found is None else found)

    def nth(self, kind: type, index: int) -> int:
        """Return the entity with this index among those that have a component of a type."""
        entities: list[int] = self.cached(("entities", kind), lambda: [*self.by_entity(kind)])
        return entities[index]

    def all(
        self, kind: type[A], *, having: type | None = None, without: type | None = None
    ) -> list[A]:
        """Return the components of a type, perhaps only of entities with or without another."""
        return self.cached(("all", kind, having, without), self._select, kind, having, without)

    @overload
    def query(self, a: type[A], b: type[B], /) -> list[tuple[int, A, B]]: ...
    @overload
    def query(self, a: type[A], b: type[B], c: type[C], /) -> list[tuple[int, A, B, C]]: ...
    def query(self, *kinds: type) -> list[Any]:
        """Return each entity that has all of these types, followed by those components."""
        return self.cached(("query", *kinds), self._join, kinds)

    def beside(self, kind: type, other: type[A]) -> list[A | None]:
        """For each entity with a `kind` component, return its `other` component or None."""
        return self.cached(
            ("beside", kind, other), lambda: [*map(self.by_entity(other).get, self.by_entity(kind))]
        )

    def flags(self, kind: type, *others: type) -> Bools:
        """For each entity with a `kind` component, return whether it has any of `others`."""

        return self.cached(("flags", kind, *others), self._find_flags, kind, others)

    def indices(self, kind: type, *others: type) -> list[int]:
        """Return the indices, among entities with a `kind`, of those that have any of `others`."""
        return self.cached(
            ("indices", kind, *others), lambda: np.flatnonzero(self.flags(kind, *others)).tolist()
        )

    def bundles(self) -> dict[int, Bundle]:
        """Return the registered components of each entity that has any."""
        found: dict[int, Bundle] = {}
        for name in sorted(COMPONENT_TYPES):
            for entity, component in self.by_entity(COMPONENT_TYPES[name]).items():
                found[entity] = (*found.get(entity, ()), component)
        return dict(sorted(found.items()))

    def cached(self, key: tuple[Any, ...], compute: Callable[..., A], *arguments: object) -> A:
        """Compute a result once, and keep it until a component type in its key has changed."""
        result: A | None = self._results.get(key)
        if result is None:
            result = self._results[key] = compute(*arguments)
            for part in key:
                if isinstance(part, type):
                    self._queries_of[part].add(key)
        return result

    def _select(self, kind: type[A], having: type | None, without: type | None) -> list[A]:
        return [
            component
            for entity, component in self.by_entity(kind).items()
            if (having is None or self.has(entity, having))
            and not (without is not None and self.has(entity, without))
        ]

    def _join(self, kinds: tuple[type, ...]) -> list[Any]:
        tables: list[dict[int, Any]] = [self.by_entity(kind) for kind in kinds]
        return [
            (entity, *(table[entity] for table in tables))
            for entity in min(tables, key=len)
            if all(entity in table for table in tables)
        ]

    def _find_flags(self, kind: type, others: tuple[type, ...]) -> Bools:
        marked = {entity for other in others for entity in self.by_entity(other)}
        return np.array([entity in marked for entity in self.by_entity(kind)], np.bool_)

    def _fetch(self, kind: type[A]) -> dict[int, A]:
        raise NotImplementedError


def cached_query(*kinds: type) -> Callable[[Callable[[Entities], A]], Callable[[Entities], A]]:
    """Decorate a function of the entities, to keep its result until one of these types changes."""

    def decorate(compute: Callable[[Entities], A]) -> Callable[[Entities], A]:
        key = (compute, *kinds)

        @functools.wraps(compute)
        def query(entities: Entities) -> A:
            return entities.cached(key, compute, entities)

        return query

    return decorate


class EntitySnapshot(Entities):
    """Entities outside any run: those that a level starts with, or those that a scene draws."""

    def __init__(self, bundles: Iterable[Bundle] = ()) -> None:
        super().__init__()
        self._bundles = [*bundles]

    def plus(self, bundles: Iterable[Bundle]) -> "EntitySnapshot":
        """Return a snapshot that has more entities after these."""
        return EntitySnapshot([*self._bundles, *bundles])

    def _fetch(self, kind: type[A]) -> dict[int, A]:
        return {n: c for n, bundle in enumerate(self._bundles) for c in bundle if type(c) is kind}


class EntityStore(Entities):
    """The entities of one run, in an esper world of their own."""

    def __init__(self) -> None:
        super().__init__()
        self.changes = 0  # It rises whenever a component is added or removed.
        self.last = 0  # the latest entity to be created. esper counts them from 1.
        self.last_of_level = 0  # Up to this one, every run of a level has the same entities.
        self._name = next(_WORLD_NAMES)
        self._delete_world = weakref.finalize(self, _delete_world, self._name)

    def create(self, bundles: Iterable[Iterable[object]]) -> list[int]:
        """Create an entity from each tuple (bundle) of components."""
        listed = [tuple(bundle) for bundle in bundles]
        with self._switched():
            created = [esper.create_entity(*bundle) for bundle in listed]
        self._forget({type(component) for bundle in listed for component in bundle})
        self.last = max(created, default=self.last)
        return created

    def delete(self, entity: int) -> None:
        with self._switched():
            kinds: set[type] = set(map(type, esper.components_for_entity(entity)))
            esper.delete_entity(entity, immediate=True)
        self._forget(kinds)

    def add(self, entity: int, component: StateComponent) -> None:
        """Give an entity a component, in place of any that it has of the same type."""
        found = self.by_entity(type(component)) | {entity: component}
        with self._switched():
            esper.add_component(entity, component)
        self._changed(type(component), dict(sorted(found.items())))

    def remove(self, entity: int, kind: type[StateComponent]) -> None:
        """Take a component from an entity, if it has one."""
        if self.has(entity, kind):
            found = self.by_entity(kind).copy()
            del found[entity]
            with self._switched():
                esper.remove_component(entity, kind)
            self._changed(kind, found)

    def mark(self, entity: int, kind: type[StateComponent], marked: bool) -> None:
        """Add or remove a component that has no fields, such as `Shut`."""
        if not marked:
            self.remove(entity, kind)
        elif not self.has(entity, kind):
            self.add(entity, kind())

    def snapshot(self) -> EntitySnapshot:
        """Copy the components that never change, for drawing while the next tick runs."""
        kinds = [kind for kind in COMPONENT_TYPES.values() if not issubclass(kind, StateComponent)]

        def copy() -> EntitySnapshot:
            bundles = self.bundles().values()
            return EntitySnapshot(tuple(c for c in b if type(c) in kinds) for b in bundles)

        return self.cached(("snapshot", *kinds), copy)

    def activate(self) -> None:
        """Make these the entities that esper's own functions see."""
        with _ESPER_LOCK:
            if esper.current_world != self._name:
                self._check_open()
                esper.switch_world(self._name)
            esper.clear_dead_entities()

    def close(self) -> None:
        """Delete the esper world. Registered components can still be queried, from the cache."""
        if self._delete_world.alive:
            self.bundles()
            self._delete_world()

    def _fetch(self, kind: type[A]) -> dict[int, A]:
        with self._switched():
            return dict(sorted(esper.get_component(kind), key=lambda pair: pair[0]))

    def _changed(self, kind: type[A], by_entity: dict[int, A]) -> None:
        """Drop the cached queries of a type, but save fetching all its components again."""
        self._forget({kind})
        self._by_type[kind] = by_entity

    def _forget(self, kinds: set[type]) -> None:
        self.changes += 1
        for kind in kinds:
            self._by_type.pop(kind, None)
            for key in [*self._queries_of.pop(kind, ())]:
                self._results.pop(key, None)

    def _check_open(self) -> None:
        if not self._delete_world.alive:
            raise RuntimeError("this simulation has been closed")

    @contextmanager
    def _switched(self) -> Iterator[None]:
        """Make this esper's active world for a moment, whichever thread asks."""
        with _ESPER_LOCK:
            self._check_open()
            before = esper.current_world
            esper.switch_world(self._name)
            try:
                yield
            finally:
                # The garbage collector may have deleted the earlier world meanwhile.
                esper.switch_world(before if before in esper.list_worlds() else "default")


def _delete_world(name: str) -> None:
    with _ESPER_LOCK:
        if esper.current_world == name:
            esper.switch_world("default")
        if name in esper.list_worlds():
            esper.delete_world(name)
