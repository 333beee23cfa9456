import math

import numpy as np
import pytest

from evacgame import Simulation
from tests.helpers import box, hall, ran, stairwell, storeys

STRAIGHT = {"id": "way", "from": "1", "to": "0", "path": [[14, 6], [10, 6]], "width": 1.2}  # 3-4-5


def seconds_between(level, start, end):
    """Return the seconds that the first person takes from one value of x to another."""
    simulation, times, xs = Simulation(level), [], []
    while not simulation.finished and simulation.time < 60:
        simulation.step()
        times.append(simulation.time)
        xs.append(simulation.people()["position"][0, 0])
    passed = [next(t for t, x in zip(times, xs, strict=True) if x < mark) for mark in (start, end)]
    return passed[1] - passed[0]


@pytest.mark.parametrize(("elevation", "speed"), [(3, 0.8), (-3, 0.5)])
def test_a_stair_is_taken_at_the_down_or_up_speed_along_its_slope(elevation, speed):
    walker = {"floor": "1", "positions": [[17, 6]], "down_speed": 0.8, "up_speed": 0.5}
    level = storeys(walker, stairs=[STRAIGHT])
    level["floors"][1]["elevation"] = elevation
    assert seconds_between(level, 13, 11) == pytest.approx(2.5 / speed, abs=0.1)


def test_the_calm_stand_on_an_escalator():
    level = storeys(
        {"floor": "1", "positions": [[17, 6]]}, escalators=[{**STRAIGHT, "speed": 0.65}]
    )
    assert seconds_between(level, 13, 11) == pytest.approx(2.5 / 0.65, abs=0.1)


def test_an_escalator_is_not_taken_against_its_run():
    upward = {**STRAIGHT, "id": "up", "from": "0", "to": "1", "path": [[10, 9], [14, 9]]}
    simulation = Simulation(stairwell({"floor": "1", "positions": [[15, 9]]}, escalators=[upward]))
    while simulation.people()["z"][0] > 2.5:
        simulation.step()
    assert simulation.people()["position"][0, 1] == pytest.approx(2.4, abs=0.65)  # on the stair


def test_a_ramp_of_one_in_five_costs_a_quarter_of_the_speed_uphill():
    ramp = {"id": "ramp", "path": [[16, 6], [6, 6]], "width": 2, "rise": 2}
    level = storeys({"positions": [[18, 6]], "speed": 1.0}, count=1, ramps=[ramp])
    along_slope = 8 * math.hypot(1, 0.2)
    assert along_slope / seconds_between(level, 15, 7) == pytest.approx(0.75, abs=0.02)  # Fruin


def test_a_crowd_merges_down_a_stairwell_without_jumps_or_overlaps():
    crowds = [{"floor": floor, "count": 25, "area": box(9, 0, 14, 6)} for floor in "12"]
    simulation = Simulation(stairwell(*crowds, count=3))
    before, floors = simulation.people(), set()
    while not simulation.finished:
        simulation.step(2)
        now = simulation.people()
        assert np.abs(now["z"] - before["z"]).max() < 0.15
        assert np.linalg.norm(now["position"] - before["position"], axis=1).max() < 0.25
        there = np.column_stack([now["position"], now["z"]])[now["outcome"] == "inside"]
        apart = np.linalg.norm(there - there[:, None], axis=2) + np.eye(len(there))
        assert apart.min(initial=1) > 0.2  # the slimmest chest is 0.26 m deep
        floors.add(now["floor"][-1])
        before = now
    assert (simulation.summary()["escaped"], floors) == (50, {"0", "1", "2"})
    assert (before["z"] == 0).all()


def test_people_on_different_floors_pass_over_one_another():
    below = {"positions": [[10, 9]], "premovement": 1000}
    simulation = ran(stairwell(below, {"floor": "1", "positions": [[10, 9]]}), 5)
    assert simulation.people()["position"][0] == pytest.approx([10, 9])
    assert simulation.people()["peak_load_n"].max() == 0


def test_a_scream_carries_up_a_stair_and_not_through_a_floor():
    scream = [{"at": 0, "do": "scream", "where": [13, 1]}]
    listener = {"floor": "1", "positions": [[13, 2.4]]}
    assert ran(stairwell(listener, events=scream), 1).people()["started_s"][0] < 1
    apart = storeys(listener, events=scream)
    apart["exits"].append({"id": "upper", "floor": "1", "area": box(0, 0, 1, 1)})
    assert np.isnan(ran(apart, 1).people()["started_s"][0])


def test_someone_who_knows_no_exit_finds_the_stair():
    assert ran(stairwell({"floor": "1", "positions": [[12, 5]], "knows": []}), 120).finished


def test_a_wheelchair_takes_the_wide_gap_and_the_ramp_and_waits_at_steps():
    walls = [[[10, 0], [10, 1]], [[10, 1.6], [10, 9]], [[10, 10], [10, 12]]]
    chair = {"positions": [[8, 1.3]], "profile": "wheelchair"}
    assert ran(hall(chair, floor={"walls": walls}), 60).finished
    upstairs = {**chair, "floor": "1"}
    ramp = {**STRAIGHT, "path": [[17, 6], [5, 6]]}
    assert ran(storeys(upstairs, ramps=[ramp]), 120).finished
    assert ran(stairwell(upstairs), 10).people()["position"][0] == pytest.approx([8, 1.3])
