import errno
import io
from pathlib import Path

import numpy as np
import pytest

from evacgame import InputError, Simulation, System, load_level, take_over
from evacgame.replay import container, recorder
from evacgame.replay.archive import Archive
from evacgame.replay.reader import Replay
from evacgame.replay.rewind import InexactError
from evacgame.replay.verify import first_difference
from evacgame.warmup import REHEARSAL
from tests.helpers import box, one_door, two_ways
from tests.random_levels import random_level

SAMPLE = Path(__file__).parents[1] / "samples" / "format-1.toml"
LEVEL = two_ways({"count": 40, "area": box(4, 1, 15, 11)})
CRUSH = one_door({"count": 150, "area": box(11, 2, 15.8, 10), "urge": 1}, is_open=False)


@pytest.fixture(autouse=True)
def frequent_checkpoints(monkeypatch):
    monkeypatch.setattr(recorder, "CHECKPOINT_TICKS", 60)


@pytest.fixture
def steps(monkeypatch):
    """Counts ticks, to tell resuming from a checkpoint from simulating it all again."""
    taken, step = [], Simulation.step
    monkeypatch.setattr(
        Simulation, "step", lambda self, ticks=1: taken.append(1) or step(self, ticks)
    )
    return taken


def record(path, level=LEVEL, until=12, act=lambda simulation: None):
    with Simulation(level, 3) as simulation:
        simulation.record(path)
        act(simulation)
        simulation.run(until)
    return simulation


def meddle(simulation):
    simulation.send("close", target="door", at=5)
    simulation.send("open", target="door", at=9.5)
    simulation.run(1.55)
    simulation.send("barrier", line=[(10, 0), (10, 5)])
    simulation.send("add", count=5, area=box(4, 1, 8, 5))
    simulation.send("add", count=24, area=box(13, 5, 15, 7))  # there is no room for these
    simulation.send("rumour", where=(9, 6), says="blocked", about="west")
    simulation.send("steer", person=2, heading=180, run=True)
    simulation.send("release", person=2, at=7)
    simulation.send("scream", where=(12, 6), at=2.9)


@pytest.mark.parametrize(
    ("level", "act"),
    [(LEVEL, meddle), (CRUSH, None), (SAMPLE, None), (REHEARSAL, None)]
    + [(random_level(seed), None) for seed in (1, 2, 3)],
    ids=["commands", "crush", "lift and stream", "every kind of person", *"abc"],
)
def test_rewinding_and_doing_nothing_gives_the_original_hash(tmp_path, steps, level, act):
    original = record(tmp_path / "run.evac", level, 13, act or (lambda simulation: None))
    for at in (3.0, 6.4, 9.1):
        steps.clear()
        with take_over(tmp_path / "run.evac", at) as again:
            assert (again.time, len(steps)) == (at, round(at % 3 * 20))
            again.run(13)
        assert again.summary() == original.summary()
    first, last = Replay(tmp_path / "run.evac"), Replay(tmp_path / "run.evac", 3)
    assert (last.hashes, last.marks, [*map(last.choices.of, range(last.people))]) == (
        first.hashes,
        first.marks,
        [*map(first.choices.of, range(first.people))],
    )


def test_branches_share_their_past_keep_their_names_and_verify(tmp_path, command):
    path = tmp_path / "run.evac"
    record(path, act=meddle)
    with take_over(path, 1.0, name="=Wall off") as second:  # before the barrier and the added
        second.send("barrier", line=[(18, 0), (18, 8)])
        second.run(8)
    with take_over(path, 4.25, branch="=Wall off") as third:
        third.send("bang", where=(5, 5))
        third.run(7)
    with take_over(path, 0.5, branch=3) as fourth:
        fourth.run(2)
    archive = Archive(path)
    assert [(b.name, b.fork and b.fork.parent, b.start) for b in archive.branches] == [
        ("First run", None, 0), ("=Wall off", 0, 20), ("Try 3", 1, 84), ("Try 4", 0, 10),
    ]  # fmt: skip
    replay = Replay(archive, 2)
    assert [m.kind for m in replay.marks if m.caption] == ["alarm", "barrier", "bang", "close"]
    assert [barrier.line for barrier in replay.barriers] == [((18, 0), (18, 8))]
    assert replay.ticks == [*range(0, 141, 2)]
    assert replay.frame(-1).position == pytest.approx(third.people()["position"], abs=0.0011)
    assert all(len(replay.frame(n).fear) == 40 for n in range(71))
    status, _, messages = command("replay", path, "--verify")
    assert (status, messages.count("is verified")) == (0, 4)


