"""The state hash, by which two runs are known to be in the same state."""

from functools import cache
from typing import Any

import numpy as np
import xxhash

from components.clock import TICKS_PER_SECOND
from components.registry import COMPONENT_TYPES, Component, ExternalState, Storage
from components.world import World
from evacgame.simulation.state.encoding import encode
from evacgame.simulation.state.inventory import changing_components, component_types, resource_state


def hash_of(world: World) -> str:
    """Return a digest of all people's arrays, changing components and resources (singletons)."""
    digest: Any = xxhash.xxh3_64(seed=world.tick)  # Its type hints wrongly refuse numpy arrays.
    for column in world.people.columns():
        digest.update(column)
    digest.update(_encoded_components(world))
    small, whole_second = [], world.tick % TICKS_PER_SECOND == 0
    for resource, field in resource_state(world):
        value = field.get(resource)
        if isinstance(value, np.ndarray):
            if value.size and (whole_second or Storage.BULKY not in field.notes):
                digest.update(np.ascontiguousarray(value))
        elif Storage.APPEND_ONLY in field.notes:
            small.append((len(value), value[-1:]))
        elif not isinstance(value, ExternalState):
            small.append(value)
    digest.update(encode(small))
    return str(digest.hexdigest())


def brief_hash_of(world: World) -> str:
    """Return the hash that a replay keeps for most ticks.

    It covers where people are, how they move and what they feel. Reading the rest of the state
    would empty the processor's cache, and a difference there soon shows in these.
    """
    people = world.people
    digest: Any = xxhash.xxh3_64(people.persons.outcome, world.tick)  # type: ignore[arg-type]
    for column in (people.bodies.position, people.bodies.velocity, people.minds.fear):
        digest.update(column)
    return str(digest.hexdigest())


def has_hash(world: World, recorded: str) -> bool:
    """Return whether a world has a hash that a replay recorded, whether brief or full."""
    return brief_hash_of(world) == recorded or hash_of(world) == recorded


def _encoded_components(world: World) -> bytes:
    """Encode the changing components. The frozen ones are encoded only when some come or go."""

    def gather(kinds: list[type[Component]]) -> list[tuple[str, int, dict[str, Any]]]:
        return [
            (kind.__name__, entity, vars(component))
            for kind in kinds
            for entity, component in changing_components(world, kind).items()
        ]

    frozen, mutable = _types_by_mutability(len(COMPONENT_TYPES))
    encoded = world.entities.cached(("encoded", *frozen), lambda: encode(gather(frozen)))
    # `vars` gives a component's own dictionary, so this list stays up to date as they change.
    live = world.entities.cached(("live fields", *mutable), lambda: gather(mutable))
    return encoded + encode(live) if live else encoded


@cache
def _types_by_mutability(count: int) -> tuple[list[type[Component]], list[type[Component]]]:
    """Return the frozen component classes, and then the others. `count` is only a cache key."""
    frozen = [kind for kind in component_types() if vars(kind)["__dataclass_params__"].frozen]
    return frozen, [kind for kind in component_types() if kind not in frozen]
