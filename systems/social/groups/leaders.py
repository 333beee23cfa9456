"""Which members of a group are together, and who leads them."""

from components.arrays import NONE, Bools, Floats, Ints
from components.parameters.social import GroupParameters
from components.people.body import Bodies
from components.people.group import Groups
from components.people.person import Outcome, Persons
from components.resources.air import SmokeField
from components.resources.layout import Walls
from systems.core.kernels import kernel
from systems.spatial.air.smoke_visibility import LIT_OPTICAL_DEPTH, shows_through
from systems.spatial.companion_distances import distance_between
from systems.spatial.walls import is_clear


@kernel
def choose_leaders(
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    persons: Persons,
    bodies: Bodies,
    leadership: Floats,
    groups: Groups,
    previous_leader: Ints,
    first_rows: Ints,
    p: GroupParameters,
) -> None:
    """Split each group into the parts that are together, and give each part a leader.

    The member with the most `leadership` leads. Members are together once they see each other, and
    stay so round corners while they are close. While a group is whole, each member's last seen
    place is kept up to date.
    """
    for first in first_rows:
        members = range(first, first + groups.size[first])
        for i in members:
            is_member = groups.complies[i] and persons.outcome[i] == Outcome.INSIDE
            groups.leader[i] = i if is_member else NONE
        for i in members:
            for j in range(first, i):
                a, b = groups.leader[i], groups.leader[j]
                if a == b or min(a, b) == NONE or distance_between(bodies, i, j) > p.sight_range:
                    continue
                x, y, layer = bodies.position[i, 0], bodies.position[i, 1], bodies.layer[i]
                dx, dy = bodies.position[j, 0] - x, bodies.position[j, 1] - y
                if (previous_leader[i] == previous_leader[j] and previous_leader[i] != NONE) or (
                    bodies.layer[j] == layer
                    and is_clear(walls, opaque, layer, x, y, dx, dy, 0.0)
                    and shows_through(
                        smoke, layer, x, y, dx, dy, LIT_OPTICAL_DEPTH
                    )  # They call to each other.
                ):
                    leader = a if leadership[a] > leadership[b] else b
                    for m in members:
                        if groups.leader[m] == a + b - leader:
                            groups.leader[m] = leader
        parts = 0
        for i in members:
            parts += groups.leader[i] == i
        for i in members:
            if parts == 1:
                groups.last_seen_place[i, 0] = bodies.position[i, 0]
                groups.last_seen_place[i, 1] = bodies.position[i, 1]
                groups.last_seen_place[i, 2], groups.searched_for[i] = bodies.layer[i], False
