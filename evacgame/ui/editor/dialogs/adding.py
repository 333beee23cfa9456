"""Adding what is not drawn with a tool: floors, timed events, goals, profiles and the like."""

from functools import partial

from evacgame.ui.editor.kinds.catalogue import KINDS
from evacgame.ui.editor.kinds.commands import build_event
from evacgame.ui.editor.kinds.declaration import EditableKind
from evacgame.ui.editor.model import edits
from evacgame.ui.editor.workspace import Workspace
from evacgame.ui.widgets.prompts import choose_from
from levels.editing.document import RawTable, with_item, with_value
from levels.importing.result import rounded
from levels.schema.events import EVENTS, SwitchEvent
from levels.schema.json_schema import table_schema


def add_element(editor: Workspace, kind: EditableKind) -> None:
    """Add an element with its kind's defaults. For an event, first ask for its command."""
    if kind.new_table is not None:
        _append(editor, kind, kind.new_table(editor.draft.document))
    else:
        choose_from(editor, "What happens?", [*EVENTS], partial(add_event, editor, kind))


def add_event(editor: Workspace, kind: EditableKind, command: str, target: str = "") -> None:
    """Add an event in the middle of the view. If its command needs a target, first ask for it."""
    if "target" in table_schema(EVENTS[command])["required"] and not target:
        document = editor.draft.document
        if issubclass(EVENTS[command], SwitchEvent):
            ids = [name for k in KINDS.tables if k.can_be_closed for name in k.ids_in(document)]
        else:
            ids = KINDS.choices_for(document, "target")
        about = "" if ids else "There is no door, exit or sign yet."
        add = partial(add_event, editor, kind, command)
        choose_from(editor, f"What does it {command}?", ids, add, about=about)
        return
    centre = rounded((editor.camera.x, editor.camera.y))
    given = {"target": target} if target else {}
    _append(editor, kind, build_event(editor.plan, command, centre, given))


def _append(editor: Workspace, kind: EditableKind, table: RawTable) -> None:
    """Add a new element's TOML table to the level, and select it.

    If only a drill can have such an element, the level is made a drill.
    """
    document = editor.draft.document
    if kind.parent == ("drill",) and "drill" not in document:
        document = with_value(document, ("drill", "briefing"), "Get everyone out safely.")
    document, place = with_item(document, kind.path, table)
    editor.commit(f"new {kind.label.lower()}", document)
    editor.selection.select([place])


def add_floor(editor: Workspace, copy: bool = False) -> None:
    """Add a floor on top and show it: an empty floor, or a copy of the floor in view."""
    document = edits.add_floor(editor.draft.document, KINDS, editor.floor if copy else None)
    editor.commit("new floor", document)
    editor.show_floor(len(document["floors"]) - 1)
    editor.selection.select([("floors", editor.floor)])
