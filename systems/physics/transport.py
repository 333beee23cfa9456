"""Transport: a chair, a bed or a sheet and its handlers move in file, behind whoever heads them.

The head walks as anyone does. Each of the others is drawn along behind the one before, and meets
walls and people as any body does.
"""

import math

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.people.body import Bodies, Gaits
from components.people.procedure import Aid, Procedures, Transfer
from components.people.route import Routes
from components.resources.layout import Layout, Walls
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.spatial.geometry import clamp, length
from systems.spatial.walls import is_clear, nearest_wall
from systems.state_changes.aids import spacing_in_file

CATCH_UP_TIME = 0.4  # s in which a follower closes a gap to their place
MAX_CATCH_UP_SPEED = 0.6  # m/s at which they do, on top of their leader's speed
SWING_TIME = 0.8  # s in which a chair's handler gets behind it again
MIN_CLEARANCE = 0.15  # m from walls, of a straight way along which someone can follow
WALL_MARGIN = 0.1  # m from a bed's side, within which it is fended off a wall
FENDING_RATE = 6.0  # 1/s: m/s away from a wall, for each m by which a body is inside that margin
TURN_LEAD = 0.3  # s of turning that the wanted angle is ahead by, which legs then make up


class Transport(System):
    """Draws each follower in a party that is moving someone along behind their leader."""

    runs_only_with = (Transfer,)
    reads = (Bodies, Routes, Layout, Transfer)
    writes = (Gaits, Procedures.trail)

    def process(self, world: World) -> None:
        people, layout = world.people, world.layout
        procedures = people.procedures
        if len(found := (procedures.led_by != NONE).nonzero()[0]):
            rows = found.astype(np.int32)
            _follow_leaders(
                layout.walls, layout.solid, people.bodies, people.gaits, people.routes.direction,
                procedures.led_by, procedures.aid, procedures.trail, rows,
                spacing_in_file(people, rows),
            )  # fmt: skip


@kernel
def _follow_leaders(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    gaits: Gaits,
    route: Floats,
    led_by: Ints,
    aid: Ints,
    trail: Floats,
    rows: Ints,
    spacing: Floats,
) -> None:
    """Set each follower's desired velocity and angle.

    A follower who has no straight way to their leader goes by their own `route`. A bed, or a party
    that a player steers, makes for `trail` instead.
    """
    for n, i in enumerate(rows):
        leader, layer = led_by[i], bodies.layer[i]
        x, y = _end_towards(bodies, aid, i, bodies.position[leader, 0], bodies.position[leader, 1])
        to_x, to_y = _end_towards(bodies, aid, leader, x, y)
        dx, dy = to_x - x, to_y - y
        stretch, swing_x, swing_y = length(dx, dy) - spacing[n], 0.0, 0.0
        if is_clear(walls, solid, layer, x, y, dx, dy, MIN_CLEARANCE):
            trail[i, 0], trail[i, 1] = to_x, to_y
            if aid[leader] == Aid.CHAIR:  # Its handler swings round behind it, as it turns.
                swing_x = (dx - spacing[n] * gaits.heading[leader, 0]) / SWING_TIME
                swing_y = (dy - spacing[n] * gaits.heading[leader, 1]) / SWING_TIME
        elif aid[i] != Aid.BED and (route[i, 0] != 0 or route[i, 1] != 0):
            dx, dy = route[i, 0], route[i, 1]
        else:
            dx, dy = trail[i, 0] - x, trail[i, 1] - y
        far = max(length(dx, dy), 1e-9)
        ex, ey = dx / far, dy / far
        speed = max(bodies.velocity[leader, 0] * ex + bodies.velocity[leader, 1] * ey, 0.0)
        speed = max(speed + min(stretch / CATCH_UP_TIME, MAX_CATCH_UP_SPEED), 0.0)
        across = clamp(swing_y * ex - swing_x * ey, -MAX_CATCH_UP_SPEED, MAX_CATCH_UP_SPEED)
        vx, vy = speed * ex - across * ey, speed * ey + across * ex
        gaits.rank[i], gaits.push_force[i], gaits.yielding[i] = gaits.rank[leader], 0.0, False
        if aid[i] == Aid.BED:
            _steer_bed(walls, solid, bodies, gaits, i, x, y, vx, vy)
        else:
            gap, away_x, away_y = nearest_wall(walls, solid, layer, x, y)
            fending = FENDING_RATE * max(bodies.radius[i] + WALL_MARGIN / 2 - gap, 0.0)
            gaits.desired_velocity[i, 0] = vx + fending * away_x
            gaits.desired_velocity[i, 1] = vy + fending * away_y
            gaits.heading[i, 0], gaits.heading[i, 1] = ex, ey
            gaits.desired_angle[i] = math.atan2(ey, ex)


@kernel
def _end_towards(bodies: Bodies, aid: Ints, i: int, x: float, y: float) -> tuple[float, float]:
    """Return a body's centre or, for a bed, the centre of its end that is nearer to a point."""
    own_x, own_y = bodies.position[i, 0], bodies.position[i, 1]
    if aid[i] != Aid.BED:
        return own_x, own_y
    ex, ey = -math.sin(bodies.angle[i]), math.cos(bodies.angle[i])
    arm = math.copysign(
        bodies.radius[i] - bodies.shoulder_radius[i], (x - own_x) * ex + (y - own_y) * ey
    )
    return own_x + arm * ex, own_y + arm * ey


@kernel
def _steer_bed(
    walls: Walls,
    solid: Bools,
    bodies: Bodies,
    gaits: Gaits,
    i: int,
    front_x: float,
    front_y: float,
    vx: float,
    vy: float,
) -> None:
    """Move a bed's front end at a velocity. Its rear trails, and all of it is fended off walls."""
    x, y = bodies.position[i, 0], bodies.position[i, 1]
    arm = length(front_x - x, front_y - y)
    ex, ey = (front_x - x) / arm, (front_y - y) / arm
    onward, front, rear = vx * ex + vy * ey, vy * ex - vx * ey, 0.0  # The last two are leftwards.
    for along in (-1.0, -0.5, 0.0, 0.5, 1.0):
        at_x, at_y = x + along * arm * ex, y + along * arm * ey
        gap, away_x, away_y = nearest_wall(walls, solid, bodies.layer[i], at_x, at_y)
        fending = FENDING_RATE * max(bodies.torso_radius[i] + WALL_MARGIN - gap, 0.0)
        leftward = fending * (away_y * ex - away_x * ey)
        front, rear = front + leftward * (1 + along) / 2, rear + leftward * (1 - along) / 2
    sideways = (front + rear) / 2
    gaits.desired_velocity[i, 0] = onward * ex - sideways * ey
    gaits.desired_velocity[i, 1] = onward * ey + sideways * ex
    gaits.heading[i, 0], gaits.heading[i, 1] = ex, ey
    gaits.desired_angle[i] = bodies.angle[i] + TURN_LEAD * (front - rear) / (2 * arm)
