"""What each kind of record may say. Nothing in a file is believed until it has passed these."""

from array import array
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, PlainValidator, TypeAdapter

from components.behaviour import Batch
from components.layout import Access
from components.mind import Reason
from evacgame.commands import Sent
from levels import limits
from levels.values import At, Id, Line, Text

CHUNK_FRAMES = 20  # two seconds: the most that a kill can lose
CHUNK_ROWS = 30_000  # but fewer frames of a large crowd, so that packing them is never a stall
CELLS_A_ROW = 8  # of the air, which take the room of one person
FEWEST_FRAMES = 4
MOST_CELLS = 2_000_000

Count = Annotated[int, Field(ge=0, le=2**31 - 1)]
Index = Annotated[int, Field(ge=-1, le=2**31 - 1)]
Coordinate = Annotated[float, Field(ge=-2 * limits.COORDINATE, le=2 * limits.COORDINATE)]


class Head(BaseModel):
    version: Text
    platform: Text
    created: int = Field(ge=0, le=2**35)
    name: Text
    seed: int = Field(ge=0, lt=2**63)
    ticks_per_second: int = Field(ge=1, le=1000)
    origin: At


class Embedded(BaseModel):
    level: dict[str, Any]
    files: dict[str, str]


class SignRecord(BaseModel):
    id: Id
    floor: Count
    where: At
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


_CHOICES = TypeAdapter(list[tuple[Count, Count, Count, Index, Reason, Index, Index, Count, Text]])


def _batch_of(listed: object) -> Batch:
    """Packed, since an hour of a large crowd has millions."""
    choices = _CHOICES.validate_python(listed)
    numbers = array("i", [number for choice in choices for number in choice[:-1]])
    return Batch(numbers, {n: choice[-1] for n, choice in enumerate(choices) if choice[-1]})


class Chunk(BaseModel):
    branch: Count
    ticks: list[Count] = Field(min_length=1, max_length=CHUNK_FRAMES + 1)
    out: list[Count] = Field(min_length=1)
    people: int = Field(ge=0, le=limits.PEOPLE)
    gates: int = Field(ge=0, le=limits.GATES + limits.PASSAGES)
    cells: int = Field(ge=0, le=MOST_CELLS)
    seats: int = Field(ge=0, le=MOST_CELLS)
    grid: GridRecord | None
    disputed: list[Count]
    hashes: list[Annotated[str, Field(pattern="^[0-9a-f]{16}$")]]
    marks: list[tuple[Count, Text, Count, At | None, Text, bool]]
    sent: list[Sent]
    barriers: list[tuple[Id, Count, Line]]
    signs: list[SignRecord]
    spots: list[tuple[Count, Coordinate, Coordinate]]
    behaviours: list[Id]
    choices: Annotated[Batch, PlainValidator(_batch_of)]
    plans: list[tuple[Count, tuple[Count, ...], Access]]
    crowds: list[Id] = Field(max_length=limits.PEOPLE)
    profiles: list[Id] = Field(max_length=256)
    systems: list[Text]


class Lengths(BaseModel):
    """How long each of a run's growing lists is at some tick."""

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
    """A new name for a branch or, with a tick, a bookmark. An empty name takes that away."""

    branch: Count
    name: Text
    tick: Count | None = None


class Done(BaseModel):
    branch: Count
