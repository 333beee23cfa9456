"""Staff's procedures and orders, refuges and assembly points."""

import numpy as np
import pytest
import shapely

from components.people.tasks import Action
from evacgame import InputError, Simulation, load_level
from tests.helpers import (
    ALARM,
    STAYS,
    box,
    in_rooms,
    one_door,
    ran,
    shut_doors,
    stairwell,
    tasks_done,
    ward,
)

FIRE = {"at": 0, "do": "fire", "where": [7, 1], "growth": "steady"}


def warden(*procedure, at=(0, 5), **keys):
    return {"positions": [list(at)], "duty": "lead", "procedure": list(procedure), **keys}


def with_yard(*crowds, **keys):
    """The hall, whose exit is just outside its door, and whose far end is an assembly point."""
    level = one_door(*crowds, size=(34, 12), **keys)
    level["exits"][0]["area"] = box(16.1, 5, 17, 7)
    return level | {"zones": [{"id": "yard", "area": box(26, 2, 33, 10), "role": "assembly"}]}


def test_a_warden_wakes_everyone_checks_every_room_and_shuts_it():
    level = ward(
        in_rooms(0, 1, 2, asleep=1, deaf=1, premovement=STAYS), warden("check"), operation="manual"
    )
    simulation = ran(level, 240)
    assert [(r.target, r.succeeded) for r in tasks_done(simulation, Action.CHECK)] == [
        (0, True),
        (1, True),
        (2, True),
    ]
    assert simulation.summary()["escaped"] == 4
    assert shut_doors(simulation) >= {"door-0", "door-1", "door-2"}


def test_two_wardens_share_the_rooms():
    simulation = ran(ward(warden("check"), warden("check", at=(19, 5)), rooms=4), 120)
    checks = tasks_done(simulation, Action.CHECK)
    assert sorted(r.target for r in checks) == [0, 1, 2, 3]
    assert {r.row for r in checks} == {0, 1}


def test_a_warden_knocks_at_a_locked_room_which_then_counts_as_missed():
    level = ward(
        in_rooms(1, asleep=1, premovement=STAYS),
        warden("check"),
        events=[ALARM | {"where": [-10, 5]}],
    )
    level["doors"][1]["locked"] = True
    simulation = ran(level, 90)
    assert [r.succeeded for r in tasks_done(simulation, Action.CHECK)] == [True, False, True]
    assert [r.target for r in tasks_done(simulation, Action.KNOCK)] == [1]


def test_a_knock_wakes_a_sleeper_but_not_a_deaf_one():
    crowds = in_rooms(0, asleep=1), in_rooms(1, asleep=1, deaf=1), warden("knock", at=(-10, 5))
    simulation = ran(
        ward(*crowds, sounders=[{"id": "bell", "where": [-10, 5], "loudness": 70}]), 120
    )
    assert simulation.people()["outcome"].tolist() == ["escaped", "inside", "escaped"]


@pytest.mark.parametrize(("power", "goes_out"), [(40, True), (600, False)])
def test_an_extinguisher_puts_out_a_small_fire_and_is_not_tried_on_a_large_one(power, goes_out):
    kit = [{"id": "foam", "where": [2, 6.2], "kind": "extinguisher"}]
    attack = {"task": "extinguish", "where": FIRE["where"]}
    level = ward(
        warden(attack), events=[ALARM, FIRE | {"peak": power}], equipment=kit, operation="manual"
    )
    simulation = ran(level, 70)
    assert [(r.action, r.succeeded) for r in tasks_done(simulation)[:2]] == [
        (Action.FETCH, True),
        (Action.EXTINGUISH, goes_out),
    ]
    assert (simulation.world.air.seats.heat_release.sum() < 1) == goes_out
    assert "door-0" in shut_doors(simulation)


