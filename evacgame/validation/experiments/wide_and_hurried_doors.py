"""Cases on doors that the tables of calm flows leave out: very wide ones, and hurried crowds."""

import numpy as np

from evacgame.api import Simulation
from evacgame.validation.case import Case, Check, Document, Results, check, format_series, within
from evacgame.validation.experiments.doors import measure_flow, wide_bottleneck_level
from evacgame.validation.level_builders import bottleneck_level, waiting_crowd
from evacgame.validation.measurements import mean_flow, measure_crossings, steady_part

WIDE_WIDTHS = (2, 3, 4, 5, 6)  # m
MAX_VARIATION = 0.15  # of the flow for each metre, from the least to the greatest
# Persons a second by width in m: the means of Daamen and Hoogendoorn's (2012) runs, as JuPedSim
# tabulates them. The runs mix ages and levels of stress.
DAAMEN_FLOWS = {0.5: 1.086, 0.85: 2.327, 1.0: 2.650, 1.1: 2.543, 1.65: 3.716, 2.75: 6.068}
DAAMEN_AGES = {"child": 25, "adult": 55, "elderly": 20}  # percent; our choice
DAAMEN_URGE = 0.45  # our choice, for people who hurry to an alarm and do not shove


def _judge_wide(results: Results) -> list[Check]:
    per_metre = [np.mean(results[f"{width:g}"]) / width for width in WIDE_WIDTHS]
    variation = max(per_metre) / min(per_metre) - 1
    return [
        check(
            "Flow for each metre, at 2, 3, 4, 5 and 6 m",
            f"{format_series(per_metre, 2, '/m/s')}: varies by {variation:.0%}",
            "linear up to 5 m (Liao and others 2014)",
            "varies by under 15%",
            variation < MAX_VARIATION,
        )
    ]


def _daamen_level(width: float) -> Document:
    crowd = waiting_crowd(150, 10, 2.5, gap=1.0, profile=DAAMEN_AGES, urge=DAAMEN_URGE)
    return bottleneck_level(width, 0.2, (10, 10), crowd)


def _measure_capacity(simulation: Simulation) -> float:
    return mean_flow(steady_part(measure_crossings(simulation)))


def _judge_daamen(results: Results) -> list[Check]:
    return [
        within(f"Flow at {width:g} m", results[f"{width:g}"], measured, 0.15, "/s")
        for width, measured in DAAMEN_FLOWS.items()
    ]


CASES = [
    Case(
        "wide-doors",
        "348 volunteers at openings of 2 to 6 m",
        {f"{width:g}": wide_bottleneck_level(width) for width in WIDE_WIDTHS},
        measure_flow,
        _judge_wide,
        seeds=3,
    ),
    Case(
        "hurried-doors",
        "Daamen's doors, with people of all ages in a hurry",
        {f"{width:g}": _daamen_level(width) for width in DAAMEN_FLOWS},
        _measure_capacity,
        _judge_daamen,
        seeds=10,  # The narrowest door's flow is near its bound, so its mean must be precise.
    ),
]
