import errno
import io

import numpy as np
import pytest

from components.building.gates import Barrier, Gate
from evacgame import InputError, Simulation, System, load_level, take_over
from evacgame.replay import container, recorder
from evacgame.replay.archive import Archive
from evacgame.replay.reader import Replay
from evacgame.replay.rewind import InexactError
from evacgame.replay.verify import first_difference
from tests.helpers import SAMPLES, box, one_door, two_ways
from tests.random_levels import random_level
from tests.rehearsal import CARE, REHEARSAL

SAMPLE = SAMPLES / "format-1.toml"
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
    assert (last.hashes, last.marks, [*map(last.decisions.of, range(last.people))]) == (
        first.hashes,
        first.marks,
        [*map(first.decisions.of, range(first.people))],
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
    assert [gate.line for gate in replay.entities().all(Gate, having=Barrier)] == [
        ((18, 0), (18, 8))
    ]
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
    save = recorder.save_state

    def spoiled(world):
        return save(world) | {"routes.waypoint": np.full(40, 10**9, np.int32)}

    monkeypatch.setattr(recorder, "save_state", spoiled)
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
    again.recorder.flush(again)
    before = path.read_bytes()
    again.recorder.writer.close()
    again.recorder.writer._file = Full(path, "r+")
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
    """It has our broad phase, and records that are packed beside it."""
    monkeypatch.setattr("systems.physics.pymunk_space.space.LARGE_CROWD", 100)
    monkeypatch.setattr("systems.physics.pymunk_space.space.OWN_BROAD_PHASE_FROM", 100)
    original = record(tmp_path / "run.evac", CRUSH, 6.55)
    assert Replay(tmp_path / "run.evac").hashes[-1] == original.state_hash()
    steps.clear()
    with take_over(tmp_path / "run.evac", 3.5) as again:
        assert len(steps) == 10
        again.run(6.55)
    assert again.summary() == original.summary()
    assert command("replay", tmp_path / "run.evac", "--verify")[0] == 0


def test_someone_steered_before_a_checkpoint_is_released_as_in_an_unbroken_run(tmp_path, steps):
    """Their own fixed urge was rising, so it must come back as it was when they were taken."""
    rising = {"count": 20, "area": box(4, 1, 15, 11), "urge": {"from": 0, "to": 1, "over": 20}}
    path = tmp_path / "run.evac"
    record(path, two_ways(rising), 5, lambda run: run.send("steer", person=1, heading=180, at=2))
    steps.clear()
    with take_over(path, 4) as again:
        assert len(steps) == 20
        again.send("release", person=1)
        again.run(6)
    assert first_difference(Replay(path, 1)) is None


class Dread(System):
    """Fear that grows with a count of its own, which no checkpoint holds."""

    def __init__(self):
        self.ticks = 0

    def process(self, world):
        self.ticks += 1
        world.people.minds.fear[:5] = min(self.ticks / 200, 1)


def test_a_users_systems_and_behaviours_are_taken_over_with_what_they_remember(tmp_path):
    def dawdle(person):
        person.memory["asked"] = person.memory.get("asked", 0) + 1
        return person.wait("is dawdling") if person.memory["asked"] < 6 else None

    own = {"dawdle": dawdle, "idle": lambda person: None}
    level = load_level(LEVEL, {"model.behaviours.dawdle": 0.5, "crowds.crowd-0.premovement": 0})
    with Simulation(level, behaviours=own) as original:
        original.record(path := tmp_path / "run.evac")
        original.run(1)
        original.add_system(Dread(), after="hearing")
        original.run(9)
    dread = Dread()
    with take_over(path, 4, behaviours=dict(reversed(own.items())), systems=[dread]) as again:
        assert dread.ticks == 60
        again.run(9)
    assert again.summary() == original.summary()
    with take_over(path, 7, branch=2, behaviours=own, systems=[Dread()]) as third:
        third.run(9)
    assert third.summary() == original.summary()


def test_a_system_that_the_run_did_not_have_joins_where_it_is_taken_over(tmp_path):
    record(path := tmp_path / "run.evac", until=5)
    with take_over(path, 4, systems=[first := Dread()]) as branch:
        branch.run(6)
    with take_over(path, 5, branch=2, systems=[second := Dread()]) as again:
        assert (first.ticks, second.ticks) == (40, 20)
        again.run(6)
    assert again.state_hash() == branch.state_hash()
    assert Replay(path).systems == []
    for systems in (Dread(), [Dread], [Dread(), Dread()]):
        with pytest.raises(InputError, match="systems"):
            take_over(path, 1, systems=systems)


def test_a_command_that_a_system_sends_is_replayed_on_the_tick_that_it_acted(tmp_path):
    class Porter(System):
        def process(self, world):
            if world.tick == 20:
                run.send("close", target="door")
                run.send("scream", where=(12, 6), at=world.time)

    with Simulation(LEVEL) as run:
        run.record(path := tmp_path / "run.evac")
        run.add_system(Porter())
        run.run(2)
    assert [(m.tick, m.kind) for m in Replay(path).marks if m.player] == [
        (21, "close"),
        (21, "scream"),
    ]
    assert first_difference(Replay(path)) is None


@pytest.mark.parametrize("tick", [30, 31])
def test_a_tick_that_an_error_cuts_short_is_left_out_of_the_replay(tmp_path, caplog, tick):
    class Faulty(System):
        def process(self, world):
            if world.tick == tick:
                raise ZeroDivisionError

    run = Simulation(LEVEL)
    run.record(path := tmp_path / "run.evac")
    run.add_system(Faulty(), after="physics")
    with pytest.raises(ZeroDivisionError), run:
        run.run(2)
    assert (Replay(path).seconds, first_difference(Replay(path))) == (1.5, None)
    take_over(path, 1.5).close()
    assert "goes on without Faulty" in caplog.text


@pytest.mark.slow
def test_a_procedure_is_rewound_at_any_stage(tmp_path):
    original = record(tmp_path / "run.evac", CARE, 40)
    assert original.summary()["sheltered"] == 2
    for at in (1.0, 3.5, 9.1, 15.5, 19.0):
        with take_over(tmp_path / "run.evac", at) as again:
            again.run(40)
        assert again.summary() == original.summary()
