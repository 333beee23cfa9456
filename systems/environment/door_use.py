"""The system by which people open doors, hold them for each other, and let them shut.

docs/procedures.md has the model.
"""

import numpy as np
import shapely

from components.arrays import NONE, Ints
from components.building.alarms import Sounder
from components.building.exits import BehindDoor, Exit
from components.building.floors import CLEARANCE
from components.building.gates import (
    BeingShut,
    Closer,
    Gate,
    Handle,
    HeldOpen,
    Hinged,
    InUse,
    Locked,
    Shut,
    Wedged,
)
from components.people.body import Bodies
from components.people.exposure import Exposures, Hazard
from components.people.mind import Minds, Reason
from components.people.perception import News, Perceptions
from components.people.procedure import Procedures
from components.people.rare_states import Controlled
from components.people.route import Routes
from components.resources.air import AMBIENT, Air, Reading
from components.world import World
from systems.core.queries import deterring_hazard
from systems.core.random_draws import Purpose, uniform
from systems.core.system import System
from systems.spatial.air.smoke_visibility import cell_at
from systems.spatial.door_traffic import DoorTraffic, arrive_in_turn, stop_short, survey_gates
from systems.state_changes.gates import GATE_PARTS, MOVING_DOORS, open_or_shut
from systems.state_changes.knowledge import REPORTING, give_news

TURN_SLACK = 0.3  # s of a late turn at a self-closing door that the next person can make up
SEEPING_EXTINCTION = 2.0  # 1/m of smoke behind a door, from which it shows round the edges
BEYOND_DOOR = 0.5  # m past a door, at which the air heats it


class DoorUse(System):
    """Lets people open, try and shut the doors that have handles, and works their closers."""

    reads = (
        *GATE_PARTS,
        Hinged,
        Closer,
        Locked,
        Sounder,
        Controlled,
        Bodies,
        Minds,
        Procedures,
        Air,
    )
    writes = (
        *MOVING_DOORS, *REPORTING, BeingShut, Routes.max_speed, Perceptions.believed_shut,
        Perceptions.last_shut_gate, Perceptions.believed_closed, Exposures.gate_hazard,
        Exposures.turned_back_at,
    )  # fmt: skip

    def process(self, world: World) -> None:
        entities, people = world.entities, world.people
        people.routes.max_speed.fill(np.inf)
        if not entities.count(Handle):
            return
        if entities.count(Sounder):
            for door in entities.by_entity(HeldOpen):
                entities.remove(door, HeldOpen)
        for door in entities.by_entity(BeingShut):
            entities.remove(door, BeingShut)
            open_or_shut(world, door, True)
        traffic = survey_gates(world, entities.flags(Gate, Handle))
        free_closers = entities.flags(Gate, Closer) & ~entities.flags(Gate, Shut, Wedged, HeldOpen)
        moving = np.flatnonzero(
            free_closers | entities.flags(Gate, InUse) | (traffic.occupant != NONE)
        )
        for gate in np.union1d(moving, traffic.door_ahead[traffic.door_ahead != NONE]).tolist():
            users = traffic.users_of(gate)
            if entities.has(entities.nth(Gate, gate), Shut):
                _try_door(world, gate, users, traffic)
            else:
                _pass_door(world, gate, users, traffic)


def _try_door(world: World, gate: int, users: Ints, traffic: DoorTraffic) -> None:
    """Let the people who come to a shut door open it, or find that it is locked or hot."""
    entities, people, p = world.entities, world.people, world.parameters.doors
    door = entities.nth(Gate, gate)
    if entities.has(door, Locked):
        _find_locked(world, gate, users)
        return
    stop_short(world, users, traffic)
    if (use := entities.get(door, InUse)) is not None:
        use.clear_since = world.time
        if world.time >= use.opens_at:
            open_or_shut(world, door, False)
        return
    for i in users.tolist():
        if not _turns_back_from_heat(world, gate, i, float(traffic.distance[i])):
            is_alone_on_wheels = people.bodies.wheelchair[i] and not people.procedures.need[i]
            takes = p.wheelchair_opening_time if is_alone_on_wheels else p.opening_time
            entities.add(door, InUse(world.time + takes, world.time, world.time))
            return


