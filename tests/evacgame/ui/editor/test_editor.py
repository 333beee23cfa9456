"""The editor, driven only through pygame's queue of input events."""

import random
import signal
import subprocess
import sys
import tomllib

import pygame
import pytest
import shapely

from evacgame.ui.app.menu import Menu
from evacgame.ui.editor.kinds.catalogue import KINDS
from evacgame.ui.editor.model.problems import Severity, Shade, find_problems
from evacgame.ui.editor.model.recovery import find_unsaved_work
from levels.loading.source import Source
from tests import office
from tests.building_models import house, write_ifc
from tests.helpers import ALARM, ROOT, box, hall, ran
from tests.monkey import edit_at_random


def test_a_two_floor_level_is_built_saved_reloaded_and_run(edit, tmp_path):
    drafter = edit()
    drafter.draw("r", (0, 0), (12, 8))
    drafter.draw("r", (12, 0))
    drafter.spell("5x8")
    drafter.draw("d", (12, 4))
    drafter.press("shift+j")
    drafter.draw("c", (13, 1), (16, 7))
    drafter.set("count", "12")
    drafter.press("page down")
    drafter.draw("t", (8, 2), (3, 2))
    drafter.draw("e", (17, 6))
    assert [problem.message for problem in drafter.problems() if not problem.shade] == []
    drafter.press("ctrl+s")
    drafter.type(str(path := tmp_path / "annex.toml"))

    saved = tomllib.loads(path.read_text())
    assert saved["floors"][1]["rooms"] == [box(0, 0, 12, 8), box(12, 0, 17, 8)]
    assert [door["line"] for door in saved["doors"]] == [[[12, 3.55], [12, 4.45]]] * 2
    assert (saved["crowds"][0]["floor"], saved["stairs"][0]["to"]) == ("floor-1", "floor-1")
    assert edit(path).document == saved
    assert ran(path).summary()["escaped"] == 12


@pytest.mark.slow
def test_from_a_picture_to_a_running_alarm_and_back(edit, tmp_path):
    office.picture(40).save(tmp_path / "plan.png")
    drafter = edit()
    drafter.post(pygame.DROPFILE, file=str(tmp_path / "plan.png"))
    drafter.wait(0)
    for x in (2.5, 32.5):  # the ends of its 24 m line, while it is taken to be 40 m across
        drafter.click(drafter.at(x, 2.5))
    drafter.type("2400 cm")
    drafter.press("return")
    office.check(drafter.document, (2, 4), 0.15)
    drafter.draw("c", (3, 5), (11, 9))
    drafter.press("f5")
    drafter.wait(2)
    assert drafter.scene.frame.activity.tolist().count(0) == 0 < len(drafter.scene.frame.activity)
    drafter.press("f5")
    assert drafter.screen is drafter.app.editor

    drafter.press("ctrl+s")
    drafter.type(str(tmp_path / "site" / "office"))
    assert {file.name for file in (tmp_path / "site").iterdir()} == {"office.toml", "office.png"}
    drafter.button("Menu")
    assert isinstance(drafter.screen, Menu)
    drafter.press("1")
    assert drafter.screen.session.level.name == "plan"


def test_a_drawings_guesses_are_corrected_as_one_step(edit, tmp_path):
    office.drawing(names=("A-WALL", "L2", "A-GLAZ")).saveas(tmp_path / "plan.dxf")
    drafter = edit(tmp_path / "plan.dxf")
    assert "0 doors, 2 exits" in drafter.dialog_text
    for label in ("Layers", "L2", "doors", "Done"):
        drafter.button(label)
    office.check(drafter.document)
    drafter.press("ctrl+z")
    assert drafter.screen.is_blank


def test_a_drawing_is_imported_again_at_a_scale_of_two_clicks_and_gets_another_floor(
    edit, tmp_path
):
    office.drawing().saveas(tmp_path / "plan.dxf")
    drafter = edit(tmp_path / "plan.dxf")
    for label in ("cm", "Scale"):  # In centimetres, its 24 m are 240.
        drafter.button(label)
    for x in (0, 240):
        drafter.click(drafter.at(x, 70))
    drafter.type("24")
    assert len(drafter.document["doors"]) > 3
    drafter.button("Add floor")
    drafter.type(str(tmp_path / "plan.dxf"))
    assert "No stair was found" in drafter.dialog_text
    assert [floor["id"] for floor in drafter.document["floors"]] == ["ground", "floor-1"]


