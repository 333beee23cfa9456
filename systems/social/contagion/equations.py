"""The equations by which one person's state draws another's towards it (mirroring).

They are the general model of ASCRIBE (Bosse and others, section 3).
"""

import math

from systems.core.kernels import kernel


@kernel
def logistic(x: float) -> float:
    return 1 / (1 + math.exp(min(-x, 500.0)))


@kernel
def channel_strength(distance: float, reach: float, steepness: float) -> float:
    """Return how strongly one person influences another at a distance (ASCRIBE's alpha).

    It is 1 nearby, a half at `reach`, and 0 far off.
    """
    return logistic(steepness * (reach - distance))


@kernel
def combination(impact: float, own: float, amplification: float, bias: float) -> float:
    """Return the level towards which others draw a person's fear, belief or intention.

    This is ASCRIBE's combination function f(q*, q).
    """
    upward, downward = 1 - (1 - impact) * (1 - own), impact * own
    return amplification * (bias * upward + (1 - bias) * downward) + (1 - amplification) * impact


@kernel
def relax(value: float, target: float, rate: float, dt: float) -> float:
    """Return a value after it has moved towards a target for `dt` seconds (equation 4).

    The equation is solved over the step, since the paper's `rate * dt` overshoots in a dense crowd.
    """
    moved = value + (target - value) * (1 - math.exp(-rate * dt))
    return min(moved, 1.0) if moved > 1e-12 else 0.0  # Subnormal numbers would be slow.


@kernel
def attention_share(total: float, attention: float) -> float:
    """Return the share of other people's total influence that a person takes in.

    The share falls as the total grows, so a thousand people act no faster than a hundred.
    """
    return attention / (attention + total)