def test_orders_are_done_in_turn_and_before_the_procedure():
    simulation = Simulation(ward(warden("call-brigade"), operation="manual"))
    simulation.send("order", person=1, task="check", target="room-2")
    simulation.send("order", person=1, task="check", target="room-0")
    simulation.run(200)
    done = [(r.action, r.target) for r in tasks_done(simulation) if r.action != Action.SHUT]
    assert done == [(Action.CHECK, 2), (Action.CHECK, 0), (Action.CALL_BRIGADE, -1)]
    assert simulation.summary()["escaped"] == 1


@pytest.mark.parametrize("familiarity", ["high", "medium"])
def test_a_wheelchair_user_upstairs_waits_in_the_refuge_and_the_run_has_a_safe_time(familiarity):
    user = {
        "floor": "1",
        "positions": [[3, 9]],
        "profile": "wheelchair",
        "speed": 0.7,
        "familiarity": familiarity,
    }
    refuge = {"id": "landing", "floor": "1", "area": box(10, 9, 13, 12), "role": "refuge"}
    simulation = ran(stairwell(user, {"positions": [[2, 2]]}, zones=[refuge]))
    summary = simulation.summary()
    assert (summary["escaped"], summary["inside"], summary["sheltered"]) == (1, 1, 1)
    assert summary["evacuation_time"] is None
    assert summary["safe_time"] == pytest.approx(7 / 0.7, abs=2)
    assert simulation.time < 30


def test_a_refuge_that_fills_with_smoke_shelters_nobody():
    smoke = {"at": 20, "do": "smoke", "area": box(16, 0, 24, 8), "extinction": 1}
    simulation = ran(ward(in_rooms(2, procedure=["shelter"]), events=[ALARM, smoke]), 19)
    assert simulation.summary()["sheltered"] == 1
    simulation.run(120)
    assert (simulation.summary()["sheltered"], simulation.summary()["escaped"]) == (0, 1)


def test_people_count_as_out_at_the_exit_and_gather_at_the_assembly_point():
    crowd = {"count": 30, "area": box(8, 2, 15, 10)}
    simulation = ran(with_yard(crowd))
    assert simulation.summary()["escaped"] == 30
    assert (
        simulation.summary()["evacuation_time"] < simulation.time - 9 / 1.55
    )  # The yard is 9 m on.
    assert shapely.contains_xy(
        shapely.box(25.8, 1.8, 33.2, 10.2), *simulation.people()["position"].T
    ).all()
    assert simulation.time < 80


def test_a_roll_call_finds_someone_missing():
    crowds = (
        {"count": 5, "area": box(12, 4, 15, 8)},
        {"positions": [[1, 1]], "asleep": 1, "deaf": 1},
    )
    simulation = ran(with_yard(*crowds, warden("roll-call", at=(14, 2))), 80)
    assert [r.target for r in tasks_done(simulation, Action.ROLL_CALL)] == [1]


@pytest.mark.parametrize("is_guarded", [False, True])
def test_someone_goes_back_in_unless_the_door_is_guarded(is_guarded):
    guard = warden({"task": "guard", "where": [18, 7.5], "seconds": 100}, at=(14, 6))
    owner = {"positions": [[10, 6]], "goes_back": 1}
    simulation = ran(with_yard(owner, *[guard] * is_guarded), 300)
    assert [r.succeeded for r in tasks_done(simulation, Action.GO_BACK)] == [not is_guarded]
    assert (simulation.people()["left_s"][0] > 40) != is_guarded
    assert np.all(simulation.people()["outcome"] == "escaped")
    assert simulation.finished


@pytest.mark.parametrize(
    ("task", "message"),
    [
        ("sweep", "unknown task 'sweep'"),
        ({"task": "check", "target": "attic"}, "target: unknown zone 'attic'"),
        ({"task": "shut"}, "target: this key is needed"),
        ({"task": "shelter", "target": "room-0"}, "'room-0' is no refuge"),
        ({"task": "report", "where": [1, 5]}, "where: it means nothing"),
        ({"task": "go", "where": [-10, 0]}, "where: .* outside the floor"),
    ],
)
def test_a_task_that_makes_no_sense_is_refused(task, message):
    with pytest.raises(InputError, match=message):
        load_level(ward(warden(task)))