def test_a_run_that_cannot_be_reproduced_is_not_taken_over(tmp_path):
    class Nudge(System):
        def process(self, world):
            world.people.minds.fear[0] += 1e-3

    with Simulation(LEVEL) as simulation:
        simulation.add_system(Nudge())
        simulation.record(path := tmp_path / "run.evac")
        simulation.run(5)
    before = path.read_bytes()
    with pytest.raises(InexactError, match=r"cannot be carried on exactly.*Nudge"):
        take_over(path, 4)
    assert path.read_bytes() == before


def test_a_checkpoint_that_points_out_of_bounds_is_passed_over(tmp_path, steps, monkeypatch):
    save = recorder.checkpoint.save

    def spoiled(world, systems):
        return save(world, systems) | {"routes.waypoint": np.full(40, 10**9, np.int32)}

    monkeypatch.setattr(recorder.checkpoint, "save", spoiled)
    original = record(tmp_path / "run.evac", until=4)
    steps.clear()
    with take_over(tmp_path / "run.evac", 4) as again:
        assert (again.state_hash(), len(steps)) == (original.state_hash(), 80)


def test_a_replay_cut_short_is_taken_over_in_a_copy(tmp_path, data_folder):
    record(path := tmp_path / "run.evac")
    path.write_bytes(cut := path.read_bytes()[:-3000])
    with take_over(path, 4) as again:
        again.run(6)
    (copy,) = (data_folder / "replays").iterdir()
    assert path.read_bytes() == cut
    assert (Replay(copy).complete, Replay(copy, 1).complete) == (False, True)
    assert first_difference(Replay(copy, 1)) is None


def test_a_full_disk_leaves_the_recording_whole(tmp_path):
    class Full(io.FileIO):
        def write(self, data):
            super().write(data[:10])
            raise OSError(errno.ENOSPC, "No space left on device")

    record(path := tmp_path / "run.evac")
    again = take_over(path, 4)
    again.run(8)
    again.recorder.flush(again.world)
    before = path.read_bytes()
    again.recorder.tape.close()
    again.recorder.tape._file = Full(path, "r+")
    with pytest.raises(OSError, match="No space"):
        again.run()
    assert path.read_bytes() == before
    assert [Replay(path, n).seconds for n in (0, 1)] == [12, 8]


@pytest.mark.parametrize("change", [{"tick": 41}, {"tick": 9000}, {"parent": 1}, {"lengths": {}}])
def test_a_branch_that_makes_no_sense_is_refused(tmp_path, change):
    record(path := tmp_path / "run.evac", until=4)
    take_over(path, 2).close()
    data = path.read_bytes()
    with path.open("wb") as file:
        container.write_preamble(file)
        for item in container.read_records(io.BytesIO(data), len(data)):
            notes = item.notes | (change if item.kind == "FORK" else {})
            container.write_record(file, item.kind, notes, data[item.offset :][: item.size])
    with pytest.raises(InputError, match="damaged"):
        Replay(path, 1)


def test_bad_requests_name_their_cause_and_own_behaviours_need_their_code(tmp_path):
    record(path := tmp_path / "run.evac", until=2)
    for keys, words in (
        ({"at": 5}, "above the limit of 2"),
        ({"at": "soon"}, "expected a number"),
        ({"at": 1, "branch": "Frist run"}, "First run"),
        ({"at": 1, "name": "First run"}, "already"),
    ):
        with pytest.raises(InputError, match=words):
            take_over(path, **keys)
    own = {"dawdle": lambda person: None}
    level = load_level(LEVEL, {"model.behaviours.dawdle": 1})
    with Simulation(level, behaviours=own) as original:
        original.record(path := tmp_path / "own.evac")
        original.run(4)
    with pytest.raises(InputError, match="dawdle"):
        take_over(path, 3.5)
    with take_over(path, 3.5, behaviours=own) as again:
        again.run(4)
    assert again.state_hash() == original.state_hash()


def test_a_large_crowds_run_is_taken_over_exactly_and_verifies(
    tmp_path, steps, monkeypatch, command
):
    """It has our broad phase, brief hashes, and records that are packed beside it."""
    for name in ("systems.physics.space.OUT_OF_CACHE", "evacgame.state.HASHED_WHOLE"):
        monkeypatch.setattr(name, 100)
    monkeypatch.setattr(recorder, "LARGE", 100)
    original = record(tmp_path / "run.evac", CRUSH, 6.55)
    assert Replay(tmp_path / "run.evac").hashes[-1] == original.state_hash()
    steps.clear()
    with take_over(tmp_path / "run.evac", 3.5) as again:
        assert len(steps) == 10
        again.run(6.55)
    assert again.summary() == original.summary()
    assert command("replay", tmp_path / "run.evac", "--verify")[0] == 0
