"""Whom a group's leader goes back for, and when the group gives up on them."""

import math

from components.arrays import NONE, Bools, Ints
from components.clock import MIND_DT
from components.parameters.social import GroupParameters
from components.people.body import Bodies
from components.people.group import Groups
from components.people.mind import Minds
from components.people.perception import News, Perceptions
from components.people.route import Routes
from systems.core.kernels import kernel
from systems.spatial.companion_distances import SMALL_GROUP_SIZE, distance_between, lead_over
from systems.state_changes.knowledge import give_news


@kernel
def find_missing_members(
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    groups: Groups,
    can_walk: Bools,
    urgent: Bools,
    first_rows: Ints,
    p: GroupParameters,
) -> None:
    """Find whom each leader should go back for, and give up on members who take too long."""
    for first in first_rows:
        members = range(first, first + groups.size[first])
        waiting_range = p.waiting_range + p.lead_per_member * groups.size[first]
        file_length = p.file_spacing * max(groups.size[first] - SMALL_GROUP_SIZE, 0)
        for i in members:
            missing, nearest = NONE, math.inf
            for j in members:
                if groups.leader[i] != i or not can_walk[i] or j == i or groups.leader[j] == NONE:
                    continue
                if urgent[i] and not groups.child[j]:
                    continue
                distance, parted = distance_between(bodies, i, j), groups.leader[j] != i
                if parted:
                    wanted = True
                elif groups.missing[i] == j:
                    wanted = distance > waiting_range - 1
                else:
                    behind = (
                        lead_over(bodies, routes, can_walk, i, j) - file_length > p.turn_back_lead
                    )
                    wanted = (
                        behind and minds.queued_time[j] == 0
                        if can_walk[j]
                        else distance > waiting_range
                    )
                distance -= 1e3 * groups.child[j] + 1e2 * (groups.missing[i] == j)
                if wanted and distance < nearest:
                    missing, nearest = j, distance
                if wanted or not can_walk[j]:
                    # Only the more influential one's wait counts, so just one of them gives up.
                    groups.waited_time[j] += MIND_DT * (
                        groups.influence[i] > groups.influence[j] or not can_walk[j]
                    )
                    given_up = groups.waited_time[j] > p.patience * groups.intimacy[j]
                    groups.complies[j] &= not given_up or (groups.child[j] and not groups.child[i])
            if missing != groups.missing[i]:
                groups.missing[i] = missing
                give_news(senses, i, News.PROMPT.value, NONE)
