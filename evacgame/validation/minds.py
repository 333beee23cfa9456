"""SAFEgress's museum (Chu and others, 5) and MASSEgress's department store (Pan 2006, 6.2)."""

import math
from typing import TYPE_CHECKING

import numpy as np

from evacgame.validation.case import (
    Case,
    Check,
    Document,
    Results,
    check,
    rises,
    series,
    shown,
    spread,
)
from evacgame.validation.measuring import evacuation_time
from levels.level import Level, load_level

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FAMILIARITIES = ("high", "low", "medium")  # in the paper's order of speed
MUSEUM = {"alone": (45, 63, 72), "groups": (52, 81, 105)}  # s, from its table II
AIM = 0.25  # by which a ratio may differ from the paper's
# In neither paper do strangers speak, or does anyone imitate one person or take the lead.
AS_IN_THE_PAPERS = {
    "events.1.at": 0,
    "model.behaviours": {"follow-leader": 0, "follow-person": 0, "ask": 0},
}
STORE = {"few": 189, "more": 134}  # s
AISLES = ((2.5, 26, 55, 84, 107.5), (2.5, 26, 56, 80.5))  # m: x and y of the store's main aisles
# The way that the sign at each of their crossings points, from the south row to the north.
ARROWS = ("NESWN", "SWSES", "NWNEN", "SEWES")


def _museum(company: str, familiarity: str) -> Level:
    size = 5 if company == "groups" else 1
    keys = {f"crowds.{crowd}.group_size": size for crowd in ("regulars", "visitors")}
    return load_level(
        "museum", {**AS_IN_THE_PAPERS, **keys, "crowds.visitors.familiarity": familiarity}
    )


def _means(results: Results) -> dict[str, list[float]]:
    return {c: [float(np.mean(results[f"{c}-{f}"])) for f in FAMILIARITIES] for c in MUSEUM}


def _judge_museum(results: Results) -> list[Check]:
    ours, checks = _means(results), []
    for company, theirs in MUSEUM.items():
        what = f"{company.capitalize()}: high, low and medium familiarity"
        met = rises(ours[company]) and np.isfinite(ours[company]).all()
        checks.append(
            check(what, series(ours[company], 0, "s"), series(theirs, 0, "s"), "in that order", met)
        )
    slower = rises([*ours.values()])
    checks.append(
        check("Groups are slower", "yes" if slower else "no", "yes", "at every familiarity", slower)
    )
    ratios = [
        (f"Groups over alone, {f}", "groups", n, "alone", n) for n, f in enumerate(FAMILIARITIES)
    ]
    ratios += [
        (f"{FAMILIARITIES[n].capitalize()} over high, {c}", c, n, c, 0)
        for c in MUSEUM
        for n in (1, 2)
    ]
    for what, top, a, bottom, b in ratios:
        ratio, theirs_ratio = (times[top][a] / times[bottom][b] for times in (ours, MUSEUM))
        off = ratio / theirs_ratio - 1
        checks.append(
            check(
                what,
                f"{ratio:.2f} ({off:+.0%})",
                f"{theirs_ratio:.2f}",
                "within 25%",
                abs(off) <= AIM,
            )
        )
    return checks


def _plot_museum(figure: "Figure", results: Results) -> None:
    axes, ours = figure.subplots(), _means(results)
    for company, theirs in MUSEUM.items():
        (line,) = axes.plot(FAMILIARITIES, ours[company], "o-", label=f"Ours: {company}")
        axes.plot(FAMILIARITIES, theirs, ":", color=line.get_color(), label=f"The paper: {company}")
    axes.set(xlabel="Familiarity", ylabel="Time to empty, s", ylim=(0, None))
    axes.legend(ncols=2, fontsize="small")


def _signs_at_crossings() -> list[Document]:
    return [
        {"id": f"aisle-{x:g}-{y:g}", "where": [x, y], "points": 90 * "ENWS".index(arrow)}
        for y, row in zip(AISLES[1], ARROWS, strict=True)
        for x, arrow in zip(AISLES[0], row, strict=True)
    ]


def _judge_store(results: Results) -> list[Check]:
    few, more = (float(np.mean(results[name])) for name in STORE)
    return [
        *(
            shown(f"With {name} signs", spread(results[name], 0, "s"), f"{t} s")
            for name, t in STORE.items()
        ),
        shown("If all knew every exit", spread(results["familiar"], 0, "s"), "Simulex: 139 s"),
        check(
            "More signs over few",
            f"{more / few:.2f}",
            f"{STORE['more'] / STORE['few']:.2f}",
            "markedly sooner: at most 0.85",
            math.isfinite(few) and more / few <= 0.85,
        ),
    ]


def cases() -> list[Case]:
    few = load_level("department-store", AS_IN_THE_PAPERS)
    signs = [
        *{
            sign["id"]: sign for sign in (*few.source.document["signs"], *_signs_at_crossings())
        }.values()
    ]
    familiar = {f"crowds.{crowd}.familiarity": "high" for crowd in ("queuing", "competing")}
    stores = {
        "few": few,
        "more": load_level("department-store", {**AS_IN_THE_PAPERS, "signs": signs}),
        "familiar": load_level("department-store", {**AS_IN_THE_PAPERS, **familiar}),
    }
    museums = {f"{c}-{f}": _museum(c, f) for c in MUSEUM for f in FAMILIARITIES}
    return [
        Case(
            "museum",
            "SAFEgress's museum",
            museums,
            evacuation_time,
            _judge_museum,
            10,
            _plot_museum,
        ),
        Case(
            "department-store",
            "MASSEgress's department store",
            stores,
            evacuation_time,
            _judge_store,
        ),
    ]
