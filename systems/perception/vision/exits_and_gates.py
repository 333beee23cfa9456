"""Seeing exits, doors and barriers, and whether they are open."""

import math

import numpy as np

from components.arrays import Bools, Floats, Ints
from components.building.exits import Closed, Covered, Exit
from components.building.gates import Gate, Shut
from components.building.openings import LastOpened
from components.clock import MIND_DT
from components.parameters.perception import VisionParameters
from components.people.body import Bodies
from components.people.perception import News, Perceptions
from components.resources.air import SmokeField, smoke_field_of
from components.resources.layout import FIRST_GATE, Outlines, Walls
from components.world import World
from systems.core.kernels import kernel
from systems.spatial.air.smoke_visibility import UNLIT_OPTICAL_DEPTH, shows_through
from systems.spatial.geometry import length, towards
from systems.spatial.view_cone import Eye, eye_of, in_cone, sees
from systems.state_changes.knowledge import give_news, learn_of_exit

NOTICE_TIME = MIND_DT  # s for which an opening is new: each person looks once in that time


@kernel
def look_at_exits(
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    goals: Outlines,
    closed: Bools,
    behind_door: Bools,
    disputed: Bools,
    max_optical_depth: Floats,
    bodies: Bodies,
    senses: Perceptions,
    rows: Ints,
    p: VisionParameters,
) -> None:
    """Let people learn of the exits that they see, and whether each is closed.

    The sight of a shut door with a handle tells them nothing of an exit that is `behind_door`.
    """
    for i in rows:
        for e in range(len(closed)):
            is_closed = senses.believed_closed[i, e] if behind_door[e] else closed[e]
            up_to_date = senses.knows_exit[i, e] and senses.believed_closed[i, e] == is_closed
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
                    if senses.believed_closed[i, e] and not is_closed:
                        senses.seen_to_open[i] = e
                    senses.believed_closed[i, e] = is_closed
                    senses.exit_in_view[i, e] = disputed[e]
                    senses.last_closed_exit[i] = e if is_closed else senses.last_closed_exit[i]
                    news = News.EXIT_CLOSED if is_closed else News.EXIT_SEEN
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


def notice_openings(world: World, rows: Ints) -> None:
    """Let people notice a door, barrier or exit that has just opened, even if it is behind them."""
    entities, layout, people = world.entities, world.layout, world.people
    for entity, opened in entities.by_entity(LastOpened).items():
        if world.time >= opened.time + NOTICE_TIME - 1e-6 or any(
            entities.has(entity, c) for c in (Shut, Closed, Covered)
        ):
            continue
        if (gate := entities.get(entity, Gate)) is not None:
            opening = entities.count(Exit) + [*entities.by_entity(Gate)].index(entity)
            layer, ends = gate.floor, np.reshape(gate.line, (1, 4)).astype(float)
        else:
            opening = [*entities.by_entity(Exit)].index(entity)
            layer = int(layout.goals.layer[opening])
            ends = layout.goals.segment[
                layout.goals.start[opening] : layout.goals.start[opening + 1]
            ]
        _notice_opening(
            layout.walls, layout.opaque, smoke_field_of(world.air), ends, layer, opening,
            people.bodies, people.perceptions, rows, world.parameters.vision,
        )  # fmt: skip


@kernel
def _notice_opening(
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    segments: Floats,
    layer: int,
    opening: int,
    bodies: Bodies,
    senses: Perceptions,
    rows: Ints,
    p: VisionParameters,
) -> None:
    gate = opening - senses.knows_exit.shape[1]
    for i in rows:
        for s in range(len(segments) if bodies.layer[i] == layer else 0):
            eye = eye_of(bodies, senses, i, p)
            if length(*towards(segments, s, eye.x, eye.y)) < p.people_range:
                eye = Eye(eye.layer, eye.x, eye.y, 1.0, 0.0, -1.0)  # They hear it, and look round.
            if not _sees_segment(walls, opaque, smoke, eye, segments, s, UNLIT_OPTICAL_DEPTH, p):
                continue
            senses.seen_to_open[i] = opening
            if gate < 0:
                senses.believed_closed[i, opening] = False
                learn_of_exit(senses, i, opening, News.EXIT_SEEN.value)
            else:
                senses.believed_shut[i, gate] = False
                give_news(senses, i, News.GATE_OPEN.value, gate)
            break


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
