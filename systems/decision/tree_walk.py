"""Finding who is to try which branch of a decision tree, and noting whose decision has changed."""

from components.arrays import NONE, Floats, Ints
from components.parameters.decision import StressParameters
from components.people.behaviour import Behaviour, DecisionType, Duty
from components.people.body import Bodies
from components.people.exposure import Exposures
from components.people.group import Groups
from components.people.helping import HelpingRole, HelpingStates
from components.people.mind import Activity, Minds, Reason
from components.people.perception import Perceptions
from components.people.route import Routes
from components.people.route_choice import RouteChoices
from systems.core.kernels import kernel
from systems.decision.behaviours.exit_choice import KEEPS_EXIT
from systems.decision.stress import urge_band
from systems.decision.trees import BANDS
from systems.decision.triggers import FIRST_CUSTOM_BEHAVIOUR

MAX_ROUTE_LENGTH = 1e6  # m that stands for having no route
MIN_ROUTE_CHANGE = 0.5  # m by which a route must change to be worth a new reason
# The columns of a table of what people had decided before.
EARLIER_COLUMNS = 6
BEHAVIOUR, EXIT, SUBJECT, REMAINING, WAS_ON_ROUTE, WAS_WAITING = range(EARLIER_COLUMNS)


@kernel
def next_branch(
    minds: Minds,
    groups: Groups,
    helping: HelpingStates,
    choices: RouteChoices,
    tree: Ints,
    first: int,
    rows: Ints,
    taken: Ints,
    able: Ints,
) -> tuple[int, int]:
    """Find the next branch of a tree, from `first` on, that may apply to anyone who has taken none.

    Return its place in the tree, and the number of those people, who are listed in `able`.
    """
    for place in range(first, len(tree)):
        count = 0
        for i in rows:
            able[count] = i
            count += not taken[i] and _may_apply(minds, groups, helping, choices, tree[place], i)
        if count:
            return place, count
    return len(tree), 0


@kernel
def _may_apply(
    minds: Minds, groups: Groups, helping: HelpingStates, choices: RouteChoices, branch: int, i: int
) -> bool:
    """Return False if a branch plainly does not apply to a person, which saves trying it."""
    if not minds.repertoire[i, branch]:
        return False
    if branch == Behaviour.DO_DUTY:
        return bool(minds.duty[i] != Duty.NONE)
    if branch == Behaviour.HELP:
        return bool(helping.role[i] == HelpingRole.SEEKING)
    if branch == Behaviour.SEEK_MISSING:
        return bool(groups.missing[i] != NONE)
    if branch == Behaviour.KEEP_TOGETHER:
        return bool(groups.leader[i] != NONE and groups.leader[i] != i)
    if branch == Behaviour.FOLLOW_STAFF:
        return bool(minds.directed_exit[i] != NONE)
    if branch == Behaviour.GO_TO_GOAL:
        return bool(minds.assigned_exit[i] != NONE or choices.via[i] != NONE)
    if branch == Behaviour.FOLLOW_CROWD:
        return bool(minds.herding[i] or minds.decision_type[i] == DecisionType.FOLLOWER)
    return True


@kernel
def choose_trees(minds: Minds, rows: Ints, taken: Ints, p: StressParameters, trees: Ints) -> None:
    """Fill in the number of each person's own tree, or NONE if they have taken a branch already."""
    for n, i in enumerate(rows):
        trees[n] = (
            NONE if taken[i] else minds.decision_type[i] * BANDS + urge_band(minds.urge[i], p)
        )


@kernel
def _is_waiting_for_help(
    bodies: Bodies, minds: Minds, routes: Routes, exposures: Exposures, i: int
) -> bool:
    """Return whether a person is stranded in a wheelchair, or is waiting at a high window."""
    is_stranded = bodies.wheelchair[i] and routes.goal[i] == NONE
    is_at_window = exposures.desperate[i] and minds.behaviour[i] == Behaviour.BREAK_WINDOW
    return bool(minds.activity[i] == Activity.TRAPPED and (is_stranded or is_at_window))


@kernel
def begin_decisions(
    bodies: Bodies,
    minds: Minds,
    routes: Routes,
    choices: RouteChoices,
    exposures: Exposures,
    rows: Ints,
    cause: Ints,
    earlier: Floats,
) -> None:
    """Copy into `earlier` what people had decided, and give them their reasons to think again."""
    for n, i in enumerate(rows):
        earlier[n, BEHAVIOUR], earlier[n, EXIT] = minds.behaviour[i], minds.exit[i]
        earlier[n, SUBJECT], earlier[n, REMAINING] = minds.decision_subject[i], routes.remaining[i]
        earlier[n, WAS_ON_ROUTE] = choices.via[i] != NONE
        earlier[n, WAS_WAITING] = _is_waiting_for_help(bodies, minds, routes, exposures, i)
        minds.reason[i] = cause[n]


@kernel
def finish_decisions(
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    choices: RouteChoices,
    exposures: Exposures,
    rows: Ints,
    cause: Ints,
    earlier: Floats,
    taken: Ints,
    changed: Ints,
) -> int:
    """Store the branch that each person took. List and count those whose decision is news."""
    count = 0
    for n, i in enumerate(rows):
        behaviour, before = taken[i], int(earlier[n, BEHAVIOUR])
        has_same_exit = minds.exit[i] == earlier[n, EXIT]
        is_own_choice = behaviour == Behaviour.FAMILIAR_EXIT or behaviour == Behaviour.VISIBLE_EXIT
        if is_own_choice and has_same_exit and KEEPS_EXIT[before] and minds.exit[i] != NONE:
            behaviour = before
        minds.behaviour[i] = behaviour
        senses.means_to_leave[i] |= behaviour != Behaviour.HELP

        remaining, walk_before = routes.remaining[i], earlier[n, REMAINING]
        slack = MIN_ROUTE_CHANGE + 0.1 * min(walk_before, MAX_ROUTE_LENGTH)
        is_rerouted = remaining > walk_before + slack or remaining < walk_before - slack
        changed[count] = i
        count += (
            behaviour != before
            or behaviour >= FIRST_CUSTOM_BEHAVIOUR
            or (choices.via[i] == NONE and (not has_same_exit or earlier[n, WAS_ON_ROUTE] != 0))
            or _is_waiting_for_help(bodies, minds, routes, exposures, i) != earlier[n, WAS_WAITING]
            or minds.decision_subject[i] != earlier[n, SUBJECT]
            or (is_rerouted and cause[n] >= Reason.GATE_SHUT and cause[n] != Reason.TRYING_AGAIN)
        )
    return count
