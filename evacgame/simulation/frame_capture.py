"""Capturing a frame, which is what is drawn and recorded of one tick, from a live world.

`components.resources.frame` declares the fields.
"""

import math
from operator import itemgetter
from typing import Any

import numpy as np

from components.arrays import Bools
from components.building.alarms import Sounder
from components.building.equipment import Equipment, Taken
from components.building.exits import (
    EXIT_STATE,
    BehindDoor,
    Broken,
    Closed,
    Exit,
    broken_windows,
    closed_exits,
)
from components.building.gates import Cordon, Gate, Locked, Shut, Wedged, shut_gates
from components.building.venues import Destination, Pastime, Servers, ShowTimes
from components.building.zones import Compromised, PeakCount, Zone
from components.entities import Entities, cached_query
from components.people.streams import StreamProgress
from components.people.tasks import TaskLog, TaskRecord
from components.resources.air import Air, Reading, clean_air
from components.resources.frame import Frame
from components.world import World
from evacgame.simulation.frame_columns import (
    describe_bodies,
    describe_exits,
    describe_minds,
    describe_postures,
)

VENUE_STATE = (Cordon, PeakCount, Servers, StreamProgress, ShowTimes)
_IN_ORDER = itemgetter(*Frame._fields)
NO_READINGS = clean_air(0)
FIRST_FLAME = 0.02  # kW from which a fire shows, which is less than a candle
MIN_BURNING = 2.0  # kW: the least that a replay can store


