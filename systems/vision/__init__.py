"""Vision: a view cone that walls and shut doors occlude (the point test of MASSEgress 4.3.2)."""

import math

import numpy as np

from components.air import Haze
from components.body import Bodies, Gaits
from components.clock import DT
from components.columns import NONE, Bools, Floats, Ints
from components.layout import FIRST_GATE, Neighbours, Outlines, Walls
from components.mind import Activity, Minds
from components.parameters import VisionParameters
from components.perception import NEAR, SEEN, Cue, News, Perceptions
from components.person import Persons
from components.world import World
from systems.base import System
from systems.draws import Purpose, uniform
from systems.kernels import kernel
from systems.news import in_sight, report
from systems.spatial.atlas import atlas_of
from systems.spatial.eye import Eye, eye_of, in_cone, lit, sees
from systems.spatial.geometry import clamp, length, row_of, towards, wrap
from systems.spatial.haze import LIT, UNLIT, shows_through
from systems.spatial.neighbours import index_points, members_along
from systems.spatial.walls import in_the_way
from systems.threads import in_parts
from systems.vision.nearby import find_nearest, gauge_crowd, shortlist
from systems.vision.wayfinding import cast_rays, look_for_the_way

CANDIDATES = 3 * SEEN  # people sampled from the surroundings, of whom about a third are in the cone


class Vision(System):
    def process(self, world: World) -> None:
        people, layout, p = world.people, world.layout, world.parameters.vision
        bodies, senses, minds = people.bodies, people.perceptions, people.minds
        inside, rows = people.inside(), world.thinking()
        _turn_heads(people.persons, bodies, people.gaits, senses, minds, inside, world.time, p)
        if not world.tick and (minds.duty.any() or not senses.knows.all()):
            atlas_of(world)  # now, or making it would stall the run later
        if not len(rows):
            return
        walls, opaque, haze = layout.walls, layout.opaque, world.haze()
        grid = index_points(
            bodies.position, bodies.floor, people.present(), len(world.building.layers)
        )
        disputed, closed = np.zeros(len(world.exits), np.bool_), world.closed()
        disputed[world.disputed] = True
        depth = np.where(world.windows(), UNLIT, LIT)  # an exit has a lit sign over it
        heeded = np.arange(len(layout.solid)) >= FIRST_GATE
        unheeded = (*layout.leaves.values(), *layout.lift_doors, *layout.passages)
        heeded[[FIRST_GATE + gate for gate in unheeded]] = False
        gates = np.flatnonzero(heeded[walls.owner]).astype(np.int32)
        sight, persons, tick = (walls, opaque, haze), people.persons, world.tick

        def look(some: Ints) -> None:
            find_nearest(grid, walls, layout.seams, opaque, bodies, senses, some, shortlist(), p)
            gauge_crowd(walls, opaque, bodies, senses, some, tick)
            ahead = np.empty(CANDIDATES + 1, np.int32)
            _look_at_people(grid, *sight, persons, bodies, senses, some, tick, ahead, p)
            _look_at_exits(*sight, layout.goals, closed, disputed, depth, bodies, senses, some, p)
            if len(gates):
                _look_at_gates(*sight, layout.solid, gates, bodies, senses, some, p)
            cast_rays(*sight, bodies, senses, some, p)

        in_parts(look, rows)
        _notice_flight(bodies, senses, minds, rows, world.time, p)
        look_for_the_way(world, rows)


@kernel
def _sees_segment(
    walls: Walls,
    opaque: Bools,
    haze: Haze,
    eye: Eye,
    segments: Floats,
    s: int,
    depth: float,
    p: VisionParameters,
) -> bool:
    """The point test on a segment's nearest point and three more along it."""
    dx, dy = towards(segments, s, eye.x, eye.y)
    if length(dx, dy) > p.range:
        return False
    if length(dx, dy) > p.touch and not shows_through(
        haze, eye.floor, eye.x, eye.y, dx, dy, 1.5 * depth
    ):
        return False  # nor will its other points show
    for share in (0.1, 0.5, 0.9, math.nan):
        distance = length(dx, dy)
        if distance < p.touch or in_cone(eye, dx, dy, p.range):
            short = max(0.0, 1 - 0.02 / max(distance, 0.02))  # or a shut door would hide itself
            if sees(walls, opaque, haze, eye, dx * short, dy * short, depth):
                return True
        dx = segments[s, 0] - eye.x + share * (segments[s, 2] - segments[s, 0])
        dy = segments[s, 1] - eye.y + share * (segments[s, 3] - segments[s, 1])
    return False


@kernel
def _turn_heads(
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    minds: Minds,
    rows: Ints,
    time: float,
    p: VisionParameters,
) -> None:
    for i in rows:
        moving = minds.activity[i] >= Activity.LEAVING
        target = math.atan2(gaits.heading[i, 1], gaits.heading[i, 0]) if moving else gaits.stance[i]
        if time < senses.glance_until[i] and not moving:
            target = senses.glance[i]
        elif minds.activity[i] == Activity.SEARCHING:  # from one shoulder to the other
            target += 1.5 * math.sin(2.5 * time + i)
        elif minds.activity[i] != Activity.LEAVING:
            # The idle glance about now and then; the alerted look round often and widely.
            period, sweep = (4.0, 0.6) if minds.activity[i] == Activity.UNAWARE else (1.2, 1.2)
            moment = int(time / period + uniform(persons.key[i], Purpose.LOOK_AROUND, 0)) + 1
            target += sweep * (2 * uniform(persons.key[i], Purpose.LOOK_AROUND, moment) - 1)
        turn = clamp(wrap(target - senses.gaze[i]) * 0.3, -p.head_turn * DT, p.head_turn * DT)
        senses.gaze[i] = wrap(senses.gaze[i] + turn)


