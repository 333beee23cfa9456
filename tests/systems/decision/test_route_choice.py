"""Small forms of the levels on which people once queued beside an idle opening."""

import re

import numpy as np
import pytest

from components.building.gates import Gate
from components.building.openings import Opening
from evacgame import Simulation
from evacgame.ui.game.hud.inspector import describe_mind
from evacgame.ui.game.sources.live_run import LiveRun
from tests.helpers import ALARM, SWITCHBACK, box, gates_crossed, hall, one_door, ran, storeys


def two_doors(count=80, street=None, **keys):
    """A room with a door of 0.7 m by the crowd, and one of 2 m that is 9 m along the same wall."""
    walls = [[[0, 4], [2, 4]], [[2.7, 4], [11, 4]], [[13, 4], [16, 4]]]
    doors = [
        {"id": "narrow", "line": [[2, 4], [2.7, 4]]},
        {"id": "wide", "line": [[11, 4], [13, 4]]},
    ]
    crowd = {"count": count, "area": box(0, 5, 6, 12), **keys}
    level = hall(crowd, size=(16, 12), floor={"walls": walls}, doors=doors)
    return level | {"exits": [{"id": "street", "area": street or box(0, 0, 16, 1)}]}


@pytest.mark.parametrize("street", [box(0, 0, 16, 1), box(0, 0, 1, 3.5), box(2, 0, 3, 1)])
def test_a_queue_at_a_narrow_door_spills_to_a_wide_one_however_the_street_is_drawn(street):
    simulation = Simulation(two_doors(street=street))
    crossed = gates_crossed(simulation)
    assert len(crossed["narrow"]) >= 10
    assert len(crossed["wide"]) >= 35
    assert simulation.time < 60  # The narrow door alone, at about one a second, needs 80 s.
    assert simulation.world.people.route_choices.changes.max() <= 3


def test_with_no_queue_everyone_takes_the_nearest_door():
    assert [*gates_crossed(Simulation(two_doors(count=4)))] == ["narrow"]


def test_people_who_never_leave_a_queue_all_keep_to_it():
    level = two_doors(count=40, behaviours={"leave-jam": 0})
    assert [*gates_crossed(Simulation(level))] == ["narrow"]


def test_the_inspector_names_the_queue_and_the_other_door():
    run = LiveRun(ran(two_doors(), 12), None)
    row = int(run.simulation.world.people.route_choices.changes.tolist().index(1))
    doing, why = describe_mind(run.scene(), row)
    assert doing == "Trying the wide"
    assert re.search(r"They faced \d+ s more in the queue at the narrow", why)


def test_a_queue_spreads_along_a_row_of_unmarked_gates():
    posts = [box(9, y, 10.5, y + 0.4) for y in (3.6, 4.6, 5.6)]
    furniture = [box(9, 0, 10.5, 3), *posts, box(9, 6.6, 10.5, 10)]
    level = hall(
        {"count": 90, "area": box(0, 0, 8, 3.5)}, size=(16, 10), floor={"furniture": furniture}
    )
    simulation = Simulation(level | {"exits": [{"id": "street", "area": box(15, 0, 16, 2)}]})
    lane = np.zeros(90)
    while not simulation.finished:
        simulation.step(4)
        x, y = simulation.people()["position"].T
        lane = np.where(abs(x - 9.75) < 0.5, y, lane)
    assert np.histogram(lane, [3, 4, 5, 6, 7])[0].min() >= 8


def two_stairs(walls=(), **keys):
    """Two floors, with a stair by the crowd and another 7 m to the north of it."""
    stairs = [
        {"id": name, "to": "1", "path": [[x, y + north] for x, y in SWITCHBACK], "width": 1.0}
        for name, north in (("near", 0), ("far", 7.5))
    ]
    level = storeys({"floor": "1", "count": 50, "area": box(6, 0, 13, 4.5), **keys}, stairs=stairs)
    level["floors"][1]["walls"] = [*walls]
    return level


def test_a_real_share_take_an_idle_stair_that_they_can_see():
    assert len(gates_crossed(Simulation(two_stairs()))["far stair"]) >= 12


@pytest.mark.parametrize(("familiarity", "used"), [("high", True), ("entrance", False)])
@pytest.mark.slow
def test_only_those_who_know_the_building_use_a_stair_out_of_sight(familiarity, used):
    screen = [[[9, 5], [20, 5]], [[9, 5], [9, 11]]]
    level = two_stairs(screen, familiarity=familiarity, count=60)
    assert ("far stair" in gates_crossed(Simulation(level))) == used


def two_exits(*events, **keys):
    """A hall with a gap of 0.8 m to the west, and a door of 2 m in its north wall, near by."""
    walls = [[[2, 0], [2, 5.6]], [[2, 6.4], [2, 13]], [[2, 10], [6, 10]], [[8, 10], [16, 10]]]
    level = hall(
        {"count": 60, "area": box(4, 1, 12, 9), **keys},
        size=(16, 13),
        floor={"walls": walls},
        doors=[{"id": "door", "line": [[6, 10], [8, 10]]}],
        events=[ALARM, *events],
    )
    areas = {"west": box(0, 0, 1, 13), "north": box(5, 11.5, 9, 13)}
    return level | {"exits": [{"id": name, "area": area} for name, area in areas.items()]}


ORDERS = [
    ({"exit": "west"}, []),
    ({}, [{"at": 1, "do": "announce", "says": "leave", "about": "west"}]),
    ({}, [{"at": 0, "do": "announce", "says": "blocked", "about": "north"}]),
    ({}, [{"at": 0, "do": "add", "positions": [[13, 1]], "duty": "direct", "exit": "west"}]),
]


@pytest.mark.parametrize(("keys", "events"), ORDERS)
@pytest.mark.parametrize("target", ["door", "north"])
def test_a_way_that_opens_in_view_draws_people_whatever_they_were_told(keys, events, target):
    opening = [{"at": at, "do": do, "target": target} for at, do in ((0, "close"), (12, "open"))]
    assert ran(two_exits(*opening, *events, **keys), 35).summary()["exits"]["north"] >= 12


def test_an_open_door_draws_nobody_who_has_an_assigned_exit():
    assert ran(two_exits(exit="west"), 30).summary()["exits"]["north"] == 0


@pytest.mark.parametrize(("urge", "least", "most"), [(0.2, 40, 50), (0.9, 56, 60)])
def test_at_high_stress_people_herd_to_the_most_popular_exit(urge, least, most):
    """Three quarters of the crowd are nearer to the east exit."""
    level = hall({"count": 60, "area": box(16, 1, 32, 11), "urge": urge}, size=(40, 12))
    level["exits"].append({"id": "west", "area": box(0, 0, 1, 12)})
    assert least <= ran(level).summary()["exits"]["east"] <= most


def test_a_frightened_crowd_also_takes_a_wide_door_in_plain_view():
    assert len(gates_crossed(Simulation(two_doors(fear=0.9)))["wide"]) >= 25


def test_a_door_that_opens_draws_a_queue_from_its_assigned_route():
    level = two_doors(via="narrow")
    level["doors"][1]["open"] = False
    level["events"].append({"at": 10, "do": "open", "target": "wide"})
    assert len(gates_crossed(Simulation(level))["wide"]) >= 20


def test_only_the_door_of_a_room_with_no_other_is_marked_as_its_only_way():
    def marked(level):
        entities = Simulation(level).world.entities
        return [gate.id for _, gate, opening in entities.query(Gate, Opening) if opening.only_way]

    assert marked(one_door()) == ["door"]
    assert marked(two_doors()) == marked(two_stairs()) == []
