import errno
import io
import os
import subprocess
import sys
from types import SimpleNamespace

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image

from evacgame import Simulation
from systems.rendering import theme
from tests.helpers import hall


@pytest.fixture(scope="module")
def replay(tmp_path_factory):
    """Record someone who walks east along y = 6 at 1 m/s, from x = 4, for six seconds."""
    path = tmp_path_factory.mktemp("video") / "run.evac"
    with Simulation(hall({"positions": [[4, 6]], "speed": 1.0, "facing": 0})) as simulation:
        simulation.record(path)
        simulation.run(6)
    return path


def where_they_are(picture):
    """Return the person's x in metres, found by their blue colour on 23 m of plain floor."""
    rows = picture[len(picture) // 2 - 14 : len(picture) // 2].astype(int)
    floor = np.flatnonzero((np.abs(rows - theme.FLOOR).max(axis=2) < 9).any(axis=0))
    person = np.flatnonzero((rows[..., 2] - rows[..., :2].max(axis=2) > 40).any(axis=0))
    return 23 * (person.mean() - floor[0]) / (floor[-1] - floor[0])


def test_a_still_shows_its_moment(replay, command, tmp_path):
    assert command("video", replay, "-o", tmp_path / "a.png", "--at", 5)[0] == 0
    with Image.open(tmp_path / "a.png") as image:
        assert image.size == (1280, 720)
        assert where_they_are(np.array(image.convert("RGB"))) == pytest.approx(8.7, abs=0.4)


def test_an_mp4_has_its_size_span_and_speed(replay, command, tmp_path):
    out = tmp_path / "-odd: name %d.mp4"
    assert command("video", replay, "-o", out, "--from", 2, "--to", 6, "--speed", 8)[0] == 0
    about, *frames = imageio_ffmpeg.read_frames(str(out))
    assert (about["size"], about["fps"], len(frames)) == ((1280, 720), 30, 16)
    ends = [np.frombuffer(frames[n], np.uint8).reshape(720, 1280, 3) for n in (0, -1)]
    assert where_they_are(ends[1]) - where_they_are(ends[0]) == pytest.approx(4, abs=0.2)


@pytest.mark.parametrize("view", ["plan", "3d", "above", "eyes"])
def test_a_gif_moves_in_every_view(replay, command, tmp_path, view):
    options = ("--view", view, "--person", 1, "--speed", 10, "--size", "480x270")
    assert command("video", replay, "-o", tmp_path / "a.gif", *options)[0] == 0
    with Image.open(tmp_path / "a.gif") as image:
        first = np.array(image.convert("RGB"))[40:230]
        image.seek(image.n_frames - 1)
        assert (image.size, image.n_frames) == ((480, 270), 7)
        assert (np.array(image.convert("RGB"))[40:230] != first).any()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--at", "0:07"), "lasts from 0 to 6 s"),
        (("--at", "nan"), "no moment"),
        (("--from", 3, "--to", 2), "after the start"),
        (("--size", "641x360"), "even"),
        (("--size", "99999x99999"), "3840"),
        (("--size", "big"), "1280x720"),
        (("--speed", 0), "speed"),
        (("--overlay", "fer"), "fear"),
        (("--view", "eyes"), "--person"),
        (("--person", 2), "no person 2"),
        (("--branch", 2), "First run"),
        (("-o", "a.avi"), ".mp4"),
    ],
)
def test_a_bad_option_is_named_and_nothing_is_written(replay, command, tmp_path, options, words):
    status, _, messages = command("video", replay, "-o", tmp_path / "a.mp4", *options)
    assert (status, words in messages, [*tmp_path.iterdir()]) == (2, True, [])


def test_a_failed_encoder_leaves_the_earlier_file_as_it_was(replay, command, tmp_path, monkeypatch):
    (out := tmp_path / "a.mp4").write_bytes(b"earlier")
    for program in (sys.executable, tmp_path / "absent"):  # Python knows none of ffmpeg's options
        monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(program))
        status, _, messages = command("video", replay, "-o", out)
        assert (status, "the encoder" in messages) == (2, True)
        assert ([*tmp_path.iterdir()], out.read_bytes()) == ([out], b"earlier")


def test_an_encoder_that_dies_as_it_does_on_windows_is_reported(
    replay, command, tmp_path, monkeypatch
):
    class Pipe(io.BytesIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    def dead(_, stdout, **options):
        stdout.write(b"Out of memory")
        return SimpleNamespace(stdin=Pipe(), returncode=1, wait=lambda: 1, kill=lambda: None)

    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", "ffmpeg")
    monkeypatch.setattr("subprocess.Popen", dead)
    status, _, messages = command("video", replay, "-o", tmp_path / "a.mp4")
    assert (status, "the encoder failed: Out of memory" in messages) == (2, True)


def test_the_next_video_clears_a_killed_ones_part_file(replay, command, tmp_path):
    (killed := subprocess.Popen([sys.executable, "-c", ""])).wait()
    abandoned, in_use = (tmp_path / f".unfinished-{n}-b.mp4" for n in (killed.pid, os.getpid()))
    for path in (abandoned, in_use):
        path.write_bytes(b"half")
    assert command("video", replay, "-o", tmp_path / "a.png")[0] == 0
    assert {*tmp_path.iterdir()} == {in_use, tmp_path / "a.png"}
