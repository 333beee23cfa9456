"""The parameters of stress and decisions."""

from typing import NamedTuple


class StressParameters(NamedTuple):
    """How fear, doubt and delay become stress, and how that becomes the urge to hurry and push."""

    uncertainty_weight: float = 0.3  # share by which knowing no way out raises stress
    urgency_weight: float = 0.6  # share by which a full wait in a queue raises stress
    max_queued_time: float = 30.0  # s held up, at which urgency is full
    hurry_threshold: float = 0.2  # stress below this does not hurry anyone
    max_hurry: float = 0.5  # the urge just below a person's threshold for competing
    # the urge just above the threshold, where MASSEgress's high stress begins
    high_urge: float = 0.7
    competing_stress_range: float = 0.3  # stress above the threshold over which urge rises to 1
    calming_share: float = 0.8  # share of the threshold, below which a competitor queues again
    medium_urge: float = 0.3  # where MASSEgress's low stress ends, and people begin to herd
    queuing_speed_share: float = 0.4  # share of walking speed below which someone is held up
    progress_time: float = 6.0  # s over which progress is judged


class DecisionParameters(NamedTuple):
    """How people weigh exits, queues, other people and places to explore."""

    familiar_exit_factor: float = 0.7  # a familiar exit feels this share as far as a strange one
    social_proof: float = 0.12  # share by which an exit feels nearer if all in sight head for it
    distance_error: float = 0.04  # share by which someone may misjudge a distance
    current_exit_factor: float = 0.8  # another exit must be nearer than this share to be turned to
    retry_time: float = 30.0  # s before someone with no way out tries the other doors again
    stall_time: float = 60.0  # s without progress or a reason, after which a goal is given up
    max_turning_density: float = 3.5  # persons/m² from which nobody can turn round and leave
    unsure_time: float = 15.0  # s spent lost, before independent people look to others
    follow_time: float = 3.0  # s for which someone is followed after being lost from sight
    leader_range: float = 6.0  # m within which someone who knows the way is heard to say so
    leader_influence: float = 0.6  # the influence from which someone who knows the way says so
    max_unseen_area: float = 20.0  # m² of unseen floor, beyond which more attracts no explorer
    unseen_area_weight: float = 8.0  # m further that an explorer walks to see `max_unseen_area`
    max_frontier_cost: float = 8.0  # m: the most that a place costs for being far from unseen floor
    reversal_cost: float = 4.0  # m added for a place that lies straight back
    non_navigation_cost: float = 6.0  # m added for a place that is not a navigation point
    backtrack_cost: float = 5.0  # m added for a place that must be returned to from memory
    descent_weight: float = 10.0  # m that each metre of height nearer the street is worth
    cost_noise: float = 4.0  # m by which explorers differ in how they weigh a place


class RouteChoiceParameters(NamedTuple):
    """How people weigh a longer walk against a queue."""

    sight_range: float = 50.0  # m within which people can tell whether an opening has a queue
    reconsider_rate: float = 0.3  # 1/s at which someone who faces a queue looks for another way
    # Another way must save a time and a share of the wait. The impatient need the least of each.
    min_saving: float = 1.0  # s
    max_saving: float = 5.0  # s
    min_saving_share: float = 0.05
    max_saving_share: float = 0.3
    habit_factor: float = 2.0  # times that saving for habitual, following or competing people
    unfamiliar_exit_wait: float = (
        10.0  # s held up, before leaving a familiar exit for a strange one
    )
    unseen_wait_share: float = 0.4  # share of their own wait that people expect at an unseen way
    max_changes: int = 2  # times that anyone changes way by choice, while the building is unchanged
    packed_reach: float = 2.5  # m: the furthest opening that someone in a packed crowd turns to
    flow_memory: float = 20.0  # s over which people judge how fast a queue moves
    first_impression: float = 5.0  # s of watching that an opening's width counts for
    sign_wait: float = 40.0  # s of wait from which someone with no other exit follows a sign
