"""The parameters of steering, and of the papers' other steering models."""

from math import radians
from typing import NamedTuple


class SteeringParameters(NamedTuple):
    """The default steering model's parameters.

    Those of the headway rule (which sets speed by the gap ahead) and of giving way are fitted
    together: see docs/validation.md.
    """

    # Choosing a direction through other people.
    horizon: float = 3.0  # m that a walker looks ahead
    horizon_past_aim: float = 0.5  # m that they look beyond the point that they walk towards
    swerve_cost: float = 0.08  # m of progress that each radian off the route must gain
    fallen_radius: float = 0.45  # m: the half-breadth that is allowed for someone who has fallen
    passing_share: float = 0.92  # of two half-breadths, which people keep between their centres
    behind_margin: float = 0.1  # m behind a walker's centre, within which things still count
    turn_time: float = 0.12  # s: the lag of the heading
    crowded_swerve_cost: float = 0.33  # m more for each radian, for each person/m² round them

    # Spreading across the way.
    spreading_turn: float = 0.7  # rad away from one person who is right beside a walker
    spreading_range: float = 1.6  # m, at which someone no longer counts
    max_spreading_turn: float = 0.6  # rad
    corner_lane_share: float = 0.97  # of their distance from a corner, which people in a crowd keep
    inner_share: float = 0.67  # of their neighbours on the corner's side, at which they keep it all

    # Forming lanes in counterflow.
    lane_range: float = 2.0  # m ahead, at which someone counts half in the choice of a lane
    lane_breadth: float = 2.0  # m to the side, beyond which they do not count
    lane_edge: float = 0.3  # m to the side, from which someone counts as wholly on that side
    keep_right_bias: float = 1.0  # m: someone this far to the right is still passed on their left
    oncoming_turn: float = 0.4  # rad away from one person who comes straight on
    max_lane_turn: float = 0.9  # rad
    full_counterflow: float = 0.33  # weighted number oncoming, at which a stream has drawn fully in

    # The headway rule, which sets a walker's speed by the gap ahead.
    crowd_range: float = 1.6  # m within which people count as close ahead
    crowd_slowing: float = 0.33  # Free speed is divided by 1, plus this for each one close ahead,
    crowd_slowing_squared: float = 0.11  # and plus this times their number squared.
    brisk_speed: float = 1.6  # m/s: slower walkers need less room from the crowd and from walls
    max_path_offset: float = 0.6  # m to the side, beyond which nobody is in a walker's path
    anticipation: float = 0.26  # s ahead that the motion of the person in front is predicted
    brushing_share: float = 0.9  # of two half-breadths, at which shoulders can still slip past
    urgent_headway: float = 0.39  # s
    closed_up_urge: float = 0.5  # the urge at which the headway has shrunk to `urgent_headway`

    # Personal space, and closing up at an opening.
    closing_time: float = 0.5  # s: nobody closes a gap to a neighbour in less time than this
    waiting_gap: float = 0.2  # m kept beyond the standoff, by those whose turn is not near
    loose_density: float = 1.5  # persons/m²: whoever has known only denser claims less space
    shut_in_density: float = 1.5  # persons/m² that a crowd with no way out spaces itself for
    packed_density: float = 5.4  # persons/m² that leave no personal space (Weidmann's jam)
    closed_up_distance: float = 1.0  # m from an opening, within which people are fully closed up
    closing_up_distance: float = 2.6  # m before an opening, plus its width, at which they begin to
    relaxing_distance: float = 4.0  # m past an opening, by which they have spread out again
    ample_width: float = 1.05  # m: at a narrower opening, people spread and keep off walls less
    closed_up_crowd_share: float = 0.6  # of those close ahead, who count for someone closed up

    # Walls, and turning the shoulders.
    wall_clearance: float = 0.48  # m liked between shoulder and wall, at a brisk walk
    slow_clearance_share: float = 0.43  # of that clearance, which is liked however slow the walk
    max_clearance_share: float = 0.37  # of a passage's width, which is the most kept from its walls
    wall_approach_speed: float = 0.5  # m/s: a runner brakes so as to reach a wall no faster
    wall_turn_gain: float = 1.2  # how sharply walkers turn from a wall that is too close
    corner_turn_distance: float = 0.33  # m past a corner, by which a turn from it is complete
    min_corner_offset: float = 0.1  # m to the side: a corner nearer the path is left to the route
    narrowing_ahead: float = 0.5  # m of the path ahead in which a narrowing is prepared for
    narrowing_behind: float = 0.15  # m behind the centre, at which a narrowing has been passed
    narrowing_wall_range: float = 0.5  # m from a wall, within which a neighbour narrows the way too
    abreast_range: float = 0.3  # m ahead or behind, within which a neighbour is alongside
    neighbour_breadth_share: float = 0.55  # of their half-breadth, since they will turn too
    shoulder_margin: float = 0.05  # m left beside each shoulder in a narrowing
    sidling_speed: float = 0.97  # m/s when fully sideways on
    sidling_turn: float = 1.3  # rad by which the shoulders turn to edge past someone
    facing_speed: float = 0.6  # m/s, from which people face the way they step and not their goal

    # Being blocked, and giving way.
    blocked_speed: float = 0.12  # m/s: slower progress than this counts as being blocked
    max_blocked_rate: float = 3.0  # s of blocked time that one second can add or take away
    blocking_gap: float = 0.13  # m beyond the standoff, within which someone ahead blocks a walker
    edging_step: float = 0.27  # m gained in one headway, when edging past someone
    edging_after: float = 1.0  # s blocked, after which someone edges past at full speed
    backing_after: float = 4.0  # s blocked head-on, after which the one who gives way backs off
    backing_density: float = 3.0  # persons/m², above which there is no room to back into
    nudging_speed: float = 0.25  # m/s at which those with right of way go on into a contact
    touching_load: float = 10.0  # N, from which someone who edges past turns sideways
    yielding_speed: float = 0.47  # m/s: the most at which people make room
    turn_taking: float = 10.0  # m of rank that someone loses for each m/s of recent progress
    rank_step: float = 0.05  # m by which someone who makes room ranks behind the one who needs it

    # Pushing.
    push_force: float = 420.0  # N at full urge: about 60% of body weight
    push_exponent: float = 4.0  # of urge. It is high, so that people hurry before they shove.
    stalled_speed: float = 0.15  # m/s of recent progress, at which nobody pushes
    bracing_load: float = 960.0  # N at full urge, from which people brace and push less
    stops_pushing_after: float = 12.0  # s blocked at an open way; it fades over the second half


