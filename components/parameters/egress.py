"""The parameters of escaping through windows."""

from typing import NamedTuple


class WindowParameters(NamedTuple):
    """When people resort to a window, and how they use it."""

    smoke_threshold: float = 0.5  # 1/m of smoke above which a trapped person considers a window
    trapped_time: float = 10.0  # s spent queueing or lost, after which a person feels trapped
    choice_rate: float = 0.1  # 1/s at which a trapped person decides to use a window
    lane_width: float = 0.9  # m of a window's width that each climber needs
    reach: float = 0.55  # m from a window within which a person can break or climb it
    max_queue: float = 8.0  # people for each m of a window, beyond which no more go to it
    hearing_range: float = 12.0  # m within which people hear a window break, and so learn of it
    max_distance: float = 12.0  # m that a person with another way out will walk to a window
    # m above the ground, beyond which people wait for rescue: Approved Document B's limit for a
    # storey with escape windows
    max_drop: float = 4.5
    unbearable_dose: float = 0.5  # share of the FED that incapacitates, from which people drop
    drop_rate: float = 0.1  # 1/s at which someone drops, once the heat or smoke is unbearable
    severe_drop: float = 9.0  # m from which every drop injures severely
    # m from which half and nine tenths die: the usual figures in trauma care, 48 and 84 ft
    median_fatal_drop: float = 14.6
    mostly_fatal_drop: float = 25.6
