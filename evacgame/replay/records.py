"""The schema of each kind of block in a replay file. All that is read is checked against these."""

from array import array
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, PlainValidator, TypeAdapter

from components.people.mind import Reason
from components.people.route import Access
from components.resources.decision_log import DecisionBatch
from components.resources.frame import Stored
from evacgame.replay.format_1 import FORMAT_1_FIELDS
from evacgame.simulation.commands.queue import Sent
from levels import limits
from levels.schema.values import Id, Line, Position, Text

CHUNK_FRAMES = 20  # two seconds: the most that a kill can lose
CHUNK_ROWS = 30_000  # but fewer frames of a large crowd, so that packing them is never a stall
CELLS_PER_PERSON = 8  # cells of the air that take as much room in a record as one person
MIN_FRAMES = 4
MAX_CELLS = 2_000_000
MAX_FIELDS = 1000
# A record gives the sizes of the first axes under their own keys. The second follow from the rest.
NOTED_AXES = ("people", "gates", "cells", "seats")
IMPLIED_AXES = ("exits", "exit_bytes", "claims", "xy")

Count = Annotated[int, Field(ge=0, le=2**31 - 1)]
Index = Annotated[int, Field(ge=-1, le=2**31 - 1)]
Coordinate = Annotated[float, Field(ge=-2 * limits.COORDINATE, le=2 * limits.COORDINATE)]


class FieldRecord(BaseModel):
    """How a replay file stores one array of its frames. `Stored` explains the attributes."""

    name: Id
    type: Literal["bool", "u1", "<u2", "<i2", "<i4"]
    step: Annotated[float, Field(ge=1e-9, le=1e9)] | None
    shape: tuple[Id, ...] = Field(min_length=1, max_length=3)
    wraps: bool = False


class Header(BaseModel):
    """A replay file's header: the metadata in its first block."""

    version: Text
    platform: Text
    created: int = Field(ge=0, le=2**35)
    name: Text
    seed: int = Field(ge=0, lt=2**63)
    ticks_per_second: int = Field(ge=1, le=1000)
    origin: Position
    fields: list[FieldRecord] | None = Field(None, max_length=MAX_FIELDS)  # Format 1 lists none.

    @cached_property
    def stored_fields(self) -> dict[str, Stored]:
        """Return the fields of this file's frames by name, in the order that it stores them."""
        if self.fields is None:
            return FORMAT_1_FIELDS
        return {f.name: Stored(f.type, f.step, f.shape, wraps=f.wraps) for f in self.fields}


class EmbeddedLevel(BaseModel):
    """The level that a replay holds, with the files that it refers to."""

    level: dict[str, Any]
    files: dict[str, str]


class SignRecord(BaseModel):
    id: Id
    floor: Count
    where: Position
    points: Coordinate | None
    faces: Coordinate | None
    range: Coordinate
    since: Count
    lit: bool


class GridRecord(BaseModel):
    pixel: float = Field(ge=0.01, le=limits.EXTENT)
    origin: list[tuple[Coordinate, Coordinate]]
    shape: list[tuple[Count, Count]]
    cell: str  # base 64 of the deflated changes from pixel to pixel, each times four plus its links


# Nearly every decision has no words, and those need no call to Python to check them.
Words = Annotated[Literal[""] | Text, Field(union_mode="left_to_right")]
_CHOICES = TypeAdapter(list[tuple[Count, Count, Count, Index, Reason, Index, Index, Count, Words]])


def _batch_of(listed: object) -> DecisionBatch:
    """Validate the people's decisions in one block of a replay file, and pack them compactly.

    An hour of a large crowd has millions.
    """
    choices = _CHOICES.validate_python(listed)
    numbers = array("i", [number for choice in choices for number in choice[:-1]])
    return DecisionBatch(numbers, {n: choice[-1] for n, choice in enumerate(choices) if choice[-1]})


class Chunk(BaseModel):
    """The metadata of a replay's block of frames: ticks, sizes, and what is new since the last."""

    branch: Count
    ticks: list[Count] = Field(min_length=1, max_length=CHUNK_FRAMES + 1)
    out: list[Count] = Field(min_length=1)
    people: int = Field(ge=0, le=limits.PEOPLE)
    gates: int = Field(ge=0, le=limits.ALL_GATES)
    cells: int = Field(ge=0, le=MAX_CELLS)
    seats: int = Field(ge=0, le=MAX_CELLS)
    sizes: dict[Id, Annotated[int, Field(ge=0, le=MAX_CELLS)]] = {}  # of any other axes
    grid: GridRecord | None
    disputed: list[Count]
    hashes: list[Annotated[str, Field(pattern="^[0-9a-f]{16}$")]]
    marks: list[tuple[Count, Text, Count, Position | None, Text, bool]]
    sent: list[Sent]
    barriers: list[tuple[Id, Count, Line]]  # the gates that the level did not have
    passages: list[Count] = []  # which of those are passages, by their place in that list
    signs: list[SignRecord]
    spots: list[tuple[Count, Coordinate, Coordinate]]
    behaviours: list[Id]
    choices: Annotated[DecisionBatch, PlainValidator(_batch_of)]
    plans: list[tuple[Count, tuple[Count, ...], Access]]
    crowds: list[Id] = Field(max_length=limits.PEOPLE)
    profiles: list[Id] = Field(max_length=256)
    systems: list[tuple[Text, Text, Count] | Text]  # Format 1 has only their names.


class Lengths(BaseModel):
    """The length at some tick of each list that grows during a run, such as commands and signs."""

    disputed: Count
    sent: Count
    barriers: Count
    signs: Count
    spots: Count
    choices: Count
    plans: Count
    crowds: Count
    profiles: Count


class Fork(BaseModel):
    """The start of a branch (attempt after a rewind), and how much earlier history it shares."""

    name: Id
    parent: Count
    tick: Count
    lengths: Lengths


class Checkpoint(BaseModel):
    branch: Count
    tick: Count
    lengths: Lengths
    arrays: list[tuple[str, Literal["|b1", "|u1", "<i4", "<i8", "<u8", "<f8"], list[Count]]]


class Note(BaseModel):
    """A new name for a branch (attempt at the run) or, with a tick, a bookmark.

    An empty name takes that away.
    """

    branch: Count
    name: Text
    tick: Count | None = None


class Done(BaseModel):
    branch: Count


class VoteRecord(BaseModel):
    """A question that a class answered, with how many gave each answer. It names nobody."""

    tick: Count
    question: Text
    tally: list[tuple[Text, Count]] = Field(max_length=200)
    right: Count | None = None  # the index of the right answer in the tally
