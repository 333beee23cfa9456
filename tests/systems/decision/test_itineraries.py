"""Itineraries: visiting places, queuing, and being interrupted by an emergency."""

import numpy as np
import pytest

from components.people.tasks import Action
from evacgame import Simulation
from evacgame.validation.scenarios.venues import erlang_wait, ideal_waits, turnstile_level
from tests.helpers import box, doing, one_door, ran, venue, visitors

LOUNGE, SHOP = ("lounge", (0, 0, 6, 5), {}), ("shop", (0, 7, 6, 12), {})
LEAVE = {"leave": True}


def bar(name="bar", bottom=4, **keys):
    return name, (0, bottom, 1, bottom + 3), {"servers": 2, "service": 10, **keys}


def test_a_visitor_walks_to_a_place_stays_and_goes_home():
    one = {"positions": [[20, 2]], "speed": 1, "itinerary": [{"visit": "nook", "stay": 20}, LEAVE]}
    run = ran(venue(one, places=[("nook", (9, 1.5, 10, 2.5), {})]))
    # It is 10 m there and 13 m to the exit, less the half metre at which they count as there.
    assert run.summary()["evacuation_time"] == pytest.approx(10 + 20 + 13, abs=2.5)
    assert np.isinf(run.world.people.perceptions.alerted_at).all()


def test_a_visitor_who_crosses_an_exit_is_not_out():
    level = venue(visitors(5, "lounge"), places=[LOUNGE], duration=40)
    level["exits"].append({"id": "across", "area": box(8, 0, 10, 12)})
    run = ran(level)
    assert (run.summary()["inside"], len(doing(run, Action.STAY))) == (5, 5)


def test_people_choose_by_share_and_companions_choose_alike():
    crowd = visitors(120, {"visit": {"lounge": 3, "shop": 1}}, group_size=2, area=box(8, 0, 22, 12))
    place = ran(venue(crowd, places=[LOUNGE, SHOP]), 1).world.people.visits.place
    assert (place[::2] == place[1::2]).all()
    assert (place == 0).mean() == pytest.approx(0.75, abs=0.15)


@pytest.mark.parametrize("queue", ["line", "bulk"])
def test_two_servers_of_ten_seconds_serve_twelve_people_in_a_minute(queue):
    run, served = Simulation(venue(visitors(12, "bar"), places=[bar(queue=queue)])), []
    while not run.finished:
        run.step(4)
        assert len(doing(run, Action.USE)) <= 2
        served += [run.time] * bool(len(doing(run, Action.USE)))
    assert served[-1] - served[0] == pytest.approx(60, abs=4)
    assert run.summary()["escaped"] == 12


def test_a_line_stands_in_its_lane_in_order_of_joining():
    place = bar(service=500, lane=[[2, 5], [2, 11]])
    run = ran(venue(visitors(8, "bar"), places=[place]), 40)
    waiting, people = doing(run, Action.QUEUE), run.world.people
    x, y = people.bodies.position[
        waiting[np.argsort(people.visits.since[waiting], kind="stable")]
    ].T
    assert np.abs(x - 2).max() < 0.6
    assert np.abs(y - (5 + 0.7 * np.arange(6))).max() < 0.7


def test_people_take_the_shorter_queue():
    places = [bar("near", 2, service=500), bar("far", 8, service=500)]
    crowd = visitors(14, {"visit": ["near", "far"]}, area=box(14, 0, 22, 3))
    place = ran(venue(crowd, places=places), 50).world.people.visits.place
    assert np.bincount(place).min() >= 6


def test_a_full_place_makes_people_wait_their_turn():
    level = venue(
        visitors(9, {"visit": "booth", "stay": 10}),
        places=[("booth", (0, 0, 3, 3), {"capacity": 3})],
    )
    run, most, waited = Simulation(level), 0, 0
    while not run.finished:
        run.step(4)
        most, waited = (
            max(most, len(doing(run, Action.STAY))),
            max(waited, len(doing(run, Action.QUEUE))),
        )
    assert (most, run.summary()["escaped"]) == (3, 9)
    assert waited >= 3


