"""Call points, the panel, zoned alarms and standing by."""

import numpy as np
import pytest

from components.building.alarms import Sounder
from components.building.zones import Zone
from components.people.tasks import Action
from evacgame import InputError, Simulation, load_level
from tests.helpers import STAYS, box, hall, in_rooms, ran, stairwell, tasks_done, ward

FIRE = {"at": 0, "do": "fire", "where": [7, 1], "growth": "steady", "peak": 60}
DETECTOR = {"id": "detector", "where": [7, 2]}


def tower(*crowds, count=6, **keys):
    zones = [
        {"id": f"floor-{n}", "floor": str(n), "area": box(0, 0, 20, 12), "role": "compartment"}
        for n in range(count)
    ]
    return stairwell(*crowds, count=count, zones=zones, **keys)


def on_floor(n, **keys):
    return {"floor": str(n), "count": 30, "area": box(2, 4, 12, 11), **keys}


def ringing_zones(simulation):
    names = [zone.id for zone in simulation.world.entities.all(Zone)]
    return [[names[n] for n in s.zones] for s in simulation.world.entities.all(Sounder)]


def test_most_of_those_outside_an_alarms_zones_wait_for_their_own_alarm():
    events = [{"at": 0, "do": "alarm", "zones": ["floor-1"]}, {"at": 40, "do": "alarm"}]
    simulation = ran(tower(on_floor(1), on_floor(2), count=3, events=events), 39)
    started = np.isfinite(simulation.people()["started_s"])
    assert started[:30].all()
    assert started[30:].sum() <= 7  # One in ten does not wait.
    simulation.run(42)
    assert np.isfinite(simulation.people()["started_s"]).all()


def test_smoke_persuades_those_who_were_told_to_wait():
    events = [
        {"at": 0, "do": "alarm", "zones": ["floor-1"]},
        {"at": 10, "do": "smoke", "floor": "2", "extinction": 0.5},
    ]
    assert np.isfinite(
        ran(tower(on_floor(2), count=3, events=events), 20).people()["started_s"]
    ).all()


def test_a_call_to_stay_put_holds_most_of_those_who_have_not_set_off():
    events = [{"at": 0, "do": "alarm"}, {"at": 2, "do": "announce", "says": "stay"}]
    crowd = {"count": 40, "area": box(2, 2, 12, 10), "premovement": 10}
    assert ran(hall(crowd, events=events), 60).summary()["escaped"] <= 9


def test_a_phased_panel_empties_the_fire_floor_and_the_one_above_and_then_works_down():
    panel = {"id": "panel", "where": [3, 3], "phased": True, "next_phase": 10}
    fire, detector = FIRE | {"floor": "2", "peak": 500}, DETECTOR | {"floor": "2"}
    level = tower(
        on_floor(0, count=1, premovement=STAYS), events=[fire], detectors=[detector], panels=[panel]
    )
    assert ringing_zones(ran(level, 35)) == [["floor-2", "floor-3"], ["floor-4", "floor-5"], []]


def test_the_public_hear_nothing_until_the_investigation_time_is_over():
    panel = {"id": "panel", "where": [0, 5], "investigation": 40}
    simulation = ran(ward(in_rooms(2), events=[FIRE], detectors=[DETECTOR], panels=[panel]), 39)
    assert not ringing_zones(simulation)
    simulation.run(55)
    assert ringing_zones(simulation) == [[]]


def test_staff_who_find_the_fire_cut_the_investigation_short():
    panel = {"id": "panel", "where": [0, 5], "investigation": 300}
    porter = {"positions": [[-3, 5]], "duty": "lead", "procedure": ["read-panel", "investigate"]}
    level = ward(in_rooms(2), porter, events=[FIRE], detectors=[DETECTOR], panels=[panel])
    simulation = ran(level | {"call_points": [{"id": "point", "where": [2, 6.3]}]}, 60)
    done = [record.action for record in tasks_done(simulation)]
    assert done == [Action.READ_PANEL, Action.INVESTIGATE, Action.RAISE_ALARM]
    assert ringing_zones(simulation) == [[]]


@pytest.mark.parametrize("has_call_point", [True, False])
def test_someone_who_finds_a_fire_presses_a_call_point_on_the_way_out(has_call_point):
    points = [{"id": "point", "where": [2, 6.3]}] * has_call_point
    simulation = ran(ward(in_rooms(0, 2), events=[FIRE], call_points=points), 25)
    assert bool(ringing_zones(simulation)) == has_call_point
    assert len(tasks_done(simulation, Action.RAISE_ALARM)) == has_call_point


def test_an_all_clear_stops_the_phases_that_were_to_come():
    panel = {"id": "panel", "where": [3, 3], "phased": True, "next_phase": 20}
    fire, detector = FIRE | {"floor": "2", "peak": 500}, DETECTOR | {"floor": "2"}
    level = tower(
        on_floor(0, count=1, premovement=STAYS), events=[fire], detectors=[detector], panels=[panel]
    )
    simulation = Simulation(level)
    simulation.send("all-clear", at=15)
    simulation.run(40)
    assert not ringing_zones(simulation)


def test_an_unknown_zone_is_named():
    with pytest.raises(InputError, match=r"zones: unknown zone 'floor-9'"):
        load_level(tower(events=[{"at": 0, "do": "alarm", "zones": ["floor-9"]}]))
