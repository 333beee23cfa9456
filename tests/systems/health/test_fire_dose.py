import pytest

from evacgame import Simulation
from evacgame.validation.experiments.smoke import exposure_level
from systems.health.fire_dose import toxic_fed_rate
from tests.helpers import ALARM, box, hall, ran


@pytest.mark.parametrize(
    ("gases", "published"),
    [
        ((3241.86, 3.430594, 9.772709, 0.0, 0.0), 0.5994),
        ((2455.82, 1.918864, 9.021848, 265.33, 134.87), 0.97403),
    ],
)
def test_the_published_doses(gases, published):
    assert 100 * toxic_fed_rate(*gases) == pytest.approx(published, rel=0.001)


def test_clean_air_gives_no_dose():
    people = ran(exposure_level({}), 10).people()
    assert (people["toxic_dose"][0], people["heat_dose"][0]) == (0, 0)


def test_a_dose_incapacitates_and_twice_that_kills():
    simulation, seconds = Simulation(exposure_level({"flux": 20})), 600 / 20**1.33  # 11.2
    states = []
    for share in (0.95, 1.05, 1.95, 2.05):
        simulation.run(share * seconds)
        states.append((simulation.people()["injury"][0], simulation.people()["outcome"][0]))
    assert states == [
        ("none", "inside"),
        ("severe", "inside"),
        ("severe", "inside"),
        ("severe", "dead"),
    ]


def test_about_a_ninth_of_people_fall_by_a_dose_of_three_tenths():
    limit = Simulation(
        hall({"count": 1000, "area": box(0, 0, 22, 12)})
    ).world.people.exposures.limit
    assert (limit < 0.3).mean() == pytest.approx(0.114, abs=0.03)
    assert (limit < 1).mean() == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize(("extinction", "speed"), [(4.35, 0.973), (8.7, 0.446), (13.05, 0.15)])
def test_smoke_slows_walking_as_in_fds_evacs_test(extinction, speed):
    walker = {"positions": [[2, 6]], "speed": 1.5, "urge": 0}
    simulation = ran(
        hall(walker, events=[ALARM, {"at": 0, "do": "smoke", "extinction": extinction}]), 4
    )
    assert simulation.people()["velocity"][0, 0] == pytest.approx(speed, rel=0.02)


def test_someone_who_is_overcome_is_helped_out():
    frail = {"positions": [[15, 6]], "incapacitated_at": 0.01, "premovement": 100}
    helper = {
        "positions": [[13, 7]],
        "incapacitated_at": 50,
        "premovement": 5,
        "shares_identity": 1,
    }
    people = ran(
        hall(
            frail,
            helper,
            events=[ALARM, {"at": 0, "do": "smoke", "co": 9000, "area": box(14, 5, 16, 7)}],
            model={"constants": {"dose": {"fatal": 100}}},
        ),
        60,
    ).people()
    assert (people["injury"][0], people["outcome"][0], people["helped_by"][0]) == (
        "severe",
        "escaped",
        2,
    )
