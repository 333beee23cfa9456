"""The fire alarm's panel, which calls staff first and then empties the building phase by phase."""

import math

import numpy as np
import shapely

from components.building.alarms import AlarmState, Panel, Sounder
from components.building.zones import ZoneRole, zones_with
from components.clock import TICKS_PER_SECOND
from components.people.mind import Minds
from components.people.perception import Cue, Perceptions
from components.people.tasks import Tasks
from components.registry import Place
from components.resources.tick_events import Mark, TickEvents
from components.world import World
from systems.core.system import System
from systems.state_changes.alarms import PANEL_PARTS, SIGNALLING, describe_alarm, sound_alarm
from systems.state_changes.alerting import ALERTING, alert_all

FLOORS_PER_PHASE = 2


class AlarmPanel(System):
    """Pages the staff who have a procedure, and sounds each phase of the alarm when it is due."""

    runs_only_with = (Panel,)
    reads = (*PANEL_PARTS, Tasks, Minds)
    writes = (*SIGNALLING, *ALERTING, Perceptions.asleep)

    def process(self, world: World) -> None:
        state, panels = world[AlarmState], world.entities.all(Panel)
        if state.origin is None:
            return
        if world.tick % TICKS_PER_SECOND == 0:
            staff = np.array([*world.people_with(Tasks)], np.int32)
            staff = staff[world.people.minds.duty[staff] > 0]
            world.people.perceptions.asleep[staff] = False
            alert_all(world.people.perceptions, staff, Cue.PAGER.value, world.time)
        if world.time >= state.evacuates_at:
            _sound_next_phase(world, panels[0], state.origin)


def _sound_next_phase(world: World, panel: Panel, origin: Place) -> None:
    state = world[AlarmState]
    phases = _plan_phases(world, origin) if panel.is_phased else []
    # The last phase is for everyone, so that nobody outside a compartment is left waiting.
    zones = phases[state.phase] if state.phase < max(len(phases) - 1, len(phases) > 0) else ()
    state.phase += 1
    state.evacuates_at = world.time + panel.next_phase if zones else math.inf
    if sound_alarm(world, sounder := Sounder(0, None, panel.voice or state.voice, zones)):
        caption = describe_alarm(world, sounder)
        world[TickEvents].marks.append(Mark(world.tick, "alarm", origin.layer, None, caption))


def _plan_phases(world: World, origin: Place) -> list[tuple[int, ...]]:
    """Return the compartments that leave in each phase.

    The fire's own and those on the floor above go first, and the rest of its floor next. The other
    floors follow two at a time, from the top down.
    """
    compartments = zones_with(world.entities, ZoneRole.COMPARTMENT)
    height = {n: world.building.floors[zone.floor].elevation for n, zone in compartments.items()}
    fire_height = world.building.layers[origin.layer].elevation
    level = [n for n in compartments if height[n] == fire_height]
    gaps = {n: shapely.distance(compartments[n].area, shapely.Point(origin.where)) for n in level}
    above = min((z for z in height.values() if z > fire_height), default=None)
    first = [
        n
        for n in compartments
        if height[n] == above or gaps.get(n) == min(gaps.values(), default=0)
    ]
    phases = [first, [n for n in level if n not in first]]
    others = sorted({*height.values()} - {fire_height, above}, reverse=True)
    for start in range(0, len(others), FLOORS_PER_PHASE):
        phases.append(
            [n for n in compartments if height[n] in others[start : start + FLOORS_PER_PHASE]]
        )
    return [tuple(phase) for phase in phases if phase]
