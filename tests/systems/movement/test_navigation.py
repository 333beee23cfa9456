import math

import numpy as np
import pytest

from components.resources.layout import RoutePlan
from evacgame import Simulation
from systems.spatial.routing import distance_fields
from tests.helpers import ALARM, box, hall, one_door, ran, track, two_ways


def walk_from(level, start, avoid=()):
    layout = Simulation(level).world.layout
    plan = distance_fields.plan_index_of(layout, RoutePlan(0, avoid))
    return distance_fields.route_lengths(
        layout, [plan], np.zeros(1, np.int32), np.array([start], float)
    )[0]


def test_the_route_round_a_wall_is_the_shortest_that_clears_it():
    level = hall({"positions": [[1, 1]]}, floor={"walls": [[[10, 0], [10, 8]]]})
    # To the wall's end, with 0.18 m to spare, and then straight on to the exit at x = 23.
    assert walk_from(level, (4, 0.5)) == pytest.approx(math.hypot(6, 7.68) + 13, abs=0.1)


def test_a_gate_believed_shut_has_no_route_through_it():
    level = one_door({"positions": [[1, 1]]})
    assert walk_from(level, (10, 6)) == pytest.approx(13)
    assert walk_from(level, (10, 6), avoid=(0,)) == math.inf


@pytest.mark.parametrize(("gap", "used"), [(0.0001, False), (0.3, False), (0.4, True)])
def test_only_gaps_that_a_body_fits_are_used(gap, used):
    walls = [[[10, 0], [10, 2]], [[10, 2 + gap], [10, 11]]]
    simulation = Simulation(hall({"positions": [[8, 2.2]]}, floor={"walls": walls}))
    highest = track(simulation, 30)[:, 0, 1].max()
    assert simulation.finished
    assert (highest < 4) == used


@pytest.mark.parametrize("area", [box(12, 0, 12.001, 12), box(23.99, 0, 24, 12), box(24, 4, 25, 6)])
def test_a_thin_exit_or_one_in_the_wall_is_not_missed_by_runners(area):
    level = hall({"count": 10, "area": box(1, 1, 6, 11), "urge": 1.0})
    level["exits"] = [{"id": "thin", "area": area}]
    assert ran(level, 30).summary()["escaped"] == 10


@pytest.mark.parametrize(("is_open", "way_out"), [(True, "outside"), (False, "west")])
def test_an_exit_in_the_wall_cannot_be_reached_through_its_shut_door(is_open, way_out):
    door = {"id": "door", "line": [[24, 5], [24, 7]], "open": is_open}
    level = hall({"count": 10, "area": box(20, 3, 23.9, 9)}, doors=[door])
    level["exits"] = [
        {"id": "outside", "area": box(24, 5, 25, 7)},
        {"id": "west", "area": box(0, 0, 1, 12)},
    ]
    assert ran(level).summary()["exits"][way_out] == 10


def test_moving_a_vertex_by_a_tenth_of_a_millimetre_changes_little():
    crowd = {"count": 60, "area": box(8, 1, 15, 11)}
    times = [ran(one_door(crowd, width=w)).summary()["evacuation_time"] for w in (1.2, 1.2001)]
    assert times[0] == pytest.approx(times[1], rel=0.15)


def test_dropping_the_stored_fields_changes_nothing(monkeypatch):
    events = [ALARM, {"at": 2, "do": "close", "target": "door"}]
    level = two_ways({"count": 20, "area": box(3, 1, 15, 11)}, events=events)
    expected = ran(level, 10).state_hash()
    monkeypatch.setattr(distance_fields, "MAX_ENTRIES", 1)
    assert ran(level, 10).state_hash() == expected


def test_a_plan_kilometres_across_costs_little_and_runs():
    walkable = "POLYGON ((0 0, 4 0, 4000 3996, 4000 4000, 3996 4000, 0 4, 0 0))"
    level = hall({"positions": [[3980, 3980]], "speed": 1.0}, floor={"walkable": walkable})
    level["exits"] = [{"id": "end", "area": box(3990, 3990, 4000, 4000)}]
    assert ran(level).summary()["evacuation_time"] == pytest.approx(math.hypot(10, 10), abs=0.7)


def test_people_aim_along_a_new_route_on_the_tick_that_they_choose_it():
    """300 people take their turns in two blocks. Nobody may step off towards an older aim."""
    run = Simulation(hall({"count": 300, "area": box(2, 1, 20, 11), "premovement": 0}))
    routes = run.world.people.routes
    for _ in range(4):
        run.step()
        assert (routes.aim[routes.plan >= 0, 0] > 22).all()
    assert (routes.plan >= 0).all()
