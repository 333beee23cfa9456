"""Starting an alarm, whether a command, a detector or a person does it."""

import math

import numpy as np

from components.arrays import NONE
from components.building.alarms import AlarmState, Panel, Sounder
from components.building.zones import Zone, zones_at
from components.registry import Place
from components.resources.sounds import Sounds, sound_of
from components.resources.tick_events import Mark, TickEvents
from components.world import World

MAX_NAMED_ZONES = 3  # in one caption
SOUNDING = (Sounder, Sounds)  # what `sound_alarm` writes
# What `signal_fire` reads and writes.
PANEL_PARTS = (Panel, Zone)
SIGNALLING = (*SOUNDING, AlarmState, TickEvents)


def sound_alarm(world: World, sounder: Sounder) -> bool:
    """Start an alarm ringing, unless the same one is ringing. Return whether it started."""
    if sounder in world.entities.all(Sounder):
        return False
    world.entities.create([(sounder,)])
    world[Sounds].unheard.append(sound_of(sounder))
    return True


def describe_alarm(world: World, sounder: Sounder) -> str:
    """Return the timeline's caption for an alarm."""
    kind = "Voice alarm" if sounder.voice else "Alarm"
    names = [world.entities.all(Zone)[n].id for n in sounder.zones]
    if len(names) > MAX_NAMED_ZONES:
        return f"{kind} in {len(names)} zones"
    return f"{kind} in {', '.join(names)}" if names else kind


def signal_fire(
    world: World, place: Place, caption: str, voice: bool = False, by_hand: bool = False
) -> None:
    """Tell the alarm system of a fire. With no panel to decide otherwise, the alarm rings at once.

    A panel waits for an investigation only after its first signal, and only if a detector sent it.
    """
    state, marks = world[AlarmState], world[TickEvents].marks
    is_first = state.origin is None
    state.origin, state.voice = state.origin or place, state.voice or voice
    if not (panels := world.entities.all(Panel)):
        if sound_alarm(world, Sounder(0, None, voice)):
            marks.append(Mark(world.tick, "alarm", place.layer, None, caption))
        return
    if is_first:
        shown = f"The panel shows a fire {_describe(world, place)}"
        marks.append(Mark(world.tick, "panel", place.layer, place.where, shown))
    if not state.phase:
        delay = panels[0].investigation if is_first and not by_hand else 0.0
        state.evacuates_at = min(state.evacuates_at, world.time + delay)


def reset_alarm(world: World) -> None:
    """Silence every alarm, and clear the panel."""
    for entity in world.entities.by_entity(Sounder):
        world.entities.delete(entity)
    state = world[AlarmState]
    state.origin, state.evacuates_at, state.phase, state.voice = None, math.inf, 0, False


def _describe(world: World, place: Place) -> str:
    """Return the words for the zone, or else the floor, that a place is in."""
    (zone,) = zones_at(world.entities, np.array([place.layer]), np.array([place.where]))
    if zone == NONE:
        return f"on floor {world.building.layers[place.layer].id}"
    return f"in {world.entities.all(Zone)[zone].id}"
