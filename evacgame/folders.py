"""Where the user's replays and results are kept, and writing a file whole or not at all."""

import itertools
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

from levels.errors import InputError


def data_folder() -> Path:
    return Path(os.environ.get("EVACGAME_DATA") or platformdirs.user_data_dir("evacgame", False))


def recent_replays() -> list[Path]:
    return sorted((data_folder() / "replays").glob("*.evac"), key=lambda p: p.stem, reverse=True)


def unused_path(kind: str, level_name: str, suffix: str = "") -> Path:
    """A new name, made of the time and the level, in a folder of the user's data."""
    folder = data_folder() / kind
    folder.mkdir(parents=True, exist_ok=True)
    slug = re.sub(r"[^a-z0-9]+", "-", level_name.lower()).strip("-")[:40] or "level"
    stem = f"{time.strftime('%Y-%m-%d-%H%M%S')}-{slug}"
    paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{suffix}" for n in itertools.count(1))
    return next(path for path in paths if not path.exists())


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """A file to write beside `path`, which takes its name only if nothing goes wrong."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; the output needs the name of a file")
    target = path.resolve()  # so that a link stays a link
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: this is not an ordinary file")
    unfinished = target.with_name(f".unfinished-{os.getpid()}-{target.stem[:40]}{path.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        unfinished.write_bytes(b"")
        try:
            yield unfinished
            unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(
            f"{path}: cannot write it: part of its path is a file, not a folder"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None
