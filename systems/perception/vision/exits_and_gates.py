"""Seeing exits, doors and barriers, and whether they are open."""

import math

from components.arrays import Bools, Floats, Ints
from components.parameters.perception import VisionParameters
from components.people.body import Bodies
from components.people.perception import News, Perceptions
from components.resources.air import SmokeField
from components.resources.layout import FIRST_GATE, Outlines, Walls
from systems.core.kernels import kernel
from systems.spatial.air.smoke_visibility import UNLIT_OPTICAL_DEPTH, shows_through
from systems.spatial.geometry import length, towards
from systems.spatial.view_cone import Eye, eye_of, in_cone, sees
from systems.state_changes.knowledge import give_news, learn_of_exit


@kernel
def look_at_exits(
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    goals: Outlines,
    closed: Bools,
    disputed: Bools,
    max_optical_depth: Floats,
    bodies: Bodies,
    senses: Perceptions,
    rows: Ints,
    p: VisionParameters,
) -> None:
    """Let people learn of the exits that they see, and whether each is closed."""
    for i in rows:
        for e in range(len(closed)):
            up_to_date = senses.knows_exit[i, e] and senses.believed_closed[i, e] == closed[e]
            senses.exit_in_view[i, e] = False
            if (up_to_date and not disputed[e]) or goals.layer[e] != bodies.layer[i]:
                continue
            x, y, box = bodies.position[i, 0], bodies.position[i, 1], goals.bounds[e]
            if max(box[0] - x, box[1] - y, x - box[2], y - box[3]) > p.range:
                continue
            eye = eye_of(bodies, senses, i, p)
            for s in range(goals.start[e], goals.start[e + 1]):
                if _sees_segment(
                    walls, opaque, smoke, eye, goals.segment, s, max_optical_depth[e], p
                ):
                    if senses.believed_closed[i, e] and not closed[e]:
                        senses.seen_to_open[i] = e
                    senses.believed_closed[i, e] = closed[e]
                    senses.exit_in_view[i, e] = disputed[e]
                    senses.last_closed_exit[i] = e if closed[e] else senses.last_closed_exit[i]
                    news = News.EXIT_CLOSED if closed[e] else News.EXIT_SEEN
                    learn_of_exit(senses, i, e, (News.NOTHING if up_to_date else news).value)
                    break


@kernel
def look_at_gates(
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    solid: Bools,
    gate_segments: Ints,
    bodies: Bodies,
    senses: Perceptions,
    rows: Ints,
    p: VisionParameters,
) -> None:
    """Let people learn whether the doors and barriers that they see are shut."""
    for i in rows:
        eye = eye_of(bodies, senses, i, p)
        for s in gate_segments:
            gate, shut = walls.owner[s] - FIRST_GATE, solid[walls.owner[s]]
            if (
                senses.believed_shut[i, gate] != shut
                and walls.layer[s] == eye.layer
                and _sees_segment(
                    walls, opaque, smoke, eye, walls.segment, s, UNLIT_OPTICAL_DEPTH, p
                )
            ):
                senses.believed_shut[i, gate] = shut
                if not shut:
                    senses.seen_to_open[i] = senses.knows_exit.shape[1] + gate
                senses.last_shut_gate[i] = gate if shut else senses.last_shut_gate[i]
                give_news(senses, i, (News.GATE_SHUT if shut else News.GATE_OPEN).value, gate)


@kernel
def _sees_segment(
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    eye: Eye,
    segments: Floats,
    s: int,
    depth: float,
    p: VisionParameters,
) -> bool:
    """Return whether a segment is seen, by testing its nearest point and three more along it."""
    dx, dy = towards(segments, s, eye.x, eye.y)
    if length(dx, dy) > p.range:
        return False
    if length(dx, dy) > p.touch_range and not shows_through(
        smoke, eye.layer, eye.x, eye.y, dx, dy, 1.5 * depth
    ):
        return False  # Smoke hides the nearest point, and so the others too.
    for share in (0.1, 0.5, 0.9, math.nan):
        distance = length(dx, dy)
        if distance < p.touch_range or in_cone(eye, dx, dy, p.range):
            short = max(0.0, 1 - 0.02 / max(distance, 0.02))  # Stop short, or a door hides itself.
            if sees(walls, opaque, smoke, eye, dx * short, dy * short, depth):
                return True
        dx = segments[s, 0] - eye.x + share * (segments[s, 2] - segments[s, 0])
        dy = segments[s, 1] - eye.y + share * (segments[s, 3] - segments[s, 1])
    return False
