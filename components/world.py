"""The world: all the state of one run."""

from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from components.arrays import Ints
from components.building.floors import Building
from components.clock import MIND_TICKS, TICKS_PER_SECOND, TURN_ROWS
from components.entities import EntityStore
from components.parameters import Parameters
from components.people.person import PersonComponent
from components.people.tables import People
from components.registry import Resource
from components.resources.air import Air
from components.resources.layout import Layout

R = TypeVar("R", bound=Resource)
P = TypeVar("P", bound=PersonComponent)

_NOBODY = np.empty(0, np.int32)


@dataclass
class World:
    """A run's state, in three stores: `people` (numpy arrays), `entities` and `resources`.

    The building's floors and the model's parameters never change during a run.
    """

    building: Building
    parameters: Parameters
    people: People
    entities: EntityStore = field(default_factory=EntityStore)
    resources: dict[type[Resource], Resource] = field(default_factory=dict)
    tick: int = 0
    # For each turn: the `outcome` and `asleep` columns when `thinking` last ran, and its result.
    _thinking: dict[int, tuple[bytes, Ints]] = field(default_factory=dict, repr=False)

    def __getitem__(self, kind: type[R]) -> R:
        """Return the resource of a type, as in `world[Sounds]`."""
        return self.resources[kind]  # type: ignore[return-value]

    def get(self, kind: type[R]) -> R | None:
        """Return the resource of a type, or None if the run has had no need of it yet."""
        return self.resources.get(kind)  # type: ignore[return-value]

    def add(self, resource: R) -> R:
        """Register a resource, in place of any other of its type."""
        self.resources[type(resource)] = resource
        return resource

    @property
    def time(self) -> float:
        return self.tick / TICKS_PER_SECOND

    @property
    def layout(self) -> Layout:
        return self.resources[Layout]  # type: ignore[return-value]

    @property
    def air(self) -> Air | None:
        return self.resources.get(Air)  # type: ignore[return-value]

    def people_with(self, kind: type[P]) -> dict[int, P]:
        """Return the components of a type that people have, by row, in the order of the rows."""

        return self.entities.cached(("by row", kind), self._by_row, kind)

    def _by_row(self, kind: type[P]) -> dict[int, P]:
        rows = self.people.row_of_entity
        return {rows[entity]: found for entity, found in self.entities.by_entity(kind).items()}

    def component_of(self, row: int, kind: type[P]) -> P | None:
        """Return one person's component of a type, or None if they have none."""
        return self.entities.get(self.people.entity_of_row[row], kind)

    def give(self, row: int, component: PersonComponent) -> None:
        """Add a component to a person, in place of any that they have of the same type."""
        self.entities.add(self.people.entity_of_row[row], component)

    def take(self, row: int, kind: type[PersonComponent]) -> None:
        """Remove a component from a person, if they have it."""
        self.entities.remove(self.people.entity_of_row[row], kind)

    @property
    def is_anyones_turn(self) -> bool:
        """Return whether the crowd has enough rows for some to take their turn on this tick."""
        return self.tick % MIND_TICKS * TURN_ROWS < len(self.people.entity_of_row)

    def thinking(self) -> Ints:
        """Return the rows of the people who perceive and decide on this tick. Sleepers do not."""
        if not self.is_anyones_turn:
            return _NOBODY
        asleep, turn = self.people.perceptions.asleep, self.tick % MIND_TICKS
        state = self.people.persons.outcome.tobytes() + asleep.tobytes()
        known = self._thinking.get(turn)
        if known is None or known[0] != state:
            rows = self.whose_turn()
            known = self._thinking[turn] = state, rows[~asleep[rows]]
        return known[1].copy()

    def whose_turn(self) -> Ints:
        """Return the rows of the people inside whose turn it is, once in `MIND_TICKS` ticks."""
        rows = self.people.inside()
        return np.asarray(rows[rows // TURN_ROWS % MIND_TICKS == self.tick % MIND_TICKS])
