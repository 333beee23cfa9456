import numpy as np
import pytest

from evacgame import Simulation, System
from tests.helpers import ALARM, box, hall, one_door, ran, track


class Lean(System):
    """Everyone stands square and leans east with a steady 250 N."""

    def process(self, world):
        gaits = world.people.gaits
        gaits.desired_velocity[:], gaits.push_force[:], gaits.heading[:], gaits.desired_angle[:] = (
            0,
            250,
            (1, 0),
            0,
        )


def test_force_adds_up_along_a_file():
    file = {"positions": [[15.8 - 0.36 * n, 2] for n in range(5)], "facing": 0}
    simulation = Simulation(one_door(file, events=[]))
    simulation.add_system(Lean(), after="steering")
    simulation.run(8)
    # The front one has 1,250 N from the wall and 1,000 N from behind: half of that sum.
    assert simulation.people()["load_n"] == pytest.approx([1125, 875, 625, 375, 125], rel=0.05)


def test_a_desperate_crowd_loads_a_shut_door_and_nobody_passes():
    level = one_door({"count": 300, "area": box(5, 0, 15.8, 12), "urge": 1.0}, is_open=False)
    simulation = Simulation(level)
    assert track(simulation, 25)[:, :, 0].max() < 16
    assert simulation.people()["peak_load_n"].max() > 2000


@pytest.mark.parametrize("facing", [0, 45, 90])
@pytest.mark.parametrize("x", [15.9, 16.0, 16.001, 16.15])
@pytest.mark.parametrize(
    "event", [{"do": "close", "target": "door"}, {"do": "barrier", "line": [[16, 5], [16, 7]]}]
)
def test_a_gate_shut_on_someone_neither_traps_nor_launches_them(event, x, facing):
    level = one_door({"positions": [[x, 6]], "facing": facing}, events=[{"at": 0.5, **event}])
    level["exits"].append({"id": "west", "area": box(0, 0, 1, 12)})
    simulation = Simulation(level)
    positions = track(simulation, 3)[:, 0]
    assert np.linalg.norm(np.diff(positions, axis=0), axis=1).max() * 20 < 1
    assert 0.13 < abs(positions[-1, 0] - 16) < 0.5
    simulation.send("alarm")
    simulation.run(30)
    assert simulation.finished


def test_a_barrier_that_leaves_no_room_against_the_wall_puts_them_on_its_open_side():
    barrier = {"at": 0.5, "do": "barrier", "line": [[0, 0.25], [22, 0.25]]}
    level = hall({"positions": [[10, 0.2]], "facing": 90}, events=[barrier, {**ALARM, "at": 2}])
    simulation = ran(level, 2)
    assert simulation.people()["position"][0, 1] > 0.4
    simulation.run(25)
    assert simulation.finished


def test_a_door_shut_on_a_pushing_stream_holds_from_then_on():
    events = [ALARM, {"at": 6, "do": "close", "target": "door"}]
    simulation = ran(
        one_door({"count": 120, "area": box(9, 1, 15, 11), "urge": 1.0}, events=events), 7
    )
    behind = simulation.people()["position"][:, 0] < 16
    positions = track(simulation, 15)
    assert positions[:, behind, 0].max() < 16
    assert simulation.summary()["escaped"] == np.count_nonzero(~behind)


@pytest.mark.parametrize("squeeze", [0.005, 0.015, 0.03])
def test_someone_a_little_broader_than_a_doorway_does_not_lock_in_it(squeeze):
    person = {"positions": [[16, 6]], "facing": 0}
    breadth = 2 * Simulation(one_door(person)).world.people.bodies.radius[0]
    simulation = Simulation(one_door(person, width=breadth - squeeze))
    simulation.world.people.bodies.angle[0] = 0
    simulation.run(12)
    assert simulation.finished


def test_two_people_almost_on_one_spot_are_eased_apart():
    simulation = Simulation(hall({"positions": [[5, 6]]}, {"positions": [[5, 6]]}, events=[]))
    positions = track(simulation, 3)
    assert 0.2 < np.linalg.norm(positions[-1, 0] - positions[-1, 1]) < 0.8
    assert np.abs(simulation.people()["velocity"]).max() < 0.05
