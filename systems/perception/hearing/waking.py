"""Who takes in a sound: not the deaf, and sleepers only if it wakes them."""

import numpy as np

from components.arrays import Bools, Floats, Ints
from components.people.perception import Cue
from components.resources.sounds import Sound
from components.world import World
from systems.core.random_draws import Purpose, uniforms


def takes_in(world: World, sound: Sound, rows: Ints, level: Floats) -> Bools:
    """Wake whom a sound wakes, given its level in dB(A) at each person. Return who heeds it.

    Below someone's waking level, their chance of waking falls with the sound's energy. An alarm
    has that chance again each second.
    """
    people = world.people
    senses = people.perceptions
    if (
        np.count_nonzero(senses.asleep)
        and (sleeps := senses.asleep[rows] & ~senses.deaf[rows]).any()
    ):
        sleepers = rows[sleeps]
        chance = np.minimum(
            10 ** ((level[sleeps] - people.procedures.waking_level[sleepers]) / 10), 1
        )
        chance *= world.parameters.sleep.waking_rate if sound.cue == Cue.ALARM else 1.0
        draws = uniforms(people.persons.key[sleepers], Purpose.WAKE, world.tick)
        senses.asleep[sleepers[draws < chance]] = False
    return np.asarray(~(senses.asleep.take(rows) | senses.deaf.take(rows)))
