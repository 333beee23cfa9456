"""Where the user's replays and results are kept."""

import itertools
import os
import re
import time
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    return Path(os.environ.get("EVACGAME_DATA") or platformdirs.user_data_dir("evacgame", False))


def unused_path(kind: str, level_name: str, suffix: str = "") -> Path:
    """A new name, made of the time and the level, in a folder of the user's data."""
    folder = data_folder() / kind
    folder.mkdir(parents=True, exist_ok=True)
    slug = re.sub(r"[^a-z0-9]+", "-", level_name.lower()).strip("-")[:40] or "level"
    stem = f"{time.strftime('%Y-%m-%d-%H%M%S')}-{slug}"
    paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{suffix}" for n in itertools.count(1))
    return next(path for path in paths if not path.exists())
