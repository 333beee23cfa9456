"""The spacing that a walker wants, which shrinks when they hurry and as their turn nears.

Their headway is the time gap that they keep to the person ahead, and their standoff is the gap that
they keep when standing.
"""

import math

from components.arrays import Floats, Ints
from components.clock import MIND_TICKS
from components.parameters.movement import SteeringParameters
from components.people.body import Bodies, Gaits
from components.people.route import Routes
from components.people.route_choice import RouteChoices
from systems.core.kernels import kernel
from systems.spatial.geometry import clamp


@kernel
def update_spacing(
    bodies: Bodies,
    gaits: Gaits,
    routes: Routes,
    choices: RouteChoices,
    occupancy: Floats,
    urge: Floats,
    rows: Ints,
    tick: int,
    p: SteeringParameters,
    due: Ints,
) -> int:
    """Set how far walkers have closed up for the nearest opening on their routes.

    People bear closer company at a door than all along a corridor. So a queue is densest at its
    head, and a short bottleneck passes more than a corridor of its width, as in the laboratory.
    At a turnstile the calm wait for their turn, since edging forward would only pack the queue.

    This is done for those who look ahead on this tick, who are listed in `due` and counted.
    Neighbouring rows look on different ticks, or two people who met would dodge in step.
    """
    count = 0
    for i in rows:
        if i % MIND_TICKS != tick % MIND_TICKS:
            continue
        due[count], count = i, count + 1
        if occupancy[i] > 0:
            gaits.least_density[i] = min(gaits.least_density[i], occupancy[i])
        pace = min(gaits.free_speed[i] / p.brisk_speed, 1.0)
        if bodies.layer[i] != bodies.floor[i]:  # A half landing is too short to stride out on.
            pace = min(pace, gaits.down_speed[i] / p.brisk_speed)
        gaits.stride_room[i] = pace * math.sqrt(pace)
        ahead = routes.remaining[i] - choices.opening_at[i]
        reach = p.closing_up_distance + choices.opening_width[i]
        reach = reach if ahead > 0 else p.relaxing_distance
        nearness = clamp((reach - abs(ahead)) / (reach - p.closed_up_distance), 0.0, 1.0)
        is_catching_up = routes.borrowed_rank[i] < math.inf  # A companion has gone on ahead.
        eagerness = 1.0 if is_catching_up else max(gaits.eagerness[i], _haste(urge, i, p))
        gaits.closing_up[i] = nearness * eagerness
        is_calm = _haste(urge, i, p) < 1 / 2
        gaits.waits_turn[i] = (
            is_calm and choices.opening_has_rate[i] and ahead > p.closed_up_distance
        )
        is_at_turnstile = choices.opening_has_rate[i] and abs(ahead) < p.closing_up_distance
        gaits.turnstile_distance[i] = ahead if is_at_turnstile else math.inf
        gaits.spare_width[i] = 1 - nearness * max(1 - choices.opening_width[i] / p.ample_width, 0.0)
    return count


@kernel
def _haste(urge: Floats, i: int, p: SteeringParameters) -> float:
    """Return from 0 to 1 how far someone gives up their spacing, because they are in a hurry."""
    return float(min(urge[i] / p.closed_up_urge, 1.0))


@kernel
def _looseness(density: float, p: SteeringParameters) -> float:
    """Return the gaps between people at a density, from 0 when packed to 1 in a loose crowd."""
    packed, loose = 1 / math.sqrt(p.packed_density), 1 / math.sqrt(p.loose_density)
    return clamp((1 / math.sqrt(density) - packed) / (loose - packed), 0.0, 1.0)


@kernel
def preferred_spacing(
    gaits: Gaits, urge: Floats, i: int, p: SteeringParameters
) -> tuple[float, float, float]:
    """Return a walker's headway in s, and their standoff and personal space in m.

    Personal space is the standoff, and the further gap of someone whose turn is not near. A crowd
    that starts packed claims less of it, or it would stand still until its front had gone.
    """
    haste = _haste(urge, i, p)
    headway = gaits.headway[i] + haste * min(p.urgent_headway - gaits.headway[i], 0.0)
    share = (1 - haste) * _looseness(gaits.least_density[i], p)
    waiting_gap = p.waiting_gap * (1 - gaits.closing_up[i])
    return headway, share * gaits.standoff[i], share * (gaits.standoff[i] + waiting_gap)
