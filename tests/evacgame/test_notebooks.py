"""Frames, forks, plots, steering rules and the example scripts."""

import math
import runpy

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure

from evacgame import InputError, Simulation, System, advise, load_level, study, take_over
from evacgame.outputs.debrief.places import MapGrid
from evacgame.studies.candidate_changes import ChangeProposer
from evacgame.studies.procedure_changes import propose_procedures
from evacgame.studies.single_run import HEAT_MAPS
from tests.helpers import ALARM, ROOT, box, hall, one_door, stairwell

CROWD = {"count": 20, "area": box(9, 2, 15, 10), "premovement": 0}


def test_a_fork_that_is_left_alone_ends_as_its_parent_does():
    fire = {"at": 1, "do": "fire", "where": [3, 3]}
    parent = Simulation(
        stairwell(
            CROWD | {"floor": "1", "area": box(6, 2, 13, 10)}, events=[ALARM, fire], duration=25
        )
    )
    parent.send("scream", at=9, where=(5, 5))
    parent.step(73)
    parent.send("bang", where=(8, 8), floor="1")
    twin, other = parent.fork(), parent.fork()
    other.send("all-clear")
    for run in (twin, other, parent):
        run.run()
    assert twin.state_hash() == parent.state_hash() != other.state_hash()
    assert twin.results().summary() == parent.summary()


def test_a_fork_has_its_own_copy_of_what_a_users_code_remembers():
    def dawdle(person):
        person.memory["asked"] = person.memory.get("asked", 0) + 1
        return person.wait("dawdles") if person.memory["asked"] < 5 else None

    class ShutsLater(System):
        def __init__(self, run):
            self.run, self.ticks = run, 0

        def process(self, world):
            self.ticks += 1
            if self.ticks == 170:
                self.run.send("close", target="door")

    level = one_door(CROWD | {"behaviours": {"dawdle": 0.5}}, duration=15)
    parent = Simulation(level, behaviours={"dawdle": dawdle})
    parent.add_system(ShutsLater(parent))
    parent.run(3)
    twin = parent.fork()
    twin.run()
    parent.run()
    assert twin.state_hash() == parent.state_hash()
    assert 0 < twin.summary()["escaped"] < 20
    with pytest.raises(InputError, match=r"call record\(\)"):
        twin.results()


def test_a_run_gives_frames_a_plot_and_a_player(browse, tmp_path):
    run = Simulation(one_door(CROWD))
    run.run(3)
    people = run.people_frame()
    assert people[["x", "y"]].to_numpy() == pytest.approx(run.people()["position"])
    tracks = run.results().tracks()
    assert len(tracks) == 20 * 31
    assert tracks.query("frame == 30")["x"].to_numpy() == pytest.approx(people["x"], abs=0.002)
    axes = run.plot(Figure().subplots(), colour="speed")
    assert np.asarray(axes.collections[0].get_offsets()) == pytest.approx(run.people()["position"])
    assert len(run.results().plot(Figure().subplots(), at=1).collections[0].get_offsets()) == 20
    (tmp_path / "cell.html").write_text('<meta charset="utf-8">' + run._repr_html_(), "utf-8")
    player = browse(tmp_path / "cell.html").frame_locator("iframe")
    player.get_by_role("button", name="Play").click()
    player.get_by_text("0:01").wait_for()


def test_a_branch_has_the_results_of_its_own_past(tmp_path):
    with Simulation(one_door(CROWD)) as run:
        run.record(tmp_path / "run.evac")
        run.run()
    with take_over(tmp_path / "run.evac", 5) as branch:
        branch.send("close", target="door")
        branch.run(20)
    whole, cut = (len(r.results().crossings()) for r in (run, branch))
    assert 0 < cut < whole == 20


def test_a_steering_rule_sets_the_velocity():
    run = Simulation(hall({"positions": [[3, 6]], "premovement": 0}))
    run.steer_with(lambda walkers: 0.5 * walkers.direction)
    run.run(5)
    assert run.people()["velocity"][0] == pytest.approx((0.5, 0), abs=0.02)
    run = Simulation(hall(CROWD))
    run.steer_with(lambda walkers: [1, 2])
    with pytest.raises(ValueError, match="for each of the"):
        run.run(2)


