"""Lifts, each of which shuttles between its discharge floor and the highest floor that calls it.

The discharge floor is the one at which a lift lets everyone out.
"""

import numpy as np
import shapely

from components.arrays import NONE, Ints
from components.building.gates import Gate
from components.building.lifts import Lift, LiftCar, LiftPhase
from components.parameters.environment import DoorParameters
from components.people.body import Bodies
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Injuries
from components.people.route import LOST, Routes
from components.resources.air import Air, Reading
from components.world import World
from systems.core.system import System
from systems.spatial.air.smoke_visibility import cell_near
from systems.spatial.routing.floor_links import travel_time
from systems.state_changes.gates import GATE_PARTS, MOVING_GATES, set_shut

ADULT_RADIUS = 0.255  # m: half the breadth of a person who takes up one place in a lift
DOORWAY_RADIUS = 0.5  # m from the middle of a lift's door, within which a rider steps through
CALL_DISTANCE = 6.0  # m from a lift's door within which a person who wants it has called it
# A lift stops fetching people once its discharge landing is past either tenability limit.
MAX_LANDING_EXTINCTION = 1.0  # 1/m
MAX_LANDING_TEMPERATURE = 60.0  # °C


class Lifts(System):
    """Calls, loads and moves each lift, and carries its riders to another floor."""

    runs_only_with = (Lift,)
    reads = (*GATE_PARTS, Lift, Injuries, HelpingStates, Air)
    writes = (
        *MOVING_GATES, LiftCar, Bodies.floor, Bodies.layer, Bodies.z, Routes.in_lift,
        Routes.waypoint, Routes.corner, Routes.step_to,
    )  # fmt: skip

    def process(self, world: World) -> None:
        for _, lift, car in world.entities.query(Lift, LiftCar):
            if car.phase == LiftPhase.MOVING:
                _move(world, lift, car, world.parameters.doors)
            elif car.phase == LiftPhase.LOADING:
                _load(world, lift, car, world.parameters.doors)
            elif car.phase == LiftPhase.IDLE or _empty(world, lift, car, world.parameters.doors):
                calling = _calling_floors(world, lift)
                if calling and not _is_landing_untenable(world, lift):
                    _depart(world, lift, car, calling[0])


def _riders_of(world: World, lift: Lift, car: LiftCar) -> Ints:
    """Return the rows of the people who are upright in a lift's car."""
    bodies, rows = world.people.bodies, world.people.inside()
    rows = rows[bodies.layer[rows] == car.floor]
    inside: Ints = rows[shapely.contains_xy(lift.car, *bodies.position[rows].T)]
    return inside[~world.people.injuries.fallen[inside]]


def _empty(world: World, lift: Lift, car: LiftCar, p: DoorParameters) -> bool:
    """Show a lift's riders the way out of its car, and return whether it is free to go.

    It does not wait for ever for someone who cannot or will not step out.
    """
    riders, position = _riders_of(world, lift, car), world.people.bodies.position
    door = np.mean(world.entities.all(Gate)[lift.doors[lift.to]].line, axis=0)
    at_door = np.hypot(*(position[riders] - door).T) < DOORWAY_RADIUS
    walks = world.people.helping.role[riders] != int(HelpingRole.HELPED)
    world.people.routes.step_to[riders[walks]] = np.where(at_door[walks, None], lift.landing, door)
    return not len(riders) or world.time - car.since > p.max_dwell_time + lift.capacity


def _calling_floors(world: World, lift: Lift) -> list[int]:
    """Return the floors where someone waits for a lift, highest first."""
    graph, people = world.layout.waypoints, world.people
    rows = people.inside()
    rows = rows[(people.routes.waypoint[rows] >= 0) & ~people.injuries.fallen[rows]]
    goals = people.routes.waypoint[rows]
    wants = (graph.position[goals] == lift.back).all(axis=1) & (graph.linked[goals] != NONE)
    door = np.mean(world.entities.all(Gate)[lift.doors[lift.to]].line, axis=0)
    near = np.hypot(*(people.bodies.position[rows] - door).T) < CALL_DISTANCE
    floors = set(graph.layer[goals[wants & near]].tolist()) & lift.doors.keys()
    return sorted(floors, key=lambda floor: -world.building.floors[floor].elevation)


def _is_landing_untenable(world: World, lift: Lift) -> bool:
    """Return whether the landing that a lift takes people to is too smoky or too hot."""
    if (air := world.air) is None:
        return False
    cell = cell_near(air.grid, lift.to, *lift.landing)
    smoke, heat = (air.readings[r, cell] for r in (Reading.EXTINCTION, Reading.TEMPERATURE))
    scorched = air.readings[Reading.FLAME_FLUX, cell] > world.parameters.hazards.flux_limit
    return bool(smoke > MAX_LANDING_EXTINCTION or heat > MAX_LANDING_TEMPERATURE or scorched)


def _set_landing_door(world: World, lift: Lift, car: LiftCar, shut: bool) -> None:
    set_shut(world, world.entities.nth(Gate, lift.doors[car.floor]), shut)


def _depart(world: World, lift: Lift, car: LiftCar, floor: int) -> None:
    """Shut a lift's door, and send its car to a floor."""
    _set_landing_door(world, lift, car, shut=True)
    routes, riders = world.people.routes, _riders_of(world, lift, car)
    routes.in_lift[riders], routes.step_to[riders] = True, np.nan
    car.phase, car.bound_for, car.since = LiftPhase.MOVING, floor, world.time


def _move(world: World, lift: Lift, car: LiftCar, p: DoorParameters) -> None:
    """Move a lift's car and its riders, and open the door once they arrive."""
    bodies, routes, floors = world.people.bodies, world.people.routes, world.building.floors
    start, end = floors[car.floor].elevation, floors[car.bound_for].elevation
    ride = travel_time(abs(end - start), lift.speed, p.lift_acceleration)
    elapsed, riders = world.time - car.since, _riders_of(world, lift, car)
    bodies.z[riders] = np.interp(elapsed - p.lift_door_time, (0, ride), (start, end))
    if elapsed >= ride + 2 * p.lift_door_time:
        # Riders stay in the shaft of the floor that they left until the doors open on another.
        bodies.layer[riders] = bodies.floor[riders] = car.floor = car.bound_for
        routes.in_lift[riders], routes.waypoint[riders], routes.corner[riders] = False, LOST, NONE
        car.phase = LiftPhase.EMPTYING if car.floor == lift.to else LiftPhase.LOADING
        car.since, car.aboard = world.time, 0
        _set_landing_door(world, lift, car, shut=False)


def _load(world: World, lift: Lift, car: LiftCar, p: DoorParameters) -> None:
    """Wait for riders, and depart once the car is full or its dwell time is over."""
    riders = _riders_of(world, lift, car)
    if len(riders) > car.aboard:
        car.since, car.aboard = world.time, len(riders)
    places = np.maximum(np.rint((world.people.bodies.radius[riders] / ADULT_RADIUS) ** 2), 1).sum()
    waited = world.time - car.since
    is_due = places >= lift.capacity or waited > (p.dwell_time if len(riders) else p.max_dwell_time)
    helping = world.people.helping
    helpers = riders[helping.role[riders] == int(HelpingRole.HELPING)]
    if len(left_behind := np.setdiff1d(helping.partner[helpers], riders)):
        world.people.routes.step_to[left_behind] = lift.back
        is_due = waited > p.max_dwell_time
    if is_due and not _is_landing_untenable(world, lift):
        _depart(world, lift, car, lift.to)
