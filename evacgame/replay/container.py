"""The .evac file format: a signature, then checksummed blocks ("records") appended during a run."""

import json
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

SIGNATURE = b"\x89EVAC\r\n\x1a"
FORMAT = 2  # the one that is written. Every earlier one is still read.
PREAMBLE = struct.Struct("<8sI")
HEAD = struct.Struct("<4sIII")  # kind, bytes of notes, bytes of data, checksum of both
CHECK = struct.Struct("<I")  # of the head, so that a damaged length is not taken for a cut file
MAX_NOTES_BYTES = 100_000_000  # bytes, unpacked
MAX_COMPRESSION = (
    30  # the greatest compression ratio, so that a small file cannot take long to read
)


class DamageError(Exception):
    """A replay file is corrupt: it is not as it was written."""


@dataclass(frozen=True)
class Record:
    """One block of a replay file: its kind, its JSON metadata (`notes`) and where its data lies."""

    kind: str
    notes: Any
    offset: int  # of its data in the file
    size: int


def write_preamble(file: BinaryIO) -> None:
    file.write(PREAMBLE.pack(SIGNATURE, FORMAT))


def write_record(file: BinaryIO, kind: str, notes: Any, data: bytes = b"") -> None:
    text = json.dumps(notes, separators=(",", ":")).encode()
    packed = zlib.compress(text, 1)
    if len(text) > MAX_COMPRESSION * len(packed):
        packed = zlib.compress(text, 0)
    head = HEAD.pack(kind.encode(), len(packed), len(data), zlib.crc32(data, zlib.crc32(packed)))
    file.write(head + CHECK.pack(zlib.crc32(head)) + packed + data)
    file.flush()


def read_records(file: BinaryIO, size: int) -> Iterator[Record]:
    """Yield every complete block of a replay file, leaving out a last one that is cut short."""
    preamble = file.read(PREAMBLE.size)
    if len(preamble) < PREAMBLE.size or not preamble.startswith(SIGNATURE):
        raise DamageError("this is not an evacgame replay")
    if not 1 <= (version := PREAMBLE.unpack(preamble)[1]) <= FORMAT:
        cause = f"it is in format {version}, and this evacgame reads up to {FORMAT}: update it"
        raise DamageError(cause)
    yield from records_from_here(file, size)


def index_records(file: BinaryIO, size: int) -> dict[str, list[int]]:
    """Return the offsets of a replay file's remaining blocks by kind, reading only headers."""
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
            notes = json.loads(inflate(packed, min(MAX_NOTES_BYTES, MAX_COMPRESSION * notes_size)))
        except (ValueError, RecursionError):
            raise DamageError(f"it is damaged after byte {start:,}: unreadable record") from None
        yield Record(kind.decode("latin-1"), notes, offset, data_size)


def inflate(packed: bytes, most: int) -> bytes:
    """Decompress data, refusing any that would come to more than `most` bytes."""
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(packed, most + 1)
    except zlib.error:
        raise DamageError("it is damaged: a record cannot be unpacked") from None
    if len(data) > most or not inflater.eof:
        raise DamageError("it is damaged: a record does not unpack to the size that it should")
    return data
