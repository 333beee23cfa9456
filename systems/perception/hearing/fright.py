"""The fright that a scream or a bang gives to those who hear it."""

import numpy as np

from components.arrays import NONE, Floats, Ints
from components.parameters.perception import HearingParameters
from components.people.belief import DANGER
from components.resources.sounds import Sound
from components.world import World


def fright_from_level(level: Floats, p: HearingParameters) -> Floats:
    """Return the fear, from 0 to 1, that a scream or bang causes at each level in dB(A)."""
    share = (level - p.fright_threshold) / (p.terror_level - p.fright_threshold)
    return np.clip(share, 0, p.max_fright)


def startle(world: World, sound: Sound, rows: Ints, shock: Floats) -> None:
    """Frighten people by a scream or bang, raise their belief in danger, and turn their heads."""
    people, p = world.people, world.parameters
    beliefs, minds = people.beliefs, people.minds
    shock = np.where(minds.duty[rows] > 0, p.contagion.staff_susceptibility * shock, shock)
    sure = beliefs.sure_until[rows, DANGER] > world.time
    if sound.harmless or sound.source != NONE:  # A mere scream shakes nobody's certainty.
        minds.fear[rows] = np.maximum(minds.fear[rows], np.where(sure, shock / 2, shock))
        shaken = ~sure
    else:
        minds.fear[rows] = np.maximum(minds.fear[rows], shock)
        shaken = ~sure | (shock > p.beliefs.action_threshold)
    worse = shaken & (shock > beliefs.level[rows, DANGER])
    beliefs.level[rows[worse], DANGER] = shock[worse]
    beliefs.sure_until[rows[worse], DANGER] = 0.0
    if sound.source == NONE:  # The crowd's own screams come from all round, and are nothing new.
        beliefs.danger_place[rows[worse | np.isnan(beliefs.danger_place[rows, 0])]] = sound.where
        beliefs.habituation[rows[worse]] *= 1 - shock[worse]
    offset = np.asarray(sound.where) - people.bodies.position[rows]
    people.perceptions.glance_angle[rows] = np.arctan2(offset[:, 1], offset[:, 0])
    people.perceptions.glance_until[rows] = world.time + p.hearing.glance_time


def reassure(world: World, rows: Ints) -> None:
    """Make people sure for a while that there is no danger, since they see a sound is harmless."""
    beliefs = world.people.beliefs
    sure_until = world.time + world.parameters.hearing.reassurance_time
    beliefs.level[rows, DANGER], beliefs.sure_until[rows, DANGER] = 0.0, sure_until
