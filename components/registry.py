"""How state is declared, so that it is saved, restored and hashed without further code.

Whatever lasts from tick to tick is a column of a people table, a component or a resource.
`evacgame.simulation.state` finds all three through the declarations here.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import Annotated, Any, NamedTuple, TypeVar

from numpy.typing import NDArray

from components.arrays import NamedArrays, Point

T = TypeVar("T")

COMPONENT_TYPES: dict[str, type["Component"]] = {}  # by class name


class Component:
    """A dataclass that describes part of an entity, and never changes once the entity exists."""

    def __init_subclass__(cls, is_base: bool = False) -> None:
        if not is_base and COMPONENT_TYPES.setdefault(cls.__name__, cls) is not cls:
            raise TypeError(f"there is a component named {cls.__name__} already")


class StateComponent(Component, is_base=True):
    """A component that may be changed, added or removed during a run."""


class Resource:
    """A dataclass of which a world has at most one. Each field is state unless it is `Derived`."""


class ExternalState:
    """A resource's field whose state lies inside a library, so that it must copy that out itself.

    It is saved and restored, but not hashed.
    """

    def save_state(self) -> NamedArrays:
        raise NotImplementedError

    def restore_state(self, world: Any, saved: NamedArrays) -> None:
        """Restore what `save_state` returned. The rest of the world has been restored already."""
        raise NotImplementedError


class Storage(Enum):
    """Exceptions to the rule that a resource's field is saved, restored and hashed."""

    DERIVED = auto()
    BULKY = auto()
    APPEND_ONLY = auto()
    ANY_SHAPE = auto()


# A field that is not saved, because it is rebuilt from other state or lasts for only one tick.
Derived = Annotated[T, Storage.DERIVED]
# A large array that changes slowly, and so is hashed only once a second.
Bulky = Annotated[T, Storage.BULKY]
# A list that only grows, so that hashing its length and its last item is enough.
AppendOnly = Annotated[T, Storage.APPEND_ONLY]
# An array whose shape changes, so a checkpoint replaces it rather than filling it.
AnyShape = Annotated[T, Storage.ANY_SHAPE]


# Kernels check no index, so a replay file must not be able to hand them a bad one. The next three
# classes annotate a field with the values that it may hold when it is read from a file.
@dataclass(frozen=True)
class Index:
    """The values are indices into a named list, such as "exits", or are members of an enum."""

    of: str | type[IntEnum]
    lowest: int = 0  # NONE if the index may be absent

    def allows(self, values: NDArray[Any], counts: Mapping[str, int]) -> bool:
        """Return whether all of some values are in range, given the length of each named list."""
        count = counts[self.of] if isinstance(self.of, str) else len(self.of)
        return not values.size or bool(self.lowest <= values.min() and values.max() < count)


@dataclass(frozen=True)
class Between:
    """The values lie between two bounds."""

    lowest: float
    highest: float


@dataclass(frozen=True)
class OnPlan:
    """The values are coordinates on the plan, or at most `margin` metres outside its walls."""

    margin: float = 0.0


FloorIndex = Annotated[int, Index("floors")]
LayerIndex = Annotated[int, Index("layers")]
NEAR_PLAN = OnPlan(margin=200.0)
Position = Annotated[Point, NEAR_PLAN]
Line = Annotated[tuple[Point, Point], NEAR_PLAN]


class Place(NamedTuple):
    """A point on a floor or a stair."""

    layer: LayerIndex
    where: Position
