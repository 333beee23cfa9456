"""ASCRIBE's general model of mirroring (Bosse and others, section 3)."""

import math

from systems.kernels import kernel


@kernel
def logistic(x: float) -> float:
    return 1 / (1 + math.exp(min(-x, 500.0)))


@kernel
def channel_strength(distance: float, reach: float, steepness: float) -> float:
    """Alpha: 1 nearby, a half at `reach`, 0 far off."""
    return logistic(steepness * (reach - distance))


@kernel
def combination(impact: float, own: float, amplification: float, bias: float) -> float:
    """f(q*, q): the level that a state is drawn towards."""
    upward, downward = 1 - (1 - impact) * (1 - own), impact * own
    return amplification * (bias * upward + (1 - bias) * downward) + (1 - amplification) * impact


@kernel
def relax(value: float, target: float, rate: float, dt: float) -> float:
    """Equation 4, solved over the step: the paper's `rate * dt` overshoots in a dense crowd."""
    moved = value + (target - value) * (1 - math.exp(-rate * dt))
    return min(moved, 1.0) if moved > 1e-12 else 0.0  # or it would decay into subnormal numbers


@kernel
def attended(total: float, attention: float) -> float:
    """The share of a channel that is taken in. A thousand people are no quicker than a hundred."""
    return attention / (attention + total)
