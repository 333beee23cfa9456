"""Declares one more editable kind, as a developer would, and uses it in the editor.

Run it as `python -m tests.new_kind LEVEL`. The schema has to be extended before the modules that
read it are imported, which is why most imports here are inside functions.
"""

import sys
import tomllib
from pathlib import Path
from typing import Annotated

from pydantic import Field

from evacgame.ui.widgets import icons
from levels import schema
from levels.schema.plan import OnFloor
from levels.schema.values import Id, Line, between


class RopeTable(OnFloor):
    id: Id
    line: Line
    sag: Annotated[float, between(0, 1)] = Field(0.1, description="In metres")


class LevelTable(schema.LevelTable):
    ropes: list[RopeTable] = Field([], description="Ropes between posts")


def declare_ropes():
    schema.LevelTable = LevelTable

    from evacgame.ui.editor.kinds import markings
    from evacgame.ui.editor.kinds.declaration import EditableKind
    from evacgame.ui.editor.kinds.tool import Gesture, Tab, Tool

    tool = Tool(
        id="rope",
        label="Rope",
        icon=icons.BARRIER,
        shortcut="ctrl+shift+9",
        hint="Between two posts",
        tab=Tab.BUILD,
        gesture=Gesture.LINE,
        create=lambda stroke: stroke.add(line=stroke.line),
    )
    markings.KINDS.append(EditableKind(key="ropes", label="Rope", id_prefix="rope", tools=(tool,)))


def use_ropes(path):
    import pygame

    from evacgame.common.level_files import open_for_editing
    from evacgame.ui.app.window import App
    from tests.player import Drafter

    def rows():
        return [row.label for _, row in drafter.screen.panel.shown]

    def colours_along(y):
        drafter.screen.draw(surface := pygame.Surface((1280, 720)), 0)
        return [surface.get_at(drafter.at(3 + n / 20, y)) for n in range(20)]

    drafter = Drafter(App.for_editor(open_for_editing(path), (1280, 720)))
    buttons = [button.rect for button in drafter.screen.controls.buttons]
    assert all(len(rect.collidelistall(buttons)) == 1 for rect in buttons)

    # Drawing
    drafter.problems()
    bare = colours_along(2)
    drafter.button("Rope")
    for y in (2, 9):
        drafter.drag(drafter.at(2, y), drafter.at(6, y))
    drafter.press("v")
    assert drafter.document["ropes"][0] == {"id": "rope-1", "line": [[2, 2], [6, 2]]}
    assert colours_along(2) != bare

    # Picking, moving, reshaping and editing
    drafter.draw("v", (4, 2), (4, 3))
    drafter.draw("v", (6, 3), (8, 3))
    assert rows()[0] == "Rope rope-1"
    drafter.set("sag", "0.5")
    drafter.set("id", "queue")
    queue = {"id": "queue", "line": [[2, 3], [8, 3]], "sag": 0.5}
    assert drafter.document["ropes"][0] == queue

    # Listing and deleting
    drafter.press("tab")
    drafter.post(pygame.MOUSEMOTION, pos=drafter.screen.panel.rect.center, rel=(0, 0), buttons=())
    drafter.post(pygame.MOUSEWHEEL, x=0, y=-5)
    assert {"Ropes", "queue", "rope-2"} <= {*rows()}
    drafter.draw("v", (4, 9))
    drafter.press("delete")
    assert drafter.document["ropes"] == [queue]

    # Saving and reopening
    drafter.press("ctrl+s")
    assert tomllib.loads(path.read_text())["ropes"] == [queue]
    drafter.app.edit(open_for_editing(path))
    assert [rope.table for rope in drafter.screen.plan.of_kind("ropes")] == [queue]
    assert not [problem for problem in drafter.problems() if problem.place[:1] == ("ropes",)]

    # Problems
    drafter.screen.commit("copy", drafter.document | {"ropes": [queue, queue]})
    worst = drafter.problems()[0]
    assert (worst.place, worst.floor, "used twice" in worst.message) == (("ropes", 1), 0, True)
    drafter.app.close()


if __name__ == "__main__":
    declare_ropes()
    use_ropes(Path(sys.argv[1]))
