"""A study's statistics, checked against figures worked by hand."""

import itertools
import math

import numpy as np
import pytest

from evacgame import InputError
from evacgame.studies.polynomial_chaos import Axis, expand
from evacgame.studies.statistics import (
    compute_percentiles,
    has_converged,
    summarise_difference,
    summarise_mean,
)
from evacgame.studies.vary_option import parse_vary
from evacgame.validation.papers.uncertainty import expand_ishigami

UNIT = {"dist": "uniform", "min": 0, "max": 1}


def test_the_ishigami_functions_sobol_indices():
    found = expand_ishigami()
    assert found.first_order == pytest.approx([0.3139, 0.4424, 0], abs=0.02)
    assert found.total == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.02)
    assert (found.mean, found.deviation) == pytest.approx((3.5, 3.7208), rel=0.01)


@pytest.mark.parametrize(
    ("distribution", "mean", "deviation", "ninetieth"),
    [
        (UNIT, 0.5, 12**-0.5, 0.9),
        ({"dist": "normal", "mean": 3, "sd": 2}, 3, 2, 3 + 2 * 1.2816),
        ({"dist": "log-normal", "mu": 0, "sigma": 0.5}, 1.1331, 0.6039, math.exp(0.6408)),
        ({"dist": "weibull", "scale": 1, "shape": 2}, 0.8862, 0.4633, math.log(10) ** 0.5),
    ],
)
def test_a_key_passed_straight_through_keeps_its_distribution(
    distribution, mean, deviation, ninetieth
):
    axis = Axis(distribution, 5)
    found = expand([axis], axis.values[None])
    ours = found.mean, found.deviation, np.quantile(found.samples, 0.9)
    assert ours == pytest.approx((mean, deviation, ninetieth), rel=0.01)


def test_the_seeds_noise_is_kept_apart_from_the_keys_effect():
    """The model is 6x plus noise. 6x has a deviation of sqrt(3). The second key has no effect."""
    axes, random = [Axis(UNIT, 5)] * 2, np.random.default_rng(1)
    x, _ = np.array([*itertools.product(*(axis.values for axis in axes))]).T
    noise = random.normal(0, 3, (400, 25)) + random.normal(0, 4, (400, 1))
    found = expand(axes, 6 * x + noise)
    assert (found.sd_from_keys, found.sd_from_seeds) == pytest.approx((3**0.5, 5), rel=0.08)
    assert found.total == pytest.approx([1, 0], abs=0.02)
    assert np.std(found.samples) == pytest.approx(28**0.5, rel=0.08)
    assert found.above_noise
    assert not expand(axes, noise[:10]).above_noise


def test_a_difference_is_taken_seed_by_seed():
    """The differences are 1, 2 and 3, and Student's t is 4.303 for two degrees of freedom."""
    found = summarise_difference(
        np.array([100, 200, 300, 400.0]), np.array([101, 202, 303, math.inf])
    )
    assert found["interval"] == pytest.approx([2 - 4.303 / 3**0.5, 2 + 4.303 / 3**0.5], abs=1e-3)
    assert (found["seeds"], found["only_first_finished"]) == (3, 1)


def test_runs_that_did_not_finish_are_the_slowest_and_are_not_averaged():
    times = np.array([10, 20, 30, 40, math.inf, math.nan])
    assert summarise_mean(times)["mean"] == 25
    assert (compute_percentiles(times)["p50"], compute_percentiles(times)["p90"]) == (30, None)


def test_convergence_waits_for_the_95th_percentile():
    """In 100 normal draws, the mean is known to 0.2 deviations and the 95th percentile to 0.41."""
    values = np.random.default_rng(1).normal(100, 10, 100)
    assert has_converged(values, 0.07)
    assert not has_converged(values, 0.022)
    assert not has_converged(np.append(values, [math.inf] * 10), 0.5)


@pytest.mark.parametrize(
    ("words", "meant"),
    [
        ("k=50, 100", [50, 100]),
        ("k=none,ascribe", ["none", "ascribe"]),
        ('k=["a","b"],[],"c,d"', [["a", "b"], [], "c,d"]),
        ("k=0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("k=uniform(0, 1)", UNIT),
        ('k={ dist = "uniform", min = 0, max = 1 }', UNIT),
        ("k=normal(1,.5,0,2)", {"dist": "normal", "mean": 1, "sd": 0.5, "min": 0, "max": 2}),
    ],
)
def test_what_is_varied_is_read(words, meant):
    assert parse_vary([words]) == {"k": meant}


@pytest.mark.parametrize("words", ["k", "k=1,,2", "k=5:1:1", "k=gauss(1,2)", "k=uniform(1)"])
def test_what_cannot_be_read_is_refused(words):
    with pytest.raises(InputError, match="--vary 'k"):
        parse_vary([words])
