"""Reading a replay. It holds data only, and playing it back simulates nothing."""

import bisect
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, BinaryIO

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from components.aid import Role
from components.behaviour import Behaviour, Choice, Choices, Duty
from components.belief import COMPASS
from components.building import Barrier, Sign
from components.frame import Frame, Mark
from components.injury import Harm
from components.layout import Access, Plan
from components.mind import Activity, Reason
from components.perception import Cue
from components.person import Outcome
from evacgame.commands import Sent
from evacgame.replay.container import (
    DamageError,
    Record,
    read_records,
    records_from_here,
    seek_last,
)
from evacgame.replay.frames import Packed, expand, restore
from evacgame.replay.recorder import CHUNK_FRAMES
from levels import limits
from levels.errors import InputError, LevelFault
from levels.level import Level
from levels.source import Source
from levels.values import At, Id, Line, Text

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


class Chunk(BaseModel):
    ticks: list[Count] = Field(min_length=1, max_length=CHUNK_FRAMES + 1)
    out: list[Count] = Field(min_length=1)
    people: int = Field(ge=0, le=limits.PEOPLE)
    gates: int = Field(ge=0, le=limits.GATES)
    disputed: list[Count]
    hashes: list[str]
    marks: list[tuple[Count, Text, Count, At | None, Text]]
    sent: list[Sent]
    barriers: list[tuple[Id, Count, Line]]
    signs: list[SignRecord]
    spots: list[tuple[Count, Coordinate, Coordinate]]
    behaviours: list[Id]
    choices: list[tuple[Count, Count, Count, Index, Reason, Index, Index, Count, Text]]
    plans: list[tuple[Count, tuple[Count, ...], Access]]
    crowds: list[Id]
    systems: list[Text]


@contextmanager
def _reading(path: Path) -> Iterator[BinaryIO]:
    try:
        if (path / "run.evac").is_file():
            raise InputError(f"{path}: this is a folder; its replay is {path / 'run.evac'}")
        if not path.is_file():
            raise InputError(f"{path}: {'this is not a file' if path.exists() else 'no such file'}")
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (DamageError, LevelFault) as error:
        raise InputError(f"{path}: {error}") from None
    except ValidationError as error:
        place = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(f"{path}: it is damaged: a record has a bad {place or 'form'}") from None


def _next(records: Iterator[Record], kind: str) -> Any:
    record = next(records, None)
    if record is None or record.kind != kind:
        raise DamageError("it is cut off before its first frame")
    return record.notes


def read_outline(path: Path) -> tuple[Head, Chunk]:
    """A replay's head and its last frames' notes, for listing it without reading the rest."""
    with _reading(path) as file:
        size = path.stat().st_size
        head = Head.model_validate(_next(read_records(file, size), "HEAD"))
        seek_last(file, size, "PLAY")
        return head, Chunk.model_validate(_next(records_from_here(file, size), "PLAY"))


