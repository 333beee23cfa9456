"""Behaviours for people who know no way out: following signs, and exploring."""

import numpy as np

from components.arrays import NONE, Bools, Ints
from components.building.exits import window_exits
from components.building.lifts import Lift
from components.building.signs import Sign
from components.people.behaviour import Behaviour
from components.people.body import Bodies
from components.people.group import Groups
from components.people.mind import Activity, Reason
from components.people.perception import News, Perceptions
from components.people.route import ARRIVAL_DISTANCE, Access, Routes
from components.resources.wayfinding import Viewpoints, Visibility
from components.world import World
from systems.core.kernels import kernel
from systems.decision.frontier_selection import choose_viewpoints
from systems.decision.route_assignment import avoided_gates, head_for, nobody, stand_still
from systems.spatial.bitsets import count_difference, has_bit, set_bit, set_bits
from systems.spatial.routing.distance_fields import add_point_goals
from systems.state_changes.wayfinding import visibility_map_of

NEXT_PLACE_DISTANCE = 1.2  # m from a place at which the next is chosen, so nobody stops
MAX_BLOCKED_TIME = 3.0  # s blocked before giving up a place that others stand on
LOOK_ROUND_TIME = 1.5  # s before setting off, or people would miss a door behind them


def follow_sign(world: World, rows: Ints) -> Ints:
    """Send people where the sign that they have read points, or keep them on their way there."""
    if not world.entities.count(Sign):
        return rows[:0]
    people, visibility_map = world.people, visibility_map_of(world)
    minds, senses, signs = people.minds, people.perceptions, visibility_map.signs
    going = (minds.behaviour[rows] == int(Behaviour.FOLLOW_SIGN)) & _is_on_the_way(world, rows)
    sign, last = senses.sign_in_view[rows], np.where(going, minds.decision_subject[rows], NONE)
    read = sign != NONE
    senses.sign_in_view[rows] = NONE
    to_end = visibility_map.viewpoints.position[signs.leads_to[sign]] - people.bodies.position[rows]
    arrow = signs.points[sign]
    passed = ((to_end * arrow).sum(axis=1) < NEXT_PLACE_DISTANCE) & arrow.any(axis=1)
    senses.followed_signs[rows[read & passed], sign[read & passed]] = True
    # On the way, only a sign that is near and does not point back is worth turning to.
    to_sign = signs.position[sign] - people.bodies.position[rows]
    onward = ((arrow * signs.points[last]).sum(axis=1) > -0.1) & (
        (to_sign * people.routes.direction[rows]).sum(axis=1) > 0
    )
    takes = read & ~passed & (signs.range[sign] > 0) & (~going | onward)
    senses.followed_signs[rows[takes], sign[takes]] = True
    takes[takes] = _go_to_viewpoints(
        world, rows[takes], signs.leads_to[sign[takes]], Activity.SEARCHING
    )
    minds.decision_subject[rows[takes]] = sign[takes]
    return np.asarray(rows[takes | going])


def explore(world: World, rows: Ints) -> Ints:
    """Send people to look at parts of the building that they have not seen.

    This behaviour always applies. Whoever has seen all that they can reach takes a lift, or else
    forgets it all and starts again. Those who take lifts anyway take the first that they see.
    """
    people = world.people
    looking = (people.routes.plan[rows] == NONE) & (people.minds.lost_time[rows] < LOOK_ROUND_TIME)
    stand_still(world, rows[looking], Activity.SEARCHING)
    active = rows[~looking]
    if world.entities.count(Lift):
        riders = _take_lifts(world, active[people.routes.access[active] != int(Access.STAIRS)])
        active = np.setdiff1d(active, riders)
    stuck = active[~go_somewhere_new(world, active, Activity.SEARCHING)]
    if len(stuck):
        _start_again(world, _take_lifts_after_all(world, stuck))
    return rows


def _take_lifts_after_all(world: World, rows: Ints) -> Ints:
    """Send searchers with nowhere left to look to a lift, and return those who have seen none."""
    access, before = world.people.routes.access, world.people.routes.access[rows]
    access[rows] = np.maximum(before, Access.STAIRS_AND_LIFTS)
    stuck = ~np.isin(rows, _take_lifts(world, rows))
    access[rows[stuck]] = before[stuck]
    return np.asarray(rows[stuck])


def _start_again(world: World, rows: Ints) -> None:
    """Make searchers forget what they have seen. Wheelchair users who found only steps wait."""
    people, senses = world.people, world.people.perceptions
    exit_floors = world.layout.areas.layer[~window_exits(world.entities)]
    stranded = people.bodies.wheelchair[rows] & ~avoided_gates(world, rows).any(axis=1)
    stranded &= ~np.isin(people.bodies.layer[rows], exit_floors)
    stand_still(world, rows[stranded], Activity.TRAPPED)
    people.minds.reason[rows[stranded]], rows = Reason.STEPS, rows[~stranded]
    senses.explored[rows] = senses.visited[rows] = 0
    senses.followed_signs[rows] = False
    stand_still(world, rows, Activity.SEARCHING)


