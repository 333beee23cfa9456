"""Replay format 2 names its fields, and replays of other versions still work."""

import io
import shutil

import pytest

from components.resources.frame import Frame, Stored
from evacgame import InputError, Simulation, take_over
from evacgame.replay import container, recorder
from evacgame.replay.frames import FRAME_FIELDS
from evacgame.replay.reader import Replay
from evacgame.replay.rewind import InexactError
from evacgame.version import __version__
from tests.helpers import SAMPLES, box, two_ways

LEVEL = two_ways({"count": 12, "area": box(4, 1, 15, 11), "premovement": 0})


def record(path, fields=FRAME_FIELDS):
    with Simulation(LEVEL) as run:
        run.recorder = recorder.Recorder(
            recorder.create_replay(path, run.level, run.seed), 0, fields
        )
        run.recorder.record(run)
        run.run(3)
    return run


def rewrite(path, kind, change):
    """Replace the notes of every record of a kind by what a function makes of them."""
    data = path.read_bytes()
    with path.open("wb") as file:
        container.write_preamble(file)
        for item in container.read_records(io.BytesIO(data), len(data)):
            notes = change(item.notes) if item.kind == kind else item.notes
            container.write_record(file, item.kind, notes, data[item.offset :][: item.size])


def record_with(path, fields, renamed=None):
    """Record as a version with other fields would."""
    run, renamed = record(path, fields), renamed or {}
    listed = [vars(stored) | {"name": renamed.get(name, name)} for name, stored in fields.items()]
    rewrite(path, "HEAD", lambda head: head | {"fields": listed})
    return run


def test_the_header_names_every_field_with_its_type_and_step(tmp_path):
    record(path := tmp_path / "run.evac")
    assert path.read_bytes()[8:12] == bytes([2, 0, 0, 0])
    fields = {field.name: (field.type, field.step) for field in Replay(path).head.fields}
    assert (*fields,) == Frame._fields
    assert (fields["position"], fields["fallen"]) == (("<i4", 0.002), ("bool", None))


def test_a_missing_field_reads_as_its_default(tmp_path):
    missing = ("radius", "leader", "fallen", "belief", "wet")
    fields = {name: stored for name, stored in FRAME_FIELDS.items() if name not in missing}
    run = record_with(path := tmp_path / "run.evac", fields)
    last = Replay(path).frame(-1)
    assert [getattr(last, name).tolist() for name in missing] == [
        [0.25] * 12, [-1] * 12, [False] * 12, [[0]] * 12, [],
    ]  # fmt: skip
    assert last.position == pytest.approx(run.people()["position"], abs=0.0011)


def test_a_field_is_read_by_the_type_step_and_order_that_the_file_gives(tmp_path):
    coarse = FRAME_FIELDS | {"position": Stored("<i2", 0.5, ("people", "xy"))}
    run = record_with(path := tmp_path / "run.evac", dict(reversed(coarse.items())))
    halves = (2 * run.people()["position"]).round() / 2
    assert Replay(path).frame(-1).position == pytest.approx(halves)


def test_a_later_versions_field_is_passed_over_but_cannot_be_added_to(tmp_path):
    run = record_with(path := tmp_path / "run.evac", FRAME_FIELDS, {"speed": "thirst"})
    assert Replay(path).frame(-1).position == pytest.approx(run.people()["position"], abs=0.0011)
    with pytest.raises(InputError, match="it records thirst"):
        take_over(path, 1)


@pytest.mark.parametrize(
    "change", [{"type": "<f8"}, {"step": 0}, {"shape": ["gates"]}, {"step": None}]
)
def test_a_field_of_the_wrong_form_is_refused(tmp_path, change):
    record(path := tmp_path / "run.evac")

    def spoil(head):
        return head | {
            "fields": [(f | change if f["name"] == "fear" else f) for f in head["fields"]]
        }

    rewrite(path, "HEAD", spoil)
    with pytest.raises(InputError, match="damaged"):
        Replay(path)


def as_from_another_version(path):
    rewrite(path, "HEAD", lambda head: head | {"version": "0.0.1"})
    rewrite(path, "PLAY", lambda notes: notes | {"hashes": ["0" * 16] * len(notes["hashes"])})


def test_another_versions_replay_is_verified_and_taken_over_by_its_frames(tmp_path, command):
    original = record(path := tmp_path / "run.evac")
    as_from_another_version(path)
    with take_over(path, 2) as again:
        again.run(3)
    assert again.summary() == original.summary()
    status, _, messages = command("replay", path, "--verify")
    assert (status, messages.count("is verified by its frames")) == (0, 2)


def test_a_run_that_differs_between_versions_says_why(tmp_path, command):
    record(path := tmp_path / "run.evac")
    as_from_another_version(path)
    slower = {"model": {"constants": {"steering": {"caution": 2}}}}
    rewrite(path, "LEVL", lambda notes: notes | {"level": notes["level"] | slower})
    why = f"recorded by evacgame 0.0.1, and this is {__version__}"
    with pytest.raises(InexactError, match=why):
        take_over(path, 3)
    status, _, messages = command("replay", path, "--verify")
    assert status == 1
    assert why in " ".join(messages.split())


def test_a_branch_can_be_added_to_a_replay_of_format_1(tmp_path):
    path = shutil.copy(SAMPLES / "0.1.0" / "branches.evac", tmp_path)
    with take_over(path, 0, name="Later") as run:
        run.run(2)
    later, first = Replay(path, 3), Replay(path)
    assert (later.name, later.seconds, first.head.fields) == ("Later", 2, None)
    assert later.frame(-1).position == pytest.approx(run.people()["position"], abs=0.0011)
