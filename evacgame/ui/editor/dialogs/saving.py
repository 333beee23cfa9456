"""Saving, opening and leaving, each of which asks before anything would be lost."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from evacgame.common.folders import data_folder, slugify
from evacgame.common.level_files import open_for_editing
from evacgame.ui.editor.model.recovery import RecoveredWork
from evacgame.ui.editor.workspace import Workspace
from evacgame.ui.widgets.dialog import ButtonRow, Dialog, Paragraph, text_button
from evacgame.ui.widgets.prompts import close_then, make_printable, pick_file
from levels.errors import InputError

Callback = Callable[[], object]


def save(editor: Workspace, then: Callback = lambda: None) -> None:
    """Save the level, asking for a name if it has none. Call `then` only once it is saved."""
    file = editor.draft.file
    if file.path is None:
        save_as(editor, then)
    elif file.changed_on_disk:
        _confirm_replacing(
            editor, file.path, "has been changed by something else since it was opened", then
        )
    else:
        _write(editor, file.path, then)


def save_as(editor: Workspace, then: Callback = lambda: None) -> None:
    """Ask for a file name, and save the level under it. Call `then` only once it is saved."""
    current = editor.draft.file.path
    folder = current.parent if current else data_folder() / "levels"

    def save_to(path: Path) -> None:
        path = path if path.suffix == ".toml" else path.with_name(f"{path.name}.toml")
        if path == current:
            save(editor, then)
        elif path.exists():
            _confirm_replacing(editor, path, "is there already", then)
        else:
            _write(editor, path, then)

    name = current.name if current else f"{slugify(editor.title)}.toml"
    pick_file(editor, "Save the level", folder, (".toml",), save_to, name)


def _confirm_replacing(editor: Workspace, path: Path, why: str, then: Callback) -> None:
    buttons = [
        text_button("Cancel", "escape", editor.close_dialog),
        text_button("Replace it", "r", close_then(editor, partial(_write, editor, path, then))),
        text_button("Another name", "return", partial(save_as, editor, then), main=True),
    ]
    editor.dialog = Dialog(
        "Replace the file?", [Paragraph(f"{make_printable(str(path))} {why}."), ButtonRow(buttons)]
    )


def _write(editor: Workspace, path: Path, then: Callback) -> None:
    try:
        editor.draft.save(path)
    except InputError as error:  # a dialog, since a passing notice could be missed
        editor.show_error(error)
        return
    editor.autosave(now=True)
    editor.notices.append(f"Saved as {make_printable(str(path))}")
    then()


def confirm_leaving(editor: Workspace, then: Callback) -> None:
    """Call `then`, first asking whether to save if the level has unsaved changes."""
    editor.autosave(now=True)
    if not editor.draft.unsaved:
        editor.discard_changes()
        then()
        return

    def discard() -> None:
        editor.discard_changes()
        then()

    buttons = [
        text_button("Cancel", "escape", editor.close_dialog),
        text_button("Don't save", "d", close_then(editor, discard)),
        text_button("Save", "return", close_then(editor, partial(save, editor, then)), main=True),
    ]
    words = Paragraph(f"“{editor.title}” has changes that are not saved.")
    editor.dialog = Dialog("Save your work?", [words, ButtonRow(buttons)])


def open_level(editor: Workspace) -> None:
    """Ask for a level file, and open it in a new editor."""
    current, usual = editor.draft.file.path, data_folder() / "levels"
    folder = current.parent if current else usual if usual.is_dir() else editor.last_folder
    pick_file(
        editor,
        "Open a level",
        folder,
        (".toml",),
        lambda path: editor.app.edit(open_for_editing(path)),
    )


def offer_recovery(editor: Workspace, work: RecoveredWork) -> None:
    """Ask whether to restore work that was autosaved but never saved."""
    name = work.document.get("name") or (work.file.path and work.file.path.name) or "New level"
    when = time.strftime("%d %B at %H:%M", time.localtime(work.saved_at))
    buttons = [
        text_button("Later", "escape", editor.close_dialog),
        text_button(
            "Throw it away", "", close_then(editor, partial(work.recovery_file.unlink, True))
        ),
        text_button(
            "Restore", "return", close_then(editor, partial(editor.restore, work)), main=True
        ),
    ]
    words = Paragraph(f"Work on “{make_printable(str(name))}” from {when} was never saved.")
    editor.dialog = Dialog("Restore your work?", [words, ButtonRow(buttons)])