def _take_lifts(world: World, rows: Ints) -> Ints:
    """Send searchers to the floor that a lift goes to, if they have seen it. Return who goes."""
    people, riders = world.people, nobody()
    for lift in world.entities.all(Lift) if len(rows) else ():
        viewpoints = visibility_map_of(world).viewpoints
        distance = np.hypot(*(viewpoints.position - lift.landing).T)
        landings = {
            floor: int(np.where(viewpoints.layer == floor, distance, np.inf).argmin())
            for floor in lift.doors
        }
        arrival = landings.pop(lift.to)
        floors = people.bodies.layer[rows].tolist()
        explored = people.perceptions.explored
        seen = [
            f in landings and has_bit(explored, i, landings[f])
            for i, f in zip(rows.tolist(), floors, strict=True)
        ]
        who = rows[np.array(seen, np.bool_) & ~np.isin(rows, riders)]
        goes = _go_to_viewpoints(
            world, who, np.full(len(who), arrival, np.int32), Activity.SEARCHING
        )
        riders = np.append(riders, who[goes])
    return riders


def go_somewhere_new(world: World, rows: Ints, activity: Activity, sweeping: bool = False) -> Bools:
    """Send people to a spot from which they would see somewhere new, and return who has one.

    Each keeps to that spot (their viewpoint) until it has nothing more to show.
    """
    visibility_map, people = visibility_map_of(world), world.people
    senses, targets = people.perceptions, people.routes.viewpoint[rows]
    going = _is_on_the_way(world, rows) & (
        people.minds.behaviour[rows] != int(Behaviour.FOLLOW_SIGN)
    )
    _drop_finished_viewpoints(
        visibility_map.viewpoints, visibility_map.visibility, senses, rows, targets, sweeping, going
    )
    people.minds.activity[rows[going]] = activity
    for _ in range(3 * (not going.all())):  # a place in plain view may yet prove out of reach
        due = np.flatnonzero(~going)
        picks = choose_viewpoints(world, rows[due], sweeping)
        due, picks = due[picks != NONE], picks[picks != NONE]
        going[due] = reached = _go_to_viewpoints(world, rows[due], picks, activity)
        if reached.all():
            break
        set_bits(senses.visited, rows[due[~reached]], picks[~reached])
    return np.asarray(going)


def _is_on_the_way(world: World, rows: Ints) -> Bools:
    """Return whether each searcher is still walking to their spot, with no news to stop them."""
    people, routes = world.people, world.people.routes
    # On a stair there is no other way on, so someone who is blocked there waits.
    blocked = people.gaits.blocked_time[rows] > MAX_BLOCKED_TIME
    blocked &= people.bodies.layer[rows] == people.bodies.floor[rows]
    far = routes.remaining[rows] > np.where(blocked, 4 * NEXT_PLACE_DISTANCE, NEXT_PLACE_DISTANCE)
    far |= world.layout.goals.layer[routes.goal[rows]] != people.bodies.layer[rows]
    _finish_by_companions(
        people.bodies,
        people.perceptions,
        routes,
        people.groups,
        world.layout.goals.layer,
        rows,
        far,
    )
    undisturbed = people.perceptions.news[rows] < int(News.WARNED_OF_GATE)
    return np.asarray((routes.viewpoint[rows] != NONE) & far & undisturbed)


@kernel
def _finish_by_companions(
    bodies: Bodies,
    senses: Perceptions,
    routes: Routes,
    groups: Groups,
    goal_layers: Ints,
    rows: Ints,
    far: Bools,
) -> None:
    """Clear `far` for each leader whose companion has got to their spot, and says what it shows.

    The leader then chooses the next spot, or companions would stand there, in the leader's way.
    """
    for n, i in enumerate(rows):
        if groups.leader[i] != i or routes.viewpoint[i] == NONE or not far[n]:
            continue
        for j in range(groups.first[i], groups.first[i] + groups.size[i]):
            follows = j != i and groups.leader[j] == i and routes.goal[j] == routes.goal[i]
            there = bodies.layer[j] == goal_layers[routes.goal[i]]
            if follows and there and routes.remaining[j] < 1.5 * ARRIVAL_DISTANCE:
                far[n] = False
                for word in range(senses.explored.shape[1]):
                    senses.explored[i, word] |= senses.explored[j, word]


def _go_to_viewpoints(world: World, rows: Ints, picks: Ints, activity: Activity) -> Bools:
    """Send each searcher to a spot to look from, and return who believes that they can reach it."""
    viewpoints = visibility_map_of(world).viewpoints
    places = [
        *zip(viewpoints.layer[picks].tolist(), *viewpoints.position[picks].T.tolist(), strict=True)
    ]
    if new := [
        place for place in dict.fromkeys(places) if place not in world.layout.point_goal_index
    ]:
        add_point_goals(world.layout, new)
    goals = np.array([world.layout.point_goal_index[place] for place in places], np.int32)
    goes = head_for(world, rows, goals, activity)
    world.people.routes.viewpoint[rows[goes]] = picks[goes]
    return goes


@kernel
def _drop_finished_viewpoints(
    viewpoints: Viewpoints,
    visibility: Visibility,
    senses: Perceptions,
    rows: Ints,
    targets: Ints,
    sweeping: bool,
    going: Bools,
) -> None:
    """Clear `going` for searchers whose target spot would show them nothing new.

    That spot (a viewpoint) is marked as visited, and so is one that smoke or flames cut off.
    """
    for n, i in enumerate(rows):
        target = targets[n]
        if target == NONE:
            continue
        if sweeping:
            going[n] &= not has_bit(senses.explored, i, target)
        else:
            going[n] &= count_difference(visibility.visible, target, senses.explored, i, 1) > 0
        cut_off = senses.news[i] >= News.SMOKE_AHEAD
        if cut_off or (not going[n] and senses.news[i] < News.WARNED_OF_GATE):
            set_bit(senses.visited, i, target, True)
            # Mark the far side of a portal too, so as not to turn straight back through it.
            if viewpoints.linked[target] != NONE:
                set_bit(senses.visited, i, viewpoints.linked[target], True)