def test_people_give_up_on_a_queue_when_their_patience_ends():
    run = ran(venue(visitors(6, {"visit": "bar", "patience": 5}), places=[bar(service=500)]), 70)
    assert run.summary()["escaped"] == 4


def test_an_alarm_interrupts_a_visit_and_an_all_clear_lets_it_resume():
    events = [{"at": 30, "do": "alarm"}, {"at": 37, "do": "all-clear"}]
    run = ran(venue(visitors(6, "lounge"), places=[LOUNGE], events=events), 36.9)
    assert not run.world.people.visits.task.any()
    assert (run.people()["position"][:, 0] > 6).all()
    run.run(60)
    assert len(doing(run, Action.STAY)) == 6
    assert (run.people()["position"][:, 0] < 6.3).all()


def test_visitors_come_back_from_the_assembly_point_after_an_all_clear():
    events = [{"at": 20, "do": "alarm"}, {"at": 60, "do": "all-clear"}]
    level = venue(visitors(4, "lounge", area=box(8, 2, 12, 8)), places=[LOUNGE], events=events)
    level["exits"] = [{"id": "door", "area": box(15, 0, 16, 12)}]
    level["zones"] = [{"id": "yard", "area": box(19, 2, 23, 10), "role": "assembly"}]
    run = ran(level, 59)
    assert run.summary()["escaped"] == 4
    run.run(95)
    assert (run.summary()["inside"], len(doing(run, Action.STAY))) == (4, 4)


def test_visitors_know_only_the_way_that_they_came_in():
    level = one_door(
        events=[{"at": 40, "do": "alarm"}], places=[{"id": "lounge", "area": box(9, 0, 13, 4)}]
    )
    level["floors"][0]["walls"].append([[8, 0], [8, 11]])
    level["exits"].append({"id": "unseen", "area": box(6, 0, 7, 1)})
    level["streams"] = [
        {"id": "guests", "rate": 2, **visitors(8, "lounge", area=box(19, 4, 22, 8))}
    ]
    run = ran(level)
    assert run.world.people.perceptions.familiar_exit.tolist() == [[True, False]] * 8
    assert run.summary()["exits"] == {"east": 8, "unseen": 0}


def test_visitors_wait_at_a_shut_gate_and_go_in_when_it_opens():
    level = one_door(
        visitors(6, "lounge", area=box(19, 2, 22, 10)),
        is_open=False,
        events=[{"at": 30, "do": "open", "target": "door"}],
    )
    run = ran(level | {"places": [{"id": "lounge", "area": box(0, 0, 6, 5)}]}, 29)
    assert (np.hypot(*(run.people()["position"] - (16, 6)).T) < 2.5).all()
    run.run(60)
    assert len(doing(run, Action.STAY)) == 6


def test_a_loop_is_gone_round_as_often_as_it_says():
    steps = [{"wait": 5}, {"repeat": 2}, LEAVE]
    run = ran(venue({"positions": [[22.5, 6]], "itinerary": steps}))
    assert run.summary()["evacuation_time"] == pytest.approx(3 * 5 + 1, abs=1)


def test_waiting_past_a_deadline_raises_urge_and_a_delay_takes_it_away():
    crowd = visitors(30, "bar", {"visit": "lounge", "show": "match"}, keenness=1)
    level = venue(crowd, places=[bar(service=500), LOUNGE], shows=[{"id": "match", "start": 80}])
    run = ran(level, 19)
    urge, waiting = run.world.people.minds.urge, doing(run, Action.QUEUE)
    assert not urge.any()
    run.run(70)  # It rises over 90 s, from a minute before.
    assert np.median(urge[waiting]) == pytest.approx(50 / 90, abs=0.03)
    run.send("delay", seconds=600)
    run.run(79.5)
    assert 0.7 < (urge[waiting] < 0.05).mean() <= 1
    run.run(125)  # The rest saw at 80 s that nothing began, and an urge of 2/3 ebbs in 40 s.
    assert urge[waiting].max() < 0.05


