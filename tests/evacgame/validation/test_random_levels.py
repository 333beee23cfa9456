"""A few of the random levels. `python -m tests.random_buildings` runs a thousand buildings."""

import json

import pytest

from evacgame import Simulation
from evacgame.validation.random_levels.buildings import random_building
from evacgame.validation.random_levels.cases import measure_building, measure_hall
from evacgame.validation.random_levels.halls import random_hall


@pytest.mark.parametrize(
    "number", [1, 2, 3, *(pytest.param(n, marks=pytest.mark.slow) for n in range(4, 13))]
)
def test_everyone_who_can_leave_a_random_building_does(number):
    assert measure_building(Simulation(random_building(number))).stuck == []


def test_the_generator_mixes_every_feature():
    text = json.dumps([random_building(number) for number in range(1, 41)])
    words = "stairs escalators lifts swings_to one_way_to child wheelchair low duty streams via"
    assert [
        word for word in [*words.split(), "steer", "barrier", "add"] if f'"{word}"' not in text
    ] == []


@pytest.mark.parametrize("number", [1, pytest.param(2, marks=pytest.mark.slow), 3])
def test_one_more_opening_does_no_harm(number):
    before, after = (
        measure_hall(Simulation(random_hall(number, extra))) for extra in (False, True)
    )
    assert after.mean_time <= 1.1 * before.mean_time
    assert max(before.most_changes, after.most_changes) <= 3
