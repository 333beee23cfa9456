import numpy as np
import pytest

from tests.helpers import ALARM, box, hall, ran

BANG = {"at": 0, "do": "bang", "where": [40, 40]}


def square(*crowds, events=(BANG,), **floor):
    return hall(*crowds, size=(90, 80), events=events, floor={"outdoors": True, **floor})


@pytest.mark.parametrize("way", [(1, 0), (-1, 1), (0, -1)])
def test_people_run_from_a_bang_at_the_speed_of_their_intention(way):
    simulation = ran(square({"positions": [np.add(way, 40).tolist()], "run_speed": 3}), 6)
    intention = simulation.world.people.beliefs.intention.max()
    assert 0.6 < intention < 0.9  # a fright of 0.9 that has begun to fade
    expected = 3 * intention * np.array(way) / np.hypot(*way)
    assert simulation.people()["velocity"][0] == pytest.approx(expected, abs=0.05)


@pytest.mark.slow
def test_people_stop_when_the_fright_has_passed_and_leave_when_told():
    simulation = ran(square({"positions": [[39, 40]], "speed": 0.5}), 60)
    assert not simulation.people()["velocity"].any()
    simulation.send("alarm")
    simulation.run()
    assert simulation.summary()["escaped"] == 1


def test_an_alarm_sends_people_to_an_exit_as_it_does_indoors():
    people = ran(square({"positions": [[39, 40]]}, events=[ALARM, BANG]), 3).people()
    assert people["making_for"][0] == "east"


def test_a_fence_turns_runners_aside():
    level = square({"positions": [[42, 40.5]]}, furniture=[box(45, 20, 45.1, 60)])
    people = ran(level, 10).people()
    assert people["position"][0, 1] > 44
    assert people["position"][0, 0] < 45


@pytest.mark.parametrize("harmless", [True, False])
def test_whoever_sees_that_a_screamer_is_harmless_stays(harmless):
    scream = {"at": 0, "do": "scream", "where": [40, 40], "harmless": harmless}
    people = ran(square({"positions": [[41.5, 40]]}, events=[scream]), 6).people()
    assert np.isnan(people["started_s"][0]) == harmless