@pytest.mark.slow
def test_a_model_opens_on_its_ground_floor_and_its_people_can_be_halved(edit, tmp_path):
    drafter = edit(write_ifc(house(), tmp_path / "house.ifc"))
    assert "2 floors, 1 stair, 3 doors, 1 exit and 55 people" in drafter.dialog_text
    drafter.button("Half full")
    assert sum(crowd["count"] for crowd in drafter.document["crowds"]) == 28
    drafter.button("Done")
    assert [problem.message for problem in drafter.problems() if not problem.shade] == []


def test_things_are_moved_copied_and_renamed(edit, hall_file):
    drafter = edit(hall_file)
    drafter.draw("b", (5, 2), (6, 3))
    drafter.draw("v", (5.5, 2.5), (7.5, 2.5))
    drafter.press("ctrl+c")
    drafter.post(pygame.MOUSEMOTION, pos=drafter.at(7.5, 4.5), rel=(0, 0), buttons=(0, 0, 0))
    drafter.press("ctrl+v")
    assert drafter.document["floors"][0]["obstacles"][-2:] == [box(7, 2, 8, 3), box(7, 4, 8, 5)]
    way = drafter.screen.plan.of_kind("exits")[0].geometry.centroid
    drafter.draw("shift+y", (way.x, way.y))
    drafter.draw("v", (way.x, way.y))
    drafter.set("id", "yard")
    assert drafter.document["events"][-1]["target"] == "yard"


def test_a_wrong_value_is_refused_and_stays_to_be_mended(edit, hall_file):
    drafter = edit(hall_file)
    drafter.set("duration", "soon")
    assert drafter.screen.notice.startswith("Duration: expected")
    assert not drafter.screen.draft.unsaved
    assert drafter.screen.panel.typing.line.text == "soon"


@pytest.mark.slow
@pytest.mark.parametrize(("level", "seed"), [(None, 1), ("lecture-hall", 2)])
def test_undoing_random_edits_restores_the_level(edit, level, seed):
    drafter = edit(level)
    before = repr(drafter.document)
    edit_at_random(drafter, random.Random(seed), 90)
    after, steps = repr(drafter.document), 0
    while drafter.screen.draft.undo():
        steps += 1
    assert (repr(drafter.document), steps > 5) == (before, True)
    for _ in range(steps):
        drafter.press("ctrl+y")
    assert repr(drafter.document) == after


def test_closing_asks_first_and_so_does_a_file_that_changed_meanwhile(edit, hall_file):
    drafter = edit(hall_file)
    drafter.draw("b", (5, 2), (6, 3))
    drafter.post(pygame.QUIT)
    drafter.wait(0)
    assert drafter.app.running
    assert "not saved" in drafter.dialog_text
    hall_file.write_text(theirs := hall_file.read_text() + "# mine\n")
    drafter.button("Save")
    assert "changed by something else" in drafter.dialog_text
    assert hall_file.read_text() == theirs
    drafter.button("Replace")
    assert not drafter.app.running
    assert tomllib.loads(hall_file.read_text("utf-8")) == drafter.document
    assert find_unsaved_work(None) is None


KILLED = """
import os, signal, time
from evacgame.common.level_files import open_for_editing
from evacgame.ui.app.window import App
from tests.player import Drafter

drafter = Drafter(App.for_editor(open_for_editing(None), (1280, 720)))
drafter.draw("r", (0, 0), (12, 8))
drafter.draw("b", (5, 2), (6, 3))
time.sleep(1)
drafter.wait(0)
os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
"""


@pytest.mark.slow
def test_work_a_second_old_survives_a_kill(edit):
    killed = subprocess.run([sys.executable, "-c", KILLED], cwd=ROOT)
    assert abs(killed.returncode) in (9, signal.SIGTERM)
    drafter = edit()
    drafter.button("Restore")
    floor = drafter.document["floors"][0]
    assert (floor["rooms"], floor["obstacles"]) == ([box(0, 0, 12, 8)], [box(5, 2, 6, 3)])


