"""What the papers' simpler ways of walking share."""

import math

from components.body import Bodies, Gaits
from components.clock import DT
from components.route import Routes
from systems.kernels import kernel
from systems.spatial.geometry import length


@kernel
def set_gait(gaits: Gaits, routes: Routes, i: int, vx: float, vy: float) -> None:
    """Want a velocity, facing along the route, with no push."""
    ex, ey = routes.direction[i, 0], routes.direction[i, 1]
    if ex != 0 or ey != 0:
        gaits.heading[i, 0], gaits.heading[i, 1], gaits.stance[i] = ex, ey, math.atan2(ey, ex)
    gaits.wanted[i, 0], gaits.wanted[i, 1], gaits.push[i] = vx, vy, 0.0


@kernel
def finish_step(bodies: Bodies, gaits: Gaits, routes: Routes, i: int, time: float) -> None:
    """Make for the foothold, so as to reach it just as the step ends. With none, stand."""
    if math.isnan(gaits.foothold[i, 0]):
        set_gait(gaits, routes, i, 0.0, 0.0)
        return
    dx = gaits.foothold[i, 0] - bodies.position[i, 0]
    dy = gaits.foothold[i, 1] - bodies.position[i, 1]
    far = max(length(dx, dy), 1e-9)
    speed = min(far / max(gaits.step_ends[i] - time, DT), gaits.free[i])
    walking = routes.direction[i, 0] != 0 or routes.direction[i, 1] != 0
    set_gait(gaits, routes, i, walking * speed * dx / far, walking * speed * dy / far)
