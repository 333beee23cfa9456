import codecs
import contextlib
import copy
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evacgame import InputError, load_level
from levels.loading.level import load_bundled
from levels.loading.overrides import parse_setting
from levels.loading.warnings import format_plan_warnings, format_run_warnings
from tests.helpers import HALL_TOML, box, hall, one_door, ran

WALKABLE = "walkable = [[0, 0], [24, 0], [24, 12], [0, 12]]"
MISTAKES = [
    (
        "count = 20",
        "cuont = 20",
        "line 22: crowds.guests.cuont: unknown key 'cuont'; did you mean 'count'?",
    ),
    ("count = 20", 'count = "20"', "line 22: crowds.guests.count: expected a number, not '20'"),
    ("count = 20", "count = 2.5", "expected a whole number"),
    ("count = 20", "count = true", "expected a number, not true"),
    ("count = 20", "count = -1", "below the least allowed, 0"),
    ("count = 20", "count = 1100", "169.0 m² of the area is walkable, which holds 1,015"),
    ("count = 20", "count = 1000000000000", "above the limit of 100,000"),
    ("count = 20", "", "crowds.guests.count: give both count and area"),
    ("speed = 1.3", "speed = nan", "line 25: crowds.guests.speed: expected a finite number"),
    ("speed = 1.3", 'speed = { dist = "nromal" }', "did you mean 'normal'?"),
    ("speed = 1.3", 'speed = { dist = "normal", mean = 1 }', "needs mean and sd"),
    ('exit = "street"', 'exit = "stret"', "unknown exit 'stret'; did you mean 'street'?"),
    ('knows = "all"', 'knows = ["stret"]', "crowds.guests.knows: unknown exit"),
    ('"adult"', '"adlut"', "did you mean 'adult'?"),
    (
        'do = "scream"',
        'do = "screem"',
        "line 37: events.2.do: unknown event 'screem'; did you mean",
    ),
    ('do = "alarm"', 'do = "close"\ntarget = "fire-dor"', "did you mean 'fire-door'?"),
    ("where = [4, 6]", "", "events.2.where: this key is needed"),
    ("where = [4, 6]", "where = [4e5, 6]", "outside the plan"),
    ("format = 1", "format = 2\nnovelty = 1", "line 1: format: it is in format 2"),
    ("[[doors]]", "[doors]", "double brackets"),
    ('id = "street"', 'id = "fire-door"', "used twice"),
    ("open = true", 'open = "yes"', "expected true or false"),
    ("open = true", 'floor = "gruond"', "did you mean 'ground'?"),
    ("[[20, 5], [20, 6.2]]\n", "[[40, 5], [40, 6]]\n", "crosses no walkable floor"),
    (
        "[[23, 0], [24, 0], [24, 12], [23, 12]]",
        "[[30, 0], [31, 0], [31, 1]]",
        "outside the walkable",
    ),
    ("[[20, 6.2], [20, 12]]", "[[20, 5.2], [20, 12]]", "cannot reach the exit 'street'"),
    (
        WALKABLE,
        "walkable = [[0, 0], [24, 12], [24, 0], [0, 12]]",
        "crosses itself near (12.00, 6.00)",
    ),
    (WALKABLE, "walkable = [[0, 0], [24, nan], [24, 12]]", "point 2: expected a finite number"),
    (WALKABLE, "walkable = [[0, 0], [24000, 0], [0, 12000]]", "is it drawn in metres?"),
    (WALKABLE, 'walkable = "POLYGON ((0 0, 1"', "not valid WKT"),
    (WALKABLE, 'walkable = "POLYGON ((0 0, 9 NaN, 9 9, 0 0))"', "not a finite number"),
    (WALKABLE, 'walkable = "LINESTRING (0 0, 1 1)"', "expected polygons"),
    (WALKABLE, 'walkable = { file = "absent.wkt" }', "absent.wkt: no such file"),
    ("duration = 120", "duration = = 1", "not valid TOML"),
    ("duration = 120", "duration = " + "[" * 5000, "too deeply nested"),
    (WALKABLE, 'walkable = "plan.wkt"', "write { file = 'plan.wkt' }"),
    (WALKABLE, r'walkable = { file = "C:\plans\a.wkt" }', "write / in place of a backslash"),
    ("walls = [[[20, 0], [20, 5]],", "walls = [[20, 0], [20, 5],", "one more pair of brackets"),
    ("at = 5", "at = 1:30", 'Put a time in quotes, as "1:30"'),
    ("open = true", "open = True", "in lower case"),
    ("open = true", "duration = 60", "belongs at the top"),
    ("open = true", "open =\u00a0true", "non-breaking space"),
    ("group_size = 1", "group_size = 300", "above the limit of 100"),
    ("group_size = 1", 'familiarity = "hi"', "high"),
    ("group_size = 1", "decision_type = { folower = 1 }", "follower"),
    ("group_size = 1", "behaviours = { explor = 0 }", "explore"),
    ("group_size = 1", 'behaviours = ["explore"]', "shares by name"),
    ("group_size = 1", "sweeps = [[1, 1], [5, 1], [5, 5]]", 'needs duty = "sweep"'),
    ('profile = "adult"', 'profile = ["adult", "child"]', "a mix with weights"),
    ("open = true", "one_way_to = [5, 5]", "one-way gates"),
    ("[model]", '[[signs]]\nid = "s"\nwhere = [40, 5]\n[model]', "outside the floor"),
    ("[model]", '[[signs]]\nid = "street"\nwhere = [4, 5]\n[model]', "is used twice"),
]


