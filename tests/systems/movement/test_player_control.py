import numpy as np
import pytest

from evacgame import InputError, Simulation
from tests.helpers import hall, one_door, stairwell


def test_someone_steered_ignores_the_alarm_and_goes_on_by_themselves_when_let_go():
    simulation = Simulation(hall({"positions": [[12, 6]], "speed": 1.0, "facing": 180}))
    simulation.send("steer", person=1, heading=180)
    simulation.run(5)
    assert simulation.people()["position"][0] == pytest.approx((7.3, 6), abs=0.3)
    simulation.send("release", person=1)
    simulation.run()
    assert simulation.summary()["evacuation_time"] == pytest.approx(5 + 16, abs=1.5)


def test_they_run_stop_at_a_place_and_pass_no_wall():
    simulation = Simulation(one_door({"positions": [[4, 2], [4, 10]], "speed": 1.0}, events=[]))
    simulation.send("steer", person=1, heading=0, run=True)
    simulation.send("steer", person=2, towards=(7, 10))
    simulation.run(4)
    assert simulation.people()["velocity"][0, 0] == pytest.approx(1 + 0.7 * 1.2, abs=0.05)
    simulation.run(15)
    assert simulation.people()["position"][:, 0] == pytest.approx(np.array([15.8, 7]), abs=0.4)


def test_they_take_a_stair():
    simulation = Simulation(stairwell({"floor": "1", "positions": [[12, 2.4]]}, events=[]))
    for place in ((17.5, 2.4), (17.5, 1), (11, 1)):
        simulation.send("steer", person=1, towards=place)
        simulation.run(simulation.time + 12)
    assert (simulation.people()["floor"][0], simulation.people()["z"][0]) == ("0", 0)


def test_nobody_can_be_steered_who_is_not_there():
    with pytest.raises(InputError, match="person: there are only 1"):
        Simulation(hall({"positions": [[4, 2]]})).send("steer", person=2)
