"""The system that alerts, startles or informs whoever hears a sound above the background."""

import math
from dataclasses import replace

import numpy as np

from components.arrays import NONE, Floats, Ints
from components.building.alarms import AlarmDevice, Sounder
from components.building.zones import Zone
from components.clock import TICKS_PER_SECOND
from components.parameters.perception import HearingParameters
from components.people.belief import DANGER, Beliefs, Message
from components.people.body import Bodies
from components.people.helping import HelpingStates
from components.people.instruction import Instructions
from components.people.mind import Minds
from components.people.perception import Cue, Perceptions
from components.people.person import Persons
from components.people.procedure import Procedures
from components.people.route import Routes
from components.people.visits import Visits
from components.resources.contagion import DisputedExits
from components.resources.layout import Layout
from components.resources.sounds import Sound, Sounds, sound_of
from components.resources.tick_events import Mark, TickEvents
from components.world import World
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniforms
from systems.core.system import System
from systems.perception.hearing.acoustics import ScreamListeners, sound_levels
from systems.perception.hearing.fright import reassure, startle
from systems.perception.hearing.messages import receive_message
from systems.perception.hearing.stand_by import hear_zoned_alarm
from systems.perception.hearing.waking import takes_in
from systems.spatial.walls import is_clear
from systems.state_changes.alerting import ALERTING, alert
from systems.state_changes.knowledge import LEARNING

MAX_RUMOUR_RANGE = 10.0  # m from a rumour's place, beyond which it reaches nobody
STARTLING_CUES = (Cue.SCREAM, Cue.BANG)
MAX_MARKED_SCREAMS = 2  # screams marked on one tick; more could not be told apart
ALERTING_MESSAGES = (Message.NOTHING, Message.DANGER, Message.LEAVE)


class Hearing(System):
    """Works out who hears each sound, and then alerts, startles or informs them."""

    reads = (
        Bodies,
        HelpingStates,
        Procedures,
        Sounder,
        AlarmDevice,
        Zone,
        Layout,
        DisputedExits,
        Visits,
    )
    writes = (
        *ALERTING, *LEARNING, Sounds, TickEvents, Beliefs, Persons.peak_fear,
        Perceptions.glance_angle, Perceptions.glance_until, Perceptions.means_to_leave, Routes.plan,
        Routes.goal, Routes.viewpoint, Minds.fear, Minds.premovement, Minds.voice_share,
        Minds.activity, Minds.behaviour, Minds.exit, Minds.directed_exit, Instructions,
        Perceptions.asleep,
    )  # fmt: skip

    def process(self, world: World) -> None:
        if heard := world[Sounds].unheard:
            world[Sounds].unheard = []
            _mark_screams(world, heard)
            _hear_all(world, heard)
        # Alarms are heard afresh each second, because doors open and people arrive.
        if world.tick % TICKS_PER_SECOND == 0 and (sounders := world.entities.all(Sounder)):
            rows = world.people.inside()
            rows = rows[~world.people.perceptions.means_to_leave[rows]]
            for sounder in sounders if len(rows) else ():
                _hear(world, sound_of(sounder), rows)


def _hear_all(world: World, heard: list[Sound]) -> None:
    rows, listeners = world.people.inside(), None
    for sound in heard:
        if sound.source == NONE or sound.where is None:
            _hear(world, sound, rows)
            listeners = None  # The sound may have calmed someone, so the thresholds are stale.
            continue
        # A crowd in terror screams many times a tick, and each scream is news to very few.
        if listeners is None:
            listeners = ScreamListeners(world, rows, _hearing_thresholds(world, sound, rows))
        _hear(world, sound, listeners.in_range_of(sound))


def _mark_screams(world: World, heard: list[Sound]) -> None:
    """Record a few of the crowd's screams, to show on the timeline and as rings on the plan."""
    screams = [sound for sound in heard if sound.source != NONE]
    if len(screams) > MAX_MARKED_SCREAMS:  # Pick at random: the first rows all start in one area.
        keys = world.people.persons.key.take([scream.source for scream in screams])
        picks = uniforms(keys, Purpose.MARK_SCREAM, world.tick).argsort()[:MAX_MARKED_SCREAMS]
        screams = [screams[n] for n in sorted(picks.tolist())]
    for scream in screams:
        floor = int(world.people.bodies.floor[scream.source])
        world[TickEvents].marks.append(Mark(world.tick, "outcry", floor, scream.where, ""))