@pytest.mark.slow
def test_the_keen_stand_nearer_the_stage_and_leave_when_the_show_ends():
    arena = ("arena", (0, 0, 14, 12), {"focus": [[0, 0], [0, 12]]})
    crowd = visitors(60, {"visit": "arena", "show": "band"}, LEAVE)
    run = ran(venue(crowd, places=[arena], shows=[{"id": "band", "start": 100, "end": 120}]), 45)
    assert (
        np.corrcoef(run.world.people.visits.keenness, run.people()["position"][:, 0])[0, 1] < -0.8
    )
    run.run()
    assert 120 < run.world.people.persons.left.min() < run.summary()["evacuation_time"] < 175


def test_the_formulas_for_queues_give_the_textbook_figures():
    assert erlang_wait(1, 0.5, 10) == pytest.approx(10)  # One server: rho / (1 - rho) services.
    assert erlang_wait(2, 0.5, 12) == pytest.approx(4)  # Two: rho² / (1 - rho²).
    assert ideal_waits([0, 1, 2, 3], [10, 10, 1, 1], 2) == [0, 0, 8, 8]


@pytest.mark.slow
def test_a_calm_crowd_at_turnstiles_does_not_pack_itself_tighter_as_it_waits():
    """The Green Guide allows 4 people/m² in a queue."""
    crowd = {"count": 250, "area": box(-14, 0, -1, 9), "itinerary": [{"leave": "out"}]}
    people = ran(turnstile_level(**crowd), 60).world.people
    assert np.percentile(people.perceptions.occupancy[people.inside()], 90) < 4


def test_an_audience_keeps_its_pens_through_an_interval():
    pens = [(f"pen-{x}", (x, 0, x + 6, 12), {"focus": [[x, 0], [x + 6, 0]]}) for x in (3, 10)]
    choice = {"pen-3": 1, "pen-10": 1}
    halves = [{"visit": choice, "show": half} for half in ("first", "second")]
    crowd = visitors(24, halves[0], {"visit": "bar", "share": 0.3}, halves[1])
    shows = [{"id": "first", "start": 25, "end": 30}, {"id": "second", "start": 200}]
    run = ran(venue(crowd, places=[*pens, bar(service=1)], shows=shows), 29)
    before = run.world.people.visits.place.copy()
    run.run(110)
    assert {*before} == {0, 1}
    assert run.world.people.visits.place.tolist() == before.tolist()


def test_an_audience_turns_back_to_the_stage_after_a_bang_behind_it():
    arena = "arena", (0, 0, 8, 12), {"focus": [[0, 2], [0, 10]]}
    run = ran(venue(visitors(20, "arena"), places=[arena]), 40)
    people = run.world.people
    people.gaits.desired_angle[:] = people.perceptions.gaze[:] = 0.0
    run.step(60)
    assert (np.cos(people.bodies.angle) < 0).all()


def test_people_go_home_by_a_free_exit_that_they_know_rather_than_back_through_a_turnstile():
    crowd = visitors(6, {"visit": "lounge", "stay": 5}, LEAVE, area=box(17, 4, 21, 8))
    level = venue(crowd, places=[LOUNGE])
    level["floors"][0]["obstacles"] = [box(15, 0, 15.2, 5.6), box(15, 6.4, 15.2, 12)]
    level["doors"] = [{"id": "turnstile", "line": [[15.1, 5.6], [15.1, 6.4]], "rate": 0.4}]
    level["exits"].append({"id": "side", "area": box(0, 10, 1, 12)})
    assert ran(level).world.people.persons.exit.tolist() == [1] * 6
