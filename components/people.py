"""Every person's tables, kept in step with each other."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from components.aid import Aids
from components.behaviour import Behaviour
from components.belief import Beliefs
from components.body import Bodies, Gaits
from components.columns import Ints, resized
from components.exposure import Exposures
from components.group import Groups
from components.injury import Injuries
from components.mind import Minds
from components.perception import Perceptions
from components.person import Outcome, Persons
from components.route import Routes

TABLES: dict[str, type[Any]] = {
    "persons": Persons,
    "bodies": Bodies,
    "gaits": Gaits,
    "perceptions": Perceptions,
    "minds": Minds,
    "routes": Routes,
    "injuries": Injuries,
    "groups": Groups,
    "beliefs": Beliefs,
    "aids": Aids,
    "exposures": Exposures,
}


class People:
    """A row is for good: whoever leaves keeps theirs, with its outcome."""

    persons: Persons
    bodies: Bodies
    gaits: Gaits
    perceptions: Perceptions
    minds: Minds
    routes: Routes
    injuries: Injuries
    groups: Groups
    beliefs: Beliefs
    aids: Aids
    exposures: Exposures

    def __init__(self, exits: int, gates: int) -> None:
        self._counts = {"behaviours": len(Behaviour), "signs": 0, "patch_words": 0}
        self.resize(0, exits=exits, gates=gates, claims=1, options=exits, doses=0)

    def __len__(self) -> int:
        return len(self.persons.key)

    def resize(self, rows: int, **counts: int) -> None:
        """`counts` are of the things that some columns have a cell for, where those have grown."""
        self._counts |= counts
        for name, table in TABLES.items():
            old = getattr(self, name, None)
            setattr(self, name, resized(table, old, rows, **self._counts))

    def inside(self) -> Ints:
        return np.asarray((self.persons.outcome == int(Outcome.INSIDE)).nonzero()[0], np.int32)

    def present(self) -> Ints:
        """Those who take up room: the living inside, and the dead."""
        outcome = self.persons.outcome
        here = (outcome == int(Outcome.INSIDE)) | (outcome == int(Outcome.DEAD))
        return np.asarray(here.nonzero()[0], np.int32)

    def columns(self) -> Iterator[NDArray[Any]]:
        for name in TABLES:
            yield from getattr(self, name)
