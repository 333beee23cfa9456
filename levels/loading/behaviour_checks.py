"""Checking that the behaviours that a level names exist."""

from collections.abc import Collection, Iterator

from components.people.behaviour import BEHAVIOURS
from levels.errors import KeyPath, LevelError, unknown_name_message
from levels.schema import LevelTable, ModelTable
from levels.schema.people import PeopleTable

BehaviourTable = tuple[KeyPath, ModelTable | PeopleTable]


def tables_with_behaviours(table: LevelTable) -> Iterator[BehaviourTable]:
    """Yield each TOML table of a level that can name behaviours, with its path in the file."""
    yield ("model",), table.model
    for key in ("crowds", "streams", "events"):
        for n, people in enumerate(getattr(table, key)):
            if isinstance(people, PeopleTable):
                yield (key, n), people


def check_behaviour_names(located: BehaviourTable, custom: Collection[str]) -> None:
    """Check that every behaviour that a level names is built in or is among `custom`.

    Only a run knows which behaviours the user has added, so loading cannot check this.
    """
    key_path, table = located
    for name in table.behaviours:
        if name not in BEHAVIOURS and name not in custom:
            cause = unknown_name_message("behaviour", name, [*BEHAVIOURS, *custom])
            raise LevelError((*key_path, "behaviours"), f"{cause} (your own are added from Python)")
