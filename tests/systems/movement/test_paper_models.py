import math

import numpy as np
import pytest

from components.parameters.movement import OptimalStepsParameters, SocialForceParameters
from evacgame import Simulation
from systems.movement.steering.paper_models.optimal_steps import neighbour_potential, wall_potential
from systems.movement.steering.paper_models.social_force import repulsion
from tests.helpers import STAYS, box, hall, one_door, ran, stairwell, track

MODELS = ["social-force", "optimal-steps", "field-of-desire"]


@pytest.mark.parametrize("model", MODELS)
def test_someone_alone_walks_at_their_own_speed(model):
    level = hall({"positions": [[2, 6]], "speed": 1.2}, model={"steering": model})
    x = track(Simulation(level), 15)[:, 0, 0]
    assert (x[300] - x[100]) / 10 == pytest.approx(1.2, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_a_crowd_gets_through_a_door_and_down_a_stair_unhurt(model):
    for level in (
        one_door({"count": 30, "area": box(10, 2, 15, 10)}),
        stairwell({"count": 10, "floor": "1", "area": box(8, 1, 13, 6)}),
    ):
        summary = ran({**level, "model": {"steering": model}}, 150).summary()
        assert (summary["inside"], summary["injured"]) == (0, 0)


def test_the_social_force_relaxes_to_the_wanted_speed_in_half_a_second():
    level = hall({"positions": [[5, 6]], "speed": 1.0}, model={"steering": "social-force"})
    assert ran(level, 0.5).people()["velocity"][0, 0] == pytest.approx(1 - 1 / math.e, abs=0.03)
    assert repulsion(0.58, 0.5, SocialForceParameters()) == pytest.approx(2000 / math.e)


def test_the_potentials_of_optimal_steps():
    p = OptimalStepsParameters()
    # At 0.7 m only the personal zone, of 1.4 m, counts: 5 exp(4 / (1/4 - 1)).
    assert neighbour_potential(0.7, p) == pytest.approx(5 * math.exp(-16 / 3))
    assert wall_potential(0.4, p) == pytest.approx(6 * math.exp(-8 / 3))
    assert neighbour_potential(1.4, p) == wall_potential(0.8, p) == 0


def test_with_no_free_space_in_the_field_of_desire_one_stops():
    fence = {"positions": [[10, y] for y in np.arange(0.3, 12, 0.45)], "premovement": STAYS}
    level = hall({"positions": [[8, 6]]}, fence, model={"steering": "field-of-desire"})
    people = ran(level, 10).people()
    assert 9 < people["position"][0, 0] < 9.8
    assert np.linalg.norm(people["velocity"][0]) < 0.01


def test_optimal_steps_enter_an_exit_that_lies_against_a_wall():
    level = hall({"count": 10, "area": box(15, 1, 20, 11)}, model={"steering": "optimal-steps"})
    level["exits"][0]["area"] = box(23.5, 5, 24, 7)
    assert ran(level, 60).summary()["escaped"] == 10
