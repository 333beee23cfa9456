"""Beliefs: how fear changes the taking of information (ASCRIBE 4.1), and acting on hearsay."""

from components.belief import DANGER, Beliefs
from components.clock import MIND_DT
from components.columns import Floats, Ints
from components.mind import Minds
from components.parameters import BeliefParameters
from components.perception import Cue, News, Perceptions
from systems.contagion.channels import ALARM, ALARM_WEIGHT
from systems.contagion.mirroring import combination, logistic, relax
from systems.kernels import kernel
from systems.news import report

RELEVANCE = 1.0  # of every claim: each bears on getting out alive, as in the paper's office


@kernel
def gate(fear: float, p: BeliefParameters) -> float:
    """The rate, in 1/s, that equations 5 to 7 share."""
    return p.adaptation * logistic(p.sharpness * (fear - p.afraid))


@kernel
def adapted(
    openness: float,
    amplification: float,
    bias: float,
    level: float,
    fear: float,
    relevance: float,
    positivity: float,
    optimism: float,
    rate: float,
    dt: float,
) -> tuple[float, float, float]:
    """Equations 5, 6 and 7, as docs/contagion.md reads their misprints."""
    leaning = optimism * positivity + (1 - optimism) * (1 - positivity)
    return (
        relax(openness, 1 - (1 - relevance) * fear, rate, dt),
        relax(amplification, fear, rate * relevance * (1 - positivity), dt),
        relax(bias, leaning, rate * (1 - level), dt),
    )


@kernel
def mirror_beliefs(
    senses: Perceptions,
    minds: Minds,
    beliefs: Beliefs,
    received: Floats,
    rows: Ints,
    time: float,
    danger_passes: bool,
    p: BeliefParameters,
) -> None:
    claims = beliefs.level.shape[1]
    spoken = received.shape[1] - 2 * claims
    for n, i in enumerate(rows):
        fear = minds.fear[i]
        rate, afraid = gate(fear, p), fear > p.afraid
        jading = 1 / (p.jading if afraid else p.freshening)
        beliefs.jaded[i] = relax(beliefs.jaded[i], 1.0 * afraid, jading, MIND_DT)
        for k in range(claims):
            level, good_news = beliefs.level[i, k], k != DANGER and k % 2 == 0
            openness, amplification, bias = adapted(
                beliefs.openness[i, k], beliefs.amplification[i, k], beliefs.bias[i, k], level,
                fear, RELEVANCE, 1.0 * good_news, beliefs.optimism[i], rate, MIND_DT,
            )  # fmt: skip
            beliefs.openness[i, k], beliefs.amplification[i, k] = openness, amplification
            beliefs.bias[i, k] = bias
            if time < beliefs.sure_until[i, k]:
                continue
            weight = p.talk * received[n, spoken + 2 * k]
            weighted = p.talk * received[n, spoken + 2 * k + 1]
            if k == DANGER:
                weight, weighted = weight + received[n, ALARM_WEIGHT], weighted + received[n, ALARM]
                weight *= danger_passes
                # With a bias above a half, a belief would never ebb.
                bias = min(bias, bias + (1 - 2 * bias) * beliefs.jaded[i])
            if weight > 0:
                target = combination(min(weighted / weight, 1.0), level, amplification, bias)
                level = relax(level, target, openness * weight, MIND_DT)
            told = level > beliefs.level[i, k] and level >= p.alerting
            if k == DANGER and told and senses.noticed[i] > time:
                senses.noticed[i], senses.cue[i] = time, Cue.RUMOUR.value
            lasts = p.forgetting if k == DANGER else p.staleness
            beliefs.level[i, k] = relax(level, 0.0, 1 / lasts, MIND_DT)


@kernel
def weigh_hearsay(
    senses: Perceptions,
    beliefs: Beliefs,
    disputed: Ints,
    rows: Ints,
    time: float,
    p: BeliefParameters,
) -> None:
    """What they see of an exit settles what they believe; otherwise belief settles what they do."""
    for i in rows:
        for dispute, e in enumerate(disputed):
            blocked, is_open = 1 + 2 * dispute, 2 + 2 * dispute
            warned = senses.closed[i, e] and not beliefs.acted_on[i, blocked]
            if senses.in_view[i, e] or (warned and time >= beliefs.sure_until[i, is_open]):
                for k in (blocked, is_open):
                    beliefs.acted_on[i, k] = senses.closed[i, e] == (k == blocked)
                    beliefs.level[i, k] = beliefs.acted_on[i, k]
                    beliefs.sure_until[i, k] = time + p.eyewitness * senses.in_view[i, e]
                continue
            lead = beliefs.level[i, blocked] - beliefs.level[i, is_open]
            if lead > p.convinced and not beliefs.acted_on[i, blocked]:
                beliefs.acted_on[i, blocked] = senses.closed[i, e] = True
                report(senses, i, News.HEARD_BLOCKED.value, e)
            elif lead < p.doubting and beliefs.acted_on[i, blocked]:
                beliefs.acted_on[i, blocked] = senses.closed[i, e] = False
                report(senses, i, News.PROMPT.value, e)
            if -lead > p.convinced and not beliefs.acted_on[i, is_open]:
                beliefs.acted_on[i, is_open] = senses.knows[i, e] = True
                senses.closed[i, e] = False
                report(senses, i, News.HEARD_OPEN.value, e)
            elif -lead < p.doubting:
                beliefs.acted_on[i, is_open] = False
