"""Goals that mark a procedure."""

import pytest

from evacgame import InputError, load_level
from tests.helpers import in_rooms, ran, ward


def judged(procedure, *goals, others=(), **keys):
    warden = {"positions": [[15, 5]], "duty": "lead", "procedure": procedure}
    level = ward(warden, *others, drill={"briefing": "Go.", "goals": list(goals)}, **keys)
    return ran(level).summary()["goals"]


def test_a_task_must_be_done_in_time_and_in_order():
    call = {"measure": "done", "task": "call-brigade"}
    goals = judged(
        ["call-brigade", {"task": "check", "target": "room-2"}],
        call | {"by": 40},
        call | {"by": 20},  # The call alone takes 30 s.
        call | {"after": "check"},
        {"measure": "done", "task": "check", "after": "call-brigade"},
        {"measure": "done", "task": "knock"},
    )
    assert [goal["met"] for goal in goals] == [True, False, False, True, False]


def test_the_rooms_that_were_missed_are_named():
    (goal,) = judged([{"task": "check", "target": "room-1"}], {"measure": "checked"})
    assert not goal["met"]
    assert [f"room-{n}" in goal["why"] for n in range(3)] == [True, False, True]


def test_a_whole_round_checks_every_room_and_leaves_it_shut():
    shut = {"measure": "shut", "target": "door-0"}
    goals = judged(["check"], {"measure": "checked"}, shut, operation="manual")
    assert [goal["met"] for goal in goals] == [True, True]


def test_the_sheltered_are_safe_but_not_out():
    one = {"crowd": "crowd-1", "at_least": 1}
    residents = [in_rooms(2, needs="escort")]
    goals = judged(
        ["assist"], one | {"measure": "safe"}, one | {"measure": "out"}, others=residents
    )
    assert [goal["met"] for goal in goals] == [True, False]


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ({"measure": "shut", "target": "door-9"}, "door-9"),
        ({"measure": "checked", "target": "attic"}, "attic"),
        ({"measure": "done"}, "task"),
        ({"measure": "dead", "at_most": 0, "after": "check"}, "after"),
    ],
)
def test_a_goal_that_cannot_be_judged_is_refused(goal, message):
    with pytest.raises(InputError, match=message):
        load_level(ward(in_rooms(0), drill={"briefing": "Go.", "goals": [goal]}))


@pytest.mark.parametrize(
    ("procedure", "is_raised"), [(["report"], True), ([{"task": "wait", "seconds": 99}], False)]
)
def test_staff_who_await_orders_leave_the_alarm_to_the_player(procedure, is_raised):
    (goal,) = judged(
        procedure,
        {"measure": "done", "task": "raise-alarm"},
        events=[{"at": 0, "do": "fire", "where": [11, 5], "growth": "steady", "peak": 100}],
        call_points=[{"id": "point", "where": [15.5, 6]}],
        duration=20,
    )
    assert goal["met"] == is_raised
