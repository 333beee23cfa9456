"""Random draws keyed by person, purpose and moment, so that none depends on any other."""

from enum import IntEnum

import numpy as np

from components.arrays import Floats, Keys
from systems.core.kernels import kernel


class Purpose(IntEnum):
    """What a random draw is for. Draws for different purposes are independent."""

    ATTENTION = 1
    LOOK_AROUND = 2
    SCREAM = 3
    SEARCH = 4
    TRIP = 7
    GET_UP = 8
    STEP = 9
    MISJUDGE = 10
    RESTLESS = 11
    SPEAK = 12
    DOSE = 13
    IDENTITY = 14
    INITIATIVE = 15
    WINDOW = 16
    REFUGE = 17
    PATIENCE = 18
    CROWD_SAMPLE = 19
    COMPLIANCE = 20
    RESPONSE = 21
    LANDING = 22
    DROP = 23
    SHUT_DOOR = 24
    WAKE = 25
    STAND_BY = 26
    ASSEMBLY = 27
    TAKE_STEP = 28
    CHOOSE_PLACE = 29
    STAY = 30
    SERVICE = 31
    SPOT = 32
    OBEY_STEWARD = 33
    HEED_STEWARD = 34
    FIDGET = 35
    MARK_SCREAM = 36


@kernel
def uniform(key: np.uint64, purpose: int, moment: int) -> float:
    """Return a random number in [0, 1) that depends only on the three arguments.

    `key` is a person's own random seed, and `moment` is a counter such as the tick. It comes from
    the SplitMix64 mixing function (Steele, Lea and Flood 2014).
    """
    z = key + np.uint64(0x9E3779B97F4A7C15) * np.uint64(moment * 64 + purpose)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    z = z ^ (z >> np.uint64(31))
    return float(z >> np.uint64(11)) / 2.0**53


def uniforms(keys: Keys, purpose: Purpose, moment: int = 0) -> Floats:
    """Return `uniform` for each of some people's keys."""
    draws = np.empty(len(keys))
    _fill_uniform(keys, purpose.value, moment, draws)
    return draws


@kernel
def _fill_uniform(keys: Keys, purpose: int, moment: int, draws: Floats) -> None:
    for n, key in enumerate(keys):
        draws[n] = uniform(key, purpose, moment)
