import math

import numpy as np
import pytest
import shapely

from components.resources.layout import RoutePlan
from evacgame import Simulation
from systems.decision.route_assignment import shortest_routes
from systems.spatial.routing import distance_fields
from tests.helpers import ALARM, STAYS, box, hall, ran

# Twelve short barriers along the north wall, which lie across nobody's way.
ASIDE = [[[x, 11], [x, 11.8]] for x in range(4, 16)]
ACROSS = [[10, 0], [10, 8]]


def barriers(*lines, at=0):
    return [{"at": at, "do": "barrier", "line": line} for line in lines]


def test_a_route_round_a_new_barrier_is_the_shortest_that_clears_it():
    run = Simulation(hall({"positions": [[4, 0.5]], "premovement": STAYS}, events=barriers(ACROSS)))
    run.step()
    row, goal = np.zeros((2, 1), np.int32)
    # To the barrier's end, with 0.18 m to spare, and then straight on to the exit at x = 23.
    walks = [shortest_routes(run.world, row, goal, np.array([[s]]))[1][0] for s in (False, True)]
    assert walks == pytest.approx([19, math.hypot(6, 7.68) + 13], abs=0.1)


def test_a_plan_avoids_only_those_of_many_barriers_that_are_in_the_way():
    crowd = {"positions": [[4, 0.5], [12, 2]], "premovement": STAYS}
    run = Simulation(hall(crowd, events=barriers(*ASIDE, ACROSS)))
    run.step()
    rows, goals = np.arange(2, dtype=np.int32), np.zeros(2, np.int32)
    plans, walks = shortest_routes(run.world, rows, goals, np.ones((2, 13), bool))
    assert [run.world.layout.plans[plan].avoid for plan in plans] == [(12,), ()]
    assert walks == pytest.approx([math.hypot(6, 7.68) + 13, 11], abs=0.1)


def test_someone_carried_behind_a_barrier_that_their_plan_leaves_out_goes_round_it():
    run = Simulation(hall({"positions": [[12, 2]]}, events=[*barriers(*ASIDE, ACROSS), ALARM]))
    run.step()
    run.world.people.perceptions.believed_shut[:] = True
    run.run(1)
    run.world.people.bodies.position[0] = 8, 2
    run.run(30)
    assert (run.summary()["escaped"], run.summary()["stalls"]) == (1, 0)


def test_a_crowd_finds_its_way_through_a_maze_of_barriers():
    fences = [
        [[x, y], [x, y + 2]]
        for n, x in enumerate(range(6, 21, 3))
        for y in range(2 * (n % 2), 10 + 2 * (n % 2), 2)
    ]
    level = hall({"count": 20, "area": box(1, 1, 4, 11)}, events=[*barriers(*fences), ALARM])
    summary = ran(level, 150).summary()
    assert (summary["escaped"], summary["stalls"]) == (20, 0)


def test_a_field_that_outlasts_new_barriers_equals_one_worked_out_afresh():
    floor = {"walls": [[[16, 4], [16, 12]]]}
    events = [*barriers(ACROSS), *barriers(*ASIDE[:4], at=0.5)]
    run = Simulation(
        hall({"positions": [[1, 1]], "premovement": STAYS}, floor=floor, events=events)
    )
    run.step()
    layout = run.world.layout
    plans = np.array([distance_fields.plan_index_of(layout, RoutePlan(0, (0,)))], np.int32)

    def field():
        slot = distance_fields.slots_by_plan(layout, plans)[plans[0]]
        return layout.fields.distance[slot, : len(layout.waypoints.layer)].tolist()

    field()
    run.run(1)
    assert layout.field_cache.slots[plans[0]] >= 0
    kept = field()
    distance_fields.drop_fields(layout)
    assert field() == kept


def test_people_are_spread_evenly_among_hundreds_of_pillars():
    pillars = [box(x, y, x + 0.3, y + 0.3) for x in range(2, 40, 2) for y in range(2, 40, 2)]
    ground = shapely.box(0, 0, 44, 40) - shapely.union_all([*map(shapely.Polygon, pillars)])
    level = hall(
        {"count": 400, "area": box(0, 0, 40, 40)}, size=(44, 40), floor={"walkable": ground}
    )
    x, y = Simulation(level).people()["position"].T
    quarters = np.bincount(2 * (x > 20) + (y > 20))
    assert shapely.contains_xy(ground, x, y).all()
    assert abs(quarters - 100).max() < 3 * math.sqrt(400 * 0.25 * 0.75)
