"""Decision: notice, wait, choose a way out, and choose again when something is learned."""

import numpy as np

from components.columns import NONE, Bools, Floats, Ints
from components.mind import Activity, Minds, Reason
from components.parameters import DecisionParameters
from components.perception import News, Perceptions
from components.world import World
from systems.base import System
from systems.decision.choosing import choose
from systems.decision.searching import ask_the_way, search
from systems.kernels import kernel
from systems.spatial.geometry import clamp


class Decision(System):
    def process(self, world: World) -> None:
        minds, senses = world.people.minds, world.people.perceptions
        rows = world.thinking()
        cause, must_choose = np.zeros(len(rows), np.int32), np.zeros(len(rows), np.bool_)
        p, started = world.parameters.decision, world.people.persons.started
        _take_stock(minds, senses, started, rows, world.time, p, cause, must_choose)
        searching = minds.activity[rows] == int(Activity.SEARCHING)
        if searching.any():
            asked = ask_the_way(world, rows, searching)
            cause[asked], must_choose[asked] = Reason.ASKED, True
        if must_choose.any():
            choose(world, rows[must_choose], cause[must_choose])
            searching = minds.activity[rows] == int(Activity.SEARCHING)
        if searching.any():
            search(world, rows[searching])


@kernel
def urge_from(fear: float, p: DecisionParameters) -> float:
    return clamp((fear - p.urge_from) / (p.urge_full - p.urge_from), 0.0, 1.0)


@kernel
def _take_stock(
    minds: Minds,
    senses: Perceptions,
    started: Floats,
    rows: Ints,
    time: float,
    p: DecisionParameters,
    cause: Ints,
    must_choose: Bools,
) -> None:
    """Set each person's urge, and find who has cause to choose a way."""
    for n, i in enumerate(rows):
        fixed = minds.fixed_urge[i]
        minds.urge[i] = urge_from(minds.fear[i], p) if np.isnan(fixed) else fixed
        news, senses.news[i] = senses.news[i], News.NOTHING.value
        if minds.activity[i] < Activity.LEAVING:
            if time + 1e-9 >= senses.noticed[i] + minds.premovement[i]:
                started[i], must_choose[n], cause[n] = time, True, Reason.NEAREST.value
            elif time >= senses.noticed[i]:
                minds.activity[i] = Activity.PREPARING.value
        elif news != News.NOTHING:
            must_choose[n], cause[n] = True, _reason_for(news)
        elif time >= minds.review[i]:
            # What was shut may have been opened. Only what they stand at is sure.
            for gate in range(senses.shut.shape[1]):
                senses.shut[i, gate] = False
            for way_out in range(senses.closed.shape[1]):
                senses.closed[i, way_out] = False
            must_choose[n], cause[n], senses.news_of[i] = True, Reason.TRYING_AGAIN.value, NONE


@kernel
def _reason_for(news: int) -> int:
    if news == News.GATE_SHUT:
        return Reason.GATE_SHUT.value
    if news == News.GATE_OPEN:
        return Reason.GATE_OPEN.value
    return Reason.EXIT_CLOSED.value if news == News.EXIT_CLOSED else Reason.SAW_EXIT.value
