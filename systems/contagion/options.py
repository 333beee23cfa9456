"""An emotion and an intention for each option: somatic marking (ASCRIBE 4.3 and 7)."""

import math

from components.belief import COMPASS, DANGER, STAND, UNDECIDED, Beliefs
from components.body import Bodies
from components.clock import MIND_DT
from components.columns import NONE, Floats, Ints
from components.mind import Activity, Minds
from components.parameters import OptionParameters
from components.perception import NEAR, SEEN, Perceptions
from systems.contagion.channels import OPTIONS, WEIGHT
from systems.contagion.mirroring import combination, relax
from systems.kernels import kernel
from systems.news import in_sight
from systems.spatial.geometry import length


@kernel
def marked(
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
    """Equations 9 and 10, and the two that follow them."""
    feeling = p.others_emotion + p.belief_on_emotion
    felt = (p.others_emotion * their_emotion + p.belief_on_emotion * support) / feeling
    meaning = p.others_intention + p.marking + p.belief_on_intention
    meant = p.others_intention * their_intention + p.marking * emotion
    meant = (meant + p.belief_on_intention * support) / meaning
    return (
        relax(emotion, combination(felt, emotion, amplification, p.bias), feeling * gamma, dt),
        relax(intention, combination(meant, intention, amplification, p.bias), meaning * gamma, dt),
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
    """How far each person's beliefs speak for each option."""
    exits = senses.closed.shape[1]
    for n, i in enumerate(rows):
        for e in range(exits):
            support[n, e] = 0.0 if senses.closed[i, e] else UNDECIDED
        for dispute, e in enumerate(disputed):
            lead = beliefs.level[i, 2 + 2 * dispute] - beliefs.level[i, 1 + 2 * dispute]
            support[n, e] = UNDECIDED * (1 + lead)
        if support.shape[1] == exits:
            continue
        drive = beliefs.level[i, DANGER]
        if time >= beliefs.sure_until[i, DANGER]:
            drive = max(drive, minds.fear[i])
        away_x, away_y = _away(bodies, senses, minds, beliefs, i)
        if senses.noticed[i] > time or (away_x == 0 and away_y == 0):
            drive = 0.0
        support[n, exits + STAND] = 1 - drive
        for d in range(1, len(COMPASS)):
            bearing = (d - 1) * math.pi / 4
            along = away_x * math.cos(bearing) + away_y * math.sin(bearing)
            support[n, exits + d] = drive * (1 + along) / 2


@kernel
def _away(
    bodies: Bodies, senses: Perceptions, minds: Minds, beliefs: Beliefs, i: int
) -> tuple[float, float]:
    """From where they heard the danger; or else the way that others are running."""
    x, y = (
        bodies.position[i, 0] - beliefs.source[i, 0],
        bodies.position[i, 1] - beliefs.source[i, 1],
    )
    if math.isnan(x):
        x, y = 0.0, 0.0
        for at in range(NEAR + SEEN):
            j = in_sight(senses, i, at)
            if j != NONE and minds.activity[j] == Activity.FLEEING:
                x, y = x + bodies.velocity[j, 0], y + bodies.velocity[j, 1]
    elif x == 0 and y == 0:
        x = 1.0
    far = length(x, y)
    return (x / far, y / far) if far > 0 else (0.0, 0.0)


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
    """`slot` is each option's place among those that pass between people, or NONE."""
    for n, i in enumerate(rows):
        for option in range(len(slot)):
            emotion, intention = beliefs.emotion[i, option], beliefs.intention[i, option]
            if slot[option] == NONE and emotion == intention == support[n, option]:
                continue
            # Each is one of their own company, or someone alone could never decide anything.
            gamma, felt, meant = p.own_rate, p.own_rate * emotion, p.own_rate * intention
            if slot[option] != NONE:
                gamma += minds.openness[i] * received[n, WEIGHT]
                felt += minds.openness[i] * received[n, OPTIONS + 2 * slot[option]]
                meant += minds.openness[i] * received[n, OPTIONS + 2 * slot[option] + 1]
            beliefs.emotion[i, option], beliefs.intention[i, option] = marked(
                emotion, intention, support[n, option], felt / gamma, meant / gamma, gamma,
                minds.amplification[i], p, MIND_DT,
            )  # fmt: skip
