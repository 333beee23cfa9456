"""The bystander effect: in a large crowd, people wait for someone else to help."""

import numpy as np

from components.arrays import NONE, Ints
from components.clock import MIND_DT
from components.parameters.social import HelpingParameters
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Harm
from components.people.perception import MAX_IN_VIEW, MAX_NEIGHBOURS, Perceptions
from components.people.person import Persons
from components.world import World
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform
from systems.spatial.view_cone import in_sight


def count_onlookers(world: World, casualties: Ints) -> Ints:
    """Return how many people are within range of each casualty, and on their feet."""
    bodies, rows = world.people.bodies, world.people.inside()
    rows = rows[world.people.injuries.harm[rows] < int(Harm.SEVERE)]
    distance = np.linalg.norm(bodies.position[rows, None] - bodies.position[casualties], axis=2)
    near = (distance < world.parameters.helping.awareness_range) & (
        bodies.floor[rows, None] == bodies.floor[casualties]
    )
    return np.asarray(near.sum(axis=0))


@kernel
def holds_back(
    persons: Persons,
    senses: Perceptions,
    helping: HelpingStates,
    i: int,
    onlookers: int,
    tick: int,
    p: HelpingParameters,
) -> bool:
    """Return whether a person waits for someone else to help: the bystander effect.

    Responsibility is shared out among the onlookers, until one acts (MASSEgress 3.3.2).
    """
    for at in range(MAX_NEIGHBOURS + MAX_IN_VIEW):
        j = in_sight(senses, i, at)
        if j != NONE:
            helping.emboldened[i] |= (
                helping.role[j] == HelpingRole.SEEKING or helping.role[j] == HelpingRole.HELPING
            )
    if helping.emboldened[i]:
        return False
    helping.emboldened[i] = uniform(persons.key[i], Purpose.INITIATIVE, tick) < (
        p.initiative_rate * MIND_DT / onlookers
    )
    return not helping.emboldened[i]
