"""What a person can decide to do, and the record of what they did decide."""

from array import array
from bisect import bisect_left
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple


class Behaviour(IntEnum):
    """Replays store these numbers. Users' own behaviours are numbered on from the last."""

    NOTHING = 0
    WAIT = 1  # every way is blocked
    DO_DUTY = 2
    GO_TO_GOAL = 3
    FAMILIAR_EXIT = 4
    VISIBLE_EXIT = 5
    FOLLOW_SIGN = 6
    EXPLORE = 7
    LEAVE_JAM = 8
    FOLLOW_CROWD = 9
    FOLLOW_PERSON = 10
    FOLLOW_LEADER = 11
    FOLLOW_STAFF = 12
    KEEP_TOGETHER = 13
    SEEK_MISSING = 14
    HELP = 15
    FLEE = 16  # in the open, by intention
    THROUGH_SMOKE = 17
    BREAK_WINDOW = 18
    RETREAT = 19
    # These go along with any of the above, and so are in no tree.
    QUEUE = 20
    COMPETE = 21
    GIVE_WAY = 22
    TELL = 23
    ASK = 24
    AVOID_SMOKE = 25


# As levels name them. Waiting and a member of staff's duty cannot be switched off.
BEHAVIOURS = {b.name.lower().replace("_", "-"): b for b in Behaviour if b > Behaviour.DO_DUTY}


class DecisionType(IntEnum):
    """MASSEgress's three conventions (3.3.1): bounded rationality, experience and instinct."""

    INDEPENDENT = 0
    HABITUAL = 1
    FOLLOWER = 2


class Duty(IntEnum):
    NONE = 0
    DIRECT = 1  # stand at a post, and send people to an exit
    SWEEP = 2  # look into every room, and send out whoever is there
    LEAD = 3  # walk out, and bring people along


class Choice(NamedTuple):
    """A decision, with all that is needed to put it into words."""

    tick: int
    row: int
    behaviour: int
    exit: int  # that they know they are making for
    reason: int
    about: int  # the exit or gate that the reason names
    subject: int  # the person followed or sought, the sign read, or the exit that a crowd heads for
    number: int  # of people seen, or of seconds that a queue would have taken
    words: str = ""  # a user's behaviour gives its own


CELLS = len(Choice._fields)  # its place in the run's order, and then all but the words
REMEMBERED = 40  # of each person's decisions, in a live run; its replay has them all


class Batch(NamedTuple):
    """Decisions in their order, packed."""

    numbers: Sequence[int]  # all but the words of each
    words: dict[int, str]  # by place in the batch

    def most(self, field: str) -> int:
        return max(self.numbers[Choice._fields.index(field) :: CELLS - 1], default=-1)


class Choices:
    """Decisions by person, packed, since a large crowd makes millions in an hour."""

    def __init__(self, kept: int | None = None) -> None:
        self.count = 0  # with those that are no longer kept
        self._kept = kept
        self._packed: dict[int, array[int]] = {}
        self._words: dict[int, str] = {}

    def add(self, choice: Choice) -> None:
        own = self._packed.setdefault(choice.row, array("i"))
        if choice.words:
            self._words[self.count] = choice.words
        own.extend((self.count, *choice[:-1]))
        self.count += 1
        if self._kept is not None and len(own) > self._kept * CELLS:
            self._words.pop(own[0], None)
            del own[:CELLS]

    def add_all(self, batch: Batch) -> None:
        """For a record that keeps every decision."""
        numbers, step = batch.numbers, CELLS - 1
        self._words |= {self.count + n: words for n, words in batch.words.items()}
        for at in range(0, len(numbers), step):
            own = self._packed.setdefault(numbers[at + 1], array("i"))
            own.append(self.count)
            own.extend(numbers[at : at + step])
            self.count += 1

    def of(self, row: int) -> list[Choice]:
        """The latest last."""
        cells = self._packed.get(row, array("i")).tolist()
        return [
            Choice._make([*cells[n + 1 : n + CELLS], self._words.get(cells[n], "")])
            for n in range(0, len(cells), CELLS)
        ]

    def first(self, count: int, kept: int | None = None) -> "Choices":
        earlier = Choices(kept)
        earlier.count = min(count, self.count)
        earlier._words = {n: words for n, words in self._words.items() if n < count}
        for row, own in self._packed.items():
            end = bisect_left(own[::CELLS], count)
            earlier._packed[row] = own[max(end - (kept or end), 0) * CELLS : end * CELLS]
        return earlier
