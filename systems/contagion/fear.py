"""Fear: ASCRIBE's equation (section 4.2), the calm of staff, and crying out."""

import numpy as np

from components.behaviour import Duty
from components.belief import DANGER, Beliefs
from components.body import Bodies
from components.clock import MIND_DT
from components.columns import Bools, Floats, Ints
from components.layout import Walls
from components.mind import Minds
from components.parameters import ContagionParameters
from components.perception import Cue
from components.person import Persons
from components.sound import Sound
from components.world import World
from systems.contagion.channels import FEAR, WEIGHT
from systems.contagion.mirroring import combination, relax
from systems.draws import Purpose, uniform
from systems.kernels import kernel
from systems.spatial.geometry import length
from systems.spatial.walls import is_clear


@kernel
def dread(beliefs: Beliefs, i: int, worry: float) -> float:
    """Equation 8's sum. That an exit is open is good news, and that one is blocked is only as
    relevant to fear as there is danger.
    """
    total = beliefs.level[i, DANGER]
    for blocked in range(1, beliefs.level.shape[1], 2):
        total += worry * beliefs.level[i, DANGER] * beliefs.level[i, blocked]
    return float(min(total, 1.0))


@kernel
def mirror_fear(
    minds: Minds,
    beliefs: Beliefs,
    received: Floats,
    rows: Ints,
    worry: float,
    p: ContagionParameters,
    out: Floats,
) -> None:
    for n, i in enumerate(rows):
        fear, believed, weight = minds.fear[i], dread(beliefs, i, worry), received[n, WEIGHT]
        if weight > 0:
            others = min(received[n, FEAR] / weight, 1.0)  # equation 3
            impact = p.social_weight * others + (1 - p.social_weight) * believed
            target = combination(impact, fear, minds.amplification[i], minds.bias[i])
            fear = relax(fear, target, minds.openness[i] * weight, MIND_DT)
        # In the paper, someone alone never changes. Here belief acts without company too.
        out[n] = relax(fear, believed, p.own_rate, MIND_DT)


def take_on(world: World, rows: Ints, fear: Floats) -> None:
    """Make the new fear theirs, less what staff take from it, and let the terrified cry out."""
    people, layout, p = world.people, world.layout, world.parameters.contagion
    minds, bodies = people.minds, people.bodies
    if minds.duty.any():
        staff = people.inside()
        staff = staff[(minds.duty[staff] != int(Duty.NONE)) & ~people.injuries.fallen[staff]]
        _steady(
            layout.walls, layout.opaque, bodies, minds, people.beliefs, staff, rows,
            world.parameters.telling.staff_heard, p, fear,
        )  # fmt: skip
    screams = np.zeros(len(rows), np.bool_)
    _take_on(people.persons, minds, rows, fear, world.tick, world.time, p, screams)
    for i in rows[screams].tolist():
        x, y = bodies.position[i].tolist()
        softer = p.scream_range * (1 - float(minds.fear[i]))
        world.sounds.append(Sound(Cue.SCREAM, int(bodies.floor[i]), (x, y), i, softer))


@kernel
def _steady(
    walls: Walls,
    opaque: Bools,
    bodies: Bodies,
    minds: Minds,
    beliefs: Beliefs,
    staff: Ints,
    rows: Ints,
    heard: float,
    p: ContagionParameters,
    fear: Floats,
) -> None:
    for n, i in enumerate(rows):
        floor, x, y, calmest = (
            bodies.floor[i],
            bodies.position[i, 0],
            bodies.position[i, 1],
            fear[n],
        )
        for s in staff:
            dx, dy = bodies.position[s, 0] - x, bodies.position[s, 1] - y
            near = s != i and bodies.floor[s] == floor and length(dx, dy) < heard
            if (
                near
                and minds.fear[s] < calmest
                and is_clear(walls, opaque, floor, x, y, dx, dy, 0.0)
            ):
                calmest = minds.fear[s]
        if calmest < fear[n]:
            fear[n], danger = (
                relax(fear[n], calmest, p.steadying, MIND_DT),
                beliefs.level[i, DANGER],
            )
            if beliefs.sure_until[i, DANGER] < np.inf:
                beliefs.level[i, DANGER] = min(danger, relax(danger, calmest, p.steadying, MIND_DT))


@kernel
def _take_on(
    persons: Persons,
    minds: Minds,
    rows: Ints,
    fear: Floats,
    tick: int,
    time: float,
    p: ContagionParameters,
    screams: Bools,
) -> None:
    for n, i in enumerate(rows):
        persons.peak_fear[i] = max(persons.peak_fear[i], minds.fear[i], fear[n])
        minds.fear[i] = fear[n]
        if fear[n] < p.calm_below:
            minds.screamed[i], minds.frightened_at[i] = False, -np.inf
        elif fear[n] >= p.frightened and minds.frightened_at[i] < 0:
            minds.frightened_at[i] = time
        if fear[n] > p.scream_above and not minds.screamed[i]:
            # Once each, or a crowd's own screams would keep it in terror for ever.
            chance = p.scream_rate * fear[n] * MIND_DT
            screams[n] = minds.screamed[i] = uniform(persons.key[i], Purpose.SCREAM, tick) < chance
