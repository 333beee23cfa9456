"""Doors that people open, try, hold and shut."""

import numpy as np
import pytest

from components.building.gates import Gate, OpenLeaf
from components.people.exposure import Hazard
from evacgame import InputError, Simulation, load_level
from levels.loading.trapped_people import find_trapped_people
from tests.helpers import ALARM, STAYS, box, one_door, ran, shut_doors, two_ways

WALKER = {"positions": [[12, 6]], "speed": 1.0}


def with_door(level, **keys):
    del level["doors"][0]["open"]
    level["doors"][0] |= keys
    return level


def leaving_time(**keys):
    return ran(with_door(one_door(WALKER), **keys), 60).summary()["evacuation_time"]


@pytest.mark.parametrize("operation", ["manual", "self-closing"])
@pytest.mark.parametrize("swing", [{}, {"swings_to": [17, 5.4]}, {"swings_to": [15, 5.4]}])
def test_opening_a_door_costs_a_second_or_two(operation, swing):
    lost = leaving_time(operation=operation, **swing) - leaving_time()
    assert 0.5 < lost < 2.5  # Opening takes 1.5 s, of which the last steps to the door are a part.


def test_a_fixed_door_that_is_shut_stays_impassable():
    assert leaving_time(open=False) is None


def test_a_self_closing_door_shuts_behind_the_last_of_a_stream_and_not_before():
    crowd = {"count": 20, "area": box(10, 3, 15, 9)}
    simulation = Simulation(with_door(one_door(crowd, size=(40, 12)), operation="self-closing"))
    states = []
    while not simulation.finished:
        simulation.step()
        states.append("door" in shut_doors(simulation))
    assert states[0]
    assert states[-1]
    assert np.count_nonzero(np.diff(states)) == 2


def test_most_people_leave_a_manual_door_open_and_staff_never_do():
    def is_left_open(crowd, seed):
        return not shut_doors(ran(with_door(one_door(crowd), operation="manual"), seed=seed))

    assert 10 <= sum(is_left_open(WALKER, seed) for seed in range(20)) <= 18  # 70% of 20 is 14.
    assert not any(is_left_open(WALKER | {"duty": "lead"}, seed) for seed in range(5))


def test_a_magnet_lets_go_at_the_alarm_and_a_wedge_does_not():
    stays, events = WALKER | {"premovement": STAYS}, [{"at": 10, "do": "alarm"}]
    held = ran(
        with_door(one_door(stays, events=events), operation="self-closing", hold_open=True), 9
    )
    assert not shut_doors(held)
    held.run(15)
    assert shut_doors(held) == {"door"}
    wedged = with_door(one_door(stays, events=events), operation="self-closing", open=True)
    assert not shut_doors(ran(wedged, 30))


def test_nobody_knows_that_a_door_is_locked_until_they_try_it():
    simulation = Simulation(with_door(two_ways(WALKER), operation="manual", locked=True))
    simulation.run(2)
    assert simulation.people()["making_for"][0] == "east"
    while simulation.people()["making_for"][0] == "east":
        simulation.step()
    assert simulation.people()["position"][0, 0] > 15
    simulation.run()
    assert simulation.summary()["exits"] == {"east": 0, "west": 1}


@pytest.mark.parametrize(("locked", "used"), [(False, "east"), (True, "west")])
def test_an_exit_in_a_doorway_is_reached_by_opening_the_door(locked, used):
    level = two_ways(WALKER)
    level["floors"][0]["walkable"] = box(0, 0, 16.05, 12)
    level["floors"][0]["walls"] = level["floors"][0]["walls"][2:]
    level["exits"][0]["area"] = box(16, 5.4, 16.05, 6.6)
    simulation = ran(with_door(level, operation="manual", locked=locked), 90)
    assert simulation.summary()["exits"][used] == 1


def test_someone_waiting_at_a_locked_door_opens_it_once_it_is_unlocked():
    events = [ALARM, {"at": 20, "do": "unlock", "target": "door"}]
    level = with_door(one_door(WALKER, events=events), operation="manual", locked=True)
    assert 20 + 7 < ran(level, 90).summary()["evacuation_time"] < 20 + 7 + 4  # It is 7 m further.


def test_a_hot_door_is_left_shut():
    heat = {
        "at": 0,
        "do": "smoke",
        "area": box(16.1, 0, 24, 12),
        "temperature": 300,
        "extinction": 2,
    }
    simulation = ran(with_door(two_ways(WALKER, events=[ALARM, heat]), operation="manual"), 10)
    assert simulation.world.people.exposures.gate_hazard[0, 0] == Hazard.FLAMES
    simulation.run(60)
    assert shut_doors(simulation) == {"door"}
    assert simulation.summary()["exits"]["west"] == 1


def test_a_double_door_has_a_half_leaf_at_each_jamb():
    level = with_door(one_door(WALKER, width=1.8), operation="manual", swings_to=[17, 5.1])
    leaves = [gate.line for gate in load_level(level).site.entities.all(Gate, having=OpenLeaf)]
    assert np.array(leaves) == pytest.approx(
        np.array([[[16, 5.1], [16.9, 5.1]], [[16, 6.9], [16.9, 6.9]]])
    )


def test_check_names_people_behind_a_locked_door_but_not_behind_a_shut_one():
    assert not find_trapped_people(load_level(with_door(one_door(WALKER), operation="manual")))
    locked = load_level(with_door(one_door(WALKER), operation="manual", locked=True))
    assert "'door' is shut" in find_trapped_people(locked)[0][1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"operation": "automatic"}, "operation: unknown operation"),
        ({"operation": "manual", "hold_open": True}, "hold_open: it needs"),
        ({"locked": True, "open": True}, "locked: a door that stands open"),
    ],
)
def test_a_door_that_makes_no_sense_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_level(with_door(one_door(WALKER), **keys))
