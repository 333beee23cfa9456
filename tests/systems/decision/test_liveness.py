"""Small forms of the levels in which someone was once stuck, and the rule that catches the rest."""

import numpy as np
import pytest

from evacgame import Simulation
from evacgame.ui.game.hud.inspector import describe_mind
from evacgame.ui.game.sources.live_run import LiveRun
from systems.core.system import System
from tests.helpers import ALARM, box, hall, one_door, ran

STAIR = {
    "id": "s",
    "to": "up",
    "width": 1.2,
    "path": [[1.5, 8], [1.5, 11.1], [2.8, 11.1], [2.8, 8]],
}
LIFT = {"id": "lift", "area": box(8, 12, 10, 13.5), "door": [[8.3, 12], [9.3, 12]]}


def upstairs(crowd, **keys):
    level = hall({"floor": "up", **crowd}, size=(12, 12), stairs=[STAIR], duration=240, **keys)
    level["floors"].append({"id": "up", "walkable": box(0, 0, 12, 12)})
    return level


def inside_and_stalls(level, seed=1):
    summary = ran(level, seed=seed).summary()
    return summary["inside"], summary["stalls"]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_followers_who_get_ahead_of_an_explorer_do_not_block_the_stair(seed):
    crowd = {"count": 8, "area": box(5, 1, 11, 6), "group_size": 4, "familiarity": "medium"}
    assert inside_and_stalls(upstairs(crowd), seed) == (0, 0)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_nobody_holds_a_lift_by_waiting_in_it_for_a_companion(seed):
    crowd = {"count": 6, "area": box(5, 5, 11, 9), "group_size": 2, "takes_lifts": True}
    crowd["profile"] = {"adult": 1, "wheelchair": 1}
    assert inside_and_stalls(upstairs(crowd, lifts=[LIFT]), seed) == (0, 0)


@pytest.mark.parametrize(("profile", "stairs"), [("wheelchair", [STAIR]), ("adult", [])])
def test_a_stranger_with_no_other_way_takes_the_lift_and_steps_out_of_it(profile, stairs):
    crowd = {"positions": [[6, 4]], "profile": profile, "familiarity": "medium"}
    level = upstairs(crowd, lifts=[LIFT]) | {"stairs": stairs}
    level["floors"][0]["walls"] = [[[10, 0], [10, 9]]]  # The exit is out of sight of the car.
    assert inside_and_stalls(level) == (0, 0)


@pytest.mark.parametrize("familiarity", ["high", "medium"])
def test_a_wheelchair_user_with_only_stairs_waits_and_a_companion_leaves_in_the_end(familiarity):
    crowd = {"positions": [[6, 4], [7, 4]], "group_size": 2, "intimacy": 0.1}
    crowd |= {"profile": {"adult": 1, "wheelchair": 1}, "familiarity": familiarity}
    simulation = Simulation(upstairs(crowd))
    people = simulation.world.people
    people.groups.influence[:] = 0.1 + people.bodies.wheelchair  # The wheelchair user leads.
    simulation.run(150)
    assert people.inside().tolist() == np.flatnonzero(people.bodies.wheelchair).tolist()
    assert (
        describe_mind(LiveRun(simulation, None).scene(), people.inside()[0])[0]
        == "Waiting for help"
    )


def test_an_explorer_goes_on_after_being_steered():
    steering = [{"at": 4, "do": "steer", "person": 1}, {"at": 5, "do": "release", "person": 1}]
    walls = [[[0, 5], [1, 5]], [[2, 5], [16, 5]]]
    crowd = {"positions": [[12, 2]], "familiarity": "medium"}
    level = hall(crowd, size=(16, 12), floor={"walls": walls}, events=[ALARM, *steering])
    level["exits"][0]["area"] = box(15, 10, 16, 12)
    assert inside_and_stalls(level) == (0, 0)


def test_a_leader_stops_seeking_a_member_who_has_come_up_on_a_stair():
    crowd = {"positions": [[4, 7], [5, 7]], "group_size": 2}
    simulation = Simulation(upstairs(crowd))
    people = simulation.world.people
    while not (people.bodies.flight >= 0).all():
        simulation.step()
    leader = people.groups.leader[0]
    for _ in range(20):  # They are within reach across the plan, but not counting the height.
        people.groups.missing[leader] = 1 - leader
        simulation.step()
    simulation.run()
    assert (simulation.summary()["inside"], simulation.summary()["stalls"]) == (0, 0)


class Freeze(System):
    """Stands for an unknown fault, which holds someone still for as long as they keep one goal."""

    def process(self, world):
        if not world.people.progress.stalls[0]:
            world.people.routes.direction[0] = 0


def test_someone_who_gets_nowhere_decides_afresh_and_the_run_reports_it(tmp_path):
    simulation = Simulation(hall({"positions": [[12, 6]]}))
    simulation.add_system(Freeze(), after="navigation")
    simulation.run(59)
    assert simulation.summary()["stalls"] == 0
    simulation.run(80)
    assert (simulation.summary()["escaped"], simulation.summary()["stalls"]) == (1, 1)


@pytest.mark.parametrize(
    "level",
    [
        one_door({"count": 3, "area": box(10, 4, 15, 8)}, is_open=False),
        hall({"positions": [[5, 5]], "duty": "direct"}, {"positions": [[5, 9]], "premovement": 90}),
        pytest.param(
            one_door({"count": 120, "area": box(8, 0, 16, 12)}, width=0.6), marks=pytest.mark.slow
        ),
    ],
)
def test_a_shut_door_a_duty_or_a_queue_is_no_stall(level):
    assert ran(level, 130).summary()["stalls"] == 0


def test_a_lift_takes_nobody_down_to_flames():
    fire = {"at": 0, "do": "fire", "where": [8.8, 10.5], "growth": "steady", "peak": 1500}
    crowd = {"positions": [[8, 9]], "profile": "wheelchair"}
    simulation = ran(upstairs(crowd, lifts=[LIFT], events=[ALARM, fire]), 40)
    assert simulation.world.people.bodies.floor.tolist() == [1]


def test_someone_who_was_steered_into_a_crack_backs_out():
    steering = [{"at": 0, "do": "steer", "person": 1, "heading": 180, "run": True}]
    steering.append({"at": 6, "do": "release", "person": 1})
    wedge = [[0, 0], [6, 0], [6, 5.6], [0, 5.99]], [[0, 6.01], [6, 6.4], [6, 12], [0, 12]]
    level = hall({"positions": [[8, 6]]}, floor={"obstacles": [*wedge]}, events=[ALARM, *steering])
    assert inside_and_stalls(level | {"duration": 60}) == (0, 0)
