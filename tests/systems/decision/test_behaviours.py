"""A small scene for each behaviour. Each is run again with the behaviour switched off."""

import numpy as np
import pytest

from components.people.behaviour import BEHAVIOURS
from evacgame import Simulation
from evacgame.validation.scenarios.behaviours import SCENES
from tests.helpers import ran


def test_every_behaviour_has_a_scene():
    assert SCENES.keys() == BEHAVIOURS.keys()


@pytest.mark.slow
@pytest.mark.parametrize("name", SCENES)
def test_a_scene_shows_its_behaviour_and_not_once_that_is_off(name):
    scene = SCENES[name]
    assert scene.shows(Simulation(scene.level))
    assert not scene.shows(Simulation({**scene.level, "model": {"behaviours": {name: 0}}}))


def test_a_share_of_a_crowd_has_a_behaviour_and_the_crowd_overrides_the_level():
    level = SCENES["familiar-exit"].level
    crowd = {"id": "c", "count": 20, "area": [[10, 1], [20, 1], [20, 11], [10, 11]]}
    level = {**level, "model": {"behaviours": {"familiar-exit": 0}}}
    level["crowds"] = [{**crowd, "behaviours": {"familiar-exit": 0.25}}]
    assert np.count_nonzero(ran(level, 0.2).people()["behaviour"] == "familiar-exit") == 5
