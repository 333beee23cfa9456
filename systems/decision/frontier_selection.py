"""Choosing where someone who is searching the building (an explorer) goes next.

The candidates are viewpoints: fixed spots that cover the floors. An explorer wants one from which
they would see somewhere new.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints, Keys
from components.building.floors import CLEARANCE, street_level
from components.building.gates import Gate
from components.building.signs import Sign
from components.parameters.decision import DecisionParameters
from components.parameters.perception import VisionParameters
from components.people.behaviour import Behaviour
from components.people.body import Bodies
from components.people.exposure import Hazard
from components.people.perception import Perceptions
from components.resources.air import SmokeField, smoke_field_of
from components.resources.layout import Walls
from components.resources.wayfinding import Viewpoints, Visibility
from components.world import World
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform
from systems.decision.route_assignment import avoided_gates
from systems.spatial.air.smoke_visibility import cell_near
from systems.spatial.bitsets import count_difference, has_bit, lowest_bit, set_bit, set_bits
from systems.spatial.geometry import length
from systems.spatial.routing.dijkstra import OUTWARD, propagate_distances, seed_distances
from systems.spatial.routing.distance_fields import believed_blocks
from systems.spatial.view_cone import mark_explored
from systems.spatial.walls import can_walk, push_clear_of_walls
from systems.state_changes.wayfinding import visibility_map_of

SIGN_WEIGHT = 4.0  # the pull of a sign's direction, where that of going straight on is 1
SMOKE_COST = 10.0  # m of walk that each 1/m of smoke at a place counts as
BURNING_GATE_RANGE = 4.0  # m from a gate that leads to flames, within which places are avoided
NO_DISTANCES = np.empty(0)


class Explorer(NamedTuple):
    """One person who is searching the building, and choosing the next spot to look from."""

    row: int
    key: np.uint64
    x: float
    y: float
    height: float  # m from the street's level
    ex: float  # unit vector of the way that they are inclined to go
    ey: float
    sweeping: bool  # whether they are staff who know the building, and seek unchecked floor


class Explorers(NamedTuple):
    """The fields of `Explorer` for several people, as columns."""

    row: Ints
    key: Keys
    start: Floats
    height: Floats
    direction: Floats
    sweeping: bool


def choose_viewpoints(world: World, rows: Ints, sweeping: bool) -> Ints:
    """Return the spot that each searcher should look from next, or NONE if none is left."""
    people, layout, picks = world.people, world.layout, np.empty(len(rows), np.int32)
    by_belief = defaultdict(list)  # Most people believe the same gates to be shut.
    beliefs = zip(avoided_gates(world, rows), people.routes.access[rows].tolist(), strict=True)
    for n, (shut, access) in enumerate(beliefs):
        by_belief[shut.tobytes(), access].append(n)
    for (gates, access), batch in by_belief.items():
        avoided = np.flatnonzero(np.frombuffer(gates, np.bool_)).tolist()
        picks[batch] = _choose_for_batch(
            world, rows[batch], believed_blocks(layout, avoided, access), sweeping
        )
    return picks


def _choose_for_batch(world: World, rows: Ints, blocks: Bools, sweeping: bool) -> Ints:
    """Return the next spot to look from, for searchers who avoid the same doors and barriers."""
    people, layout, p = world.people, world.layout, world.parameters
    visibility_map = visibility_map_of(world)
    walls = layout.walls
    graph = layout.waypoints
    smoke = smoke_field_of(world.air)
    bodies, senses, viewpoints = people.bodies, people.perceptions, visibility_map.viewpoints
    reach = p.vision.sweep_range if sweeping else viewpoints.reach
    starts = np.empty((len(rows), 2))
    _look_round(
        viewpoints,
        walls,
        layout.opaque,
        blocks,
        smoke,
        bodies,
        senses,
        rows,
        reach,
        p.vision,
        starts,
    )
    for i in rows.tolist() if world.air is not None else ():
        _avoid_burning_gates(world, viewpoints, i)
    directions = np.array([_preferred_direction(world, i) for i in rows.tolist()])
    height = np.abs(bodies.z[rows] - street_level(world.building))
    explorers = Explorers(rows, people.persons.key[rows], starts, height, directions, sweeping)
    best, needs_routing = np.empty(len(rows), np.int32), np.empty(len(rows), np.bool_)
    tables = (
        viewpoints,
        visibility_map.visibility,
        graph.position,
        walls,
        blocks,
        smoke,
        bodies,
        senses,
        explorers,
    )
    _find_best_viewpoints(*tables, 0, len(rows), NO_DISTANCES, p.decision, best, needs_routing)
    # A place that they remember might be better, so the way back there must be worked out.
    for n in np.flatnonzero(needs_routing).tolist():
        i, (x, y) = rows[n], starts[n].tolist()
        distance, next_waypoint = np.empty(len(graph.layer)), np.empty(len(graph.layer), np.int32)
        seed_distances(
            graph, walls, blocks, int(bodies.layer[i]), x, y, math.inf, CLEARANCE, distance
        )
        propagate_distances(
            graph,
            walls,
            blocks,
            graph.crossing_cost[people.routes.access[i]],
            OUTWARD,
            distance,
            next_waypoint,
        )
        _find_best_viewpoints(*tables, n, n + 1, distance, p.decision, best, needs_routing)
    return best


@kernel
def _look_round(
    viewpoints: Viewpoints,
    walls: Walls,
    opaque: Bools,
    blocks: Bools,
    smoke: SmokeField,
    bodies: Bodies,
    senses: Perceptions,
    rows: Ints,
    reach: float,
    p: VisionParameters,
    starts: Floats,
) -> None:
    """Record what each searcher sees now, and find a point clear of walls to start their route."""
    for n, i in enumerate(rows):
        mark_explored(viewpoints, walls, opaque, smoke, bodies, senses, i, reach, p)
        x, y = bodies.position[i, 0], bodies.position[i, 1]
        starts[n, 0], starts[n, 1], _ = push_clear_of_walls(
            walls, blocks, bodies.layer[i], x, y, CLEARANCE + 1e-3
        )


@kernel
def _find_best_viewpoints(
    viewpoints: Viewpoints,
    visibility: Visibility,
    waypoints: Floats,
    walls: Walls,
    blocks: Bools,
    smoke: SmokeField,
    bodies: Bodies,
    senses: Perceptions,
    explorers: Explorers,
    first: int,
    end: int,
    distance: Floats,
    p: DecisionParameters,
    best: Ints,
    needs_routing: Bools,
) -> None:
    """Choose the next spot to look from, for the searchers from `first` up to `end`.

    The spot goes in `best`. `needs_routing` says whether one with no straight walk to it may be
    better.
    """
    for n in range(first, end):
        x = explorers.start[n, 0]
        y = explorers.start[n, 1]
        ex = explorers.direction[n, 0]
        ey = explorers.direction[n, 1]
        explorer = Explorer(
            explorers.row[n],
            explorers.key[n],
            x,
            y,
            explorers.height[n],
            ex,
            ey,
            explorers.sweeping,
        )
        best[n], needs_routing[n] = _best_viewpoint(
            viewpoints,
            visibility,
            waypoints,
            walls,
            blocks,
            smoke,
            bodies,
            senses,
            explorer,
            distance,
            p,
        )


def _avoid_burning_gates(world: World, viewpoints: Viewpoints, i: int) -> None:
    """Stop a searcher going to look through a door or passage where they have found flames.

    The spots round it are marked as visited. It would otherwise be the best place to look through.
    """
    for g in np.flatnonzero(world.people.exposures.gate_hazard[i] == Hazard.FLAMES).tolist():
        gate = world.entities.all(Gate)[g]
        near = np.hypot(*(viewpoints.position - np.mean(gate.line, axis=0)).T) < BURNING_GATE_RANGE
        avoided = np.flatnonzero(near & (viewpoints.layer == gate.floor)).astype(np.int32)
        set_bits(world.people.perceptions.visited, i, avoided)


def _preferred_direction(world: World, i: int) -> tuple[float, float]:
    """Return the direction that a searcher prefers, as a vector whose length is its weight.

    It is that of the sign just followed, or else straight on, bent towards the more open side.
    """
    people = world.people
    if people.minds.behaviour[i] == Behaviour.FOLLOW_SIGN:
        sign = world.entities.all(Sign)[people.minds.decision_subject[i]]
        if sign.points is not None or sign.faces is not None:
            bearing = sign.points if sign.points is not None else (sign.faces or 0.0) + math.pi
            return SIGN_WEIGHT * math.cos(bearing), SIGN_WEIGHT * math.sin(bearing)
    right, middle, left = people.perceptions.ray_lengths[i].tolist()
    lean = world.parameters.vision.ray_spread * (left - right) / max(left + middle + right, 0.1)
    bearing = float(people.bodies.angle[i]) + lean
    return math.cos(bearing), math.sin(bearing)


@kernel
def _distance_to_unseen(
    viewpoints: Viewpoints, visibility: Visibility, senses: Perceptions, i: int, viewpoint: int
) -> float:
    """Return roughly how far a spot is from the unseen floor that is visible from it.

    The back of a room shows much through the doorway, but brings nobody nearer to that floor.
    """
    least = math.inf
    for word in range(visibility.visible.shape[1]):
        unseen = visibility.visible[viewpoint, word] & ~senses.explored[i, word]
        if unseen:
            other = 64 * word + lowest_bit(unseen)
            dx = viewpoints.position[other, 0] - viewpoints.position[viewpoint, 0]
            dy = viewpoints.position[other, 1] - viewpoints.position[viewpoint, 1]
            least = min(least, length(dx, dy))
    return least


@kernel
def _best_viewpoint(
    viewpoints: Viewpoints,
    visibility: Visibility,
    waypoints: Floats,
    walls: Walls,
    blocks: Bools,
    smoke: SmokeField,
    bodies: Bodies,
    senses: Perceptions,
    explorer: Explorer,
    distance: Floats,
    p: DecisionParameters,
) -> tuple[int, bool]:
    """Return a searcher's cheapest spot to look from, and whether an indirect one may beat it.

    An indirect spot has no straight walk to it. Given the `distance` to each waypoint of the route
    graph, this weighs those spots too.
    """
    i, layer = explorer.row, bodies.layer[explorer.row]
    max_unseen = max(int(p.max_unseen_area / viewpoints.spacing**2), 3)
    best, least_cost, least_indirect_cost = NONE, math.inf, math.inf
    for seen in range(len(viewpoints.layer)):
        if has_bit(senses.explored, i, seen) == explorer.sweeping:
            continue
        target = (
            seen
            if viewpoints.linked[seen] == NONE or explorer.sweeping
            else viewpoints.linked[seen]
        )
        if has_bit(senses.visited, i, target):
            continue
        dx = viewpoints.position[seen, 0] - explorer.x
        dy = viewpoints.position[seen, 1] - explorer.y
        walk, cost = length(dx, dy), 0.0
        if smoke.max_extinction > 0:
            cell = cell_near(smoke.grid, viewpoints.layer[seen], explorer.x + dx, explorer.y + dy)
            cost += SMOKE_COST * min(smoke.extinction[cell], 5.0)
        if not explorer.sweeping:
            cost += (
                p.reversal_cost * (1 - (dx * explorer.ex + dy * explorer.ey) / max(walk, 0.1)) / 2
            )
            cost += p.descent_weight * (viewpoints.height[target] - explorer.height)
            cost += p.cost_noise * uniform(explorer.key, Purpose.SEARCH, target)
            cost += 0.0 if visibility.navigation_point[target] else p.non_navigation_cost
            if cost + walk >= least_cost:
                continue
            unseen = count_difference(visibility.visible, target, senses.explored, i, max_unseen)
            if unseen == 0:
                set_bit(senses.visited, i, target, True)
                continue
            cost += p.unseen_area_weight * (1 - unseen / max_unseen) + min(
                _distance_to_unseen(viewpoints, visibility, senses, i, target), p.max_frontier_cost
            )
        if cost + walk >= least_cost:
            continue
        if viewpoints.layer[seen] != layer or not can_walk(
            walls, blocks, layer, explorer.x, explorer.y, dx, dy
        ):
            cost += 0.0 if explorer.sweeping else p.backtrack_cost
            least_indirect_cost = min(least_indirect_cost, cost + walk)
            anchor = visibility.anchor[seen]
            if not len(distance) or anchor == NONE:
                continue
            walk = distance[anchor] + length(
                waypoints[anchor, 0] - viewpoints.position[seen, 0],
                waypoints[anchor, 1] - viewpoints.position[seen, 1],
            )
        if cost + walk < least_cost:
            best, least_cost = target, cost + walk
    return best, least_indirect_cost < least_cost