@pytest.mark.slow
def test_a_study_takes_a_doors_width_and_flow_and_gives_an_engineers_report(
    command, browse, tmp_path
):
    widths, out = {"doors.door.width": [0.8, 2.0]}, tmp_path / "study"
    done = study(one_door(CROWD), 2, widths, measure="doors.door.flow", out=out, jobs=1)
    flows = (
        done.frame("floors.ground.clear_time").groupby("doors.door.width").mean(numeric_only=True)
    )
    assert flows["doors.door.flow"][2.0] > 1.5 * flows["doors.door.flow"][0.8]
    assert flows["floors.ground.clear_time"].to_numpy() == pytest.approx(
        flows["evacuation_time"], abs=0.11
    )
    assert (out / "runs.csv").read_text().splitlines()[0].endswith(",doors.door.flow")
    assert command("report", out, "--engineer", "-o", tmp_path / "report.html")[0] == 0
    page = browse(tmp_path / "report.html")
    assert "Mean flow through door “door”" in page.inner_text("#study")
    assert "0.50" in page.inner_text("#run-1 [data-part=hand-check]")  # 0.8 m, less 0.3 m
    assert "1.70" in page.inner_text("#run-2 [data-part=hand-check]")


def test_a_study_takes_own_systems_and_the_hand_check_and_reports_as_it_goes(tmp_path, monkeypatch):
    class Delays(System):
        def process(self, world):
            world.people.minds.premovement[:] = 30

    monkeypatch.setattr("evacgame.studies.study.REPORT_INTERVAL", 0)
    reports, report = [], tmp_path / "report.html"
    options = {"measure": "hand_check_time", "out": tmp_path, "jobs": 1}
    level = hall({"positions": [[11.1, 6]], "premovement": 5})
    done = study(
        level,
        2,
        systems=[Delays],
        progress=lambda *_: reports.append(report.read_text("utf-8")),
        **options,
    )
    assert "after 1 of its 2 runs" in reports[0]
    assert done.rows()[0]["hand_check_time"] == pytest.approx(30 + 11.9 / 1.19, abs=0.7)
    with pytest.raises(InputError, match="pass force=True"):
        study(level, 2, **options)


def test_errors_name_arguments_in_the_api_and_flags_on_the_command_line(command, tmp_path):
    with pytest.raises(InputError, match=r"^runs is a whole number"):
        study("club", 0)
    assert "--runs is" in command("study", "club", "--runs", 0, "--out", tmp_path)[2]
    with pytest.raises(InputError, match=r"did you mean 'doors\.door\.flow'"):
        study(one_door(CROWD), 1, measure="door.door.flow")


@pytest.mark.parametrize("width", [0.7, 2.4])
def test_a_doors_width_cuts_or_fills_the_wall(width):
    site = load_level(one_door(CROWD), {"doors.door.width": width}).site
    assert math.dist(*site.doors()[0].line) == pytest.approx(width)
    across = shapely.LineString([(16, 0), (16, 12)]) & site.floors[0].walkable
    assert across.length == pytest.approx(width)


def test_a_door_with_no_wall_to_cut_is_refused():
    level = hall(CROWD, doors=[{"id": "wide", "line": [[16, 0], [16, 12]], "width": 13}])
    with pytest.raises(InputError, match=r"width: there is no wall beside it"):
        load_level(level)


def test_one_key_widens_every_flight_of_a_stair():
    stairs = load_level(stairwell(count=3), {"stairs.stair-*.width": 1.8}).site.building.stairs
    assert [stair.width for stair in stairs] == [1.8, 1.8]
    assert stairs[1].path[2][1] - stairs[1].path[1][1] == pytest.approx(
        1.8 + 0.1
    )  # Its well stays.


@pytest.fixture
def example(tmp_path, monkeypatch):
    """Run an example script, and return the table that it prints."""
    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")
    return lambda name: runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")["means"]


@pytest.mark.slow
def test_the_example_of_door_widths(example):
    assert example("door_width.py")["evacuation_time"].is_monotonic_decreasing


def test_the_example_of_a_fundamental_diagram(example):
    speeds = example("fundamental_diagram.py")
    assert speeds[0.5] > 2 * speeds[2.0]


@pytest.mark.slow
def test_the_example_of_a_behaviour(example):
    times = example("own_behaviour.py")["evacuation_time"]
    assert times[0.25] > times[0] + 10  # Going back adds at least 15 m.


@pytest.mark.slow
def test_advice_weighs_a_second_carer_and_a_closer(tmp_path):
    residents = {"positions": [[14, 3], [14, 6], [14, 9]], "needs": "escort"}
    level = hall(residents, {"positions": [[18, 6]], "duty": "assist"}, duration=300)
    done = advise(level, {"staff": 1}, 1, measure="safe_time", out=tmp_path, jobs=1).summary()
    assert done["advice"]["changes"] == ["1 more carer on floor ground."]
    assert done["variants"][1]["measures"]["safe_time"]["difference"]["mean"] < -10

    level = load_level(one_door(CROWD, events=[{"at": 0, "do": "fire", "where": [3, 3]}]))
    maps = np.zeros((len(HEAT_MAPS), math.prod(MapGrid(level).shape)))
    (change,) = propose_procedures(ChangeProposer(level, maps, []), "doors", 1)
    door = load_level(change.document).table.doors[0]
    assert (door.operation, door.starts_open) == ("self-closing", False)
