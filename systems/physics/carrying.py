"""Carrying: a casualty is held at their helper's side, or behind where the way is narrow.

The helper leads the casualty's body towards that place. It meets walls and other people as any body
does, and the helper waits if it lags.
"""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.people.body import Bodies, Gaits
from components.people.helping import HelpingStates
from components.people.mind import Minds
from components.people.perception import Perceptions
from components.people.person import Outcome, Persons
from components.people.rare_states import Carried
from components.people.route import Routes
from components.resources.layout import Layout, Walls
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.spatial.geometry import clamp, length, wrap
from systems.spatial.walls import is_clear

TORSO_GAP = 0.17  # m between the torsos of a helper and a casualty
MAX_SWING = 0.5  # rad round their helper, by which a casualty is led at a time
FULL_SWING_SPEED = 0.4  # m/s: a pair that goes slower than this hardly changes its hold
CATCH_UP_TIME = 0.4  # s in which a casualty is drawn to where they are held
MAX_CATCH_UP_SPEED = 0.6  # m/s at which they are, on top of the helper's own speed
CLEAR_AHEAD = 1.2  # m of clear way that a pair needs to walk abreast
SINGLE_FILE_DENSITY = 1.0  # persons/m² from which a pair goes in single file
MIN_CLEARANCE = 0.08  # m from walls, of a straight way along which a casualty can be drawn


class Carrying(System):
    """Leads each casualty who is being helped along with their helper."""

    runs_only_with = (Carried,)
    reads = (Persons.outcome, Bodies, Perceptions, HelpingStates, Routes, Layout)
    writes = (Carried, Gaits, Minds.exit)

    def process(self, world: World) -> None:
        people, layout, carried = world.people, world.layout, world.people_with(Carried)
        rows = np.array([*carried], np.int32)
        trail = np.array([hold.helper_seen_at for hold in carried.values()])
        _lead(
            layout.walls, layout.solid, people.persons, people.bodies, people.gaits, people.routes,
            people.perceptions.density, people.helping, people.minds.exit, rows, trail,
        )  # fmt: skip
        for hold, (x, y) in zip(carried.values(), trail.tolist(), strict=True):
            hold.helper_seen_at = x, y


@kernel
def _lead(
    walls: Walls,
    solid: Bools,
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    routes: Routes,
    density: Floats,
    helping: HelpingStates,
    exits: Ints,
    rows: Ints,
    trail: Floats,
) -> None:
    """Set each casualty's desired velocity, angle and exit, and update `trail`.

    That holds where each last had a straight way to their helper. It takes them round a corner.
    """
    for n, i in enumerate(rows):
        if persons.outcome[i] != Outcome.INSIDE:
            continue
        helper = helping.partner[i]
        exits[i] = exits[helper]
        layer, x, y = bodies.layer[i], bodies.position[i, 0], bodies.position[i, 1]
        dx, dy = bodies.position[helper, 0] - x, bodies.position[helper, 1] - y
        vx = vy = 0.0
        if is_clear(walls, solid, layer, x, y, dx, dy, MIN_CLEARANCE):
            trail[n, 0], trail[n, 1] = x + dx, y + dy
            vx, vy = bodies.velocity[helper, 0], bodies.velocity[helper, 1]
            held_x, held_y = _hold(walls, solid, bodies, gaits, density, i, helper)
            dx, dy = dx + held_x, dy + held_y
        else:
            dx, dy = trail[n, 0] - x, trail[n, 1] - y
        if not math.isnan(routes.step_to[i, 0]):  # They are being drawn into a lift's car.
            dx, dy = routes.step_to[i, 0] - x, routes.step_to[i, 1] - y
        pull = min(1 / CATCH_UP_TIME, MAX_CATCH_UP_SPEED / max(length(dx, dy), 1e-9))
        gaits.desired_velocity[i, 0], gaits.desired_velocity[i, 1] = vx + dx * pull, vy + dy * pull
        gaits.heading[i, 0], gaits.heading[i, 1] = (
            gaits.heading[helper, 0],
            gaits.heading[helper, 1],
        )
        gaits.rank[i], gaits.push_force[i], gaits.yielding[i] = gaits.rank[helper], 0.0, False
        gaits.desired_angle[i] = gaits.desired_angle[helper]
        if _is_in_a_narrow_way(walls, solid, bodies, gaits, i):
            vx, vy = gaits.desired_velocity[i, 0], gaits.desired_velocity[i, 1]
            turned = wrap(bodies.angle[i] - math.atan2(vy, vx))
            gaits.desired_angle[i] = math.atan2(vy, vx) + math.copysign(math.pi / 2, turned)


@kernel
def _is_in_a_narrow_way(walls: Walls, solid: Bools, bodies: Bodies, gaits: Gaits, i: int) -> bool:
    """Return whether a casualty's shoulders would meet a wall within a step, so must be turned."""
    vx, vy = gaits.desired_velocity[i, 0], gaits.desired_velocity[i, 1]
    speed, radius = length(vx, vy), bodies.radius[i]
    if speed < FULL_SWING_SPEED / 4 or bodies.wheelchair[i]:
        return False
    layer, x, y = bodies.layer[i], bodies.position[i, 0], bodies.position[i, 1]
    return not is_clear(walls, solid, layer, x, y, vx / speed * radius, vy / speed * radius, radius)


@kernel
def _hold(
    walls: Walls, solid: Bools, bodies: Bodies, gaits: Gaits, density: Floats, i: int, helper: int
) -> tuple[float, float]:
    """Return the offset from their helper towards which a casualty is led."""
    layer, x, y = bodies.layer[helper], bodies.position[helper, 0], bodies.position[helper, 1]
    ex, ey = gaits.heading[helper, 0], gaits.heading[helper, 1]
    apart = bodies.torso_radius[i] + bodies.torso_radius[helper] + TORSO_GAP
    bearing = math.atan2(bodies.position[i, 1] - y, bodies.position[i, 0] - x)
    off_course = wrap(bearing - math.atan2(ey, ex))
    side = math.copysign(1.0, off_course)
    side_x, side_y = -ey * side * apart, ex * side * apart
    ahead_x, ahead_y, radius = ex * CLEAR_AHEAD, ey * CLEAR_AHEAD, bodies.radius[i]
    abreast = (
        density[helper] < SINGLE_FILE_DENSITY
        and bodies.flight[helper] == NONE
        and is_clear(walls, solid, layer, x, y, side_x, side_y, 0.0)
        and is_clear(walls, solid, layer, x + side_x, y + side_y, ahead_x, ahead_y, radius)
    )
    swing = side * (math.pi / 2 if abreast else math.pi) - off_course
    speed = length(bodies.velocity[helper, 0], bodies.velocity[helper, 1])
    bearing += clamp(swing, -MAX_SWING, MAX_SWING) * min(speed / FULL_SWING_SPEED, 1.0) ** 2
    return apart * math.cos(bearing), apart * math.sin(bearing)
