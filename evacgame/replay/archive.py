"""A replay's file as a whole: its level, and the records of each of its branches."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from pydantic import ValidationError

from evacgame.replay.container import (
    DamageError,
    Record,
    read_records,
    records_from_here,
    skim,
)
from evacgame.replay.records import Checkpoint, Chunk, Done, Embedded, Fork, Head, Note
from levels import limits
from levels.errors import InputError, LevelFault, unknown
from levels.level import Level
from levels.source import Source

FIRST = "First run"  # the name of branch 0, until it is given another


@dataclass
class Branch:
    name: str
    fork: Fork | None  # None for the first
    chunks: list[tuple[Record, Chunk]] = field(default_factory=list)
    checkpoints: list[tuple[Record, Checkpoint]] = field(default_factory=list)
    bookmarks: dict[int, str] = field(default_factory=dict)  # by tick
    complete: bool = False

    @property
    def start(self) -> int:
        return self.fork.tick if self.fork else 0

    @property
    def end(self) -> int:
        return self.chunks[-1][1].ticks[-1] if self.chunks else self.start


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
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


def read_outline(path: Path) -> tuple[Head, Chunk, int]:
    """For listing a replay without reading it all: its head, last frames' notes and branches."""
    with reading(path) as file:
        size = path.stat().st_size
        head = Head.model_validate(_next(read_records(file, size), "HEAD"))
        starts = skim(file, size)
        file.seek(starts.get("PLAY", [size])[-1])
        last = Chunk.model_validate(_next(records_from_here(file, size), "PLAY"))
        return head, last, 1 + len(starts.get("FORK", ()))


class Archive:
    def __init__(self, path: str | os.PathLike[str], level: Level | None = None) -> None:
        """`level` saves building it again, for the run that is writing the file."""
        self.path = Path(path)
        self.branches = [Branch(FIRST, None)]
        self.at_rest = False  # no branch was being recorded when the last record was written
        with reading(self.path) as file:
            records = read_records(file, self.path.stat().st_size)
            self.head = Head.model_validate(_next(records, "HEAD"))
            embedded = Embedded.model_validate(_next(records, "LEVL"))
            self.size = file.tell()  # as far as it has been read, to the end of a whole record
            self.level = level or Level(
                Source(
                    f"{path} (its level)",
                    embedded.level,
                    files=embedded.files,
                    title=self.head.name,
                )
            )
        self.catch_up()

    def catch_up(self) -> None:
        """Read whatever has been added since."""
        with reading(self.path) as file:
            file.seek(self.size)
            for record in records_from_here(file, self.path.stat().st_size):
                self._take(record)
                self.size = record.offset + record.size
            if not self.branches[0].chunks:
                raise DamageError("it is cut off before its first frame")

    def find(self, branch: str | int | None) -> int:
        """A branch's index, from its name or its number counted from 1. None is the first."""
        names = [known.name for known in self.branches]
        numbers = [str(n + 1) for n in range(len(names))]
        for known in (names, numbers) if isinstance(branch, str) else (numbers,):
            if str(branch) in known:
                return known.index(str(branch))
        if branch is not None:
            raise InputError(f"{self.path}: {unknown('branch', branch, names)}")
        return 0

    def lineage(self, number: int) -> list[Branch]:
        """A branch and those that it comes from, the first run first."""
        line = [self.branches[number]]
        while fork := line[0].fork:
            line.insert(0, self.branches[fork.parent])
        return line

    def _take(self, record: Record) -> None:
        if record.kind == "PLAY":
            chunk = Chunk.model_validate(record.notes)
            branch = self._branch(chunk.branch)
            branch.chunks.append((record, chunk))
            branch.complete = self.at_rest = False
        elif record.kind == "SAVE":
            checkpoint = Checkpoint.model_validate(record.notes)
            self._branch(checkpoint.branch).checkpoints.append((record, checkpoint))
        elif record.kind == "FORK":
            fork = Fork.model_validate(record.notes)
            parent = self._branch(fork.parent)
            if len(self.branches) >= limits.BRANCHES or not parent.start <= fork.tick <= parent.end:
                raise DamageError(f"it is damaged near byte {record.offset:,}: a bad branch")
            self.branches.append(Branch(fork.name, fork))
            self.at_rest = False
        elif record.kind == "NOTE":
            note = Note.model_validate(record.notes)
            branch = self._branch(note.branch)
            if note.tick is None:
                branch.name = note.name[:80] or branch.name
            else:
                branch.bookmarks[note.tick] = note.name[:80]
        elif record.kind == "DONE":
            self._branch(Done.model_validate(record.notes).branch).complete = self.at_rest = True

    def _branch(self, number: int) -> Branch:
        if number >= len(self.branches):
            raise DamageError("it is damaged: a record belongs to a branch that is not there")
        return self.branches[number]
