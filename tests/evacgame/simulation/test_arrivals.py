import csv

import numpy as np
import pedpy
import pytest

from evacgame import Simulation
from evacgame.cli.headless import run_to_folder
from evacgame.replay.reader import Replay
from evacgame.replay.verify import first_difference
from levels.loading.warnings import format_run_warnings
from tests.helpers import box, hall, ran

STREAM = {"id": "train", "count": 20, "area": box(1, 1, 4, 11), "rate": 2, "start": 3}


def test_a_stream_arrives_at_its_rate_and_alerts_nobody():
    people = ran(hall({"positions": [[12, 6]]}, streams=[STREAM], events=[]), 60).people()
    assert np.isnan(people["started_s"][0])
    assert people["started_s"][1:] == pytest.approx(3 + np.arange(20) / 2, abs=0.16)
    assert set(people["outcome"][1:]) == {"escaped"}


def test_arrivals_wait_for_room():
    simulation = ran(hall(streams=[{**STREAM, "area": box(1, 1, 1.3, 1.3), "rate": 100}]))
    assert simulation.summary()["escaped"] == 20
    assert np.diff(simulation.people()["started_s"]).mean() > 0.3


def test_those_yet_to_arrive_are_in_no_output(tmp_path):
    simulation = Simulation(hall(streams=[STREAM], duration=5.2))
    summary = run_to_folder(simulation, tmp_path, lambda _: None)
    tracks = pedpy.load_trajectory(trajectory_file=tmp_path / "trajectories.txt")
    with (tmp_path / "people.csv").open() as file:
        rows = list(csv.DictReader(file))
    # At 3, 3.5, 4, 4.5 and 5 s.
    assert summary["people"] == summary["inside"] == len(rows) == tracks.data.id.nunique() == 5
    assert first_difference(Replay(tmp_path / "run.evac"), lambda _: None) is None


def test_a_stream_that_the_clock_cuts_short_is_no_complete_evacuation():
    stream = {"id": "late", "count": 10, "rate": 0.05, "area": box(18, 1, 20, 11)}
    simulation = ran(hall(streams=[stream], duration=30))
    assert (simulation.summary()["escaped"], simulation.summary()["evacuation_time"]) == (2, None)
    assert any("only 2 of its 10" in warning for warning in format_run_warnings(simulation.level))
