"""Pushing: how hard urgent people lean on those ahead, and when being pressed stops them."""

import math

import numpy as np

from components.arrays import Bools
from components.parameters.movement import SteeringParameters
from components.people.body import Bodies, Gaits
from components.people.mind import Activity, Minds
from components.people.person import Persons
from components.resources.layout import Walls
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform
from systems.spatial.geometry import clamp
from systems.spatial.walls import cast_ray, nearest_wall

STRENGTH_BY_HARM = (1.0, 0.4, 0.0, 0.0)  # the share of their push that is left, by `Harm`


@kernel
def rhythm(key: np.uint64, time: float, p: SteeringParameters) -> float:
    """Return a wave between -1 and 1, with a period and a phase that are one person's own."""
    own = uniform(key, Purpose.SURGE, 0)
    return math.sin(time * (p.surge_frequency + p.surge_frequency_range * own) + 100 * own)


@kernel
def push_force(
    persons: Persons,
    minds: Minds,
    harm: int,
    i: int,
    progress: float,
    blocked: float,
    time: float,
    p: SteeringParameters,
) -> float:
    """Return the force in newtons with which someone who is held back pushes forward.

    People push in surges, because a steady push would hold an arch for ever.
    """
    surge = 1 + p.surge_share * rhythm(persons.key[i], time, p)
    fading = clamp(1 - progress / p.push_fades_at, 0.0, 1.0)
    push = p.push_force * minds.urge[i] ** p.push_exponent * surge * fading * STRENGTH_BY_HARM[harm]
    if minds.activity[i] != Activity.TRAPPED:  # People in a wedge at an open way stop feeding it.
        push *= clamp(2 - 2 * blocked / p.stops_pushing_after, 0.0, 1.0)
    return float(push)


@kernel
def effort_under_load(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    gaits: Gaits,
    minds: Minds,
    harm: int,
    i: int,
    p: SteeringParameters,
) -> float:
    """Return the share of their speed and push that someone keeps up under the load on them.

    Even a gentle lean adds up through a large crowd, but people who are pressed brace instead.
    """
    bearable = p.bearable_load + p.urgent_extra_load * minds.urge[i] ** 2 * STRENGTH_BY_HARM[harm]
    effort = clamp(2 - bodies.load[i] / bearable, 0.0, 1.0)
    if effort < 1 and _is_pinned_between_walls(walls, solid, bodies, gaits, minds, i, p):
        return 1.0
    return effort


@kernel
def _is_pinned_between_walls(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    gaits: Gaits,
    minds: Minds,
    i: int,
    p: SteeringParameters,
) -> bool:
    """Return whether someone is stuck in a narrow way, such as two abreast in a row of seats.

    No crowd is causing their load, so they must keep working to get free.
    """
    if gaits.blocked_time[i] < 2 * p.give_way_after or minds.activity[i] == Activity.TRAPPED:
        return False
    layer, x, y = bodies.layer[i], bodies.position[i, 0], bodies.position[i, 1]
    gap, away_x, away_y = nearest_wall(walls, solid, layer, x, y)
    across = cast_ray(walls, solid, layer, x, y, away_x, away_y, p.pinning_width)
    return bool(gap + across < p.pinning_width)
