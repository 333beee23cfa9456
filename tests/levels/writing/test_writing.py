"""Saving a level keeps the comments, order and encoding of the text that it came from."""

import json
import tomllib

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evacgame.common.level_files import open_for_editing
from levels.editing.document import with_item, with_value
from levels.errors import InputError
from levels.loading.source import BUNDLED
from levels.schema.json_schema import level_schema
from levels.writing import to_toml
from tests.helpers import ROOT

LEVELS = [*sorted(BUNDLED.glob("*.toml")), ROOT / "tests" / "samples" / "format-1.toml"]
BY_HAND = """\
# The east wing, surveyed in May.
format = 1

[[exits]]  # before the floors, on purpose
id = 'street'
area = [[11, 0], [12, 0], [12, 6], [11, 6]]

[[floors]]
walkable = "POLYGON ((0 0, 12 0, 12 6, 0 6, 0 0))"
id = "ground"
walls = [
  [[4, 0], [4, 2]],  # the store
  [[8, 0], [8, 2]],  # the lobby
]

# The morning class
[[crowds]]
id = "class"
count   = 2_0  # from the register
area = [[0, 0], [3, 0], [3, 6], [0, 6]]

# The end.
"""


def test_opening_and_saving_a_bundled_level_changes_nothing(tmp_path):
    for path in LEVELS:
        start = open_for_editing(path)
        start.file.save(start.document, copy := tmp_path / path.name)
        assert copy.read_bytes() == path.read_bytes(), path.name
        assert tomllib.loads(to_toml(start.document)) == start.document, path.name


def test_a_change_touches_only_its_own_line():
    document = with_value(tomllib.loads(BY_HAND), ("crowds", 0, "count"), 25)
    document = with_value(document, ("floors", 0, "walls", 0), None)
    expected = BY_HAND.replace("2_0", "25").replace("  [[4, 0], [4, 2]],  # the store\n", "")
    assert to_toml(document, BY_HAND) == expected


def test_a_new_table_follows_its_own_kind():
    way = {"id": "yard", "area": [[0, 0], [1, 0], [1, 1]]}
    text = to_toml(with_item(tomllib.loads(BY_HAND), ("exits",), way)[0], BY_HAND)
    added = '[[exits]]\nid = "yard"\narea = [[0, 0], [1, 0], [1, 1]]\n\n'
    assert text == BY_HAND.replace("[[floors]]", added + "[[floors]]")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_keeps_its_encoding_and_line_ends(tmp_path, encoding):
    (path := tmp_path / "wing.toml").write_text(BY_HAND, encoding, newline="\r\n")
    start = open_for_editing(path)
    start.file.save(with_value(start.document, ("crowds", 0, "count"), 25), path)
    assert path.read_bytes() == BY_HAND.replace("2_0", "25").replace("\n", "\r\n").encode(encoding)


def test_a_save_that_fails_leaves_the_old_file(tmp_path, monkeypatch):
    (path := tmp_path / "wing.toml").write_text(BY_HAND)
    start = open_for_editing(path)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        start.file.save(start.document | {"name": "New"}, path)
    assert [file.read_text() for file in tmp_path.glob("*.toml")] == [BY_HAND]


def paths_in(node, place=()):
    """Yield the path of every value in a document, starting with the empty path."""
    yield place
    if isinstance(node, dict | list):
        for step in node if isinstance(node, dict) else range(len(node)):
            yield from paths_in(node[step], (*place, step))


VALUES = st.none() | st.booleans() | st.integers(2, 99) | st.text() | st.just({"a b": [1.5, 2]})


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([BY_HAND, LEVELS[-1].read_text()]), st.data())
def test_whatever_is_changed_the_text_says_it(original, data):
    document = tomllib.loads(original)
    for _ in range(3):
        place = data.draw(st.sampled_from([*paths_in(document)][1:]))
        document = with_value(document, place, data.draw(VALUES))
    assert tomllib.loads(to_toml(document, original)) == document


def test_the_schema_takes_every_bundled_level_and_refuses_mistakes():
    schema = json.loads((ROOT / "docs" / "level.schema.json").read_text("utf-8"))
    assert schema == level_schema(), "run: evacgame schema > docs/level.schema.json"
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for path in LEVELS:
        validator.validate(tomllib.loads(path.read_text("utf-8")))
    for place, value in ((("crowds", 0, "cuont"), 3), (("crowds", 0, "count"), "many")):
        assert not validator.is_valid(with_value(tomllib.loads(BY_HAND), place, value))


def test_an_undo_after_a_save_brings_the_comments_back(tmp_path):
    (path := tmp_path / "wing.toml").write_text(BY_HAND)
    start = open_for_editing(path)
    start.file.save(with_value(start.document, ("exits", 0), None), path)
    start.file.save(start.document, path)
    assert path.read_text() == BY_HAND
