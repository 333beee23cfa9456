import csv

import pytest

from tests.helpers import SAMPLES

# The heat dose passes twice its limit within one step, and so ends far above it.
OVEN = """
format = 1
duration = 20
floors = [{ id = "g", walkable = [[0, 0], [10, 0], [10, 6], [0, 6]] }]
exits = [{ id = "out", area = [[9, 0], [10, 0], [10, 6], [9, 6]] }]
crowds = [{ id = "=c", positions = [[2, 2]], premovement = 100, incapacitated_at = 0.3 }]
events = [{ at = 0, do = "smoke", temperature = 1000, flux = 100 }]
"""


def written_by_both(command, level, folder):
    assert command("run", level, "--out", folder / "run")[0] == 0
    assert command("export", folder / "run" / "run.evac", "-o", folder / "export")[0] == 0
    return [(folder / name / "people.csv").read_text("utf-8") for name in ("run", "export")]


def test_run_and_export_write_the_same_file(command, tmp_path):
    by_run, by_export = written_by_both(command, SAMPLES / "format-1.toml", tmp_path)
    assert by_run == by_export
    assert by_run.startswith(
        "id,crowd,group,outcome,exit,started_s,left_s,peak_fear,peak_load_n,injury,helped_by,"
        "profile,floor,dose,zone"
    )


def test_a_large_dose_is_exported_whole(command, tmp_path):
    (level := tmp_path / "oven.toml").write_text(OVEN)
    by_run, by_export = written_by_both(command, level, tmp_path)
    (row,) = csv.DictReader(by_export.splitlines())
    one_step = 0.2 / 60 * (1000**3.4 / 5e7 + 100**1.33 / 10)  # Purser's equations, for 0.2 s
    assert float(row["dose"]) == pytest.approx(one_step / 0.3, abs=0.006)
    assert (by_run, row["crowd"], row["outcome"], row["left_s"]) == (by_export, "'=c", "dead", "")
