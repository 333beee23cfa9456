"""Sleepers, the seated, and those who cannot hear."""

import numpy as np
import pytest

from tests.helpers import box, hall, in_rooms, ran, ward

SLEEPERS = {"count": 100, "area": box(1, 1, 20, 11), "asleep": 1, "premovement": 1000}


def awake(simulation):
    return np.count_nonzero(~simulation.world.people.perceptions.asleep)


def test_smoke_wakes_nobody_and_cuts_no_delay():
    simulation = ran(hall(SLEEPERS, events=[{"at": 0, "do": "smoke", "extinction": 1}]), 20)
    assert awake(simulation) == 0
    assert (simulation.world.people.minds.premovement == 1000).all()


def test_an_alarm_at_the_design_level_soon_wakes_nine_adults_in_ten_but_far_fewer_children():
    assert awake(ran(hall(SLEEPERS), 30)) >= 90
    assert awake(ran(hall(SLEEPERS | {"profile": "child"}), 30)) <= 65


def test_a_sounder_in_the_corridor_wakes_fewer_than_one_in_the_room():
    def woken(where):
        sleepers = {
            "count": 20,
            "area": box(12.2, 0.2, 15.8, 3.5),
            "asleep": 1,
            "premovement": 1000,
        }
        return awake(
            ran(ward(sleepers, sounders=[{"id": "bell", "where": where, "loudness": 90}]), 20)
        )

    # By the shut door and 15 m of corridor, the level is at most 90 - 24 - 20 = 46 dB(A).
    assert woken([14, 2]) >= 18
    assert woken([0, 5]) <= 5


def test_the_deaf_miss_an_alarm_but_follow_those_whom_they_see_leaving():
    deaf = {"positions": [[10, 6]], "deaf": 1, "facing": 0}
    assert ran(hall(deaf), 40).summary()["escaped"] == 0
    assert ran(hall(deaf, {"positions": [[6, 5]]}), 40).summary()["escaped"] == 2


def test_a_companion_who_is_awake_wakes_a_sleeper():
    couple = {"positions": [[5, 1.5], [6, 1.5]], "group_size": 2, "asleep": 0.5}
    level = ward(couple, events=[{"at": 0, "do": "smoke", "extinction": 0.3}])
    assert ran(level, 60).summary()["escaped"] == 2


def test_the_seated_take_two_seconds_to_get_up():
    assert ran(ward(in_rooms(0, seated=1)), 5).people()["started_s"][0] == pytest.approx(
        2, abs=0.25
    )
