"""Behaviours that follow others: a crowd, one stranger, or someone who knows the way.

A follower walks the route of those ahead for as long as they are in sight, and learns where it ends
only on seeing the exit.
"""

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.building.exits import Exit
from components.people.behaviour import Behaviour, DecisionType
from components.people.mind import Activity
from components.people.perception import News
from components.people.route import COMMITTED_DISTANCE
from components.world import World
from systems.decision.behaviours.exit_choice import usable_exits
from systems.decision.neighbour_queries import (
    count_crowd_by_exit,
    count_people_by_exit,
    find_leaders,
    find_most_similar,
)
from systems.decision.route_assignment import (
    avoided_exits,
    avoided_gates,
    follow_plans,
    head_for,
    nobody,
    plan_routes,
)
from systems.state_changes.knowledge import all_learn_of_exits

MIN_CROWD_SIZE = 3  # people who are needed to sway someone
# They must also be this many times those who go that person's way: fewer, for someone who herds.
SWAYING_MAJORITY, HERDING_MAJORITY = 2.0, 1.2


def follow_crowd(world: World, rows: Ints) -> Ints:
    """Send people towards the exit that most of those in sight are heading for."""
    minds, routes = world.people.minds, world.people.routes
    rows = rows[minds.herding[rows] | (minds.decision_type[rows] == int(DecisionType.FOLLOWER))]
    if not len(rows):
        return nobody()
    counts, foremost = count_people_by_exit(world, rows)
    each, herding, choices = np.arange(len(rows)), minds.herding[rows], world.people.route_choices
    if herding.any():
        counts[herding], foremost[herding] = count_crowd_by_exit(world, rows[herding])
    counts[avoided_exits(world, rows) | minds.rejected_exits[rows]] = 0
    # Stress makes people cling to what they know, so they herd to one of their familiar exits.
    familiar = world.people.perceptions.familiar_exit[rows] & usable_exits(world, rows)
    clings = familiar.any(axis=1) & (minds.decision_type[rows] != int(DecisionType.FOLLOWER))
    counts[clings[:, None] & ~familiar] = 0
    goal = routes.goal[rows]
    has_exit = (
        (goal != NONE)
        & (goal < world.entities.count(Exit))
        & (minds.activity[rows] != int(Activity.TRAPPED))
    )
    own_count = np.where(has_exit, counts[each, np.where(has_exit, goal, 0)], 0)
    popular = counts.argmax(axis=1).astype(np.int32)
    popular_count = counts[each, popular]
    swayed = (
        (popular_count >= MIN_CROWD_SIZE)
        & (popular_count > np.where(herding, HERDING_MAJORITY, SWAYING_MAJORITY) * own_count)
        & (routes.remaining[rows] > COMMITTED_DISTANCE)
        & (choices.changes[rows] < np.where(herding, world.parameters.route_choice.max_changes, 1))
        & (minds.behaviour[rows] != int(Behaviour.LEAVE_JAM))
    )
    way_out = np.where(has_exit & ~swayed, goal, popular).astype(np.int32)
    # Someone who is leaving for reasons of their own is no follower until they are swayed.
    follows = (counts[each, way_out] > 0) & (
        ~has_exit | swayed | (minds.activity[rows] != int(Activity.LEAVING))
    )
    follows &= ~clings | (counts[each, way_out] >= MIN_CROWD_SIZE)
    follows[follows] = _follow_to_exits(
        world, rows[follows], way_out[follows], foremost[each, way_out][follows]
    )
    turned = follows & has_exit & swayed
    minds.rejected_exits[rows[turned], goal[turned]] = True
    choices.changes[rows[turned & herding]] += 1
    minds.decision_subject[rows[follows]] = way_out[follows]
    minds.decision_number[rows[follows]] = counts[each, way_out][follows]
    return np.asarray(rows[follows | _keeps_following(world, rows, Behaviour.FOLLOW_CROWD)])


def follow_person(world: World, rows: Ints) -> Ints:
    """Make unsure people do as the most similar person in sight does (social comparison)."""
    people = world.people
    minds, routes, rows = people.minds, people.routes, _unsure_people(world, rows)
    if not len(rows):
        return nobody()
    model, reach = np.full(len(rows), NONE, np.int32), world.parameters.vision.people_range
    find_most_similar(
        people.persons,
        people.bodies,
        people.gaits,
        people.perceptions,
        minds,
        routes,
        rows,
        reach,
        model,
    )
    follows = model != NONE
    ahead = model[follows]
    follows[follows] = _follow_to_exits(
        world, rows[follows], routes.goal[ahead], routes.remaining[ahead]
    )
    minds.decision_subject[rows[follows]] = model[follows]
    return np.asarray(rows[follows | _keeps_following(world, rows, Behaviour.FOLLOW_PERSON)])


def follow_leader(world: World, rows: Ints) -> Ints:
    """Send unsure people after someone nearby who says that they know the way (MASSEgress 3.4.5).

    This applies where no staff have given directions.
    """
    people = world.people
    minds, senses, rows = people.minds, people.perceptions, _unsure_people(world, rows)
    if not len(rows):
        return nobody()
    leader = np.full(len(rows), NONE, np.int32)
    find_leaders(
        people.bodies, senses, minds, people.groups, rows, world.parameters.decision, leader
    )
    follows = (leader != NONE) & ~avoided_exits(world, rows)[
        np.arange(len(rows)), minds.exit[leader]
    ]
    rows, leader = rows[follows], leader[follows]
    all_learn_of_exits(senses, rows, minds.exit[leader])
    goes = head_for(world, rows, minds.exit[leader], Activity.LEAVING)
    minds.decision_subject[rows[goes]] = leader[goes]
    return np.asarray(rows[goes])


def _unsure_people(world: World, rows: Ints) -> Ints:
    """Return the people who look to others: followers by type, and anyone long lost."""
    minds = world.people.minds
    long_lost = minds.lost_time[rows] >= world.parameters.decision.unsure_time
    return np.asarray(rows[long_lost | (minds.decision_type[rows] == int(DecisionType.FOLLOWER))])


def _follow_to_exits(world: World, rows: Ints, exits: Ints, foremost: Floats) -> Bools:
    """Send people to exits that they know, or that someone ahead is going to. Return who goes."""
    if not len(rows):
        return np.empty(0, np.bool_)
    plans, walk = plan_routes(world, rows, exits, avoided_gates(world, rows))
    known = usable_exits(world, rows)[np.arange(len(rows)), exits]
    goes = np.isfinite(walk) & (known | (foremost < walk))
    goes &= ~avoided_exits(world, rows)[np.arange(len(rows)), exits]
    for who, activity in ((goes & known, Activity.LEAVING), (goes & ~known, Activity.SEARCHING)):
        follow_plans(world, rows[who], exits[who], plans[who], walk[who], activity)
    world.people.minds.follows_until[rows[goes]] = (
        world.time + world.parameters.decision.follow_time
    )
    return np.asarray(goes)


def _keeps_following(world: World, rows: Ints, behaviour: Behaviour) -> Bools:
    """Return whether each person goes on after people whom they have just lost from sight.

    The people ahead go out of sight at every corner.
    """
    minds, goal = world.people.minds, world.people.routes.goal[rows]
    following = (minds.behaviour[rows] == int(behaviour)) & (
        minds.activity[rows] == int(Activity.SEARCHING)
    )
    following &= (
        (world.time < minds.follows_until[rows])
        & (goal != NONE)
        & (goal < world.entities.count(Exit))
    )
    return np.asarray(following & (world.people.perceptions.news[rows] <= int(News.PROMPT)))
