"""Checkpoints: enough of a run's state to carry on from exactly, as named arrays of plain data."""

import json
from collections import defaultdict
from collections.abc import Container
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from components.arrays import NamedArrays
from components.people.person import PersonComponent
from components.registry import COMPONENT_TYPES, Component, ExternalState, StateComponent, Storage
from components.world import World
from evacgame.simulation.spawning.people import add_rows
from evacgame.simulation.state.derived import rebuild_derived_state
from evacgame.simulation.state.encoding import decode, encode
from evacgame.simulation.state.inventory import (
    StateField,
    changing_components,
    columns,
    component_types,
    resource_state,
)
from evacgame.simulation.state.range_checks import RangeChecks, check_consistency
from levels import limits
from levels.loading.level import Level

DOCUMENT = "state.json"  # the array of bytes that holds all state that is not an array
MAX_ENTITIES = 1_000_000
# What `restore_state` raises for data that does not fit the level or this version.
UNFIT_CHECKPOINT = (LookupError, OverflowError, RecursionError, TypeError, ValueError)


def save_state(world: World) -> NamedArrays:
    """Return a copy of all of a world's state."""
    arrays = {column.name: column.get(world.people).copy() for column in columns()}
    values = {}
    for resource, field in resource_state(world):
        value = field.get(resource)
        if isinstance(value, ExternalState):
            arrays |= {f"{field.name}/{name}": a for name, a in value.save_state().items()}
        elif isinstance(value, np.ndarray):
            arrays[field.name] = value.copy()
        else:
            values[field.name] = value
    document = {
        "tick": world.tick,
        "last_entity": world.entities.last,
        "people": world.people.entity_of_row,
        "components": {
            kind.__name__: found
            for kind in component_types()
            if (found := changing_components(world, kind))
        },
        "resources": sorted(kind.__name__ for kind in world.resources),
        "values": values,
    }
    return arrays | {DOCUMENT: np.frombuffer(encode(document), np.uint8)}


def restore_state(world: World, level: Level, saved: NamedArrays) -> None:
    """Put a new world of the same level and seed into a saved state.

    Data that does not fit raises one of `UNFIT_CHECKPOINT`, and leaves the world unusable.
    """
    document, checks = json.loads(saved[DOCUMENT].tobytes()), RangeChecks(world)
    world.tick = decode(int, document["tick"], checks.add)
    _restore_entities(world, document, checks)
    _restore_values(world, document["values"], checks)
    checks.run()  # Rebuilding calls kernels with these values.
    before = {*world.resources}
    rebuild_derived_state(world, level, document["resources"])
    _restore_values(world, document["values"], checks, skip=before)
    for column in columns():
        _restore_array(world.people, column, saved[column.name], checks)
    for resource, field in resource_state(world):
        if isinstance(field.get(resource), np.ndarray):
            _restore_array(resource, field, saved[field.name], checks)
    checks.run()
    check_consistency(world)
    for resource, field in resource_state(world):
        if isinstance(external := field.get(resource), ExternalState):
            prefix = f"{field.name}/"
            own = {name.removeprefix(prefix): a for name, a in saved.items() if prefix in name}
            external.restore_state(world, own)


def _restore_entities(world: World, document: dict[str, Any], checks: RangeChecks) -> None:
    """Create the entities that the run added, with their ids, and restore everyone's components."""
    entities, people = world.entities, {*document["people"]}
    if not (document["last_entity"] <= MAX_ENTITIES and len(people) <= limits.PEOPLE):
        raise ValueError("it has too many entities")
    bundles: defaultdict[int, list[Component]] = defaultdict(list)
    for name, by_entity in dict(document["components"]).items():
        for entity, data in dict(by_entity).items():
            bundles[int(entity)].append(decode(COMPONENT_TYPES[name], data, checks.add))
    for kind in component_types():
        if issubclass(kind, StateComponent):
            for entity in entities.by_entity(kind):
                entities.remove(entity, kind)
    added = range(entities.last + 1, document["last_entity"] + 1)
    for are_people, group in groupby(added, people.__contains__):
        if are_people:
            add_rows(world, len([*group]))
            continue
        for entity in group:
            entities.create([bundle := bundles.pop(entity, [])])
            if not bundle:  # It had been deleted, but its id is not used again.
                entities.delete(entity)
    for entity, bundle in bundles.items():
        for component in bundle:
            fits = isinstance(component, PersonComponent) == (entity in world.people.row_of_entity)
            if not (fits and isinstance(component, StateComponent)):
                raise ValueError(f"entity {entity} cannot be given a {type(component).__name__}")
            entities.add(entity, component)


def _restore_values(
    world: World, values: dict[str, Any], checks: RangeChecks, skip: Container[type] = ()
) -> None:
    """Restore the non-array fields of the world's resources (singletons), bar types in `skip`."""
    for resource, field in resource_state(world):
        is_plain = not isinstance(field.get(resource), np.ndarray | ExternalState)
        if is_plain and type(resource) not in skip:
            field.set(resource, decode(field.hint, values[field.name], checks.add))


def _restore_array(
    owner: object, field: StateField, saved: NDArray[Any], checks: RangeChecks
) -> None:
    array = field.get(owner)
    if (saved.dtype, saved.ndim) != (array.dtype, array.ndim):
        raise ValueError(f"{field.name} has another type")
    if Storage.ANY_SHAPE in field.notes:
        field.set(owner, saved.copy())
    elif saved.shape == array.shape:
        array[...] = saved
    else:
        raise ValueError(f"{field.name} has another shape")
    checks.add(field.notes, saved)
