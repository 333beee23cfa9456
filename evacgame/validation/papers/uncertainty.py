"""Cases that check how a study estimates the effect of uncertain settings (by collocation).

They use the Ishigami function, and the SIMA paper's four analyses of its railway car (4.2).
"""

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

from evacgame.studies.polynomial_chaos import Axis, Expansion, expand
from evacgame.validation.case import (
    Case,
    Check,
    Document,
    Results,
    check,
    comparison,
    format_series,
)
from evacgame.validation.level_builders import uniform
from evacgame.validation.measurements import evacuation_time
from evacgame.validation.papers.sima import car_level

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The exact variances, with a = 7 and b = 0.1, that are due to the first input, the second input,
# and the interaction of the first with the third.
ISHIGAMI_VARIANCES = (
    (1 + 0.1 * math.pi**4 / 5) ** 2 / 2,
    49 / 8,
    0.01 * math.pi**8 * (1 / 18 - 1 / 50),
)
# The range of each uncertain key, from SIMA's table 3.
RANGES = {"identity": (0.6, 1.0), "speed": (0.4, 0.8), "injured": (0.1, 0.3)}
# For each analysis: the uncertain keys, the nodes for each key, and the mean and standard deviation
# in SIMA's table 4.
ANALYSES = {
    "Shared identity": (("identity",), 9, 21.62, 1.11),
    "Assisted speed": (("speed",), 9, 21.81, 3.29),
    "The injured share": (("injured",), 9, 20.60, 5.43),
    "All three": (tuple(RANGES), 4, 21.35, 5.68),
}


def expand_ishigami(points: int = 9) -> Expansion:
    """Return the polynomial chaos expansion of the Ishigami function, a standard test."""
    axes = [Axis(uniform(-math.pi, math.pi), points)] * 3
    x, y, z = np.array([*itertools.product(*(axis.values for axis in axes))]).T
    return expand(axes, (np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x))[None])


def _judge_ishigami(_: Results) -> list[Check]:
    found, (first, second, joint) = (
        expand_ishigami(),
        np.divide(ISHIGAMI_VARIANCES, sum(ISHIGAMI_VARIANCES)).tolist(),
    )
    return [
        check(
            f"{name} Sobol indices",
            format_series(ours, 3),
            format_series(exact, 3),
            "within 0.02",
            np.allclose(ours, exact, rtol=0, atol=0.02),
        )
        for name, ours, exact in (
            ("First-order", found.first_order, (first, second, 0)),
            ("Total", found.total, (first + joint, second, joint)),
        )
    ]


def _build_grid(analysis: str) -> tuple[list[Axis], dict[str, dict[str, float]]]:
    """Return each uncertain setting's quadrature, and the named combinations of values to run.

    A setting that is not uncertain in this analysis stays at the middle of its range.
    """
    keys, points, _, _ = ANALYSES[analysis]
    axes = [Axis(uniform(*RANGES[key]), points) for key in keys]
    middle = {key: sum(ends) / 2 for key, ends in RANGES.items()}
    nodes = itertools.product(*(axis.values.tolist() for axis in axes))
    stem = keys[0] if len(keys) == 1 else "all"
    return axes, {
        f"{stem}-{n}": middle | dict(zip(keys, node, strict=True))
        for n, node in enumerate(nodes, 1)
    }


def _expand_times(results: Results, analysis: str) -> tuple[Expansion, int]:
    """Fit evacuation time as a polynomial in the uncertain settings of one analysis.

    Returns the fit, and how many seeds it omits because someone stayed inside.
    """
    axes, nodes = _build_grid(analysis)
    times = np.array([results[name] for name in nodes]).T
    whole = np.isfinite(times).all(axis=1)
    return expand(axes, times[whole]), int((~whole).sum())


def _judge_car(results: Results) -> list[Check]:
    found = {name: _expand_times(results, name) for name in ANALYSES}
    checks = [
        comparison(
            f"{name}: mean; deviation from the keys, and from the seed",
            f"{own.mean:.1f} s; {own.sd_from_keys:.2f} s, {own.sd_from_seeds or 0:.2f} s"
            + f" (without {lost} unfinished)" * bool(lost),
            "{} s; {} s".format(*ANALYSES[name][2:]),
        )
        for name, (own, lost) in found.items()
    ]
    singles = [own.sd_from_keys for own, _ in found.values()][:3]
    return [
        *checks,
        check(
            "Deviation from identity, speed and the injured share",
            format_series(singles, 2, "s"),
            "1.11, 3.29, 5.43 s",
            "in that order",
            singles == sorted(singles),
        ),
        comparison("Their total Sobol indices", format_series(found["All three"][0].total, 2)),
    ]


def _plot_car(figure: "Figure", results: Results) -> None:
    panels = figure.subplots(1, 3, sharey=True)
    for axes, (name, ((key, *_), *_)) in zip(panels, ANALYSES.items(), strict=False):
        nodes = _build_grid(name)[1]
        values, times = [node[key] for node in nodes.values()], [results[n] for n in nodes]
        axes.plot(values, times, ".", color="0.7")
        axes.plot(values, np.mean(times, axis=1))
        axes.set(xlabel=name, ylim=(0, None))
    panels[0].set(ylabel="Time to empty, s")


def build_cases() -> list[Case]:
    cars: dict[str, Document] = {
        name: car_level(node["identity"], injured=node["injured"], speed=node["speed"])
        for analysis in ANALYSES
        for name, node in _build_grid(analysis)[1].items()
    }
    title = "SIMA's uncertainty quantification"
    return [
        Case("ishigami", "The Ishigami function", {}, evacuation_time, _judge_ishigami, seeds=1),
        Case("train-uncertainty", title, cars, evacuation_time, _judge_car, 10, _plot_car),
    ]