def frame_of(world: World) -> Frame:
    """Return the state that is drawn and recorded for this tick, as a `Frame`.

    Most of its arrays are the world's own, not copies.
    """
    people = world.people
    persons, bodies, senses, minds = people.persons, people.bodies, people.perceptions, people.minds
    beliefs, procedures, visits = people.beliefs, people.procedures, people.visits
    count, entities, now = len(people), world.entities, world.time
    outcome, posture, task, activity, manner, way_out, plan, option = np.empty((8, count), np.int32)
    speed, stress, afraid_for, intention = np.empty((4, count))
    assembled, on_steps = np.empty((2, count), np.bool_)
    knows = np.zeros((count, (entities.count(Exit) + 7) // 8), np.uint8)
    describe_bodies(
        persons, bodies, procedures, world.layout.flights, outcome, assembled, on_steps, speed
    )
    describe_postures(
        persons,
        bodies,
        senses,
        minds,
        people.routes,
        procedures,
        visits,
        _has_seats(entities),
        posture,
    )
    describe_minds(
        persons, people.gaits, minds, people.routes, people.injuries, visits, now, task, activity,
        manner, way_out, plan, stress, afraid_for,
    )  # fmt: skip
    describe_exits(beliefs, senses, option, intention, knows)
    fields = {
        **_building_of(entities),
        **_task_log_of(world[TaskLog]),
        **_venue_of(world),
        **(NO_AIR if world.air is None else _air_of(world.air)),
        "crowd": persons.crowd,
        "profile": persons.profile,
        "outcome": outcome,
        "started": np.fmax(persons.started, -1.0),
        "left": np.fmax(persons.left, -1.0),
        "floor": bodies.floor,
        "layer": bodies.layer,
        "on_steps": on_steps,
        "position": bodies.position,
        "z": bodies.z,
        "angle": bodies.angle,
        "gaze": senses.gaze,
        "radius": bodies.radius,
        "wheelchair": bodies.wheelchair,
        "child": people.groups.child,
        "speed": speed,
        "density": senses.occupancy,
        "pressure": senses.pressure,
        "fallen": people.injuries.fallen,
        "harm": people.injuries.harm,
        "dropped": people.injuries.dropped,
        "load": bodies.load,
        "peak_load": persons.peak_load,
        "toxic": people.exposures.toxic / people.exposures.limit,
        "heat": people.exposures.heat / people.exposures.limit,
        "in_smoke": people.exposures.extinction,
        "fear": minds.fear,
        "peak_fear": np.maximum(persons.peak_fear, minds.fear),
        "afraid_for": afraid_for,
        "stress": stress,
        "urge": minds.urge,
        "belief": beliefs.level,
        "option": option,
        "intention": intention,
        "cue": senses.cue,
        "ray_share": senses.ray_share,
        "knows": knows,
        "activity": activity,
        "behaviour": minds.behaviour,
        "manner": manner,
        "exit": way_out,
        "plan": plan,
        "stalls": people.progress.stalls,
        "group": people.groups.first,
        "leader": people.groups.leader,
        "duty": minds.duty,
        "role": people.helping.role,
        "partner": people.helping.partner,
        "task": task,
        "place": visits.place,
        "held_by": visits.held_by,
        "shut_out": visits.shut_out,
        "late": visits.deadline < now + world.parameters.visits.worry_time,
        "keenness": visits.keenness,
        "posture": posture,
        "bed": procedures.bed,
        "bed_angle": procedures.bed_angle,
        "bed_floor": procedures.bed_floor,
        "asleep": senses.asleep,
        "deaf": senses.deaf,
        "need": procedures.need,
        "aid": procedures.aid,
        "sheltered_at": np.fmax(procedures.sheltered_at, -1.0),
        "assembled": assembled,
    }
    return Frame._make(_IN_ORDER(fields))


@cached_query(
    *EXIT_STATE, BehindDoor, Broken, Gate, Shut, Locked, Wedged, Zone, Compromised, Sounder,
    Equipment, Taken,
)  # fmt: skip
def _building_of(entities: Entities) -> dict[str, Any]:
    """Return the frame's fields for doors, exits, zones and equipment."""
    evacuating = np.zeros(entities.count(Zone), np.bool_)
    evacuating[[n for sounder in entities.all(Sounder) for n in sounder.zones]] = True
    return {
        "shut": shut_gates(entities),
        "closed": entities.flags(Exit, Closed)
        | (closed_exits(entities) & ~entities.flags(Exit, BehindDoor)),
        "broken": broken_windows(entities),
        "locked": entities.flags(Gate, Locked),
        "wedged": entities.flags(Gate, Wedged),
        "compromised": entities.flags(Zone, Compromised),
        "evacuating": evacuating,
        "taken": entities.flags(Equipment, Taken),
    }


@cached_query(Destination)
def _has_seats(entities: Entities) -> Bools:
    """Return whether people sit at each place."""
    return np.array([place.pastime == Pastime.SIT for place in entities.all(Destination)], np.bool_)


def _task_log_of(tasks: TaskLog) -> dict[str, Any]:
    """Return the frame's fields for the tasks that have ended."""
    return _tabulate_tasks(tasks.records) if tasks.records else NO_TASKS


def _tabulate_tasks(records: list[TaskRecord]) -> dict[str, Any]:
    log = np.array(records, float).reshape(-1, len(TaskRecord._fields))
    return {
        "task_time": log[:, 0].copy(),
        "task_row": log[:, 1].astype(np.int32),
        "task_action": log[:, 2].astype(np.int32),
        "task_target": log[:, 3].astype(np.int32),
        "task_succeeded": log[:, 4] > 0,
    }


def _venue_of(world: World) -> dict[str, Any]:
    """Return the frame's fields for cordons, counts, streams and shows."""
    entities = world.entities
    if any(map(entities.by_entity, VENUE_STATE)):
        return _tabulate_venue(entities, world.time)
    key = ("no venue", Gate, Zone, Destination)
    return entities.cached(key, _tabulate_venue, entities, world.time)


def _tabulate_venue(entities: Entities, now: float) -> dict[str, Any]:
    cordons = np.zeros(entities.count(Gate), np.int32)
    for gate in entities.indices(Gate, Cordon):
        if (cordon := entities.beside(Gate, Cordon)[gate]) and math.isfinite(cordon.formed_at):
            cordons[gate] = cordon.kind
    shows, streams = entities.all(ShowTimes), entities.all(StreamProgress)
    return {
        "cordon": cordons,
        "peak_count": np.array(
            [p.people if p else 0 for p in entities.beside(Zone, PeakCount)], np.int32
        ),
        "servers": np.array(
            [s.count if s else 0 for s in entities.beside(Destination, Servers)], np.int32
        ),
        "held": np.array(
            [math.isfinite(s.held_from) and now < s.held_until for s in streams], np.bool_
        ),
        "show_start": np.array([show.start for show in shows], float),
        "show_end": np.array(
            [show.end if math.isfinite(show.end) else -1 for show in shows], float
        ),
        "show_stopped": np.array([show.stopped for show in shows], np.bool_),
    }


def _air_of(air: Air | None) -> dict[str, Any]:
    """Return the frame's fields for the air. Until there is fire or smoke, they are empty."""
    readings = NO_READINGS if air is None else air.readings[:, :-1]
    nothing, depth = np.zeros(0), readings[Reading.DEPTH]
    power = air.seats.heat_release if air else nothing
    return {
        "extinction": readings[Reading.EXTINCTION],
        "temperature": readings[Reading.TEMPERATURE],
        "flux": readings[Reading.FLUX],
        "layer_extinction": readings[Reading.LAYER_EXTINCTION],
        "depth": depth,
        "headroom": air.cells.height - depth if air else nothing,
        "wet": (air.sprinkler_rate[:-1] if air else nothing) > 0,
        "seat": air.seats.position if air else np.zeros((0, 2)),
        "seat_layer": air.seats.layer if air else np.zeros(0, np.int32),
        "burning": np.where(power > FIRST_FLAME, np.maximum(power, MIN_BURNING), 0.0),
    }


NO_AIR, NO_TASKS = _air_of(None), _tabulate_tasks([])
