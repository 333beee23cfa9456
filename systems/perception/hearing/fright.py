"""The fright that a scream or a bang gives to those who hear it."""

import math

from components.arrays import NONE, Floats, Ints
from components.parameters.perception import HearingParameters
from components.people.belief import DANGER, Beliefs
from components.people.body import Bodies
from components.people.mind import Minds
from components.people.perception import Perceptions
from components.resources.sounds import Sound
from components.world import World
from systems.core.kernels import kernel
from systems.spatial.geometry import clamp


@kernel
def fright_from_level(level: float, p: HearingParameters) -> float:
    """Return the fear, from 0 to 1, that a scream or bang causes at a level in dB(A)."""
    share = (level - p.fright_threshold) / (p.terror_level - p.fright_threshold)
    return clamp(share, 0.0, p.max_fright)


def startle(world: World, sound: Sound, rows: Ints, level: Floats) -> None:
    """Frighten people by a scream or bang, raise their belief in danger, and turn their heads."""
    assert sound.where is not None
    people, p, (x, y) = world.people, world.parameters, map(float, sound.where)
    _startle(
        people.bodies, people.perceptions, people.minds, people.beliefs, rows, level, x, y,
        sound.source != NONE, sound.harmless, world.time, p.contagion.staff_susceptibility,
        p.beliefs.action_threshold, p.hearing,
    )  # fmt: skip


@kernel
def _startle(
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    beliefs: Beliefs,
    rows: Ints,
    level: Floats,
    x: float,
    y: float,
    is_from_crowd: bool,
    is_harmless: bool,
    time: float,
    staff_susceptibility: float,
    action_threshold: float,
    p: HearingParameters,
) -> None:
    for n, i in enumerate(rows):
        shock = fright_from_level(level[n], p) * (staff_susceptibility if minds.duty[i] else 1.0)
        is_sure = beliefs.sure_until[i, DANGER] > time
        if is_harmless or is_from_crowd:  # A mere scream shakes nobody's certainty.
            minds.fear[i] = max(minds.fear[i], shock / 2 if is_sure else shock)
            is_shaken = not is_sure
        else:
            minds.fear[i] = max(minds.fear[i], shock)
            is_shaken = not is_sure or shock > action_threshold
        is_worse = is_shaken and shock > beliefs.level[i, DANGER]
        if is_worse:
            beliefs.level[i, DANGER], beliefs.sure_until[i, DANGER] = shock, 0.0
        if not is_from_crowd:  # The crowd's own screams come from all round, and are nothing new.
            if is_worse or math.isnan(beliefs.danger_place[i, 0]):
                beliefs.danger_place[i, 0], beliefs.danger_place[i, 1] = x, y
            if is_worse:
                beliefs.habituation[i] *= 1 - shock
        senses.glance_angle[i] = math.atan2(y - bodies.position[i, 1], x - bodies.position[i, 0])
        senses.glance_until[i] = time + p.glance_time


def reassure(world: World, rows: Ints) -> None:
    """Make people sure for a while that there is no danger, since they see a sound is harmless."""
    beliefs = world.people.beliefs
    sure_until = world.time + world.parameters.hearing.reassurance_time
    beliefs.level[rows, DANGER], beliefs.sure_until[rows, DANGER] = 0.0, sure_until
