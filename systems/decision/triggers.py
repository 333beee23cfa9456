"""When people go through their decision trees, and for what reason."""

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.people.behaviour import Behaviour, DecisionType
from components.people.mind import Activity, Minds, Reason
from components.people.perception import News, Perceptions
from components.people.person import Persons
from components.people.route import Routes
from components.world import World
from systems.core.kernels import kernel
from systems.decision.behaviours import exploring
from systems.decision.route_assignment import DECISION_INTERVAL

STEP_WATCH_DISTANCE = 1.0  # m from the step of an assigned route, within which people look on

# The `Reason` that each kind of `News` gives for a decision.
REASON_FOR_NEWS = np.zeros(len(News), np.int32)
for news, reason in (
    (News.GATE_OPEN, Reason.GATE_OPEN),
    (News.TOLD_OF_EXIT, Reason.ASKED),
    (News.HEARD_OPEN, Reason.HEARD_OPEN),
    (News.HEARD_BLOCKED, Reason.HEARD_BLOCKED),
    (News.EXIT_SEEN, Reason.SAW_EXIT),
    (News.WARNED_OF_EXIT, Reason.WARNED_OF_EXIT),
    (News.WARNED_OF_GATE, Reason.WARNED_OF_GATE),
    (News.EXIT_CLOSED, Reason.EXIT_CLOSED),
    (News.GATE_SHUT, Reason.GATE_SHUT),
    (News.WARNED_OF_SMOKE, Reason.WARNED_OF_SMOKE),
    (News.SMOKE_AHEAD, Reason.SMOKE_AHEAD),
    (News.FLAMES_AHEAD, Reason.FLAMES_AHEAD),
    (News.HOT_DOOR, Reason.HOT_DOOR),
):
    REASON_FOR_NEWS[news] = reason


@kernel
def find_due_decisions(
    persons: Persons,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    rows: Ints,
    time: float,
    reasons: Ints,
    cause: Ints,
    due: Bools,
) -> None:
    """Flag in `due` who must go through their tree now, and give each one's `Reason` in `cause`."""
    for n, i in enumerate(rows):
        if minds.activity[i] < Activity.LEAVING:
            if time + 1e-9 >= senses.alerted_at[i] + minds.premovement[i]:
                persons.started[i] = persons.started[i] if persons.started[i] < time else time
                due[n], cause[n] = True, Reason.NEAREST.value
            elif time >= senses.alerted_at[i]:
                minds.activity[i] = Activity.PREPARING.value
        elif senses.news[i] != News.NOTHING:
            due[n], cause[n] = True, reasons[senses.news[i]]
        elif time >= minds.retry_at[i]:
            # What was shut may have been opened. A door in view is seen to be shut again at once.
            for gate in range(senses.believed_shut.shape[1]):
                senses.believed_shut[i, gate] = False
            for way_out in range(senses.believed_closed.shape[1]):
                senses.believed_closed[i, way_out] = False
            due[n], cause[n] = True, Reason.TRYING_AGAIN.value
        else:
            arriving = (
                routes.viewpoint[i] != NONE and routes.remaining[i] < exploring.NEXT_PLACE_DISTANCE
            )
            arriving |= routes.onward[i] > 0 and routes.remaining[i] < STEP_WATCH_DISTANCE
            due[n] = arriving or time + 1e-9 >= minds.decide_at[i]


def schedule_next_decision(world: World, rows: Ints) -> None:
    """Set when each person next decides unprompted, and when they retry what they found shut."""
    minds = world.people.minds
    activity = minds.activity[rows]
    leaving = activity == int(Activity.LEAVING)
    may_change = minds.repertoire[rows, len(Behaviour) :].any(axis=1)
    may_change |= (minds.decision_type[rows] == int(DecisionType.FOLLOWER)) | minds.competing[
        rows
    ] & ~world.people.perceptions.familiar_exit[rows].any(axis=1)
    told = (minds.behaviour[rows] == int(Behaviour.GO_TO_GOAL)) | (
        minds.behaviour[rows] == int(Behaviour.FOLLOW_STAFF)
    )
    may_change |= (minds.herding[rows] & ~told) | (world.people.route_choices.via[rows] != NONE)
    may_change |= world.people.exposures.desperate[rows] & (
        (minds.behaviour[rows] != int(Behaviour.BREAK_WINDOW)) | ~leaving
    )
    settled = (leaving | (activity == int(Activity.TRAPPED))) & ~may_change
    settled |= (minds.behaviour[rows] == int(Behaviour.KEEP_TOGETHER)) & (
        activity != int(Activity.OCCUPIED)
    )
    minds.decide_at[rows] = np.where(settled, np.inf, world.time + DECISION_INTERVAL)
    # The wait runs from when they first found no way, however much more they see meanwhile.
    due: Floats = world.time + world.parameters.decision.retry_time * (1 + rows % 7 / 7)
    pending = np.where(minds.retry_at[rows] > world.time, minds.retry_at[rows], np.inf)
    minds.retry_at[rows] = np.where(~leaving, np.minimum(pending, due), np.inf)
