"""The one declaration that makes a kind of element editable."""

from collections.abc import Callable
from dataclasses import dataclass, field

from evacgame.ui.editor.kinds.style import Style
from evacgame.ui.editor.kinds.tool import Tool
from evacgame.ui.editor.model.kind import Kind
from levels.editing.document import Document, RawTable


@dataclass(frozen=True, kw_only=True, eq=False)
class EditableKind(Kind):
    """A kind of element, such as a door, with its look, its tools and its rows in the side panel.

    Only `key` and `label` are required. `Kind` has the fields for storing, picking and naming.
    """

    style: Style | None = field(default_factory=Style)  # None if it is painted with the walls
    tools: tuple[Tool, ...] = ()
    # Returns an element's name in the panel. Without it, the name is the id, or else a number.
    describe: Callable[[RawTable], str | None] | None = None
    # Returns the defaults of a new element, for a kind that is added from Contents and not drawn.
    new_table: Callable[[Document], RawTable] | None = None
    listed_first: bool = False  # Contents lists it above the kinds that are drawn

    @property
    def added_from_list(self) -> bool:
        """Return whether the side panel's Contents tab has a row that adds such an element."""
        return self.holds_events or self.new_table is not None
