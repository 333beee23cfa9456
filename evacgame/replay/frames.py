"""Frames: taking one from the world, and packing a run of them small.

Each field is rounded to whole steps and stored as its change from the frame before. Most changes
are zero or small, so with like bytes put together they compress well.
"""

import math
import zlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from components.air import Air, Reading
from components.behaviour import Behaviour
from components.belief import Beliefs
from components.columns import NONE, Bools, Bytes, Floats, Ints
from components.frame import Frame
from components.injury import Harm
from components.world import World
from evacgame.replay.container import DamageError, inflate
from systems.kernels import kernel

# Format 1: each field's stored type and step. None marks a whole number.
FIELDS: dict[str, tuple[str, float | None]] = {
    "shut": ("u1", None),
    "closed": ("u1", None),
    "broken": ("u1", None),
    "extinction": ("<u2", 0.02),
    "temperature": ("<u2", 2.0),
    "flux": ("u1", 0.25),
    "layer_extinction": ("<u2", 0.05),
    "headroom": ("<u2", 0.05),
    "depth": ("<u2", 0.05),
    "wet": ("u1", None),
    "seat": ("<i4", 0.01),
    "seat_layer": ("<i2", None),
    "burning": ("<i4", 2.0),
    "crowd": ("<i2", None),
    "outcome": ("u1", None),
    "floor": ("u1", None),
    "layer": ("<i2", None),
    "on_steps": ("u1", None),
    "position": ("<i4", 0.002),
    "angle": ("u1", math.tau / 256),
    "gaze": ("u1", math.tau / 256),
    "radius": ("u1", 0.004),
    "wheelchair": ("u1", None),
    "fallen": ("u1", None),
    "harm": ("u1", None),
    "speed": ("u1", 0.02),
    "density": ("u1", 0.04),
    "pressure": ("u1", 0.004),
    "load": ("<u2", 5.0),
    "fear": ("u1", 0.005),
    "urge": ("u1", 0.01),
    "cue": ("u1", None),
    "activity": ("u1", None),
    "behaviour": ("u1", None),
    "manner": ("u1", None),
    "stress": ("u1", 0.02),
    "ray_share": ("u1", 1 / 160),
    "knows": ("u1", None),
    "group": ("<i4", None),
    "leader": ("<i4", None),
    "duty": ("u1", None),
    "child": ("u1", None),
    "exit": ("<i2", None),
    "plan": ("<i4", None),
    "belief": ("u1", 0.02),
    "afraid_for": ("u1", 0.5),
    "option": ("<i2", None),
    "intention": ("u1", 0.02),
    "role": ("u1", None),
    "partner": ("<i4", None),
    "profile": ("u1", None),
    "z": ("<i4", 0.01),
    "started": ("<i4", 0.01),
    "left": ("<i4", 0.01),
    "peak_fear": ("u1", 0.005),
    "peak_load": ("<u2", 1.0),
    "toxic": ("u1", 0.01),
    "heat": ("u1", 0.01),
    "in_smoke": ("u1", 0.05),
}
BY_CELL = ("extinction", "temperature", "flux", "layer_extinction", "headroom", "depth", "wet")
PLACES = ("position", "seat")
FLAGS = ("shut", "closed", "broken", "wet", "on_steps", "wheelchair", "fallen", "child")
Packed = list[NDArray[Any]]


