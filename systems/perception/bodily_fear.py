"""Fear from the body: from being squeezed, falling, being hurt, and seeing others hurt."""

import math

from components.arrays import NONE, Ints
from components.clock import MIND_DT
from components.parameters.perception import BodilyFearParameters
from components.people.belief import DANGER, Beliefs
from components.people.body import Bodies
from components.people.injury import Harm, Injuries
from components.people.mind import Minds
from components.people.perception import MAX_IN_VIEW, MAX_NEIGHBOURS, Perceptions
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.spatial.geometry import clamp
from systems.spatial.view_cone import in_sight


class BodilyFear(System):
    """Frightens those who are squeezed, fall or are hurt, and those who see it happen."""

    reads = (Bodies, Injuries, Perceptions)
    writes = (
        Injuries.felt_harm, Injuries.felt_fallen, Injuries.hurt_at, Minds.fear, Beliefs.level,
        Beliefs.sure_until,
    )  # fmt: skip

    def process(self, world: World) -> None:
        if not len(rows := world.thinking()):
            return
        people, p = world.people, world.parameters
        _frighten(
            people.bodies, people.perceptions, people.injuries, people.minds, people.beliefs, rows,
            world.time, p.contagion.staff_susceptibility, p.bodily_fear,
        )  # fmt: skip


@kernel
def _note_new_harm(injuries: Injuries, rows: Ints, time: float) -> None:
    for i in rows:
        fell = injuries.fallen[i] and not injuries.felt_fallen[i]
        if fell or injuries.harm[i] > injuries.felt_harm[i]:
            injuries.hurt_at[i] = time
        injuries.felt_harm[i], injuries.felt_fallen[i] = injuries.harm[i], injuries.fallen[i]


@kernel
def fear_of_load(load: float, p: BodilyFearParameters) -> float:
    """Return the fear, from 0 to 1, that a squeeze in newtons causes."""
    return p.max_fear * clamp((load - p.min_load) / (p.terror_load - p.min_load), 0.0, 1.0)


@kernel
def fear_of_harm(harm: int, p: BodilyFearParameters) -> float:
    """Return the fear of someone who has just fallen or been hurt, by their `Harm`."""
    if harm == Harm.NONE:
        return p.fall_fear
    if harm == Harm.WINDED:
        return p.winded_fear
    return p.minor_injury_fear if harm == Harm.MINOR else p.max_fear


@kernel
def _frighten(
    bodies: Bodies,
    senses: Perceptions,
    injuries: Injuries,
    minds: Minds,
    beliefs: Beliefs,
    rows: Ints,
    time: float,
    staff_susceptibility: float,
    p: BodilyFearParameters,
) -> None:
    """Raise each person's fear and belief in danger to what they feel, or see others suffer."""
    _note_new_harm(injuries, rows, time)
    anyone_hurt, fresh_since = False, time - p.fresh_time
    for hurt_at in injuries.hurt_at:
        anyone_hurt |= hurt_at > fresh_since

    for i in rows:
        shock = fear_of_load(bodies.load[i], p)
        if injuries.hurt_at[i] > fresh_since:
            shock = max(shock, fear_of_harm(injuries.harm[i], p))
        share = p.witness_share * (staff_susceptibility if minds.duty[i] else 1.0)
        for at in range(MAX_NEIGHBOURS + MAX_IN_VIEW if anyone_hurt else 0):
            j = in_sight(senses, i, at)
            if j != NONE and injuries.hurt_at[j] > fresh_since:
                shock = max(shock, share * fear_of_harm(injuries.harm[j], p))

        if shock > minds.fear[i]:
            minds.fear[i] += (shock - minds.fear[i]) * (1 - math.exp(-p.fear_rate * MIND_DT))
        if shock > max(beliefs.level[i, DANGER], p.fall_fear):  # A mere fall is no sign of danger.
            beliefs.level[i, DANGER], beliefs.sure_until[i, DANGER] = shock, 0.0
