from collections import Counter

import pytest

from evacgame import Simulation
from systems.environment.lifts import travel_time
from tests.helpers import box, ran, stairwell, storeys

LIFT = {"id": "lift", "area": box(8, 12, 10, 14), "door": [[8.5, 12], [9.6, 12]], "capacity": 6}


def arrivals(level):
    """Return how many people of each crowd step out, each time the lift reaches the ground."""
    simulation, loads = Simulation(level), []
    before = simulation.people()
    while not simulation.finished:
        simulation.step(4)
        now = simulation.people()
        landed = (now["floor"] == "0") & (before["floor"] != "0") & (now["position"][:, 1] > 12)
        loads += [Counter(now["crowd"][landed].tolist())] if landed.any() else []
        before = now
    assert not simulation.summary()["inside"]
    return loads


def test_a_ride_takes_the_time_that_its_speed_and_acceleration_give():
    assert travel_time(30, 2, 1) == pytest.approx(17)  # 2 m in 2 s at each end, and 26 m in 13 s
    assert travel_time(1, 2, 1) == pytest.approx(2)


def test_a_lift_clears_the_top_floor_first_and_takes_no_more_than_it_holds():
    crowds = [{"floor": floor, "count": 8, "area": box(7, 9, 11, 11.5)} for floor in "12"]
    loads = arrivals(storeys(*crowds, count=3, lifts=[LIFT]))
    assert loads == [{"crowd-1": 6}, {"crowd-1": 2}, {"crowd-0": 6}, {"crowd-0": 2}]


def test_only_wheelchair_users_and_those_allowed_take_the_lift_when_there_are_stairs():
    near = {"floor": "1", "count": 2, "area": box(6, 8, 12, 11)}
    crowds = [near, {**near, "profile": "wheelchair"}, {**near, "takes_lifts": True}]
    riders = sum(arrivals(stairwell(*crowds, lifts=[LIFT])), Counter())
    assert riders == {"crowd-1": 2, "crowd-2": 2}


def test_nobody_enters_a_shaft_while_the_car_is_elsewhere():
    level = storeys(
        {"floor": "1", "positions": [[9, 11]], "urge": 1}, lifts=[{**LIFT, "speed": 0.1}]
    )
    assert ran(level, 25).people()["position"][0, 1] < 12
