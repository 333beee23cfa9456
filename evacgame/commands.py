"""The one door for change: tick-stamped commands, carried out at the start of their tick."""

import math
from dataclasses import dataclass, replace
from typing import Any

import esper

from components.belief import Says
from components.building import Barrier, Door, Gate, Sign
from components.clock import TICKS_PER_SECOND
from components.columns import NONE
from components.frame import Mark
from components.perception import Cue
from components.sound import Blast, Sound
from components.world import World
from evacgame.believing import open_dispute
from evacgame.spawning import spawn
from levels.behaviours import check_named
from levels.errors import LevelFault
from levels.level import Level, reporting
from levels.placement import ground_of, place_people
from levels.schema.events import (
    COMMAND,
    AddEvent,
    AlarmEvent,
    AllClearEvent,
    BarrierEvent,
    BlastEvent,
    Event,
    MessageEvent,
    NoiseEvent,
    SignEvent,
    SwitchEvent,
)
from levels.source import Source
from systems.base import System
from systems.spatial.layout import add_gate, follow_gates

CAPTIONS = {
    Says.DANGER: "There is danger",
    Says.BLOCKED: "{} is blocked",
    Says.OPEN: "{} is open",
    Says.CALM: "Please stay calm",
    Says.LEAVE: "Leave by {}",
}


@dataclass(frozen=True)
class Sent:
    """A command from outside the level's script, as a replay keeps it."""

    tick: int  # when it was sent, which may be before it is due
    keys: dict[str, Any]
    files: dict[str, str]


def tick_at(seconds: float) -> int:
    return math.ceil(seconds * TICKS_PER_SECOND - 1e-6)


class Commands(System):
    def __init__(self, level: Level, seed: int, own: list[str]) -> None:
        self._level, self._seed, self._own = level, seed, own
        self._script, self.pending = level.script()
        self.sent: list[Sent] = []
        self.marks: list[Mark] = []  # one for each command carried out
        self.notices: list[str] = []  # what could not be carried out in full

    def send(self, keys: dict[str, Any], source: Source, tick: int) -> None:
        with reporting(source):
            command = COMMAND.validate_python(keys, context=source)
            if tick_at(command.at) < tick:
                now = tick / TICKS_PER_SECOND
                raise LevelFault(("at",), f"{command.at:g} s has passed; it is now {now:g} s")
            if isinstance(command, AddEvent):
                check_named(((), command), self._own)
            self.pending.append(self._script.accept(command))
        self.pending.sort(key=lambda command: tick_at(command.at))
        self.sent.append(Sent(tick, keys, source.files))

    def process(self, world: World) -> None:
        while self.pending and tick_at(self.pending[0].at) <= world.tick:
            command = self.pending.pop(0)
            floor = self._level.site.floor_index(getattr(command, "floor", None))
            if not isinstance(command, AlarmEvent) or _alarm(command, floor) not in world.alarms:
                self.marks.append(self._carry_out(world, command, floor))

    def _carry_out(self, world: World, command: Event, floor: int) -> Mark:
        where, caption = None, command.do.capitalize()
        if isinstance(command, AlarmEvent):
            where, caption = command.where, "Voice alarm" if command.voice else caption
            world.sounds.append(_alarm(command, floor))
            world.alarms.append(_alarm(command, floor))
        elif isinstance(command, NoiseEvent):
            where = command.where
            _make_noise(world, command, floor)
        elif isinstance(command, MessageEvent):
            where, caption = command.where, _say(world, command, floor)
        elif isinstance(command, AllClearEvent):
            caption = "All clear"
            world.alarms.clear()
            world.sounds.append(Sound(Cue.LOUDSPEAKER, floor, None, says=Says.ALL_CLEAR))
        elif isinstance(command, SignEvent):
            assert command.id is not None
            post(world, self._level.site.sign(command, command.id, since=world.tick))
        elif isinstance(command, SwitchEvent) and any(s.id == command.target for s in world.signs):
            sign = [s for s in world.signs if s.id == command.target and s.range][-1]
            post(world, replace(sign, since=world.tick, range=sign.range * (command.do == "open")))
            caption = f"{sign.id} {'taken down' if command.do == 'close' else 'put back'}"
        elif isinstance(command, SwitchEvent):
            _switch(world, command.target, shut=command.do == "close")
            caption = f"{command.target} {'closed' if command.do == 'close' else 'opened'}"
        elif isinstance(command, BarrierEvent):
            assert command.id is not None
            _put_up(world, Barrier(command.id, floor, command.line, shut=True))
        elif isinstance(command, AddEvent):
            caption = self._add(world, command)
        return Mark(world.tick, command.do, floor, where, caption)

    def _add(self, world: World, command: AddEvent) -> str:
        bodies, rows = world.people.bodies, world.people.inside()
        name = f"{command.id} from {len(world.people)}"  # or each batch would be the same people
        ground = ground_of(self._level.site, command, name, ())
        present = {ground.floor: bodies.position[rows[bodies.floor[rows] == ground.floor]]}
        try:
            (positions,) = place_people([ground], self._seed, present)
        except LevelFault as fault:  # who stands there could not be known when it was sent
            self.notices.append(f"at {world.time:g} s nobody was added: {fault.cause}")
            return "No room to add people"
        spawn(world, command.id, ground, positions, self._seed)
        return f"{len(positions):,} added" if command.duty is None else "Staff posted"


def _alarm(command: AlarmEvent, floor: int) -> Sound:
    return Sound(
        Cue.ALARM, floor, command.where, says=Says.LEAVE if command.voice else Says.NOTHING
    )


def _make_noise(world: World, command: NoiseEvent, floor: int) -> None:
    p = world.parameters.hearing
    cue, usual = (Cue.SCREAM, p.scream) if command.do == "scream" else (Cue.BANG, p.bang)
    softer = 0.0 if command.loudness is None else usual - command.loudness
    world.sounds.append(Sound(cue, floor, command.where, NONE, softer, command.harmless))
    if isinstance(command, BlastEvent):
        world.blasts.append(Blast(floor, command.where, command.radius))


def _say(world: World, command: MessageEvent, floor: int) -> str:
    says, exits = Says[command.says.upper()], [way_out.id for way_out in world.exits]
    about = NONE if command.about is None else exits.index(command.about)
    if says in (Says.BLOCKED, Says.OPEN):
        open_dispute(world, about)
    cue = Cue.RUMOUR if command.do == "rumour" else Cue.LOUDSPEAKER
    world.sounds.append(Sound(cue, floor, command.where, says=says, about=about))
    return f"“{CAPTIONS[says].format(command.about or 'any exit')}”"


def _switch(world: World, target: str, shut: bool) -> None:
    for way_out in world.exits:
        if way_out.id == target:
            way_out.closed = shut
    for gate in world.gates:
        if gate.id == target:
            if isinstance(gate, Door) and gate.leaf is not None:  # a crowd may hold it shut
                gate.opening, gate.shut = gate.shut and not shut, gate.shut or shut
            else:
                gate.shut = shut
    follow_gates(world.layout, world.gates, world.exits)


def post(world: World, sign: Sign) -> None:
    for entity, old in esper.get_component(Sign):
        if old.id == sign.id:
            esper.delete_entity(entity, immediate=True)
    esper.create_entity(sign)
    world.signs.append(sign)
    world.people.resize(len(world.people), signs=len(world.signs))


def _put_up(world: World, barrier: Gate) -> None:
    world.gates.append(barrier)
    esper.create_entity(barrier)
    add_gate(world.layout, barrier)
    world.people.resize(len(world.people), gates=len(world.gates))
    _switch(world, barrier.id, shut=True)
