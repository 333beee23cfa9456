"""The clock and a run's ending, in plain words."""

import numpy as np

from components.frame import Scene
from components.person import Outcome


def clock(seconds: float) -> str:
    whole = int(seconds + 1e-6)
    return f"{whole // 60}:{whole % 60:02}"


def ending(scene: Scene, duration: float, live: bool) -> tuple[str, bool]:
    """How a run has ended, and whether everyone is out."""
    inside, out, dead, due = np.bincount(scene.frame.outcome, minlength=len(Outcome)).tolist()
    if not (inside or dead or due):
        return f"All {out:,} are out after {clock(scene.time)}", True
    what = "Time is up" if scene.time >= duration else "The run ends"
    what = what if live else "The recording ends"
    left = [
        f"{count:,} {how}"
        for count, how in ((inside, "still inside"), (dead, "dead"), (due, "yet to arrive"))
        if count
    ]
    return f"{what} at {clock(scene.time)} with {' and '.join(left)}", False