def shaded(level, shade):
    found = find_problems(Source("level", level), KINDS)
    return shapely.union_all([problem.area for problem in found if problem.shade == shade])


def test_a_sealed_room_is_shaded_and_those_in_it_are_an_error():
    level = hall(floor={"rooms": [box(2, 2, 6, 5)]})
    assert shaded(level, Shade.SEALED).area == pytest.approx(12, rel=0.05)
    level["crowds"] = [{"id": "shut-in", "positions": [[3, 3]]}]
    worst = find_problems(Source("level", level), KINDS)[0]
    assert (worst.severity, worst.place) == (Severity.ERROR, ("crowds", 0))
    level["doors"] = [{"id": "door", "line": [[6, 3], [6, 4]], "depth": 0.1}]
    assert shaded(level, Shade.SEALED).is_empty
    assert ran(level).summary()["escaped"] == 1


def test_a_gap_too_narrow_to_pass_is_pointed_at():
    level = hall(floor={"walls": [[[8, 0], [8, 4]], [[8, 4.3], [8, 9]]]})
    (narrow,) = [
        p for p in find_problems(Source("level", level), KINDS) if "no body fits" in p.message
    ]
    assert narrow.where == pytest.approx((8, 4.15), abs=0.2)


def test_where_no_sign_is_seen_and_no_alarm_heard():
    level = hall(floor={"walls": [[[8, 0], [8, 10.5]]]})
    assert shaded(level, Shade.UNSIGNED).contains(shapely.Point(4, 4))
    assert not shaded(level, Shade.UNSIGNED).contains(shapely.Point(12, 4))
    assert shaded(level | {"signs": [{"id": "sign", "where": [4, 6]}]}, Shade.UNSIGNED).is_empty
    level |= {"events": [ALARM | {"where": [20, 2]}]}
    assert shaded(level, Shade.UNHEARD).is_empty
    level["floors"][0]["background"] = 80
    assert shaded(level, Shade.UNHEARD).contains(shapely.Point(4, 2))
    assert not shaded(level, Shade.UNHEARD).contains(shapely.Point(19, 2))


def test_a_value_still_being_typed_is_saved(edit, hall_file):
    drafter = edit(hall_file)
    drafter.click_row("duration")
    drafter.button("Type a value")
    drafter.post(pygame.TEXTINPUT, text="33")
    drafter.press("ctrl+s")
    assert tomllib.loads(hall_file.read_text())["duration"] == 33


@pytest.mark.slow
def test_a_care_home_is_drawn_and_its_resident_is_brought_to_the_refuge(edit):
    drafter = edit()
    drafter.draw("r", (0, 0), (5, 8))
    drafter.draw("r", (5, 0), (14, 8))
    drafter.draw("d", (5, 4))
    drafter.draw("e", (14, 7))
    drafter.draw("1", (0, 0), (5, 8))
    drafter.draw("3", (5, 0), (10, 8))
    drafter.draw("shift+p", (2, 2))
    drafter.draw("shift+t", (8, 6))
    assert [problem.message for problem in drafter.problems() if not problem.shade] == []
    assert drafter.document["doors"][0]["operation"] == "manual"
    assert ran(drafter.document).summary()["sheltered"] == 2


def test_a_crowd_is_set_in_words_by_slider_preset_and_per_cent(edit, hall_file):
    drafter = edit(hall_file)
    drafter.draw("c", (2, 2), (8, 8))
    panel = drafter.screen.panel
    rows = {row.label: (rect, row.value) for rect, row in panel.shown}
    assert (rows["Delay to set off"][1], rows["Know the building"][1]) == ("theatre", "entrance")
    assert "Fixed hurry" not in rows
    rect = rows["Asleep"][0]
    drafter.drag((rect.right - 60, rect.bottom - 8), (rect.right + 50, rect.bottom))
    drafter.set("seated", "25")
    drafter.set("speed", "1,1 m/s")
    crowd = drafter.document["crowds"][-1]
    assert (crowd["asleep"], crowd["seated"], crowd["speed"]) == (1, 0.25, 1.1)
    drafter.screen.selection.select([])
    drafter.wait(0)
    drafter.click_row("duration")
    drafter.button("Half an hour")
    assert drafter.document["duration"] == 1800
