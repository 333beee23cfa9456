"""The kinds of people in a crowd: built-in profiles, a level's own, and mixes of them."""

from dataclasses import dataclass, field, replace

import numpy as np

from components.arrays import Ints
from components.people.profiles import MIXES, PROFILES, Profile
from levels.errors import KeyPath, LevelError, unknown_name_message
from levels.schema.people import Mix, ProfileTable, TraitsTable
from levels.schema.quantities import Quantity

MAX_MIX_SIZE = 100  # profiles in one mix


@dataclass(frozen=True)
class ProfileVariant:
    """A built-in kind of person, with the values, such as speed, that the level overrides."""

    name: str
    profile: Profile
    overrides: dict[str, Quantity] = field(default_factory=dict)

    def with_overrides(self, table: TraitsTable) -> "ProfileVariant":
        """Return a copy that also has the speeds and temperament that `table` sets."""
        given = {key: value for key, value in table if isinstance(value, Quantity)}
        return replace(self, overrides=self.overrides | given)


ProfileShares = list[tuple[float, ProfileVariant]]  # The shares add up to 1.


class ProfileCatalogue:
    """All the kinds of person (profiles), and mixes of kinds, that a level can name."""

    def __init__(self, tables: list[ProfileTable]) -> None:
        self._named: dict[str, ProfileShares] = {
            name: [(1.0, ProfileVariant(name, p))] for name, p in PROFILES.items()
        }
        self._named |= {name: self._expand(mix, ()) for name, mix in MIXES.items()}
        for n, table in enumerate(tables):
            if table.id in self._named:
                cause = f"there is a profile {table.id!r} already: choose another id"
                raise LevelError(("profiles", n, "id"), cause)
            shares = self.resolve(table.like, table, ("profiles", n, "like"))
            self._named[table.id] = [(s, replace(variant, name=table.id)) for s, variant in shares]

    def resolve(self, mix: Mix, changes: TraitsTable, key_path: KeyPath) -> ProfileShares:
        """Return the share of each kind of person in a mix, with the traits `changes` applied."""
        return [
            (share, variant.with_overrides(changes))
            for share, variant in self._expand(mix, key_path)
        ]

    def _expand(self, mix: Mix, key_path: KeyPath) -> ProfileShares:
        """Expand a weighted mix of names into kinds of person, with shares that add up to 1."""
        for name in mix.keys() - self._named.keys():
            raise LevelError(key_path, unknown_name_message("profile", name, self._named))
        if sum(len(self._named[name]) for name in mix) > MAX_MIX_SIZE:
            raise LevelError(
                key_path, f"it mixes more than the limit of {MAX_MIX_SIZE} kinds of people"
            )
        total = sum(mix.values())
        return [
            (weight / total * share, variant)
            for name, weight in mix.items()
            for share, variant in self._named[name]
        ]


def assign_by_share(shares: list[float], count: int, rng: np.random.Generator) -> Ints:
    """Return each person's index into `shares`, shuffled. Counts are within 1 of their shares."""
    even = (np.arange(count) + rng.random()) / max(count, 1)
    kinds = np.minimum(np.searchsorted(np.cumsum(shares), even, "right"), len(shares) - 1)
    return rng.permutation(kinds).astype(np.int32)