@kernel
def _look_at_people(
    grid: Neighbours,
    walls: Walls,
    opaque: Bools,
    haze: Haze,
    persons: Persons,
    bodies: Bodies,
    senses: Perceptions,
    rows: Ints,
    tick: int,
    ahead: Ints,
    p: VisionParameters,
) -> None:
    """Attention is limited: in a crowd, each look takes in a fresh, even sample of the people.

    `ahead` is room for those of the sample who are in the cone.
    """
    for i in rows:
        eye, reach = eye_of(bodies, senses, i, p), p.people_range
        left, right = eye.x - reach, eye.x + reach
        bottom = row_of(grid.raster, eye.floor, eye.y - reach)
        top = row_of(grid.raster, eye.floor, eye.y + reach)
        around = 0
        for row in range(bottom, top + 1):
            around += len(members_along(grid, row, left, right))
        stride = (around + CANDIDATES - 1) // CANDIDATES
        at, listed = int(stride * uniform(persons.key[i], Purpose.ATTENTION, tick)), 0
        # Start from a different row each time, or a full list would favour the south.
        first = bottom + tick % (top + 1 - bottom)
        for step in range(first, first + top + 1 - bottom):
            row = step if step <= top else step - (top + 1 - bottom)
            others = members_along(grid, row, left, right)
            while at < len(others):
                j = max(others[at], 0)
                at += stride
                dx, dy = bodies.position[j, 0] - eye.x, bodies.position[j, 1] - eye.y
                ahead[listed] = j
                listed += (j != i) & in_cone(eye, dx, dy, reach)
            at -= len(others)
        count, wall = 0, NONE
        for k in ahead[:listed]:
            dx, dy = bodies.position[k, 0] - eye.x, bodies.position[k, 1] - eye.y
            if not _among(senses.near[i], k) and lit(haze, eye, dx, dy, UNLIT):
                hit = in_the_way(walls, opaque, eye.floor, eye.x, eye.y, dx, dy, 0.0, wall)
                if hit != NONE:
                    wall = hit
                    continue
                senses.seen[i, count] = k
                count += 1
                if count == SEEN:
                    break
        for at in range(count, SEEN):
            senses.seen[i, at] = NONE


@kernel
def _among(rows: Ints, j: int) -> bool:
    found = False
    for row in rows:
        found |= row == j
    return found


@kernel
def _notice_flight(
    bodies: Bodies, senses: Perceptions, minds: Minds, rows: Ints, time: float, p: VisionParameters
) -> None:
    for i in rows:
        if senses.noticed[i] < math.inf:
            continue
        eye = eye_of(bodies, senses, i, p)
        for at in range(NEAR + SEEN):
            j = in_sight(senses, i, at)
            if j == NONE or minds.activity[j] < Activity.LEAVING:
                continue
            if senses.cue[j] == Cue.ARRIVAL or senses.cue[j] == Cue.ALL_CLEAR:
                continue
            dx, dy = bodies.position[j, 0] - eye.x, bodies.position[j, 1] - eye.y
            fleeing = length(bodies.velocity[j, 0], bodies.velocity[j, 1]) > p.fleeing_speed
            if length(dx, dy) < p.touch or (fleeing and in_cone(eye, dx, dy, p.people_range)):
                senses.noticed[i], senses.cue[i] = time, Cue.OTHERS_FLEEING.value
                senses.ordered[i] |= minds.activity[j] == Activity.LEAVING


@kernel
def _look_at_exits(
    walls: Walls,
    opaque: Bools,
    haze: Haze,
    goals: Outlines,
    closed: Bools,
    disputed: Bools,
    depth: Floats,
    bodies: Bodies,
    senses: Perceptions,
    rows: Ints,
    p: VisionParameters,
) -> None:
    for i in rows:
        for e in range(len(closed)):
            up_to_date = senses.knows[i, e] and senses.closed[i, e] == closed[e]
            senses.in_view[i, e] = False
            if (up_to_date and not disputed[e]) or goals.floor[e] != bodies.floor[i]:
                continue
            x, y, box = bodies.position[i, 0], bodies.position[i, 1], goals.bounds[e]
            if max(box[0] - x, box[1] - y, x - box[2], y - box[3]) > p.range:
                continue
            eye = eye_of(bodies, senses, i, p)
            for s in range(goals.start[e], goals.start[e + 1]):
                if _sees_segment(walls, opaque, haze, eye, goals.segment, s, depth[e], p):
                    senses.knows[i, e], senses.closed[i, e] = True, closed[e]
                    senses.in_view[i, e] = disputed[e]
                    senses.last_closed[i] = e if closed[e] else senses.last_closed[i]
                    if not up_to_date:
                        report(
                            senses, i, (News.EXIT_CLOSED if closed[e] else News.EXIT_SEEN).value, e
                        )
                    break


@kernel
def _look_at_gates(
    walls: Walls,
    opaque: Bools,
    haze: Haze,
    solid: Bools,
    gate_segments: Ints,
    bodies: Bodies,
    senses: Perceptions,
    rows: Ints,
    p: VisionParameters,
) -> None:
    for i in rows:
        eye = eye_of(bodies, senses, i, p)
        for s in gate_segments:
            gate, shut = walls.owner[s] - FIRST_GATE, solid[walls.owner[s]]
            if (
                senses.shut[i, gate] != shut
                and walls.floor[s] == eye.floor
                and _sees_segment(walls, opaque, haze, eye, walls.segment, s, UNLIT, p)
            ):
                senses.shut[i, gate] = shut
                senses.last_shut[i] = gate if shut else senses.last_shut[i]
                report(senses, i, (News.GATE_SHUT if shut else News.GATE_OPEN).value, gate)
