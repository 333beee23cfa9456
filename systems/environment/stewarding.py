"""The system by which a crowd acts on stewards' appeals, and people are lifted over a barrier."""

import math

import numpy as np
import shapely

from components.arrays import NONE, Floats
from components.building.gates import Barrier, Gate, Shut
from components.building.stewarding import Appeal, LiftingOver, Request
from components.clock import DT
from components.people.body import Bodies
from components.people.injury import Injuries
from components.people.mind import Activity, Minds
from components.people.perception import Perceptions
from components.people.person import Persons
from components.people.rare_states import EasedOutOfGate
from components.people.route import Routes
from components.people.tasks import Action
from components.people.visits import Visits
from components.resources.tick_events import Mark, TickEvents
from components.world import World
from systems.core.random_draws import Purpose, uniforms
from systems.core.system import System

ARM_REACH = 0.9  # m from a barrier, within which stewards can take hold of someone
LANDING_DISTANCE = 0.8  # m beyond a barrier, at which they are set down


class Stewarding(System):
    """Lets each person who hears an appeal act on it in their own time, if they obey at all."""

    runs_only_with = (Appeal, LiftingOver)
    reads = (Gate, Barrier, Shut, Persons, Bodies, Injuries, Perceptions)
    writes = (
        Appeal, LiftingOver, EasedOutOfGate, TickEvents, Routes.plan, Routes.goal, Routes.shuffle,
        Minds.impatience, Visits,
    )  # fmt: skip

    def process(self, world: World) -> None:
        entities, p = world.entities, world.parameters.stewards
        for entity, appeal in [*entities.by_entity(Appeal).items()]:
            _act_on(world, appeal)
            if world.time > appeal.at + 1.5 * p.response_time + DT:
                entities.delete(entity)
        for entity, lifting in [*entities.by_entity(LiftingOver).items()]:
            if world.time >= lifting.until:
                entities.delete(entity)
            elif world.time >= lifting.next_at:
                lifting.next_at = world.time + (
                    p.lifting_time if _lift_one(world, lifting) else 1.0
                )


def _act_on(world: World, appeal: Appeal) -> None:
    people, p = world.people, world.parameters.stewards
    visits, rows = people.visits, people.inside()
    rows = rows[(visits.task[rows] > 0) & ~people.perceptions.deaf[rows]]
    if appeal.where is not None:
        distance = np.hypot(*(people.bodies.position[rows] - appeal.where).T)
        rows = rows[(distance < appeal.radius) & (people.bodies.floor[rows] == appeal.floor)]
    moment = round(appeal.at / DT)
    rows = rows[uniforms(people.persons.key[rows], Purpose.OBEY_STEWARD, moment) < p.obedience]
    delay = p.response_time * (
        0.5 + uniforms(people.persons.key[rows], Purpose.HEED_STEWARD, moment)
    )
    acting = rows[np.floor((world.time - appeal.at - delay) / DT) == 0]
    if appeal.request == Request.DELAY:
        visits.deadline[acting] += appeal.seconds
        people.minds.impatience[acting] = 0.0
    elif appeal.request == Request.SHOW_STOP:
        visits.calm_until[acting[visits.task[acting] == int(Action.STAY)]] = math.inf
    else:
        visits.calm_until[acting] = np.maximum(visits.calm_until[acting], world.time + p.calm_time)
        visits.steps_back_until[acting] = world.time + p.step_back_time


def _lift_one(world: World, lifting: LiftingOver) -> bool:
    """Lift the person in most distress over a barrier nearby. Return whether there was anyone."""
    people, p = world.people, world.parameters.stewards
    bodies, rows = people.bodies, people.inside()
    is_near = np.hypot(*(bodies.position[rows] - lifting.where).T) < p.lifting_reach
    rows = rows[is_near & (bodies.layer[rows] == lifting.floor)]
    distress = bodies.load[rows] + 1e3 * people.injuries.harm[rows]
    wants_out = (
        (distress > p.distress_load) & ~people.visits.goes_home[rows] & ~bodies.wheelchair[rows]
    )
    for i in rows[wants_out][np.argsort(-distress[wants_out], kind="stable")].tolist():
        if (landing := _beyond_barrier(world, lifting.floor, bodies.position[i])) is not None:
            (x, y), (to_x, to_y) = bodies.position[i].tolist(), landing.tolist()
            world.give(i, EasedOutOfGate((x, y), (to_x, to_y)))
            people.visits.goes_home[i], people.minds.impatience[i] = True, 0.0
            people.routes.shuffle[i] = 0.0
            if people.minds.activity[i] == Activity.UNAWARE:
                people.routes.plan[i] = people.routes.goal[i] = people.visits.place[i] = NONE
                people.visits.task[i], people.visits.spot[i] = Action.STAY, NONE
                people.visits.until[i], people.visits.attended[i] = (
                    world.time + p.lifting_time,
                    NONE,
                )
            caption = f"Person {i + 1} is lifted over the barrier"
            world[TickEvents].marks.append(Mark(world.tick, "task", lifting.floor, (x, y), caption))
            return True
    return False


def _beyond_barrier(world: World, floor: int, here: Floats) -> Floats | None:
    """Return where someone would be set down, if a barrier is within reach with floor beyond it."""
    for entity, gate, _ in world.entities.query(Gate, Barrier):
        step = np.subtract(
            shapely.shortest_line(shapely.LineString(gate.line), shapely.Point(here)).coords[0],
            here,
        )
        gap = math.hypot(*step)
        if gate.floor == floor and world.entities.has(entity, Shut) and 0 < gap < ARM_REACH:
            landing = here + step * (1 + LANDING_DISTANCE / gap)
            way = shapely.LineString([here, landing + 0.2 * step / gap])
            if shapely.covers(world.building.floors[floor].walkable, way):
                return np.asarray(landing)
    return None
