"""The parameters of crush injury, and of the fractional effective dose (FED) of smoke and heat."""

from typing import NamedTuple


class InjuryParameters(NamedTuple):
    """How crushing forces injure people, and what makes them fall and lets them get up."""

    tolerable_load: float = 623.0  # N that men can bear against a bar (Evans and Hayden 1971)
    # A power law through Hopkins's (1993) two fatal loads: 1,112 N for 5 min, 6,227 N for 15 s.
    fatal_load: float = 1112.0  # N
    fatal_time: float = 300.0  # s
    exponent: float = 1.74
    winded_dose: float = 0.04  # share of the fatal crush dose that winds a person
    minor_injury_dose: float = 0.25  # share of the fatal crush dose that causes minor injury
    severe_injury_dose: float = 0.6  # share of the fatal crush dose that causes severe injury
    recovery_time: float = 90.0  # s: the time constant of the dose's decay under a tolerable load
    knock_down_jolt: float = 1.7  # m/s of jolt that no step can recover from
    stair_jolt_share: float = 0.7  # share of `knock_down_jolt` that fells a person on a stair
    trip_chance: float = 0.3  # for each metre walked over a fallen person, at full urge
    # N of load at which a person can no longer choose where to step
    loss_of_footing_load: float = 400.0
    fallen_radius: float = 0.5  # m from a fallen person's centre within which others are over them
    trampling_share: float = 0.7  # share of their weight that a careless person puts on the fallen
    min_rise_time: float = 3.0  # s that getting up takes; it may take up to twice as long
    # m round a fallen person that must be clear of upright people's centres
    room_to_rise: float = 0.3


class DoseParameters(NamedTuple):
    """How smoke and heat slow, incapacitate and kill people."""

    limit_sigma: float = 1.0  # of the logarithm of the FED that incapacitates (ISO 13571)
    fatal_dose: float = 2.0  # the FED that kills, as a multiple of the FED that incapacitates
    # m: the share of speed lost for each 1/m of extinction (Frantzich and Nilsson 2003)
    smoke_slowing: float = 0.057 / 0.706
    min_speed_share: float = 0.1  # share of their speed that people keep in the thickest smoke
    tolerable_temperature: float = 40.0  # °C below which air gives no heat dose
    tolerable_flux: float = 2.5  # kW/m² below which radiation gives no heat dose (Purser)
