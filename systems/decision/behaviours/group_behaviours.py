"""Behaviours that put a companion or a casualty before simply leaving."""

import numpy as np

from components.arrays import NONE, Ints
from components.people.body import Bodies
from components.people.group import Groups
from components.people.helping import HelpingRole
from components.people.mind import Activity, Minds
from components.people.rare_states import SeekingCasualty
from components.people.route import Routes
from components.people.route_choice import RouteChoices
from components.world import World
from systems.core.kernels import kernel
from systems.decision.behaviours.exploring import NEXT_PLACE_DISTANCE, go_somewhere_new
from systems.decision.route_assignment import (
    DECISION_INTERVAL,
    avoided_gates,
    follow_plans,
    go_to_place,
    goal_near,
    head_for,
    nobody,
    plan_routes,
    point_goal_at,
    stand_still,
)
from systems.spatial.companion_distances import distance_between
from systems.state_changes.knowledge import all_learn_of_exits


def keep_together(world: World, rows: Ints) -> Ints:
    """Send members where their group's leader goes, or to the leader if the leader has no goal."""
    people = world.people
    minds, routes, groups = people.minds, people.routes, people.groups
    rows, leader = np.array(rows, np.int32), np.empty(len(rows), np.int32)
    count = _keep_followers(
        people.bodies, minds, routes, people.route_choices, groups, rows,
        world.parameters.groups.cohesion_threshold, leader,
    )  # fmt: skip
    rows, leader = rows[:count], leader[:count]
    if not len(rows):
        return nobody()
    goal, activity = routes.goal[leader], minds.activity[leader]
    to_leader = (goal == NONE) | (groups.missing[leader] == rows)
    goes = to_leader.copy()
    _go_to_people(world, rows[to_leader], leader[to_leader])
    for leader_activity in sorted({*activity[~to_leader].tolist()}):
        who = ~to_leader & (activity == leader_activity)
        goes[who] = head_for(world, rows[who], goal[who], Activity(leader_activity))
    knowing = goes & (minds.exit[rows] != NONE)
    all_learn_of_exits(people.perceptions, rows[knowing], minds.exit[rows[knowing]])
    minds.decision_subject[rows[goes]] = leader[goes]
    minds.follows_until[rows[~goes | to_leader]] = world.time + DECISION_INTERVAL
    return np.asarray(rows[goes])


@kernel
def _keep_followers(
    bodies: Bodies,
    minds: Minds,
    routes: Routes,
    choices: RouteChoices,
    groups: Groups,
    rows: Ints,
    cohesion_threshold: float,
    leaders: Ints,
) -> int:
    """Move to the front of `rows` those who follow a leader, list the leaders, and count them."""
    count = 0
    for i in rows:
        leader = groups.leader[i]
        if leader <= NONE or leader == i:
            continue
        has_no_way = minds.activity[i] == Activity.TRAPPED and routes.goal[i] == NONE
        is_stranded = bodies.wheelchair[i] and has_no_way
        is_loose = groups.intimacy[i] < cohesion_threshold and not groups.child[i]
        # On an assigned route each passes the same places, in their own time.
        is_on_route = choices.via[i] != NONE and groups.missing[leader] == NONE
        if not (is_stranded or (is_loose and minds.competing[i]) or is_on_route):
            rows[count], leaders[count] = i, leader
            count += 1
    return count


def seek_missing(world: World, rows: Ints) -> Ints:
    """Send leaders to a missing member, or to where that member was last seen, and then to search.

    A child who is parted from an adult stays put.
    """
    people = world.people
    groups, minds = people.groups, people.minds
    rows = rows[groups.missing[rows] != NONE]
    searching = np.zeros(len(rows), np.bool_)
    for n, (i, j) in enumerate(zip(rows.tolist(), groups.missing[rows].tolist(), strict=True)):
        if groups.child[i] and not groups.child[j] and groups.leader[j] != i:
            stand_still(world, rows[n : n + 1], Activity.OCCUPIED)
        elif groups.leader[j] == i:
            _go_to_people(world, rows[n : n + 1], np.array([j], np.int32))
        else:
            x, y, layer = groups.last_seen_place[j].tolist()
            groups.searched_for[j] = (
                groups.searched_for[j]
                or not go_to_place(world, i, int(layer), x, y)
                or people.routes.remaining[i] < NEXT_PLACE_DISTANCE
            )
            searching[n] = groups.searched_for[j]
    if searching.any():
        stuck = rows[searching][~go_somewhere_new(world, rows[searching], Activity.OCCUPIED)]
        people.perceptions.explored[stuck] = people.perceptions.visited[stuck] = 0
    minds.decision_subject[rows] = groups.missing[rows]
    return np.asarray(rows)


def help_casualty(world: World, rows: Ints) -> Ints:
    """Send would-be helpers to their casualty, or make them give up if they know no short way."""
    people, p = world.people, world.parameters.helping
    helping, bodies = people.helping, people.bodies
    rows = rows[helping.role[rows] == int(HelpingRole.SEEKING)]
    if not len(rows):
        return nobody()
    casualties = helping.partner[rows].tolist()
    places = [
        point_goal_at(world, int(bodies.layer[j]), *bodies.position[j].tolist()) for j in casualties
    ]
    goal = np.array(places, np.int32)
    plan, walk = plan_routes(world, rows, goal, avoided_gates(world, rows))
    goes = walk < p.max_detour_factor * p.awareness_range
    follow_plans(world, rows[goes], goal[goes], plan[goes], walk[goes], Activity.OCCUPIED)
    seeking = world.people_with(SeekingCasualty)
    for i in rows[~goes].tolist():
        seeking[i].gives_up_at = world.time
    people.minds.decision_subject[rows[goes]] = helping.partner[rows[goes]]
    return np.asarray(rows[goes])


def _go_to_people(world: World, rows: Ints, others: Ints) -> None:
    """Send each person to one of `others`, or make them stand if already near or cut off."""
    if not len(rows):
        return
    bodies = world.people.bodies
    pairs = zip(rows.tolist(), others.tolist(), strict=True)
    # This is the measure by which the group decides that a member is no longer missing.
    distance = np.array([distance_between(bodies, i, j) for i, j in pairs])
    stays = distance < world.parameters.groups.waiting_range - 1
    goals = [
        goal_near(world, i, int(bodies.layer[j]), *bodies.position[j].tolist())
        for i, j in zip(rows[~stays].tolist(), others[~stays].tolist(), strict=True)
    ]
    stays[~stays] = ~head_for(world, rows[~stays], np.array(goals, np.int32), Activity.OCCUPIED)
    stand_still(world, rows[stays], Activity.OCCUPIED)
