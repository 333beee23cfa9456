"""Drawing flames in the 3D view and the first-person view."""

import math

import numpy as np

from components.arrays import Floats
from components.resources.scene import Scene
from systems.rendering.perspective.rasteriser import Canvas
from systems.rendering.plan_view.flames import (
    FLAME_COLOURS,
    FLICKER,
    burning_seats,
    jittered_positions,
)


def draw_flames_3d(
    canvas: Canvas, scene: Scene, floors: list[int], heights: Floats, max_height: float
) -> None:
    """Draw each burning patch as a ring of flames round a tall one, up to `max_height` metres."""
    seats, radius = burning_seats(scene, floors)
    if not len(seats):
        return
    frame, ends, radii, colours = scene.frame, [], [], []
    height = np.clip(0.235 * frame.burning[seats] ** 0.4 - 2 * radius, 0.4, max_height)  # Heskestad
    for n in range(7):
        sway = scene.time * FLICKER + 5 * seats + 2.1 * n
        out = (n > 0) * 0.6 * np.maximum(radius, 0.15)[:, None] * (math.cos(n), math.sin(n))
        foot = np.column_stack(
            [jittered_positions(scene, seats) + out, heights[frame.seat_layer[seats]]]
        )
        tip = np.column_stack(
            [
                0.1 * np.sin(sway) - out[:, 0] / 2,
                0.1 * np.cos(sway) - out[:, 1] / 2,
                height * (1 - 0.3 * (n > 0) + 0.15 * np.sin(1.7 * sway)),
            ]
        )
        for part, colour in enumerate(FLAME_COLOURS[::-1]):
            ends.append(np.stack([foot + tip * part / 3, foot + tip * (part + 1) / 3], axis=1))
            radii.append(np.clip(radius * 0.45, 0.08, 0.4) * (1 - 0.33 * part))
            colours.append(np.tile(np.array(colour, np.uint8), (len(seats), 1)))
    canvas.draw_capsules(np.vstack(ends), np.concatenate(radii), np.vstack(colours))
