"""The folder of the user's replays and results, and writing files atomically."""

import itertools
import os
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock
import platformdirs
import psutil

from levels.errors import InputError

LOCK_FILE = ".evacgame-lock"
OPEN_ELSEWHERE = "it is read-only, or open in another program such as Excel"


class FileInUseError(InputError):
    """A file cannot be replaced. Windows refuses that while a spreadsheet has it open."""


def data_folder() -> Path:
    """Return the folder of the user's data, which `EVACGAME_DATA` overrides."""
    return Path(os.environ.get("EVACGAME_DATA") or platformdirs.user_data_dir("evacgame", False))


def recent_replays() -> list[Path]:
    """Return the replays in the data folder, with the newest first."""
    return sorted((data_folder() / "replays").glob("*.evac"), key=lambda p: p.stem, reverse=True)


def user_levels() -> list[Path]:
    """Return the levels in the data folder and those saved elsewhere, with the newest first."""
    paths = {*(data_folder() / "levels").resolve().glob("*.toml"), *_read_remembered_levels()}
    times = {path: os.path.getmtime(path) for path in paths if os.path.isfile(path)}  # noqa: PTH204, PTH113 (it never raises)
    return sorted(times, key=lambda path: (-times[path], path))


def remember_level(path: Path) -> None:
    """Add a level's path to the list from which `user_levels` finds levels saved elsewhere."""
    paths = dict.fromkeys([path.resolve(), *_read_remembered_levels()])
    with suppress(InputError), atomic_write(data_folder() / "levels.txt") as file:
        file.write_bytes(b"\n".join(map(os.fsencode, [*paths][:100])))


def _read_remembered_levels() -> list[Path]:
    try:
        lines = (data_folder() / "levels.txt").read_bytes().splitlines()
    except OSError:
        return []
    return [Path(os.fsdecode(line)) for line in lines]


def slugify(name: str) -> str:
    """Return a name as lower-case letters, digits and hyphens, for use in a file's name."""
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:40] or "level"


def unused_path(kind: str, level_name: str, suffix: str = "") -> Path:
    """Return a new path, named for the time and the level, in the data folder's `kind` folder."""
    folder = data_folder() / kind
    folder.mkdir(parents=True, exist_ok=True)
    stem = f"{time.strftime('%Y-%m-%d-%H%M%S')}-{slugify(level_name)}"
    paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{suffix}" for n in itertools.count(1))
    return next(path for path in paths if not path.exists())


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a temporary file beside `path`, which replaces `path` only if nothing goes wrong."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; the output needs the name of a file")
    target = path.resolve()  # so that a link stays a link
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: this is not an ordinary file")
    unfinished = target.with_name(f".unfinished-{os.getpid()}-{target.stem[:40]}{path.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _clear_abandoned(target.parent)
        unfinished.write_bytes(b"")
        try:
            yield unfinished
            with unfinished.open("rb+") as file:  # or a power cut could leave an empty file
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, unfinished)
            try:
                unfinished.replace(target)
            except PermissionError:
                raise FileInUseError(f"{path}: cannot write it: {OPEN_ELSEWHERE}") from None
        finally:
            unfinished.unlink(missing_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(
            f"{path}: cannot write it: part of its path is a file, not a folder"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None


def _clear_abandoned(folder: Path) -> None:
    """Remove the unfinished files of processes that were killed."""
    for path in folder.glob(".unfinished-*"):
        writer = re.match(r"\.unfinished-(\d{1,9})-", path.name)
        if writer and not is_running(int(writer[1])):
            with suppress(OSError):
                path.unlink()


def is_running(process_id: int) -> bool:
    try:
        return bool(psutil.Process(process_id).status() != psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)


@contextmanager
def exclusive_folder(folder: Path) -> Iterator[None]:
    """Make a folder, and keep other runs out of it until this one ends or is killed."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file; --out needs a folder")
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = filelock.FileLock(folder / LOCK_FILE).acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(
            f"{folder}: another run is writing to this folder; wait for it, or choose another"
        ) from None
    try:
        with lock:
            try:
                yield
            finally:
                with suppress(OSError):  # Windows removes it only as the lock is released.
                    (folder / LOCK_FILE).unlink()
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()  # This works only if nothing was written.
