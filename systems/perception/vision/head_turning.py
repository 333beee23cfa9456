"""Where each person looks."""

import math

from components.arrays import Ints
from components.clock import DT
from components.parameters.perception import VisionParameters
from components.people.body import Bodies, Gaits
from components.people.mind import Activity, Minds
from components.people.perception import Perceptions
from components.people.person import Persons
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform
from systems.spatial.geometry import clamp, wrap


@kernel
def turn_heads(
    persons: Persons,
    bodies: Bodies,
    gaits: Gaits,
    senses: Perceptions,
    minds: Minds,
    rows: Ints,
    time: float,
    p: VisionParameters,
) -> None:
    """Turn each person's gaze towards where they walk, a sudden sound, or a look around."""
    for i in rows:
        moving = minds.activity[i] >= Activity.LEAVING
        target = (
            math.atan2(gaits.heading[i, 1], gaits.heading[i, 0])
            if moving
            else gaits.desired_angle[i]
        )
        if time < senses.glance_until[i] and not moving:
            target = senses.glance_angle[i]
        elif minds.activity[i] == Activity.SEARCHING:  # Searchers look from side to side.
            target += 1.5 * math.sin(2.5 * time + i)
        elif minds.activity[i] != Activity.LEAVING:
            # Idle people glance about now and then. Alerted people look round often and widely.
            period, sweep = (4.0, 0.6) if minds.activity[i] == Activity.UNAWARE else (1.2, 1.2)
            moment = int(time / period + uniform(persons.key[i], Purpose.LOOK_AROUND, 0)) + 1
            target += sweep * (2 * uniform(persons.key[i], Purpose.LOOK_AROUND, moment) - 1)
        turn = clamp(
            wrap(target - senses.gaze[i]) * 0.3, -p.head_turn_rate * DT, p.head_turn_rate * DT
        )
        senses.gaze[i] = wrap(senses.gaze[i] + turn)
