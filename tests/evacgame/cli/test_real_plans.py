import json
import tomllib

import pedpy
import pytest
import shapely

from tests.helpers import ROOT

TESTS = ROOT / "tests"
PLANS = TESTS.parents[1] / "shared" / "data" / "plans"
CROWDS = [c["id"] for c in tomllib.loads((TESTS / "plans" / "buw.toml").read_text())["crowds"]]
STRANGERS = [
    f"--set=crowds.{crowd}.{setting}"
    for crowd in CROWDS
    for setting in ("knows=[]", f"count={120 // len(CROWDS)}")
]


@pytest.mark.slow
@pytest.mark.skipif(not PLANS.exists(), reason="the outside plans are not in ../shared/data")
@pytest.mark.parametrize(
    ("level", "plan", "people", "settings"),
    [
        ("buw.toml", "BUW.wkt", 600, []),
        ("buw.toml", "BUW.wkt", 120, STRANGERS),
        ("aknz.toml", "aknz_evac.wkt", 200, ["--set", "crowds.visitors.count=200"]),
    ],
)
def test_everyone_leaves_a_real_plan_and_pedpy_finds_the_tracks_inside_it(
    command, tmp_path, level, plan, people, settings
):
    assert command("run", TESTS / "plans" / level, "--out", tmp_path, *settings)[0] == 0
    assert json.loads((tmp_path / "summary.json").read_text())["escaped"] == people
    tracks = pedpy.load_trajectory(trajectory_file=tmp_path / "trajectories.txt")
    area = pedpy.WalkableArea(shapely.from_wkt((PLANS / plan).read_text()).geoms[0])
    assert tracks.data.id.nunique() == people
    assert pedpy.is_trajectory_valid(traj_data=tracks, walkable_area=area)
