"""What each person gives off, and how it reaches others by voice and by personal devices.

A row of `shown` holds each state times its sender's expressiveness, beside that expressiveness
itself. So any channel is a weighted sum of rows, from which equations 2 and 3 follow.
"""

import numpy as np

from components.behaviour import Behaviour
from components.belief import DANGER, Beliefs
from components.body import Bodies
from components.columns import NONE, Bools, Floats, Ints
from components.mind import Minds
from components.parameters import ContagionParameters
from components.perception import NEAR, SEEN, Perceptions
from components.world import World
from systems.contagion.mirroring import attended, channel_strength
from systems.kernels import kernel
from systems.news import in_sight
from systems.spatial.geometry import length

# The columns. From OPTIONS on, an emotion and an intention for each option in play; then a weight
# and a weighted level for each claim. Those last are spoken, and all the others can be seen.
WEIGHT, FEAR, ALARM_WEIGHT, ALARM, OPTIONS = range(5)
UNREMARKABLE = 0.15  # fear times alarm, below which nobody looks twice


def show(world: World, options: Ints) -> Floats:
    people = world.people
    shown = np.zeros((len(people), OPTIONS + 2 * len(options) + 2 * people.beliefs.level.shape[1]))
    rows = people.inside()
    _show(
        people.perceptions,
        people.minds,
        people.beliefs,
        options,
        rows,
        world.time,
        world.parameters.beliefs.conspicuous,
        shown,
    )
    return shown


@kernel
def _show(
    senses: Perceptions,
    minds: Minds,
    beliefs: Beliefs,
    options: Ints,
    rows: Ints,
    time: float,
    conspicuous: float,
    shown: Floats,
) -> None:
    spoken = OPTIONS + 2 * len(options)
    for i in rows:
        expressiveness, alerted = minds.expressiveness[i], senses.noticed[i] <= time
        shown[i, WEIGHT], shown[i, FEAR] = expressiveness, expressiveness * minds.fear[i]
        for n, option in enumerate(options):
            shown[i, OPTIONS + 2 * n] = expressiveness * beliefs.emotion[i, option]
            shown[i, OPTIONS + 2 * n + 1] = expressiveness * beliefs.intention[i, option]
        for k in range(beliefs.level.shape[1]):
            # Whoever has not heard of a thing does not deny it, or every rumour would drown.
            level = beliefs.level[i, k]
            weight = expressiveness * (1.0 if time < beliefs.sure_until[i, k] else level**2)
            if alerted if k == DANGER else minds.repertoire[i, Behaviour.TELL.value]:
                shown[i, spoken + 2 * k], shown[i, spoken + 2 * k + 1] = weight, weight * level
        if alerted:  # fresh fright is taken as a sign of danger, whatever lies behind it
            fear, danger = minds.fear[i], beliefs.level[i, DANGER]
            alarm = danger + max(fear - danger, 0.0) * (1 - beliefs.jaded[i])
            shown[i, ALARM_WEIGHT] = (
                expressiveness * conspicuous * max(alarm * fear - UNREMARKABLE, 0.0)
            )
            shown[i, ALARM] = shown[i, ALARM_WEIGHT] * alarm


@kernel
def by_voice(
    bodies: Bodies,
    senses: Perceptions,
    shown: Floats,
    rows: Ints,
    p: ContagionParameters,
    received: Floats,
) -> None:
    """From those whom each attends to, who are all on their own side of the walls."""
    for n, i in enumerate(rows):
        for at in range(NEAR + SEEN):
            j = in_sight(senses, i, at)
            if j > NONE:
                dx = bodies.position[j, 0] - bodies.position[i, 0]
                dy = bodies.position[j, 1] - bodies.position[i, 1]
                alpha = p.channel * channel_strength(length(dx, dy), p.reach, p.steepness)
                for column in range(shown.shape[1]):
                    received[n, column] += alpha * shown[j, column]
        # A frightened neighbour is no proof of danger. It takes the sight of many.
        received[n, ALARM_WEIGHT] = received[n, ALARM] = 0.0


def by_devices(world: World, shown: Floats, rows: Ints, received: Floats) -> None:
    """Through any wall, and across a few floors."""
    people, p = world.people, world.parameters.contagion
    device, storey = people.beliefs.device, people.bodies.storey
    if not device.any():
        return
    rank = np.unique([f.elevation for f in world.building.floors], return_inverse=True)[1]
    by_floor = np.zeros((len(rank), shown.shape[1]))
    _sum_by_floor(device, storey, rank.astype(np.int32), shown, by_floor)
    reached = [
        by_floor[max(n - p.device_floors, 0) : n + p.device_floors + 1].sum(axis=0) for n in rank
    ]
    who = rows[device[rows]]
    sums = p.devices * np.maximum(np.array(reached)[storey[who]] - shown[who], 0.0)
    sums[:, [ALARM_WEIGHT, ALARM]] = 0.0
    take_in(sums, p.attention)
    received[device[rows]] += sums


@kernel
def _sum_by_floor(device: Bools, storey: Ints, rank: Ints, shown: Floats, sums: Floats) -> None:
    for i in range(len(device)):
        for column in range(shown.shape[1] if device[i] else 0):
            sums[rank[storey[i]], column] += shown[i, column]


@kernel
def take_in(sums: Floats, attention: float) -> None:
    for n in range(len(sums)):
        share = attended(sums[n, WEIGHT], attention)
        for column in range(sums.shape[1]):
            sums[n, column] *= share
