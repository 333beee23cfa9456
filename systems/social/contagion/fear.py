"""How fear changes: by ASCRIBE's equation (section 4.2), and near calm staff. Also screams."""

import numpy as np

from components.arrays import Bools, Floats, Ints
from components.clock import MIND_DT
from components.parameters.social import ContagionParameters
from components.people.belief import DANGER, Beliefs
from components.people.body import Bodies
from components.people.mind import Minds
from components.people.perception import Cue
from components.people.person import Persons
from components.people.rare_states import OnDuty
from components.resources.layout import Walls
from components.resources.sounds import Sound, Sounds
from components.world import World
from systems.core.kernels import kernel
from systems.core.queries import staff_inside
from systems.core.random_draws import Purpose, uniform
from systems.social.contagion.channels import FEAR, WEIGHT
from systems.social.contagion.equations import combination, relax
from systems.spatial.geometry import length
from systems.spatial.walls import is_clear


@kernel
def fear_from_beliefs(beliefs: Beliefs, i: int, blocked_exit_weight: float) -> float:
    """Return the fear that a person's beliefs justify: the sum in equation 8.

    An open exit is good news, and adds nothing. A blocked exit adds fear only so far as there is
    danger.
    """
    total = beliefs.level[i, DANGER]
    for blocked in range(1, beliefs.level.shape[1], 2):
        total += blocked_exit_weight * beliefs.level[i, DANGER] * beliefs.level[i, blocked]
    return float(min(total, 1.0))


@kernel
def mirror_fear(
    minds: Minds,
    beliefs: Beliefs,
    received: Floats,
    rows: Ints,
    blocked_exit_weight: float,
    p: ContagionParameters,
    out: Floats,
) -> None:
    """Write to `out` each person's fear, moved towards the fear of others and their own beliefs."""
    for n, i in enumerate(rows):
        fear = minds.fear[i]
        believed = fear_from_beliefs(beliefs, i, blocked_exit_weight)
        weight = received[n, WEIGHT]
        if weight > 0:
            others = min(received[n, FEAR] / weight, 1.0)  # equation 3
            impact = p.social_weight * others + (1 - p.social_weight) * believed
            target = combination(impact, fear, minds.amplification[i], minds.bias[i])
            fear = relax(fear, target, minds.openness[i] * weight, MIND_DT)
        # In the paper, someone alone never changes. Here belief acts without company too.
        out[n] = relax(fear, believed, p.own_rate, MIND_DT)


def apply_fear(world: World, rows: Ints, fear: Floats) -> None:
    """Store each person's new fear, once staff have calmed them, and let the terrified scream."""
    people, layout, p = world.people, world.layout, world.parameters.contagion
    minds, bodies = people.minds, people.bodies
    if world.entities.count(OnDuty):
        staff = staff_inside(world)
        staff = staff[~people.injuries.fallen[staff]]
        _calm_near_staff(
            layout.walls, layout.opaque, bodies, minds, people.beliefs, staff, rows,
            world.parameters.communication.staff_voice_range, p, fear,
        )  # fmt: skip
    screaming = np.empty_like(rows)
    count = _store_fear(people.persons, minds, rows, fear, world.tick, world.time, p, screaming)
    for i in screaming[:count].tolist():
        x, y = bodies.position[i].tolist()
        softer = p.scream_level_range * (1 - float(minds.fear[i]))
        world[Sounds].unheard.append(Sound(Cue.SCREAM, int(bodies.layer[i]), (x, y), i, softer))


@kernel
def _calm_near_staff(
    walls: Walls,
    opaque: Bools,
    bodies: Bodies,
    minds: Minds,
    beliefs: Beliefs,
    staff: Ints,
    rows: Ints,
    voice_range: float,
    p: ContagionParameters,
    fear: Floats,
) -> None:
    """Lower each person's fear and belief in danger towards the calmest nearby staff's fear."""
    for n, i in enumerate(rows):
        layer = bodies.layer[i]
        x = bodies.position[i, 0]
        y = bodies.position[i, 1]
        calmest = fear[n]
        for s in staff:
            dx, dy = bodies.position[s, 0] - x, bodies.position[s, 1] - y
            near = s != i and bodies.layer[s] == layer and length(dx, dy) < voice_range
            if (
                near
                and minds.fear[s] < calmest
                and is_clear(walls, opaque, layer, x, y, dx, dy, 0.0)
            ):
                calmest = minds.fear[s]
        if calmest < fear[n]:
            fear[n] = relax(fear[n], calmest, p.staff_calming_rate, MIND_DT)
            danger = beliefs.level[i, DANGER]
            if beliefs.sure_until[i, DANGER] < np.inf:
                beliefs.level[i, DANGER] = min(
                    danger, relax(danger, calmest, p.staff_calming_rate, MIND_DT)
                )


@kernel
def _store_fear(
    persons: Persons,
    minds: Minds,
    rows: Ints,
    fear: Floats,
    tick: int,
    time: float,
    p: ContagionParameters,
    screaming: Ints,
) -> int:
    """Store each person's fear, its peak and when it began. List and count those who scream."""
    count = 0
    for n, i in enumerate(rows):
        persons.peak_fear[i] = max(persons.peak_fear[i], minds.fear[i], fear[n])
        minds.fear[i] = fear[n]
        if fear[n] < p.calm_threshold:
            minds.screamed[i], minds.frightened_at[i] = False, -np.inf
        elif fear[n] >= p.frightened_threshold and minds.frightened_at[i] < 0:
            minds.frightened_at[i] = time
        if fear[n] > p.scream_threshold and not minds.screamed[i]:
            # Each screams once, or a crowd's own screams would keep it in terror for ever.
            chance = p.scream_rate * fear[n] * MIND_DT
            if uniform(persons.key[i], Purpose.SCREAM, tick) < chance:
                minds.screamed[i], screaming[count] = True, i
                count += 1
    return count