class FootingParameters(NamedTuple):
    """What makes someone's unhindered speed differ from their walking speed on the level."""

    stair_hurry: float = 0.6  # share by which full urge quickens someone on steps
    uphill_slowing: float = 1.2  # share lost for each unit of gradient: Fruin has 25% at 1 in 5
    min_uphill_share: float = 0.3  # of their speed, which is left on the steepest ramp
    unsure: float = 0.8  # of their speed, for people who do not know the way
    winded_share: float = 0.8  # of their speed, for people who are winded
    injured_share: float = 0.6  # of their speed, for people with a minor injury
    stepping_over_speed: float = 0.35  # m/s over someone who has fallen


class SocialForceParameters(NamedTuple):
    """The social force model of Helbing, Farkas and Vicsek (2000)."""

    strength: float = 2000.0  # N: A
    range: float = 0.08  # m: B
    relaxation: float = 0.5  # s: tau


class OptimalStepsParameters(NamedTuple):
    """The optimal steps model, with SIMA's values and the stride of Seitz and Köster (2012)."""

    radius: float = 0.2  # m of a torso
    intimate_distance: float = 0.45  # m
    personal_distance: float = 1.2  # m
    person_potential: float = 5.0  # mu_p
    wall_range: float = 0.8  # m
    wall_potential: float = 6.0  # mu_o
    min_stride: float = 0.4625  # m
    stride_per_speed: float = 0.2345  # s
    max_step_time: float = 1.5  # s. This is an assumption, for the very slow.


class DesireParameters(NamedTuple):
    """The Arching paper's field of desire: people step into the free space nearest their aim."""

    half_angle: float = radians(50)  # of the view within which a step is chosen (the paper's value)
    step: float = 0.25  # m
    free_space_share: float = 1.0  # of two half-breadths, which a free space has round it
