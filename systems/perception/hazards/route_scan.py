"""Scanning each person's route for smoke and flames.

A hazard is remembered by the door or passage that leads to it, so that routes can avoid that
opening as they do a shut door. If no opening lies between the hazard and the exit, the hazard is
remembered by the exit.
"""

import math

from components.arrays import NONE, Bools, Floats, Ints
from components.parameters.perception import HazardParameters
from components.people.body import Bodies
from components.people.exposure import Exposures, Hazard
from components.people.mind import Minds
from components.people.perception import News, Perceptions
from components.people.route import AT_GOAL, LOST, Routes
from components.resources.air import AMBIENT, Grid, Reading
from components.resources.layout import FIRST_GATE, DistanceFields, Outlines, Walls, Waypoints
from systems.core.kernels import kernel
from systems.perception.hazards.flame_avoidance import choose_swerve, min_flux_beside
from systems.spatial.air.smoke_visibility import (
    LIT_OPTICAL_DEPTH,
    UNLIT_OPTICAL_DEPTH,
    cell_at,
    cell_near,
)
from systems.spatial.geometry import crossing, length, towards
from systems.spatial.routing.distance_fields import straight_to_goal
from systems.spatial.routing.waypoints import distance_to
from systems.spatial.walls import is_clear, walls_near
from systems.state_changes.knowledge import give_news

SAMPLE_SPACING = 0.8  # m between the points of the route that are checked
GATE_RANGE = 4.0  # m before a hazard, within which a door or a passage is the way to it
MAX_SCAN_DISTANCE = 60.0  # m of the route that is searched for the opening nearest a hazard
MIN_QUEUED_TIME = 1.0  # s held up, from which someone counts as queuing
PINCH_LENGTH = 1.5  # m from a doorway or a goal, within which a route cannot be left
JAMB_RANGE = 0.3  # m from a door or passage, within which a waypoint is at its jamb
MAX_DOORWAY_WIDTH = 2.0  # m: a wider opening leaves room to keep to one side
SMELL_RANGE = 2.5  # m round a corner, within which smoke and heat are noticed all the same


@kernel
def _gate_crossed(
    walls: Walls,
    is_opening: Bools,
    layer: int,
    x: float,
    y: float,
    ex: float,
    ey: float,
    distance: float,
) -> int:
    """Return the door or passage that a step in direction e crosses, or NONE."""
    for s in walls_near(walls, layer, x + ex * distance / 2, y + ey * distance / 2):
        if is_opening[walls.owner[s]] and 0 <= crossing(walls.segment, s, x, y, ex, ey) <= distance:
            return int(walls.owner[s] - FIRST_GATE)
    return NONE


@kernel
def _classify_heat(
    amount: float, limit: float, dash_limit: float, amount_here: float, p: HazardParameters
) -> int:
    """Return the `Hazard` that a heat flux or a rise in temperature amounts to.

    Heat up to `dash_limit` counts as smoke, since it can be dashed through if there is no other
    way.
    """
    if amount <= max(limit, p.worse_factor * amount_here):
        return Hazard.NONE.value
    return (Hazard.FLAMES if amount > dash_limit else Hazard.SMOKE).value


@kernel
def _is_at_bottleneck(graph: Waypoints, walls: Walls, is_opening: Bools, k: int) -> bool:
    """Return whether a route has little room at a waypoint, as at the jamb of a doorway.

    A waypoint's `width` can miss the far jamb of a thin wall, so nearby doors are checked too.
    """
    x, y, is_narrow = graph.position[k, 0], graph.position[k, 1], graph.width[k] < 2 * PINCH_LENGTH
    for s in walls_near(walls, graph.layer[k], x, y):
        if is_opening[walls.owner[s]] and length(*towards(walls.segment, s, x, y)) < JAMB_RANGE:
            ends = walls.segment[s]
            is_narrow |= length(ends[2] - ends[0], ends[3] - ends[1]) < MAX_DOORWAY_WIDTH
    return bool(is_narrow)


