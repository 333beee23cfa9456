import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from components.parameters import ContagionParameters
from evacgame import Simulation
from systems.contagion import channel_strength, combination, relax
from tests.helpers import STAYS, box, hall, ran

SCREAM = {"at": 0, "do": "scream", "where": [2, 5]}
share = st.floats(0, 1)


def test_the_combination_function_by_hand():
    # 0.5 (0.75 (1 - 0.2 * 0.7) + 0.25 * 0.24) + 0.5 * 0.8
    assert combination(0.8, 0.3, 0.5, 0.75) == pytest.approx(0.7525)
    assert combination(0.8, 0.3, 0.0, 0.75) == pytest.approx(0.8)  # pure absorption


def test_the_channel_is_a_half_at_its_reach():
    p = ContagionParameters()
    assert channel_strength(p.reach, p) == pytest.approx(0.5)
    assert channel_strength(0.0, p) > 0.95
    assert channel_strength(15.0, p) < 0.001


@settings(derandomize=True, deadline=None)
@given(share, share, share, share, st.floats(0, 1e6))
def test_fear_stays_between_nought_and_one_at_any_rate(impact, own, eta, beta, gamma):
    assert -1e-12 <= relax(own, combination(impact, own, eta, beta), gamma, 0.2) <= 1 + 1e-12


def test_one_step_between_two_people_by_hand():
    pair = [{"positions": [[5, 6]], "facing": 0}, {"positions": [[10, 6]], "fear": 0.5}]
    simulation = Simulation(hall(*pair, events=[]))
    minds = simulation.world.people.minds
    minds.expressiveness[:] = minds.openness[:] = minds.amplification[:] = minds.bias[:] = 0.5
    simulation.step()
    gamma = 0.5 * (0.5 * 0.5) * 0.5  # epsilon, alpha at its reach, delta
    target = 0.75 * (0.7 * 0.5)  # f(q*, 0) = (eta beta + 1 - eta) q*
    expected = target * (1 - math.exp(-gamma * 0.2)) * math.exp(-0.04 * 0.2)
    assert minds.fear[0] == pytest.approx(expected)


def test_fear_does_not_pass_through_a_wall():
    pair = [{"positions": [[5, 6]], "facing": 0}, {"positions": [[6, 6]], "fear": 0.5}]
    walled = hall(*pair, events=[], floor={"walls": [[[5.5, 1], [5.5, 11]]]})
    assert ran(walled, 5).people()["fear"][0] == 0
    assert ran(hall(*pair, events=[]), 5).people()["fear"][0] > 0.05


def square(density, **keys):
    crowd = {"count": int(300 * density), "area": box(0, 0, 30, 10), "premovement": STAYS}
    return Simulation(hall(crowd, size=(32, 10), events=[SCREAM], **keys))


def test_a_wave_of_fear_crosses_a_dense_crowd_and_then_ebbs():
    simulation = square(2)
    far = simulation.people()["position"][:, 0] > 25  # where the first scream barely frightens
    simulation.run(180)  # the wave takes a minute, and belief then has four time constants to fade
    people = simulation.people()
    assert np.median(people["peak_fear"][far]) > 0.6
    assert people["fear"].max() < 0.2


@pytest.mark.parametrize(
    "keys", [{"density": 0.15}, {"density": 2, "model": {"contagion": "none"}}]
)
def test_the_wave_dies_in_a_thin_crowd_or_without_contagion(keys):
    simulation = square(**keys)
    far = simulation.people()["position"][:, 0] > 25
    simulation.run(40)
    assert simulation.people()["peak_fear"][far].max() < 0.3


def test_an_alarm_alone_hurries_nobody():
    simulation = ran(hall({"count": 200, "area": box(1, 1, 9, 9), "premovement": STAYS}), 30)
    assert simulation.people()["peak_fear"].max() < 0.2
