"""The 0.5 m gate again, started from where its 75 volunteers really stood."""

import re
from pathlib import Path

import numpy as np

from components.columns import Floats
from evacgame.validation.case import Case, Check, DataCase, Results, check, shown, spread
from evacgame.validation.doors import gate
from evacgame.validation.measuring import flow, leaving_times
from levels.errors import InputError, quoted
from levels.source import read_text

FILE = "040_c_56_h-.txt"  # doi:10.34735/ped.2018.1
NAME, TITLE = "gate-tracks", "The 0.5 m gate, from the volunteers' own starting places"


def read_tracks(path: Path) -> tuple[float, Floats]:
    """The frame rate, and rows of id, frame, x and y, from a text file in metres."""
    text, rows, columns = read_text(path), [], 0
    rate = re.search(r"framerate\W*(\d+(\.\d+)?)", text)
    if rate is None or not float(rate[1]):
        raise InputError(f"{path}: its header gives no framerate")
    for n, line in enumerate(text.splitlines(), 1):
        if words := line.partition("#")[0].split():
            try:
                row = [float(word) for word in words[:4]]
            except ValueError:
                row = []
            columns = columns or len(words)
            if len(row) < 4 or len(words) != columns or not np.isfinite(row).all():
                raise InputError(
                    f"{path}, line {n}: expected id, frame, x and y, not {quoted(line)}"
                )
            rows.append(row)
    if not rows:
        raise InputError(f"{path}: it holds no tracks")
    return float(rate[1]), np.array(rows)


def _build(folder: Path) -> Case:
    from scipy import stats

    path = next((p for p in (folder / FILE, folder / "experiments" / FILE) if p.is_file()), None)
    if path is None:
        raise InputError(f"{folder}: neither it nor its folder `experiments` holds {FILE}")
    rate, rows = read_tracks(path)
    rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
    # They walk towards -y, and pass the gate's middle at y = -0.6. Ours walk along x.
    tracks = [rows[rows[:, 0] == person] for person in np.unique(rows[:, 0])]
    if len(tracks) < 2 or not all(track[-1, 3] < -0.6 < track[0, 3] for track in tracks):
        raise InputError(f"{path}: some of its tracks do not pass the gate; is it cut short?")
    starts = [[-0.6 - track[0, 3], track[0, 2]] for track in tracks]
    passed = np.array([track[np.argmax(track[:, 3] < -0.6), 1] for track in tracks]) / rate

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
