"""The 0.5 m gate again, started from where its 75 volunteers really stood."""

from pathlib import Path

import numpy as np

from evacgame.fitting.paths import read_paths
from evacgame.validation.case import Case, Check, DataCase, Results, check, shown, spread
from evacgame.validation.doors import gate
from evacgame.validation.measuring import flow, leaving_times
from levels.errors import InputError

FILE = "040_c_56_h-.txt"  # doi:10.34735/ped.2018.1
NAME, TITLE = "gate-tracks", "The 0.5 m gate, from the volunteers' own starting places"


def find_tracks(folder: Path) -> Path:
    path = next((p for p in (folder / FILE, folder / "experiments" / FILE) if p.is_file()), None)
    if path is None:
        raise InputError(f"{folder}: neither it nor its folder `experiments` holds {FILE}")
    return path


def _build(folder: Path) -> Case:
    from scipy import stats

    path = find_tracks(folder)
    tracks = read_paths(path)
    # They walk towards -y, and pass the gate's middle at y = -0.6. Ours walk along x.
    if len(tracks) < 2 or not all(t.points[-1, 1] < -0.6 < t.points[0, 1] for t in tracks):
        raise InputError(f"{path}: some of its tracks do not pass the gate; is it cut short?")
    starts = [[-0.6 - t.points[0, 1], t.points[0, 0]] for t in tracks]
    passed = np.array([t.times[np.argmax(t.points[:, 1] < -0.6)] for t in tracks])

    def judge(results: Results) -> list[Check]:
        measured, flows = flow(np.sort(passed)), [flow(np.sort(run)) for run in results["gate"]]
        order = [stats.spearmanr(run, passed).statistic for run in results["gate"]]
        met = abs(np.mean(flows) / measured - 1) <= 0.2
        return [
            check("Flow", spread(flows, 2, "/s"), f"{measured:.2f} /s", "within 20%", met),
            shown("Order of passing: rank correlation with theirs", spread(order, 2)),
        ]

    return Case(
        NAME, TITLE, {"gate": gate({"positions": starts, "facing": 0})}, leaving_times, judge
    )


CASES = [DataCase(NAME, TITLE, _build)]
