"""Estimating how uncertain level settings affect a result, by fitting polynomials to runs.

This is stochastic collocation with polynomial chaos, as in section 2.3 of the SIMA paper
(docs/papers.md). Each seed gets its own expansion. The mean of the expansions is the effect of the
uncertain settings, and their scatter is the noise from the seed.
"""

import itertools
import math
import warnings
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from components.arrays import Floats
from levels.schema.quantities import parse_quantity

MAX_DEGREE = 8  # of the polynomial in one key
SAMPLE_COUNT = 20_000  # samples drawn from the expansions, to estimate percentiles
UNBOUNDED = 1e6  # a bound this large means that there is no bound


@cache
def _build_quadrature(bounded: bool, points: int) -> tuple[Any, Floats, Floats, Any]:
    """Return the germ (a standard distribution), its Gauss nodes, weights and orthonormal basis."""
    import chaospy

    germ = chaospy.Uniform(-1, 1) if bounded else chaospy.Normal(0, 1)
    with warnings.catch_warnings():
        # numpoly 1.2 passes numpy `where=True`, which is harmless but makes numpy warn.
        warnings.filterwarnings("ignore", "'where' used without 'out'")
        (nodes,), weights = chaospy.generate_quadrature(points - 1, germ, rule="gaussian")
        basis = chaospy.generate_expansion(min(points - 1, MAX_DEGREE), germ, normed=True)
    return germ, nodes, weights, basis


class Axis:
    """The values and weights (a Gauss quadrature) at which to run one uncertain level setting.

    It uses Legendre polynomials if the setting's distribution has two bounds, and otherwise Hermite
    polynomials.
    """

    def __init__(self, distribution: dict[str, Any], points: int) -> None:
        signed = str(distribution.get("dist")).lower() in ("normal", "uniform")
        self._quantity = parse_quantity(distribution, -UNBOUNDED * signed, UNBOUNDED)
        if self._quantity.low == self._quantity.high:
            raise ValueError("it has no spread")
        self.bounds = [b for b in (self._quantity.low, self._quantity.high) if abs(b) < UNBOUNDED]
        self._germ, self._nodes, self.weights, self._basis = _build_quadrature(
            len(self.bounds) == 2, points
        )
        self.bounds = self.bounds[not signed and not self.bounds[0] :]

    @property
    def values(self) -> Floats:
        """The level setting's values at the quadrature nodes, at which the model is run."""
        return self._quantity.values(self._germ.cdf(self._nodes))

    def projection(self) -> Floats:
        """Return the matrix, by degree and node, that turns values at nodes into coefficients."""
        return np.asarray(self._basis(self._nodes) * self.weights)

    def basis_at(self, shares: Floats) -> Floats:
        """Evaluate each basis polynomial at quantiles (0 to 1) of this uncertain level setting."""
        return np.asarray(self._basis(self._germ.inv(shares)))


def grid_weights(axes: list[Axis]) -> Floats:
    """Return the quadrature weight of each combination of the uncertain settings' values.

    The last setting varies fastest.
    """
    return np.array([*map(math.prod, itertools.product(*(axis.weights for axis in axes)))], float)


@dataclass(frozen=True)
class Expansion:
    """The mean, spread and sensitivities of a result, from its polynomial chaos expansions."""

    mean: float
    sd_from_keys: float  # standard deviation, due to the keys, of the mean over seeds
    sd_from_seeds: float | None  # standard deviation at fixed keys; None with only one seed
    above_noise: bool  # whether the keys' effect stands out from the seed's noise
    first_order: list[float]  # each key's first-order Sobol index, a share of the keys' variance
    total: list[float]  # each key's total Sobol index
    error: list[float] | None  # the standard error of each total index; it needs three seeds
    samples: Floats  # values of the measure, sampled from the expansions

    @property
    def deviation(self) -> float:
        """The overall standard deviation, from the uncertain settings and the seed together."""
        return math.hypot(self.sd_from_keys, self.sd_from_seeds or 0)


def expand(axes: list[Axis], values: Floats) -> Expansion:
    """Fit a polynomial in the uncertain level settings to each seed's results.

    `values` has a row for each seed, and a column for each combination of the settings' values.
    """
    seeds, terms = len(values), values.reshape(len(values), *(len(a.weights) for a in axes))
    for axis in axes:
        terms = np.tensordot(terms, axis.projection(), (1, 1))
    # Whether each key appears in each term.
    involves = np.indices(terms.shape[1:]).reshape(len(axes), -1)[:, 1:] > 0
    varying = terms.reshape(seeds, -1)[:, 1:]
    variances, noise, error = _term_variances(varying), None, None
    distinct = variances.sum() > 1e-18 * max(float(np.square(values).mean()), 1)
    if seeds > 1:
        noise = math.sqrt(values.var(axis=0, ddof=1) @ grid_weights(axes))
    if seeds > 2:  # a jackknife, over at most 20 blocks of seeds
        blocks = np.array_split(np.arange(seeds), min(seeds, 20))
        without = np.array([_term_variances(np.delete(varying, block, 0)) for block in blocks])
        sums, scale = without.sum(axis=1), math.sqrt(len(blocks) - 1)
        distinct &= variances.sum() > 2 * scale * sums.std()
        totals = np.clip(involves @ without.T, -abs(sums), abs(sums)) / np.maximum(
            abs(sums), 1e-300
        )
        error = np.minimum(scale * totals.std(axis=1), 1).tolist()

    def shares(chosen: Any) -> list[float]:
        return [*map(float, np.clip(chosen @ variances / max(variances.sum(), 1e-300), 0, 1))]

    return Expansion(
        float(values.mean(axis=0) @ grid_weights(axes)),
        math.sqrt(max(variances.sum(), 0)),
        noise,
        bool(distinct),
        shares(involves & (involves.sum(axis=0) == 1)),
        shares(involves),
        error,
        _sample_expansions(axes, terms),
    )


def _term_variances(terms: Floats) -> Floats:
    """Return the variance that each term of the polynomial explains.

    That is the square of its mean coefficient over the seeds, less what noise adds to that.
    """
    noise = terms.var(axis=0, ddof=1) / len(terms) if len(terms) > 1 else 0
    return np.asarray(terms.mean(axis=0) ** 2 - noise)


def _sample_expansions(axes: list[Axis], terms: Floats) -> Floats:
    """Evaluate each seed's fitted polynomial in turn, at the points of a Latin hypercube."""
    random, terms = np.random.default_rng(0), terms[:500]
    count = SAMPLE_COUNT // len(terms)
    strata = (np.arange(count * len(terms)) + 0.5) / (count * len(terms))
    bases = [axis.basis_at(random.permutation(strata)) for axis in axes]
    drawn = []
    for n, own in enumerate(terms):
        first, *rest = (basis[:, n * count : (n + 1) * count] for basis in bases)
        value = np.tensordot(first, own, (0, 0))
        for basis in rest:
            value = np.einsum("nd...,dn->n...", value, basis)
        drawn.append(value)
    return np.concatenate(drawn)
