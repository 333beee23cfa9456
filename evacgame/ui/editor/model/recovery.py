"""Autosaving unsaved work to recovery files, and finding that work again after a crash."""

import base64
import json
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from evacgame.common.folders import atomic_write, data_folder
from evacgame.common.level_files import LevelFile
from evacgame.ui.editor.model.undo_history import Draft
from levels.editing.document import Document

AUTOSAVE_INTERVAL = 1.0  # s: the shortest time between two autosaves


@dataclass
class RecoveredWork:
    """Unsaved work that has been read from a recovery file."""

    recovery_file: Path
    file: LevelFile
    document: Document
    sketch: dict[str, Any]  # the tool, floor and points of what was being drawn
    saved_at: float  # s since the epoch


class Autosave:
    """Keeps one crash-recovery file up to date with the level being edited."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or data_folder() / "recovery" / f"{uuid.uuid4().hex}.json"
        self._last_written: tuple[Document | None, object, dict[str, Any]] = (None, None, {})
        self._written_at = -AUTOSAVE_INTERVAL

    def update(self, draft: Draft, sketch: dict[str, Any], now: bool = False) -> None:
        """Save any change to the crash-recovery file, or delete that file if nothing is unsaved.

        `now` skips the usual wait between saves.
        """
        document, saved, drawn = self._last_written
        unchanged = document is draft.document and saved is draft.saved and drawn == sketch
        if unchanged or (time.monotonic() - self._written_at < AUTOSAVE_INTERVAL and not now):
            return
        self._last_written = (draft.document, draft.saved, sketch)
        self._written_at = time.monotonic()
        if not (draft.unsaved or sketch):
            self.discard()
            return
        file = draft.file
        record = {
            "path": file.path and str(file.path),
            "folder": str(file.folder),
            "text": file.text,
            "data": base64.b64encode(file.data).decode(),
            "document": draft.document,
            "sketch": sketch,
        }
        with atomic_write(self.path) as unfinished:
            unfinished.write_text(json.dumps(record, default=str), "ascii")

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()


def find_unsaved_work(path: Path | None) -> RecoveredWork | None:
    """Return the newest unsaved work on the level at `path`, or on any level if `path` is None."""
    found = []
    for candidate in (data_folder() / "recovery").glob("[!.]*.json"):
        with suppress(OSError, ValueError, KeyError, TypeError):
            record = json.loads(candidate.read_text("ascii"))
            level_path = record["path"] and Path(record["path"])
            file = LevelFile(
                level_path, Path(record["folder"]), record["text"], base64.b64decode(record["data"])
            )
            if record["document"]["floors"] and (
                path is None or (level_path and level_path.resolve() == path.resolve())
            ):
                found.append(
                    RecoveredWork(
                        candidate,
                        file,
                        record["document"],
                        record["sketch"],
                        candidate.stat().st_mtime,
                    )
                )
    return max(found, key=lambda work: work.saved_at, default=None)
