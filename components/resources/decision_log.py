"""The log of people's decisions, which the inspector puts into words."""

from array import array
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from components.registry import Derived, Resource


class DecisionRecord(NamedTuple):
    """A decision, with all that is needed to put it into words."""

    tick: int
    row: int
    behaviour: int
    exit: int  # the exit that they know they are making for
    reason: int
    about: int  # the exit or gate that the reason names
    subject: int  # the person followed or sought, the sign read, or the exit that a crowd heads for
    number: int  # the people seen, or the seconds that a queue would have taken
    words: str = ""  # the reason that a user's behaviour gave


CELLS = len(DecisionRecord._fields)  # numbers for each decision: its order, then all but the words
DECISIONS_KEPT = 40  # for each person, in a live run. Its replay has them all.


class DecisionBatch(NamedTuple):
    """The decisions in one block of a replay file, in order, packed as numbers."""

    numbers: Sequence[int]  # all but the words of each
    words: dict[int, str]  # by place in the batch

    def greatest(self, field: str) -> int:
        """Return the greatest value of a field, or -1 if the batch is empty."""
        return max(self.numbers[DecisionRecord._fields.index(field) :: CELLS - 1], default=-1)


class DecisionHistory:
    """Each person's decisions. They are packed, since a large crowd makes millions in an hour."""

    def __init__(self, kept: int | None = None) -> None:
        self.count = 0  # This counts those that are no longer kept.
        self._kept = kept
        self._packed: dict[int, array[int]] = {}
        self._words: dict[int, str] = {}

    def add(self, choice: DecisionRecord) -> None:
        own = self._packed.setdefault(choice.row, array("i"))
        if choice.words:
            self._words[self.count] = choice.words
        own.extend((self.count, *choice[:-1]))
        self.count += 1
        if self._kept is not None and len(own) > self._kept * CELLS:
            self._words.pop(own[0], None)
            del own[:CELLS]

    def add_all(self, batch: DecisionBatch) -> None:
        """Add a batch of decisions. This is only for a history that keeps every decision."""
        numbers, step = batch.numbers, CELLS - 1
        self._words |= {self.count + n: words for n, words in batch.words.items()}
        for at in range(0, len(numbers), step):
            own = self._packed.setdefault(numbers[at + 1], array("i"))
            own.append(self.count)
            own.extend(numbers[at : at + step])
            self.count += 1

    def of(self, row: int) -> list[DecisionRecord]:
        """Return one person's decisions, with the latest last."""
        cells = self._packed.get(row, array("i")).tolist()
        return [
            DecisionRecord._make([*cells[n + 1 : n + CELLS], self._words.get(cells[n], "")])
            for n in range(0, len(cells), CELLS)
        ]

    def first(self, count: int, kept: int | None = None) -> "DecisionHistory":
        """Return the history as it was after the first `count` decisions."""
        earlier = DecisionHistory(kept)
        earlier.count = min(count, self.count)
        earlier._words = {n: words for n, words in self._words.items() if n < count}
        for row, own in self._packed.items():
            end = bisect_left(own[::CELLS], count)
            earlier._packed[row] = own[max(end - (kept or end), 0) * CELLS : end * CELLS]
        return earlier


@dataclass
class DecisionLog(Resource):
    """Each person's latest decisions. A rewound run takes them from its replay."""

    history: Derived[DecisionHistory] = field(
        default_factory=lambda: DecisionHistory(DECISIONS_KEPT)
    )
