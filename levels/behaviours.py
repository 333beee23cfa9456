"""The behaviours that a level names."""

from collections.abc import Collection, Iterator

from components.behaviour import BEHAVIOURS
from levels.errors import LevelFault, Place, unknown
from levels.schema import LevelTable, ModelTable
from levels.schema.people import PeopleTable

Naming = tuple[Place, ModelTable | PeopleTable]


def namings(table: LevelTable) -> Iterator[Naming]:
    yield ("model",), table.model
    for key in ("crowds", "streams", "events"):
        for n, people in enumerate(getattr(table, key)):
            if isinstance(people, PeopleTable):
                yield (key, n), people


def check_named(naming: Naming, own: Collection[str]) -> None:
    """Only a run knows which behaviours the user has added, so loading cannot check this."""
    place, table = naming
    for name in table.behaviours:
        if name not in BEHAVIOURS and name not in own:
            cause = unknown("behaviour", name, [*BEHAVIOURS, *own])
            raise LevelFault((*place, "behaviours"), f"{cause} (your own are added from Python)")
