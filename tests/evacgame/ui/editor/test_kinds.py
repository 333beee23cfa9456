"""Each editable kind is declared once, and the rest of the editor follows from that."""

import subprocess
import sys
from typing import Annotated

import pytest
from pydantic import Field, PlainValidator

from evacgame.ui.editor.kinds.catalogue import DECLARED, KINDS, TOOLS
from evacgame.ui.editor.kinds.commands import PRESETS
from evacgame.ui.editor.kinds.declaration import EditableKind
from evacgame.ui.editor.model.kind import FLOOR_SHAPES, Kinds
from evacgame.ui.widgets.icons import Icon
from levels.schema.event_base import Event
from levels.schema.events import COMMAND, EVENTS
from levels.schema.lists import TABLE_LISTS
from levels.schema.plan import OnFloor
from levels.schema.shapes import Shape
from levels.schema.values import Position, between, one_of
from tests.helpers import ROOT

# The lists of tables that the editor deliberately does not edit, each with the reason.
LEFT_OUT: dict[tuple[str, ...], str] = {}


def test_every_list_in_the_schema_is_declared_once_or_left_out():
    assert sorted([*(kind.path for kind in KINDS.tables), *LEFT_OUT]) == sorted(TABLE_LISTS)
    assert tuple(kind.key for kind in KINDS.floor_shapes) == FLOOR_SHAPES


def test_a_kind_that_is_not_in_the_schema_is_refused():
    with pytest.raises(ValueError, match="'dors' is not a list"):
        Kinds([EditableKind(key="dors", label="Door")])


def test_tools_have_distinct_ids_and_real_icons():
    assert len({tool.id.lower() for tool in TOOLS}) == len(TOOLS)
    assert all(tool.id.islower() for tool in TOOLS)
    styles = [kind.style for kind in DECLARED if kind.style]
    assert all(isinstance(item.icon, Icon) for item in (*TOOLS, *styles, *PRESETS.values()))
    assert PRESETS.keys() <= EVENTS.keys()


def test_no_two_actions_share_a_shortcut(edit):
    keys = [key for action in edit().screen.controls.hidden_actions for key in action.keys]
    assert sorted(keys) == sorted(set(keys))
    assert {tool.shortcut for tool in TOOLS} <= set(keys)


@pytest.mark.slow
def test_a_newly_declared_kind_works_throughout_the_editor(hall_file):
    """It runs in another process, since it has to extend the schema before anything imports it."""
    script = [sys.executable, "-m", "tests.new_kind", str(hall_file)]
    done = subprocess.run(script, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def add_event(drafter, command):
    drafter.press("shift+a")
    while not any(action.label == command for action in drafter.dialog.controls.buttons.values()):
        drafter.press("page down")
    buttons = drafter.dialog.controls.buttons.items()
    drafter.click(next(button.rect.center for button, action in buttons if action.label == command))
    if drafter.dialog is not None:  # it asks for a target
        drafter.click(next(iter(drafter.dialog.controls.buttons)).rect.center)
    return drafter.document["events"][-1]


@pytest.mark.slow
def test_every_command_is_added_with_valid_defaults(edit, hall_file):
    drafter = edit(hall_file)
    for command in EVENTS:
        assert COMMAND.validate_python(add_event(drafter, command)).do == command


class FloodEvent(Event, OnFloor):
    inlet: Position = Field(description="Where the water comes in")
    basin: Shape = Field(description="Where it gathers")
    litres: Annotated[float, between(5, 100)] = Field(description="Each second")
    water: Annotated[str, PlainValidator(one_of("water", ["fresh", "salt"]))] = Field(
        description="What kind"
    )


def test_a_new_command_needs_no_change_to_the_editor(edit, hall_file, monkeypatch):
    monkeypatch.setitem(EVENTS, "flood", FloodEvent)
    drafter = edit(hall_file)
    event = add_event(drafter, "flood")
    flood = COMMAND.validate_python(event)
    assert (flood.litres, flood.water, flood.basin.area) == (5, "fresh", pytest.approx(4))
    drafter.press("shift+right")
    drafter.set("litres", "30")
    moved = COMMAND.validate_python(drafter.document["events"][-1])
    assert (moved.inlet[0], moved.litres) == (pytest.approx(flood.inlet[0] + 1), 30)
