import contextlib
import io
import subprocess
import sys
import zlib

import numpy as np
import pytest

from components.people.perception import Cue
from components.resources.sounds import Sound, Sounds
from components.resources.tick_events import TickEvents
from evacgame import InputError, Simulation, System
from evacgame.replay import container
from evacgame.replay.archive import read_outline
from evacgame.replay.reader import Replay
from evacgame.replay.verify import first_difference
from evacgame.simulation.frame_capture import frame_of
from evacgame.ui.game.sources.replay_playback import ReplayPlayback
from systems.perception.hearing.hearing_system import Hearing
from tests.helpers import SAMPLES, box, hall, ran, two_ways

LEVEL = two_ways({"count": 25, "area": box(4, 1, 15, 11)})


@pytest.fixture
def recorded(tmp_path):
    """A run with every kind of command, and the frames that it had."""
    frames = {}
    with Simulation(LEVEL, 5) as simulation:
        simulation.record(tmp_path / "run.evac")
        simulation.send("close", target="door", at=4)
        for tick in range(161):
            frames[tick] = [array.copy() for array in frame_of(simulation.world)]
            if tick == 31:
                simulation.send("scream", where=(8, 6))
                simulation.send("barrier", line=[(10, 0), (10, 5)])
            if tick == 50:
                simulation.send("add", count=5, area=box(4, 1, 8, 5))
                simulation.send("open", target="barrier-1", at=6)
            simulation.step()
    return tmp_path / "run.evac", frames


def test_frames_come_back_as_they_were_in_any_order(recorded):
    path, frames = recorded
    replay = Replay(path)
    assert replay.complete
    assert replay.ticks == [*range(0, 161, 2), 161]
    for index in (80, 0, 16, 15, 41, 26, 25):
        frame = replay.frame(index)
        expected = type(frame)(*frames[replay.ticks[index]])
        assert frame.position == pytest.approx(expected.position, abs=0.0011)
        assert frame.fear == pytest.approx(expected.fear, abs=0.0026)
        assert np.cos(frame.angle - expected.angle).min() > 0.9999
        for name in ("shut", "closed", "outcome", "behaviour", "knows", "exit", "plan", "crowd"):
            assert getattr(frame, name).tolist() == getattr(expected, name).tolist()
    marks = [(mark.tick, mark.kind) for mark in replay.marks if mark.kind != "outcry"]
    assert marks == [
        (0, "alarm"), (31, "scream"), (31, "barrier"), (50, "add"), (80, "close"), (120, "open"),
    ]  # fmt: skip
    assert first_difference(replay) is None


def test_a_replay_holds_the_files_that_its_level_refers_to(hall_file, command, tmp_path):
    plan = hall_file.with_name("plan.wkt")
    plan.write_text("POLYGON ((0 0, 24 0, 24 12, 0 12, 0 0))")
    setting = 'floors.ground.walkable={ file = "plan.wkt" }'
    command("run", hall_file, "--set", setting, "--out", tmp_path / "out")
    plan.unlink()
    hall_file.unlink()
    assert command("replay", tmp_path / "out" / "run.evac", "--verify")[0] == 0


def test_verify_names_the_first_tick_that_differs(tmp_path, command):
    class Nudge(System):
        def process(self, world):
            world.people.minds.fear[0] += 1e-12 * (world.tick == 36)

    with Simulation(LEVEL) as simulation:
        simulation.add_system(Nudge())
        simulation.record(tmp_path / "run.evac")
        simulation.run(3)
    status, _, messages = command("replay", tmp_path / "run.evac", "--verify")
    assert status == 1
    assert "first differs at tick 37 (1.85 s)" in messages
    assert "Nudge" in messages


@pytest.mark.slow
def test_a_killed_run_plays_up_to_its_last_seconds(tmp_path, command):
    path = tmp_path / "killed.evac"
    code = f"import os, evacgame; s = evacgame.Simulation({LEVEL}); s.record({str(path)!r}); "
    code += "s.run(9.5); os._exit(9)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 9
    replay = Replay(path)
    assert 7.5 <= replay.seconds <= 9.5
    expected = ran(LEVEL, replay.seconds).people()["position"]
    assert replay.frame(len(replay.ticks) - 1).position == pytest.approx(expected, abs=0.0011)
    status, _, messages = command("replay", path, "--verify")
    assert status == 0
    assert "cut short" in messages


