"""How beliefs spread, how fear changes that (ASCRIBE 4.1), and how people act on hearsay."""

from components.arrays import Floats, Ints
from components.clock import MIND_DT
from components.parameters.social import BeliefParameters
from components.people.belief import DANGER, Beliefs
from components.people.mind import Minds
from components.people.perception import Cue, News, Perceptions
from systems.core.kernels import kernel
from systems.social.contagion.channels import ALARM, ALARM_WEIGHT
from systems.social.contagion.equations import combination, logistic, relax
from systems.state_changes.alerting import alert
from systems.state_changes.knowledge import give_news, learn_of_exit

RELEVANCE = 1.0  # ASCRIBE's relevance of a claim: each bears on survival, as in its office


@kernel
def adaptation_rate(fear: float, p: BeliefParameters) -> float:
    """Return the rate, in 1/s, at which fear changes how news is taken (equations 5 to 7)."""
    return p.adaptation_rate * logistic(p.adaptation_steepness * (fear - p.fear_threshold))


@kernel
def adapt_to_fear(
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
    """Return how someone takes news of one belief, after fear has acted on them for `dt` seconds.

    The results are ASCRIBE's three traits: openness to others, amplification and bias. These are
    equations 5, 6 and 7, with their misprints read as docs/contagion.md says.
    """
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
    danger_spreads: bool,
    p: BeliefParameters,
) -> None:
    """Move each person's beliefs towards those of the people round them, and let beliefs fade."""
    claims = beliefs.level.shape[1]
    first_claim_column = received.shape[1] - 2 * claims
    for n, i in enumerate(rows):
        fear = minds.fear[i]
        rate, afraid = adaptation_rate(fear, p), fear > p.fear_threshold
        habituation_rate = 1 / (p.habituation_time if afraid else p.recovery_time)
        beliefs.habituation[i] = relax(
            beliefs.habituation[i], 1.0 * afraid, habituation_rate, MIND_DT
        )
        for claim in range(claims):
            level, good_news = beliefs.level[i, claim], claim != DANGER and claim % 2 == 0
            openness, amplification, bias = adapt_to_fear(
                beliefs.openness[i, claim], beliefs.amplification[i, claim], beliefs.bias[i, claim],
                level, fear, RELEVANCE, 1.0 * good_news, beliefs.optimism[i], rate, MIND_DT,
            )  # fmt: skip
            beliefs.openness[i, claim], beliefs.amplification[i, claim] = openness, amplification
            beliefs.bias[i, claim] = bias
            if time < beliefs.sure_until[i, claim]:
                continue
            weight = p.voice_share * received[n, first_claim_column + 2 * claim]
            weighted = p.voice_share * received[n, first_claim_column + 2 * claim + 1]
            if claim == DANGER:
                weight, weighted = weight + received[n, ALARM_WEIGHT], weighted + received[n, ALARM]
                weight *= danger_spreads
                # With a bias above a half, a belief would never ebb.
                bias = min(bias, bias + (1 - 2 * bias) * beliefs.habituation[i])
            if weight > 0:
                target = combination(min(weighted / weight, 1.0), level, amplification, bias)
                level = relax(level, target, openness * weight, MIND_DT)
            told = level > beliefs.level[i, claim] and level >= p.alert_threshold
            if claim == DANGER and told:
                alert(senses, i, Cue.RUMOUR.value, time)
            decay_time = p.forgetting_time if claim == DANGER else p.hearsay_time
            beliefs.level[i, claim] = relax(level, 0.0, 1 / decay_time, MIND_DT)


@kernel
def act_on_hearsay(
    senses: Perceptions,
    beliefs: Beliefs,
    disputed: Ints,
    rows: Ints,
    time: float,
    p: BeliefParameters,
) -> None:
    """Reconcile what people see of each exit with any rumour that it is blocked or open.

    Seeing the exit settles their belief. Otherwise, their belief settles whether they take the exit
    to be closed.
    """
    for i in rows:
        for dispute, e in enumerate(disputed):
            blocked, is_open = 1 + 2 * dispute, 2 + 2 * dispute
            warned = senses.believed_closed[i, e] and not beliefs.acted_on[i, blocked]
            if senses.exit_in_view[i, e] or (warned and time >= beliefs.sure_until[i, is_open]):
                for claim in (blocked, is_open):
                    beliefs.acted_on[i, claim] = senses.believed_closed[i, e] == (claim == blocked)
                    beliefs.level[i, claim] = beliefs.acted_on[i, claim]
                    beliefs.sure_until[i, claim] = (
                        time + p.eyewitness_time * senses.exit_in_view[i, e]
                    )
                continue
            lead = beliefs.level[i, blocked] - beliefs.level[i, is_open]
            if lead > p.action_threshold and not beliefs.acted_on[i, blocked]:
                beliefs.acted_on[i, blocked] = senses.believed_closed[i, e] = True
                give_news(senses, i, News.HEARD_BLOCKED.value, e)
            elif lead < p.doubt_threshold and beliefs.acted_on[i, blocked]:
                beliefs.acted_on[i, blocked] = senses.believed_closed[i, e] = False
                give_news(senses, i, News.PROMPT.value, e)
            if -lead > p.action_threshold and not beliefs.acted_on[i, is_open]:
                beliefs.acted_on[i, is_open], senses.believed_closed[i, e] = True, False
                learn_of_exit(senses, i, e, News.HEARD_OPEN.value)
            elif -lead < p.doubt_threshold:
                beliefs.acted_on[i, is_open] = False
