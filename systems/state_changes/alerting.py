"""Alerting a person: the moment when they first notice that there is an emergency."""

import numpy as np

from components.arrays import Ints
from components.people.perception import Cue, Perceptions
from components.world import World
from systems.core.kernels import kernel

ALERTING = (Perceptions.alerted_at, Perceptions.cue)  # the columns that `alert` writes


@kernel
def alert(senses: Perceptions, i: int, cue: int, time: float) -> bool:
    """Alert a person by a cue, unless they are asleep or alert already. Return if it did."""
    if senses.alerted_at[i] <= time or senses.asleep[i]:
        return False
    senses.alerted_at[i], senses.cue[i] = time, cue
    return True


@kernel
def alert_all(senses: Perceptions, rows: Ints, cue: int, time: float) -> None:
    """Call `alert` for each of some people."""
    for i in rows:
        alert(senses, i, cue, time)


def rouse(world: World, rows: Ints, cue: Cue, max_delay: float) -> None:
    """Wake and alert people in person, so that they set off within some seconds."""
    senses, minds = world.people.perceptions, world.people.minds
    senses.asleep[rows], senses.means_to_leave[rows] = False, True
    alert_all(senses, rows, cue.value, world.time)
    latest = world.time + max_delay - senses.alerted_at[rows]
    minds.premovement[rows] = np.minimum(minds.premovement[rows], latest)
