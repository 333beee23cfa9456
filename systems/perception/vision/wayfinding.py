"""Looking for a way out: at open space, at signs, and at floor not yet seen."""

import math

from components.arrays import NONE, Bools, Ints
from components.building.signs import Sign
from components.clock import MIND_TICKS
from components.parameters.perception import VisionParameters
from components.people.behaviour import Behaviour, Duty
from components.people.body import Bodies
from components.people.mind import Activity, Minds
from components.people.perception import Perceptions
from components.resources.air import SmokeField, smoke_field_of
from components.resources.layout import Walls
from components.resources.wayfinding import SignTable, Viewpoints, VisibilityMap
from components.world import World
from systems.core.kernels import kernel
from systems.core.thinking_turns import has_nth_turn
from systems.core.threads import parallel_rows
from systems.spatial.air.smoke_visibility import LIT_OPTICAL_DEPTH, UNLIT_OPTICAL_DEPTH, sight_reach
from systems.spatial.geometry import length
from systems.spatial.view_cone import eye_of, in_cone, mark_explored, sees
from systems.spatial.walls import cast_ray
from systems.state_changes.wayfinding import visibility_map_of

MIN_READING_COSINE = 0.17  # cos 80°: a sign cannot be read from further to the side


@kernel
def cast_rays(
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    bodies: Bodies,
    senses: Perceptions,
    rows: Ints,
    p: VisionParameters,
) -> None:
    """Measure the open space ahead of each person with three rays (MASSEgress's figure 4-7).

    The rays halve in length when one hits something, and otherwise grow.
    """
    for i in rows:
        x = bodies.position[i, 0]
        y = bodies.position[i, 1]
        ray_length = senses.ray_share[i] * p.range
        hit = False
        for ray in range(3):
            bearing = senses.gaze[i] + (ray - 1) * p.ray_spread
            ex, ey = math.cos(bearing), math.sin(bearing)
            free = cast_ray(walls, opaque, bodies.layer[i], x, y, ex, ey, ray_length)
            free = sight_reach(smoke, bodies.layer[i], x, y, ex, ey, free, UNLIT_OPTICAL_DEPTH)
            senses.ray_lengths[i, ray], hit = free, hit or free < ray_length
        share = senses.ray_share[i] / 2 if hit else senses.ray_share[i] + p.ray_growth
        senses.ray_share[i] = min(max(share, p.min_ray_share), 1.0)


def look_for_way_out(world: World, rows: Ints) -> None:
    """Let searchers remember the floor that they see, and let alerted people read signs."""
    has_signs = world.entities.count(Sign) > 0
    if world.get(VisibilityMap) is not None or has_signs:
        visibility_map, people, p = visibility_map_of(world), world.people, world.parameters.vision
        walls, opaque, smoke = world.layout.walls, world.layout.opaque, smoke_field_of(world.air)
        bodies, senses, minds = people.bodies, people.perceptions, people.minds

        def look(chunk: Ints) -> None:
            _mark_explored(
                visibility_map.viewpoints,
                walls,
                opaque,
                smoke,
                bodies,
                senses,
                minds,
                chunk,
                world.tick,
                p,
            )
            if has_signs:
                _read_signs(
                    visibility_map.signs, walls, opaque, smoke, bodies, senses, minds, chunk, p
                )

        parallel_rows(look, rows)


@kernel
def _mark_explored(
    viewpoints: Viewpoints,
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    rows: Ints,
    tick: int,
    p: VisionParameters,
) -> None:
    """Record which spots each person who is searching has now seen, on every other look.

    That includes staff who are checking a floor for people.
    """
    for i in rows:
        if not has_nth_turn(i, tick, 2 * MIND_TICKS):
            continue
        if minds.duty[i] == Duty.SWEEP:
            if minds.behaviour[i] == Behaviour.DO_DUTY:
                mark_explored(viewpoints, walls, opaque, smoke, bodies, senses, i, p.sweep_range, p)
        elif (
            minds.activity[i] == Activity.SEARCHING or minds.behaviour[i] == Behaviour.SEEK_MISSING
        ):
            mark_explored(viewpoints, walls, opaque, smoke, bodies, senses, i, viewpoints.reach, p)


@kernel
def _read_signs(
    signs: SignTable,
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    rows: Ints,
    p: VisionParameters,
) -> None:
    """Record for each alerted person the nearest legible sign that they have not followed."""
    for i in rows:
        if senses.alerted_at[i] == math.inf:
            continue
        eye, nearest = eye_of(bodies, senses, i, p), math.inf
        if minds.activity[i] == Activity.LEAVING:  # A sign passed long ago is no use.
            senses.sign_in_view[i] = NONE
        for s in range(len(signs.layer)):
            if (
                signs.layer[s] != eye.layer
                or senses.followed_signs[i, s]
                or signs.leads_to[s] == NONE
            ):
                continue
            dx, dy = signs.position[s, 0] - eye.x, signs.position[s, 1] - eye.y
            distance, face_x, face_y = length(dx, dy), signs.faces[s, 0], signs.faces[s, 1]
            from_front = -(dx * face_x + dy * face_y) >= MIN_READING_COSINE * distance * length(
                face_x, face_y
            )
            legible = distance < nearest and from_front and in_cone(eye, dx, dy, signs.range[s])
            if legible and sees(
                walls,
                opaque,
                smoke,
                eye,
                dx,
                dy,
                LIT_OPTICAL_DEPTH if signs.lit[s] else UNLIT_OPTICAL_DEPTH,
            ):
                nearest, senses.sign_in_view[i] = distance, s
