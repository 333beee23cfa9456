"""How good each option feels to a person (their emotion), and how much they intend to take it.

An option is an exit or, outdoors, standing still or a direction to run in. The model is somatic
marking (ASCRIBE 4.3 and 7).
"""

import math

from components.arrays import NONE, Floats, Ints
from components.clock import MIND_DT
from components.parameters.social import OptionParameters
from components.people.belief import COMPASS, DANGER, STAND, UNDECIDED, Beliefs
from components.people.body import Bodies
from components.people.mind import Activity, Minds
from components.people.perception import MAX_IN_VIEW, MAX_NEIGHBOURS, Perceptions
from systems.core.kernels import kernel
from systems.social.contagion.channels import OPTIONS, WEIGHT
from systems.social.contagion.equations import combination, relax
from systems.spatial.geometry import length
from systems.spatial.view_cone import in_sight


@kernel
def update_option(
    emotion: float,
    intention: float,
    support: float,
    their_emotion: float,
    their_intention: float,
    gamma: float,
    amplification: float,
    p: OptionParameters,
    dt: float,
) -> tuple[float, float]:
    """Return how good an exit or direction feels, and the intention to take it, `dt` seconds later.

    These are equations 9 and 10, and the two that follow them.
    """
    emotion_weight = p.others_emotion + p.belief_on_emotion
    emotion_impact = (
        p.others_emotion * their_emotion + p.belief_on_emotion * support
    ) / emotion_weight
    intention_weight = p.others_intention + p.emotion_on_intention + p.belief_on_intention
    intention_impact = p.others_intention * their_intention + p.emotion_on_intention * emotion
    intention_impact = (intention_impact + p.belief_on_intention * support) / intention_weight
    return (
        relax(
            emotion,
            combination(emotion_impact, emotion, amplification, p.bias),
            emotion_weight * gamma,
            dt,
        ),
        relax(
            intention,
            combination(intention_impact, intention, amplification, p.bias),
            intention_weight * gamma,
            dt,
        ),
    )


@kernel
def find_support(
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    beliefs: Beliefs,
    disputed: Ints,
    rows: Ints,
    time: float,
    support: Floats,
) -> None:
    """Fill in `support`: how far each person's beliefs favour each exit or direction (0 to 1)."""
    exits = senses.believed_closed.shape[1]
    for n, i in enumerate(rows):
        for e in range(exits):
            support[n, e] = 0.0 if senses.believed_closed[i, e] else UNDECIDED
        for dispute, e in enumerate(disputed):
            lead = beliefs.level[i, 2 + 2 * dispute] - beliefs.level[i, 1 + 2 * dispute]
            support[n, e] = UNDECIDED * (1 + lead)
        if support.shape[1] == exits:
            continue
        drive = beliefs.level[i, DANGER]
        if time >= beliefs.sure_until[i, DANGER]:
            drive = max(drive, minds.fear[i])
        away_x, away_y = _direction_from_danger(bodies, senses, minds, beliefs, i)
        if senses.alerted_at[i] > time or (away_x == 0 and away_y == 0):
            drive = 0.0
        support[n, exits + STAND] = 1 - drive
        for d in range(1, len(COMPASS)):
            bearing = (d - 1) * math.pi / 4
            along = away_x * math.cos(bearing) + away_y * math.sin(bearing)
            support[n, exits + d] = drive * (1 + along) / 2


@kernel
def _direction_from_danger(
    bodies: Bodies, senses: Perceptions, minds: Minds, beliefs: Beliefs, i: int
) -> tuple[float, float]:
    """Return the unit vector away from where a person takes the danger to be.

    If they know of no such place, it is the way that others are running, or zero.
    """
    x = bodies.position[i, 0] - beliefs.danger_place[i, 0]
    y = bodies.position[i, 1] - beliefs.danger_place[i, 1]
    if math.isnan(x):
        x, y = 0.0, 0.0
        for at in range(MAX_NEIGHBOURS + MAX_IN_VIEW):
            j = in_sight(senses, i, at)
            if j != NONE and minds.activity[j] == Activity.FLEEING:
                x, y = x + bodies.velocity[j, 0], y + bodies.velocity[j, 1]
    elif x == 0 and y == 0:
        x = 1.0
    distance = length(x, y)
    return (x / distance, y / distance) if distance > 0 else (0.0, 0.0)


@kernel
def mirror_options(
    minds: Minds,
    beliefs: Beliefs,
    received: Floats,
    support: Floats,
    slot: Ints,
    rows: Ints,
    p: OptionParameters,
) -> None:
    """Update how each person feels about each exit or direction, and their intention to take it.

    Both move towards what their own beliefs favour and what others show. `slot` gives each exit's
    or direction's index among those that pass between people, or NONE.
    """
    for n, i in enumerate(rows):
        for option in range(len(slot)):
            emotion, intention = beliefs.emotion[i, option], beliefs.intention[i, option]
            if slot[option] == NONE and emotion == intention == support[n, option]:
                continue
            # People count themselves as a sender, or someone alone could never decide anything.
            gamma = p.own_rate
            emotion_sum = p.own_rate * emotion
            intention_sum = p.own_rate * intention
            if slot[option] != NONE:
                gamma += minds.openness[i] * received[n, WEIGHT]
                emotion_sum += minds.openness[i] * received[n, OPTIONS + 2 * slot[option]]
                intention_sum += minds.openness[i] * received[n, OPTIONS + 2 * slot[option] + 1]
            beliefs.emotion[i, option], beliefs.intention[i, option] = update_option(
                emotion, intention, support[n, option], emotion_sum / gamma, intention_sum / gamma,
                gamma, minds.amplification[i], p, MIND_DT,
            )  # fmt: skip
