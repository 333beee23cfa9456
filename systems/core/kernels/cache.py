"""The folder of compiled kernels, which every install on a computer shares.

An entry is named after everything that went into it, so it is never stale. A cache that is
damaged, full or read-only costs time and nothing else.
"""

import logging
import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
import xxhash

from systems.core.kernels.digest import digest_of_sources

ROOT = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("evacgame", False))
FOLDER = ROOT / "kernels"
MAX_AGE = 14 * 24 * 3600  # s since an entry was last used
MAX_BYTES = 100_000_000  # One version's kernels take about a tenth of this.
CHECKSUM_BYTES = 8  # at the start of each file

_unsaved: dict[str, bytes] = {}  # The entries that could not be written, by name.


def entry_name(function: Callable[..., Any], *ingredients: object) -> str:
    """Name a cache entry after its function, the given ingredients, and the compiling tools."""
    key = repr((function.__module__, function.__qualname__, ingredients, _toolchain()))
    return f"{function.__name__[:40]}-{xxhash.xxh3_128_hexdigest(key.encode())}"


@cache
def _toolchain() -> tuple[object, ...]:
    """Return the versions, settings and compiler source that affect all compiled code."""
    settings = sorted(
        (name, value)
        for name, value in os.environ.items()
        if name.startswith("NUMBA_") and not name.endswith(("CACHE_DIR", "NUM_THREADS"))
    )
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
    here = Path(__file__).parent
    return versions, settings, digest_of_sources([here / "compiler.py", here / "tables.py"])


def read(name: str) -> bytes | None:
    """Return an entry's contents, or None if it is missing or damaged."""
    if name in _unsaved:
        return _unsaved[name]
    try:
        stored = (FOLDER / name).read_bytes()
    except OSError:
        return None
    if stored[:CHECKSUM_BYTES] != xxhash.xxh3_64_digest(contents := stored[CHECKSUM_BYTES:]):
        return None
    mark_used(FOLDER / name)
    return contents


def write(name: str, contents: bytes) -> None:
    """Store an entry. If the folder cannot take it, it is kept until this process ends."""
    unfinished = FOLDER / f"{uuid.uuid4().hex}.part"
    try:
        FOLDER.mkdir(parents=True, exist_ok=True)
        unfinished.write_bytes(xxhash.xxh3_64_digest(contents) + contents)
        unfinished.replace(FOLDER / name)
    except OSError as error:
        if not _unsaved:
            logging.getLogger("evacgame").warning(
                f"Warning: {FOLDER} cannot be written ({error.strerror}), so the engine will be "
                "compiled at every start. NUMBA_CACHE_DIR can name another folder."
            )
        _unsaved[name] = contents
        with suppress(OSError):
            unfinished.unlink()


def mark_used(entry: Path) -> None:
    """Update an entry's modification time, so that `prune` keeps it."""
    with suppress(OSError):
        os.utime(entry)


def prune() -> None:
    """Remove what has not been used lately, and then the least recently used beyond the limit.

    Call it once this version's entries have been read, which marks them as used.
    """
    with suppress(OSError):
        # Version 0.1.0 kept a folder for each state of its source.
        for folder in ROOT.glob("kernels-*"):
            if re.fullmatch("kernels-[0-9a-f]{12}", folder.name):
                shutil.rmtree(folder, ignore_errors=True)
        with os.scandir(FOLDER) as listing:
            entries = [(entry.stat(), Path(entry)) for entry in listing]
        total, oldest_kept = 0, time.time() - MAX_AGE
        for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
            total += status.st_size
            if total > MAX_BYTES or status.st_mtime < oldest_kept:
                shutil.rmtree(path, ignore_errors=True)
                path.unlink(missing_ok=True)