def frame_of(world: World) -> Frame:
    """The present moment. Most of its arrays are the world's own, not copies."""
    people = world.people
    persons, bodies, senses, minds = people.persons, people.bodies, people.perceptions, people.minds
    vx, vy = bodies.velocity.T
    manner = (minds.held_up > 1) * (int(Behaviour.QUEUE) + minds.competing)
    beliefs, count = people.beliefs, len(people)
    option, intention = np.empty(count, np.int32), np.empty(count)
    _favourites(beliefs, senses.knows, option, intention)
    knows = np.zeros((count, (len(world.exits) + 7) // 8), np.uint8)
    _pack_open(senses.knows, senses.closed, knows)
    return Frame(
        shut=world.shut(),
        closed=world.closed(),
        broken=world.broken(),
        **_air_of(world.air),
        crowd=persons.crowd,
        outcome=persons.outcome,
        floor=bodies.storey,
        layer=bodies.floor,
        on_steps=np.append(world.layout.flights.steps, False)[bodies.flight],
        position=bodies.position,
        angle=bodies.angle,
        gaze=senses.gaze,
        radius=bodies.radius,
        wheelchair=bodies.wheelchair,
        fallen=people.injuries.fallen,
        harm=people.injuries.harm,
        speed=np.sqrt(vx * vx + vy * vy),
        density=senses.occupancy,
        pressure=senses.pressure,
        load=bodies.load,
        fear=minds.fear,
        urge=minds.urge,
        cue=senses.cue,
        activity=minds.activity,
        behaviour=minds.behaviour,
        manner=np.where(people.gaits.yielding, int(Behaviour.GIVE_WAY), manner),
        stress=minds.stress / np.maximum(minds.threshold, 1e-3),
        ray_share=senses.ray_share,
        knows=knows,
        group=people.groups.first,
        leader=people.groups.leader,
        duty=minds.duty,
        child=people.groups.child,
        exit=np.where(persons.exit >= 0, persons.exit, minds.exit),
        plan=np.where(people.injuries.harm < int(Harm.SEVERE), people.routes.plan, NONE),
        belief=beliefs.level,
        afraid_for=np.where(minds.frightened_at < 0, 0.0, world.time - minds.frightened_at + 0.5),
        option=option,
        intention=intention,
        role=people.aids.role,
        partner=people.aids.partner,
        profile=persons.profile,
        z=bodies.z,
        started=np.fmax(persons.started, -1.0),
        left=np.fmax(persons.left, -1.0),
        peak_fear=np.maximum(persons.peak_fear, minds.fear),
        peak_load=persons.peak_load,
        toxic=people.exposures.toxic / people.exposures.limit,
        heat=people.exposures.heat / people.exposures.limit,
        in_smoke=people.exposures.extinction,
    )


def _air_of(air: Air | None) -> dict[str, Any]:
    if air is None:
        seats = {"seat": np.zeros((0, 2)), "seat_layer": np.zeros(0, np.int32)}
        return dict.fromkeys((*BY_CELL, "burning"), np.zeros(0)) | seats
    read = {
        name: air.readings[Reading[name.upper()], :-1]
        for name in BY_CELL
        if name.upper() in Reading.__members__
    }
    return read | {
        "headroom": air.cells.height - read["depth"],
        "wet": air.wetting[:-1] > 0,
        "seat": air.seats.position,
        "seat_layer": air.seats.layer,
        "burning": air.seats.burning,
    }


class Shape(NamedTuple):
    """How many of each thing a run of frames has."""

    people: int
    gates: int
    claims: int
    cells: int
    seats: int


def quantise(frame: Frame, origin: Floats) -> Packed:
    packed = []
    for name, (kind, step) in FIELDS.items():
        values = getattr(frame, name) - origin if name in PLACES else getattr(frame, name)
        if step is not None:
            wraps = kind == "<i4" or name in ("angle", "gaze")
            least, most = (-(2**31), 2**31 - 1) if wraps else (0, 256 ** int(kind[-1]) - 1)
            exact, values = np.ravel(values), np.empty(values.shape, np.int32)
            _to_steps(exact.astype(float, copy=False), 1 / step, least, most, values.ravel())
        packed.append(values.astype(kind))
    return packed


@kernel
def _to_steps(exact: Floats, per_unit: float, least: int, most: int, steps: Ints) -> None:
    for n in range(len(exact)):
        rounded = np.rint(exact[n] * per_unit)
        steps[n] = min(rounded, most) if rounded > least else least


@kernel
def _favourites(beliefs: Beliefs, knows: Bools, option: Ints, intention: Floats) -> None:
    """The direction that each flees in, or else the known exit that they most intend."""
    for i, direction in enumerate(beliefs.direction):
        best, most = 0, -math.inf
        for e in range(knows.shape[1]):
            wanted = beliefs.intention[i, e] * knows[i, e]
            best, most = e if wanted > most else best, max(wanted, most)
        option[i] = best if direction < 0 else knows.shape[1] + direction
        intention[i] = beliefs.intention[i, option[i]]


@kernel
def _pack_open(knows: Bools, closed: Bools, bits: Bytes) -> None:
    for i in range(len(knows)):
        for e in range(knows.shape[1]):
            bits[i, e >> 3] |= (knows[i, e] & ~closed[i, e]) << (7 - (e & 7))


def compress(frames: list[Packed]) -> bytes:
    packer, blocks = zlib.compressobj(1, strategy=zlib.Z_RLE), []
    for series in zip(*frames, strict=True):
        values = np.stack(series)
        changes = np.concatenate([values[:1], values[1:] - values[:-1]])
        if changes.itemsize > 1:  # 0, -1, 1, -2 become 0, 1, 2, 3, so that the high bytes are zero
            signed = changes.view(f"<i{changes.itemsize}")
            changes = (signed << 1) ^ (signed >> (8 * changes.itemsize - 1))
        planes = changes.reshape(-1, 1).view(np.uint8).T.copy().ravel().data
        blocks += [packer.compress(planes), packer.flush(zlib.Z_BLOCK)]  # each has its own code
    return b"".join(blocks) + packer.flush()


def expand(data: bytes, frames: int, counts: Shape, exits: int) -> Packed:
    """Each field's values, with one row a frame."""
    people, gates, claims, air, seats = counts
    cells = {"shut": (gates,), "closed": (exits,), "broken": (exits,), "position": (people, 2)}
    cells |= dict.fromkeys(BY_CELL, (air,))
    cells |= {"seat": (seats, 2), "seat_layer": (seats,), "burning": (seats,)}
    cells["knows"], cells["belief"] = (people, (exits + 7) // 8), (people, claims)
    shapes = [(frames, *cells.get(name, (people,))) for name in FIELDS]
    kinds = [np.dtype(kind) for kind, _ in FIELDS.values()]
    sizes = [math.prod(shape) * kind.itemsize for shape, kind in zip(shapes, kinds, strict=True)]
    raw = np.frombuffer(inflate(data, sum(sizes)), np.uint8)
    if len(raw) != sum(sizes):
        raise DamageError("it is damaged: some frames are shorter than they should be")
    fields = []
    for part, shape, kind in zip(np.split(raw, np.cumsum(sizes)), shapes, kinds, strict=False):
        changes = part.reshape(kind.itemsize, math.prod(shape)).T.copy().view(kind).reshape(shape)
        if kind.itemsize > 1:
            folded = changes.view(f"<u{kind.itemsize}")
            changes = ((folded >> 1) ^ -(folded & 1)).view(kind)
        fields.append(np.cumsum(changes, axis=0, dtype=kind))
    return fields


def restore(fields: Packed, index: int, origin: Floats) -> Frame:
    values: dict[str, Any] = {}
    for (name, (_, step)), series in zip(FIELDS.items(), fields, strict=True):
        whole = np.bool_ if name in FLAGS else np.int32
        # Dividing gives just the number that a time in hundredths was.
        values[name] = series[index].astype(whole) if step is None else series[index] / (1 / step)
    for name in PLACES:
        values[name] += origin
    return Frame(**values)
