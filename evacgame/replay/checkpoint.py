"""Checkpoints: enough of a run's state to carry on from exactly, as plain arrays.

Whatever commands build (barriers, signs, claims, entities) is not stored: it is built again by
carrying out the same commands, with no ticks between.
"""

import math
import zlib
from dataclasses import astuple
from typing import Any

import numpy as np
from numpy.typing import NDArray

from components.aid import Role
from components.air import Air
from components.behaviour import Behaviour, DecisionType, Duty
from components.belief import COMPASS, Says
from components.building import Barrier, Door
from components.columns import NONE
from components.injury import Harm
from components.layout import Access
from components.mind import Activity, Reason
from components.people import TABLES
from components.perception import Cue, News
from components.person import Outcome
from components.route import LOST
from components.sound import Sound
from components.world import World
from evacgame.commands import Commands
from evacgame.replay.container import DamageError, inflate
from evacgame.replay.records import Checkpoint, Lengths
from systems.base import Saved, System
from systems.spatial.atlas import atlas_of
from systems.spatial.layout import follow_gates

MOST_BYTES = 1_000_000_000  # unpacked


def lengths_of(world: World, commands: Commands) -> Lengths:
    return Lengths(
        disputed=len(world.disputed),
        sent=len(commands.sent),
        barriers=sum(isinstance(gate, Barrier) for gate in world.gates),
        signs=len(world.signs),
        spots=len(world.layout.spots),
        choices=world.choices.count,
        plans=len(world.layout.plans),
        crowds=len(world.crowds),
        profiles=len(world.profiles),
    )


def save(world: World, systems: list[System]) -> Saved:
    saved = {
        f"{table}.{name}": column
        for table in TABLES
        for name, column in getattr(world.people, table)._asdict().items()
    }
    gates = [(gate.shut, isinstance(gate, Door) and gate.opening) for gate in world.gates]
    # Commands' sounds are heard on the tick that they are made, so these all have a place.
    sounds = [(s.cue, s.floor, *(s.where or ()), *astuple(s)[3:]) for s in world.sounds]
    saved |= {
        "world.gates": np.array(gates, np.bool_),
        "world.sounds": np.array(sounds, float),
        "world.atlas": np.array([world.layout.atlas is not None]),
    }
    saved["world.broken"] = world.broken()
    saved["world.alarms"] = np.array(
        [(s.floor, *(s.where or (np.nan, np.nan)), s.says) for s in world.alarms], float
    )
    if world.air is not None:
        saved |= _changing(world.air) | {"air.thickest": np.array([world.air.thickest])}
    for system in systems:
        saved |= {f"{system.name}/{name}": array for name, array in system.save_state().items()}
    return saved


def _changing(air: Air) -> Saved:
    seats = {
        name: getattr(air.seats, name) for name in ("catching", "age", "vigour", "dying", "burning")
    }
    cells = {name: getattr(air, name) for name in ("held", "source", "readings", "wetting")}
    return {f"air.{name}": array for name, array in (seats | cells).items()}


def restore(world: World, systems: list[System], saved: Saved) -> None:
    """Into a world in which the commands so far have been carried out, and routes planned."""
    for gate, (shut, opening) in zip(world.gates, saved["world.gates"].tolist(), strict=True):
        gate.shut = bool(shut)
        if isinstance(gate, Door):
            gate.opening = bool(opening)
    follow_gates(world.layout, world.gates, world.exits)
    if saved["world.atlas"].any():
        atlas_of(world)
    for table in TABLES:
        for name, column in getattr(world.people, table)._asdict().items():
            array = saved[f"{table}.{name}"]
            if (array.shape, array.dtype) != (column.shape, column.dtype):
                raise ValueError(f"{table}.{name} has another shape")
            column[:] = array
    for way_out, broken in zip(world.exits, saved["world.broken"].tolist(), strict=True):
        way_out.broken = bool(broken)
    world.alarms = [
        Sound(Cue.ALARM, int(floor), None if math.isnan(x) else (x, y), says=Says(says))
        for floor, x, y, says in saved["world.alarms"].tolist()
    ]
    if world.air is not None:
        world.air.thickest = float(saved["air.thickest"][0])
        for name, array in _changing(world.air).items():
            array[:] = saved[name]
    world.blasts.clear()
    world.sounds = [
        Sound(Cue(int(cue)), int(floor), (x, y), int(row), softer, bool(harmless), Says(says), NONE)
        for cue, floor, x, y, row, softer, harmless, says, _ in saved["world.sounds"].tolist()
    ]
    _check_ranges(world)
    for system in systems:
        prefix = f"{system.name}/"
        own = {name.removeprefix(prefix): a for name, a in saved.items() if name.startswith(prefix)}
        system.restore_state(world, own)


