import numpy as np
import pytest

from components.people.injury import Harm
from evacgame import Simulation
from tests.helpers import STAYS, box, hall, one_door, ran


def test_those_who_are_crushed_are_terrified():
    crowd = {"count": 150, "area": box(10, 2, 16, 10), "urge": 1}
    people = ran(one_door(crowd, is_open=False), 15).world.people.persons
    crushed = people.peak_load > 1500
    assert crushed.sum() >= 5
    assert np.median(people.peak_fear[crushed]) >= 0.6
    assert np.median(people.peak_fear[people.peak_load < 623]) > 0.3  # It spreads to the back.


@pytest.mark.parametrize("is_open", [True, False])
def test_a_calm_queue_stays_calm(is_open):
    level = one_door({"count": 100, "area": box(8, 1, 16, 11)}, width=0.8, is_open=is_open)
    assert ran(level, 30).world.people.persons.peak_fear.max() < 0.2  # Nobody hurries.


def three_people(**keys):
    """Someone, a witness, and someone behind a wall. Fear does not pass between them."""
    crowds = [{"positions": [[x, 5]], "premovement": STAYS} for x in (5, 7, 9)]
    crowds[0] |= keys
    walls = [[[8, 0], [8, 11]]]
    return Simulation(hall(*crowds, floor={"walls": walls}, events=[], model={"contagion": "none"}))


@pytest.mark.parametrize(
    ("harm", "fear"), [(Harm.NONE, 0.4), (Harm.MINOR, 0.7), (Harm.SEVERE, 0.9)]
)
def test_a_fall_or_an_injury_frightens_the_person_and_whoever_sees_it(harm, fear):
    simulation = three_people()
    injuries = simulation.world.people.injuries
    injuries.harm[0], injuries.fallen[0], injuries.rise_at[0] = harm, True, 5
    simulation.run(3)
    assert simulation.people()["fear"] == pytest.approx([fear, 0.6 * fear, 0], abs=0.02)


def test_a_casualty_who_was_hurt_before_the_run_frightens_nobody():
    simulation = three_people(injured=1)
    simulation.run(3)
    assert not simulation.people()["fear"].any()