@pytest.mark.parametrize(("old", "new", "says"), MISTAKES, ids=[m[2][:40] for m in MISTAKES])
def test_a_mistake_is_refused_with_its_file_place_and_cause(hall_file, command, old, new, says):
    assert old in HALL_TOML
    hall_file.write_text(HALL_TOML.replace(old, new), encoding="utf-8")
    status, output, messages = command("check", hall_file)
    assert (status, output) == (2, "")
    assert str(hall_file) in messages
    assert says in messages


@pytest.mark.parametrize(
    "saved",
    [
        HALL_TOML.encode("utf-8-sig"),
        HALL_TOML.replace("\n", "\r\n").encode(),
        HALL_TOML.replace("\n", "\r\n").encode("utf-16"),
        codecs.BOM_UTF16_BE + HALL_TOML.encode("utf-16-be"),
        HALL_TOML.encode("utf-16-le"),
    ],
    ids=["bom", "crlf", "utf-16", "utf-16-be", "utf-16-unmarked"],
)
def test_a_level_as_editors_save_it_gives_the_same_run(hall_file, saved):
    expected = ran(hall_file, 6).state_hash()
    hall_file.write_bytes(saved)
    assert load_level(hall_file).name == "Café hall"
    assert ran(hall_file, 6).state_hash() == expected


def test_a_legacy_code_page_is_not_guessed(hall_file):
    hall_file.write_bytes(HALL_TOML.encode("cp1252"))
    with pytest.raises(InputError, match="line 2: this is not UTF-8"):
        load_level(hall_file)


def test_a_shape_may_come_from_a_file_with_holes_and_parts(hall_file):
    wkt = (
        "GEOMETRYCOLLECTION (POLYGON ((0 0, 24 0, 24 12, 0 12, 0 0), (2 2, 4 2, 4 4, 2 4, 2 2)),"
        "POLYGON ((30 0, 32 0, 32 2, 30 2, 30 0)))"
    )
    hall_file.with_name("plan.wkt").write_text(wkt, encoding="utf-16")
    level = load_level(hall_file, {"floors.ground.walkable": {"file": "plan.wkt"}})
    assert level.site.walkable_area() == pytest.approx(288 - 4 + 4 - 1 - 10.8 * 0.02)


