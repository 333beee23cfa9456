"""When people go through their decision trees, and for what reason."""

import math

import numpy as np

from components.arrays import NONE, Bools, Ints
from components.people.behaviour import Behaviour, DecisionType
from components.people.injury import Harm, Injuries
from components.people.mind import Activity, Minds, Reason
from components.people.perception import News, Perceptions
from components.people.person import Persons
from components.people.route import Routes
from components.people.route_choice import RouteChoices
from systems.core.kernels import kernel
from systems.decision.behaviours import exploring
from systems.decision.route_assignment import DECISION_INTERVAL

FIRST_CUSTOM_BEHAVIOUR = len(Behaviour)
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
def keep_deciders(injuries: Injuries, busy: Bools, rows: Ints) -> int:
    """Move to the front of `rows` those who are neither disabled nor at a task, and count them."""
    count = 0
    for i in rows:
        rows[count] = i
        count += injuries.harm[i] < Harm.SEVERE and not busy[i]
    return count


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
) -> tuple[bool, bool]:
    """Flag in `due` who must go through their tree now, and give each one's `Reason` in `cause`.

    Return whether anyone must, and whether anyone has just seen a way open.
    """
    is_anyone_due = has_seen_opening = False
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
        is_anyone_due |= due[n]
        has_seen_opening |= senses.seen_to_open[i] != NONE
    return is_anyone_due, has_seen_opening


@kernel
def schedule_next_decision(
    senses: Perceptions,
    minds: Minds,
    choices: RouteChoices,
    desperate: Bools,
    rows: Ints,
    time: float,
    retry_time: float,
) -> None:
    """Set when each person next decides unprompted, and when they retry what they found shut."""
    for i in rows:
        activity, behaviour = minds.activity[i], minds.behaviour[i]
        is_leaving = activity == Activity.LEAVING
        is_told = behaviour == Behaviour.GO_TO_GOAL or behaviour == Behaviour.FOLLOW_STAFF
        may_change = (
            _any_from(minds.repertoire, i, FIRST_CUSTOM_BEHAVIOUR)
            or minds.decision_type[i] == DecisionType.FOLLOWER
            or (minds.competing[i] and not _any_from(senses.familiar_exit, i, 0))
            or (minds.herding[i] and not is_told)
            or choices.via[i] != NONE
            or (desperate[i] and not (behaviour == Behaviour.BREAK_WINDOW and is_leaving))
        )
        is_settled = (is_leaving or activity == Activity.TRAPPED) and not may_change
        is_settled |= behaviour == Behaviour.KEEP_TOGETHER and activity != Activity.OCCUPIED
        minds.decide_at[i] = math.inf if is_settled else time + DECISION_INTERVAL
        # The wait runs from when they first found no way, however much more they see meanwhile.
        pending = minds.retry_at[i] if minds.retry_at[i] > time else math.inf
        retry_at = min(pending, time + retry_time * (1 + i % 7 / 7))
        minds.retry_at[i] = math.inf if is_leaving else retry_at


@kernel
def _any_from(flags: Bools, row: int, first: int) -> bool:
    is_set = False
    for column in range(first, flags.shape[1]):
        is_set |= flags[row, column]
    return is_set


@kernel
def clear_news(senses: Perceptions, rows: Ints) -> None:
    for i in rows:
        senses.news[i] = News.NOTHING.value
