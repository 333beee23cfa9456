"""The decision trees. Each branch is tried in turn, and the first that applies is taken.

After MASSEgress 5.2 and SAFEgress's figures 4 and 5. docs/minds.md says when each applies.
"""

from components.people.behaviour import Behaviour, DecisionType

B = Behaviour
BANDS = 3  # of urge
LOW, MEDIUM, HIGH = range(BANDS)
Tree = tuple[B, ...]

LAST_RESORT: Tree = (B.BREAK_WINDOW,)  # desperation overrides all else
# Obligations come before a person's own way out. Custom behaviours are tried after them.
OBLIGATIONS: Tree = (B.DO_DUTY, B.HELP, B.SEEK_MISSING, B.KEEP_TOGETHER)

ORDERS: Tree = (B.FOLLOW_STAFF, B.GO_TO_GOAL)
NO_KNOWN_ROUTE: Tree = (
    B.THROUGH_SMOKE,
    B.RETREAT,
    B.WAIT,
    B.FOLLOW_SIGN,
    B.FOLLOW_LEADER,
    B.FOLLOW_PERSON,
    B.EXPLORE,
)

DELIBERATE: Tree = (*ORDERS, B.VISIBLE_EXIT, B.FAMILIAR_EXIT, *NO_KNOWN_ROUTE)
HABIT: Tree = (*ORDERS, B.FAMILIAR_EXIT, B.VISIBLE_EXIT, *NO_KNOWN_ROUTE)
FLIGHT: Tree = (*ORDERS, B.FOLLOW_CROWD, B.FAMILIAR_EXIT, B.VISIBLE_EXIT, *NO_KNOWN_ROUTE)
HERDING: Tree = (*ORDERS, B.FOLLOW_CROWD, B.VISIBLE_EXIT, B.FAMILIAR_EXIT, *NO_KNOWN_ROUTE)

TREES: dict[DecisionType, tuple[Tree, Tree, Tree]] = {  # at low, medium and high urge
    DecisionType.INDEPENDENT: (DELIBERATE, HERDING, FLIGHT),
    DecisionType.HABITUAL: (HABIT, FLIGHT, FLIGHT),
    DecisionType.FOLLOWER: (HERDING, HERDING, HERDING),
}
