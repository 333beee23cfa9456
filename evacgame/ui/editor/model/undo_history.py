"""The level being edited, with its history of undo and redo."""

from pathlib import Path

from evacgame.common.folders import remember_level
from evacgame.common.level_files import LevelFile
from levels.editing.document import Document, rename_files
from levels.loading.source import Source

MAX_UNDO_STEPS = 1000

Step = tuple[str, Document]  # the name of an edit, and the document to go back or forward to


class Draft:
    """The level being edited: its parsed TOML document, its file, and its undo and redo history."""

    def __init__(self, file: LevelFile, document: Document) -> None:
        self.file, self.document = file, document
        self.saved: Document | None = document  # the version on disk; None for recovered work
        self._past: list[Step] = []
        self._future: list[Step] = []

    @property
    def unsaved(self) -> bool:
        return self.document is not self.saved and self.document != self.saved

    @property
    def source(self) -> Source:
        """Return the current document in the form that the level loader takes."""
        return self.file.source(self.document)

    def save(self, path: Path) -> None:
        """Save the level. If files that it refers to are copied, the undo history follows them."""
        names = self.file.save(self.document, path)
        remember_level(path)

        def use_copies(document: Document) -> Document:
            return dict(rename_files(document, lambda _, name: names.get(name, name)))

        if any(old != new for old, new in names.items()):
            self._past = [(name, use_copies(document)) for name, document in self._past]
            self._future = [(name, use_copies(document)) for name, document in self._future]
            self.document = use_copies(self.document)
        self.saved = self.document

    def commit(self, name: str, document: Document, amend: bool = False) -> None:
        """Make `document` current, as a named step of undo. `amend` joins it to the last step."""
        if document != self.document:
            if not (amend and self._past):
                self._past = [*self._past[-MAX_UNDO_STEPS:], (name, self.document)]
            self.document, self._future = document, []

    def undo(self) -> str | None:
        """Undo the last edit and return its name, or None if there is nothing to undo."""
        return self._step(self._past, self._future)

    def redo(self) -> str | None:
        """Redo the last undone edit and return its name, or None if there is nothing to redo."""
        return self._step(self._future, self._past)

    def _step(self, take_from: list[Step], add_to: list[Step]) -> str | None:
        if not take_from:
            return None
        name, document = take_from.pop()
        add_to.append((name, self.document))
        self.document = document
        return name
