"""The parameters of doors, lifts, fire and smoke."""

from typing import NamedTuple


class DoorParameters(NamedTuple):
    """The parameters of doors and of lifts."""

    reach: float = 0.85  # m from a door, at which someone who walks at it puts out a hand
    opening_time: float = 1.5  # s from then until it is open
    wheelchair_opening_time: float = 4.0  # s, for a wheelchair user on their own
    closer_time: float = 4.0  # s that a self-closing door takes to shut, once nobody holds it
    # s that each person takes to receive a self-closing leaf and to hand it on. It is fitted to the
    # 50 people a minute of New Zealand's C/VM2.
    handover_time: float = 1.15
    shutting_share: float = 0.3  # of the public who shut a door behind them. Staff always do.
    shutting_time: float = 0.5  # s that it takes them

    jamming_load: float = 100.0  # N of load on anyone in a leaf's sweep that holds the door shut
    lift_door_time: float = 3.0  # s that a lift's doors take to open, and again to close
    dwell_time: float = 4.0  # s that a lift waits for one more rider
    max_dwell_time: float = 30.0  # s that an empty lift waits for its first rider
    lift_acceleration: float = 1.0  # m/s²


class FireParameters(NamedTuple):
    """How fires ignite, burn and decay. docs/fire.md describes the model."""

    radiative_fraction: float = 0.3  # share of the heat release rate that is radiated
    heat_release_per_area: float = 500.0  # kW/m² of a fire's base, which gives its diameter
    ceiling_jet_radius: float = 3.0  # m round a fire over which its smoke spreads at once
    heat_per_oxygen: float = 13_100.0  # kJ for each kg of oxygen burnt (Huggett 1980)
    max_oxygen_use: float = 0.5  # the greatest share of its entrained oxygen that a fire can burn
    vitiated_oxygen: float = 16.0  # per cent of oxygen in the smoke layer below which flames weaken
    limiting_oxygen: float = 10.0  # per cent of oxygen at which the smoke layer feeds no flame
    vitiated_co_factor: float = 10.0  # multiplies the CO yield at the limiting oxygen level
    max_co_yield: float = 0.2  # kg/kg: the CO yield after flashover (Babrauskas 1995)
    ignition_flux: float = 15.0  # kW/m² of radiant heat that ignites a combustible
    flashover_temperature: float = 500.0  # °C of the smoke layer that ignites every combustible
    ignition_time: float = 5.0  # s to ignite, above the ignition flux or at flashover
    flare_up_time: float = 20.0  # s that a combustible takes to reach its full heat release rate
    burnout_time: float = 20.0  # s: the time constant of a fire's decay once its fuel is spent
    extinguishing_time: float = 3.0  # s: the time constant of a fire that is being put out
    suppression_delay: float = 20.0  # s for which a new fire grows, even under sprinklers


class SmokeParameters(NamedTuple):
    """How the smoke layer flows and cools, and where people and detectors meet it."""

    head_height: float = 1.8  # m: the height at which a standing person breathes and sees
    fallen_head_height: float = 0.3  # m: the height of the head of a person on the floor
    specific_extinction: float = 8700.0  # m²/kg of soot (Mulholland and Croarkin 2000)
    max_froude: float = 0.7  # the smoke layer's greatest speed, as a share of its wave speed
    drag: float = 0.25  # 1/s at which friction slows the smoke layer
    mixing: float = 0.2  # diffusivity, as a share of the layer's depth times its wave speed
    min_buoyancy: float = 0.05  # m/s², so that even cold smoke drifts
    heat_transfer: float = 0.03  # kW/(m² K) to ceiling and walls
    # 1/m: 20% obscuration a metre, sure to trip a smoke detector
    detector_extinction: float = 0.223
    detector_temperature: float = 68.0  # °C that trips a heat detector: the usual sprinkler bulb
