"""Listing everything in a world that lasts from tick to tick."""

from collections.abc import Iterator
from functools import cache, reduce
from inspect import get_annotations
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

from components.people.tables import TABLES
from components.registry import COMPONENT_TYPES, Component, StateComponent, Storage
from components.world import World


class StateField(NamedTuple):
    """A piece of saved state: a per-person array, or a field of a resource (singleton)."""

    name: str  # such as "minds.fear" or "Air.seats.age"
    path: tuple[str, ...]  # the attributes that lead to it from its owner
    hint: Any  # its type, with its annotations
    notes: tuple[Any, ...]  # those annotations, and those of the fields that contain it

    def get(self, owner: object) -> Any:
        return reduce(getattr, self.path, owner)

    def set(self, owner: object, value: object) -> None:
        setattr(reduce(getattr, self.path[:-1], owner), self.path[-1], value)


@cache
def columns() -> list[StateField]:
    """Return a descriptor for each array of per-person state, to be looked up on `world.people`."""
    return [field for name, table in TABLES.items() for field in _fields(table, "", (name,), ())]


@cache
def resource_fields(kind: type) -> list[StateField]:
    """Return the fields of a resource (singleton) class, less the rebuilt `Derived` ones."""
    return [*_fields(kind, f"{kind.__name__}.", (), ())]


def resource_state(world: World) -> Iterator[tuple[object, StateField]]:
    """Yield each resource (singleton) with each of its saved fields, in a fixed order."""
    kinds: list[type] = sorted(world.resources, key=lambda kind: kind.__name__)
    for kind in kinds:
        for field in resource_fields(kind):
            yield world.resources[kind], field


def changing_components(world: World, kind: type[Component]) -> dict[int, Component]:
    """Return, by entity, the components of a type that a fresh run of the level may not have."""
    found = world.entities.by_entity(kind)
    if issubclass(kind, StateComponent):
        return found
    return {entity: c for entity, c in found.items() if entity > world.entities.last_of_level}


def component_types() -> list[type[Component]]:
    """Return every type of component, in an order that does not depend on the order of imports."""
    kinds = [COMPONENT_TYPES[name] for name in sorted(COMPONENT_TYPES)]
    for kind in kinds:
        if "__dataclass_params__" not in vars(kind):
            raise TypeError(f"the component {kind.__name__} must be a dataclass")
    return kinds


def split_hint(hint: Any) -> tuple[Any, tuple[Any, ...]]:
    """Return a type without its annotations, and then the annotations."""
    if get_origin(hint) is Annotated:
        return get_args(hint)[0], get_args(hint)[1:]
    return hint, ()


def _fields(
    kind: type, prefix: str, path: tuple[str, ...], outer_notes: tuple[Any, ...]
) -> Iterator[StateField]:
    is_table = hasattr(kind, "_fields")  # A table has no bases, and its annotations are not text.
    hints = get_annotations(kind) if is_table else get_type_hints(kind, include_extras=True)
    for name, hint in hints.items():
        (base, notes), here = split_hint(hint), (*path, name)
        if Storage.DERIVED in notes:
            continue
        if isinstance(base, type) and hasattr(base, "_fields"):  # It is a table of arrays.
            yield from _fields(base, prefix, here, outer_notes + notes)
        else:
            yield StateField(prefix + ".".join(here), here, hint, outer_notes + notes)