class Replay:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.complete = False
        self.ticks: list[int] = []  # of each frame
        self.out: list[int] = []  # people out by each frame
        self.hashes: list[str] = []  # after each tick, from tick 0
        self.marks: list[Mark] = []
        self.sent: list[Sent] = []
        self.barriers: list[Barrier] = []
        self.signs: list[Sign] = []
        self.spots: list[tuple[int, float, float]] = []  # the goals that are no exit
        self.behaviours: list[str] = []  # the names of users' own
        self.disputed: list[int] = []  # the exits that claims are about
        self.choices = Choices()
        self.plans: list[Plan] = []
        self.crowds: list[str] = []
        self.systems: list[str] = []  # users' own, which a replay cannot hold
        self._chunks: list[tuple[int, ...]] = []  # offset, size, frames, rows, gates, claims
        self._firsts: list[int] = []
        self._unpacked: dict[int, Packed] = {}
        with _reading(self.path) as file:
            records = read_records(file, self.path.stat().st_size)
            self.head = Head.model_validate(_next(records, "HEAD"))
            embedded = Embedded.model_validate(_next(records, "LEVL"))
            self.level = Level(Source(f"{path} (its level)", embedded.level, files=embedded.files))
            for record in records:
                self.complete = record.kind == "DONE"
                if record.kind == "PLAY":
                    self._take(record, Chunk.model_validate(record.notes))
            if not self.ticks:
                raise DamageError("it is cut off before its first frame")
        self.marks.sort(key=lambda mark: mark.tick)

    @property
    def seconds(self) -> float:
        return self.ticks[-1] / self.head.ticks_per_second

    def frame(self, index: int) -> Frame:
        number = bisect.bisect_right(self._firsts, index) - 1
        if number not in self._unpacked:
            offset, size, frames, people, gates, claims = self._chunks[number]
            with _reading(self.path) as file:
                file.seek(offset)
                exits = len(self.level.table.exits)
                fields = expand(file.read(size), frames, people, gates, claims, exits)
                self._check_indices(Frame(*fields))
            neighbours = {n: kept for n, kept in self._unpacked.items() if abs(n - number) == 1}
            self._unpacked = {**neighbours, number: fields}
        origin = np.array(self.head.origin)
        return restore(self._unpacked[number], index - self._firsts[number], origin)

    def _take(self, record: Record, chunk: Chunk) -> None:
        table, site = self.level.table, self.level.site
        self.barriers += [Barrier(*barrier, shut=True) for barrier in chunk.barriers]
        built = len(site.gates())
        gates = built + len(self.barriers)
        self.spots += chunk.spots
        self.disputed += chunk.disputed
        self.behaviours += chunk.behaviours
        goals, kinds = len(table.exits) + len(self.spots), len(Behaviour) + len(self.behaviours)
        ticks = [*self.ticks[-1:], *chunk.ticks]
        if not (
            ticks == sorted(set(ticks))
            and len(chunk.out) == len(chunk.ticks)
            and len(self.hashes) + len(chunk.hashes) >= chunk.ticks[-1] + 1
            and len(self.disputed) == len({*self.disputed} & {*range(len(table.exits))})
            and built <= chunk.gates <= gates <= limits.GATES
            and all(floor < len(table.floors) for _, floor, _ in chunk.barriers)
            and all(layer < len(site.building.layers) for layer, _, _ in chunk.spots)
            and all(c[2] < kinds and c[3] < len(table.exits) for c in chunk.choices)
            and all(e < goals and max(g, default=-1) < gates for e, g, _ in chunk.plans)
        ):
            raise DamageError(f"it is damaged near byte {record.offset:,}: its records disagree")
        for _, floor, line in chunk.barriers:
            site.check_line(floor, line, ())
        self._firsts.append(len(self.ticks))
        shape = len(chunk.ticks), chunk.people, chunk.gates, 1 + 2 * len(self.disputed)
        self._chunks.append((record.offset, record.size, *shape))
        self.ticks += chunk.ticks
        self.out += chunk.out
        self.hashes += chunk.hashes
        self.marks += [Mark(*mark) for mark in chunk.marks]
        self.sent += chunk.sent
        self.signs += [Sign(**dict(sign)) for sign in chunk.signs]
        for choice in chunk.choices:
            self.choices.add(Choice(*choice))
        self.plans += [Plan(*plan) for plan in chunk.plans]
        self.crowds += chunk.crowds
        self.systems += chunk.systems

    def _check_indices(self, frames: Frame) -> None:
        table = self.level.table
        for values, least, count in (
            (frames.crowd, 0, len(self.crowds)),
            (frames.outcome, 0, len(Outcome)),
            (frames.floor, 0, len(table.floors)),
            (frames.layer, 0, len(self.level.site.building.layers)),
            (frames.harm, 0, len(Harm)),
            (frames.cue, 0, len(Cue)),
            (frames.activity, 0, len(Activity)),
            (frames.behaviour, 0, len(Behaviour) + len(self.behaviours)),
            (frames.manner, 0, len(Behaviour)),
            (frames.duty, 0, len(Duty)),
            (frames.group, -1, frames.group.shape[1]),
            (frames.leader, -1, frames.group.shape[1]),
            (frames.exit, -1, len(table.exits)),
            (frames.plan, -1, len(self.plans)),
            (frames.option, 0, len(table.exits) + len(COMPASS)),
            (frames.role, 0, len(Role)),
            (frames.partner, -1, frames.group.shape[1]),
        ):
            if values.size and not least <= values.min() <= values.max() < count:
                raise DamageError("it is damaged: a frame refers to something that is not there")
