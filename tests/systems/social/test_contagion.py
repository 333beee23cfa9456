import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from components.parameters.social import BeliefParameters, OptionParameters
from evacgame import Simulation
from systems.social.contagion.beliefs import adapt_to_fear, adaptation_rate
from systems.social.contagion.channels import FEAR, WEIGHT, build_signals
from systems.social.contagion.distant_crowd import sum_signals_by_cluster, sum_signals_exactly
from systems.social.contagion.equations import channel_strength, combination, relax
from systems.social.contagion.intentions import update_option
from tests.helpers import ALARM, STAYS, box, hall, ran, storeys

SCREAM = {"at": 0, "do": "scream", "where": [2, 5]}
share = st.floats(0, 1)


def test_the_combination_function_by_hand():
    # 0.5 (0.75 (1 - 0.2 * 0.7) + 0.25 * 0.24) + 0.5 * 0.8
    assert combination(0.8, 0.3, 0.5, 0.75) == pytest.approx(0.7525)
    assert combination(0.8, 0.3, 0.0, 0.75) == pytest.approx(0.8)  # pure absorption


def test_the_channel_is_a_half_at_its_reach():
    assert channel_strength(5.0, 5.0, 0.8) == pytest.approx(0.5)
    assert channel_strength(0.0, 5.0, 0.8) == pytest.approx(1 / (1 + math.exp(-4)))
    assert channel_strength(1e4, 5.0, 0.8) == pytest.approx(0)


def test_the_adaptation_rate_rises_at_the_fear_threshold():
    rates = [adaptation_rate(fear, BeliefParameters()) for fear in (0.3, 0.5, 0.7)]
    assert rates == pytest.approx([0, 0.25, 0.5], abs=1e-6)


@pytest.mark.parametrize(
    ("positivity", "optimism", "amplification", "bias"),
    [(0, 0, 0.8, 1), (0, 1, 0.8, 0), (1, 1, 0.4, 1), (1, 0, 0.4, 0)],
)
def test_where_fear_settles_openness_amplification_and_bias(
    positivity, optimism, amplification, bias
):
    settled = adapt_to_fear(
        0.5, 0.4, 0.5, 0.5, 0.8, 0.5, float(positivity), float(optimism), 0.5, 1e4
    )
    assert settled == pytest.approx((1 - 0.5 * 0.8, amplification, bias))


def test_the_update_of_an_option_by_hand():
    # With no amplification, emotion goes to (0.6 + 1) / 2 and intention to (0.9 + 0.2 + 1) / 3.
    settled = update_option(0.2, 0.1, 1.0, 0.6, 0.9, 1.0, 0.0, OptionParameters(), 1e4)
    assert settled == pytest.approx((0.8, 0.7))


@settings(derandomize=True, deadline=None)
@given(share, share, share, share, st.floats(0, 1e6))
def test_fear_stays_between_nought_and_one_at_any_rate(impact, own, eta, beta, gamma):
    assert -1e-12 <= relax(own, combination(impact, own, eta, beta), gamma, 0.2) <= 1 + 1e-12


def test_one_step_between_two_people_by_hand():
    pair = [{"positions": [[5, 6]], "facing": 0}, {"positions": [[10, 6]], "fear": 0.5}]
    by_voice = {"constants": {"contagion": {"sight": 0}}}
    simulation = Simulation(hall(*pair, events=[], model=by_voice))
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


@pytest.mark.slow
def test_a_wave_of_fear_crosses_a_dense_crowd_and_then_ebbs():
    simulation = square(2)
    far = simulation.people()["position"][:, 0] > 25  # where the first scream barely frightens
    simulation.run(180)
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


def test_sight_reaches_past_the_voice_and_stops_at_a_wall():
    crowds = [
        {"count": 60, "area": box(1, 1, 7, 9), "fear": 1, "premovement": STAYS},
        {"positions": [[30, 5]], "premovement": STAYS},
    ]
    keys = {"size": (40, 10), "model": {"constants": {"contagion": {"scream_rate": 0}}}}
    assert ran(hall(*crowds, **keys), 8).people()["fear"][-1] > 0.2
    wall = {"walls": [[[20, 0], [20, 9]]]}
    assert ran(hall(*crowds, floor=wall, **keys), 8).people()["fear"][-1] < 0.02


