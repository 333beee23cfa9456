import csv
import io
import json
import re
import subprocess
import sys

import pedpy
import pytest

from evacgame import Simulation
from evacgame.benchmark.scaling import SCALED
from evacgame.cli.headless import OUTPUT_FILES
from tests.helpers import HALL_TOML, ran


def test_run_writes_its_files_and_they_agree(command, hall_file, tmp_path):
    out = tmp_path / "new" / "out"
    status, output, messages = command("run", hall_file, "--seed", 3, "--out", out)
    assert (status, output) == (0, "")
    assert "All 20 are out" in messages
    summary = json.loads((out / "summary.json").read_text())
    assert summary.pop("wall_seconds") > 0
    expected = ran(hall_file, seed=3)
    assert summary == expected.summary()
    assert (summary["people"], summary["escaped"], summary["exits"]) == (20, 20, {"street": 20})

    with (out / "people.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert ",".join(rows[0]) == (
        "id,crowd,group,outcome,exit,started_s,left_s,peak_fear,peak_load_n,injury,helped_by"
        ",profile,floor,dose,zone,start_floor,distance_m,queued_s,route"
    )
    assert max(float(row["left_s"]) for row in rows) == summary["evacuation_time"]
    assert {(row["outcome"], row["injury"], row["group"]) for row in rows} == {
        ("escaped", "none", "")
    }

    tracks = pedpy.load_trajectory(trajectory_file=out / "trajectories.txt")
    assert tracks.frame_rate == 10
    last = tracks.data.groupby("id").frame.max()
    assert last.index.tolist() == [int(row["id"]) for row in rows]
    assert last.to_numpy() / 10 == pytest.approx([float(row["left_s"]) for row in rows], abs=0.101)
    at_two_seconds = tracks.data[tracks.data.frame == 20][["x", "y"]].to_numpy()
    assert at_two_seconds == pytest.approx(ran(hall_file, 2, 3).people()["position"], abs=5.1e-5)
    assert command("replay", out / "run.evac", "--verify")[0] == 0


def test_tracks_keep_negative_and_map_coordinates(command, tmp_path):
    level = tmp_path / "map.toml"
    level.write_text(
        """format = 1
        duration = 0.1
        floors = [{ id = "f", elevation = -0.05, walkable = [[-3, 5e7], [3, 5e7], [0, 50000009]] }]
        exits = [{ id = "e", area = [[-3, 50000005], [3, 50000005], [0, 50000009]] }]
        crowds = [{ id = "c", positions = [[-0.25, 50000001.0625]] }]"""
    )
    command("run", level, "--out", tmp_path / "out")
    lines = (tmp_path / "out" / "trajectories.txt").read_text().splitlines()
    assert lines[2:] == [f"1 {frame} -0.2500 50000001.0625 -0.0500" for frame in (0, 1)]


def test_the_time_limit_is_never_given_as_an_evacuation_time(command, hall_file, tmp_path):
    status, _, messages = command("run", hall_file, "--set", "duration=6", "--out", tmp_path / "o")
    summary = json.loads((tmp_path / "o" / "summary.json").read_text())
    assert status == 0
    assert "Incomplete" in messages
    assert (summary["evacuation_time"], summary["sim_seconds"]) == (None, 6)
    assert summary["inside"] + summary["escaped"] == 20


def test_nothing_is_overwritten_unasked(command, hall_file, tmp_path):
    (tmp_path / "people.csv").write_text("mine")
    status, _, messages = command("run", hall_file, "--out", tmp_path)
    assert (status, (tmp_path / "people.csv").read_text()) == (2, "mine")
    assert "--force" in messages
    assert command("run", hall_file, "--out", hall_file)[0] == 2
    assert command("run", hall_file, "--out", hall_file / "below")[0] == 2
    assert command("run", hall_file, "--out", tmp_path, "--force")[0] == 0
    assert hall_file.read_text(encoding="utf-8") == HALL_TOML