@kernel
def scan_routes(
    grid: Grid,
    readings: Floats,
    walls: Walls,
    opaque: Bools,
    is_opening: Bools,
    graph: Waypoints,
    goals: Outlines,
    fields: DistanceFields,
    slots: Ints,
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    exposures: Exposures,
    rows: Ints,
    time: float,
    p: HazardParameters,
) -> None:
    """Follow each person's route as far as they can see, and record any hazard that deters them.

    This also sets each person's swerve round flames, and the smoke that they know to lie on the way
    to their exit.
    """
    for n, i in enumerate(rows):
        slot, waypoint, own_layer = slots[n], routes.waypoint[i], bodies.layer[i]
        blocks, goal, layer = fields.blocks[slot], fields.goal[slot], own_layer
        own_x, own_y = x, y = bodies.position[i, 0], bodies.position[i, 1]
        here = cell_at(grid, walls, opaque, layer, x, y)
        flux_here = readings[Reading.FLAME_FLUX.value, here]
        exposures.flame_swerve[i] = choose_swerve(
            grid, readings, walls, blocks, layer, x, y, routes.aim[i, 0] - x, routes.aim[i, 1] - y,
            exposures.flame_swerve[i],
            p.flux_limit * (p.dash_flux_factor if exposures.braves_smoke[i] else 1.0),
        )  # fmt: skip
        # Nobody turns back from smoke into smoke that is as bad.
        smoke_limit = max(
            p.worse_factor * readings[Reading.EXTINCTION.value, here], exposures.smoke_tolerance[i]
        )
        temperature_rise_here = readings[Reading.TEMPERATURE.value, here] - AMBIENT
        deterred_by = (Hazard.FLAMES if exposures.braves_smoke[i] else Hazard.SMOKE).value
        hazard, gate, in_view, hot = Hazard.NONE.value, NONE, True, False
        since_flames = math.inf
        walked = since_gate = depth = excess = max_extinction = 0.0
        while (
            waypoint != LOST
            and walked < MAX_SCAN_DISTANCE
            and (in_view or (hazard and gate == NONE))
        ):
            if waypoint == AT_GOAL:
                _, dx, dy = straight_to_goal(walls, goals, blocks, goal, layer, x, y)
            else:
                dx, dy = graph.position[waypoint, 0] - x, graph.position[waypoint, 1] - y
            steps = (
                int(length(dx, dy) / SAMPLE_SPACING) + 1
                if waypoint < 0 or graph.layer[waypoint] == layer
                else 0
            )
            step = max(length(dx, dy), 1e-6) / max(steps, 1)
            ex, ey = dx / (step * max(steps, 1)), dy / (step * max(steps, 1))
            for _ in range(steps):
                crossed = _gate_crossed(walls, is_opening, layer, x, y, ex, ey, step)
                x, y, walked = x + ex * step, y + ey * step, walked + step
                since_gate, since_flames = since_gate + step, since_flames + step
                if crossed != NONE and (in_view or gate == NONE):
                    gate, since_gate = crossed, 0.0
                if not in_view:
                    continue
                in_view = (
                    walked < p.look_ahead_distance
                    and depth < LIT_OPTICAL_DEPTH
                    and not (crossed != NONE and opaque[FIRST_GATE + crossed])
                )
                if (
                    in_view
                    and waypoint != routes.waypoint[i]
                    and walked > SMELL_RANGE
                    and layer == own_layer
                ):
                    in_view = is_clear(
                        walls, opaque, layer, own_x, own_y, x - own_x, y - own_y, 0.0
                    )
                if not in_view:
                    continue
                cell = cell_near(grid, layer, x, y)
                extinction = readings[Reading.EXTINCTION.value, cell]
                depth, max_extinction = depth + extinction * step, max(max_extinction, extinction)
                excess += extinction * step if extinction > smoke_limit else 0.0
                temperature_rise = readings[Reading.TEMPERATURE.value, cell] - AMBIENT
                hazard = _classify_heat(
                    temperature_rise,
                    p.temperature_limit - AMBIENT,
                    p.dash_temperature_limit - AMBIENT,
                    temperature_rise_here,
                    p,
                )
                flux = readings[Reading.FLAME_FLUX.value, cell]
                if flux > p.flux_limit:
                    since_flames = 0.0 if flux > 2 * p.flux_limit else since_flames
                    # Nobody can step round flames that stand at a doorway or at their goal.
                    room = routes.remaining[i] - walked
                    room = min(room, since_gate) if gate != NONE else room
                    if waypoint >= 0 and _is_at_bottleneck(graph, walls, is_opening, waypoint):
                        room = min(room, distance_to(graph, waypoint, x, y))
                    flux = min_flux_beside(grid, readings, walls, blocks, layer, x, y, ex, ey, room)
                    dash_limit = p.dash_flux_factor * p.flux_limit
                    # Heat where they stand is no reason to wait at a burning doorway.
                    borne = min(flux_here, p.flux_limit) if room < PINCH_LENGTH else flux_here
                    hazard = max(hazard, _classify_heat(flux, p.flux_limit, dash_limit, borne, p))
                # A queue can neither step aside nor dash, and one forms at every door.
                if (
                    minds.queued_time[i] > MIN_QUEUED_TIME
                    and since_flames + since_gate < GATE_RANGE
                    and gate != NONE
                ):
                    hazard = Hazard.FLAMES.value
                hot = hazard > Hazard.NONE
                if excess > UNLIT_OPTICAL_DEPTH:  # They cannot see the far side of the smoke.
                    hazard = max(hazard, Hazard.SMOKE.value)
                hazard = hazard if hazard >= deterred_by else Hazard.NONE.value
                if hazard:
                    in_view, gate = False, gate if since_gate < GATE_RANGE else NONE
            if waypoint == AT_GOAL:
                break
            layer = graph.layer[waypoint]
            x = graph.position[waypoint, 0]
            y = graph.position[waypoint, 1]
            waypoint = fields.next_waypoint[slot, waypoint]
        to_exit = goal < exposures.smoke_on_route.shape[1]
        if to_exit:
            exposures.smoke_on_route[i, goal] = max_extinction
        if hazard and gate != NONE and exposures.gate_hazard[i, gate] < hazard:
            exposures.gate_hazard[i, gate] = hazard
        elif hazard and gate == NONE and to_exit and exposures.exit_hazard[i, goal] < hazard:
            exposures.exit_hazard[i, goal] = hazard
        elif not (hazard and not to_exit):  # A searcher gets the news, and gives up their goal.
            continue
        exposures.turned_back_at[i] = time
        give_news(senses, i, (News.FLAMES_AHEAD if hot else News.SMOKE_AHEAD).value, gate)
