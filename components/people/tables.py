"""`People`, which holds every table (a named tuple of per-person arrays) at the same length."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from components import released_names
from components.arrays import NONE, Bools, Ints
from components.people.behaviour import Behaviour
from components.people.belief import Beliefs
from components.people.body import Bodies, Gaits
from components.people.columns import resized
from components.people.exposure import Exposures
from components.people.group import Groups
from components.people.helping import HelpingStates
from components.people.injury import Injuries
from components.people.instruction import Instructions
from components.people.mind import Activity, Minds
from components.people.perception import Perceptions
from components.people.person import Outcome, Persons
from components.people.procedure import Procedures
from components.people.progress import ProgressRecords
from components.people.route import Routes
from components.people.route_choice import RouteChoices
from components.people.visits import Visits

TABLES: dict[str, type[Any]] = {
    "persons": Persons,
    "bodies": Bodies,
    "gaits": Gaits,
    "perceptions": Perceptions,
    "minds": Minds,
    "routes": Routes,
    "route_choices": RouteChoices,
    "instructions": Instructions,
    "progress": ProgressRecords,
    "injuries": Injuries,
    "groups": Groups,
    "beliefs": Beliefs,
    "helping": HelpingStates,
    "exposures": Exposures,
    "procedures": Procedures,
    "visits": Visits,
}

TAKES_UP_ROOM = np.isin([*Outcome], (Outcome.INSIDE, Outcome.DEAD))  # by outcome

# Columns keep working under the names that a release gave them.
for _table, _aliases in released_names.COLUMNS.items():
    for _released, _present in _aliases.items():
        setattr(TABLES[_table], _released, property(attrgetter(_present)))


class People:
    """All the per-person arrays, with a row for each person. Someone who leaves keeps their row."""

    persons: Persons
    bodies: Bodies
    gaits: Gaits
    perceptions: Perceptions
    minds: Minds
    routes: Routes
    route_choices: RouteChoices
    instructions: Instructions
    progress: ProgressRecords
    injuries: Injuries
    groups: Groups
    beliefs: Beliefs
    helping: HelpingStates
    exposures: Exposures
    procedures: Procedures
    visits: Visits

    def __init__(self, exits: int, gates: int) -> None:
        self.entity_of_row: list[int] = []
        self.row_of_entity: dict[int, int] = {}
        self._inside = b"", np.zeros(0, np.int32)  # the outcomes when last asked, and the answer
        self._counts = {"behaviours": len(Behaviour), "signs": 0, "viewpoint_words": 0}
        self.resize(0, exits=exits, gates=gates, claims=1, options=exits, doses=0)

    def __len__(self) -> int:
        return self._rows

    def resize(self, rows: int, **counts: int) -> None:
        """Add rows for more people.

        `counts` widen the arrays that have an entry for each door, sign and so on.
        """
        self._counts |= counts
        self._rows = rows
        for name, table in TABLES.items():
            old = getattr(self, name, None)
            setattr(self, name, resized(table, old, rows, **self._counts))

    def inside(self) -> Ints:
        """Return the rows of the living people who have arrived and not left."""
        outcomes, rows = self._inside
        if outcomes != self.persons.outcome.tobytes():
            outcomes = self.persons.outcome.tobytes()
            rows = (self.persons.outcome == int(Outcome.INSIDE)).nonzero()[0].astype(np.int32)
            self._inside = outcomes, rows
        return rows.copy()

    def present(self) -> Ints:
        """Return the rows of the people who take up room: the living inside, and the dead."""
        outcome = self.persons.outcome
        return TAKES_UP_ROOM.take(outcome).nonzero()[0].astype(np.int32)

    def columns(self) -> Iterator[NDArray[Any]]:
        for name in TABLES:
            yield from getattr(self, name)


def is_stranded(people: People, rows: Ints | slice) -> Bools:
    """Return whether each person is in a wheelchair, and has found no way that it can take."""
    trapped = people.minds.activity[rows] == int(Activity.TRAPPED)
    return np.asarray(people.bodies.wheelchair[rows] & trapped & (people.routes.goal[rows] == NONE))


def reported_outcomes(people: People) -> Ints:
    """Return each person's `Outcome` for the results, in which the assembled have escaped."""
    outcome = people.persons.outcome
    assembled = (people.procedures.assembly != NONE) & (outcome == int(Outcome.INSIDE))
    return np.where(assembled, np.int32(Outcome.ESCAPED), outcome)