def _hear(world: World, sound: Sound, rows: Ints) -> None:
    """Apply one sound to those of `rows` who can hear it."""
    if not len(rows) and sound.source != NONE:
        return
    p, people = world.parameters.hearing, world.people
    senses, beliefs, part = people.perceptions, people.beliefs, world.layout.connected_part
    if sound.zones:
        rows, sound = hear_zoned_alarm(world, sound.zones, rows), replace(sound, zones=())
    if sound.cue == Cue.ALARM and sound.where is None and world.entities.count(AlarmDevice):
        for device in world.entities.all(AlarmDevice):
            softer = p.alarm_level - device.loudness
            _hear(
                world, replace(sound, layer=device.floor, where=device.where, softer=softer), rows
            )
            if not len(rows := rows[~senses.means_to_leave[rows] | bool(sound.says)]):
                break
        return
    if sound.harmless:
        reassure(world, _people_near(world, sound, rows, p.harmless_range))
    if sound.cue == Cue.RUMOUR:
        rows = _people_near(
            world, sound, rows[~senses.asleep[rows]], p.rumour_range, at_least_one=True
        )
    elif sound.where is not None:
        is_joined = part.take(people.bodies.layer.take(rows)) == part[sound.layer]
        if not len(rows := rows[is_joined & (rows != sound.source)]) and sound.source != NONE:
            return
        threshold = _hearing_thresholds(world, sound, rows)
        level = sound_levels(world.layout, people.bodies, sound, rows, threshold, p)
        audible = level > threshold
        rows, level = rows[audible], level[audible]
        heeds = takes_in(world, sound, rows, level)
        rows, level = rows[heeds], level[heeds]
        if sound.cue in STARTLING_CUES:
            startle(world, sound, rows, level)
    elif sound.says != Message.ALL_CLEAR:  # Word of an all clear gets round to everyone.
        level = np.full(len(rows), world.parameters.sleep.design_level)
        rows = rows[takes_in(world, sound, rows, level)]
    if sound.source != NONE and senses.alerted_at[sound.source] > world.time:
        # A cry from someone who is only being squeezed sends no visitor home.
        rows = rows[people.visits.itinerary[rows] == NONE]
    if sound.says in ALERTING_MESSAGES:
        is_order = sound.cue == Cue.ALARM or sound.says == Message.LEAVE
        _alert_listeners(
            senses, beliefs, rows, sound.cue.value, is_order, world.time, p.alarm_danger
        )
    if sound.says:
        receive_message(world, sound, rows)


def _hearing_thresholds(world: World, sound: Sound, rows: Ints) -> Floats:
    """Return, for each person, the level in dB(A) below which a sound changes nothing.

    A quieter sound is masked by the background, or is no more frightening than the last.
    """
    people, threshold = world.people, np.empty(len(rows))
    background = np.array([layer.background for layer in world.building.layers], float)
    _fill_thresholds(
        background, people.bodies, people.perceptions, people.minds, people.beliefs, rows,
        sound.cue in STARTLING_CUES, world.parameters.hearing, threshold,
    )  # fmt: skip
    return threshold


@kernel
def _fill_thresholds(
    background: Floats,
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    beliefs: Beliefs,
    rows: Ints,
    startles: bool,
    p: HearingParameters,
    threshold: Floats,
) -> None:
    for n, i in enumerate(rows):
        threshold[n] = background[bodies.layer[i]]
        if startles and not math.isinf(senses.alerted_at[i]):
            felt = min(beliefs.level[i, DANGER], minds.fear[i])
            more_frightening = p.fright_threshold + felt * (p.terror_level - p.fright_threshold)
            threshold[n] = max(threshold[n], more_frightening)


@kernel
def _alert_listeners(
    senses: Perceptions,
    beliefs: Beliefs,
    rows: Ints,
    cue: int,
    is_order: bool,
    time: float,
    danger: float,
) -> None:
    """Alert people, and make those who are not sure of the facts believe in some danger."""
    for i in rows:
        if beliefs.sure_until[i, DANGER] <= time:
            beliefs.level[i, DANGER] = max(beliefs.level[i, DANGER], danger)
        alert(senses, i, cue, time)
        senses.means_to_leave[i] |= is_order


def _people_near(
    world: World, sound: Sound, rows: Ints, reach: float, at_least_one: bool = False
) -> Ints:
    """Return the people within reach of a sound's place, with no wall between.

    If there are none, `at_least_one` takes the nearest person instead.
    """
    assert sound.where is not None
    bodies, layout, (x, y) = world.people.bodies, world.layout, sound.where
    rows = rows[bodies.floor[rows] == sound.layer]
    offset = bodies.position[rows] - sound.where
    distance = np.hypot(*offset.T)
    close = distance < reach
    for n in np.flatnonzero(close).tolist():
        dx, dy = offset[n]
        close[n] = is_clear(layout.walls, layout.opaque, sound.layer, x, y, dx, dy, 0.0)
    if at_least_one and not close.any() and distance.min(initial=np.inf) < MAX_RUMOUR_RANGE:
        close[distance.argmin()] = True
    return np.asarray(rows[close])
