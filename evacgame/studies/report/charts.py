"""The coordinates of the charts and maps that a study's report draws as SVG."""

import math
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from components.arrays import Floats
from components.clock import TICKS_PER_SECOND
from evacgame.outputs.debrief import drawings
from evacgame.outputs.debrief.drawings import CHART_SIZE, ChartLine, build_chart, series_colour
from evacgame.outputs.debrief.places import MapGrid
from evacgame.studies.analysis import Analysis
from evacgame.studies.design import Variant
from evacgame.studies.polynomial_chaos import expand
from evacgame.studies.single_run import DENSITY, PRESENT, SAMPLE_TICKS
from levels.loading.level import Level

MAX_CURVES = 1000  # runs of one variant that are averaged in the chart of people remaining
TIME_SAMPLES = 150  # points along that chart's time axis
TemplateData = dict[str, Any]  # values for the report's template


def build_remaining_chart(
    analysis: Analysis, variants: list[Variant], names: list[str]
) -> TemplateData | None:
    """Chart the mean number of people not yet out, in a band from its 10th to 90th percentile."""
    design, kept = analysis.design, []
    for variant in variants:
        points = design.points_of(variant)
        seeds = design.seeds[: math.ceil(MAX_CURVES / len(points))]
        kept.append(
            [
                (p.weight, *r)
                for p in points
                for r in analysis.store.read_leaving_times(p.key, seeds)
            ]
        )
    span = max((left[-1] for runs in kept for _, _, left in runs if left), default=0)
    if not any(kept):
        return None
    times, lines = np.linspace(0, max(span, 1), TIME_SAMPLES), []
    for runs in kept:
        curves = np.array([_count_remaining(s, left, times) for _, s, left in runs] or [0 * times])
        weights = np.array([weight for weight, _, _ in runs] or [1])
        low, high = np.quantile(curves, (0.1, 0.9), 0, method="inverted_cdf", weights=weights)
        lines += [np.average(curves, 0, weights), low, high]
    drawn = build_chart([ChartLine("", times, line) for line in lines], span)
    paths = [points for _, _, points in drawn["lines"]]
    shown = [n for n, runs in enumerate(kept) if runs]
    return drawn | {
        "lines": [(names[n], series_colour(n), paths[3 * n]) for n in shown],
        "bands": [
            (series_colour(n), " ".join([paths[3 * n + 1], *paths[3 * n + 2].split()[::-1]]))
            for n in shown
        ],
    }


def _count_remaining(summary: dict[str, Any], left: list[float], times: Floats) -> Floats:
    """Return how many people were not yet out at each of `times`, from a run's leaving times."""
    counts = np.linspace(1, summary["escaped"], len(left)).round()
    out = np.concatenate([[0], counts])[np.searchsorted(left, times, "right")]
    return np.asarray(summary["people"] - out)


def build_distribution_chart(
    analysis: Analysis, variants: list[Variant], names: list[str]
) -> TemplateData | None:
    """Chart the share of runs at or below each value of the result that the study measures.

    A curve stops short of 100% if some runs did not finish.
    """
    curves = []
    for variant in variants:
        values = analysis.values(variant, analysis.measure)
        whole = values[np.isfinite(values).all(axis=1)]
        if analysis.design.axes and len(whole):
            values = np.maximum(expand(analysis.design.axes, whole).samples, 0)
        ranked = np.sort(values[~np.isnan(values)])
        picks = np.unique(np.linspace(0, len(ranked) - 1, min(len(ranked), 200)).astype(int))
        picks = picks[np.isfinite(ranked[picks])]
        curves.append((ranked[picks], (picks + 1) / max(len(ranked), 1)))
    if not len(known := np.concatenate([values for values, _ in curves])):
        return None
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(
        known.min(), max(known.max(), known.min() + 1)
    )

    def across(values: Any) -> Any:
        return (values - ticks[0]) / (ticks[-1] - ticks[0]) * CHART_SIZE[0]

    def steps(values: Floats, shares: Floats) -> str:
        xs, ys = np.repeat(across(values), 2), np.repeat(np.concatenate([[0], shares]), 2)[1:-1]
        return " ".join(
            f"{x:.1f},{CHART_SIZE[1] * (1 - y):.1f}" for x, y in zip(xs, ys, strict=True)
        )

    return {
        "lines": [(names[n], series_colour(n), steps(*curve)) for n, curve in enumerate(curves)],
        "across": [(across(tick), f"{tick:,g}") for tick in ticks],
        "up": [(CHART_SIZE[1] * (1 - share), f"{share:.0%}") for share in np.linspace(0, 1, 5)],
    }


def build_floor_maps(
    analysis: Analysis, variant: Variant, level: Level, routes: list[TemplateData]
) -> list[TemplateData]:
    """Return the outline, main routes and heat maps of floor 0 and of each other floor in use."""
    grid, drawn = MapGrid(level), []
    maps, weights = np.zeros((2, math.prod(grid.shape))), 0.0
    for point in analysis.design.points_of(variant):
        runs, sums = analysis.store.read_maps(point.key)
        if runs and sums.shape[1] == maps.shape[1]:
            maps, weights = (
                maps + point.weight * sums[[DENSITY, PRESENT]] / runs,
                weights + point.weight,
            )
    density, presence = (maps / (weights or 1)).reshape(2, *grid.shape)
    spent = presence * SAMPLE_TICKS / TICKS_PER_SECOND / grid.cell**2
    top = float(f"{np.quantile(spent[spent > 0], 0.995) if spent.any() else 1:.1g}")
    for f, floor in enumerate(level.site.floors):
        if f and not spent[f].any():
            continue
        legs = [
            (n, route["share"], drawings.to_svg_points(grid, leg["points"]), k == 0)
            for n, route in enumerate(routes)
            for k, leg in enumerate(route["legs"])
            if leg["floor"] == floor.id
        ]
        shaded = (
            ("Greatest density, on average", density[f] / 600, "6 per m²"),
            ("Time spent", spent[f] / top, f"{top:,g} person-seconds per m²"),
        )
        drawn.append(
            drawings.floor_outline(level, grid, f)
            | {
                "routes": [
                    {
                        "colour": series_colour(n),
                        "width": 1.5 + 8 * math.sqrt(share),
                        "points": " ".join(f"{x:.2f},{y:.2f}" for x, y in points),
                        "label": (f"{share:.0%}", *points[0]) if first else None,
                    }
                    for n, share, points, first in legs
                ],
                "maps": [
                    {
                        "title": title,
                        "top": words,
                        "image": drawings.heat_map_image(shares, spent[f] > 0),
                    }
                    for title, shares, words in shaded
                ],
            }
        )
    return drawn
