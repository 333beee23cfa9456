"""Who is in a crowd: built-in profiles, a level's own, and mixes of them."""

from dataclasses import dataclass, field, replace

import numpy as np

from components.columns import Ints
from components.profiles import MIXES, PROFILES, Profile
from levels.errors import LevelFault, Place, unknown
from levels.quantities import Quantity
from levels.schema.people import GaitTable, Mix, ProfileTable

MOST_KINDS = 100  # in one mix


@dataclass(frozen=True)
class Kind:
    """A built-in profile, and the quantities that the level gives in place of its own."""

    name: str
    profile: Profile
    given: dict[str, Quantity] = field(default_factory=dict)

    def changed_by(self, table: GaitTable) -> "Kind":
        given = {key: value for key, value in table if isinstance(value, Quantity)}
        return replace(self, given=self.given | given)


Shares = list[tuple[float, Kind]]  # they add up to 1


class Profiles:
    def __init__(self, tables: list[ProfileTable]) -> None:
        self._named: dict[str, Shares] = {
            name: [(1.0, Kind(name, p))] for name, p in PROFILES.items()
        }
        self._named |= {name: self._blend(mix, ()) for name, mix in MIXES.items()}
        for n, table in enumerate(tables):
            if table.id in self._named:
                cause = f"there is a profile {table.id!r} already: choose another id"
                raise LevelFault(("profiles", n, "id"), cause)
            shares = self.of(table.like, table, ("profiles", n, "like"))
            self._named[table.id] = [(s, replace(kind, name=table.id)) for s, kind in shares]

    def of(self, mix: Mix, changes: GaitTable, place: Place) -> Shares:
        return [(share, kind.changed_by(changes)) for share, kind in self._blend(mix, place)]

    def _blend(self, mix: Mix, place: Place) -> Shares:
        for name in mix.keys() - self._named.keys():
            raise LevelFault(place, unknown("profile", name, self._named))
        if sum(len(self._named[name]) for name in mix) > MOST_KINDS:
            raise LevelFault(place, f"it mixes more than the limit of {MOST_KINDS} kinds of people")
        total = sum(mix.values())
        return [
            (weight / total * share, kind)
            for name, weight in mix.items()
            for share, kind in self._named[name]
        ]


def deal(shares: list[float], count: int, draws: np.random.Generator) -> Ints:
    """An index into `shares` for each person, shuffled. Each kind is within 1 of its share."""
    even = (np.arange(count) + draws.random()) / max(count, 1)
    kinds = np.minimum(np.searchsorted(np.cumsum(shares), even, "right"), len(shares) - 1)
    return draws.permutation(kinds).astype(np.int32)
