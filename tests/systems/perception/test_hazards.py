import numpy as np
import pytest

from components.building.exits import broken_windows
from components.people.mind import Reason
from components.people.perception import Cue
from components.resources.decision_log import DecisionLog
from evacgame import Simulation
from tests.helpers import ALARM, STAYS, box, hall, one_door, ran, track, two_ways

WINDOW = {"id": "window", "line": [[4, 0], [5.2, 0]]}


def smoke(extinction, area=None, **keys):
    return {
        "at": 0,
        "do": "smoke",
        "extinction": extinction,
        **({"area": area} if area else {}),
        **keys,
    }


def fire(where, peak):
    return {"at": 0, "do": "fire", "where": where, "growth": "steady", "peak": peak}


@pytest.mark.parametrize(
    ("extinction", "lit", "read"),
    [(0.25, False, True), (0.35, False, False), (0.7, True, True), (0.9, True, False)],
)
def test_a_sign_ten_metres_off_is_read_within_jins_visibility(extinction, lit, read):
    reader = {
        "positions": [[2, 6]],
        "facing": 0,
        "premovement": STAYS,
        "behaviours": {"follow-sign": 0},
    }
    level = hall(
        reader, events=[ALARM, smoke(extinction)], signs=[{"id": "s", "where": [12, 6], "lit": lit}]
    )
    assert (ran(level, 0.8).world.people.perceptions.sign_in_view[0] == 0) == read


def test_smoke_hides_an_exit_only_if_it_lies_on_the_way_to_it():
    def knows(area):
        stranger = {"positions": [[10, 6]], "facing": 0, "knows": [], "premovement": STAYS}
        return ran(hall(stranger, events=[smoke(5, area)]), 1).world.people.perceptions.knows_exit[
            0, 0
        ]

    assert knows(box(0, 0, 8, 12))
    assert not knows(box(14, 0, 18, 12))


def test_flames_alert_and_frighten_the_near_most_and_nobody_behind_a_wall():
    crowd = {"positions": [[6, 6], [15, 6], [18, 1]], "facing": [2, 6], "premovement": STAYS}
    simulation = ran(
        one_door(crowd, is_open=False, events=[fire([2, 6], 400)], model={"contagion": "none"}), 3
    )
    assert simulation.world.people.perceptions.cue.tolist() == [Cue.FIRE, Cue.FIRE, Cue.NOTHING]
    near, far, hidden = simulation.people()["fear"]
    assert near > far > hidden == 0


def test_people_turn_back_from_thick_smoke_and_take_the_other_exit():
    crowd = {"count": 8, "area": box(11, 4, 14, 8)}
    thick = [ALARM, smoke(8, box(16, 0, 24, 12))]
    assert ran(two_ways(crowd)).summary()["exits"] == {"east": 8, "west": 0}
    simulation = ran(two_ways(crowd, events=thick))
    assert simulation.summary()["exits"] == {"east": 0, "west": 8}
    choices = simulation.world[DecisionLog].history
    assert Reason.SMOKE_AHEAD in {choice.reason for row in range(8) for choice in choices.of(row)}
    ignoring_smoke = two_ways(crowd | {"behaviours": {"avoid-smoke": 0}}, events=thick)
    assert ran(ignoring_smoke).summary()["exits"] == {"east": 8, "west": 0}


def test_people_go_through_smoke_when_there_is_no_other_way():
    simulation = ran(
        one_door(
            {"count": 8, "area": box(8, 4, 12, 8)}, events=[ALARM, smoke(5, box(16, 0, 24, 12))]
        ),
        90,
    )
    assert simulation.summary()["escaped"] == 8
    assert "through-smoke" in simulation.people()["behaviour"]


def test_someone_walks_round_a_fire_on_their_way():
    simulation = Simulation(hall({"positions": [[4, 6]]}, events=[ALARM, fire([12, 6], 400)]))
    path = track(simulation, 25)[:, 0]
    # 30% of 400 kW falls to 2.5 kW/m² at 1.95 m, and cells are a metre across.
    assert np.hypot(*(path - (12, 6)).T).min() > 1.3
    assert simulation.summary()["escaped"] == 1


def test_people_cut_off_by_heat_retreat_and_leave_once_it_has_gone():
    hot = box(13, 0, 24, 12)
    events = [ALARM, smoke(2, hot, temperature=300), smoke(0, hot) | {"at": 20}]
    simulation = ran(hall({"count": 5, "area": box(9, 3, 11, 9)}, events=events), 15)
    people = simulation.people()
    assert set(people["behaviour"]) == {"retreat"}
    assert people["position"][:, 0].max() < 13
    simulation.run(110)
    assert simulation.summary()["escaped"] == 5


