"""Two simpler models of contagion, which spread only fear.

The paper on ASCRIBE, the default model, compares it with these in its section 10.
"""

import math

from components.arrays import NONE, Floats, Ints
from components.clock import MIND_DT, MIND_TICKS
from components.parameters.social import ContagionParameters, EpidemicParameters
from components.people.belief import DANGER, DOSES, Beliefs
from components.people.body import Bodies
from components.people.mind import Minds
from components.people.perception import MAX_IN_VIEW, MAX_NEIGHBOURS, Perceptions
from components.people.person import Outcome, Persons
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform
from systems.social.contagion.equations import relax
from systems.spatial.geometry import length
from systems.spatial.view_cone import in_sight

MIN_THRESHOLD = 0.05  # the least threshold of infection, so that it always takes a dose


@kernel
def spread_strongest_fear(
    persons: Persons,
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    beliefs: Beliefs,
    rows: Ints,
    p: ContagionParameters,
    out: Floats,
) -> None:
    """Give each person the highest fear nearby: the ESCAPES model, in its variant with decay."""
    for n, i in enumerate(rows):
        fear = minds.fear[i]
        for at in range(MAX_NEIGHBOURS + MAX_IN_VIEW):
            j = in_sight(senses, i, at)
            if j != NONE and persons.outcome[j] == Outcome.INSIDE:
                dx = bodies.position[j, 0] - bodies.position[i, 0]
                if length(dx, bodies.position[j, 1] - bodies.position[i, 1]) < p.voice_range:
                    # Take off a step's decay, or fear would last for ever by going to and fro.
                    fear = max(fear, minds.fear[j] * math.exp(-p.own_rate * MIND_DT))
        out[n] = relax(fear, beliefs.level[i, DANGER], p.own_rate, MIND_DT)


@kernel
def spread_epidemic_fear(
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
    """Spread fear as an infection, by Durupinar's model.

    A person's last ten doses add up, and above a threshold they infect. Openness stands for the
    model's empathy, and expressiveness for its extraversion. Distance plays no part.
    """
    for n, i in enumerate(rows):
        key, fear, dose = persons.key[i], minds.fear[i], 0.0
        for at in range(MAX_NEIGHBOURS + MAX_IN_VIEW):
            j = in_sight(senses, i, at)
            inside = j != NONE and persons.outcome[j] == Outcome.INSIDE
            if inside and minds.fear[j] > 1 - minds.expressiveness[j]:
                dose += epidemic.dose * minds.fear[j]
        # The Box–Muller transform gives a normal draw.
        magnitude = math.sqrt(-2 * math.log(1 - uniform(key, Purpose.DOSE, 2 * tick)))
        normal = magnitude * math.cos(math.tau * uniform(key, Purpose.DOSE, 2 * tick + 1))
        beliefs.infection_doses[i, tick // MIND_TICKS % DOSES] = dose * (
            1 + epidemic.dose_deviation * normal
        )
        threshold, total = max(1 - minds.openness[i], MIN_THRESHOLD) * beliefs.resistance[i], 0.0
        for past in beliefs.infection_doses[i]:
            total += past
        if beliefs.infected[i] and fear < p.calm_threshold:
            beliefs.infected[i] = False
            beliefs.resistance[i] *= epidemic.immunity_factor
        elif not beliefs.infected[i] and total > threshold:
            beliefs.infected[i], fear = True, max(fear, epidemic.infected_fear)
        out[n] = relax(fear, beliefs.level[i, DANGER], p.own_rate, MIND_DT)
