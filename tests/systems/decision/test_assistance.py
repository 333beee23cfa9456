"""Staff who bring those in need to safety."""

import numpy as np
import pytest

from components.people.procedure import Aid
from components.people.tasks import Action
from evacgame import Simulation
from tests.helpers import ALARM, box, in_rooms, ran, shut_doors, stairwell, tasks_done, ward


def carers(count, **keys):
    return {
        "positions": [[18 + n, 5] for n in range(count)],
        "duty": "assist",
        "speed": 1.3,
        **keys,
    }


def brought(simulation):
    return [r.target for r in tasks_done(simulation, Action.BRING) if r.succeeded]


def test_people_in_need_stay_where_they_are_with_no_staff():
    simulation = ran(ward(in_rooms(0, 1, needs="escort")), 30)
    assert simulation.people()["position"] == pytest.approx(
        np.array([[5, 1.5], [9, 1.5]]), abs=0.01
    )


@pytest.mark.parametrize(
    ("need", "staff", "preparation"), [("escort", 1, 10), ("chair", 1, 29), ("bed", 2, 31)]
)
@pytest.mark.slow
def test_staff_come_back_until_everyone_is_sheltered(need, staff, preparation):
    simulation = ran(ward(in_rooms(0, 1, 2, needs=need, asleep=1), carers(staff)))
    summary = simulation.summary()
    assert (summary["sheltered"], summary["injured"]) == (3 + staff, 0)
    # Each trip is at most 20 m each way, with four doors to open and a person to set down.
    assert 3 * preparation < summary["safe_time"] < 3 * (preparation + 20 / 1.3 + 20 / 0.8 + 13)
    assert Aid.SHEET not in simulation.world.people.procedures.aid
    assert simulation.time < summary["safe_time"] + 30


def test_one_carer_cannot_move_a_bed():
    assert not brought(ran(ward(in_rooms(0, needs="bed"), carers(1)), 120))


@pytest.mark.slow
def test_the_resident_in_the_burning_room_is_brought_first_and_that_door_ends_shut():
    fire = {"at": 0, "do": "fire", "where": [7.5, 0.5], "growth": "slow"}
    level = ward(in_rooms(2, 1, 0, needs="escort"), carers(1), events=[fire], operation="manual")
    level["doors"][0]["open"] = True
    simulation = ran(level | {"detectors": [{"id": "detector"}]}, 240)
    assert brought(simulation) == [2, 1, 0]
    assert "door-0" in shut_doors(simulation)


def test_a_bed_that_fits_no_door_is_left_and_its_occupant_goes_on_a_sheet():
    simulation = ran(ward(in_rooms(1, needs="bed"), carers(2), door_width=0.85))
    assert simulation.world.people.procedures.aid[0] == Aid.SHEET
    assert 53 < simulation.summary()["safe_time"] < 53 + 35


@pytest.mark.parametrize(("need", "staff"), [("escort", 1), ("chair", 1), ("bed", 2)])
@pytest.mark.slow
def test_with_no_refuge_staff_take_each_person_downstairs_and_out(need, staff):
    residents = {"floor": "1", "positions": [[8, 5], [8, 8]], "needs": need}
    simulation = ran(stairwell(residents, carers(staff)), 500)
    assert simulation.summary()["escaped"] == 2 + staff
    assert simulation.people()["left_s"][:2].max() < simulation.people()["left_s"][2:].min()


def test_staff_share_the_chairs_that_a_level_places():
    chair = {"id": "chair", "where": [17, 1], "kind": "chair"}
    simulation = ran(ward(in_rooms(0, 1, needs="chair"), carers(2), equipment=[chair]))
    assert len(tasks_done(simulation, Action.FETCH)) == 1
    assert len({r.row for r in tasks_done(simulation, Action.BRING)}) == 1
    assert sorted(brought(simulation)) == [0, 1]


def test_staff_leave_those_who_are_standing_by_until_their_zone_is_called():
    events = [ALARM | {"zones": ["room-0"]}, {"at": 100, "do": "alarm"}]
    simulation = ran(ward(in_rooms(0, 2, needs="escort"), carers(1), events=events), 99)
    assert brought(simulation) == [0]
    simulation.run()
    assert brought(simulation) == [0, 1]


def test_a_bed_in_a_corridor_holds_up_the_crowd_behind_it():
    def time_to_clear(*beds):
        level = ward({"count": 40, "area": box(2, 4.2, 15, 6.2)}, *beds)
        level["floors"][0]["obstacles"] = [box(-8, 5.6, -2, 6.4)]
        return np.nanmax(ran(level, 150).people()["left_s"])

    assert time_to_clear({"positions": [[-5, 4.5]], "needs": "bed"}) > 1.2 * time_to_clear()


def test_a_player_moves_a_resident_by_hand():
    simulation = Simulation(
        ward(in_rooms(2, needs="chair"), {"positions": [[14, 2]], "duty": "assist"}, events=[])
    )
    simulation.send("steer", person=2)
    simulation.send("order", person=2, task="bring", whom=1)
    simulation.run(40)
    assert np.hypot(*(simulation.people()["position"][0] - (13, 1.5))) < 0.5
    for until, point in ((43, [14.6, 2]), (50, [14.6, 4.6]), (62, [19, 5.2])):
        simulation.send("steer", person=2, towards=point)
        simulation.run(until)
    simulation.run(70)
    assert brought(simulation) == [0]


@pytest.mark.slow
def test_a_carer_does_not_go_into_air_that_nobody_can_survive():
    heat = {"at": 0, "do": "smoke", "area": box(8, 0, 12, 4), "temperature": 250, "extinction": 3}
    carer = {"positions": [[2, 5.2]], "duty": "assist"}
    level = ward(in_rooms(0, needs="chair"), {"positions": [[10, 1.5]], "needs": "chair"}, carer)
    run = ran(level | {"events": [*level["events"], heat]}, 200)
    assert run.world.people.exposures.heat[2] < 0.1
    assert run.world.people.injuries.harm[2] == 0
