import numpy as np
import pytest

from evacgame import Simulation
from tests.helpers import ALARM, box, hall, ran

GO_WEST = {"do": "announce", "says": "leave", "about": "west"}


def corridor(*events, crowd=None):
    """A hall of 90 m, with 100 people who start over 30 m from the east exit, and walk to it."""
    crowd = crowd or {"count": 100, "area": box(47, 0, 57, 12)}
    level = hall(crowd, size=(90, 12), events=[ALARM, *events])
    level["exits"].append({"id": "west", "area": box(0, 0, 1, 12)})
    return level


def turned(level, *times):
    simulation, counts = Simulation(level), []
    for time in times:
        simulation.run(time)
        counts.append(int((simulation.world.people.minds.exit == 1).sum()))
    return counts


@pytest.mark.parametrize("words", [GO_WEST, GO_WEST | {"says": "blocked", "about": "east"}])
def test_an_announcement_turns_a_share_and_each_after_a_delay(words):
    crowd = {"count": 100, "area": box(46, 0, 52, 12), "speed": 0.4}  # The exit stays out of sight.
    soon, later, at_last = turned(corridor(words | {"at": 1}, crowd=crowd), 2, 6, 18)
    assert soon <= 3
    assert 15 <= later <= 60  # The median delay is 5 s.
    assert 55 <= at_last <= (90 if words == GO_WEST else 100)  # Word of a blockage spreads, too.


def test_more_comply_when_it_is_repeated_and_more_still_with_staff():
    marshal = {"at": 1, "do": "add", "positions": [[64, 6]], "duty": "direct", "exit": "west"}
    (once,) = turned(corridor(GO_WEST | {"at": 1}), 18)
    (thrice,) = turned(corridor(*(GO_WEST | {"at": at} for at in (1, 3, 5))), 18)
    (staff,) = turned(corridor(marshal), 18)
    assert once + 8 <= min(thrice, staff - 1)


def test_those_round_a_person_sway_them():
    def complying(others_go):
        """Count who complies, of 60 who walk among 120 that have been assigned an exit."""
        level = corridor(
            GO_WEST | {"at": 1}, crowd={"count": 60, "area": box(47, 0, 60, 12), "speed": 0.2}
        )
        others = {"count": 120, "exit": others_go, "behaviours": {"follow-staff": 0}}
        level["crowds"].append(level["crowds"][0] | others | {"id": "others"})
        return (ran(level, 16).world.people.minds.exit[:60] == 1).sum()

    assert complying("west") >= complying("east") + 5


def test_someone_a_few_metres_from_an_open_exit_goes_on():
    crowd = {"positions": [[85, y] for y in range(1, 11)], "speed": 0.2}
    assert ran(corridor(GO_WEST | {"at": 1}, crowd=crowd), 30).summary()["exits"]["east"] == 10


def test_nobody_goes_back_in_by_the_last_door():
    level = corridor(GO_WEST | {"at": 3}, crowd={"count": 8, "area": box(58, 4, 60, 8)})
    level["floors"][0]["walls"] = [[[60.5, 0], [60.5, 4]], [[60.5, 8], [60.5, 12]]]
    level["doors"] = [{"id": "front", "line": [[60.5, 4], [60.5, 8]]}]
    assert ran(level, 45).summary()["exits"]["east"] == 8


def test_an_all_clear_cancels_an_instruction():
    events = GO_WEST | {"at": 1}, {"at": 1.2, "do": "all-clear"}, ALARM | {"at": 3}
    assert turned(corridor(*events), 15) == [0]


@pytest.mark.slow
def test_nobody_who_is_carried_to_a_door_then_turns_back_across_the_hall():
    simulation = Simulation("drill-unknown-exit", 1)
    simulation.run(18)
    simulation.send("add", id="staff", positions=[[11, 6]], duty="direct", exit="garden")
    at_front_door = np.zeros(170, bool)
    while simulation.time < 70:
        simulation.step(10)
        position = simulation.people()["position"][:170]
        at_front_door |= np.hypot(*(position - (22, 6)).T) < 1.5
    simulation.run()
    assert at_front_door.sum() > 40
    assert {*np.array(simulation.people()["exit"][:170])[at_front_door]} == {"street"}