def _find_locked(world: World, gate: int, users: Ints) -> None:
    """Let people learn that a door is locked, and that any exit in its doorway is of no use."""
    senses, door = world.people.perceptions, world.entities.all(Gate)[gate]
    users = users[~senses.believed_shut[users, gate]]
    for i in users.tolist():
        give_news(senses, i, News.GATE_SHUT.value, gate)
    senses.believed_shut[users, gate], senses.last_shut_gate[users] = True, gate
    for e in world.entities.indices(Exit, BehindDoor) if len(users) else ():
        way_out = world.entities.all(Exit)[e]
        touches = shapely.dwithin(way_out.area, shapely.LineString(door.line), CLEARANCE)
        senses.believed_closed[users, e] |= way_out.floor == door.floor and touches


def _turns_back_from_heat(world: World, gate: int, i: int, distance: float) -> bool:
    """Return whether someone senses fire behind a door, and so leaves it shut and avoids it."""
    people, layout, p = world.people, world.layout, world.parameters.hazards
    if (air := world.air) is None or world.component_of(i, Controlled):
        return False
    position, layer = people.bodies.position[i], int(people.bodies.layer[i])
    here, beyond = (
        air.readings[:, cell_at(air.grid, layout.walls, layout.opaque, layer, *point.tolist())]
        for point in (position, position + (distance + BEYOND_DOOR) * people.routes.direction[i])
    )
    rise_here, rise = (side[Reading.LAYER_TEMPERATURE] - AMBIENT for side in (here, beyond))
    smoke_here, smoke = (side[Reading.EXTINCTION] for side in (here, beyond))
    is_hot = rise > max(p.temperature_limit - AMBIENT, p.worse_factor * rise_here)
    is_smoking = smoke > max(SEEPING_EXTINCTION, p.worse_factor * smoke_here)
    if not (is_hot or is_smoking):
        return False
    is_ablaze = beyond[Reading.TEMPERATURE] > p.dash_temperature_limit
    hazard = Hazard.FLAMES if is_ablaze else Hazard.SMOKE
    if hazard < deterring_hazard(world, np.array([i], np.int32)).item():
        return False
    if people.exposures.gate_hazard[i, gate] < hazard:
        people.exposures.gate_hazard[i, gate], people.exposures.turned_back_at[i] = (
            hazard,
            world.time,
        )
        give_news(people.perceptions, i, News.HOT_DOOR.value, gate)
    return True


def _pass_door(world: World, gate: int, users: Ints, traffic: DoorTraffic) -> None:
    """Let people through an open door, and shut it behind the last of them if anything will."""
    entities, p, now = world.entities, world.parameters.doors, world.time
    door = entities.nth(Gate, gate)
    occupant = int(traffic.occupant[gate])
    if occupant != NONE and _shuts_every_door(world, occupant) and not entities.has(door, InUse):
        entities.remove(door, Wedged)
        entities.add(door, InUse(now, now, now))
    is_propped = entities.has(door, Wedged) or entities.has(door, HeldOpen)
    closer = None if is_propped else entities.get(door, Closer)
    if closer and not entities.has(door, InUse):  # Its magnet has just let it go.
        entities.add(door, InUse(now, now, now))
    if (use := entities.get(door, InUse)) is None:
        return
    if occupant != NONE:
        use.last_user = occupant
    if len(users) or occupant != NONE:
        use.clear_since = now
    if closer:
        _take_turns(world, use, p.handover_time / closer.leaves, gate, users, traffic)
    if now - use.clear_since >= (p.closer_time if closer else p.shutting_time):
        if closer or (not is_propped and _shuts_behind(world, use.last_user, gate)):
            open_or_shut(world, door, True)
        else:
            entities.remove(door, InUse)


def _take_turns(
    world: World, use: InUse, interval: float, gate: int, users: Ints, traffic: DoorTraffic
) -> None:
    """Slow the people at a door, so that each reaches it an interval after the one before."""
    now = world.time
    if crossings := int(traffic.crossings[gate]):
        next_turn = max(use.next_turn_at, now - TURN_SLACK) + crossings * interval
        use.next_turn_at = min(next_turn, now + 2 * interval)  # A rush is not paid for later.
    arrive_in_turn(world, users, traffic, use.next_turn_at, interval)


def _shuts_every_door(world: World, i: int) -> bool:
    """Return whether someone shuts even a door that they found open, as staff on a task do."""
    is_on_task = world.people.minds.duty[i] and world.people.minds.reason[i] == Reason.TASK
    return bool(is_on_task and not world.component_of(i, Controlled))


def _shuts_behind(world: World, i: int, gate: int) -> bool:
    """Return whether the last person through a manual door shuts it. A player does so by hand."""
    if i == NONE or world.component_of(i, Controlled):
        return False
    draw = uniform(world.people.persons.key[i], Purpose.SHUT_DOOR.value, gate)
    return bool(world.people.minds.duty[i] or draw < world.parameters.doors.shutting_share)
