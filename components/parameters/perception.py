"""The parameters of hearing, vision and noticing hazards."""

from math import radians
from typing import NamedTuple


class HearingParameters(NamedTuple):
    """The loudness of sounds, what weakens them, and what they do to those who hear them."""

    alarm_level: float = 100.0  # dB(A) at 1 m: a typical sounder (E2S)
    scream_level: float = 100.0  # dB(A) at 1 m: reports span 80 to 125
    bang_level: float = 120.0  # dB(A) at 1 m
    wall_loss: float = 44.0  # dB through both faces: the rating of a 150 mm block wall
    door_loss: float = 20.0  # dB through a shut door (BS 5839-1 guidance)
    corner_loss: float = 10.0  # dB lost by sound that has to go round corners
    fright_threshold: float = 72.0  # dB(A): a quieter scream or bang alerts but does not frighten
    terror_level: float = 102.0  # dB(A) at which fright, rising in a straight line, would reach 1
    max_fright: float = 0.9  # the most fear that one sound can cause
    # the belief in danger from an alarm alone, which worries people little
    alarm_danger: float = 0.02
    glance_time: float = 1.5  # s spent looking towards a sudden sound
    # m within which people see that a sound is harmless: "a few metres" at Dam Square (Bosse and
    # others)
    harmless_range: float = 4.0
    rumour_range: float = 3.0  # m from a rumour's place, within which it is first heard
    warning_danger: float = 0.35  # the belief in danger that a loudspeaker's warning gives
    certainty_time: float = 20.0  # s for which those who first hear a message are sure of it
    # s for which someone who saw or was told that it is safe stays sure of it
    reassurance_time: float = 60.0
    calm_belief_drop: float = 0.97  # share of a belief in danger that a call for calm removes
    calm_fear_drop: float = 0.5  # share of fear that a call for calm or an all clear removes


class VisionParameters(NamedTuple):
    """The size of the view cone, and how far each kind of thing can be seen."""

    half_angle: float = radians(85)  # rad from the gaze to the edge of the view cone
    range: float = 30.0  # m within which exits and doors are seen
    people_range: float = 12.0  # m within which people see what others are doing
    near_range: float = 3.0  # m within which people are aware of others on all sides
    touch_range: float = 0.8  # m within which a door is tried, wherever the person looks
    fleeing_speed: float = 0.5  # m/s at which someone is seen to be leaving
    ray_spread: float = radians(30)  # rad from the middle ray to the left and right rays
    ray_growth: float = 0.05  # share of `range` that unblocked rays grow by: MASSEgress's epsilon
    min_ray_share: float = 1 / 32  # the shortest ray, as a share of `range`
    sweep_range: float = 7.0  # m within which a sweeper counts floor in sight as checked
    head_turn_rate: float = 5.0  # rad/s


class BodilyFearParameters(NamedTuple):
    """How much people are frightened by being squeezed, by falling, and by injury."""

    min_load: float = 623.0  # N that people can bear, and so the least that frightens them
    terror_load: float = 1112.0  # N at which the fear is greatest: the least load known to kill
    max_fear: float = 0.9  # from a squeeze of `terror_load`, or from a severe injury
    fall_fear: float = 0.4  # from falling, unhurt
    winded_fear: float = 0.6  # from being winded
    minor_injury_fear: float = 0.7  # from a minor injury
    witness_share: float = 0.6  # share of a casualty's fear that the sight of them causes
    fresh_time: float = 8.0  # s for which a fall or an injury goes on frightening people
    fear_rate: float = 3.0  # 1/s at which fear rises


class HazardParameters(NamedTuple):
    """How people notice fire and smoke, and how much of each turns them back."""

    min_visible_flame: float = 5.0  # kW: the smallest flame that is noticed
    min_visible_smoke: float = 0.1  # the least optical depth of smoke overhead that is noticed
    min_danger: float = 0.2  # the belief in danger from the least sign of fire
    # kW/m² (a fire's power over its distance squared) at full terror
    terror_intensity: float = 40.0
    terror_extinction: float = 1.5  # 1/m of smoke round the head at full terror
    overhead_smoke_threat: float = 0.3  # share of full terror from smoke that hides the ceiling
    staff_fear_share: float = 0.3  # share of `fear_rate` at which staff take fright
    fear_rate: float = 0.5  # 1/s at which fear rises to the belief in danger
    threat_delay: float = 10.0  # s that someone still delays when the threat is half of full terror
    # 1/m of smoke, or 3 m of sight, at which half of people turn back (after Bryan, and Wood)
    median_smoke_tolerance: float = 1.0
    smoke_tolerance_sigma: float = 0.6  # the standard deviation of log smoke tolerance
    look_ahead_distance: float = 20.0  # m of their route that people scan for hazards
    # how many times worse than where they stand a hazard must be to deter people
    worse_factor: float = 1.5
    flux_limit: float = 2.5  # kW/m² from flames that people keep out of
    temperature_limit: float = 120.0  # °C of air that people keep out of
    dash_flux_factor: float = 4.0  # times `flux_limit` that people dash through as a last resort
    dash_temperature_limit: float = 200.0  # °C of air that people dash through as a last resort
    search_time: float = 20.0  # s that people in good air seek another way before braving smoke
    warning_time: float = 15.0  # s after turning back for which someone warns others
    smoke_penalty: float = (
        1.0  # share by which a way feels longer for each 1/m of smoke known on it
    )
    max_helping_extinction: float = 2.0  # 1/m of smoke from which nobody stops for a stranger
