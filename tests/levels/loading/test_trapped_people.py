import pytest

from evacgame.ui.editor.kinds.catalogue import KINDS
from evacgame.ui.editor.model.problems import find_problems
from levels.loading.level import load_level
from levels.loading.trapped_people import find_trapped_people
from levels.writing import to_toml
from tests.helpers import ALARM, box, hall, one_door, stairwell

INDOORS = {"count": 10, "area": box(2, 2, 8, 8)}
WHEELCHAIR = {"positions": [[5, 5]], "profile": "wheelchair"}
LIFT = {"id": "lift", "area": box(8, 12, 10, 13.5), "door": [[8.3, 12], [9.3, 12]]}
STEPS = {"id": "steps", "path": [[10, 1], [13, 1]], "width": 2, "rise": 0.2}


def at_start(do, **keys):
    return [ALARM, {"at": 0, "do": do, **keys}]


@pytest.mark.parametrize(
    ("level", "words"),
    [
        (
            one_door(INDOORS, is_open=False),
            "all 10 in 'crowd-0' have no way out as the level starts: 'door' is shut",
        ),
        (
            one_door(INDOORS, is_open=False, events=[{"at": 30, "do": "open", "target": "door"}]),
            "until an event opens 'door' at 30 s",
        ),
        (
            one_door({"positions": [[15.85, 6], [16.2, 6], [20, 2]]}, is_open=False),
            "1 of the 3 in 'crowd-0' has",
        ),
        (one_door({"count": 20, "area": box(12, 1, 20, 11)}, is_open=False), "about 10 of the 20"),
        (hall(INDOORS, events=at_start("close", target="east")), "'east' is shut"),
        (
            hall(INDOORS, events=at_start("barrier", id="fence", line=[[12, 0], [12, 12]])),
            "'fence' is shut",
        ),
        (stairwell(WHEELCHAIR | {"floor": "1"}), "a wheelchair user in 'crowd-0'"),
        (one_door(WHEELCHAIR, width=0.7), "under 0.8 m wide"),
        (hall(WHEELCHAIR | {"positions": [[5, 1]]}, size=(24, 2), stairs=[STEPS]), "has steps"),
    ],
)
def test_whoever_has_no_way_out_is_named(level, words):
    ((place, cause),) = find_trapped_people(load_level(level))
    assert place == ("crowds", 0)
    assert words in cause


@pytest.mark.parametrize(
    "level",
    [
        one_door(INDOORS),
        one_door({"count": 5, "area": box(16, 0, 22, 12)}, is_open=False),
        one_door(INDOORS, is_open=False, events=at_start("open", target="door")),
        one_door(WHEELCHAIR, width=0.8),
        stairwell(WHEELCHAIR),
        stairwell(WHEELCHAIR | {"floor": "1"}, lifts=[LIFT]),
        hall(WHEELCHAIR | {"positions": [[5, 1]]}, size=(24, 2), ramps=[STEPS]),
    ],
)
def test_nobody_with_a_way_out_is_named(level):
    assert find_trapped_people(load_level(level)) == []


def test_check_and_the_editor_both_say_so(tmp_path, command):
    (path := tmp_path / "level.toml").write_text(to_toml(one_door(INDOORS, is_open=False)))
    status, _, messages = command("check", path)
    assert (status, "no way out" in " ".join(messages.split())) == (0, True)
    problems = find_problems(load_level(path).source, KINDS)
    assert any("no way out" in str(problem) for problem in problems)


def test_people_who_are_added_at_the_start_count_too():
    level = one_door(is_open=False, events=at_start("add", **INDOORS))
    assert [place for place, _ in find_trapped_people(load_level(level))] == [("events", 1)]
