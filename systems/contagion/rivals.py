"""The two rules that ASCRIBE is set against in its section 10. Fear alone passes in them."""

import math

from components.belief import DANGER, DOSES, Beliefs
from components.body import Bodies
from components.clock import MIND_DT, MIND_TICKS
from components.columns import NONE, Floats, Ints
from components.mind import Minds
from components.parameters import ContagionParameters, EpidemicParameters
from components.perception import NEAR, SEEN, Perceptions
from components.person import Outcome, Persons
from systems.contagion.mirroring import relax
from systems.draws import Purpose, uniform
from systems.kernels import kernel
from systems.news import in_sight
from systems.spatial.geometry import length

ONE_BY_ONE = 0.05  # the least threshold, so that it always takes a dose to infect


@kernel
def take_strongest(
    persons: Persons,
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    beliefs: Beliefs,
    rows: Ints,
    p: ContagionParameters,
    out: Floats,
) -> None:
    """ESCAPES: each takes on the highest fear nearby. This is its variant with decay."""
    for n, i in enumerate(rows):
        fear = minds.fear[i]
        for at in range(NEAR + SEEN):
            j = in_sight(senses, i, at)
            if j != NONE and persons.outcome[j] == Outcome.INSIDE:
                dx = bodies.position[j, 0] - bodies.position[i, 0]
                if length(dx, bodies.position[j, 1] - bodies.position[i, 1]) < p.reach:
                    # Less a step's decay, or it would last for ever by going to and fro.
                    fear = max(fear, minds.fear[j] * math.exp(-p.own_rate * MIND_DT))
        out[n] = relax(fear, beliefs.level[i, DANGER], p.own_rate, MIND_DT)


@kernel
def infect(
    persons: Persons,
    senses: Perceptions,
    minds: Minds,
    beliefs: Beliefs,
    rows: Ints,
    tick: int,
    p: ContagionParameters,
    epidemic: EpidemicParameters,
    out: Floats,
) -> None:
    """Durupinar: the last ten doses add up, and above a threshold they infect. Openness stands
    for her empathy, and expressiveness for her extraversion. Distance plays no part.
    """
    for n, i in enumerate(rows):
        key, fear, dose = persons.key[i], minds.fear[i], 0.0
        for at in range(NEAR + SEEN):
            j = in_sight(senses, i, at)
            inside = j != NONE and persons.outcome[j] == Outcome.INSIDE
            if inside and minds.fear[j] > 1 - minds.expressiveness[j]:
                dose += epidemic.dose * minds.fear[j]
        size = math.sqrt(-2 * math.log(1 - uniform(key, Purpose.DOSE, 2 * tick)))  # Box and Muller
        normal = size * math.cos(math.tau * uniform(key, Purpose.DOSE, 2 * tick + 1))
        beliefs.doses[i, tick // MIND_TICKS % DOSES] = dose * (1 + epidemic.scatter * normal)
        threshold, total = max(1 - minds.openness[i], ONE_BY_ONE) * beliefs.resistance[i], 0.0
        for past in beliefs.doses[i]:
            total += past
        if beliefs.infected[i] and fear < p.calm_below:
            beliefs.infected[i] = False
            beliefs.resistance[i] *= epidemic.immunity
        elif not beliefs.infected[i] and total > threshold:
            beliefs.infected[i], fear = True, max(fear, epidemic.fright)
        out[n] = relax(fear, beliefs.level[i, DANGER], p.own_rate, MIND_DT)
