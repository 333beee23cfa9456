"""The field of desire (the Arching paper, 3.2): face the exit, and step into the free space that
lies closest to that direction within a view of 100°. Where there is none, stop.
"""

import math

from components.body import Bodies, Gaits
from components.building import CLEARANCE
from components.clock import DT
from components.columns import NONE, Bools, Ints
from components.layout import Walls
from components.parameters import DesireParameters
from components.perception import Perceptions
from components.person import Outcome, Persons
from components.route import Routes
from components.world import World
from systems.draws import Purpose, uniform
from systems.kernels import kernel
from systems.spatial.geometry import length, rotate
from systems.spatial.walls import is_clear, nearest_wall
from systems.steering.stepping import finish_step

BEARINGS = 5  # tried on each side of straight ahead


def follow_desire(world: World, rows: Ints) -> None:
    people, layout = world.people, world.layout
    _step(
        layout.walls, layout.solid, people.persons, people.bodies, people.gaits, people.perceptions,
        people.routes, people.injuries.fallen, rows, world.tick, world.time,
        world.parameters.desire,
    )  # fmt: skip


@kernel
def _is_free(
    persons: Persons,
    bodies: Bodies,
    senses: Perceptions,
    routes: Routes,
    fallen: Bools,
    i: int,
    dx: float,
    dy: float,
    p: DesireParameters,
) -> bool:
    """The paper moves people in turn, so no two claim one space. Here the one ahead has it."""
    for j in senses.near[i]:
        if j != NONE and persons.outcome[j] == Outcome.INSIDE and not fallen[j]:
            to_x = bodies.position[j, 0] - bodies.position[i, 0]
            to_y = bodies.position[j, 1] - bodies.position[i, 1]
            room = p.room * (bodies.radius[i] + bodies.radius[j])
            if routes.remaining[i] < routes.remaining[j]:
                room = bodies.torso[i] + bodies.shoulder[j]
            if length(to_x - dx, to_y - dy) < min(room, length(to_x, to_y)):
                return False
    return True


@kernel
def _step(
    walls: Walls,
    solid: Bools,
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    routes: Routes,
    fallen: Bools,
    rows: Ints,
    tick: int,
    time: float,
    p: DesireParameters,
) -> None:
    for i in rows:
        ex, ey = routes.direction[i, 0], routes.direction[i, 1]
        if time + DT > gaits.step_ends[i] and (ex != 0 or ey != 0):
            floor, x, y = bodies.floor[i], bodies.position[i, 0], bodies.position[i, 1]
            gaits.foothold[i, 0] = math.nan
            clearance = min(CLEARANCE, nearest_wall(walls, solid, floor, x, y)[0]) - 0.01
            side = 1 if uniform(persons.key[i], Purpose.STEP, tick) < 0.5 else -1
            for n in range(2 * BEARINGS + 1):
                bearing = side * (-1) ** n * ((n + 1) // 2) * p.half_angle / BEARINGS
                dx, dy = rotate(ex * p.step, ey * p.step, bearing)
                if is_clear(walls, solid, floor, x, y, dx, dy, clearance) and _is_free(
                    persons, bodies, senses, routes, fallen, i, dx, dy, p
                ):
                    gaits.foothold[i, 0], gaits.foothold[i, 1] = x + dx, y + dy
                    break
            gaits.step_ends[i] = time + min(p.step / gaits.free[i], 1.0)
        finish_step(bodies, gaits, routes, i, time)
