import numpy as np
import pytest

from evacgame import Simulation
from tests.helpers import ALARM, box, one_door, ran, track, two_ways

OPEN = {"at": 12, "do": "open", "target": "door"}


def gets_through(urge, **door):
    """Return whether anyone passes a door that is told to open while a crowd waits at it."""
    crowd = {"count": 60, "area": box(11, 3, 15.5, 9), "urge": urge}
    level = one_door(crowd, is_open=False, events=[ALARM, OPEN])
    level["doors"][0] |= door
    return (ran(level, 20).people()["position"][:, 0] > 16).any()


@pytest.mark.parametrize(
    ("urge", "door", "opens"),
    [
        (1, {"swings_to": [15, 5.4]}, False),
        (0, {"swings_to": [15, 5.4]}, True),
        (1, {"swings_to": [17, 5.4]}, True),
        (1, {}, True),
    ],
)
def test_only_an_inward_leaf_is_held_shut_and_only_by_a_pressing_crowd(urge, door, opens):
    assert gets_through(urge, **door) == opens


def test_an_open_leaf_is_walked_round():
    level = one_door({"positions": [[14, 6]]})
    level["doors"][0]["swings_to"] = [17, 5.4]
    level["exits"][0]["area"] = box(16.2, 0, 17, 1)
    x, y = track(Simulation(level), 6)[:, 0].T
    assert x[np.argmax(y < 5.4)] > 16 + 1.2


@pytest.mark.parametrize(("towards", "way_out"), [([20, 6], "east"), ([10, 6], "west")])
def test_a_one_way_gate_is_used_only_in_its_own_direction(towards, way_out):
    level = two_ways({"positions": [[15, 6]]})
    level["doors"][0]["one_way_to"] = towards
    assert ran(level, 60).people()["exit"].tolist() == [way_out]


def test_nobody_is_pushed_backwards_through_a_one_way_gate():
    level = two_ways({"positions": [[15.7, 6]], "premovement": 1000})
    level["doors"][0]["one_way_to"] = [10, 6]
    simulation = Simulation(level)
    for _ in range(40):
        simulation.world.people.bodies.velocity[0] = (3, 0)
        simulation.step()
    assert 15.8 < simulation.people()["position"][0, 0] <= 16
