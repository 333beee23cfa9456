"""The model's constants. docs/model.md gives the equations that use them.

A value with no source named is an assumption.
"""

from dataclasses import dataclass, field
from math import radians
from typing import NamedTuple


class HearingParameters(NamedTuple):
    alarm: float = 100.0  # dB(A) at 1 m: a typical sounder (E2S)
    scream: float = 100.0  # dB(A) at 1 m: reports span 80 to 125
    bang: float = 120.0  # dB(A) at 1 m
    wall_loss: float = 44.0  # dB through both faces: the rating of a 150 mm block wall
    door_loss: float = 20.0  # dB through a shut door (BS 5839-1 guidance)
    corner_loss: float = 10.0  # dB for sound that has to go round
    frightens_from: float = 72.0  # dB(A): a quieter scream or bang alerts and no more
    terrifies_at: float = 102.0  # dB(A): fright rises in a straight line to 1 here
    greatest_fright: float = 0.9
    alarm_threat: float = 0.02  # an alarm alone worries people little
    glance: float = 1.5  # s spent looking towards a sudden sound


class VisionParameters(NamedTuple):
    half_angle: float = radians(85)  # of the view cone
    range: float = 30.0  # m for exits and doors
    people_range: float = 12.0  # m within which one reads other people
    near_range: float = 3.0  # m within which one is aware of people on all sides
    touch: float = 0.8  # m: a door this close is tried, wherever one looks
    fleeing_speed: float = 0.5  # m/s at which someone is seen to be leaving
    head_turn: float = 5.0  # rad/s


class ContagionParameters(NamedTuple):
    channel: float = 0.5  # 1/s: ASCRIBE's alpha between two people side by side
    reach: float = 5.0  # m: tau_d, where the channel has fallen to half
    steepness: float = 0.8  # 1/m: sigma
    social_weight: float = 0.7  # nu: others' fear against one's own belief
    own_rate: float = 0.04  # 1/s at which fear follows belief, with or without company
    forgetting: float = 30.0  # s: the time constant of belief in a danger
    scream_above: float = 0.6
    scream_rate: float = 0.2  # 1/s at full fear
    scream_range: float = 30.0  # dB by which a scream of no fear would be softer than one of terror
    calm_below: float = 0.2  # who has screamed does not again until this calm


class DecisionParameters(NamedTuple):
    urge_from: float = 0.2  # fear below this does not hurry anyone
    urge_full: float = 0.9
    loyalty: float = 0.8  # another exit must be nearer than this share to be worth turning to
    patience: float = 30.0  # s before someone with no way out tries the other doors again
    wander: float = 40.0  # m that a searcher with no corner left to try strikes out for


class SteeringParameters(NamedTuple):
    horizon: float = 3.0  # m looked ahead when picking a way through others
    lane_reach: float = 2.0  # m ahead, at which someone counts half in the choice of a lane
    lane_breadth: float = 2.0  # m to the side, beyond which they do not count
    keeping_right: float = 1.0  # m: someone this far to the right is still passed on their left
    shunning: float = 0.4  # rad of bearing away from one person who comes straight on
    following: float = 0.1  # rad of bearing towards one who goes the same way
    widest_bearing: float = 0.9  # rad
    crowding: float = 0.0  # share by which the headway grows for each person close ahead
    zipper: float = 0.0  # m by which one follows closer when only the shoulders are in line
    clip: float = 1.0
    slipping: float = 0.0
    caution: float = 0.0
    meeting: float = 0.3
    sidestep: float = 1.0
    stubbornness: float = 0.0  # s more at full urge
    turn_time: float = 0.12  # s: the lag of the heading
    anticipation: float = 0.2  # s ahead that the person in front is foreseen
    brushing: float = 0.82  # share of two half-breadths at which shoulders can still slip past
    standoff: float = 0.08  # m left to the person ahead when both stand, calm
    urgent_headway: float = 0.45  # s at full urge
    wall_comfort: float = 0.12  # m liked between shoulder and wall, with nobody about
    hemmed_in: float = 3.0  # persons/m² at which that has been given up
    squeeze_speed: float = 0.3  # m/s when edging past someone, or giving way
    sidling_speed: float = 1.0  # m/s when fully sideways on
    give_way_after: float = 1.5  # s that someone must be held before others make room
    push: float = 250.0  # N at full urge: about a third of body weight
    stops_pushing_after: float = 12.0  # s held at an open way; the push fades over the second half
    push_fades_at: float = 0.6  # m/s: nobody leans on a crowd that is moving this fast


class MotorParameters(NamedTuple):
    response: float = 0.2  # s in which the legs close a gap in velocity
    acceleration: float = 2.5  # m/s²
    braking: float = 7.0  # m/s²: legs resist more than they drive
    speed_limit: float = 5.0  # m/s
    turn_response: float = 0.15  # s
    turn_rate: float = 5.0  # rad/s
    turn_acceleration: float = 30.0  # rad/s²
    gyration: float = 0.05  # m²: moment of inertia per kg (FDS+Evac: 4 kg m² at 80 kg)
    friction: float = 0.15  # between bodies
    wall_friction: float = 0.0
    pinning: float = 0.3
    load_smoothing: float = 0.5  # s: force chains ring, so one tick's load means little
    easing: float = 0.8  # m/s at which someone is moved out of a closing door


@dataclass(frozen=True)
class Parameters:
    hearing: HearingParameters = field(default_factory=HearingParameters)
    vision: VisionParameters = field(default_factory=VisionParameters)
    contagion: ContagionParameters = field(default_factory=ContagionParameters)
    decision: DecisionParameters = field(default_factory=DecisionParameters)
    steering: SteeringParameters = field(default_factory=SteeringParameters)
    motor: MotorParameters = field(default_factory=MotorParameters)
