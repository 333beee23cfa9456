import numpy as np
import pytest

from components.resources.air import Content, Reading
from evacgame import Simulation
from systems.environment.fire import entrainment_rate
from systems.spatial.air.smoke_visibility import cell_near
from tests.helpers import STAYS, box, hall, one_door, ran, stairwell

SLEEPER = {"positions": [[22, 1]], "premovement": STAYS, "incapacitated_at": 100}


def fire(where=(4, 6), **keys):
    return {"at": 0, "do": "fire", "where": list(where), "growth": "steady", "peak": 500, **keys}


def run_for(level, seconds):
    simulation = Simulation(level)
    simulation.step(round(20 * seconds))
    return simulation


def heat_release(simulation):
    return simulation.world.air.seats.heat_release.sum()


def reading(simulation, which, x, y, layer=0):
    air = simulation.world.air
    return air.readings[which, cell_near(air.grid, layer, x, y)]


def soot_beyond(simulation, x):
    air = simulation.world.air
    return air.contents[air.cells.centre[:, 0] > x, Content.SOOT].sum()


def test_a_fire_grows_with_the_square_of_time_up_to_its_cap():
    simulation = run_for(hall(events=[fire(growth=20, peak=2000)]), 10)
    assert heat_release(simulation) == pytest.approx(1055 / 4, rel=0.03)
    simulation.step(200)
    assert heat_release(simulation) == pytest.approx(1055, rel=0.03)
    simulation.step(200)
    assert heat_release(simulation) == pytest.approx(2000)


def test_a_plume_draws_in_what_heskestad_gives():
    # 1 MW on a base of 1.6 m: the origin is at -0.316 m, so 0.071 * 8.879 * 5.316^(5/3) + 1.33.
    air = entrainment_rate(np.array([1000.0]), np.array([1.6]), np.array([5.0]), 0.3)
    assert air[0] == pytest.approx(11.54, rel=0.01)


@pytest.mark.parametrize("slant", [0.0, 0.37, 3.0])
def test_a_sealed_room_keeps_all_that_burns_in_it_and_none_passes_a_thin_wall(slant):
    level = hall(floor={"walls": [[[12, 0], [12 + slant, 12]]]}, events=[fire(fuel="wood")])
    air = run_for(level, 40).world.air
    burnt = 500 * 40 / 17_100  # kg
    made = air.contents[:, [Content.SOOT, Content.CO, Content.CO2]].sum(axis=0)
    assert made == pytest.approx(burnt * np.array([0.015, 0.004, 1.27]), rel=0.01)
    x, y = air.cells.centre.T
    assert not air.contents[x > 12 + slant * y / 12].any()


def test_a_shut_door_holds_back_most_of_the_smoke():
    events = [fire((13, 6), peak=1500)]
    shut, open_ = (
        soot_beyond(run_for(one_door(is_open=o, events=events), 60), 16) for o in (False, True)
    )
    assert 0 < shut < 0.1 * open_


def test_smoke_leaves_by_an_exit_unless_it_is_closed():
    close = {"at": 0, "do": "close", "target": "east"}
    kept, vented = (
        soot_beyond(run_for(hall(size=(8, 6), events=[fire((2, 3), peak=300), *more]), 60), -1)
        for more in ([close], [])
    )
    assert kept == pytest.approx(300 * 60 / 20_000 * 0.07, rel=0.01)
    assert vented < 0.7 * kept


def test_a_high_ceiling_keeps_smoke_above_head_height_for_longer():
    low, high = (
        reading(
            run_for(
                one_door(events=[fire()], is_open=False)
                | {"ceilings": [{"area": box(0, 0, 24, 12), "height": h}]},
                70,
            ),
            Reading.EXTINCTION,
            12,
            6,
        )
        for h in (2.5, 8)
    )
    assert low > 0.3
    assert high < low / 5


def test_smoke_climbs_a_stair_and_does_not_come_down_it():
    def other_floor(burning):
        level = stairwell(events=[fire((11, 2), floor=str(burning), peak=1000)])
        air = run_for(level, 50).world.air
        return air.contents[air.cells.layer == 1 - burning, Content.SOOT].sum()

    assert other_floor(0) > 0.005
    assert other_floor(1) < other_floor(0) / 100


def test_a_fire_short_of_air_dies_down_and_makes_more_co():
    level = hall(size=(9, 4), floor={"walls": [[[5, 0], [5, 4]]]}, events=[fire((2, 2), peak=2000)])
    simulation = run_for(level, 90)
    source = simulation.world.air.inflow.sum(axis=0)
    assert heat_release(simulation) < 1000
    assert source[Content.CO] / source[Content.SOOT] > 3 * 0.04 / 0.07


def test_flame_crosses_a_combustible_at_its_speed_and_stops_at_a_wall():
    strip = {"id": "strip", "area": box(1, 5, 15, 6), "spread": 0.2, "intensity": 50}
    level = hall(
        floor={"walls": [[[12, 0], [12, 12]]]},
        combustibles=[strip],
        events=[fire((1, 5.5), peak=20)],
    )

    def front():
        seats = simulation.world.air.seats
        return seats.position[seats.heat_release > 0, 0].max()

    simulation = run_for(level, 30)
    assert front() == pytest.approx(1 + 0.2 * 30, abs=1)
    simulation.step(20 * 50)
    assert 11 < front() < 12


def test_extinguishing_puts_out_only_what_it_is_aimed_at():
    events = [
        fire(id="bin"),
        fire((15, 6), peak=200),
        {"at": 2, "do": "extinguish", "target": "bin"},
    ]
    simulation = run_for(hall(events=events), 30)
    assert heat_release(simulation) == pytest.approx(200)
    simulation.send("extinguish", where=[14, 6])
    simulation.step(600)
    assert heat_release(simulation) == 0


def test_sprinklers_halt_growth_and_damp_the_fire_by_evanss_law():
    simulation = run_for(
        hall(events=[fire(growth=30, peak=5000), {"at": 30, "do": "sprinklers"}]), 70
    )
    assert heat_release(simulation) == pytest.approx(
        1055 * np.exp(-40 / (3 * (8 / 60) ** -1.8)), rel=0.03
    )


def test_a_detector_trips_the_alarm_once_smoke_has_reached_it_and_not_through_a_wall():
    def alarmed(where):
        level = hall(
            SLEEPER,
            floor={"walls": [[[12, 0], [12, 12]]]},
            events=[fire()],
            detectors=[{"id": "d", "where": where, "delay": 5}],
        )
        simulation = ran(level, 30)
        return simulation.world.people.perceptions.alerted_at[0]

    assert 5 < alarmed([11, 6]) < 25
    assert alarmed([13, 6]) == np.inf
