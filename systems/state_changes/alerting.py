"""Alerting a person: the moment when they first notice that there is an emergency."""

from components.arrays import Ints
from components.people.perception import Perceptions
from systems.core.kernels import kernel

ALERTING = (Perceptions.alerted_at, Perceptions.cue)  # the columns that `alert` writes


@kernel
def alert(senses: Perceptions, i: int, cue: int, time: float) -> bool:
    """Alert a person by a cue, unless they have been alerted before. Return whether they were."""
    if senses.alerted_at[i] <= time:
        return False
    senses.alerted_at[i], senses.cue[i] = time, cue
    return True


@kernel
def alert_all(senses: Perceptions, rows: Ints, cue: int, time: float) -> None:
    """Call `alert` for each of some people."""
    for i in rows:
        alert(senses, i, cue, time)
