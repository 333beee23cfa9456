"""Contagion: ASCRIBE's equation for fear (Bosse et al., sections 3 and 4.2)."""

import math

import numpy as np

from components.body import Bodies
from components.clock import MIND_DT
from components.columns import NONE, Bools, Floats, Ints
from components.mind import Minds
from components.parameters import ContagionParameters
from components.perception import NEAR, SEEN, Cue, Perceptions
from components.person import Persons
from components.sound import Sound
from components.world import World
from systems.base import System
from systems.draws import Purpose, uniform
from systems.kernels import kernel
from systems.spatial.geometry import length


class Contagion(System):
    def process(self, world: World) -> None:
        people, p = world.people, world.parameters.contagion
        minds, bodies, rows = people.minds, people.bodies, world.thinking()
        fear, screams = np.empty(len(rows)), np.zeros(len(rows), np.bool_)
        _next_fear(bodies, people.perceptions, minds, rows, p, fear)
        _take_on(people.persons, minds, rows, fear, world.tick, p, screams)
        for i in rows[screams].tolist():
            x, y = bodies.position[i].tolist()
            softer = p.scream_range * (1 - float(minds.fear[i]))
            world.sounds.append(Sound(Cue.SCREAM, int(bodies.floor[i]), (x, y), i, softer))


@kernel
def channel_strength(distance: float, p: ContagionParameters) -> float:
    """Alpha: 1 nearby, a half at `reach`, 0 far off."""
    return 1 - 1 / (1 + math.exp(-p.steepness * (distance - p.reach)))


@kernel
def combination(impact: float, own: float, amplification: float, bias: float) -> float:
    """ASCRIBE's f(q*, q): the level that a state is drawn towards."""
    upward, downward = 1 - (1 - impact) * (1 - own), impact * own
    return amplification * (bias * upward + (1 - bias) * downward) + (1 - amplification) * impact


@kernel
def relax(value: float, target: float, rate: float, dt: float) -> float:
    """Equation 4, solved over the step: the paper's `rate * dt` overshoots in a dense crowd."""
    return value + (target - value) * (1 - math.exp(-rate * dt))


@kernel
def _next_fear(
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    rows: Ints,
    p: ContagionParameters,
    out: Floats,
) -> None:
    for n, i in enumerate(rows):
        gamma = weighted = 0.0
        for at in range(NEAR + SEEN):
            j = senses.near[i, at] if at < NEAR else senses.seen[i, at - NEAR]
            if j != NONE:
                dx = bodies.position[j, 0] - bodies.position[i, 0]
                dy = bodies.position[j, 1] - bodies.position[i, 1]
                alpha = p.channel * channel_strength(length(dx, dy), p)
                strength = minds.expressiveness[j] * alpha * minds.openness[i]  # equation 1
                gamma += strength  # equation 2
                weighted += strength * minds.fear[j]
        fear, threat = minds.fear[i], minds.threat[i]
        if gamma > 0:
            impact = p.social_weight * weighted / gamma + (1 - p.social_weight) * threat
            target = combination(impact, fear, minds.amplification[i], minds.bias[i])
            fear = relax(fear, target, gamma, MIND_DT)
        # In the paper, someone alone never changes. Here belief acts without company too.
        out[n] = relax(fear, threat, p.own_rate, MIND_DT)


@kernel
def _take_on(
    persons: Persons,
    minds: Minds,
    rows: Ints,
    fear: Floats,
    tick: int,
    p: ContagionParameters,
    screams: Bools,
) -> None:
    for n, i in enumerate(rows):
        persons.peak_fear[i] = max(persons.peak_fear[i], minds.fear[i], fear[n])
        minds.fear[i] = fear[n]
        minds.threat[i] *= math.exp(-MIND_DT / p.forgetting)
        if fear[n] < p.calm_below:
            minds.screamed[i] = False
        elif fear[n] > p.scream_above and not minds.screamed[i]:
            # Once each, or a crowd's own screams would keep it in terror for ever.
            chance = p.scream_rate * fear[n] * MIND_DT
            screams[n] = minds.screamed[i] = uniform(persons.key[i], Purpose.SCREAM, tick) < chance