def test_a_file_cut_anywhere_gives_what_it_has_or_says_that_it_has_nothing(recorded):
    path, data, seconds = recorded[0], recorded[0].read_bytes(), []
    for size in range(0, len(data), 397):
        path.write_bytes(data[:size])
        try:
            replay = Replay(path)
        except InputError:
            assert not seconds
        else:
            assert not replay.complete
            assert len(replay.frame(len(replay.ticks) - 1).fear) >= 25
            seconds.append(replay.seconds)
    assert seconds == sorted(seconds)
    assert seconds[-1] >= 6


def test_a_changed_byte_anywhere_is_refused(recorded):
    path, data = recorded[0], recorded[0].read_bytes()
    for at in [*range(40), *range(40, len(data), 499), len(data) - 1]:
        path.write_bytes(data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :])
        with pytest.raises(InputError, match=r"run\.evac: .*(damaged|not an evacgame|format)"):
            Replay(path)


@pytest.mark.parametrize(
    ("notes", "data"),
    [
        ({}, zlib.compress(bytes(50_000_000))),
        ({"people": 10**9}, None),
        ({"plans": [[9, []]]}, None),
        ({"people": 100_000}, None),
        ({"crowds": ["x"] * 200_000}, None),
        ({"branch": 3}, None),
    ],
    ids=[
        "absurd size",
        "absurd count",
        "no such exit",
        "absurd chunk",
        "absurd notes",
        "no branch",
    ],
)
def test_records_with_sound_checksums_and_bad_contents_are_refused(recorded, notes, data):
    path, original = recorded[0], recorded[0].read_bytes()
    with path.open("wb") as file:
        container.write_preamble(file)
        for record in container.read_records(io.BytesIO(original), len(original)):
            kept = original[record.offset : record.offset + record.size]
            changed = ({**record.notes, **notes}, data or kept)
            container.write_record(file, record.kind, *changed if record.size else (record.notes,))
    with pytest.raises(InputError, match="damaged"):
        Replay(path).frame(0)


def test_notes_that_unpack_to_an_absurd_size_are_refused(recorded, monkeypatch):
    with monkeypatch.context() as patch, recorded[0].open("ab") as file:
        patch.setattr(container, "MAX_COMPRESSION", 10_000)
        container.write_record(file, "DONE", {"branch": 0, "padding": " " * 10_000_000})
    with pytest.raises(InputError, match="does not unpack to the size"):
        Replay(recorded[0])


def test_an_outline_gives_the_last_frame_and_an_interrupted_run_still_opens(recorded, tmp_path):
    head, last, _ = read_outline(recorded[0])
    assert (head.seed, last.ticks[-1], last.people) == (5, 161, 30)
    with contextlib.suppress(KeyboardInterrupt), Simulation(LEVEL) as simulation:
        simulation.record(tmp_path / "stopped.evac")
        simulation.run(4.5)
        raise KeyboardInterrupt
    assert Replay(tmp_path / "stopped.evac").seconds == 4


def test_a_recording_never_replaces_a_file(recorded):
    with pytest.raises(InputError, match="exists"):
        Simulation(LEVEL).record(recorded[0])


@pytest.mark.parametrize("number", range(1, container.FORMAT + 1))
def test_the_sample_of_each_format_still_opens_whole(number):
    replay = Replay(SAMPLES / f"format-{number}.evac")
    assert replay.level.source.document == ran(SAMPLES / "format-1.toml", 0).level.source.document
    # The sample's level places these two, has two more arrive, adds three, and shuts the door at
    # 2 s. The gates are that door, an open one, the leaf, the lift's two, a barrier and passages.
    assert replay.frame(0).position[:2] == pytest.approx(np.array([[2, 2], [3, 4]]), abs=0.001)
    show = ReplayPlayback(replay)
    show.seek(2.5)
    assert len(show.scene().frame.fear) == 7
    assert show.scene().frame.shut.tolist()[:7] == [True, False, False, True, True, True, False]
    assert show.scene().frame.burning.max() == pytest.approx(50, abs=2)
    assert all(replay.frame(n).fear.max() <= 1 for n in range(len(replay.ticks)))
    assert (replay.complete, replay.out[-1]) == (True, 7)


def test_the_screams_that_are_marked_come_from_all_over_a_crowd():
    world = Simulation(hall({"count": 100, "area": box(1, 1, 18, 11)})).world
    for world.tick in range(200):
        world[Sounds].unheard = [Sound(Cue.SCREAM, 0, (5.0, row / 10), row) for row in range(100)]
        Hearing().process(world)
    marked = [mark.where[1] for mark in world[TickEvents].marks]
    assert len(marked) == 400
    assert np.histogram(marked, 4, (0, 10))[0] == pytest.approx([100] * 4, abs=30)