def test_names_stay_text(command, hall_file, tmp_path):
    text = HALL_TOML.replace('"guests"', '"=1+1"').replace("Café hall", "[/bold] {x}")
    hall_file.write_text(text, encoding="utf-8")
    assert "[/bold] {x}: " in command("run", hall_file, "--out", tmp_path / "out")[2]
    with (tmp_path / "out" / "people.csv").open() as file:
        assert next(csv.DictReader(file))["crowd"] == "'=1+1"


@pytest.mark.slow
def test_with_no_screen_the_bare_command_says_so_and_runs_headless(command, data_folder):
    status, _, messages = command()
    (folder,) = (data_folder / "runs").iterdir()
    assert status == 0
    assert "no screen" in messages
    assert str(folder) in messages
    assert json.loads((folder / "summary.json").read_text())["inside"] == 0


@pytest.mark.slow
def test_levels_are_listed_and_a_misspelt_one_is_guessed(command):
    assert re.search(r"concourse +2,000", command("levels")[1])
    status, _, messages = command("check", "clbu")
    assert status == 2
    assert "did you mean 'club'?" in messages


@pytest.mark.slow
def test_the_benchmark_reports_each_figure(command, monkeypatch):
    monkeypatch.setattr("evacgame.benchmark.rewind.SECONDS", 2)
    status, output, _ = command("bench", "door", "fire", "rewind", "--people", 20, "--seconds", 2)
    assert status == 0
    speeds, costs, window = (
        [float(figure.replace(",", "")) for figure in row.split()]
        for row in re.findall(r"door +20 (.*)", output)
    )
    assert speeds[0] == pytest.approx(50 / costs[0], rel=0.2)  # a tick is 50 ms
    assert (len(costs), len(window)) == (7, 5)
    parts = re.findall(r"^ ?[a-z ]+ (\d+\.\d) *$", output, re.MULTILINE)
    assert len(parts) >= 3
    words = " ".join(output.split())
    assert re.search(r"a tick takes [+-]\d+%", words)
    assert re.search(r"seek took [\d.]+ s, taking over [\d.]+ s, .* [\d.]+ MB", words)


@pytest.mark.slow
def test_the_benchmarks_of_incidents_and_tools_report_their_figures(command):
    status, output, _ = command("bench", "incident", "tools", "--people", 40, "--seconds", 4)
    assert status == 0
    assert re.search(r"keeps [\d.]+ of its pace", " ".join(output.split()))
    assert {"Fire", "Barrier", "Be there"} <= {*re.findall(r"^ (\S.*?) +\d+ *$", output, re.M)}


@pytest.mark.parametrize("kind", SCALED)
def test_each_level_of_the_scaling_benchmark_loads(kind):
    assert len(Simulation(SCALED[kind][1](20)).people()["id"]) == 200


def test_an_unknown_benchmark_is_refused(command):
    status, _, message = command("bench", "dor")
    assert status == 2
    assert "door" in message


def test_a_second_run_into_one_folder_is_refused_until_the_first_is_killed(
    command, hall_file, tmp_path
):
    out = tmp_path / "out"
    hold = "import sys, pathlib; from evacgame.common.folders import exclusive_folder as held\n"
    hold += "with held(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold, out], **pipes) as first:
        first.stdout.readline()
        status, _, messages = command("run", hall_file, "--out", out, "--force")
        assert (status, "another run is writing to this folder" in messages) == (2, True)
        first.kill()
    assert command("run", hall_file, "--out", out)[0] == 0
    assert {path.name for path in out.iterdir()} == {*OUTPUT_FILES}


@pytest.mark.parametrize("encoding", ["cp1251", "cp932"])
def test_output_is_written_in_a_code_page_that_lacks_some_of_its_characters(
    command, hall_file, monkeypatch, encoding
):
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(io.BytesIO(), encoding, write_through=True))
    assert command("levels")[0] == command("check", hall_file)[0] == 0
    assert "lecture-hall" in sys.stdout.buffer.getvalue().decode(encoding)
    assert " m2; exits" in sys.stderr.buffer.getvalue().decode(encoding)
