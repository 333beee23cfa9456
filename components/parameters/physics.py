"""The parameters of the legs that drive a body."""

from typing import NamedTuple


class MotorParameters(NamedTuple):
    """The limits of the forces that move and turn a body, and the constants of contact."""

    response_time: float = 0.2  # s in which the legs close a gap in velocity
    acceleration: float = 3.6  # m/s²
    braking: float = 7.0  # m/s²: legs resist more than they drive
    speed_limit: float = 5.0  # m/s
    turn_response_time: float = 0.15  # s in which a body closes a gap in its angle
    turn_rate: float = 5.0  # rad/s
    turn_acceleration: float = 30.0  # rad/s²
    inertia_per_kg: float = 0.05  # m²: moment of inertia per kg (FDS+Evac: 4 kg m² at 80 kg)
    friction: float = 0.15  # the coefficient of friction between two bodies
    load_drag: float = 0.3  # N of drag on a person's stride for each N of load
    jolt_time: float = 0.3  # s: about one step, within which shoves add up
    portal_stiffness: float = 2e4  # N/m between bodies on either side of a stair's portal
    load_smoothing: float = 0.5  # s over which load is averaged, since contact forces oscillate
    easing_speed: float = 0.8  # m/s at which a person is slid out of a closing door


# The papers' steering models assume no limit on force, so this motor does whatever they ask.
UNLIMITED_MOTOR = MotorParameters(
    response_time=0.08, acceleration=60.0, braking=60.0, load_drag=0.0
)
