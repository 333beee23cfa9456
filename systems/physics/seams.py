"""Contact across a seam. pymunk keeps layers apart, so springs join the bodies on either side."""

import math

from components.body import Bodies
from components.columns import NONE, Bools, Floats, Ints
from components.perception import Perceptions
from systems.kernels import kernel
from systems.spatial.geometry import length

DAMPING = 0.015  # s: of the spring, as a share of its stiffness


@kernel
def press_across_seams(
    bodies: Bodies,
    senses: Perceptions,
    fallen: Bools,
    rows: Ints,
    stiffness: float,
    effort: Floats,
    pressed: Floats,
) -> None:
    for i in rows:
        for j in senses.near[i]:
            if j == NONE or bodies.floor[j] == bodies.floor[i] or fallen[i] or fallen[j]:
                continue
            overlap, normal_x, normal_y = _deepest_overlap(bodies, i, j)
            if overlap > 0:
                closing = (bodies.velocity[j, 0] - bodies.velocity[i, 0]) * normal_x
                closing += (bodies.velocity[j, 1] - bodies.velocity[i, 1]) * normal_y
                force = stiffness * max(overlap + DAMPING * closing, 0.0)
                effort[i, 0] += force * normal_x
                effort[i, 1] += force * normal_y
                pressed[i] += force


@kernel
def _circle(bodies: Bodies, i: int, side: int) -> tuple[float, float, float]:
    arm, angle = side * (bodies.radius[i] - bodies.shoulder[i]), bodies.angle[i]
    x, y = bodies.position[i, 0], bodies.position[i, 1]
    radius = bodies.shoulder[i] if side else bodies.torso[i]
    return x - arm * math.sin(angle), y + arm * math.cos(angle), radius


@kernel
def _deepest_overlap(bodies: Bodies, i: int, j: int) -> tuple[float, float, float]:
    """With the unit vector along which it pushes i."""
    deepest = normal_x = normal_y = 0.0
    for own in range(-1, 2):
        x1, y1, r1 = _circle(bodies, i, own)
        for theirs in range(-1, 2):
            x2, y2, r2 = _circle(bodies, j, theirs)
            apart = max(length(x1 - x2, y1 - y2), 1e-9)
            if r1 + r2 - apart > deepest:
                deepest, normal_x, normal_y = r1 + r2 - apart, (x1 - x2) / apart, (y1 - y2) / apart
    return deepest, normal_x, normal_y