def test_clusters_agree_with_the_exact_sum():
    crowds = [{"count": 300, "area": box(x, 0, x + 30, 20), "fear": x / 30} for x in (0, 30)]
    level = hall(*crowds, size=(62, 20), floor={"walls": [[[25, 0], [25, 12]]]})
    world = Simulation(level).world
    signals, rows = build_signals(world, np.empty(0, np.int32)), world.people.inside()
    clustered, exact = (
        sum_signals_by_cluster(world, signals),
        sum_signals_exactly(world, signals, rows),
    )
    assert clustered[:, WEIGHT].sum() == pytest.approx(exact[:, WEIGHT].sum(), rel=0.03)
    error = clustered[:, FEAR] / clustered[:, WEIGHT] - exact[:, FEAR] / exact[:, WEIGHT]
    assert np.abs(error).mean() < 0.02


@pytest.mark.parametrize(
    ("floor", "devices", "passes"), [(3, 1, True), (3, 0, False), (4, 1, False)]
)
def test_devices_reach_across_three_floors(floor, devices, passes):
    team = {"count": 3, "area": box(4, 4, 6, 6), "devices": devices, "premovement": STAYS}
    level = storeys({**team, "floor": str(floor), "believes": {"danger": 1}}, team, count=5)
    level["exits"].append({"id": "up", "floor": str(floor), "area": box(0, 0, 1, 12)})
    assert (ran(level, 30).people()["danger"][3:] > 0.5).tolist() == [passes] * 3


def row_of_people(model):
    """Return a level with one terrified person at the end of a row of calm people 2 m apart."""
    row = {"positions": [[4 + 2 * n, 6] for n in range(8)], "openness": 0.7, "expressiveness": 0.7}
    afraid = {"positions": [[2, 6]], "fear": 0.9, "expressiveness": 0.7}
    quiet = {"contagion": model, "constants": {"contagion": {"scream_rate": 0}}}
    return hall(afraid, row, events=[], model=quiet)


def test_the_strongest_fear_is_taken_whole_and_then_decays():
    simulation = ran(row_of_people("strongest"), 3)
    assert simulation.people()["fear"] == pytest.approx([0.85] * 9, abs=0.06)
    simulation.run(200)
    assert simulation.people()["fear"].max() < 0.1


def test_an_epidemic_infects_outright_after_enough_doses():
    simulation = ran(row_of_people("epidemic"), 0.4)  # two doses of 0.09, against 0.3
    assert not simulation.people()["fear"][1:].any()
    simulation.run(15)
    assert simulation.people()["peak_fear"][1:] == pytest.approx([0.9] * 8, abs=0.02)


def test_with_no_contagion_nobody_catches_fear_even_from_screams():
    crowds = [{"count": 30, "area": box(1, 1, 5, 9), "fear": fear} for fear in (1, 0)]
    crowds = [{**crowd, "premovement": STAYS} for crowd in crowds]
    people = ran(hall(*crowds, model={"contagion": "none"}), 20).people()
    assert people["peak_fear"][30:].max() <= 0.02  # the alarm's own


def test_fear_alone_alerts_nobody():
    crowds = [{"count": 20, "area": box(1, 1, 5, 9), "fear": fear} for fear in (0.55, 0)]
    level = hall(*crowds, events=[], model={"constants": {"contagion": {"scream_rate": 0}}})
    assert np.isnan(ran(level, 10).people()["started_s"]).all()


def test_calm_staff_damp_fear():
    crowd = {"count": 40, "area": box(2, 2, 8, 9), "fear": 0.5, "behaviours": {"follow-staff": 0}}
    crowd["premovement"] = STAYS

    def fear(**keys):
        other = {"positions": [[9, 6]], "premovement": STAYS, **keys}
        return ran(hall(crowd, other, events=[ALARM]), 15).people()["fear"][:40].mean()

    assert fear(duty="direct") < fear() / 2
