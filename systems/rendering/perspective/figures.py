"""People in 3D: a few capsules each, with a stride that follows their speed."""

import math

import numpy as np

from components.arrays import Bytes, Floats, Ints
from components.people.person import Outcome
from components.people.procedure import Aid, Posture
from components.resources.scene import Scene
from systems.rendering import theme
from systems.rendering.colour_modes import Categories, Overlay
from systems.rendering.perspective.rasteriser import Canvas
from systems.rendering.plan_view.procedures import BED_HEIGHTS, lying_angles

EYE_HEIGHT = 1.58  # m above the floor, for an adult
CHILD_SCALE, SEATED_SCALE = 0.72, 0.74  # shares of an adult's height
CADENCE = 0.9 * math.tau  # rad/s of the walking cycle
LEGS, FACE, HAIR = (70, 78, 98), (232, 214, 196), (72, 60, 56)
# For each part: its two ends (forward, left, up), its radius, and how far a stride swings its end.
PARTS = np.array(
    [
        (0, 0.06, 0.98, 0, 0.09, 1.33, 0.13, 0),
        (0, -0.06, 0.98, 0, -0.09, 1.33, 0.13, 0),
        (0, 0.21, 1.37, 0.03, 0.25, 0.87, 0.052, -0.7),
        (0, -0.21, 1.37, 0.03, -0.25, 0.87, 0.052, 0.7),
        (0, 0.09, 0.86, 0, 0.1, 0.08, 0.08, 1),
        (0, -0.09, 0.86, 0, -0.1, 0.08, 0.08, -1),
        (0.02, 0, 1.58, 0.02, 0, 1.61, 0.1, 0),
        (-0.015, 0, 1.6, -0.005, 0, 1.635, 0.103, 0),
    ]
)
DISTANT_PARTS = np.array([(0, 0, 0.25, 0, 0, 1.3, 0.22, 0), (0, 0, 1.6, 0, 0, 1.6, 0.13, 0)])
MIN_DETAILED_HEIGHT = 16  # pixels, below which a figure is only a body and a head


def draw_figures(
    canvas: Canvas, scene: Scene, rows: Ints, ground: Floats, overlay: Overlay | Categories
) -> None:
    """Draw the people in some rows. `ground` is the height at which each of them stands."""
    frame = scene.frame
    feet = np.column_stack([frame.position[rows], ground])
    depth = canvas.lens.relative(feet)[:, 2]
    clothes = overlay.colours(frame)[rows]
    clothes[frame.outcome[rows] == int(Outcome.DEAD)] = theme.DEAD
    small = depth * MIN_DETAILED_HEIGHT > 1.7 * canvas.focal
    # The nearest first, so that most of those behind are never shaded.
    for chosen, parts in ((~small & (depth > -1), PARTS), (small, DISTANT_PARTS)):
        order = np.flatnonzero(chosen)[np.argsort(depth[chosen])]
        colours: Bytes = np.repeat(clothes[order, None], len(parts), axis=1)
        colours[:, -1] = HAIR
        if parts is PARTS:
            colours[:, 4:6], colours[:, 6] = LEGS, FACE
        colours[frame.duty[rows[order]] > 0, : len(parts) // 4 or 1] = theme.STAFF
        ends, radii = _pose_parts(scene, rows[order], parts)
        ends += feet[order, None, None]
        canvas.draw_capsules(ends.reshape(-1, 2, 3), radii.ravel(), colours.reshape(-1, 3))


def _pose_parts(scene: Scene, rows: Ints, parts: Floats) -> tuple[Floats, Floats]:
    """Return the ends, relative to the feet, and the radii of each person's capsules."""
    frame = scene.frame
    ends = np.tile(parts[:, :6].reshape(-1, 2, 3), (len(rows), 1, 1, 1))
    lying = (frame.fallen[rows] & ~frame.wheelchair[rows]) | (
        frame.posture[rows] == int(Posture.LYING)
    )
    seated = (frame.wheelchair[rows] | (frame.posture[rows] == int(Posture.SEATED))) & ~lying
    stride = 0.25 * np.minimum(frame.speed[rows], 2) * np.sin(scene.time * CADENCE + rows)
    ends[:, :, 1, 0] += np.where(seated | lying, 0, stride)[:, None] * parts[:, 7]
    size = np.where(frame.child[rows], CHILD_SCALE, 0.94 + 0.02 * (rows % 7))
    radii = parts[:, 6] * size[:, None]
    if parts is PARTS:  # the legs make a chair's two sides
        ends[seated, 4:6] = [
            [(ahead, side, 0.3) for ahead in (-0.15, 0.25)] for side in (0.2, -0.2)
        ]
        ends[seated, :2, 0, 2], radii[seated, 4:6] = 0.7, 0.2
    ends[seated, :, :, 2] *= SEATED_SCALE
    ends[lying] = ends[lying][..., ::-1] + (-0.85, 0, 0.13)
    for aid, height in BED_HEIGHTS.items():
        ends[frame.aid[rows] == int(aid), ..., 2] += height
    in_bed = (
        (frame.posture[rows] == int(Posture.LYING))
        & (frame.bed_floor[rows] >= 0)
        & (frame.aid[rows] == 0)
    )
    ends[in_bed, ..., 2] += BED_HEIGHTS[Aid.BED]
    angle = np.repeat(lying_angles(frame)[rows, None], len(parts), axis=1)
    angle[~lying, 6:] = frame.gaze[rows[~lying], None]
    cos, sin = np.cos(angle)[..., None], np.sin(angle)[..., None]
    ahead, left, up = np.moveaxis(ends * size[:, None, None, None], -1, 0)
    return np.stack([ahead * cos - left * sin, ahead * sin + left * cos, up], axis=-1), radii