def test_settings_change_keys_by_id(hall_file):
    texts = ["crowds.guests.count=7", "model.contagion=none", "events.2.at=9", "name=2024"]
    table = load_level(hall_file, dict(map(parse_setting, texts))).table
    assert (table.crowds[0].count, table.model.contagion) == (7, "none")
    assert (table.events[1].at, table.name) == (9, "2024")


@pytest.mark.parametrize(
    ("setting", "says"),
    [
        ("crowds.gests.count=7", "did you mean 'guests'?"),
        ("crowds.guests.cont=7", "(from --set): unknown key 'cont'; did you mean 'count'?"),
        ("crowds.guests.count=many", "expected a number"),
        ("crowds.guests.speed.mean=1", "speed is a single value"),
        ("modle.contagion=none", "did you mean 'model'?"),
        ("duration", "expected KEY=VALUE"),
    ],
)
def test_a_bad_setting_is_refused(hall_file, command, setting, says):
    status, _, messages = command("check", hall_file, "--set", setting)
    assert status == 2
    assert says in messages


def test_check_points_out_gaps_that_look_open_and_doors_that_close_nothing():
    level = one_door({"positions": [[1, 1]]})
    level["floors"][0]["walls"] += [[[8, 0], [8, 4]], [[8, 4.3], [8, 8]]]
    level["doors"][0]["line"] = [[16, 5.4], [16, 6]]
    gap, door = format_plan_warnings(load_level(level))
    assert "no body fits the gap near (8.0" in gap or "no body fits the gap near (7.99" in gap
    assert "walk round its end at (16.00, 6.00)" in door


def test_a_sealed_part_of_a_crowds_area_is_left_empty_with_a_warning():
    sealed = {"walls": [[[6, 0], [6, 12]]]}
    level = load_level(hall({"count": 50, "area": box(0, 0, 12, 12)}, floor=sealed))
    assert "nobody is placed near (3.00" in format_run_warnings(level)[0]
    assert ran(level).summary()["escaped"] == 50


@pytest.mark.parametrize("name", ["club", "concourse", "lecture-hall"])
def test_bundled_levels_draw_no_warning(name):
    level = load_bundled()[name]
    assert format_run_warnings(level) + format_plan_warnings(level) == []


def _places(node, place=()):
    children = node.items() if isinstance(node, dict) else enumerate(node)
    for key, child in children:
        yield (*place, key)
        if isinstance(child, dict | list):
            yield from _places(child, (*place, key))


DOCUMENT = tomllib.loads(HALL_TOML)
KEYS = st.sampled_from(["dist", "file", "mean", "sd", "min", "max", "id"])
JUNK = st.recursive(
    st.one_of(st.booleans(), st.integers(), st.floats(), st.text(max_size=5), st.just("normal")),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=8,
)


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.sampled_from(list(_places(DOCUMENT))), JUNK)
@pytest.mark.slow
def test_junk_anywhere_is_refused_cleanly_or_runs(place, junk):
    node = document = copy.deepcopy(DOCUMENT)
    for step in place[:-1]:
        node = node[step]
    node[place[-1]] = junk
    with contextlib.suppress(InputError):
        summary = ran(document, 0.2).summary()
        assert summary["people"] == summary["inside"] + summary["escaped"]


@pytest.mark.parametrize(
    ("crowd", "sign", "words"),
    [
        ({}, {"where": [16, 2]}, "it is in a wall"),
        ({}, {"where": [0, 2], "facing": 180}, "it faces a wall"),
        ({"group_size": 9}, {"where": [16, 2], "facing": 180}, "one smaller group"),
        ({"intimacy": 0.9}, {"where": [0, 2]}, "nothing without a `group_size`"),
    ],
)
def test_signs_and_groups_that_would_do_nothing_are_warned_of(crowd, sign, words):
    level = one_door({"count": 4, "area": box(1, 1, 5, 5), **crowd}, signs=[{"id": "s", **sign}])
    (warning,) = format_run_warnings(load_level(level))
    assert words in warning
