"""The one-page handout, fair comparisons, and videos of two runs with their sound."""

import subprocess

import imageio_ffmpeg
import numpy as np
import pypdfium2
import pytest
from PIL import Image

from evacgame import Simulation
from evacgame.common.sounds import SAMPLE_RATE
from evacgame.outputs.debrief.comparison import describe_against, is_finished
from evacgame.replay.reader import Replay
from tests.helpers import box, hall

HOSTILE = "</h1><img src=x onerror=alert(1)>"
DRILL = {
    "briefing": "Get them out.",
    "lesson": "A long lesson. " * 90,
    "goals": [{"measure": "injured", "at_most": 0}],
}
LEVEL = hall(
    {"count": 30, "area": box(2, 2, 6, 10), "speed": 1},
    name=HOSTILE,
    description="A long description. " * 40,
    drill=DRILL,
    duration=30,
    events=[{"at": 2, "do": "alarm"}, {"at": 6, "do": "blast", "where": [8, 6], "radius": 2}],
)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """The same run twice: to its end, and abandoned before the blast."""
    paths = [tmp_path_factory.mktemp("runs") / name for name in ("whole.evac", "abandoned.evac")]
    for path, seconds in zip(paths, (30, 4), strict=True):
        with Simulation(LEVEL) as simulation:
            simulation.record(path)
            for at in np.arange(0.5, 3.9, 0.4).tolist():
                simulation.send("announce", at=at, says="calm")
            simulation.run(seconds)
    return paths


def test_an_abandoned_run_gets_no_credit_for_what_had_yet_to_happen(
    runs, command, browse, tmp_path
):
    whole, abandoned = map(Replay, runs)
    assert whole.frame(-1).harm.any()
    assert (is_finished(whole), is_finished(abandoned)) == (True, False)
    assert (
        describe_against(whole, abandoned) == "as many out by 0:04, where the unfinished run stops"
    )
    assert command("report", *runs, "-o", tmp_path / "both.html")[0] == 0
    page = browse(tmp_path / "both.html")
    table = page.inner_text("#comparison table").split("\n")
    assert table[0].split("\t") == ["At 0:04", "whole", "abandoned (unfinished)"]
    assert "Injured\t0\t0" in table
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize("tries", [1, 3, 8])
@pytest.mark.slow
def test_the_handout_is_one_printed_page_and_fits_a_phone(runs, command, browse, tmp_path, tries):
    Image.new("CMYK", (3000, 900), "red").save(logo := tmp_path / "logo.jpg")
    files, out = [runs[0]] * (tries - 1) + [runs[tries > 1]], tmp_path / "brief.html"
    assert command("report", *files, "--brief", "--logo", logo, "-o", out)[0] == 0
    page = browse(out)
    assert page.inner_text("h1") == HOSTILE
    assert page.evaluate("document.querySelector('header img').naturalWidth") == 900
    assert ("Unfinished: stopped at 0:04" in page.inner_text("body")) == (tries > 1)
    assert [len(pypdfium2.PdfDocument(page.pdf(format=paper))) for paper in ("A4", "Letter")] == [
        1,
        1,
    ]
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_logo_that_is_no_picture_is_refused_and_never_copied(runs, command, tmp_path):
    (notes := tmp_path / "notes.png").write_text("private")
    status, _, said = command(
        "report", runs[0], "--brief", "--logo", notes, "-o", tmp_path / "b.html"
    )
    assert (status, "must be a picture" in " ".join(said.split()), "private" in said) == (
        2,
        True,
        False,
    )
    assert not (tmp_path / "b.html").exists()


def test_a_video_of_two_runs_has_each_ones_alarm_on_its_own_side(runs, command, tmp_path):
    out = tmp_path / "pair.mp4"
    arguments = "--against", runs[1], "--to", 5.9, "--size", "320x180"
    assert command("video", runs[0], "-o", out, *arguments)[0] == 0
    decode = [
        imageio_ffmpeg.get_ffmpeg_exe(),
        "-i",
        out,
        "-f",
        "f32le",
        "-ar",
        str(SAMPLE_RATE),
        "-",
    ]
    sound = np.frombuffer(subprocess.run(decode, capture_output=True, check=True).stdout, "<f4")
    halves = sound.reshape(-1, 2)[: 5 * SAMPLE_RATE + SAMPLE_RATE // 2]

    def rings(second):
        """Whether each channel has the alarm's first tone, of 800 Hz, in a second's first half."""
        part = halves[second * SAMPLE_RATE :][: SAMPLE_RATE // 2]
        return (np.abs(np.fft.rfft(part, axis=0)[400]) / len(part) > 0.03).tolist()

    # The run on the left was abandoned at 4 s.
    assert [rings(second) for second in (1, 3, 5)] == [[False, False], [True, True], [False, True]]
