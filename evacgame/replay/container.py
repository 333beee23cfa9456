"""The .evac container: a signature, then checksummed records that are appended as a run goes."""

import json
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

SIGNATURE = b"\x89EVAC\r\n\x1a"
FORMAT = 1
PREAMBLE = struct.Struct("<8sI")
HEAD = struct.Struct("<4sIII")  # kind, bytes of notes, bytes of data, checksum of both
CHECK = struct.Struct("<I")  # of the head, so that a damaged length is not taken for a cut file
MOST_NOTES = 100_000_000  # bytes, unpacked
MOST_PACKING = 30  # times, so that a small file cannot hold a great deal of work


class DamageError(Exception):
    """A replay is not as it was written."""


@dataclass(frozen=True)
class Record:
    kind: str
    notes: Any
    offset: int  # of its data in the file
    size: int


def write_preamble(file: BinaryIO) -> None:
    file.write(PREAMBLE.pack(SIGNATURE, FORMAT))


def write_record(file: BinaryIO, kind: str, notes: Any, data: bytes = b"") -> None:
    text = json.dumps(notes, separators=(",", ":")).encode()
    packed = zlib.compress(text, 1)
    if len(text) > MOST_PACKING * len(packed):
        packed = zlib.compress(text, 0)
    head = HEAD.pack(kind.encode(), len(packed), len(data), zlib.crc32(data, zlib.crc32(packed)))
    file.write(head + CHECK.pack(zlib.crc32(head)) + packed + data)
    file.flush()


def read_records(file: BinaryIO, size: int) -> Iterator[Record]:
    """Every whole record. One that the file ends in the middle of is left out."""
    preamble = file.read(PREAMBLE.size)
    if len(preamble) < PREAMBLE.size or not preamble.startswith(SIGNATURE):
        raise DamageError("this is not an evacgame replay")
    if (version := PREAMBLE.unpack(preamble)[1]) != FORMAT:
        raise DamageError(f"it is in format {version}, and this evacgame reads {FORMAT}: update it")
    yield from records_from_here(file, size)


def skim(file: BinaryIO, size: int) -> dict[str, list[int]]:
    """Where the whole records of each kind start from here on, reading only their heads."""
    at = file.tell()
    starts: dict[str, list[int]] = {}
    while at + HEAD.size <= size:
        file.seek(at)
        kind, notes_size, data_size, _ = HEAD.unpack(file.read(HEAD.size))
        start, at = at, at + HEAD.size + CHECK.size + notes_size + data_size
        if at <= size:
            starts.setdefault(kind.decode("latin-1"), []).append(start)
    return starts


def records_from_here(file: BinaryIO, size: int) -> Iterator[Record]:
    while (start := file.tell()) + HEAD.size + CHECK.size <= size:
        head = file.read(HEAD.size)
        if CHECK.unpack(file.read(CHECK.size))[0] != zlib.crc32(head):
            raise DamageError(f"it is damaged at byte {start:,}: a checksum does not match")
        kind, notes_size, data_size, checksum = HEAD.unpack(head)
        if file.tell() + notes_size + data_size > size:
            return
        packed, offset = file.read(notes_size), file.tell()
        if zlib.crc32(file.read(data_size), zlib.crc32(packed)) != checksum:
            raise DamageError(f"it is damaged after byte {start:,}: a checksum does not match")
        try:
            notes = json.loads(inflate(packed, min(MOST_NOTES, MOST_PACKING * notes_size)))
        except (ValueError, RecursionError):
            raise DamageError(f"it is damaged after byte {start:,}: unreadable record") from None
        yield Record(kind.decode("latin-1"), notes, offset, data_size)


def inflate(packed: bytes, most: int) -> bytes:
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(packed, most + 1)
    except zlib.error:
        raise DamageError("it is damaged: a record cannot be unpacked") from None
    if len(data) > most or not inflater.eof:
        raise DamageError("it is damaged: a record does not unpack to the size that it should")
    return data
