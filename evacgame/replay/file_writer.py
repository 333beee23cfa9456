"""Appending checksummed blocks ("records") to a replay file."""

import errno
import io
import os
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from evacgame.replay.container import write_preamble, write_record


class ReplayWriter:
    """A replay file, open for appending. Whatever fails, it is left ending in a complete block."""

    def __init__(self, path: Path, size: int) -> None:
        """Open a file that should be `size` bytes long. If not, another program has changed it."""
        self.path, self._size = path, size
        self._file = path.open("r+b", buffering=0)

    @classmethod
    def create(cls, path: Path) -> Self:
        with path.open("xb") as file:
            write_preamble(file)
            size = file.tell()
        return cls(path, size)

    def add(self, kind: str, notes: Any, data: bytes = b"") -> None:
        record = io.BytesIO()
        write_record(record, kind, notes, data)
        if self._file.seek(0, os.SEEK_END) != self._size:
            raise OSError(errno.EBUSY, "another program has changed it", str(self.path))
        try:
            left = record.getbuffer()
            while left:
                left = left[self._file.write(left) :]
        except OSError as error:
            with suppress(OSError):
                self._file.truncate(self._size)
            raise OSError(error.errno, error.strerror, str(self.path)) from None
        self._size = self._file.tell()

    def close(self) -> None:
        self._file.close()