def _check_ranges(world: World) -> None:
    """Kernels check no index, so a file must not be able to hand them a bad one."""
    people, layout = world.people, world.layout
    rows, exits, gates = len(people), len(world.exits), len(world.gates)
    layers, waypoints = len(world.building.layers), len(layout.waypoints.floor)
    patches = len(layout.atlas.patches.floor) if layout.atlas else 0
    counts = {
        "persons": {"crowd": len(world.crowds), "profile": len(world.profiles)}
        | {"outcome": len(Outcome), "exit": ~exits},
        "bodies": {"floor": layers, "storey": len(world.building.floors)}
        | {"flight": ~len(layout.flights.steps)},
        "perceptions": dict.fromkeys(("near", "seen"), ~rows)
        | {"cue": len(Cue), "last_shut": ~gates, "last_closed": ~exits, "sign": ~len(world.signs)}
        | {"news": len(News), "news_of": ~max(exits, gates)},
        "minds": dict.fromkeys(("told", "directed", "exit"), ~exits)
        | {"decision_type": len(DecisionType), "duty": len(Duty), "staff": ~rows}
        | {"activity": len(Activity), "behaviour": len(Behaviour), "reason": len(Reason)},
        "routes": {"plan": ~len(layout.plans), "goal": ~len(layout.goals.floor)}
        | {"patch": ~patches, "access": len(Access), "corner": ~waypoints},
        "injuries": {"harm": len(Harm)},
        "groups": dict.fromkeys(("first", "leader", "missing"), ~rows) | {"size": rows + 1},
        "beliefs": {"direction": ~len(COMPASS)},
        "aids": {"role": len(Role), "partner": ~rows},
    }
    # A count is inverted where the column may also hold NONE.
    ranges: list[tuple[NDArray[Any], float, float]] = [
        (getattr(getattr(people, table), name), *((NONE, ~count) if count < 0 else (0, count)))
        for table, columns in counts.items()
        for name, count in columns.items()
    ]
    raster, groups = layout.walls.raster, people.groups
    x, y = people.bodies.position.T
    ranges += [
        (people.routes.waypoint, LOST, waypoints),
        (groups.first + groups.size, NONE, rows + 1),
        (groups.parted_at[:, 2], 0, layers),
        (x, raster.x, raster.x + raster.columns * raster.cell),
        (y, raster.y, raster.y + raster.rows * raster.cell),
        (people.bodies.velocity, -1e3, 1e3),
        (people.bodies.mass, 1, 1e3),
        (people.bodies.radius, 0.01, 2),
        (np.array([sound.floor for sound in (*world.sounds, *world.alarms)]), 0, layers),
        (np.array([sound.source for sound in world.sounds]), NONE, rows),
    ]
    if not all(((least <= values) & (values < end)).all() for values, least, end in ranges):
        raise ValueError("it refers to something that is not there")


def listed(saved: Saved) -> list[tuple[str, str, tuple[int, ...]]]:
    return [(name, array.dtype.str, array.shape) for name, array in saved.items()]


def pack(saved: Saved) -> bytes:
    """The arrays' bytes, with like bytes put together."""
    packer = zlib.compressobj(1)
    planes = (np.ascontiguousarray(a).reshape(-1, 1).view(np.uint8).T for a in saved.values())
    # Unlike `tobytes`, a copy lets go of the interpreter's lock.
    return b"".join(packer.compress(plane.copy().ravel().data) for plane in planes) + packer.flush()


def unpack(checkpoint: Checkpoint, data: bytes) -> Saved:
    sizes = [math.prod(shape) * np.dtype(kind).itemsize for _, kind, shape in checkpoint.arrays]
    if sum(sizes) > MOST_BYTES:
        raise DamageError("it is damaged: a checkpoint is too large")
    raw, saved = np.frombuffer(inflate(data, sum(sizes)), np.uint8), {}
    parts = np.split(raw, np.cumsum(sizes))
    for (name, kind, shape), part in zip(checkpoint.arrays, parts, strict=False):
        planes = part.reshape(np.dtype(kind).itemsize, math.prod(shape))
        saved[name] = planes.T.copy().view(kind).reshape(shape)
    return saved
