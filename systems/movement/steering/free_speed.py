"""How fast each person could go, with nobody in their way."""

import math

from components.arrays import NONE, Floats, Ints
from components.parameters.health import DoseParameters
from components.parameters.movement import FootingParameters
from components.people.body import Bodies, Gaits
from components.people.injury import Harm, Injuries
from components.people.mind import Activity, Minds
from components.people.route import Routes
from components.resources.layout import Flights
from systems.core.kernels import kernel
from systems.spatial.geometry import left_normal, length


@kernel
def set_free_speeds(
    flights: Flights,
    bodies: Bodies,
    gaits: Gaits,
    minds: Minds,
    routes: Routes,
    injuries: Injuries,
    speed_limit: Floats,
    flight_intention: Floats,
    rows: Ints,
    p: FootingParameters,
) -> None:
    """Set each person's unhindered speed from their hurry, the slope, injury and companions."""
    for i in rows:
        urge, f, harm = minds.urge[i], bodies.flight[i], injuries.harm[i]
        speed, belt = gaits.walk_speed[i] + urge * (gaits.run_speed[i] - gaits.walk_speed[i]), 0.0
        if minds.activity[i] == Activity.SEARCHING:
            speed *= p.unsure
        elif minds.activity[i] == Activity.FLEEING:
            speed = gaits.run_speed[i] * max(flight_intention[i], 0.01)
        if f != NONE:
            left_x, left_y = left_normal(flights.segment, f)
            onward = routes.direction[i, 0] * left_y - routes.direction[i, 1] * left_x
            gradient = math.copysign(1.0, onward) * flights.gradient[f]
            if flights.steps[f]:
                speed = (gaits.up_speed[i] if gradient > 0 else gaits.down_speed[i]) * (
                    1 + p.stair_hurry * urge
                )
            elif math.isnan(gaits.ramp_speed[i]):
                speed *= max(1 - p.uphill_slowing * max(gradient, 0.0), p.min_uphill_share)
            else:
                speed *= gaits.ramp_speed[i] / gaits.walk_speed[i]
            if flights.belt[f] > 0:  # On an escalator, calm people stand and urgent ones walk.
                speed *= urge
            speed, belt = speed / length(1.0, gradient), flights.belt[f] / length(1.0, gradient)
        if harm != Harm.NONE:
            speed *= p.winded_share if harm == Harm.WINDED else p.injured_share
        speed += injuries.standing_on_fallen[i] * min(p.stepping_over_speed - speed, 0.0)
        if 0 < speed_limit[i] < speed:
            speed = speed_limit[i]
        gaits.free_speed[i], gaits.escalator_speed[i] = speed + belt, belt


@kernel
def limit_free_speed(
    gaits: Gaits,
    routes: Routes,
    pace: float,
    stroll: float,
    extinction: float,
    i: int,
    p: DoseParameters,
) -> None:
    """Slow a person to the `pace` of someone whom they move, in smoke, at a door or to stroll."""
    speed = pace if pace > 0 else gaits.free_speed[i]
    if extinction > 0:
        share = max(1 - p.smoke_slowing * extinction, p.min_speed_share)
        speed = gaits.escalator_speed[i] + share * (speed - gaits.escalator_speed[i])
    gaits.free_speed[i] = min(speed, routes.max_speed[i], stroll)
