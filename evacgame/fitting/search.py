"""ASCRIBE's search (section 8): each parameter moves by -lambda times the error over its
sensitivity.
"""

from collections.abc import Callable

import numpy as np

from components.columns import Floats

SPEEDS = (0.1, 0.5)  # lambda: the paper's, and a bolder one
FIRST_REACH, LEAST_REACH = 0.16, 0.002  # shares of each parameter's range
GAIN = 0.001  # the paper stops below this share of the error


def change(error: float, sensitivity: Floats, speed: float, reach: float) -> Floats:
    """Held within `reach`, since the rule alone sends an idle parameter to infinity."""
    steep = np.where(sensitivity == 0, np.inf, sensitivity)
    return np.asarray(np.clip(-speed * error / steep, -reach, reach))


def search(errors_at: Callable[[Floats], Floats], start: Floats, rounds: int) -> Floats:
    """The best point found in the unit cube. `errors_at` takes several points at once.

    A crowd's error is rough, so sensitivities are taken over a wide span that narrows when it
    stops paying, and the points tried for them count too.
    """
    best, reach, axes = start, FIRST_REACH, np.eye(len(start))
    (error,), trail = errors_at(best[None]), [start, start]
    for _ in range(rounds):
        up, down = (np.clip(best + sign * reach / 2 * axes, 0, 1) for sign in (1, -1))
        probed = errors_at(np.vstack([up, down]))
        sensitivity = np.subtract(*probed.reshape(2, -1)) / (up - down).diagonal()
        steps = np.clip([best + change(error, sensitivity, speed, reach) for speed in SPEEDS], 0, 1)
        # Going on the way of the last two rounds follows a valley, where single steps zigzag.
        steps = np.vstack([steps, np.clip(2 * best - trail[-2], 0, 1)])
        trail.append(best)
        points, errors = np.vstack([up, down, steps]), np.append(probed, errors_at(steps))
        if errors.min() >= error * (1 - GAIN):
            reach /= 2
        if errors.min() < error:
            best, error = points[errors.argmin()], errors.min()
        if reach < LEAST_REACH:
            break
    return best
