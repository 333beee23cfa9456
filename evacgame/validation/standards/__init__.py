"""The verification tests of IMO's MSC.1/Circ.1533, RiMEA and NIST's TN 1822.

The standards' own texts were not available. The set-ups follow other simulators' descriptions of
the tests, and a dimension that those descriptions lack is marked as our choice.
"""

from dataclasses import replace

from evacgame.validation.standards import (
    buildings,
    decisions,
    densities,
    flows,
    hazards,
    individuals,
)

# The standards share many tests, and each is run only once.
_SAME_AS = {
    "rimea-5": "imo-5",
    "rimea-6": "imo-6",
    "rimea-9": "imo-9",
    "rimea-10": "imo-10",
    "nist-2.1": "imo-1",
    "nist-2.3": "imo-6",
    "nist-2.8": "imo-8",
    "nist-3.1": "imo-10",
    "nist-5.1": "imo-11",
    "nist-5.2": "imo-4",
}
_DISTINCT_CASES = {
    c.name: c
    for part in (individuals, flows, densities, buildings, decisions, hazards)
    for c in part.CASES
}
_ALL_CASES = [
    *_DISTINCT_CASES.values(),
    *(replace(_DISTINCT_CASES[same], name=name, plot=None) for name, same in _SAME_AS.items()),
]


def _sort_key(name: str) -> tuple[int, list[int]]:
    standard, number = name.split("-")
    return ("imo", "rimea", "nist").index(standard), [int(part) for part in number.split(".")]


CASES = sorted(_ALL_CASES, key=lambda case: _sort_key(case.name))
