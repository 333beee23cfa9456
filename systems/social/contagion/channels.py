"""The fear, beliefs and intentions that people show, and how those spread by voice and devices.

What a person shows is called their signals. A row of `signals` holds each state times its sender's
expressiveness, beside that expressiveness itself. So any channel is a weighted sum of rows, from
which ASCRIBE's equations 2 and 3 follow.
"""

from functools import lru_cache

import numpy as np

from components.arrays import NONE, Bools, Floats, Ints
from components.parameters.social import ContagionParameters
from components.people.behaviour import Behaviour
from components.people.belief import DANGER, Beliefs
from components.people.body import Bodies
from components.people.mind import Minds
from components.people.perception import MAX_IN_VIEW, MAX_NEIGHBOURS, Perceptions
from components.world import World
from systems.core.kernels import kernel
from systems.social.contagion.equations import attention_share, channel_strength
from systems.spatial.geometry import length
from systems.spatial.view_cone import in_sight

# The columns of `signals`. From OPTIONS on come an emotion and an intention for each option in
# play, and then a weight and a weighted level for each claim. Claims are spoken; the rest are seen.
WEIGHT, FEAR, ALARM_WEIGHT, ALARM, OPTIONS = range(5)
MIN_VISIBLE_ALARM = 0.15  # fear times alarm, below which nobody takes it as a sign of danger


def build_signals(world: World, options: Ints) -> Floats:
    """Return the fear, beliefs and intentions that each person shows to others, a row for each.

    Each is weighted by how expressive the person is.
    """
    people = world.people
    signals = np.zeros(
        (len(people), OPTIONS + 2 * len(options) + 2 * people.beliefs.level.shape[1])
    )
    rows = people.inside()
    _fill_signals(
        people.perceptions,
        people.minds,
        people.beliefs,
        options,
        rows,
        world.time,
        world.parameters.beliefs.terror_weight,
        signals,
    )
    return signals


@kernel
def _fill_signals(
    senses: Perceptions,
    minds: Minds,
    beliefs: Beliefs,
    options: Ints,
    rows: Ints,
    time: float,
    terror_weight: float,
    signals: Floats,
) -> None:
    first_claim_column = OPTIONS + 2 * len(options)
    for i in rows:
        expressiveness, alerted = minds.expressiveness[i], senses.alerted_at[i] <= time
        signals[i, WEIGHT], signals[i, FEAR] = expressiveness, expressiveness * minds.fear[i]
        for n, option in enumerate(options):
            signals[i, OPTIONS + 2 * n] = expressiveness * beliefs.emotion[i, option]
            signals[i, OPTIONS + 2 * n + 1] = expressiveness * beliefs.intention[i, option]
        for claim in range(beliefs.level.shape[1]):
            # Whoever has not heard of a thing does not deny it, or every rumour would drown.
            level = beliefs.level[i, claim]
            weight = expressiveness * (1.0 if time < beliefs.sure_until[i, claim] else level**2)
            if alerted if claim == DANGER else minds.repertoire[i, Behaviour.TELL.value]:
                signals[i, first_claim_column + 2 * claim] = weight
                signals[i, first_claim_column + 2 * claim + 1] = weight * level
        if alerted:  # fresh fright is taken as a sign of danger, whatever lies behind it
            fear, danger = minds.fear[i], beliefs.level[i, DANGER]
            alarm = danger + max(fear - danger, 0.0) * (1 - beliefs.habituation[i])
            signals[i, ALARM_WEIGHT] = (
                expressiveness * terror_weight * max(alarm * fear - MIN_VISIBLE_ALARM, 0.0)
            )
            signals[i, ALARM] = signals[i, ALARM_WEIGHT] * alarm


@kernel
def receive_by_voice(
    bodies: Bodies,
    senses: Perceptions,
    signals: Floats,
    rows: Ints,
    p: ContagionParameters,
    received: Floats,
) -> None:
    """Add to `received` the fear, beliefs and intentions of those whom each person attends to.

    Those people are all on the receiver's own side of the walls.
    """
    for n, i in enumerate(rows):
        for at in range(MAX_NEIGHBOURS + MAX_IN_VIEW):
            j = in_sight(senses, i, at)
            if j > NONE:
                dx = bodies.position[j, 0] - bodies.position[i, 0]
                dy = bodies.position[j, 1] - bodies.position[i, 1]
                alpha = p.voice_strength * channel_strength(
                    length(dx, dy), p.voice_range, p.voice_steepness
                )
                for column in range(signals.shape[1]):
                    received[n, column] += alpha * signals[j, column]
        # A frightened neighbour is no proof of danger. It takes the sight of many.
        received[n, ALARM_WEIGHT] = received[n, ALARM] = 0.0


def receive_by_devices(world: World, signals: Floats, rows: Ints, received: Floats) -> None:
    """Add to `received` the fear, beliefs and intentions that pass between personal devices.

    These cross walls and a few floors.
    """
    people, p = world.people, world.parameters.contagion
    storeys = _storeys(tuple([floor.elevation for floor in world.building.floors]))
    by_storey, heard = np.zeros((len(storeys), signals.shape[1])), np.empty(signals.shape[1])
    _receive_by_devices(
        people.beliefs.has_device,
        people.bodies.floor,
        storeys,
        signals,
        rows,
        p,
        by_storey,
        heard,
        received,
    )


@lru_cache(maxsize=16)
def _storeys(elevations: tuple[float, ...]) -> Ints:
    """Return each floor's place in order of height."""
    return np.unique(elevations, return_inverse=True)[1].astype(np.int32)


@kernel
def _receive_by_devices(
    has_device: Bools,
    floor: Ints,
    storeys: Ints,
    signals: Floats,
    rows: Ints,
    p: ContagionParameters,
    by_storey: Floats,
    heard: Floats,
    received: Floats,
) -> None:
    """Sum what each storey's devices send into `by_storey`, and pass it on. `heard` is scratch."""
    columns = range(signals.shape[1])
    for i in range(len(has_device)):
        if has_device[i]:
            for column in columns:
                by_storey[storeys[floor[i]], column] += signals[i, column]
    for n, i in enumerate(rows):
        if not has_device[i]:
            continue
        lowest = max(storeys[floor[i]] - p.device_floors, 0)
        highest = min(storeys[floor[i]] + p.device_floors, len(storeys) - 1)
        for column in columns:
            sent = 0.0
            for storey in range(lowest, highest + 1):
                sent += by_storey[storey, column]
            heard[column] = p.device_strength * max(sent - signals[i, column], 0.0)
        heard[ALARM_WEIGHT] = heard[ALARM] = 0.0
        share = attention_share(heard[WEIGHT], p.attention)
        for column in columns:
            received[n, column] += heard[column] * share


@kernel
def limit_to_attention(sums: Floats, attention: float) -> None:
    """Scale down the influence of others on each person, in place, to what they can attend to."""
    for n in range(len(sums)):
        share = attention_share(sums[n, WEIGHT], attention)
        for column in range(sums.shape[1]):
            sums[n, column] *= share