def shut_in(events, **keys):
    crowd = {"count": 4, "area": box(3, 1, 7, 3), "facing": -90, "incapacitated_at": 100}
    return one_door(crowd, is_open=False, windows=[WINDOW | keys], events=events, duration=150)


def test_the_desperate_break_a_window_and_climb_out_one_at_a_time():
    simulation = ran(shut_in([ALARM, smoke(0.7)], climb=4))
    assert simulation.summary()["exits"] == {"east": 0, "window": 4}
    left = np.sort(simulation.people()["left_s"])
    assert left[0] > 10 + 10 + 4
    assert np.diff(left).min() >= 3.9


@pytest.mark.slow
def test_nobody_uses_a_window_without_smoke_or_one_that_is_barred():
    barred = {"at": 0, "do": "close", "target": "window"}
    for events in ([ALARM], [ALARM, smoke(0.7), barred]):
        simulation = ran(shut_in(events), 70)
        assert simulation.summary()["escaped"] == 0
        assert not broken_windows(simulation.world.entities).any()


def test_an_urge_can_rise_evenly():
    crowd = {
        "positions": [[2, 2]],
        "premovement": STAYS,
        "urge": {"from": 0.2, "to": 0.9, "over": 10},
    }
    simulation = ran(hall(crowd), 5)
    assert simulation.people()["urge"][0] == pytest.approx(0.55, abs=0.02)
    simulation.run(15)
    assert simulation.people()["urge"][0] == pytest.approx(0.9, abs=1e-6)


def dead_end(peak, **crowd):
    """Return a room whose only way out is a corridor 2 m wide, with a fire in the middle of it."""
    people = {"count": 6, "area": box(11, 3, 19, 9), **crowd}
    floor = {"walkable": [[0, 0], [20, 0], [20, 10], [10, 10], [10, 2], [0, 2]]}
    exits = [{"id": "west", "area": box(0, 0, 1, 2)}]
    return hall(people, floor=floor, exits=exits, events=[ALARM, fire([5, 1], peak)])


def test_with_no_other_way_people_dash_past_a_small_fire():
    summary = ran(dead_end(100), 60).summary()
    assert (summary["escaped"], summary["injured"]) == (6, 0)


def test_a_family_that_a_large_fire_cuts_off_shelters_together():
    people = ran(dead_end(1000, group_size=3), 25).people()
    assert set(people["behaviour"]) == {"retreat", "keep-together"}
    assert people["position"][:, 0].min() > 10
    assert not people["making_for"].any()


def test_a_queue_does_not_stand_in_a_fire_at_its_door():
    crowd = {"count": 60, "area": box(8, 2, 14, 10), "knows": ["east"]}
    flames = fire([14.6, 6], 300) | {"at": 8}
    simulation = ran(two_ways(crowd, width=0.8, events=[ALARM, flames]), 25)
    people = simulation.people()
    inside = people["position"][(people["outcome"] == "inside") & (people["injury"] != "severe")]
    assert (np.hypot(*(inside - (14.6, 6)).T) < 1).sum() <= 2


def test_in_the_open_flames_send_people_to_the_exit_with_no_alarm():
    level = hall(
        {"positions": [[14, 6]], "facing": 180},
        floor={"outdoors": True},
        events=[fire([8, 6], 500)],
    )
    assert ran(level, 30).summary()["escaped"] == 1


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("has_door", [False, True])
def test_a_crowd_turns_from_a_burning_exit_to_one_that_they_know(seed, has_door):
    fire = {"at": 0, "do": "fire", "where": [4.5, 5], "growth": "steady", "peak": 1000}
    crowd = {"count": 30, "area": box(7, 0, 14, 10), "premovement": 10}
    level = hall(crowd, size=(28, 10), events=[ALARM, fire], duration=40)
    level["exits"].append(
        {"id": "west", "area": box(0, 0, 1, 10) if has_door else box(3, 4.4, 3.3, 5.6)}
    )
    if has_door:
        level["floors"][0]["walls"] = [[[3, 0], [3, 4.4]], [[3, 5.6], [3, 10]]]
    else:
        level["floors"][0]["walkable"] = box(3, 0, 28, 10)
    assert ran(level, seed=seed).summary()["exits"] == {"east": 30, "west": 0}


def test_a_crowd_turns_from_untenable_smoke_at_its_exit():
    level = hall(
        {"count": 30, "area": box(6, 0, 11, 12)}, events=[ALARM, smoke(8, box(0, 0, 4, 12))]
    )
    level["exits"].append({"id": "west", "area": box(0, 5, 0.3, 7)})
    assert ran(level, 40).summary()["exits"] == {"east": 30, "west": 0}
